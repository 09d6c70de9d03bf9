"""The satisficing trade-off: how well a design meets a wish."""

from dataclasses import dataclass

import numpy as np

from prefwidgets.core.arrays import Floats
from prefwidgets.core.records import Record

#: The paper's α, which breaks ties between designs that are equal in their worst objective.
ALPHA = 1e-6
#: The least distance from ideal to aspiration that enters a weight, as a share of the spread.
LEAST_GAP = 1e-3


@dataclass(frozen=True, eq=False)
class Wish(Record):
    """An aspiration, the ideal point, and each objective's spread on the front. Lower is better."""

    aspiration: Floats
    ideal: Floats
    spread: Floats

    @property
    def direction(self) -> Floats:
        """The ray's direction, 1/w. It stays positive when the wish is for the ideal or better."""
        return np.maximum(self._levels - self.ideal, LEAST_GAP * self.spread)

    def shortfall(self, F: Floats) -> Floats:
        """z = max w_i (f_i − aspiration_i) for each row: at most 0 where the wish is met."""
        return np.asarray(((F - self._levels) / self.direction).max(axis=1))

    def achievement(self, F: Floats) -> Floats:
        """The objective of problem AP for each row; the compromise has the least."""
        return np.asarray(
            self.shortfall(F) + ALPHA * ((F - self.ideal) / self.direction).sum(axis=1)
        )

    def compromise(self, F: Floats) -> int:
        """The row that meets the wish best."""
        return int(np.argmin(self.achievement(F)))

    @property
    def _levels(self) -> Floats:
        """The aspiration, brought near enough that rounding does not make all designs equal."""
        return np.clip(
            self.aspiration, *(self.ideal + side * 1e6 * self.spread for side in (-1, 1))
        )
