import numpy as np
import pandas as pd
import pytest
from pymoo.problems import get_problem

import prefwidgets as pw

PAPER = [
    (pw.problems.zdt1_max(), [0.25, 9.5]),
    (pw.problems.dtlz2_max(), [1.25, 1.5, 2.9047]),
    (pw.problems.dtlz2_max(5), [1.0, 1.1, 1.3, 1.6, 2.4062]),
]


@pytest.mark.parametrize(("problem", "printed"), PAPER)
def test_the_optimum_is_the_papers_and_nothing_on_the_front_beats_it(problem, printed):
    truth = problem.truth
    assert list(truth.optimum.values()) == pytest.approx(printed, abs=1e-4)
    assert truth.value(truth.front()).max() <= truth.best


@pytest.mark.parametrize("objectives", [2, 3, 5, 8])
def test_dtlz2_has_pymoos_values(objectives):
    X = np.random.default_rng(0).random((20, objectives + 9))
    theirs = get_problem("dtlz2", n_var=objectives + 9, n_obj=objectives).evaluate(X)
    assert pytest.approx(theirs) == -pw.problems.dtlz2_max(objectives).designs_at(X).F


def test_zdt1_reaches_its_front_when_the_other_variables_are_zero():
    problem = pw.problems.zdt1_max()
    X = np.zeros((2, 30))
    X[:, 0], X[1, 1:] = 0.25, 1 / 3
    table = problem.table(problem.designs_at(X))
    pd.testing.assert_series_equal(table["f2"], pd.Series([9.5, 9 / 4], name="f2"))
