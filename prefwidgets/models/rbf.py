"""A radial basis function model: least squares with a Gaussian on every sample."""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from prefwidgets.core.arrays import Floats
from prefwidgets.models.inputs import optional_amount
from prefwidgets.models.regressor import Regressor
from prefwidgets.models.widths import Widths, cholesky


class RBF(Regressor):
    """A radial basis function model: least squares, with a Gaussian on every sample.

    It passes through smooth data, and smooths over what its kernel cannot follow.

    Parameters
    ----------
    gamma : float or array of shape (columns,), optional
        γ in exp(−γ·distance²). By default it is chosen from the data.
    ridge : float, optional
        Added to the kernel matrix's diagonal; 0 interpolates. By default chosen from the data.

    Examples
    --------
    >>> import prefwidgets as pw
    >>> import numpy as np
    >>> X = np.linspace(0, 3, 8).reshape(-1, 1)
    >>> pw.models.RBF().fit(X, np.sin(X[:, 0])).predict([[1.0]]).round(2).tolist()
    [0.84]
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
