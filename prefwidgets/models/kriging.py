"""Ordinary kriging: a prediction, its standard error, and the expected improvement."""

from typing import Literal, overload

import numpy as np
import scipy
from numpy.typing import ArrayLike

from prefwidgets.core.arrays import Floats
from prefwidgets.models.rbf import weights_and_mean
from prefwidgets.models.regressor import Regressor
from prefwidgets.models.widths import Widths, cholesky


class Kriging(Regressor):
    """Ordinary kriging: a Gaussian process with a constant mean. It passes through every sample.

    Parameters
    ----------
    theta : float or array of shape (columns,), optional
        θ in the correlation exp(−Σ θ_k (x_k − x'_k)²). By default, the most likely values.

    Attributes
    ----------
    theta_ : ndarray of shape (columns,)
        The θ that `fit` used.
    variance_ : float
        The process variance, σ².

    Examples
    --------
    >>> import prefwidgets as pw
    >>> model = pw.models.Kriging().fit([[0], [1], [2], [3]], [1, 2, 5, 10])
    >>> model.predict([[2]]).round(2).tolist()
    [5.0]
    """

    nuggets = (1e-12, 1e-12)  # no noise: only enough to survive rounding

    def __init__(self, *, theta: ArrayLike | None = None) -> None:
        super().__init__(theta, "theta")
        self.theta = theta

    @property
    def theta_(self) -> Floats:
        """θ for each column."""
        return self.gamma_

    def _solve(
        self, kernel: Floats, y: Floats, unit: float, widths: Widths
    ) -> tuple[Floats, float]:
        self._nugget = widths.nugget
        self._factor = cholesky(kernel, widths.nugget)
        self._ones = scipy.linalg.solve_triangular(self._factor, np.ones_like(y), lower=True)
        weights, mean = weights_and_mean(self._factor, y)  # equations 5 and 6
        residual = scipy.linalg.solve_triangular(self._factor, y - mean, lower=True)
        self.variance_ = float(residual @ residual) / len(y) * unit**2  # equation 7
        return weights, mean

    @overload
    def predict(self, X: ArrayLike, *, return_std: Literal[False] = False) -> Floats: ...
    @overload
    def predict(self, X: ArrayLike, *, return_std: Literal[True]) -> tuple[Floats, Floats]: ...
    def predict(self, X: ArrayLike, *, return_std: bool = False) -> Floats | tuple[Floats, Floats]:
        """The prediction ŷ at each row, and if asked its standard error s.

        Parameters
        ----------
        X : array of shape (points, columns)
        return_std : bool, default False
            Return the standard errors too.

        Returns
        -------
        mean : ndarray of shape (points,)
        std : ndarray of shape (points,)
            Only with `return_std`. It is 0 at a sample.

        Examples
        --------
        >>> import prefwidgets as pw
        >>> model = pw.models.Kriging(theta=1).fit([[0], [1]], [0, 2])
        >>> mean, std = model.predict([[0.5], [1]], return_std=True)
        >>> mean.round(2).tolist(), std.round(2).tolist()
        ([1.0, 2.0], [0.45, 0.0])
        """
        correlations = self._kernel(X)
        correlations[correlations == 1] += self._nugget  # a sample correlates with its own nugget
        mean = correlations @ self.weights_ + self.intercept_
        if not return_std:
            return mean
        r = scipy.linalg.solve_triangular(
            self._factor, correlations.T, lower=True, check_finite=False
        )
        from_mean = (1 - self._ones @ r) ** 2 / (self._ones @ self._ones)
        share = 1 - np.sum(r**2, axis=0) + from_mean  # equation 8
        return mean, np.sqrt(self.variance_ * np.maximum(share, 0.0))

    def expected_improvement(self, X: ArrayLike, *, best: float | None = None) -> Floats:
        """E[max(best − Y, 0)]: by how much a new sample is expected to fall below the best.

        Parameters
        ----------
        X : array of shape (points, columns)
        best : float, optional
            The value to improve on. By default the lowest sample.

        Returns
        -------
        ndarray of shape (points,)

        Examples
        --------
        >>> import prefwidgets as pw
        >>> model = pw.models.Kriging(theta=1).fit([[0], [1]], [0, 2])
        >>> model.expected_improvement([[1]], best=5).round(2).tolist()
        [3.0]
        """
        mean, error = self.predict(X, return_std=True)
        if best is None:
            best = float(self.predict(self.centres_).min())
        return np.exp(log_expected_improvement(mean, error, best))


def log_expected_improvement(mean: Floats, error: Floats, best: float) -> Floats:
    """The logarithm of equation 9, which still orders designs where the value rounds to zero."""
    gain = best - mean
    with np.errstate(all="ignore"):
        z = gain / error
        near = np.log(z * scipy.special.ndtr(z) + np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi))
        # Far below the mean, the density is taken out as a factor before it can underflow.
        rest = np.where(
            z < -1e4, z**-2.0, 1 + z * np.sqrt(np.pi / 2) * scipy.special.erfcx(-z / np.sqrt(2))
        )
        far = np.log(rest) - z**2 / 2 - np.log(2 * np.pi) / 2
        certain = np.log(np.maximum(gain, 0.0))
        return np.where(error > 0, np.log(error) + np.where(z > -3, near, far), certain)


def log_chance_between(
    mean: Floats, error: Floats, low: Floats | float, high: Floats | float
) -> Floats:
    """log P(low ≤ Y ≤ high) for a normal Y. It stays exact far out in either tail."""
    error = np.maximum(error, 1e-150)
    with np.errstate(all="ignore"):
        below, above = (low - mean) / error, (high - mean) / error
        # By symmetry, the interval is taken on the side where the distribution function is small.
        mirrored = below > -above
        near = scipy.special.log_ndtr(np.where(mirrored, -below, above).clip(min=-1e150))
        far = scipy.special.log_ndtr(np.where(mirrored, -above, below))
        return np.asarray(near + np.log(np.maximum(-np.expm1(far - near), 1e-300)))
