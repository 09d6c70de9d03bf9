"""ZoomSearch's map: the front before any answer, and the scale on which designs are compared."""

from dataclasses import dataclass

import numpy as np

from prefwidgets.core.arrays import Floats
from prefwidgets.core.designs import Designs
from prefwidgets.core.dominance import non_dominated
from prefwidgets.core.problem import Problem
from prefwidgets.core.records import Record
from prefwidgets.methods.zoom_climb import Values

#: A little of the plain sum keeps a scout from paying any price for a trifle in one objective.
BALANCE = 0.01


@dataclass(frozen=True, eq=False)
class Scale(Record):
    """Puts the front in the unit cube, with 1 the best. Without objectives, the variables."""

    worst: Floats
    span: Floats

    @staticmethod
    def of(front: Designs) -> "Scale":
        """The scale of some designs, of which none has failed."""
        span = np.ptp(front.F, axis=0)
        worst = front.F.max(axis=0)
        return Scale(worst, np.where(span > 1e-12 * np.abs(worst), span, np.abs(worst) + (worst == 0)))

    def points(self, problem: Problem, designs: Designs) -> Floats:
        """Where the value functions see these designs."""
        if not problem.objectives:
            return problem.space.features(designs.X)
        return self.merits(designs.F)

    def merits(self, F: Floats) -> Floats:
        """Rows of `F` on this scale. A failed design's are NaN."""
        return np.asarray(np.clip((self.worst - F) / self.span, -1e6, 1e6))


def scouts(objectives: int, count: int = 40) -> Values:
    """Chebyshev values with weights of all kinds, whose best designs spread over any front."""
    mixes = np.random.default_rng(0).dirichlet(np.ones(objectives), 20 * count)
    if objectives == 2:
        mixes = np.linspace([0, 1], [1, 0], count)
    from prefwidgets.models.svm_region import max_min
    corners = np.eye(objectives)
    mixes = np.vstack([corners, mixes[max_min(mixes, corners, count - objectives)]]) if objectives > 1 else corners
    weights = 1 / np.maximum(mixes, 1e-3)
    weights /= weights.max(axis=1, keepdims=True)

    def values(designs: Designs) -> Floats:
        F = np.where(designs.feasible[:, None], designs.F, np.nan)
        if not designs.feasible.any():
            return np.zeros((len(designs), len(weights)))
        lacks = 1 - Scale.of(designs[non_dominated(F)]).merits(F)
        worst = np.zeros((len(designs), len(weights)))
        for lack, weight in zip(lacks.T, weights.T, strict=True):
            worst = np.maximum(worst, np.outer(lack, weight))
        return np.asarray(-worst - BALANCE * lacks.mean(axis=1, keepdims=True))

    return values
