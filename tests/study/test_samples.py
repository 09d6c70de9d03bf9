"""Studies saved by earlier releases open whole, and go on."""

import io
from pathlib import Path

import pandas as pd
import pytest

import prefwidgets as pw
from prefwidgets.study.saving import FORMAT_VERSION
from prefwidgets.widgets.views import view_for
from prefwidgets.widgets.views.base import Moment
from tests.contract import METHODS, PROBLEMS, USER

FOLDER = Path(__file__).parents[1] / "samples"


def test_every_method_has_a_sample_in_the_current_format():
    paths = (FOLDER / f"studies-v{FORMAT_VERSION}").glob("*.json")
    assert {path.name.split(".")[0] for path in paths} == set(METHODS)


@pytest.mark.parametrize("path", sorted(FOLDER.glob("studies-v*/*.json")), ids=lambda p: p.stem)
def test_a_sample_opens_shows_every_frame_and_goes_on(path):
    study = pw.load(path, PROBLEMS[path.name.split(".")[1]]())
    answers = pd.read_csv(io.StringIO(study.answers().to_csv(index=False)))
    pd.testing.assert_frame_equal(answers, pd.read_csv(path.with_suffix(".csv")))
    view = view_for(study.problem, study.method)
    for cursor in range(len(study.frames)):
        view.moment = Moment.of(study, cursor)
        assert view.plots()
    assert len(pw.simulate(study, USER).best)
