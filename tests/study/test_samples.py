"""Studies saved by earlier releases open whole, and go on."""

import json
from pathlib import Path

import pytest

import prefwidgets as pw
from prefwidgets.study.saving import FORMAT_VERSION
from prefwidgets.widgets.moment import Moment
from prefwidgets.widgets.views import view_for
from tests.contract import METHODS, PROBLEMS, USER
from tests.samples.add import facts

FOLDER = Path(__file__).parents[1] / "samples"


def test_every_method_has_a_sample_in_the_current_format():
    paths = (FOLDER / f"studies-v{FORMAT_VERSION}").glob("*.json")
    assert {path.name.split(".")[0] for path in paths} >= set(METHODS)


@pytest.mark.parametrize("path", sorted(FOLDER.glob("studies-v*/*.json")), ids=lambda p: p.stem)
def test_a_sample_opens_shows_every_frame_and_goes_on(path):
    if "zoned" in path.name:
        pytest.xfail("Its time zone cannot be read back yet.")
    study = pw.load(path, PROBLEMS[path.name.split(".")[1]]())
    assert facts(study) == json.loads(path.with_suffix(".facts").read_text(encoding="utf-8"))
    view = view_for(study.problem, study.method)
    for cursor in range(len(study.frames)):
        view.moment = Moment.of(study, cursor)
        assert view.plots()
    assert len(pw.simulate(study, USER).best)
