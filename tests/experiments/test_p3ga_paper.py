import numpy as np
import pandas as pd
import pytest

import prefwidgets as pw
from prefwidgets import cli
from prefwidgets.core.problem import Truth
from prefwidgets.experiments.frontier_error import TrueFrontier


def test_distances_to_a_shifted_copy_of_half_a_frontier():
    line = pd.DataFrame({"a": np.linspace(0, 10, 4001), "b": np.linspace(0, 2, 4001)})
    problem = pw.Problem({"a": (0, 10), "b": (0, 2)}, objectives={"a": "parameter", "b": "min"})
    problem.truth = Truth(front=lambda: line)
    truth, half = TrueFrontier(problem), line[:2001:10]
    assert truth.mean_distance(half + np.array([0, 0.2])) == pytest.approx(0.1 / 2**0.5, rel=1e-3)
    # Half of the frontier is missed, by a quarter of its length on average.
    assert truth.igd(half) == pytest.approx(2**0.5 / 8, rel=0.01)
    tcm = pw.TCM.fit(half, problem.objectives, hug=True)
    assert truth.hausdorff(tcm) == pytest.approx(2**0.5 / 8, rel=0.1)


def test_the_quick_reproduction_orders_the_methods(capsys):
    cli.main(["reproduce", "p3ga", "--quick"])
    rows = [line.split("  ") for line in capsys.readouterr().out.splitlines()]
    rows = [[cell.strip() for cell in row if cell] for row in rows]
    distance = {row[1]: float(row[3]) for row in rows if row[:1] == ["problem 2a"]}
    assert max(distance["P3GA"], distance["GridP3GA"]) < distance["Random"] / 3
    shortfall = {
        row[0]: float(row[1]) for row in rows[-8:] if len(row) == 5 and row[1][-1].isdigit()
    }
    assert shortfall["GridP3GA"] < 3 < shortfall["none: a random vehicle"]
