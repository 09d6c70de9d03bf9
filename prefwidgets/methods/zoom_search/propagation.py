"""A normal distribution, given that each of its coordinates was seen to be positive.

This is expectation propagation (Minka, 2001; Rasmussen and Williams, 2006, section 3.6). Each
"this margin is positive" is replaced by a noisy measurement of the margin that has the same effect
on its mean and variance. Everything else is then linear algebra.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from prefwidgets.core.arrays import Floats, Ints

DAMPING, SETTLED, MOST_SWEEPS = 0.7, 0.15, 30
#: A measurement that removes less than this share of the variance would be lost to rounding.
FAINTEST = 1e-5
JITTER = 1e-13


@dataclass(frozen=True, eq=False)
class Margins:
    """What is believed of some margins, once they are known to be positive.

    measured, variance: the stand-in measurements. inverse: of their covariance under the prior.
    evidence: the log of the prior probability that all the margins are positive.
    """

    measured: Floats
    variance: Floats
    inverse: Floats
    pull: Floats
    evidence: float

    def without(self, groups: Ints) -> tuple[Floats, Floats]:
        """Each margin's mean and variance if nothing in its own group had been seen."""
        same = groups[:, None] == groups
        size = np.sqrt(np.diag(self.inverse))
        blocks = np.linalg.inv(np.where(same, self.inverse / np.outer(size, size), 0))
        variance = np.diag(blocks) / size**2 - self.variance
        return self.measured - blocks @ (self.pull / size) / size, np.maximum(variance, 1e-300)


def propagate(
    mean: Floats, covariance: Floats, noise: Floats, start: tuple[Floats, Floats]
) -> Margins:
    """Condition N(mean, covariance) on every margin, plus normal `noise`, being positive.

    noise: a variance for each margin. start: a first guess of the measurements and their variances.
    """
    measured, variance = start
    least = JITTER * np.diag(covariance) + 1e-300
    for sweep in range(MOST_SWEEPS + 1):
        variance = np.maximum(variance, least)
        root, failed = scipy.linalg.lapack.dpotrf(covariance + np.diag(variance), lower=True)
        while failed and np.isfinite(least).all():
            least, variance = 100 * least, variance + 100 * least
            root, failed = scipy.linalg.lapack.dpotrf(covariance + np.diag(variance), lower=True)
        half, _ = scipy.linalg.lapack.dtrtri(root, lower=True)
        whitened = half @ (measured - mean)
        pull, precision = whitened @ half, np.einsum("ij,ij->j", half, half)
        # The cavity: what all the other measurements say of each margin.
        centre = measured - pull / precision
        spread = np.maximum(1 / precision - variance, least)
        z = centre / np.sqrt(spread + noise)
        new_measured, new_variance = _measurement(centre, spread, noise, z)
        old_mean, old_sd = _combined(centre, spread, measured, variance)
        new_mean, new_sd = _combined(centre, spread, new_measured, new_variance)
        moves = np.abs(new_mean - old_mean) / old_sd + np.abs(np.log(new_sd / old_sd))
        if sweep == MOST_SWEEPS or moves.max() < SETTLED:
            break
        old, new = (1 - DAMPING) / variance, DAMPING / new_variance
        measured, variance = (old * measured + new * new_measured) / (old + new), 1 / (old + new)
    own = scipy.special.log_ndtr(z) + (pull**2 / precision - np.log(precision)) / 2
    evidence = own.sum() - np.log(np.diag(root)).sum() - whitened @ whitened / 2
    return Margins(measured, variance, half.T @ half, pull, float(evidence))


def _combined(
    centre: Floats, spread: Floats, measured: Floats, variance: Floats
) -> tuple[Floats, Floats]:
    """The mean and standard deviation of N(centre, spread), after a measurement."""
    share = spread / (spread + variance)
    return centre + share * (measured - centre), np.sqrt(share * variance)


def _measurement(centre: Floats, spread: Floats, noise: Floats, z: Floats) -> tuple[Floats, Floats]:
    """The measurement that moves N(centre, spread) as cutting off its negative side would."""
    z = np.maximum(z, -30)
    hazard = np.exp(-(z**2) / 2 - scipy.special.log_ndtr(z)) / np.sqrt(2 * np.pi)
    shrink = np.maximum(hazard * (hazard + z), FAINTEST)
    total = spread + noise
    variance = np.maximum(total / shrink - spread, 1e-4 * spread)
    return centre + np.sqrt(total) * hazard / shrink, variance
