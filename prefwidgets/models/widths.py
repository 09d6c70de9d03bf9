"""The Gaussian kernel of the regressors, and the choice of its widths from the data.

Each column gets its own width, since a simulation's output often changes fast along one variable
and hardly at all along another. The widths are those under which the data are most likely, seen
as a Gaussian process with a constant mean.
"""

from typing import Any, NamedTuple

import numpy as np
import scipy

from prefwidgets.core.arrays import Floats
from prefwidgets.models.distances import distances_between
from prefwidgets.models.scaling import ranges

#: Bounds on γ for a column that spans 0 to 1: from nearly straight to ripples of 1% of the span.
GAMMA_RANGE = (1e-3, 1e4)
#: Widths settle long before the samples run out, and the likelihood costs their cube.
MOST_SAMPLES = 200
#: Fewer samples than this cannot tell noise from signal.
FEWEST_FOR_NOISE = 5
#: The standard deviation of a weak prior on each log γ.
PRIOR_SPREAD = 2.5
#: Free widths let a few samples declare a variable irrelevant by chance. So the logs of the widths
#: stay about this close together, unless freeing each gains this much log likelihood.
ALIKE, PRICE = 0.4, 2.0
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
    return np.asarray(np.exp(-distances_between(A * root, B * root, "sqeuclidean")))


def choose_widths(X: Floats, y: Floats, nuggets: tuple[float, float]) -> Widths:
    """The most likely γ for each column, and the most likely nugget from the range `nuggets`."""
    span = ranges(X)
    rows = np.linspace(0, len(X) - 1, min(len(X), MOST_SAMPLES)).astype(int)
    X, y = (X[rows] - X.mean(axis=0)) / span, y[rows]
    columns = X.shape[1]
    usual = np.log(4 / columns)
    if np.ptp(y) == 0:
        return Widths(np.exp(usual) / span**2, nuggets[0], 0.0, 0.0)
    standard = (y - y.mean()) / y.std()
    logs = _likeliest(X, standard, usual, nuggets, alike=False)
    if columns > 2:
        tied = _likeliest(X, standard, usual, nuggets, alike=True)
        gain = _misfit(X, standard, tied)[0] - _misfit(X, standard, logs)[0]
        logs = logs if gain > PRICE * (columns - 1) else tied
    misfit, _, variance = _misfit(X, standard, logs)
    nugget = float(np.exp(logs[-1]))
    return Widths(
        gamma=np.exp(logs[:-1]) / span**2,
        nugget=nugget,
        noise=float(np.sqrt(nugget * variance) * y.std()),
        misfit=misfit / len(y) + float(np.log(y.std())),
    )


def choose_nugget(X: Floats, y: Floats, gamma: Floats, nuggets: tuple[float, float]) -> Widths:
    """The most likely nugget from the range `nuggets`, for widths that are given."""
    rows = np.linspace(0, len(X) - 1, min(len(X), MOST_SAMPLES)).astype(int)
    X, y = X[rows], y[rows]
    if np.ptp(y) == 0 or len(y) < FEWEST_FOR_NOISE or nuggets[0] == nuggets[1]:
        return Widths(gamma, nuggets[0], 0.0, np.nan)
    standard, tried = (y - y.mean()) / y.std(), np.geomspace(*nuggets, 41)
    fits = [_misfit(X, standard, np.log(np.append(gamma, nugget))) for nugget in tried]
    best = int(np.argmin([misfit for misfit, _, _ in fits]))
    misfit, _, variance = fits[best]
    noise = float(np.sqrt(tried[best] * variance) * y.std())
    return Widths(gamma, float(tried[best]), noise, misfit / len(y) + float(np.log(y.std())))


def cholesky(kernel: Floats, nugget: float) -> Floats:
    """The lower factor of `kernel` + nugget·I. The nugget grows if rounding requires it."""
    while True:
        factor, failed = scipy.linalg.lapack.dpotrf(
            kernel + nugget * np.eye(len(kernel)), lower=True
        )
        if not failed:
            return np.asarray(factor)
        nugget = max(10 * nugget, 1e-14)


def _likeliest(
    X: Floats, y: Floats, usual: float, nuggets: tuple[float, float], *, alike: bool
) -> Floats:
    """Log (γ, nugget) at the posterior's peak. Widths that are `alike` share one prior."""
    columns = X.shape[1]
    spread = PRIOR_SPREAD * np.sqrt(columns if alike else 1)

    def cost(logs: Floats) -> tuple[float, Floats]:
        misfit, slope, _ = _misfit(X, y, logs)
        offset = (logs[:-1] - usual) / spread
        apart = alike * (logs[:-1] - logs[:-1].mean()) / ALIKE
        pull = np.append(offset / spread + apart / ALIKE, 0.0)
        return misfit + float(offset @ offset + apart @ apart) / 2, slope + pull

    def climb(nugget: float) -> Any:
        starts = [np.append(np.full(columns, usual + step), np.log(nugget)) for step in SCAN]
        return scipy.optimize.minimize(
            cost,
            min(starts, key=lambda start: cost(start)[0]),
            jac=True,
            method="L-BFGS-B",
            bounds=np.log([*[GAMMA_RANGE] * columns, nuggets]),
            options={"maxfun": 40, "ftol": 1e-4},
        )

    # "Ripples" and "noise" are often both peaks of the likelihood, so each gets a climb.
    peaks = [climb(nugget) for nugget in np.unique(np.clip([1e-8, 1e-2], *nuggets))]
    return np.asarray(min(peaks, key=lambda peak: peak.fun).x)


def _misfit(X: Floats, y: Floats, logs: Floats) -> tuple[float, Floats, float]:
    """Minus the concentrated log likelihood at log (γ, nugget), its gradient, and σ²."""
    gamma, nugget = np.exp(logs[:-1]), np.exp(logs[-1])
    kernel = gaussian_kernel(X, X, gamma)
    factor = cholesky(kernel, nugget)
    root_inverse = scipy.linalg.lapack.dtrtri(factor, lower=True)[0]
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
