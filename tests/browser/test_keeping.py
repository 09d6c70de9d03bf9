"""No answer is lost to a re-run, a reload or a restart, and no run goes on unseen."""

import sys

import nbformat
from nbconvert import HTMLExporter
from playwright.sync_api import expect

from tests.browser import jupyter
from tests.browser.page import Lab
from tests.browser.test_shell import like

HEARTS = """
import prefwidgets as pw
study = pw.Study(pw.problems.heart(), pw.SVMSearch())
pw.widget(study, view="decide")
"""
OTHER = "pw.widget(pw.Study(pw.problems.car_body(), pw.SVMSearch()), view='decide')"
LIVE = "len(__import__('ipywidgets').widgets.widget._instances)"
ANSWERS = "study.answers().to_csv()"


def test_answers_outlive_a_rerun_a_restart_and_a_reload(own_lab):
    lab = own_lab
    lab.run(HEARTS, OTHER)
    like(lab, 1, 0)
    like(lab, 2, 1, 3)
    lab.question(3)
    answers, live = lab.value(ANSWERS), lab.value(LIVE)

    for _ in range(3):
        lab.rerun(0)
    lab.question(1)
    expect(lab[".pw-offer"]).to_contain_text("2 answers")
    assert lab.value(LIVE) == live
    lab.screenshot("offer")
    lab[".pw-restore"].click()
    lab.question(3)
    assert lab.value(ANSWERS) == answers

    like(lab, 3, 2)
    pictures = lab.question(4).locator("img").evaluate_all("all => all.map(one => one.src)")
    answers = lab.value(ANSWERS)
    lab.stored("copies.some((copy) => copy.progress[0] === 3)")
    lab.save()
    lab.reload()
    lab.use(0)
    lab.question(4)  # The kernel is still there, and so is the widget.

    lab.restart_kernel()
    expect(lab[".pw-kernel-gone"]).to_contain_text("Run its cell again")
    lab.screenshot("kernel-gone")
    lab.run_all()
    lab[".pw-restore"].click()
    assert lab.question(4).locator("img").evaluate_all("all => all.map(i => i.src)") == pictures
    assert lab.value(ANSWERS) == answers
    lab.use(1)
    lab.question(1)
    expect(lab[".pw-offer"]).to_have_count(0)

    lab.stored("copies.length === 3")
    lab[".pw-kept summary"].click()
    lab[".pw-forget-all"].click()
    lab.stored("copies.length === 0")


def test_a_saved_notebook_shows_the_result_with_no_kernel(own_lab):
    lab = own_lab
    lab.run(HEARTS)
    like(lab, 1, 0)
    lab.question(2)
    lab[".pw-finish"].click()
    lab.status("Finished")
    still = lab.page.locator(".pw-still")
    expect(still).to_contain_text("You ended the study here")
    expect(still).to_be_hidden()
    width = f"{lab.value('study.result().best.width'):.7g}"
    path = lab.save()
    lab.clear()
    lab.open(path.name)
    expect(still).to_be_visible()
    expect(lab.page.get_by_text("model not found")).to_be_hidden()

    html, _ = HTMLExporter().from_notebook_node(nbformat.read(path, 4))
    page = lab.context.new_page()
    page.route("**/*", lambda route: route.abort())
    page.set_content(html)
    shown = page.locator(".jp-OutputArea")
    assert all(words in shown.inner_text() for words in (width, "run this cell"))
    assert "StudyWidget" not in html
    assert (
        shown.locator("img").evaluate_all("all => all.map(i => i.naturalWidth > 0)") == [True] * 2
    )
    lab.faults = [fault for fault in lab.faults if "model not found" not in fault]


COSTLY = """
import time
import prefwidgets as pw
calls = []
def evaluate(design):
    time.sleep(0.2)
    calls.append(design)
    return {"f": design["x"] ** 2}
problem = pw.Problem({"x": (-1, 1)}, objectives={"f": "min"}, evaluate=evaluate)
"""
RUN = "pw.widget(pw.Study(problem, pw.DistanceSearch(initial=2000), max_evaluations=3000))"


def test_interrupt_and_a_rerun_pause_a_costly_run(lab):
    def calls_stop():
        lab.page.wait_for_timeout(400)  # The running evaluation ends.
        before = lab.value("len(calls)")
        lab.page.wait_for_timeout(700)
        return lab.value("len(calls)") == before

    lab.run(COSTLY, RUN)
    lab[".pw-play"].click()
    lab.status(r"Working… · [1-9]")
    assert not calls_stop()
    lab.command("kernelmenu:interrupt")
    lab.status("Paused")
    assert calls_stop()
    lab[".pw-play"].click()
    lab.status("Working")
    lab.rerun(1)
    lab.status("Ready")
    assert calls_stop()
    lab[".pw-restore"].click()
    lab.status(f"Paused · {lab.value('len(calls)')} of")


DATABASE = """
import sqlite3, time
import prefwidgets as pw
database = sqlite3.connect(":memory:")
def evaluate(design):
    return {"f": database.execute("select ? * 2", [design["x"]]).fetchone()[0]}
problem = pw.Problem({"x": (0, 1)}, objectives={"f": "min"}, evaluate=evaluate)
pw.widget(pw.Study(problem, pw.SVMSearch()), view="decide")
"""


def test_evaluate_may_need_the_main_thread_and_a_submit_may_have_to_wait(lab):
    lab.run(DATABASE)
    lab.question(1).first.click()
    lab.page.evaluate(
        """() => { jupyterapp.shell.currentWidget.sessionContext.session.kernel
             .requestExecute({code: "time.sleep(600)"}) }"""
    )
    lab[".pw-submit"].click()
    expect(lab[".pw-kernel-busy"]).to_contain_text("Waiting for the kernel")
    lab.command("kernelmenu:interrupt")
    lab.question(2)
    expect(lab[".pw-error, .pw-kernel-busy"]).to_have_count(0)


def test_the_app_ends_idle_kernels_and_offers_their_answers_after_a_reload(browser, tmp_path):
    with jupyter.serving([sys.executable, "-m", "prefwidgets", "app"], tmp_path) as server:
        lab = Lab(browser, server)
        lab.widget = lab.page.locator(".pw-decide")
        with lab.page.expect_websocket() as opening:
            lab.page.goto(server.url)
        lab.page.get_by_role("button", name="Find your heart").click()
        like(lab, 1, 0)
        lab.question(2)
        lab.stored("copies.length === 1")
        log = (tmp_path / "server.log").read_text()
        assert "idle durations > 1800 seconds" in log and "even with connected clients" in log

        # End the kernel as the server would after that time, with no word to the page.
        kernel = opening.value.url.split("/channels")[0].replace("ws:", "http:")
        headers = {"Cookie": "_xsrf=test", "X-XSRFToken": "test"}
        assert lab.page.request.delete(kernel, headers=headers).ok
        expect(lab[".pw-kernel-gone"]).to_contain_text("Reload the page")
        lab.page.reload()
        lab.page.get_by_role("button", name="Find your heart").click()
        lab[".pw-restore"].click()
        lab.question(2)
        lab.context.close()
