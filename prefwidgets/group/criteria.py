"""The axes on which a group's designs are compared: the objectives, or else the variables."""

import math

import numpy as np
import pandas as pd

from prefwidgets.core.arrays import Floats
from prefwidgets.core.criteria import UNKNOWN, Criterion, Encoding
from prefwidgets.core.problem import Problem
from prefwidgets.core.text import number, with_unit
from prefwidgets.core.variables import Choices
from prefwidgets.drawing.plot import Axis
from prefwidgets.tables.catalogue import Catalogue


class Criteria:
    """A place on an axis is the design's own value, whatever target or direction a person has."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.names = list(problem.objectives or problem.variables)
        if isinstance(problem, Catalogue):
            axes = list(problem.whole_axes().values())
        else:
            axes = [self._axis_of_function(name) for name in self.names]
        self._encodings = [encoding for encoding, _, _ in axes]
        self.is_category = [encoding.kind == "category" for encoding in self._encodings]
        self.axes = [
            Axis(
                with_unit(name, encoding.unit),
                ticks=dict(Criterion(direction="taste", encoding=encoding).ticks(*ends)) or None,
            )
            for name, (encoding, *ends) in zip(self.names, axes, strict=True)
        ]

    def places(self, table: pd.DataFrame) -> Floats:
        """A row for each design of a table, and a column for each criterion; NaN if unknown."""
        problem = self._problem
        if not problem.objectives:
            return problem.space.values_of(table, anywhere=True)
        pairs = zip(self.names, self._encodings, strict=True)
        return np.column_stack([encoding.places(table[name]) for name, encoding in pairs])

    def text(self, column: int, place: float) -> str:
        """A place in the user's words."""
        encoding = self._encodings[column]
        if not math.isfinite(place):
            return UNKNOWN
        if encoding.kind == "number" and self._problem.catalogue is None:
            return f"{number(place, 3)} {encoding.unit}".strip()
        return encoding.text(place)

    def _axis_of_function(self, name: str) -> tuple[Encoding, float, float]:
        problem = self._problem
        variable = None if problem.objectives else problem.variables[name]
        if not isinstance(variable, Choices):
            return Encoding(unit=problem.units.get(name, "")), 0, 0
        is_category = problem.space.is_category[self.names.index(name)]
        levels = tuple(map(str, variable.choices))
        return Encoding(kind="category" if is_category else "order", levels=levels), 0, len(levels)
