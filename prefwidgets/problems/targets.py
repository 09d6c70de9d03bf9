"""A true preference for a problem of taste: the nearer to a target design, the better."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from prefwidgets.core.arrays import Floats
from prefwidgets.core.checks import suggestion
from prefwidgets.core.problem import Problem, Truth
from prefwidgets.core.variables import Space

#: A value for each variable: by name, or in the variables' order.
Target: TypeAlias = Mapping[str, float] | pd.Series | tuple[float, ...] | list[float]


def with_target(problem: Problem, target: Target | None) -> Problem:
    """Give `problem` a truth: minus the distance to `target`, each variable scaled by its range.

    Its `draw` is passed the target too, so that a person can search for it as well.
    """
    if target is None or problem.draw is None:
        return problem
    space = problem.space
    named = _by_name(target, space.names)
    values = space.values_of({name: [value] for name, value in named.items()})
    closeness = partial(_closeness, space, space.encode(values))
    optimum = space.rows(values)[0]
    problem.truth = Truth(value=closeness, best=0.0, optimum=optimum)
    draw: Callable[..., Any] = problem.draw
    problem.draw = partial(draw, target=optimum)
    return problem


def dashed(path: str, width: float) -> str:
    """A target's outline as an SVG element. Pale dashes on a dark line show on any ground."""
    line = f'<path d="{path}" fill="none" stroke-linejoin="round"'
    return (
        f'{line} stroke="#333" stroke-width="{width}"/>'
        f'{line} stroke="#fff" stroke-width="{width}" stroke-dasharray="{3 * width:g}"/>'
    )


def _by_name(target: Any, names: list[str]) -> dict[str, Any]:
    if isinstance(target, list | tuple | np.ndarray) and len(target) == len(names):
        return dict(zip(names, target, strict=True))
    if not isinstance(target, Mapping | pd.Series):
        raise ValueError(f"target must give a value for each of {names}; got {target!r}.")
    named = dict(target.items())
    for name in named:
        if name not in names:
            raise ValueError(f"target names {name!r}, not a variable. {suggestion(name, names)}")
    if missing := [name for name in names if name not in named]:
        raise ValueError(f"target must give a value for every variable; it lacks {missing}.")
    return named


def _closeness(space: Space, target: Floats, designs: pd.DataFrame) -> Floats:
    X = space.encode(designs[space.names].to_numpy(dtype=float))
    return np.asarray(-np.linalg.norm(X - target, axis=1))
