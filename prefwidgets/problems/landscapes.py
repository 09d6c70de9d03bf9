"""Test landscapes of Ren and Papalambros. Each is a problem of taste, with a known preference."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from prefwidgets.core.arrays import Floats
from prefwidgets.core.checks import whole_number
from prefwidgets.core.problem import Problem, Truth, builtin
from prefwidgets.core.text import numbered


@builtin
def rosenbrock() -> Problem:
    """A narrow curved ridge, nearly level along its length, that peaks at (1, 1).

    Returns
    -------
    Problem
        A problem of taste in x and y. `truth.value` is minus Rosenbrock's function.

    Examples
    --------
    >>> import prefwidgets as pw
    >>> pw.problems.rosenbrock().truth.optimum
    {'x': 1.0, 'y': 1.0}
    """
    bounds = {"x": (-1.5, 1.5), "y": (-0.5, 1.5)}
    return _landscape("Rosenbrock", bounds, _rosenbrock, {"x": 1.0, "y": 1.0})


@builtin
def camelback() -> Problem:
    """Six humps. The two highest are equal, and mirror each other through the origin.

    Returns
    -------
    Problem
        A problem of taste in x and y. `truth.value` is minus the six-hump camel function.

    Examples
    --------
    >>> import prefwidgets as pw
    >>> round(pw.problems.camelback().truth.best, 4)
    1.0316
    """
    bounds = {"x": (-3.0, 2.0), "y": (-3.0, 2.0)}
    return _landscape("Camelback", bounds, _camelback, {"x": 0.0898420131, "y": -0.7126564030})


@builtin
def branin() -> Problem:
    """Two equal peaks, at (π, 2.275) and (3π, 2.475). The usual third lies outside this box.

    Returns
    -------
    Problem
        A problem of taste in x and y. `truth.value` is minus Branin's function.

    Examples
    --------
    >>> import prefwidgets as pw
    >>> round(pw.problems.branin().truth.best, 4)
    -0.3979
    """
    bounds = {"x": (-5.0, 10.0), "y": (-5.0, 10.0)}
    return _landscape("Branin", bounds, _branin, {"x": np.pi, "y": 2.275})


@builtin
def shubert() -> Problem:
    """Hundreds of sharp peaks, of which 18 are highest. Neighbours say little about each other.

    Returns
    -------
    Problem
        A problem of taste in x and y. `truth.value` is minus Shubert's function.

    Examples
    --------
    >>> import prefwidgets as pw
    >>> round(pw.problems.shubert().truth.best, 2)
    186.73
    """
    bounds = {"x": (-10.0, 10.0), "y": (-10.0, 10.0)}
    return _landscape("Shubert", bounds, _shubert, {"x": -1.4251284283, "y": -0.8003211005})


@builtin
def gaussian(dimensions: int = 3) -> Problem:
    """One bell, exp(−x·x), in [−2, 3] on each axis: off centre, so the middle is not the answer.

    Parameters
    ----------
    dimensions : int, default 3
        The number of variables.

    Returns
    -------
    Problem
        A problem of taste in x1, x2, … `truth.value` is the bell's height.

    Examples
    --------
    >>> import prefwidgets as pw
    >>> pw.problems.gaussian(2).truth.optimum
    {'x1': 0.0, 'x2': 0.0}
    """
    count = whole_number("dimensions", dimensions, at_least=1)
    bounds = dict.fromkeys(numbered("x", count), (-2.0, 3.0))
    return _landscape(f"{count}-D Gaussian", bounds, _gaussian, dict.fromkeys(bounds, 0.0))


def _landscape(
    name: str,
    bounds: Mapping[str, tuple[float, float]],
    value: Callable[[pd.DataFrame], Floats],
    optimum: Mapping[str, float],
) -> Problem:
    problem = Problem(bounds, name=name)
    best = float(value(pd.DataFrame([optimum]))[0]) + 0.0
    problem.truth = Truth(value=value, best=best, optimum=optimum)
    return problem


def _plane(designs: pd.DataFrame) -> tuple[Floats, Floats]:
    return np.asarray(designs["x"], dtype=float), np.asarray(designs["y"], dtype=float)


def _rosenbrock(designs: pd.DataFrame) -> Floats:
    x, y = _plane(designs)
    return -((1 - x) ** 2 + 100 * (y - x**2) ** 2)


def _camelback(designs: pd.DataFrame) -> Floats:
    x, y = _plane(designs)
    return -((4 - 2.1 * x**2 + x**4 / 3) * x**2 + x * y + (4 * y**2 - 4) * y**2)


def _branin(designs: pd.DataFrame) -> Floats:
    x, y = _plane(designs)
    valley = y - 5.1 * x**2 / (4 * np.pi**2) + 5 * x / np.pi - 6
    return -(valley**2 + 10 * (1 - 1 / (8 * np.pi)) * np.cos(x) + 10)


def _shubert(designs: pd.DataFrame) -> Floats:
    j = np.arange(1, 6)
    along_x, along_y = (np.cos(np.outer(axis, j + 1) + j) @ j for axis in _plane(designs))
    return np.asarray(-along_x * along_y)


def _gaussian(designs: pd.DataFrame) -> Floats:
    x = designs.filter(regex=r"^x\d+$").to_numpy(dtype=float)
    return np.asarray(np.exp(-(x**2).sum(axis=1)))
