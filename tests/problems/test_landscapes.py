import numpy as np
import pandas as pd
import pytest
from scipy.optimize import rosen

import prefwidgets as pw

#: The maxima as the literature on global optimisation gives them, with the sign turned.
MAXIMA = {"rosenbrock": 0, "camelback": 1.0316285, "branin": -0.3978874, "shubert": 186.7309}


def values_on_a_grid(problem, size):
    x, y = np.meshgrid(*(np.linspace(v.low, v.high, size) for v in problem.variables.values()))
    grid = pd.DataFrame({"x": x.ravel(), "y": y.ravel()})
    return grid, problem.truth.value(grid)


@pytest.mark.parametrize("name", MAXIMA)
def test_the_stated_optimum_is_the_known_maximum_and_nothing_beats_it(name):
    problem = getattr(pw.problems, name)()
    assert problem.truth.best == pytest.approx(MAXIMA[name], rel=1e-6)
    _, values = values_on_a_grid(problem, 400)
    assert values.max() <= problem.truth.best
    assert values.max() == pytest.approx(problem.truth.best, rel=0.01, abs=0.01)


def test_rosenbrock_is_scipys_turned_over():
    grid, values = values_on_a_grid(pw.problems.rosenbrock(), 9)
    assert values == pytest.approx(-rosen(grid.to_numpy().T))


@pytest.mark.parametrize("dimensions", [1, 6, 11])
def test_the_gaussian_peaks_off_the_centre_of_its_box(dimensions):
    problem = pw.problems.gaussian(dimensions)
    centre = problem.table(problem.designs_at(np.full(dimensions, 0.5)))
    assert problem.truth.best == 1
    assert problem.truth.value(centre) == pytest.approx(np.exp(-0.25 * dimensions))


def test_a_gaussian_needs_a_dimension():
    with pytest.raises(ValueError, match="dimensions"):
        pw.problems.gaussian(0)
