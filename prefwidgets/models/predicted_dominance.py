"""Predicted parameterized dominance: is some better point inside the SVDD of the population?

Points are attributes scaled to [−1, 1], with lower better in every column that is no parameter.
"""

from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np

from prefwidgets.core.arrays import Bools, Floats, Ints
from prefwidgets.models.svdd import TOLERANCE, closeness, enclose

#: Sites along each ray of the dominance test (the thesis's v).
STEPS = 8
#: How many support vectors lend a site each, for parts of the domain that the rays miss.
_LENDERS = 4
#: A site must be this much better in some attribute, so that rounding dominates nothing.
_GAIN = 1e-3


@dataclass(frozen=True)
class Scale:
    """Maps each column's range to [−1, 1]. A constant column maps to 0."""

    middle: Floats
    half: Floats

    @classmethod
    def of(cls, values: Floats) -> Self:
        low, high = values.min(axis=0) / 2, values.max(axis=0) / 2
        middle, half = low + high, high - low
        varies = half > 1e-12 * np.abs(middle)
        return cls(middle, np.where(varies, half, np.where(middle == 0, 1.0, np.abs(middle))))

    def to_unit(self, values: Floats) -> Floats:
        return (values - self.middle) / self.half

    def from_unit(self, points: Floats) -> Floats:
        return points * self.half + self.middle


@dataclass(frozen=True)
class Domain:
    """The predicted feasible set: an SVDD, cut off at the data's bounding box."""

    support: Floats
    weights: Floats
    level: float
    q: float
    low: Floats
    high: Floats

    @classmethod
    def around(cls, points: Floats, q: float) -> tuple[Self, Ints]:
        """The domain of `points`, and which of their rows are its support vectors."""
        rows, weights, level = enclose(points, q)
        return cls(points[rows], weights, level, q, points.min(axis=0), points.max(axis=0)), rows

    def depth(self, points: Floats) -> Floats:
        """At least 0 inside the SVDD, and falling to −1 far from it. Ignores the box."""
        flat = points.reshape(-1, points.shape[-1])
        scores = closeness(flat, self.support, self.weights, self.q)
        return (scores / self.level - 1 + TOLERANCE).reshape(points.shape[:-1])


def dominating_sites(
    points: Floats, low: Floats, known: Floats, is_parameter: Bools, steps: int = STEPS
) -> Floats:
    """Where the test looks for each point's better: an array of (point, site, attribute).

    Every site has its point's parameters, and lies between it and `low` in all else. The thesis
    lays a grid of vᵘ sites over that box, for u dominators. These are v sites on each edge and on
    the diagonal, and the spots nearest to a few `known` feasible points: v·(u + 1) + 4 in all.
    """
    room = np.where(is_parameter, 0.0, np.maximum(points - low, 0.0))
    on_rays = points[:, None] - room[:, None] * _rays(tuple(is_parameter), steps)
    if np.count_nonzero(~is_parameter) == 1:
        return on_rays
    spots = np.where(is_parameter, points[:, None], np.minimum(points[:, None], known))
    gaps = ((spots - known) ** 2).sum(axis=2)
    gaps[~is_better(spots, points)] = np.inf
    nearest = np.argsort(gaps, axis=1)[:, :_LENDERS]
    return np.concatenate([on_rays, spots[np.arange(len(points))[:, None], nearest]], axis=1)


def is_better(sites: Floats, points: Floats) -> Bools:
    """Which of each point's sites differ from it by more than rounding."""
    return np.asarray((points[:, None] - sites).max(axis=2) > _GAIN)


def is_dominated(points: Floats, domain: Domain, is_parameter: Bools) -> Bools:
    """Which of `points` have a better site inside the domain."""
    sites = dominating_sites(points, domain.low, domain.support, is_parameter)
    return np.asarray(((domain.depth(sites) >= 0) & is_better(sites, points)).any(axis=1))


def first_front(points: Floats, is_parameter: Bools, q: float) -> Bools:
    """The members on the predicted frontier (section 5.2.1). Never none of them.

    Only support vectors need the test: any other member is inside, and so has a better neighbour.
    """
    domain, rows = Domain.around(points, q)
    rows = rows[~is_dominated(points[rows], domain, is_parameter)]
    # The sites can miss a member that is better, and members are certainly feasible.
    rows = rows[~is_beaten(points[rows], points, is_parameter)]
    if not len(rows):
        rows = points[:, ~is_parameter].sum(axis=1).argmin(keepdims=True)
    front = np.zeros(len(points), dtype=bool)
    front[rows] = True
    return front


def predicted_ranks(points: Floats, is_parameter: Bools, q: float, needed: int) -> Ints:
    """Peel off front after front, refitting each time (section 5.2.2). The first has rank 0.

    Once `needed` members have a rank, all the others share the next one.
    """
    ranks = np.zeros(len(points), dtype=np.int64)
    left = np.arange(len(points))
    while len(left) > max(len(points) - needed, 0):
        left = left[~first_front(points[left], is_parameter, q)]
        ranks[left] += 1
    return ranks


def is_beaten(points: Floats, rivals: Floats, is_parameter: Bools) -> Bools:
    """Which of `points` a rival dominates outright, with equal parameters (definition 2)."""
    no_worse = np.ones((len(points), len(rivals)), dtype=bool)
    differs = ~no_worse
    for ours, theirs, parameter in zip(points.T, rivals.T, is_parameter, strict=True):
        no_worse &= theirs == ours[:, None] if parameter else theirs <= ours[:, None]
        differs |= theirs != ours[:, None]
    return np.asarray((no_worse & differs).any(axis=1))


def neighbour_crowding(points: Floats) -> Floats:
    """The distance to the nearest other point, with the second nearest to break ties (5.2.3)."""
    from scipy.spatial.distance import cdist

    if len(points) < 3:
        return np.full(len(points), np.inf)
    distances = np.partition(cdist(points, points), (1, 2), axis=1)
    return np.asarray(distances[:, 1] + 1e-9 * distances[:, 2])


@cache
def _rays(is_parameter: tuple[bool, ...], steps: int) -> Floats:
    """Each site's share of the way to the box's best corner. Sites are denser near the point."""
    dominators = ~np.array(is_parameter)
    edges = np.eye(len(dominators))[dominators]
    directions = edges if len(edges) == 1 else np.vstack([edges, dominators])
    shares = (np.arange(1, steps + 1) / steps) ** 2
    return np.asarray(directions[:, None] * shares[:, None]).reshape(-1, len(dominators))
