"""The Gaussian kernel of the regressors, and the choice of its widths from the data.

Each column gets its own width, since a simulation's output often changes fast along one variable
and hardly at all along another. The widths are those under which the data are most likely, seen
as a Gaussian process with a constant mean.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import lapack
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from prefwidgets.core.arrays import Floats

#: Bounds on γ for a column that spans 0 to 1: from nearly straight to ripples of 1% of the span.
GAMMA_RANGE = (1e-3, 1e4)
#: Widths settle long before the samples run out, and the likelihood costs their cube.
MOST_SAMPLES = 200
#: The standard deviation of a weak prior on log γ, which keeps a handful of samples from
#: declaring a variable irrelevant.
PRIOR_SPREAD = 2.5
#: Offsets of log γ from the prior's centre; the best of them starts the climb.
SCAN = (-3.0, -1.5, 0.0, 1.5, 3.0, 4.5)


class Widths(NamedTuple):
    """What the data say of the kernel."""

    gamma: Floats  #: γ for each column, in that column's units
    nugget: float  #: the share of the process variance that the kernel cannot follow
    noise: float  #: the same as a standard deviation, in the units of y
    misfit: float  #: minus the log likelihood a sample; comparable between transforms of y


def gaussian_kernel(A: Floats, B: Floats, gamma: Floats) -> Floats:
    """exp(−Σ γ_k (a_k − b_k)²), with a row for each of `A` and a column for each of `B`."""
    root = np.sqrt(gamma)
    return np.asarray(np.exp(-cdist(A * root, B * root, "sqeuclidean")))


def choose_widths(X: Floats, y: Floats, nuggets: tuple[float, float]) -> Widths:
    """The most likely γ for each column, and the most likely nugget from the range `nuggets`."""
    span = np.ptp(X, axis=0)
    span = np.where(span > 0, span, 1.0)
    rows = np.linspace(0, len(X) - 1, min(len(X), MOST_SAMPLES)).astype(int)
    X, y = (X[rows] - X.mean(axis=0)) / span, y[rows]
    columns = X.shape[1]
    usual = np.log(4 / columns)
    if np.ptp(y) == 0:
        return Widths(np.exp(usual) / span**2, nuggets[0], 0.0, 0.0)
    standard = (y - y.mean()) / y.std()

    def cost(logs: Floats) -> tuple[float, Floats]:
        misfit, slope, _ = _misfit(X, standard, logs)
        offset = np.append(logs[:-1] - usual, 0.0) / PRIOR_SPREAD
        return misfit + float(offset @ offset) / 2, slope + offset / PRIOR_SPREAD

    def climb(nugget: float) -> Any:
        starts = [np.append(np.full(columns, usual + step), np.log(nugget)) for step in SCAN]
        return minimize(
            cost,
            min(starts, key=lambda start: cost(start)[0]),
            jac=True,
            method="L-BFGS-B",
            bounds=np.log([*[GAMMA_RANGE] * columns, nuggets]),
            options={"maxfun": 40, "ftol": 1e-4},
        )

    # "Ripples" and "noise" are often both peaks of the likelihood, so each gets a climb.
    peaks = [climb(nugget) for nugget in np.unique(np.clip([1e-8, 1e-2], *nuggets))]
    logs = min(peaks, key=lambda peak: peak.fun).x
    misfit, _, variance = _misfit(X, standard, logs)
    nugget = float(np.exp(logs[-1]))
    return Widths(
        gamma=np.exp(logs[:-1]) / span**2,
        nugget=nugget,
        noise=float(np.sqrt(nugget * variance) * y.std()),
        misfit=misfit / len(y) + float(np.log(y.std())),
    )


def cholesky(kernel: Floats, nugget: float) -> Floats:
    """The lower factor of `kernel` + nugget·I. The nugget grows if rounding requires it."""
    while True:
        factor, failed = lapack.dpotrf(kernel + nugget * np.eye(len(kernel)), lower=True)
        if not failed:
            return np.asarray(factor)
        nugget = max(10 * nugget, 1e-14)


def _misfit(X: Floats, y: Floats, logs: Floats) -> tuple[float, Floats, float]:
    """Minus the concentrated log likelihood at log (γ, nugget), its gradient, and σ²."""
    gamma, nugget = np.exp(logs[:-1]), np.exp(logs[-1])
    kernel = gaussian_kernel(X, X, gamma)
    factor = cholesky(kernel, nugget)
    root_inverse = lapack.dtrtri(factor, lower=True)[0]
    ones, values = root_inverse.sum(axis=1), root_inverse @ y
    residual = values - ones * (ones @ values) / (ones @ ones)
    variance = float(residual @ residual) / len(y)
    misfit = len(y) * np.log(variance) / 2 + np.log(factor.diagonal()).sum()

    weights = root_inverse.T @ residual
    by_entry = (root_inverse.T @ root_inverse - np.outer(weights, weights) / variance) / 2
    pull = by_entry * kernel
    # Σ_ij pull_ij (x_ik − x_jk)², without an array of every pair in every column.
    spread = 2 * (pull.sum(axis=1) @ X**2 - np.sum(X * (pull @ X), axis=0))
    return float(misfit), np.append(-gamma * spread, nugget * by_entry.trace()), variance
