"""Value functions of the textbook kinds, with random weights, for a problem with a known front."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from prefwidgets.core.arrays import Floats
from prefwidgets.core.problem import Problem


def _cobb_douglas(merits: Floats, weights: Floats) -> Floats:
    # In logarithms, and falling on in a straight line where a design lies behind the worst.
    return np.asarray((np.log(np.maximum(merits, 0) + 0.1) + 10 * np.minimum(merits, 0)) @ weights)


#: Each takes merits, which run from 0 to 1 over the front, and weights that sum to 1.
KINDS: dict[str, Callable[[Floats, Floats], Floats]] = {
    "linear": lambda merits, weights: merits @ weights,
    "Chebyshev": lambda merits, weights: -((1 - merits) * weights).max(axis=1),
    "Cobb-Douglas": _cobb_douglas,
    "saturating": lambda merits, weights: -np.exp(np.minimum(-4 * merits, 50)) @ weights,
    "distance": lambda merits, weights: -np.linalg.norm((1 - merits) * weights, axis=1),
}


@dataclass(frozen=True, eq=False)
class RandomValue:
    """A monotone value of one of the KINDS. `front` holds the objectives of the true front."""

    kind: str
    weights: Floats
    front: pd.DataFrame
    signs: Floats

    @staticmethod
    def of(problem: Problem, kind: str, seed: int) -> "RandomValue":
        """For a table, or a test problem whose front is known."""
        if problem.catalogue is not None:
            front = problem.table(problem.catalogue)
        elif problem.truth is not None and problem.truth.front is not None:
            front = problem.truth.front()
        else:
            raise ValueError(f"The front of {problem.name!r} is not known.")
        weights = np.random.default_rng([seed, 7]).dirichlet(np.full(len(problem.objectives), 2.0))
        return RandomValue(kind, weights, front[list(problem.objectives)], problem.signs)

    def __call__(self, designs: pd.DataFrame) -> Floats:
        known = self.front.to_numpy(dtype=float) * self.signs
        F = designs[self.front.columns].to_numpy(dtype=float) * self.signs
        return KINDS[self.kind]((known.max(axis=0) - F) / np.ptp(known, axis=0), self.weights)

    def regret(self, design: pd.Series) -> float:
        """The value that `design` lacks: 0 at the front's best, and 1 at its median."""
        values, own = self(self.front), self(design.to_frame().T)[0]
        return max(float((values.max() - own) / (values.max() - np.median(values))), 0.0)

    def place(self, design: pd.Series) -> int:
        """Where `design` ranks among the rows of `front`; 1 is the best."""
        return int((self(self.front) > self(design.to_frame().T)[0] + 1e-12).sum()) + 1
