import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import RBFInterpolator

import prefwidgets as pw

SAMPLE = Path(__file__).parents[1] / "samples" / "tcm-v1.json"


def test_a_version_1_file_still_means_the_same():
    tcm = pw.TCM.load(SAMPLE)
    assert tcm.technologies == ["brushed", "brushless"]
    assert tcm.objectives == {"speed": "parameter", "power": "max"}
    assert tcm.units == {"speed": "rpm", "power": "W"}
    probes = {"speed": [1000, 1000, 3500, 3500, 6000], "power": [20, 35, 49, 51, 20]}
    assert tcm.contains(probes).tolist() == [True, False, True, False, False]
    best = tcm.search(lambda t: t.power)
    assert best.tolist() == [pytest.approx(4000, abs=1), pytest.approx(60), "brushless"]


def documented_contains(technology, directions, z):
    """The meaning of format 1, written from docs/tcm.md with nothing from the package."""
    low, high, points, weights = (
        np.array(technology[key]) for key in ("low", "high", "points", "weights")
    )
    in_box = ((z >= low) & (z <= high)).all(axis=1)
    signs, judged = np.where(directions == "max", -1, 1), directions != "parameter"
    u, own = (signs * (2 * rows - low - high) / (high - low) for rows in (z, points))
    above = True
    if technology["kind"] == "surface":
        height, own_height = (rows[:, judged].mean(axis=1) for rows in (u, own))
        u, own = u - np.outer(height, judged), own - np.outer(own_height, judged)
        above = height >= RBFInterpolator(own, own_height, kernel="linear", degree=0)(u)
    score = np.exp(-technology["q"] * ((u[:, None] - own) ** 2).sum(axis=2)) @ weights
    return in_box & above & (score >= technology["level"])


@pytest.mark.parametrize("name", ["tcm-v1.json", "tcm-v1-pumps.json"])
def test_a_version_1_file_means_what_the_manual_says(name):
    saved, tcm = json.loads(SAMPLE.with_name(name).read_text()), pw.TCM.load(SAMPLE.with_name(name))
    directions = np.array([attribute["direction"] for attribute in saved["attributes"]])
    z = np.random.default_rng(0).uniform(*tcm.bounds.to_numpy(), (3000, len(directions)))
    inside = [documented_contains(one, directions, z) for one in saved["technologies"]]
    assert all(own.sum() > 50 for own in inside)
    table = pd.DataFrame(z, columns=list(tcm.objectives))
    assert tcm.contains(table).tolist() == np.any(inside, axis=0).tolist()


@pytest.mark.parametrize("hug", [False, True])
def test_a_saved_model_is_the_same_model_and_holds_attributes_only(tmp_path, hug):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.random((60, 4)), columns=["a", "b", "c", "wire"]).assign(maker="Acme")
    tcm = pw.TCM.fit(table, {"a": "parameter", "b": "max", "c": "min"}, hug=hug)
    tcm.save(tmp_path / "model.json")
    text = (tmp_path / "model.json").read_text()
    assert not any(secret in text for secret in ["wire", "Acme", *map(str, table.wire)])
    loaded = pw.TCM.load(tmp_path / "model.json")
    pd.testing.assert_frame_equal(loaded.frontier(size=50), tcm.frontier(size=50))
    assert list(loaded.nearest({"a": 0.5}).index) == ["a", "b", "c"]


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (["version"], 2, "newer"),
        (["format"], "prefwidgets study", "it is a prefwidgets study"),
        (["attributes"], [], "'attributes' must be a list"),
        (["attributes", 1, "name"], "speed", "same name"),
        (["attributes", 1, "direction"], "up", "direction 'up'"),
        (["technologies", 0], 3, "JSON object"),
        (["technologies", 0, "kind"], "pickle", "'kind' is 'pickle'"),
        (["technologies", 0, "q"], "4", "'q' must hold one finite number"),
        (["technologies", 0, "q"], 10**400, "'q' must hold one finite number"),
        (["technologies", 0, "level"], 0, "'level' above 0"),
        (["technologies", 0, "weights", 0], 9, "sum to 1"),
        (["technologies", 0, "points", 0], [1], "'points' must hold"),
        (["technologies", 0, "points", 0], [1e9, 0], "from 'low' to 'high'"),
        (["technologies", 1, "points"], [[1, 2]] * 3001, "limit of 3,000"),
    ],
)
def test_a_damaged_file_is_refused_with_the_cause(tmp_path, path, value, message):
    document = holder = json.loads(SAMPLE.read_text())
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = value
    (tmp_path / "bad.json").write_text(json.dumps(document))
    with pytest.raises(ValueError, match=message):
        pw.TCM.load(tmp_path / "bad.json")


def test_a_truncated_file_is_refused(tmp_path):
    (tmp_path / "half.json").write_text(SAMPLE.read_text()[:300])
    with pytest.raises(ValueError, match="truncated"):
        pw.TCM.load(tmp_path / "half.json")
