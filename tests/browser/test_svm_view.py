from playwright.sync_api import expect

HEARTS = """
import prefwidgets as pw
problem = pw.problems.heart([1.1, 0.25, 0.4])
study, user = pw.Study(problem, pw.SVMSearch(), seed=1), pw.SimulatedUser(problem.truth.value)
for _ in range(6):
    study.tell(user.answer(study.ask()))
pw.widget(study)
"""


def redrawn(lab, before):
    """Wait until the plot's lines differ from these, and return the new ones."""
    lab.page.wait_for_function(
        """before => [...document.querySelectorAll('.bqplot path.line')]
            .some(path => path.getAttribute('d') && !before.includes(path.getAttribute('d')))""",
        arg=before,
    )
    lab.settle()
    return lab.drawing()


def test_axes_true_contours_and_zoom_change_the_picture(lab):
    lab.run(HEARTS)
    lab.question(7)
    lab.settle()
    legend, lines = lab[".pw-legend"].first, lab.drawing()
    for name in ("recorded boundary", "support vector", "search region"):
        expect(legend).to_contain_text(name)
    expect(legend).not_to_contain_text("true value")

    lab.widget.get_by_label("True contours").check()
    expect(legend).to_contain_text("true optimum")
    lines = redrawn(lab, lines)
    lab.screenshot("svm-truth")

    lab[".pw-controls select"].last.select_option(label="plumpness")
    expect(lab[".pw-y-label"]).to_have_text("plumpness")
    lines = redrawn(lab, lines)

    lab.widget.get_by_label("Zoom to the region").check()
    redrawn(lab, lines)
    expect(lab[".pw-pin:visible"]).to_have_count(5)
    lab.theme("Dark")
    lab.screenshot("svm-zoom-dark")
