"""The objective space: a chosen pair of objectives, and parallel axes for all of them."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from prefwidgets.core.arrays import Floats
from prefwidgets.core.designs import Designs
from prefwidgets.core.problem import Problem, true_front
from prefwidgets.core.text import number, shortened
from prefwidgets.drawing.plot import Axis, Contour, Line, Mark, Pins, Plot, Points, Text
from prefwidgets.widgets.moment import Moment
from prefwidgets.widgets.picture import Control, Toggle
from prefwidgets.widgets.plots import symbols
from prefwidgets.widgets.plots.axis_pair import AxisPair
from prefwidgets.widgets.plots.windows import Grid, Window, grid_through

_MOST_LINES = 80


class TradeOffs:
    """Takes objectives as methods hold them (`F`), and draws them in the user's units.

    A window is a box of `F`, as `window_around` makes. With one objective, both axes show it.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._names = list(problem.objectives)
        self._pair = AxisPair(self._names)
        self._truth = Toggle("True front and preference")

    def controls(self) -> list[Control]:
        """The choice of axes and, on a test problem, its truth."""
        truth = self.problem.truth
        known = truth is not None and (truth.front is not None or self._optimum is not None)
        return [*self._pair.controls(), *([self._truth] if known else [])]

    @property
    def columns(self) -> tuple[int, int]:
        """The objectives on the x and y axes."""
        return self._pair.columns

    def xy(self, F: Floats) -> tuple[Floats, Floats]:
        """Where rows of `F` are drawn."""
        across, up = (np.atleast_2d(F) * self.problem.signs)[:, self.columns].T
        return across, up

    def grid(self, anchor: Floats, window: Window, size: int = 48) -> Grid:
        """Rows of `F` that cover the plot, with the other objectives held at `anchor`."""
        x, y = (np.linspace(ends.min(), ends.max(), size) for ends in self.xy(np.array(window)))
        signs = self.problem.signs
        return Grid(x, y, grid_through(anchor * signs, self.columns, x, y) * signs)

    def plot(
        self, title: str, moment: Moment, marks: Sequence[Mark], window: Window, caption: str = ""
    ) -> Plot:
        """`marks`, over a catalogue's rows or the truth, and under the open candidates' pins."""
        rows, ask = self.problem.catalogue, moment.ask
        everything = [
            *([] if rows is None else [Points(*self.xy(rows.F), **symbols.CATALOGUE)]),
            *self._true_marks(moment, window),
            *marks,
            *([Pins(*self.xy(ask.designs.F))] if ask and ask.kind != "aspiration" else []),
        ]
        x, y = (
            Axis(self.problem.objective_label(self._names[column]), (ends.min(), ends.max()))
            for column, ends in zip(self.columns, self.xy(np.array(window)), strict=True)
        )
        return Plot(title, x, y, everything, caption)

    def heights(self, F: Floats, window: Window) -> Floats:
        """Where rows of `F` cross the parallel axes, which stand at x = 0, 1, …. Up is better."""
        low, high = window
        return np.asarray((high - np.atleast_2d(F)) / (high - low))

    def from_height(self, column: int, height: float, window: Window) -> float:
        """The user's value at a height on one parallel axis."""
        low, high = window
        return float((high - height * (high - low))[column] * self.problem.signs[column])

    def strands(self, F: Floats, window: Window, **style: Any) -> Line:
        """Rows of `F` as lines across the parallel axes."""
        heights = self.heights(F, window)
        heights = heights[:: max(1, len(heights) // _MOST_LINES)]
        y = np.column_stack([heights, np.full(len(heights), np.nan)])
        x = np.tile(np.append(np.arange(len(self._names)), np.nan), len(heights))
        return Line(x, y.ravel(), **style)

    def parallel(
        self, moment: Moment, marks: Sequence[Mark], window: Window, F: Floats
    ) -> list[Plot]:
        """With three or more objectives, a plot of `marks` and the candidates; otherwise none.

        An axis stops at 0 if the rows of `F` lie to one side of it: a mass is never negative.
        """
        count, ask = len(self._names), moment.ask
        if count < 3:
            return []
        ends = _up_to_zero(window, F)
        tips = self.heights(ends, window)
        frame: list[Mark] = [
            _uprights(range(count), tips, colour="grey", width=1),
            _uprights(self.columns, tips, label="the plotted pair", colour="ink", width=3),
        ]
        for (side, place), end in np.ndenumerate(ends * self.problem.signs + 0.0):
            height = float(tips[side, place]) + (0.1, -0.1)[side]
            frame.append(Text(place, height, number(end, 3 if count < 8 else 2)))
        if ask is not None and ask.kind != "aspiration":
            marks = [*marks, *self._candidates(ask.designs, window)]
        names = [self.problem.axis_label(name) if count < 5 else name for name in self._names]
        ticks: dict[float, str] = {
            place: shortened(name, 64 // count) for place, name in enumerate(names)
        }
        x, y = (
            Axis("", (-0.3, count - 0.7), ticks=ticks),
            Axis("", (-0.15, 1.15), ticks={0: "worse", 1: "better"}),
        )
        return [Plot("All objectives", x, y, [*frame, *marks])]

    def _candidates(self, designs: Designs, window: Window) -> list[Mark]:
        # Each pin sits on its own line, staggered so that none hides another.
        places = np.arange(len(self._names))
        across = (np.arange(len(designs)) + 0.5) / len(designs) * places[-1]
        heights = self.heights(designs.F, window)
        up = [np.interp(x, places, row) for x, row in zip(across, heights, strict=True)]
        return [
            self.strands(designs.F, window, label="candidates", colour="orange"),
            Pins(across, up),
        ]

    @property
    def shown_front(self) -> Floats:
        """The true front as rows of `F` if the user has switched it on, or else no rows."""
        return self._true_front if self._truth.value else np.empty((0, len(self._names)))

    @cached_property
    def _true_front(self) -> Floats:
        return true_front(self.problem)

    @cached_property
    def _optimum(self) -> Floats | None:
        """The most preferred point as a row of `F`. A preference for variables has none."""
        truth = self.problem.truth
        if truth is None or truth.optimum is None or not set(self._names) <= set(truth.optimum):
            return None
        return np.asarray(self.problem.signs * [truth.optimum[name] for name in self._names])

    def _true_marks(self, moment: Moment, window: Window) -> list[Mark]:
        truth = self.problem.truth
        if truth is None or not self._truth.value:
            return []
        marks: list[Mark] = [Points(*self.xy(self._true_front), **symbols.TRUE_FRONT)]
        if self._optimum is None:
            return marks
        if truth.value is not None:
            anchor = moment.favourite.F[0] if len(moment.favourite) else np.mean(window, axis=0)
            grid = self.grid(anchor, window)
            values = truth.value(
                pd.DataFrame(grid.points * self.problem.signs, columns=self._names)
            )
            marks.append(Contour(grid.x, grid.y, np.asarray(values), 7, **symbols.TRUTH))
        return [*marks, Points(*self.xy(self._optimum), **symbols.OPTIMUM)]


def _up_to_zero(window: Window, F: Floats) -> Floats:
    """The window's two corners, as rows, without what lies across 0 from all of `F`."""
    (low, high), below, above = window, (F < 0).any(axis=0), (F > 0).any(axis=0)
    crosses = (low < 0) & (high > 0)
    return np.where([crosses & above & ~below, crosses & below & ~above], 0.0, [low, high])


def _uprights(places: Sequence[int], tips: Floats, **style: Any) -> Line:
    y = np.vstack([tips[:, list(places)], np.full(len(places), np.nan)])
    return Line(np.repeat(places, 3), y.T.ravel(), **style)
