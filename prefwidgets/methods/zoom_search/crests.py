"""Value functions with a sharp crest, which a smooth hill would mistake for a peak.

They have few parameters, but are not linear in them. So the belief is a swarm of guesses, of which
each answer thins out those that it contradicts, and the rest then spread again (sequential Monte
Carlo).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from prefwidgets.core.arrays import Floats
from prefwidgets.core.records import Record
from prefwidgets.methods.zoom_search.comparisons import BLUR, SLIPS, Comparisons, gathered
from prefwidgets.methods.zoom_search.hill_fit import ShapeVerdict

WEAKEST_LINK, RIDGE = "weakest link", "ridge"
SWARM, MOVES, MOST_STAGES = 256, 10, 8
#: With more axes than these, the swarm is too small to cover the parameters.
MOST_AXES = {WEAKEST_LINK: 8, RIDGE: 3}
#: The log odds against each kind, before any answer.
PRICES = {WEAKEST_LINK: 0.5, RIDGE: 2.5}


@dataclass(frozen=True, eq=False)
class Crests(Record):
    """Value functions of one kind, with a column of `parameters` each.

    Before any answer the parameters are independent standard normals.
    """

    kind: str
    parameters: Floats

    def __call__(self, points: Floats) -> Floats:
        """A row for each point, and a column for each function. Higher is better."""
        formula = _weakest_link if self.kind == WEAKEST_LINK else _ridge
        return formula(points - 0.5, self.parameters)

    @property
    def count(self) -> int:
        """How many functions there are."""
        return int(self.parameters.shape[1])

    def first(self, count: int) -> "Crests":
        """Only the first few functions."""
        return Crests(self.kind, self.parameters[:, :count])


def _weakest_link(points: Floats, parameters: Floats) -> Floats:
    """A design is as good as its worst objective (Chebyshev), plus a little of all the others."""
    weights, levels = np.split(parameters[1:], 2)
    weights = np.exp(0.7 * weights)
    worst = np.full((len(points), parameters.shape[1]), np.inf)
    for axis, weight, level in zip(points.T, weights, levels, strict=True):
        np.minimum(worst, (axis[:, None] - 0.4 * level) * weight, out=worst)
    return np.asarray(worst + points @ (weights * np.exp(2 * parameters[0] - 5)))


def _ridge(points: Floats, parameters: Floats) -> Floats:
    """One curved relation between the variables matters most; along it, a faint hill decides."""
    count, axes = points.shape
    first, second = np.triu_indices(axes)
    terms = np.hstack(
        [np.full((count, 1), 0.3), points, 1.5 * points[:, first] * points[:, second]]
    )
    peak, faintness = 0.3 * parameters[1 : axes + 1], np.exp(1.5 * parameters[0] - 4)
    hill = 2 * points @ peak - np.square(points).sum(axis=1, keepdims=True)
    return np.asarray(faintness * hill - np.square(terms @ parameters[axes + 1 :]))


@dataclass(frozen=True, eq=False)
class Swarm(Record):
    """Guesses that fit the answers so far, in no order, and their verdict on those answers."""

    crests: Crests
    verdict: ShapeVerdict

    @staticmethod
    def unborn(rising: Floats, rng: np.random.Generator) -> "Swarm | None":
        """The swarm before any answer, of the kind that suits these axes, if one does."""
        kind, axes = WEAKEST_LINK if rising.all() else RIDGE, len(rising)
        if not 2 <= axes <= MOST_AXES[kind]:
            return None
        size = 1 + 2 * axes if kind == WEAKEST_LINK else 2 + 2 * axes + axes * (axes + 1) // 2
        return Swarm(
            Crests(kind, rng.standard_normal((size, SWARM))), ShapeVerdict(kind, -PRICES[kind])
        )

    def told(self, answers: Sequence[Comparisons], rng: np.random.Generator) -> "Swarm":
        """The swarm after those of `answers` that it has not heard, which take effect by stages."""
        numbers, kind = [one.number for one in answers], self.crests.kind
        new, judge = ~np.isin(numbers, self.verdict.numbers), _judge(kind, answers)
        guesses, evidence, heard = self.crests.parameters, self.verdict.evidence, 0.0
        fits = judge(guesses)
        for stages_left in range(MOST_STAGES, 0, -1):
            news = fits[new].sum(axis=0)
            step = _bearable(news, 1 - heard) if stages_left > 1 else 1 - heard
            weights = np.exp(step * (news - news.max()))
            evidence += step * news.max() + np.log(weights.mean())
            kept, heard = rng.choice(SWARM, SWARM, p=weights / weights.sum()), heard + step
            power = np.where(new, heard, 1)
            guesses, fits = _spread(guesses[:, kept], fits[:, kept], judge, power, rng)
            if heard > 1 - 1e-9:
                break
        fit = np.median(fits, axis=1)
        doubted = np.array(numbers)[fit < np.log(2 * SLIPS)].tolist()
        verdict = ShapeVerdict(
            kind, evidence, tuple(doubted), 0.0, tuple(numbers), tuple(fit.tolist())
        )
        return Swarm(Crests(kind, guesses), verdict)


def _judge(kind: str, answers: Sequence[Comparisons]) -> Callable[[Floats], Floats]:
    """Gives the log of how much likelier than chance each guess (column) makes each answer."""
    points, better, worse, groups = gathered(answers)
    members = (groups == np.arange(len(answers))[:, None]).astype(float)
    blurs = BLUR * members / members.sum(axis=1, keepdims=True)
    chances = np.array([[one.chance] for one in answers])

    def judge(guesses: Floats) -> Floats:
        values = Crests(kind, guesses)(points)
        margins = values[better] - values[worse]
        wrong = members @ np.minimum(margins, 0) / (blurs @ np.abs(margins) + 1e-300)
        return np.asarray(np.log(np.exp(np.minimum(wrong - chances, 500)) + SLIPS))

    return judge


def _bearable(news: Floats, most: float) -> float:
    """The largest share of the news that leaves a third of the swarm with a say."""
    steps = most * 0.7 ** np.arange(16)
    weights = np.exp(np.outer(steps, news - news.max()))
    bearable = weights.sum(axis=1) ** 2 >= np.square(weights).sum(axis=1) * SWARM / 3
    return float(steps[bearable.argmax() if bearable.any() else -1])


def _spread(
    guesses: Floats,
    fits: Floats,
    judge: Callable[[Floats], Floats],
    power: Floats,
    rng: np.random.Generator,
) -> tuple[Floats, Floats]:
    """Metropolis moves along the difference of two other guesses (ter Braak, 2006)."""
    for _ in range(MOVES):
        one, other = rng.integers(SWARM, size=(2, SWARM))
        moved = guesses + 10 ** rng.uniform(-1.2, 0, SWARM) * (guesses[:, one] - guesses[:, other])
        moved += 10 ** rng.uniform(-6, -1, SWARM) * rng.standard_normal(guesses.shape)
        new_fits = judge(moved)
        gain = power @ (new_fits - fits) + (guesses**2 - moved**2).sum(axis=0) / 2
        taken = gain > -rng.exponential(size=SWARM)
        guesses, fits = np.where(taken, moved, guesses), np.where(taken, new_fits, fits)
    return guesses, fits
