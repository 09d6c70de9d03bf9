"""A value function with one gentle curve for each column, for ranking a whole table."""

import numpy as np
import scipy

from prefwidgets.core.arrays import Floats

#: How hard the weights are pulled towards equal ones. Answers soon outweigh it.
PULL = 1e-3


def additive_scores(X: Floats, directions: list[str], better: Floats, worse: Floats) -> Floats:
    """V at each row of `X`, learned from pairs of points in which `better` ≻ `worse`.

    V follows each "min" or "max" direction, so a row never scores below one that it dominates.
    Along a "parameter" it may rise, fall or peak. All points lie in the unit cube.
    """
    gains = _curves(better, directions) - _curves(worse, directions)

    def loss(weights: Floats) -> tuple[float, Floats]:
        margins, drift = gains @ weights, weights - 1
        size = np.logaddexp(0, -margins).sum() + PULL * drift @ drift
        return float(size), 2 * PULL * drift - scipy.special.expit(-margins) @ gains

    equal = np.ones(gains.shape[1])
    fit = scipy.optimize.minimize(
        loss, equal, jac=True, method="L-BFGS-B", bounds=[(1e-3, None)] * len(equal)
    )
    return np.asarray(_curves(X, directions) @ fit.x)


def _curves(X: Floats, directions: list[str]) -> Floats:
    """Two rising curves of each column's merit. Their positive sums are all rising parabolas."""
    merit = np.hstack(
        [X[:, [way != "min" for way in directions]], 1 - X[:, [way != "max" for way in directions]]]
    )
    return np.hstack([merit**2, merit * (2 - merit)])
