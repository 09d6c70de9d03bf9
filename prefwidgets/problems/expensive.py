"""Small problems that stand in for a costly simulation. Like one, they take a design at a time."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from prefwidgets.core.problem import Problem, Truth, builtin


@builtin
def forrester() -> Problem:
    """Minimise y = (6x − 2)²·sin(12x − 4) on [0, 1]: a shallow dip, and a deep one at 0.757.

    Returns
    -------
    Problem
        One variable and one objective, in place of a costly simulation.

    Examples
    --------
    >>> import prefwidgets as pw
    >>> round(float(pw.problems.forrester().evaluate({"x": 0.757})["y"]), 2)
    -6.02
    """
    problem = Problem(
        {"x": (0.0, 1.0)}, objectives={"y": "min"}, evaluate=_forrester, name="Forrester's curve"
    )
    problem.truth = Truth(value=_forrester_value, best=6.020740055767, optimum={"x": 0.75724876})
    return problem


@builtin
def samo_example1() -> Problem:
    """Maximise f = 10·exp(−((x1 − 10)² + (x2 − 15)²)/100)·sin x1: three ridges, the middle best.

    Returns
    -------
    Problem
        Two variables and one objective, in place of a costly simulation.

    Examples
    --------
    >>> import prefwidgets as pw
    >>> problem = pw.problems.samo_example1()
    >>> round(float(problem.evaluate(problem.truth.optimum)["f"]), 2)
    9.56
    """
    problem = Problem(
        {"x1": (0.0, 15.0), "x2": (0.0, 20.0)},
        objectives={"f": "max"},
        evaluate=_ridges,
        name="Three ridges",
    )
    problem.truth = Truth(value=_ridges_value, best=9.558529548, optimum={"x1": 7.896036, "x2": 15})
    return problem


@builtin
def samo_example2() -> Problem:
    """Minimise f1 = x1 and f2 = 1 + x2² − x1 − 0.1·sin(5πx1), whose front is in three pieces.

    The paper gives no preference. Ours, for simulated users, is for the design whose larger
    objective is least.

    Returns
    -------
    Problem
        Two variables and two objectives, in place of a costly simulation.

    Examples
    --------
    >>> import prefwidgets as pw
    >>> outputs = pw.problems.samo_example2().evaluate({"x1": 0.5, "x2": 0.0})
    >>> round(float(outputs["f2"]), 2)
    0.4
    """
    problem = Problem(
        {"x1": (0.0, 1.0), "x2": (-2.0, 2.0)},
        objectives={"f1": "min", "f2": "min"},
        evaluate=_waves,
        name="A front in three pieces",
    )
    level = 0.45969187024  # where the front crosses f1 = f2
    problem.truth = Truth(
        value=_waves_value, best=-level, optimum={"f1": level, "f2": level}, front=_waves_front
    )
    return problem


def _forrester(design: Mapping[str, Any]) -> dict[str, Any]:
    x = design["x"]
    return {"y": (6 * x - 2) ** 2 * np.sin(12 * x - 4)}


def _forrester_value(designs: pd.DataFrame) -> Any:
    return -np.asarray(_forrester(designs)["y"])


def _ridges(design: Mapping[str, Any]) -> dict[str, Any]:
    x1, x2 = design["x1"], design["x2"]
    return {"f": 10 * np.exp(-((x1 - 10) ** 2 + (x2 - 15) ** 2) / 100) * np.sin(x1)}


def _ridges_value(designs: pd.DataFrame) -> Any:
    return np.asarray(_ridges(designs)["f"])


def _waves(design: Mapping[str, Any]) -> dict[str, Any]:
    x1, x2 = design["x1"], design["x2"]
    return {"f1": x1, "f2": 1 + x2**2 - x1 - 0.1 * np.sin(5 * np.pi * x1)}


def _waves_value(designs: pd.DataFrame) -> Any:
    return -np.maximum(designs["f1"], designs["f2"]).to_numpy()


def _waves_front() -> pd.DataFrame:
    curve = pd.DataFrame(_waves({"x1": np.linspace(0, 1, 2001), "x2": 0.0}))
    return curve[curve["f2"] <= curve["f2"].cummin()].reset_index(drop=True)
