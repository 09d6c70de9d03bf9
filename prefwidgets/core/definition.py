"""Checks each part of a problem's definition, and returns it in a standard form."""

import functools
import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ParamSpec, TypeVar

import numpy as np

from prefwidgets.core.arrays import Floats
from prefwidgets.core.checks import is_number, suggestion
from prefwidgets.core.criteria import Target
from prefwidgets.core.variables import Category, Variable, as_variable

DIRECTIONS = ("min", "max", "parameter")
Bounds = tuple[float | None, float | None]
Arguments = ParamSpec("Arguments")
Made = TypeVar("Made")


def suggests_options(function: Callable[Arguments, Made]) -> Callable[Arguments, Made]:
    """Let the TypeError for a misspelt keyword offer the nearest one."""
    known = inspect.signature(function).parameters

    @functools.wraps(function)
    def checked(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Made:
        for option in kwargs:
            if option not in known:
                raise TypeError(
                    f"{function.__name__} has no option {option!r}. {suggestion(option, known)}"
                )
        return function(*args, **kwargs)

    return checked


def variables(given: Any) -> dict[str, Variable]:
    """At least one variable, each of a known kind."""
    named = _named("variables", given, '{"width": (1.0, 5.0)}')
    if not named:
        raise ValueError('A problem needs at least one variable, such as {"width": (1.0, 5.0)}.')
    return {name: as_variable(name, spec) for name, spec in named.items()}


def objectives(
    given: Any, variables: Mapping[str, Variable], *, of_a_table: bool = False
) -> dict[str, str]:
    """A direction for each objective, and not only parameters. A table may have tastes too."""
    named = _named("objectives", given, '{"mass": "min"}')
    for name, direction in named.items():
        is_taste = isinstance(direction, str) and direction == "taste"
        if is_taste and of_a_table:
            continue
        _refuse_category("Objective", name, variables)
        if is_taste or isinstance(direction, Target | list | tuple):
            raise ValueError(
                f"Objective {name!r} has direction {direction!r}; use 'min', 'max' or 'parameter'. "
                "Tastes, orders and targets are for choosing a row of a table, with "
                "Problem.from_table and ZoomSearch. For a target, minimise the distance from it."
            )
        if not isinstance(direction, str) or direction not in DIRECTIONS:
            raise ValueError(
                f"Objective {name!r} has direction {direction!r}; use 'min', 'max' or 'parameter'."
            )
    if set(named.values()) == {"parameter"}:
        raise ValueError("Every objective is a 'parameter'; mark at least one as 'min' or 'max'.")
    return named


def constraints(given: Any, variables: Mapping[str, Variable]) -> dict[str, Bounds]:
    """A (low, high) pair for each constraint."""
    named = _named("constraints", given, '{"stress": (None, 250.0)}')
    for name in named:
        _refuse_category("Constraint", name, variables)
    return {name: _bounds(name, pair) for name, pair in named.items()}


def functions(evaluate: Any, draw: Any, outputs: Sequence[str]) -> None:
    """Functions that can be called, and an `evaluate` if any output needs one."""
    for name, function in (("evaluate", evaluate), ("draw", draw)):
        if function is not None and not callable(function):
            raise ValueError(f"{name} must be a function of one design, not {function!r}.")
    if outputs and evaluate is None:
        raise ValueError(f"Give evaluate=, a function from a design to a dict with {outputs}.")


def units(given: Any) -> dict[str, str]:
    """A unit's text for any name."""
    return {name: str(unit) for name, unit in _named("units", given, '{"mass": "kg"}').items()}


def resolution(given: Any, names: Sequence[str]) -> dict[str, float]:
    """The least difference that a person can judge, for any objective or variable."""
    named = _named("resolution", given, '{"mass": 0.5}')
    for name, amount in named.items():
        if name not in names:
            raise ValueError(
                f"resolution names {name!r}, which is no objective or variable. "
                + suggestion(name, dict.fromkeys(names))
            )
        if not is_number(amount) or amount < 0:
            raise ValueError(f"The resolution of {name!r} must be 0 or more, not {amount!r}.")
    return {name: float(amount) for name, amount in named.items()}


def _named(what: str, given: Any, example: str) -> dict[str, Any]:
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise ValueError(f"{what} must be a dict such as {example}, not {given!r}.")
    for name in given:
        if not isinstance(name, str) or not name:
            raise ValueError(f"The names in {what} must be text, and not empty; got {name!r}.")
    return dict(given)


def _refuse_category(what: str, name: str, variables: Mapping[str, Variable]) -> None:
    if isinstance(variables.get(name), Category):
        raise ValueError(f"{what} {name!r} is a Category, not a number; return a number for it.")


def _bounds(name: str, pair: Any) -> Bounds:
    if isinstance(pair, tuple | list) and len(pair) == 2:
        ends = [
            None if end == open_end else end
            for end, open_end in zip(pair, (-math.inf, math.inf), strict=True)
        ]
        given = [end for end in ends if end is not None]
        if given and all(is_number(end) for end in given) and given == sorted(given):
            low, high = (None if end is None else float(end) for end in ends)
            return low, high
    raise ValueError(
        f"Constraint {name!r} is {pair!r}. Give (low, high) with low at most high, "
        "and None for one open side, such as (None, 250.0)."
    )


def signs(objectives: Mapping[str, str]) -> Floats:
    """−1 for each maximised objective and 1 for any other: from the user's values to `F`."""
    return np.array([-1.0 if direction == "max" else 1.0 for direction in objectives.values()])
