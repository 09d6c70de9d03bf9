"""ZDT1 and DTLZ2 turned into maximisation problems, with the preferences of Deb et al. (2009)."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from prefwidgets.core.arrays import Floats
from prefwidgets.core.checks import whole_number
from prefwidgets.core.problem import Problem, Truth, builtin
from prefwidgets.core.text import numbered

_RADIUS = 3.5
_LINEAR_WEIGHTS = (1.25, 1.5, 2.9047)
_FIVE_OBJECTIVE_IDEAL = (1.1, 1.21, 1.43, 1.76, 2.6468)


@builtin
def zdt1_max() -> Problem:
    """Two objectives of 30 variables, whose front f2 = 10 − √f1 is not convex (equation 8).

    The true preference is nearness to (0.35, 9.6), which is best met at (0.25, 9.5).

    Returns
    -------
    Problem
        Maximise f1 and f2, as in the PI-NSGA-II paper of Deb, Sinha, Korhonen and Wallenius.

    Examples
    --------
    >>> import prefwidgets as pw
    >>> pw.problems.zdt1_max().truth.optimum
    {'f1': 0.25, 'f2': 9.5}
    """
    problem = _maximise("Maximised ZDT1", _zdt1, variables=30, objectives=2)
    value = partial(_nearness, np.array([0.35, 9.6]))
    problem.truth = _truth(value, np.array([0.25, 9.5]), _zdt1_front)
    return problem


@builtin
def dtlz2_max(objectives: int = 3) -> Problem:
    """Any number of objectives, whose front lies on a sphere of radius 3.5 (equation 10).

    The true preference is linear for three objectives (equation 11), and nearness to a point
    beyond the front for five (equation 12). The paper has no others: there it is nearness to a
    point, of our choosing, that cares most for the last objective.

    Parameters
    ----------
    objectives : int, default 3
        The number of objectives; at least 2. There are 9 more variables than that.

    Returns
    -------
    Problem
        Maximise f1, f2, …, as in the PI-NSGA-II paper of Deb, Sinha, Korhonen and Wallenius.

    Examples
    --------
    >>> import prefwidgets as pw
    >>> [round(f, 2) for f in pw.problems.dtlz2_max().truth.optimum.values()]
    [1.25, 1.5, 2.9]
    """
    count = whole_number("objectives", objectives, at_least=2)
    name = f"Maximised DTLZ2, {count} objectives"
    problem = _maximise(name, partial(_dtlz2, count), variables=count + 9, objectives=count)
    if count == 3:
        towards = np.array(_LINEAR_WEIGHTS)
        value = partial(_weighted_sum, towards)
    else:
        ours = 1.1 * _on_sphere(np.linspace(1.0, 2.0, count))
        towards = np.array(_FIVE_OBJECTIVE_IDEAL) if count == 5 else ours
        value = partial(_nearness, towards)
    problem.truth = _truth(value, _on_sphere(towards), partial(_dtlz2_front, count))
    return problem


def _maximise(name: str, evaluate: Any, *, variables: int, objectives: int) -> Problem:
    return Problem(
        dict.fromkeys(numbered("x", variables), (0.0, 1.0)),
        objectives=dict.fromkeys(numbered("f", objectives), "max"),
        evaluate=evaluate,
        vectorized=True,
        name=name,
    )


def _truth(value: Any, optimum: Floats, front: Any) -> Truth:
    point = dict(zip(numbered("f", len(optimum)), optimum.tolist(), strict=True))
    best = float(value(pd.DataFrame([point]))[0])
    return Truth(value=value, best=best, optimum=point, front=front)


def _zdt1(design: Mapping[str, Any]) -> dict[str, Floats]:
    x = _stacked(design, "x", 30)
    g = 1 + 9 * x[..., 1:].mean(axis=-1)
    return {"f1": x[..., 0], "f2": (10 - np.sqrt(x[..., 0] * g)) / g}


def _zdt1_front() -> pd.DataFrame:
    root = np.linspace(0, 1, 500)
    return pd.DataFrame({"f1": root**2, "f2": 10 - root})


def _dtlz2(count: int, design: Mapping[str, Any]) -> dict[str, Floats]:
    x = _stacked(design, "x", count + 9)
    radius = 1 + ((x[..., count - 1 :] - 0.5) ** 2).sum(axis=-1)
    outputs = {}
    for index in range(count - 1):
        angle = np.pi / 2 * x[..., index]
        outputs[f"f{count - index}"] = radius * np.sin(angle)
        radius = radius * np.cos(angle)
    return {"f1": radius, **outputs}


def _dtlz2_front(count: int) -> pd.DataFrame:
    directions = np.abs(np.random.default_rng(0).standard_normal((2000, count)))
    return pd.DataFrame(_on_sphere(directions), columns=numbered("f", count))


def _nearness(ideal: Floats, designs: pd.DataFrame) -> Floats:
    return np.asarray(1 / ((_stacked(designs, "f", len(ideal)) - ideal) ** 2).sum(axis=-1))


def _weighted_sum(weights: Floats, designs: pd.DataFrame) -> Floats:
    return _stacked(designs, "f", len(weights)) @ weights


def _on_sphere(directions: Floats) -> Floats:
    return np.asarray(_RADIUS * directions / np.linalg.norm(directions, axis=-1, keepdims=True))


def _stacked(columns: Any, prefix: str, count: int) -> Floats:
    return np.stack([np.asarray(columns[name], float) for name in numbered(prefix, count)], axis=-1)
