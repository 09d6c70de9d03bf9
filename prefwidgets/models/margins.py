"""The ranking SVM's quadratic programme: minimise ‖w‖²/2 + C Σ max(0, 1 − w·δ) over pairs δ."""

import numpy as np

from prefwidgets.core.arrays import Floats

_MOST_STEPS = 100
_TOLERANCE = 1e-8


def widest_margin(differences: Floats, C: float) -> Floats:
    """The best w, for a row of feature differences (better minus worse) for each pair.

    This is Mehrotra's interior-point method. It takes a few dozen steps whatever the data, where
    scikit-learn's solvers can take millions once C is large and answers contradict each other.
    """
    count, size = differences.shape
    w = np.zeros(size)
    # Each pair's two multipliers, which sum to C, and their partners: its surplus and its slack ξ.
    # From generous slacks the steps stay long, even where the pairs are only just separable.
    duals, slacks = np.full((2, count), C / 2), np.full((2, count), 1000.0)
    for _ in range(_MOST_STEPS):
        gap = np.vdot(duals, slacks)
        if gap <= _TOLERANCE * (w @ w / 2 + C * slacks[1].sum()):
            break
        newton = _Newton(differences, w, duals, slacks)
        # See how far a step straight at the optimum would get, and aim as far short of it.
        _, d_duals, d_slacks, length = newton.towards(np.zeros((2, count)))
        left = np.vdot(duals + length * d_duals, slacks + length * d_slacks) / gap
        d_w, d_duals, d_slacks, length = newton.towards(
            left**3 * gap / duals.size - d_duals * d_slacks
        )
        w, duals, slacks = w + length * d_w, duals + length * d_duals, slacks + length * d_slacks
    return w


class _Newton:
    """The optimality conditions, made linear at one point and reduced to equations in w alone."""

    def __init__(self, differences: Floats, w: Floats, duals: Floats, slacks: Floats) -> None:
        self._differences, self._duals, self._slacks = differences, duals, slacks
        self._imbalance = w - duals[0] @ differences
        self._shortfall = 1 - differences @ w + slacks[0] - slacks[1]
        self._weights = 1 / (slacks / duals).sum(axis=0)
        weighted = differences * np.sqrt(self._weights)[:, None]
        self._matrix = weighted.T @ weighted
        # Among huge entries the 1 is rounded away, and equal columns would then be singular.
        np.fill_diagonal(self._matrix, 1 + (1 + 1e-14) * self._matrix.diagonal())

    def towards(self, products: Floats) -> tuple[Floats, Floats, Floats, float]:
        """The step at whose end duals × slacks = `products`, and how much of it stays positive."""
        duals, slacks = self._duals, self._slacks
        wanted = products / duals - slacks
        pull = self._weights * (self._shortfall + wanted[0] - wanted[1])
        d_w = np.linalg.solve(self._matrix, pull @ self._differences - self._imbalance)
        d_duals = (pull - self._weights * (self._differences @ d_w)) * np.array([[1.0], [-1.0]])
        d_slacks = wanted - slacks / duals * d_duals
        steepest = -min((d_duals / duals).min(), (d_slacks / slacks).min())
        return d_w, d_duals, d_slacks, 0.995 / max(steepest, 0.995)


def widest_margin_by_libsvm(gram: Floats, C: float) -> Floats:
    """Each pair's multiplier, from the pairs' inner products. Quicker with very many features.

    SVC always fits a bias. One more sample, at the origin and of the other class, pins the bias
    at −1, which leaves our problem with margins twice as wide.
    """
    from sklearn.svm import SVC

    count = len(gram)
    machine = SVC(C=2 * C, kernel="precomputed").fit(
        np.pad(gram, (0, 1)), np.append(np.ones(count), -1), np.append(np.ones(count), 2 * count)
    )
    multipliers = np.zeros(count + 1)
    multipliers[machine.support_] = machine.dual_coef_[0] / 2
    return multipliers[:-1]
