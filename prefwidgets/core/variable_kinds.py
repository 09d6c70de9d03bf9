"""The kinds of design variable. Each turns its values into numbers, and back."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from prefwidgets.core.arrays import Floats
from prefwidgets.core.checks import is_number

#: Whole numbers up to this size pass through a float and still fit in an int64.
SAFE_INT = 2**63 - 1024


@dataclass(frozen=True)
class Real:
    """A variable that takes any value in a range. A plain pair `(low, high)` means the same.

    Parameters
    ----------
    low, high : float
        The least and the greatest value. If they are equal, the variable is fixed.
    log : bool, default False
        Search and draw it on a logarithmic scale, where every decade counts the same.
    step : float, optional
        Allow only low, low + step, low + 2·step and so on, up to `high`.

    Examples
    --------
    >>> import prefwidgets as pw
    >>> tone = pw.Problem({"hz": pw.Real(20, 2e4, log=True), "s": pw.Real(0.5, 2, step=0.5)})
    >>> set(pw.Study(tone, seed=1).ask().candidates["s"]) <= {0.5, 1.0, 1.5, 2.0}
    True
    """

    low: float
    high: float
    _: KW_ONLY
    log: bool = False
    step: float | None = None

    def __post_init__(self) -> None:
        ends = self.low, self.high
        if not all(map(is_number, ends)) or not 0 <= float(ends[1]) - float(ends[0]) < math.inf:
            raise ValueError(f"Real{ends!r} needs two finite numbers, the lower first.")
        _settle(self, float)

    def typed(self, numbers: Floats) -> Any:
        """A new array of the values that these numbers stand for."""
        return numbers.copy()


@dataclass(frozen=True)
class Integer:
    """A variable that takes whole numbers.

    Parameters
    ----------
    low, high : int
        The least and the greatest value. Both are included. If they are equal, it is fixed.
    log : bool, default False
        Search and draw it on a logarithmic scale, where every decade counts the same.
    step : int, default 1
        Allow only low, low + step, low + 2·step and so on, up to `high`.

    Examples
    --------
    >>> import prefwidgets as pw
    >>> gear = pw.Problem({"teeth": pw.Integer(12, 40, step=2), "width": (5.0, 20.0)})
    >>> teeth = pw.Study(gear, seed=1).ask().candidates["teeth"]
    >>> set(teeth) <= set(range(12, 41, 2))
    True
    """

    low: int
    high: int
    _: KW_ONLY
    log: bool = False
    step: int = 1

    def __post_init__(self) -> None:
        if not _is_whole(self.low) or not _is_whole(self.high) or self.low > self.high:
            raise ValueError(
                f"Integer({self.low!r}, {self.high!r}) needs two whole numbers, the lower first, "
                "such as Integer(2, 9)."
            )
        if not _is_whole(self.step):
            raise ValueError(f"An Integer's step must be a whole number, not {self.step!r}.")
        _settle(self, int)

    def typed(self, numbers: Floats) -> Any:
        """A new array of the values that these numbers stand for."""
        if max(-self.low, self.high) > SAFE_INT:
            return np.array([min(max(int(n), self.low), self.high) for n in numbers], dtype=object)
        return numbers.astype(np.int64)


@dataclass(frozen=True, init=False)
class Choices:
    """A variable that takes one of the listed values. Its number is the value's position."""

    choices: tuple[Any, ...]

    def __init__(self, choices: Iterable[Any]) -> None:
        kind = type(self).__name__
        if isinstance(choices, str | set | frozenset) or not isinstance(choices, Iterable):
            raise ValueError(f"{kind} needs a list such as ['steel', 'wood'], not {choices!r}.")
        listed = tuple(map(_plain, choices))
        if not all(map(_can_be_saved, listed)):
            raise ValueError(
                f"The choices of {kind} must be text, numbers, None or tuples of these, not "
                f"{listed!r}. Name each choice, and look the object up inside evaluate."
            )
        if not listed or len(set(listed)) < len(listed):
            raise ValueError(f"{kind} needs choices, each listed once; got {list(listed)!r}.")
        object.__setattr__(self, "choices", listed)

    def typed(self, numbers: Floats) -> Any:
        """A new array of the values that these numbers stand for."""
        kinds = {type(choice) for choice in self.choices}
        is_numeric = len(kinds) == 1 and kinds <= {bool, int, float}
        choices = np.array(self.choices) if is_numeric else np.fromiter(self.choices, object)
        return choices[numbers.astype(np.int64)]

    def position(self, cell: Any) -> int | None:
        """Which choice a cell holds, also as JSON or a spreadsheet gives it back."""
        cell = _as_tuples(cell)
        if not isinstance(cell, tuple) and pd.isna(cell) is True:
            cell = None
        if _can_be_saved(cell) and cell in self.choices:
            return self.choices.index(cell)
        texts = [str(choice).casefold() for choice in self.choices]
        text = str(cell).strip().casefold()
        text = text if text in texts else text.removeprefix("'")  # A CSV file guards "-a" so.
        return texts.index(text) if texts.count(text) == 1 else None


class Category(Choices):
    """A variable that takes one of several choices, which have no order.

    Parameters
    ----------
    choices : list
        Each choice, once: text, a number, None, or a tuple of these. `evaluate` and `draw`
        receive the choice itself.

    Examples
    --------
    >>> import prefwidgets as pw
    >>> shelf = pw.Problem({"material": pw.Category(["steel", "wood"]), "depth": (20.0, 50.0)})
    >>> set(pw.Study(shelf, seed=1).ask().candidates["material"]) <= {"steel", "wood"}
    True
    """


class Ordered(Choices):
    """A variable that takes one of several choices, of which neighbours are alike.

    Parameters
    ----------
    choices : list
        Each choice, once and in order: text, a number, None, or a tuple of these. The search
        takes them as evenly spaced.

    Examples
    --------
    >>> import prefwidgets as pw
    >>> joint = pw.Problem({"bolt": pw.Ordered(["M4", "M6", "M8"]), "gap": (0.0, 2.0)})
    >>> set(pw.Study(joint, seed=1).ask().candidates["bolt"]) <= {"M4", "M6", "M8"}
    True
    """


Variable = Real | Integer | Choices
VariableSpec = Variable | Sequence[float]


def as_variable(name: str, spec: VariableSpec) -> Variable:
    """Check what a user wrote for one variable."""
    if isinstance(spec, Variable):
        return spec
    ends = list(spec) if isinstance(spec, tuple | list | np.ndarray) else []
    if len(ends) != 2 or not all(is_number(end) for end in ends):
        raise ValueError(
            f"Variable {name!r} is {spec!r}. Give two finite numbers (low, high), which are equal "
            "for a fixed value; or a Real, Integer, Ordered([...]) or Category([...])."
        )
    if not 0 <= float(ends[1]) - float(ends[0]) < math.inf:
        raise ValueError(f"Variable {name!r} has bounds {spec!r}; low must not exceed high.")
    return Real(*ends)


def has_amounts(variable: Variable) -> bool:
    """Whether a variable's values are amounts, which can be minimised or bounded."""
    if isinstance(variable, Choices):
        return isinstance(variable, Ordered) and all(map(is_number, variable.choices))
    return True


def decimals(variable: Variable) -> int:
    """How many decimals the values on a variable's steps have."""
    given = (variable.low, variable.step) if isinstance(variable, Real) and variable.step else ()
    return max([0, *(-int(Decimal(repr(number)).as_tuple().exponent) for number in given)])


def described(variable: Variable) -> dict[str, Any]:
    """A variable as JSON data."""
    if isinstance(variable, Choices):
        return {"ordered" if isinstance(variable, Ordered) else "category": list(variable.choices)}
    kind, usual_step = ("integer", 1) if isinstance(variable, Integer) else ("real", None)
    data: dict[str, Any] = {kind: [variable.low, variable.high]}
    data |= {"log": True} if variable.log else {}
    return data if variable.step == usual_step else data | {"step": variable.step}


def from_described(data: Mapping[str, Any]) -> Variable:
    """The inverse of `described`."""
    for key, kind in (("category", Category), ("ordered", Ordered)):
        if key in data:
            return kind(map(_as_tuples, data[key]))
    options = {key: data[key] for key in ("log", "step") if key in data}
    if "integer" in data:
        return Integer(*data["integer"], **options)
    return Real(*data["real"], **options)


def _settle(variable: Real | Integer, number: type) -> None:
    """Check a range's options, and store its fields as plain Python values."""
    kind, step, span = type(variable).__name__, variable.step, variable.high - variable.low
    if not isinstance(variable.log, bool | np.bool_):
        raise ValueError(f"{kind}'s log must be True or False, not {variable.log!r}.")
    if variable.log and variable.low <= 0:
        raise ValueError(f"{kind} with log=True needs a low above 0, not {variable.low!r}.")
    if step is not None and not (is_number(step) and 0 < step <= (span * (1 + 1e-9) or step)):
        raise ValueError(f"{kind}'s step must be above 0 and at most high − low, not {step!r}.")
    object.__setattr__(variable, "log", bool(variable.log))
    for name in ("low", "high", "step"):
        if (value := getattr(variable, name)) is not None:
            object.__setattr__(variable, name, number(value))


def _is_whole(value: Any) -> bool:
    return is_number(value) and bool(value == int(value))


def _plain(choice: Any) -> Any:
    if isinstance(choice, tuple):
        return tuple(map(_plain, choice))
    return choice.item() if isinstance(choice, np.generic) else choice


def _as_tuples(cell: Any) -> Any:
    return tuple(map(_as_tuples, cell)) if isinstance(cell, list | tuple) else _plain(cell)


def _can_be_saved(choice: Any) -> bool:
    if isinstance(choice, tuple):
        return all(map(_can_be_saved, choice))
    return choice is None or isinstance(choice, str | bool) or is_number(choice)
