"""Which value functions fit a person's answers, allowing for slips and an unsteady eye."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import log_ndtr

from prefwidgets.core.arrays import Bools, Floats
from prefwidgets.models.hills import Hills, Shape, Terrain
from prefwidgets.models.propagation import Margins, propagate

SHAPES = (
    Shape("round", stretch=0.15, ripple=0.03, smoothness=2.5),
    Shape("smooth", stretch=0.6, ripple=0.6, smoothness=3.0),
    Shape("rough", stretch=0.6, ripple=0.6, smoothness=2.0),
)
#: The share of answers that are taken to be slips, before any is seen.
SLIPS = 0.05
#: Even a careful answer blurs values by this share of their usual difference in the question.
BLUR = 0.03
#: The levels of noise in value that are tried, and the log odds against there being any.
NOISES, NOISE_PRICE = np.append(0, np.logspace(-6, 0, 19)), 3.0
FIRST_SWEEPS, LATER_SWEEPS, REVIEWS = 10, 6, 5
#: The steps along each objective that are known to be improvements.
STEPS = (0.3, -0.3)


@dataclass(frozen=True, eq=False)
class Comparisons:
    """One answer: each row of `better` ≻ the same row of `worse`."""

    better: Floats
    worse: Floats

    @property
    def size(self) -> float:
        """The usual distance between the compared points."""
        return float(np.sqrt(np.square(self.better - self.worse).sum(axis=1).mean()))


@dataclass(frozen=True, eq=False)
class Belief:
    """A normal distribution over value functions.

    fit: for each answer, the log of how much likelier than chance all the others make it.
    doubted: which answers were set aside as slips. noise: the unsteadiness found in the rest.
    evidence: the log of how much likelier than chance this belief makes all the answers.
    """

    shape: Shape
    terrain: Terrain
    whitener: Floats
    rows: Floats
    expected: Floats
    margins: Margins
    fit: Floats
    doubted: Bools
    noise: float
    evidence: float

    def draw(self, count: int, rng: np.random.Generator) -> Hills:
        """The mean function, and then `count` random ones, in mirrored pairs about it."""
        margins, half = self.margins, (count + 1) // 2
        prior = rng.standard_normal((self.rows.shape[1], half))
        errors = np.sqrt(margins.variance)[:, None] * rng.standard_normal((len(self.rows), half))
        strays = prior - self.rows.T @ (margins.inverse @ (self.rows @ prior + errors))
        strays = np.stack([strays, -strays], axis=2).reshape(len(prior), -1)[:, :count]
        strays = np.column_stack([np.zeros(len(prior)), strays])
        return Hills(self.terrain, self.whitener @ ((margins.pull @ self.rows)[:, None] + strays))


def believe(answers: Sequence[Comparisons], rising: Floats) -> Belief:
    """The belief under the shape of hill that best explains one or more answers, oldest first.

    rising: 1 for each axis along which more is better, and 0 for an axis of taste.
    """
    return max((_believe(answers, rising, shape) for shape in SHAPES), key=lambda b: b.evidence)


def _believe(answers: Sequence[Comparisons], rising: Floats, shape: Shape) -> Belief:
    origin = answers[-1].better[0]
    said = [*answers, *_more_is_better(origin, rising, answers[-1].size)]
    counts = [len(one.better) for one in said]
    groups = np.repeat(np.arange(len(said)), counts)
    ends = np.vstack([one.better for one in said] + [one.worse for one in said])
    points, places = np.unique(ends, axis=0, return_inverse=True)
    better, worse = places.reshape(2, -1)
    asked = groups < len(answers)
    sizes = np.array([one.size for one in said])
    anchors = points[np.union1d(better[asked], worse[asked])]
    terrain = Terrain.of(shape, origin, anchors, rising, sizes.min())
    whitener = terrain.whitener()
    features, values = terrain.features(points), terrain.expected(points)
    rows, expected = (features[better] - features[worse]) @ whitener, values[better] - values[worse]
    covariance = rows @ rows.T

    usual = sizes[groups] ** 2
    blur = (BLUR * usual) ** 2
    doubted, noise = np.zeros(len(said), dtype=bool), 0.0
    start, sweeps = (usual / 2, usual**2), FIRST_SWEEPS
    for review in range(REVIEWS):
        variance = np.where(doubted[groups], 1e6, blur + asked * noise**2)
        margins = propagate(expected, covariance, variance, start, sweeps)
        centre, spread = margins.without(groups)
        odds = log_ndtr(centre / np.sqrt(spread + blur + NOISES[:, None] ** 2)) + np.log(2)
        fits = (odds @ (groups[:, None] == np.arange(len(answers))))
        support = np.logaddexp(fits, np.log(SLIPS)).sum(axis=1) - NOISE_PRICE * (NOISES > 0)
        level = int(support.argmax())
        fit = fits[level]
        suspect = fit < np.log(SLIPS)
        now = doubted.copy()
        now[: len(answers)] &= suspect
        if (fresh := suspect & ~doubted[: len(answers)]).any():
            now[np.where(fresh, fit, np.inf).argmin()] = True
        if review == REVIEWS - 1 or ((now == doubted).all() and NOISES[level] == noise):
            break
        doubted, noise = now, NOISES[level]
        start = (np.where(doubted[groups], 0, margins.measured), np.where(doubted[groups], 1e6, margins.variance))
        sweeps = LATER_SWEEPS
    evidence = margins.evidence + asked.sum() * np.log(2) + doubted.sum() * np.log(SLIPS) - NOISE_PRICE * (noise > 0)
    return Belief(shape, terrain, whitener, rows, expected, margins, fit, doubted[: len(answers)], noise, evidence)


def _more_is_better(origin: Floats, rising: Floats, size: float) -> list[Comparisons]:
    """What need not be asked: a step up any one objective is an improvement."""
    axes = np.eye(len(origin))[rising > 0]
    if not len(axes):
        return []
    steps = STEPS if size > STEPS[0] / 2 else (*STEPS, size)
    return [Comparisons(origin + max(step, 0) * axes, origin + min(step, 0) * axes) for step in steps]
