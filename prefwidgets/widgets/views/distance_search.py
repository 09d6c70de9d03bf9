"""Distance-based search: the model's optimum, the square around it, and the two new samples."""

from collections.abc import Sequence

import numpy as np

from prefwidgets.core.arrays import Floats
from prefwidgets.drawing.plot import Mark, Plot, Points, Text
from prefwidgets.widgets.plots import symbols
from prefwidgets.widgets.plots.marks import rectangle
from prefwidgets.widgets.views import sequential

SQUARE: symbols.Style = symbols.REGION | {"label": "the square"}
ESTIMATE: symbols.Style = symbols.PREDICTED | {"label": "estimated optimum", "size": 7}


class View(sequential.View):
    """The prediction, with each chosen design named for its part."""

    def plots(self) -> Sequence[Plot]:
        optimum = self.moment.latest("optimum")
        if optimum is None or not len(optimum):
            return super().plots()
        half = self.moment.latest("side") / 2
        x, y = self.slice.xy(np.clip(np.vstack([optimum - half, optimum + half]), 0, 1))
        if self.is_curve:
            y = np.quantile(self.predicted(self.grid().points), [0, 1])
        square = rectangle(x, y, **SQUARE)
        marks: list[Mark] = [Points(*self._places(optimum), source=optimum, **ESTIMATE)]
        for name, across, up in zip(("local", "sparse"), *self._places(self.chosen), strict=False):
            marks.append(Text(across, up, name, beside=True))
        return [self.prediction([square], marks)]

    def _places(self, X: Floats) -> tuple[Floats, Floats]:
        x, y = self.slice.xy(X)
        return x, self.predicted(X) if self.is_curve else y
