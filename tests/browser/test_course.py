"""Every widget of every lesson responds and is accessible, in each of the places where it runs."""

import re
import sys

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from prefwidgets.teaching import lessons
from prefwidgets.teaching.gallery import DEMOS, PURPOSE
from tests.browser import jupyter
from tests.browser.page import Lab

LESSONS = sorted(path.name for path in lessons.source().glob("[0-9]*.ipynb"))[1:]


def serious_faults(lab):
    found = Axe().run(lab.page, context=".pw-shell").response["violations"]
    serious = [fault for fault in found if fault["impact"] in ("serious", "critical")]
    return [(fault["id"], node["html"][:200]) for fault in serious for node in fault["nodes"]]


@pytest.mark.parametrize("name", LESSONS)
def test_an_unsolved_lesson_runs_and_every_widget_responds(lab, name):
    lab.run_lesson(name)
    verdicts = [cell["outputs"][-1]["data"]["text/plain"] for cell in lab.cells(tag="check")]
    assert verdicts and all("Not tried yet" in verdict for verdict in verdicts)
    for number in range(lab.widget_count()):
        lab.use(number)
        lab.work()
        assert lab.widget.evaluate("widget => widget.scrollWidth <= widget.clientWidth")
        assert not lab.crowded_labels()
    assert not serious_faults(lab)


def test_a_lesson_runs_in_notebook_7(own_lab):
    lab = own_lab
    lab.run_lesson("02-svm-search.ipynb", notebook7=True)
    assert lab.page.evaluate("jupyterapp.name") == "Jupyter Notebook"
    lab.work()
    lab.question(2)
    lab.settle()
    assert lab.drawing()
    lab.screenshot("notebook-7")
    # Notebook's own start-up raises errors, on an empty notebook too. Ours would name a widget.
    ours = re.compile(r"blob:|anywidget|bqplot|jupyter-widgets")
    lab.faults = [f for f in lab.faults if "/static/notebook/" not in f or ours.search(f)]


def test_the_app_serves_every_demonstration_through_voila(browser, tmp_path):
    command = [sys.executable, "-m", "prefwidgets", "app", "--theme=dark"]
    with jupyter.serving(command, tmp_path) as server:
        lab = Lab(browser, server)
        lab.page.goto(server.url)
        lab.widget = lab.page.locator(".pw-shell:not(.pw-menu)").first
        expect(lab.page.locator(".pw-menu .pw-narration")).to_have_text(PURPOSE)
        for place, demo in enumerate(DEMOS):
            lab.page.locator(".pw-demo", has_text=demo.title).click()
            expect(lab.page.locator(".pw-menu .pw-narration")).to_have_text(demo.invitation)
            lab.work()
            lab.screenshot(f"app-{place}")
            assert not serious_faults(lab)
        lab.context.close()
    assert not lab.faults
