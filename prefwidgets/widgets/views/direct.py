"""DIRECT: the boxes that the space has been cut into."""

import numpy as np

from prefwidgets.core.arrays import Floats
from prefwidgets.drawing.plot import Line, Mark
from prefwidgets.widgets.plots import symbols
from prefwidgets.widgets.views import liking

BOXES: symbols.Style = symbols.BOUNDARY | {"label": "boxes", "width": 1, "opacity": 0.6}
ACTIVE: symbols.Style = symbols.REGION | {"label": "active box"}


class View(liking.View):
    """The boxes that the slice passes through, and the active one wherever it lies."""

    title = "The boxes"

    def beliefs(self) -> list[Mark]:
        centres, sides = self.moment.latest("centres"), self.moment.latest("sides")
        if centres is None:
            return []
        favourite, active = self.favourite(), self.moment.latest("active")
        depth = np.abs(centres - (favourite.X[0] if len(favourite) else 0.5))
        depth[:, self.slice.columns] = 0
        cut = (depth <= sides / 2).all(axis=1)
        low, high = centres - sides / 2, centres + sides / 2
        # While the thirds of the active box are being judged, it is still one region.
        x, y = self._outlines(low[active].min(axis=0), high[active].max(axis=0))
        return [
            Line(x[:-1], y[:-1], **ACTIVE),
            Line(*self._outlines(low[cut], high[cut]), **BOXES),
        ]

    def _outlines(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """One polyline round all these boxes, broken after each."""
        (left, bottom), (right, top) = self.slice.xy(low), self.slice.xy(high)
        if self.problem.space.size == 1:
            bottom, top = bottom - 0.5, top + 0.5
        gap = np.full(len(left), np.nan)
        x = np.column_stack([left, right, right, left, left, gap])
        y = np.column_stack([bottom, bottom, top, top, bottom, gap])
        return x.ravel(), y.ravel()
