from xml.etree import ElementTree

import numpy as np
import pytest
from scipy.optimize import minimize

import prefwidgets as pw


def test_a_three_four_five_truss_agrees_with_the_stiffness_method():
    outputs = pw.problems.truss().evaluate({"height": 1.5, "diameter": 100.0, "wall": 5.0})
    area, second_moment = 1492.26, 1.68812e6  # A 100 × 5 tube, in mm² and mm⁴.
    stiffness = 2 * 210_000 * area / 2500 * 0.6**2
    force = 50_000 / 0.6
    assert outputs == pytest.approx(
        {
            "mass": 5 * area * 7.85e-3,
            "sag": 100_000 / stiffness,
            "stress": force / area,
            "buckling factor": np.pi**2 * 210_000 * second_moment / 2500**2 / force,
        },
        rel=1e-4,
    )


@pytest.mark.parametrize("objectives", [2, 3])
def test_the_stated_optimum_is_what_a_local_search_finds(objectives):
    problem = pw.problems.truss(objectives)
    found = minimize(
        lambda x: -problem.truth.value(problem.table(problem.designs_at(x)))[0],
        [0.5, 0.8, 0.3],
        bounds=[(0, 1)] * 3,
    )
    design = problem.designs_at(found.x)
    assert design.feasible[0] and -found.fun == pytest.approx(problem.truth.best, rel=1e-5)
    assert design.F[0] == pytest.approx(list(problem.truth.optimum.values()), rel=2e-3)


def test_every_variable_shows_in_the_drawing():
    problem = pw.problems.truss()
    drawings = problem.drawings(problem.designs_at(np.vstack([np.zeros(3), np.eye(3)])))
    assert len(set(drawings)) == 4
    assert all(ElementTree.fromstring(one).tag.endswith("svg") for one in drawings)
