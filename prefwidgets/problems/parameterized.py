"""The six test problems of Galvan's thesis, in which some attributes are parameters."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from prefwidgets.core.arrays import Floats
from prefwidgets.core.checks import suggestion
from prefwidgets.core.problem import Problem, Truth, builtin
from prefwidgets.core.text import numbered


@dataclass(frozen=True)
class _Example:
    """f3 = distance(x3 … xn) · shape(f1, f2), and the frontier is where `distance` is `least`."""

    size: int
    place: Callable[[Floats, Floats], tuple[Floats, Floats]]
    distance: Callable[[Floats], Floats]
    shape: Callable[[Floats, Floats], Floats]
    least: float
    second: str = "parameter"

    def evaluate(self, design: dict[str, Any]) -> dict[str, Floats]:
        x = np.column_stack([design[name] for name in numbered("x", self.size)])
        f1, f2 = self.place(x[:, 0], x[:, 1])
        return {"f1": f1, "f2": f2, "f3": self.distance(x[:, 2:]) * self.shape(f1, f2)}

    def front(self) -> pd.DataFrame:
        f1, f2 = np.meshgrid(*[np.linspace(0, 1, 301)] * 2, indexing="ij")
        f3 = self.least * self.shape(f1, f2)
        kept = np.ones(f3.shape, dtype=bool)
        if self.second == "min":
            kept[:, 1:] = f3[:, 1:] < np.minimum.accumulate(f3, axis=1)[:, :-1]
        return pd.DataFrame({"f1": f1[kept], "f2": f2[kept], "f3": f3[kept]})


def _place_1(x1: Floats, x2: Floats) -> tuple[Floats, Floats]:
    return np.sqrt(np.sin(x1 * np.pi / 2)), np.sqrt(np.cos(x2 * np.pi / 2))


def _place_2(x1: Floats, x2: Floats) -> tuple[Floats, Floats]:
    return x1, x2


def _place_3(x1: Floats, x2: Floats) -> tuple[Floats, Floats]:
    return np.sqrt(np.sin(x1 * np.pi / 2)), np.sqrt(1 - x2)


def _distance_1a(rest: Floats) -> Floats:
    return np.asarray(1.7 + rest.sum(axis=1))  # The thesis's factor 9/(n − 1) is 1.


def _distance_1b(rest: Floats) -> Floats:
    narrow = np.exp(-(((rest[:, 0] - 0.2) / 0.004) ** 2))
    wide = 0.8 * np.exp(-(((rest[:, 0] - 0.6) / 0.4) ** 2))
    return np.asarray(3 - narrow - wide + rest[:, 1:].sum(axis=1))


def _distance_sum(rest: Floats) -> Floats:
    return np.asarray(1 + rest.sum(axis=1))


def _shape_1(f1: Floats, f2: Floats) -> Floats:
    waves = np.cos(2.2 * np.pi * f1) + np.cos(1.4 * np.pi * f2)
    return np.asarray(20 + 1.1 * f1**2 + 0.7 * f2**2 + 10 * waves)


def _shape_2(f1: Floats, f2: Floats) -> Floats:
    return 6 - 2 * f1 - np.sin(3 * np.pi * f1) - 2 * f2 - np.sin(3 * np.pi * f2)


def _shape_3(f1: Floats, f2: Floats) -> Floats:
    """1 + u(f1, 0.4, 2) + u(f2, 0.8, 5), where we read u as −0.45·cos(2π·l·y·(1 − g))."""
    return 1 - 0.45 * np.cos(2.4 * np.pi * f1) - 0.45 * np.cos(2 * np.pi * f2)


_EXAMPLES = {
    "1a": _Example(10, _place_1, _distance_1a, _shape_1, least=1.7),
    "1b": _Example(10, _place_1, _distance_1b, _shape_1, least=1.705688),
    "2a": _Example(10, _place_2, _distance_sum, _shape_2, least=1.0),
    "2b": _Example(10, _place_2, _distance_sum, _shape_2, least=1.0, second="min"),
    "3a": _Example(4, _place_3, _distance_sum, _shape_3, least=1.0),
    "3b": _Example(10, _place_3, _distance_sum, _shape_3, least=1.0),
}


@builtin
def p3ga_example(name: str = "1a") -> Problem:
    """A test problem of Galvan's thesis: minimise f3 for every f1 and f2.

    Parameters
    ----------
    name : {"1a", "1b", "2a", "2b", "3a", "3b"}, default "1a"
        1b has a false frontier that is far easier to find than the true one. In 2b, f2 is
        minimised too, which breaks the frontier into strips.

    Returns
    -------
    Problem
        A problem with parameters. `truth.front()` samples its true frontier.

    Examples
    --------
    >>> import prefwidgets as pw
    >>> pw.problems.p3ga_example("2b").objectives
    {'f1': 'parameter', 'f2': 'min', 'f3': 'min'}
    """
    if not isinstance(name, str) or name not in _EXAMPLES:
        raise ValueError(f"There is no P3GA example {name!r}. {suggestion(name, _EXAMPLES)}")
    example = _EXAMPLES[name]
    problem = Problem(
        dict.fromkeys(numbered("x", example.size), (0.0, 1.0)),
        objectives={"f1": "parameter", "f2": example.second, "f3": "min"},
        evaluate=example.evaluate,
        vectorized=True,
        name=f"problem {name}",
    )
    problem.truth = Truth(front=example.front)
    return problem
