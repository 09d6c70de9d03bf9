import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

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
