"""Design variables, and the unit cube in which methods see them."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from prefwidgets.core.arrays import Floats
from prefwidgets.core.checks import is_number


@dataclass(frozen=True)
class Real:
    """A variable that takes any value from `low` to `high`. Users write it as a pair."""

    low: float
    high: float


@dataclass(frozen=True)
class Integer:
    """A variable that takes whole numbers.

    Parameters
    ----------
    low, high : int
        The least and the greatest value. Both are included.

    Examples
    --------
    >>> import prefwidgets as pw
    >>> gear = pw.Problem({"teeth": pw.Integer(12, 40), "width": (5.0, 20.0)})
    >>> teeth = pw.Study(gear, seed=1).ask().candidates["teeth"]
    >>> set(teeth) <= set(range(12, 41))
    True
    """

    low: int
    high: int

    def __post_init__(self) -> None:
        whole = all(is_number(end) and end == int(end) for end in (self.low, self.high))
        if not whole or self.low >= self.high:
            raise ValueError(
                f"Integer({self.low!r}, {self.high!r}) needs two whole numbers, the lower first, "
                "such as Integer(2, 9)."
            )
        object.__setattr__(self, "low", int(self.low))
        object.__setattr__(self, "high", int(self.high))


@dataclass(frozen=True, init=False)
class Category:
    """A variable that takes one of several choices, which have no order.

    Parameters
    ----------
    choices : list of str or of numbers
        Each choice, once. `evaluate` and `draw` receive the choice itself.

    Examples
    --------
    >>> import prefwidgets as pw
    >>> shelf = pw.Problem({"material": pw.Category(["steel", "wood"]), "depth": (20.0, 50.0)})
    >>> set(pw.Study(shelf, seed=1).ask().candidates["material"]) <= {"steel", "wood"}
    True
    """

    choices: tuple[Any, ...]

    def __init__(self, choices: Iterable[Hashable]) -> None:
        if isinstance(choices, str | set | frozenset) or not isinstance(choices, Iterable):
            raise ValueError(f"Category needs a list such as ['steel', 'wood'], not {choices!r}.")
        listed = tuple(c.item() if isinstance(c, np.generic) else c for c in choices)
        if not all(isinstance(c, str | bool) or is_number(c) for c in listed):
            raise ValueError(
                f"A Category's choices must be text or numbers, not {listed!r}. "
                "Name each choice, and look the object up inside evaluate."
            )
        if not listed or len(set(listed)) < len(listed):
            raise ValueError(f"A Category needs choices, each listed once; got {list(listed)!r}.")
        object.__setattr__(self, "choices", listed)


Variable = Real | Integer | Category
VariableSpec = Variable | Sequence[float]
#: Whole numbers up to this size pass through a float and still fit in an int64.
_SAFE_INT = 2**63 - 1024


def as_variable(name: str, spec: VariableSpec) -> Variable:
    """Check what a user wrote for one variable."""
    if isinstance(spec, Real | Integer | Category):
        return spec
    ends = list(spec) if isinstance(spec, tuple | list | np.ndarray) else []
    if len(ends) != 2 or not all(is_number(end) for end in ends):
        raise ValueError(
            f"Variable {name!r} is {spec!r}. Give two finite numbers (low, high), "
            "an Integer(low, high) or a Category([...])."
        )
    if not 0 < float(ends[1]) - float(ends[0]) < math.inf:
        raise ValueError(f"Variable {name!r} has bounds {spec!r}; low must be less than high.")
    return Real(float(ends[0]), float(ends[1]))


class Space:
    """Maps designs between the unit cube (`X`) and the user's units (`values`).

    Both have a row a design and a column a variable. An integer or category with k levels splits
    its axis into k equal cells and sits at their centres. In `values` a category is its position.
    """

    def __init__(self, variables: Mapping[str, Variable]) -> None:
        self.variables = dict(variables)
        self.names = list(variables)
        self.size = len(self.names)
        ends = np.array([_ends(v) for v in variables.values()], dtype=float).reshape(-1, 2)
        self._low, self._high = ends.T
        self.is_real = np.array([isinstance(v, Real) for v in variables.values()], dtype=bool)
        self.is_category = np.array([isinstance(v, Category) for v in variables.values()], bool)
        #: Before rounding, a design's values are `origin + X * width`.
        self.width = self._high - self._low + ~self.is_real
        self.origin = np.where(self.is_real, self._low, self._low - 0.5)
        #: The number of values that each variable can take; 0 for a real one.
        self.levels = np.where(self.is_real, 0, self.width.clip(max=_SAFE_INT)).astype(np.int64)

    def decode(self, X: Floats) -> Floats:
        """The user's values at points of the unit cube; points outside are moved to its edge."""
        values = self.origin + X * self.width
        if not self.is_real.all():
            values = np.where(self.is_real, values, np.floor(values + 0.5))
        return np.asarray(np.clip(values, self._low, self._high))

    def encode(self, values: Floats) -> Floats:
        """The points of the unit cube at the user's values."""
        return np.asarray((values - self.origin) / self.width)

    def snap(self, X: Floats) -> Floats:
        """The nearest points that are real designs: in bounds, and at the centres of cells."""
        return self.encode(self.decode(X))

    def random(self, count: int, rng: np.random.Generator) -> Floats:
        """Uniformly drawn designs."""
        return self.snap(rng.random((count, self.size)))

    def latin_hypercube(self, count: int, rng: np.random.Generator) -> Floats:
        """Designs that fall once in each of `count` equal slices of every axis."""
        slices = rng.permuted(np.tile(np.arange(count), (self.size, 1)), axis=1).T
        return self.snap((slices + rng.random((count, self.size))) / count)

    def features(self, X: Floats) -> Floats:
        """Inputs for a learner: `X`, with each category one-hot so that any two are 1 apart."""
        if not self.is_category.any():
            return X
        codes = self.decode(X)
        one_hot = [
            (codes[:, [column]] == np.arange(self.levels[column])) / math.sqrt(2)
            for column in np.flatnonzero(self.is_category)
        ]
        return np.hstack([X[:, ~self.is_category], *one_hot])

    def columns(self, values: Floats) -> dict[str, Any]:
        """A new array for each variable, of the type that the user declared."""
        return {
            name: _typed(variable, column)
            for (name, variable), column in zip(self.variables.items(), values.T, strict=True)
        }

    def rows(self, values: Floats) -> list[dict[str, Any]]:
        """A {variable: value} dict for each design."""
        columns = [column.tolist() for column in self.columns(values).values()]
        return [dict(zip(self.names, row, strict=True)) for row in zip(*columns, strict=True)]

    def values_of(self, table: Any) -> Floats:
        """The inverse of `columns`, for a DataFrame or a dict of columns. Checks every cell."""
        if missing := [name for name in self.names if name not in table]:
            raise ValueError(f"The table needs a column for each variable; it lacks {missing}.")
        columns = [
            [_code(name, variable, cell) for cell in table[name]]
            for name, variable in self.variables.items()
        ]
        return np.array(columns, dtype=float).T.reshape(-1, self.size)


def _ends(variable: Variable) -> tuple[float, float]:
    if isinstance(variable, Category):
        return 0, len(variable.choices) - 1
    return variable.low, variable.high


def _typed(variable: Variable, column: Floats) -> Any:
    if isinstance(variable, Real):
        return column.copy()
    if isinstance(variable, Integer) and max(-variable.low, variable.high) > _SAFE_INT:
        exact = [min(max(int(value), variable.low), variable.high) for value in column]
        return np.array(exact, dtype=object)
    codes = column.astype(np.int64)
    if isinstance(variable, Integer):
        return codes
    kinds = {type(choice) for choice in variable.choices}
    dtype = object if len(kinds) > 1 or str in kinds else None
    return np.array(variable.choices, dtype=dtype)[codes]


def _code(name: str, variable: Variable, cell: Any) -> float:
    if isinstance(variable, Category):
        if cell in variable.choices:
            return variable.choices.index(cell)
        raise ValueError(f"{name!r} is {cell!r}; it must be one of {list(variable.choices)}.")
    if is_number(cell) and variable.low <= cell <= variable.high:
        if isinstance(variable, Real) or isinstance(cell, Integral) or cell == int(cell):
            return float(cell)
        raise ValueError(f"{name!r} is {cell!r}; it must be a whole number.")
    raise ValueError(f"{name!r} is {cell!r}; it must lie from {variable.low} to {variable.high}.")
