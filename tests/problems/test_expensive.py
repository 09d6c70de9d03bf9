"""The stated optima of the expensive test problems, against dense grids."""

import numpy as np
import pandas as pd
import pytest

from prefwidgets import problems


@pytest.mark.parametrize("make", [problems.forrester, problems.samo_example1])
def test_the_optimum_is_the_best_of_a_dense_grid(make):
    problem, truth = make(), make().truth
    axes = [np.linspace(v.low, v.high, 601) for v in problem.variables.values()]
    grid = dict(zip(problem.variables, (axis.ravel() for axis in np.meshgrid(*axes)), strict=True))
    assert truth.best - 0.01 < truth.value(pd.DataFrame(grid)).max() <= truth.best
    assert truth.value(pd.DataFrame([truth.optimum]))[0] == pytest.approx(truth.best, abs=1e-8)


def test_example_2_has_a_front_in_three_pieces_with_the_preferred_point_on_it():
    truth = problems.samo_example2().truth
    front = truth.front()
    assert (front["f1"].diff() > 0.01).sum() == 2
    assert truth.value(front).max() == pytest.approx(truth.best, abs=1e-3)
