"""Predicted parameterized dominance: is some better point inside the SVDD of the population?

Points are attributes scaled to [−1, 1], with lower better in every column that is no parameter.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from prefwidgets.core.arrays import Bools, Floats, Ints
from prefwidgets.core.dominance import is_beaten
from prefwidgets.models.svdd import TOLERANCE, closeness, enclose

#: Sites along each ray of the dominance test (the thesis's v).
SITES = 8
#: How many support vectors lend a site each, for parts of the domain that the rays miss.
_LENDERS = 4
_ALMOST = 1 - 1e-9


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


@dataclass(frozen=True)
class PredictedDominance:
    """The test of section 5.2.1, and the sorting that is built on it.

    step: how much better the nearest site is. An SVDD bulges past its data, so with much nearer
        sites it would dominate the very points of the frontier.
    shortcut: test only support vectors, and take every other member as dominated.
    """

    is_parameter: Bools
    q: float
    step: float = 0.2
    shortcut: bool = True

    def sites(self, points: Floats, domain: Domain) -> tuple[Floats, Bools]:
        """Each point's sites, and which of them are a whole step better than it."""
        sites = dominating_sites(points, domain.low, domain.support, self.is_parameter, self.step)
        gains = points[:, None] - sites
        # With no parameters the outright test finds weaker dominance, and this spares the ends.
        gain = gains.max(axis=2) if self.is_parameter.any() else gains.min(axis=2)
        return sites, gain >= self.step * _ALMOST

    def is_dominated(self, points: Floats, domain: Domain) -> Bools:
        """Which of `points` have a better site inside the domain."""
        sites, inside = self.sites(points, domain)
        inside[inside] = domain.depth(sites[inside]) >= 0
        return np.asarray(inside.any(axis=1))

    def first_front(self, points: Floats) -> Bools:
        """The members on the predicted frontier. Never none of them."""
        domain, support = Domain.around(points, self.q)
        tested = support if self.shortcut else np.arange(len(points))
        # The sites can miss a member that is better, and members are certainly feasible.
        tested = tested[~is_beaten(points[tested], points, self.is_parameter)]
        passed = tested[~self.is_dominated(points[tested], domain)]
        lowest = points[:, ~self.is_parameter].sum(axis=1).argmin(keepdims=True)
        front = np.zeros(len(points), dtype=bool)
        front[next(rows for rows in (passed, tested, lowest) if len(rows))] = True
        return front

    def ranks(self, points: Floats, needed: int) -> Ints:
        """Peel off front after front, refitting each time (section 5.2.2). The first has rank 0.

        Once `needed` members have a rank, all the others share the next one.
        """
        ranks = np.zeros(len(points), dtype=np.int64)
        left = np.arange(len(points))
        while len(left) > max(len(points) - needed, 0):
            left = left[~self.first_front(points[left])]
            ranks[left] += 1
        return ranks


def dominating_sites(
    points: Floats, low: Floats, known: Floats, is_parameter: Bools, step: float, count: int = SITES
) -> Floats:
    """Where to look for each point's better: an array of (point, site, attribute).

    Every site has its point's parameters, and lies between it and `low` in all else. The thesis
    lays a grid of vᵘ sites over that box, for u dominators. These are v sites on each edge and on
    the diagonal, and the spots nearest to a few `known` feasible points: v·(u + 1) + 4 in all.
    A ray's sites begin a `step` from the point, and are denser there.
    """
    dominators = ~is_parameter
    edges = np.eye(len(dominators))[dominators]
    directions = edges if len(edges) == 1 else np.vstack([edges, dominators])
    rays = np.maximum(points - low, 0.0)[:, None] * directions
    first = step / np.maximum(rays.max(axis=2, keepdims=True), step)
    shares = first + (1 - first) * np.linspace(0, 1, count) ** 1.5
    moves = rays[:, :, None] * shares[..., None]
    on_rays = points[:, None] - moves.reshape(len(points), len(directions) * count, len(low))
    if len(edges) == 1:
        return np.asarray(on_rays)
    spots = np.where(is_parameter, points[:, None], np.minimum(points[:, None], known))
    gaps = ((spots - known) ** 2).sum(axis=2)
    gaps[~is_better(spots, points, step)] = np.inf
    nearest = np.argsort(gaps, axis=1)[:, :_LENDERS]
    return np.concatenate([on_rays, spots[np.arange(len(points))[:, None], nearest]], axis=1)


def is_better(sites: Floats, points: Floats, step: float) -> Bools:
    """Which of each point's sites are at least a step better than it in some attribute."""
    return np.asarray((points[:, None] - sites).max(axis=2) >= step * _ALMOST)


def neighbour_crowding(points: Floats) -> Floats:
    """The distance to the nearest other point, with the second nearest to break ties (5.2.3)."""
    if len(points) < 3:
        return np.full(len(points), np.inf)
    distances = scipy.spatial.KDTree(points).query(points, 3)[0]
    return np.asarray(distances[:, 1] + 1e-9 * distances[:, 2])
