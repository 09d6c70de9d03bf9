"""A normal distribution, given that each of its coordinates was seen to be positive.

This is expectation propagation (Minka, 2001; Rasmussen and Williams, 2006, section 3.6). Each
"this margin is positive" is replaced by a noisy measurement of the margin that has the same effect
on its mean and variance. Everything else is then linear algebra.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack
from scipy.special import log_ndtr

from prefwidgets.core.arrays import Floats, Ints

DAMPING, SETTLED, MOST_SWEEPS = 0.7, 0.02, 25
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
    before = np.full(len(mean), np.inf)
    for sweep in range(MOST_SWEEPS + 1):
        variance = np.maximum(variance, least)
        root, _ = lapack.dpotrf(covariance + np.diag(variance + least), lower=True)
        half, _ = lapack.dtrtri(root, lower=True)
        whitened = half @ (measured - mean)
        pull, precision = whitened @ half, np.einsum("ij,ij->j", half, half)
        # The cavity: what all the other measurements say of each margin.
        centre = measured - pull / precision
        spread = np.maximum(1 / precision - variance, least)
        z = centre / np.sqrt(spread + noise)
        if sweep == MOST_SWEEPS or np.abs(np.tanh(z / 3) - before).max() < SETTLED:
            break
        before = np.tanh(z / 3)
        new_measured, new_variance = _measurement(centre, spread, noise, z)
        old, new = (1 - DAMPING) / variance, DAMPING / new_variance
        measured, variance = (old * measured + new * new_measured) / (old + new), 1 / (old + new)
    own = log_ndtr(z) + (pull**2 / precision - np.log(precision)) / 2
    evidence = own.sum() - np.log(np.diag(root)).sum() - whitened @ whitened / 2
    return Margins(measured, variance, half.T @ half, pull, float(evidence))


def _measurement(centre: Floats, spread: Floats, noise: Floats, z: Floats) -> tuple[Floats, Floats]:
    """The measurement that moves N(centre, spread) as cutting off its negative side would."""
    z = np.maximum(z, -30)
    hazard = np.exp(-(z**2) / 2 - log_ndtr(z)) / np.sqrt(2 * np.pi)
    shrink = np.maximum(hazard * (hazard + z), FAINTEST)
    total = spread + noise
    return centre + np.sqrt(total) * hazard / shrink, total / shrink - spread
