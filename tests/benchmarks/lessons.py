"""Each lesson's time to its first widget, beside a bare bqplot figure, and its kernel's memory."""

import sys
import time

import nbformat
import numpy as np
import psutil

from prefwidgets.teaching import lessons
from tests.browser.page import tabs

LESSONS = sorted(lessons.source().glob("[0-9]*.ipynb"))[1:]
REPEATS = 3
BARE = """
import bqplot
scales = {"x": bqplot.LinearScale(), "y": bqplot.LinearScale()}
axes = [bqplot.Axis(scale=scales["x"]), bqplot.Axis(scale=scales["y"], side="left")]
bqplot.Figure(marks=[bqplot.Lines(x=[0, 1], y=[0, 1], scales=scales)], axes=axes)
"""
#: A plot beside the first question or the Play button; or else the start screen.
READY = ".pw-body:has(.bqplot .tick):is(.pw-silent, :has(.pw-skip:enabled)), .pw-example"
PEAK = "__import__('resource').getrusage(0).ru_maxrss"  # In KiB on Linux.


def seconds_to_appear(new_tab, cells, *selectors):
    """The median time from Run until each selector matches, in turn."""
    times = []
    for _ in range(REPEATS):
        with new_tab() as lab:
            lab.new_notebook(*cells)
            lab.page.wait_for_timeout(1000)
            start = time.perf_counter()
            lab.page.evaluate("() => { jupyterapp.commands.execute('notebook:run-all-cells') }")
            times.append([])
            for selector in selectors:
                lab.page.wait_for_function("css => document.querySelector(css)", arg=selector)
                times[-1].append(time.perf_counter() - start)
    return np.median(times, axis=0)


def cells_to_first_widget(path):
    code = [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    return code[: 1 + next(place for place, cell in enumerate(code) if "pw.widget(" in cell)]


def megabytes(new_tab, path):
    """The peak after Run All and a simulated run of the first widget, and what is not shared."""
    with new_tab() as lab:
        lab.run_lesson(path.name)
        if lab[".pw-simulate, .pw-play"].count():
            lab[".pw-simulate" if lab[".pw-simulate"].count() else ".pw-play"].click()
            lab.status("Finished")
        own = psutil.Process(lab.value("__import__('os').getpid()")).memory_full_info().uss
        server = psutil.Process(lab.server.process.pid).memory_info().rss
        return lab.value(PEAK) * 1024 / 1e6, own / 1e6, server / 1e6


def timing(new_tab):
    [bare] = seconds_to_appear(new_tab, [BARE], ".bqplot path.line")
    print(f"A bare bqplot figure: {bare:.2f} s")
    for path in LESSONS:
        cells = cells_to_first_widget(path)
        shown, ready = seconds_to_appear(new_tab, cells, ".pw-title", READY) / bare
        print(f"{path.stem:24} appears {shown:.2f}, ready {ready:.2f} x bare", flush=True)


def memory(new_tab):
    for path in LESSONS:
        sizes = "kernel's peak {:.0f} MB, {:.0f} MB not shared; server {:.0f} MB"
        print(f"{path.stem:24}", sizes.format(*megabytes(new_tab, path)), flush=True)


if __name__ == "__main__":
    with tabs() as new_tab:
        for name in sys.argv[1:] or ["timing", "memory"]:
            {"timing": timing, "memory": memory}[name](new_tab)
