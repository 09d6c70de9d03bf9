"""Which hills of one shape fit the answers, allowing for slips and for an unsteady eye."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from prefwidgets.core.arrays import Bools, Floats, Ints
from prefwidgets.core.records import Record
from prefwidgets.methods.zoom_search.comparisons import BLUR, SLIPS, Comparisons, gathered
from prefwidgets.methods.zoom_search.hills import Hills, Shape, Terrain
from prefwidgets.methods.zoom_search.propagation import propagate

#: The levels of noise in value that are tried, and the log odds against there being any.
NOISES, NOISE_PRICE = np.append(0, np.logspace(-7, 0, 15)), 3.0
#: How often the choice of slips and noise may be revised after one new answer.
REVIEWS = 3
#: It takes this many answers for some to outvote one.
QUORUM = 3
#: A step up an objective, from the favourite or to it, is known to be an improvement.
STEP = 0.3
_DEAF = 1e6


@dataclass(frozen=True)
class ShapeVerdict(Record):
    """What one kind of value function makes of the answers.

    evidence: the log of how much likelier than blind guessing it makes them.
    doubted: the numbers of those that it takes for slips. noise: its spread of errors in value.
    numbers, fits: each answer's number, and the log of how much likelier than a guess it is.
    """

    name: str
    evidence: float = 0.0
    doubted: tuple[int, ...] = ()
    noise: float = 0.0
    numbers: tuple[int, ...] = ()
    fits: tuple[float, ...] = ()


class HillFit:
    """A normal distribution over the hills of one shape, given one or more answers, oldest first.

    rising: 1 for each axis along which more is better, and 0 for an axis of taste.
    before: the verdict on the earlier answers, from which the search for slips starts.
    """

    def __init__(
        self, answers: Sequence[Comparisons], rising: Floats, shape: Shape, before: ShapeVerdict
    ) -> None:
        origin = answers[-1].better[0]
        said = [*answers, *_more_is_better(origin, rising, answers[-1].size)]
        points, better, worse, groups = gathered(said)
        asked, sizes = groups < len(answers), np.array([one.size for one in said])
        anchors = points[np.union1d(better[asked], worse[asked])]
        self._terrain = Terrain.of(shape, origin, anchors, rising, float(sizes.min()))
        self._whitener = self._terrain.whitener()
        features, values = self._terrain.features(points), self._terrain.expected(points)
        self._rows = (features[better] - features[worse]) @ self._whitener
        mean, covariance = values[better] - values[worse], self._rows @ self._rows.T

        # Near the top of a hill, values differ by about the square of the distance.
        usual = np.maximum(sizes[groups], 1e-7) ** 2
        blur = (BLUR * usual) ** 2
        start = np.where(asked, usual / 2, mean), np.where(asked, usual**2, np.diag(covariance))
        shared = _shared_errors(better, worse, groups)
        numbers = [one.number for one in answers]
        doubted, noise = np.isin(numbers, before.doubted), before.noise
        for review in range(REVIEWS + 1):
            ignored = np.isin(groups, np.flatnonzero(doubted))
            self._errors = shared * np.where(asked, noise, 0)[:, None]
            variance = np.where(ignored, _DEAF, blur)
            start = np.where(ignored, 0, start[0]), np.maximum(start[1], variance)
            felt = covariance + self._errors @ self._errors.T if noise else covariance
            self._margins = propagate(mean, felt, variance, start)
            centre, spread = self._margins.without(groups)
            spread = np.maximum(spread - asked * noise**2, 0) + blur
            fits, best_noise = _fits(centre[asked], spread[asked], groups[asked])
            suspects = _suspects(fits, doubted)
            if review == REVIEWS or ((suspects == doubted).all() and best_noise == noise):
                break
            doubted, noise = suspects, best_noise
            start = self._margins.measured, self._margins.variance

        guesses = np.where(doubted, np.log(SLIPS), [-one.chance for one in answers])
        evidence = self._margins.evidence + ignored.sum() * np.log(2) + guesses.sum()
        if not asked.all():  # That more is better was never in doubt, and is no evidence.
            mean, covariance = mean[~asked], covariance[np.ix_(~asked, ~asked)]
            vague = mean, np.diag(covariance)
            evidence -= propagate(mean, covariance, blur[~asked], vague).evidence
        self.verdict = ShapeVerdict(
            shape.name,
            float(evidence - NOISE_PRICE * (noise > 0)),
            tuple(np.array(numbers)[doubted].tolist()),
            noise,
            tuple(numbers),
            tuple(fits.tolist()),
        )

    def draw(self, count: int, rng: np.random.Generator, *, with_mean: bool) -> Hills:
        """`count` random functions, after the mean one if that is wanted."""
        margins, rows = self._margins, self._rows
        prior = rng.standard_normal((rows.shape[1], count))
        errors = np.sqrt(margins.variance)[:, None] * rng.standard_normal((len(rows), count))
        errors += self._errors @ rng.standard_normal((self._errors.shape[1], count))
        strays = prior - rows.T @ (margins.inverse @ (rows @ prior + errors))
        strays = np.insert(strays, 0, 0, axis=1) if with_mean else strays
        weights = (margins.pull @ rows)[:, None] + strays
        return Hills(self._terrain, self._whitener @ weights)


def _shared_errors(better: Ints, worse: Ints, groups: Ints) -> Floats:
    """How each pair's margin moves with the error made about each design in each question."""
    sightings = np.array([better, worse]) * (groups.max() + 1) + groups
    seen, columns = np.unique(sightings, return_inverse=True)
    ups, downs = np.eye(len(seen))[columns.reshape(2, -1)]
    return np.asarray((ups - downs) / np.sqrt(2))


def _fits(centre: Floats, spread: Floats, groups: Ints) -> tuple[Floats, float]:
    """How well the other answers predict each one, at the level of noise that predicts best."""
    odds = scipy.special.log_ndtr(centre / np.sqrt(spread + NOISES[:, None] ** 2)) + np.log(2)
    fits = odds @ (groups[:, None] == np.unique(groups))
    support = np.logaddexp(fits, np.log(SLIPS)).sum(axis=1) - NOISE_PRICE * (NOISES > 0)
    level = int(support.argmax())
    return fits[level], float(NOISES[level])


def _suspects(fits: Floats, doubted: Bools) -> Bools:
    """The answers to set aside. One slip makes its neighbours look bad, so only one is added."""
    unlikely = (fits < np.log(SLIPS)) & (len(fits) >= QUORUM)
    suspects = doubted & unlikely
    if (unlikely & ~doubted).any():
        suspects[np.where(doubted, np.inf, fits).argmin()] = True
    return np.asarray(suspects)


def _more_is_better(origin: Floats, rising: Floats, size: float) -> list[Comparisons]:
    axes = np.eye(len(origin))[rising > 0]
    steps = (STEP, -STEP) if size > STEP / 2 else (STEP, -STEP, max(size, 1e-7))
    return [
        Comparisons(0, origin + max(step, 0) * axes, origin + min(step, 0) * axes, 0.0)
        for step in steps
        if len(axes)
    ]
