"""PI-NSGA-II: the value function, the region that it makes dominated, and the stopping test."""

import numpy as np

from prefwidgets.core.arrays import Floats
from prefwidgets.core.questions import Answered
from prefwidgets.drawing.plot import Contour, Line, Mark, Points
from prefwidgets.methods.pi_nsga2_words import verdict
from prefwidgets.methods.preference_order import broken_pairs
from prefwidgets.methods.value_domination import FittedRanking
from prefwidgets.models.value_function import ProductValue
from prefwidgets.widgets.plots import symbols
from prefwidgets.widgets.plots.design_slice import Grid, Window
from prefwidgets.widgets.plots.population import PopulationView
from prefwidgets.widgets.plots.trade_offs import window_around

BELOW_SECOND: symbols.Style = {
    "label": "worth less than second",
    "colour": "orange",
    "width": 2.5,
    "fill": 0.2,
}
SECOND: symbols.Style = symbols.BEST | {"label": "second", "colour": "ink", "hollow": True}


class View(PopulationView):
    """The population closes in on one point, so the axes follow it."""

    title = "The search and your value function"
    zoomed = True

    def value(self) -> ProductValue | None:
        fitted = self._fitted()
        return None if fitted is None else fitted.value

    def best(self) -> Floats | None:
        best: Floats | None = self.moment.latest("best")
        return best

    def window(self) -> Window:
        if self._fitted() is None:
            return super().window()
        # The contour means little without the point that it passes through.
        held = [self._second(), self._path(), *([self._ranked().designs.F] * self._is_fresh())]
        low, high = super().window()
        near, far = window_around(*held, low + 0.07 * (high - low), high - 0.07 * (high - low))
        return near, far

    def beliefs(self, grid: Grid, values: Floats | None) -> list[Mark]:
        marks: list[Mark] = []
        fitted, xy = self._fitted(), self.space.xy
        if fitted is None or values is None:
            return marks
        F = self._ranked().designs.F
        if fitted.threshold is not None:
            marks.append(Contour(grid.x, grid.y, fitted.threshold - values, **BELOW_SECOND))
        for pair in broken_pairs(self._ranked(), fitted.value)[:1]:
            ends = xy(F[pair[::-1]])
            marks.append(Line(*ends, "broken pair, to your choice", "red", "dashed", arrow=True))
        if len(path := self._path()) > 1:
            marks.append(Line(*xy(path), "local search", "green", width=2.5, arrow=True))
        return [*marks, Points(*xy(self._second()), **SECOND)]

    def caption(self) -> str:
        fitted = self._fitted()
        if fitted is None:
            return ""
        return f"After ranking {self._answers_fitted()}: {verdict(fitted, self._ranked())}"

    def _fitted(self) -> FittedRanking | None:
        fitted: FittedRanking | None = self.moment.latest("fitted")
        return fitted

    def _answers_fitted(self) -> int:
        return next(f.questions for f in reversed(self.moment.frames) if "fitted" in f.data)

    def _ranked(self) -> Answered:
        """The answer that the value function on screen was fitted to."""
        return self.moment.answers[self._answers_fitted() - 1]

    def _is_fresh(self) -> bool:
        """Whether the whole ranking still matters: it has just been fitted, or was broken."""
        fitted = self._fitted()
        return "fitted" in self.moment.data or (fitted is not None and fitted.threshold is None)

    def _second(self) -> Floats:
        fitted = self._fitted()
        return self._ranked().designs.F[[] if fitted is None else [fitted.second]]

    def _path(self) -> Floats:
        """The corners of the local search's path, until the next ranking is fitted."""
        for frame in reversed(self.moment.frames):
            if "path" in frame.data:
                path: Floats = frame.data["path"]
                return path[np.append(True, np.diff(path, axis=0).any(axis=1))]
            if "fitted" in frame.data:
                break
        return np.empty((0, len(self.problem.objectives)))
