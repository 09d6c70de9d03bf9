"""How quickly the explorer follows a brush in a real browser, beside an empty callback."""

import sys

import numpy as np

from tests.benchmarks.shell import CLICK_EMPTY, EMPTY, LIVE_WIDGETS, TIMERS, report
from tests.browser.page import tabs

ROUNDS = 60
TABLE = """
import numpy as np, pandas as pd, prefwidgets as pw
table = pd.DataFrame(np.random.default_rng(1).random(({rows}, 8)), columns=list("abcdefgh"))
explorer = pw.explore(table, dict.fromkeys("abcdefgh"[:{objectives}], "min"))
explorer
"""
# Until both plots and the table have changed and are painted; and until the front is marked too.
ARM = """() => {
  const parts = [".pw-parallel", ".pw-scatter"].map((name) => document.querySelector(name));
  const status = document.querySelector(".pw-status");
  const read = () => [...parts.map(marks), status.textContent];
  window.times = new Promise((done) => document.addEventListener("pointerup", () => {
    const before = read();
    let hasChanged = false;
    const changed = () => (hasChanged ||= read().every((now, place) => now !== before[place]));
    const marked = () => !status.textContent.includes("finding") && changed();
    done(Promise.all([until(".pw-explorer", changed), until(".pw-explorer", marked)]));
  }, {capture: true, once: true}));
}"""
# The last move and the release come together, so that nothing is drawn ahead of the release.
RELEASE = """([track, clientY]) => {
  for (const name of ["pointermove", "pointerup"]) {
    track.dispatchEvent(new PointerEvent(name, {clientY, bubbles: true}));
  }
  return window.times;
}"""


def brushing(lab, rows, objectives):
    lab.run(TABLE.format(rows=rows, objectives=objectives), EMPTY)
    lab.page.locator("button.empty").wait_for(state="attached")
    lab.status("on the front")
    lab.page.evaluate(TIMERS)
    rng, mouse = np.random.default_rng(1), lab.page.mouse
    empty, repaint, front, widgets = [], [], [], []
    for number in range(ROUNDS):
        lab.page.wait_for_timeout(300)
        empty.append(lab.page.evaluate(CLICK_EMPTY))
        # Two axes take turns. Each brush starts outside the last, and cuts off good rows too.
        track = lab[".pw-brush-track"].nth(number % 2 * 4)
        track.scroll_into_view_if_needed()
        box, upward = track.bounding_box(), number // 2 % 2
        start, end = rng.uniform(0.08, 0.1), rng.uniform(0.6, 0.8)
        start, end = (box["y"] + box["height"] * abs(upward - share) for share in (start, end))
        mouse.move(box["x"] + box["width"] / 2, start)
        mouse.down()
        lab.page.evaluate(ARM)
        painted, marked = lab.page.evaluate(RELEASE, [track.element_handle(), end])
        mouse.up()
        repaint.append(painted)
        front.append(marked)
        widgets.append(lab.value(LIVE_WIDGETS) if number in (1, ROUNDS - 1) else None)
    print(f"{rows:,} rows of 8 columns, {objectives} of them objectives")
    report("Empty callback", empty, empty)
    report("Release to repaint", repaint, empty)
    report("Release to the new front", front, empty)
    print(f"Live widgets: {widgets[1]} after 2 brushes, {widgets[-1]} after {ROUNDS}\n", flush=True)


if __name__ == "__main__":
    with tabs() as new_tab:
        for rows in map(int, sys.argv[1:] or (5_000, 100_000)):
            for objectives in (3, 8):
                with new_tab() as tab:
                    brushing(tab, rows, objectives)
