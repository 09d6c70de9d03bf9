"""Value functions that are a quadratic hill with ripples of every size on it.

Points are scaled so that the designs of interest fill the unit cube. A function is a weighted sum
of features, and before any answer its weights are independent standard normals.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy

from prefwidgets.core.arrays import Floats, Ints
from prefwidgets.core.records import Record
from prefwidgets.models.distances import distances_between

#: The width of the broadest ripples, and how many times narrower each next size is.
BROADEST, NARROWING = 0.6, 2.5
#: How far the slope strays from the expected one, along an axis of taste and along an objective.
SLOPE, RISE, RISE_SPREAD = 0.5, 2.0, 1.0
#: Beyond this many axes, the quadratic has no terms that couple two of them.
MOST_COUPLED = 24


@dataclass(frozen=True)
class Shape:
    """How far a hill may be from round.

    stretch: the spread of its quadratic terms. ripple: the height of its broadest ripples.
    smoothness: ripples of width w have a height in proportion to w to this power.
    bend: how much it is expected to curve downwards.
    """

    name: str
    stretch: float
    ripple: float
    smoothness: float
    bend: float = 1.0


@dataclass(frozen=True, eq=False)
class Terrain(Record):
    """The features. Every function is 0 at `origin`, which keeps tiny differences near it exact.

    anchors: the points that carry the ripples. widths, heights: of each size of ripple.
    rising: 1 for each axis along which more is better, and 0 for an axis of taste.
    """

    origin: Floats
    anchors: Floats
    widths: Floats
    heights: Floats
    rising: Floats
    stretch: float
    bend: float

    @staticmethod
    def of(
        shape: Shape, origin: Floats, anchors: Floats, rising: Floats, finest: float
    ) -> "Terrain":
        """A terrain with ripples down to the width `finest`."""
        sizes = 2 + int(np.log(BROADEST / np.clip(finest, 1e-6, BROADEST)) / np.log(NARROWING))
        shares = NARROWING ** -np.arange(sizes)
        heights = shape.ripple * shares**shape.smoothness
        widths = BROADEST * shares * max(len(origin) / 2, 1) ** 0.5
        anchors = anchors[np.abs(anchors - origin).max(axis=1) > 1e-9]
        return Terrain(origin, anchors, widths, heights, rising, shape.stretch, shape.bend)

    def expected(self, points: Floats) -> Floats:
        """The value before any answer: a round hill that rises with each objective."""
        step = points - self.origin
        return np.asarray(
            (step * (RISE * self.rising + self.bend * (1 - points - self.origin))).sum(axis=1)
        )

    def features(self, points: Floats) -> Floats:
        """A row for each point: its linear terms, its quadratic terms, and a ripple an anchor."""
        first, second = _couples(len(self.origin))
        here, there = points - 0.5, self.origin - 0.5
        squares = here[:, first] * here[:, second] - there[first] * there[second]
        stretch = self.stretch * np.where(first == second, 1, 2 / np.sqrt(len(there)))
        slope = np.where(self.rising, RISE_SPREAD, SLOPE)
        return np.hstack([(here - there) * slope, squares * stretch, self._ripples(points)])

    def whitener(self) -> Floats:
        """The matrix that turns independent standard normals into weights of `features`."""
        count = len(self.anchors)
        matrix = np.eye(len(self.origin) + len(_couples(len(self.origin))[0]) + count)
        if count:
            covariance = self._ripples(self.anchors)
            root = np.linalg.cholesky(
                covariance + np.diag(1e-9 * np.diag(covariance) + 1e-19 * self.heights[0] ** 2)
            )
            inverse = scipy.linalg.solve_triangular(root, np.eye(count), lower=True)
            matrix[-count:, -count:] = inverse.T
        return matrix

    def _ripples(self, points: Floats) -> Floats:
        """The covariance of the ripples' height at each point with that at each anchor."""
        ends = np.vstack([self.origin, self.anchors])
        squared = distances_between(np.vstack([self.origin, points]), ends, "sqeuclidean")
        apart = np.zeros(squared.shape)
        for width, height in zip(self.widths, self.heights, strict=True):
            apart -= height**2 * np.expm1(np.maximum(squared * (-0.5 / width**2), -40))
        return np.asarray(apart[1:, :1] + apart[:1, 1:] - apart[1:, 1:])


@dataclass(frozen=True, eq=False)
class Hills(Record):
    """Several value functions on one terrain, with a column of `weights` each."""

    terrain: Terrain
    weights: Floats

    def __call__(self, points: Floats) -> Floats:
        """A row for each point, and a column for each function. Higher is better."""
        terrain = self.terrain
        return np.asarray(
            terrain.expected(points)[:, None] + terrain.features(points) @ self.weights
        )

    @property
    def count(self) -> int:
        """How many functions there are."""
        return int(self.weights.shape[1])

    def first(self, count: int) -> "Hills":
        """Only the first few functions."""
        return Hills(self.terrain, self.weights[:, :count])


@cache
def _couples(axes: int) -> tuple[Ints, Ints]:
    if axes > MOST_COUPLED:
        return np.arange(axes), np.arange(axes)
    first, second = np.triu_indices(axes)
    return first, second
