"""A radial basis function model: least squares with a Gaussian on every sample."""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from prefwidgets.core.arrays import Floats
from prefwidgets.models.inputs import optional_amount
from prefwidgets.models.regressor import Regressor
from prefwidgets.models.widths import Widths, cholesky


class RBF(Regressor):
    """Passes through smooth data, and smooths over what its kernel cannot follow.

    `gamma` is γ in exp(−γ·distance²), one number or one for each column. `ridge` is added to the
    kernel matrix's diagonal; 0 interpolates. Both are chosen from the data unless given.

    >>> X = np.linspace(0, 3, 8).reshape(-1, 1)
    >>> RBF().fit(X, np.sin(X[:, 0])).predict([[1.0]]).round(3)
    array([0.841])
    """

    def __init__(self, *, gamma: ArrayLike | None = None, ridge: float | None = None) -> None:
        super().__init__(gamma)
        self.ridge = optional_amount("ridge", ridge, may_be_zero=True)

    def _solve(
        self, kernel: Floats, y: Floats, unit: float, widths: Widths
    ) -> tuple[Floats, float]:
        ridge = widths.nugget if self.ridge is None else self.ridge
        return weights_and_mean(cholesky(kernel, ridge), y)


def weights_and_mean(factor: Floats, y: Floats) -> tuple[Floats, float]:
    """Solve K·c + b = y with Σc = 0, given the lower Cholesky factor of K."""
    sides = np.column_stack([np.ones_like(y), y])
    for_ones, for_y = scipy.linalg.cho_solve((factor, True), sides).T
    mean = float(for_y.sum() / for_ones.sum())
    return for_y - mean * for_ones, mean
