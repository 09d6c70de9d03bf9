import numpy as np
import pytest

import prefwidgets as pw
from prefwidgets.drawing.svg import to_svg
from prefwidgets.widgets.moment import Moment
from prefwidgets.widgets.views import view_for


def view_at(problem, method, phase):
    """The view of a simulated run, at the last frame of this phase."""
    study = pw.Study(problem, method, seed=1)
    pw.simulate(study, pw.SimulatedUser(problem.truth.value))
    view = view_for(problem, method)
    cursor = max(place for place, frame in enumerate(study.frames) if frame.phase == phase)
    view.moment = Moment.of(study, cursor)
    return view


def marks_of(view):
    return {getattr(mark, "label", "pins"): mark for mark in view.plots()[0].marks}


def control(view, label):
    return next(control for control in view.controls() if control.label == label)


def test_the_svm_slice_passes_through_the_favourite_on_any_axes():
    view = view_at(pw.problems.heart([1.1, 0.25, 0.4]), pw.SVMSearch(rounds=8), "reduce")
    control(view, "x").value = 2
    marks = marks_of(view)
    assert {"decision g(x)", "boundary", "recorded boundary", "support vector"} <= set(marks)
    region, favourite = marks["search region"], marks["favourite"]
    column, row = np.abs(region.x - favourite.x).argmin(), np.abs(region.y - favourite.y).argmin()
    inside = region.values.reshape(len(region.y), -1) > 0
    assert view.plots()[0].x.label == "plumpness" and inside[row, column] and inside.mean() < 0.5


def test_zooming_narrows_the_axes_and_keeps_every_candidate_in_sight():
    view = view_at(pw.problems.camelback(), pw.SVMSearch(), "label")
    control(view, "Zoom to the region").value = True
    (left, right), pins = view.plots()[0].x.limits, marks_of(view)["pins"]
    assert right - left < 2.5 and left <= min(pins.x) and max(pins.x) <= right


def test_directs_candidates_lie_in_the_active_box():
    view = view_at(pw.problems.branin(), pw.Direct(rounds=1), "label")
    marks = marks_of(view)
    assert (min(marks["active box"].x), max(marks["active box"].x)) == pytest.approx((-5, 10))
    assert np.isnan(marks["boxes"].x).sum() == len(marks["pins"].x) == 3


@pytest.mark.parametrize("method", [pw.SVMSearch, pw.Direct, pw.InteractiveGA, pw.RandomSearch])
def test_one_variable_can_be_drawn(method):
    view = view_at(pw.problems.gaussian(1), method(rounds=4), "label")
    for one in view.controls():
        one.value = True
    assert "favourite" in to_svg(view.plots()[0])
