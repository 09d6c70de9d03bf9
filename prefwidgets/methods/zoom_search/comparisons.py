"""An answer as the value models see it: pairs of points, the better one first."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from prefwidgets.core.arrays import Floats, Ints

#: The share of answers that are taken to be slips, before any is seen.
SLIPS = 0.05
#: Even a careful answer blurs values by this share of their usual difference in the question.
BLUR = 0.03
MOST_PAIRS = 30


@dataclass(frozen=True, eq=False)
class Comparisons:
    """The answer to question `number`: each row of `better` ≻ the same row of `worse`.

    chance: the log of the probability that a blind guess would be this answer.
    """

    number: int
    better: Floats
    worse: Floats
    chance: float

    @staticmethod
    def of(number: int, points: Floats, tiers: Sequence[Sequence[int]]) -> "Comparisons":
        """From rows of `points` in tiers, best first. Neighbouring tiers imply all other pairs."""
        pairs = [pair for upper, lower in pairwise(tiers) for pair in product(upper, lower)]
        rows = np.array(pairs, dtype=np.int64).reshape(-1, 2)
        rows = rows[(points[rows[:, 0]] != points[rows[:, 1]]).any(axis=1)]
        if len(rows) > MOST_PAIRS:
            rows = rows[np.linspace(0, len(rows) - 1, MOST_PAIRS).astype(int)]
        sizes = [len(tier) for tier in tiers]
        chance = sum(math.lgamma(size + 1) for size in sizes) - math.lgamma(sum(sizes) + 1)
        return Comparisons(number, points[rows[:, 0]], points[rows[:, 1]], chance)

    @property
    def size(self) -> float:
        """The usual distance between the compared points."""
        return float(np.sqrt(np.square(self.better - self.worse).sum(axis=1).mean()))


def gathered(answers: Sequence[Comparisons]) -> tuple[Floats, Ints, Ints, Ints]:
    """The distinct points; and for every pair its better point, its worse one and its answer."""
    ends = np.vstack([one.better for one in answers] + [one.worse for one in answers])
    points, places = np.unique(ends, axis=0, return_inverse=True)
    better, worse = places.reshape(2, -1)
    return points, better, worse, np.repeat(range(len(answers)), [len(a.better) for a in answers])
