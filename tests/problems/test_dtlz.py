import pickle

import numpy as np
import pytest
from pymoo.problems import get_problem

import prefwidgets as pw
from prefwidgets.core.dominance import dominates

P = pw.problems


@pytest.mark.parametrize(
    ("problem", "name"),
    [(P.zdt1(), "zdt1")]
    + [
        (make(count), name)
        for make, name in [(P.dtlz1_narrow, "dtlz1"), (P.dtlz2, "dtlz2"), (P.dtlz7, "dtlz7")]
        for count in (2, 3, 10)
    ],
)
def test_values_are_pymoos(problem, name):
    designs = problem.designs_at(problem.space.random(50, np.random.default_rng(0)))
    shape = {} if name == "zdt1" else {"n_var": problem.space.size, "n_obj": designs.F.shape[1]}
    assert pytest.approx(get_problem(name, **shape).evaluate(designs.values)) == designs.F


def test_dtlz8_by_hand():
    problem = P.dtlz8(4)
    row = problem.table(problem.designs_at(np.repeat([0.3, 0.1, 0.5, 0.4], 10))).iloc[0]
    assert row["f1":"f4"].tolist() == pytest.approx([0.3, 0.1, 0.5, 0.4])
    assert row["g1":"g4"].tolist() == pytest.approx([0.6, -0.2, 1.4, 0.2])
    assert list(P.dtlz8(2).constraints) == ["g1"]


@pytest.mark.parametrize(
    ("problem", "optimum"),
    [
        (P.dtlz1_narrow(), [0.25, 0.25]),
        (P.dtlz7(), [0.1876, 3.6285]),
        (P.dtlz8(), [0.1509, 0.3966]),
    ],
)
def test_the_optima_of_equations_10_to_12(problem, optimum):
    assert list(problem.truth.optimum.values()) == pytest.approx(optimum, abs=3e-4)


@pytest.mark.parametrize(
    "problem",
    [P.zdt1(), P.dtlz1_narrow(), P.dtlz2(), P.dtlz7(3), P.dtlz8(), P.truss(), P.truss(3)],
    ids=lambda problem: problem.name,
)
def test_a_search_nears_the_true_front_and_never_passes_it(problem):
    study = pw.Study(pickle.loads(pickle.dumps(problem)), pw.NSGA2(generations=150), seed=1)
    study.ask()
    found = study.result().front[list(problem.objectives)].to_numpy()
    true = problem.truth.front().to_numpy()
    span = np.ptp(true, axis=0)
    assert not dominates((found + 5e-3 * span)[:, None], true).any()
    gaps = np.linalg.norm((found[:, None] - true) / span, axis=2).min(axis=1)
    assert np.median(gaps) < 0.05


def test_a_wrong_number_of_objectives_is_refused():
    with pytest.raises(ValueError, match="at least 2"):
        P.dtlz7(1)
    with pytest.raises(ValueError, match="2 or 3 objectives"):
        P.truss(4)
