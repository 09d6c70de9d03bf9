"""Which designs ZoomSearch shows, and which it recommends.

`scores` has a row for each design, and a column for each value function; the first is their centre.
"""

import numpy as np

from prefwidgets.core.arrays import Floats, Ints

#: The share of the value functions whose best designs make up the neighbourhood.
MOST = 0.8
#: A design that was never shown is recommended if this share prefer it to the best that was.
CONVINCED = 0.7
#: Likes are asked about this share of the plausible designs, leaving out the long shots.
LIKELIER = 0.6


def radius(points: Floats, scores: Floats, best: int) -> float:
    """How far from row `best` one must go to reach most of the functions' best designs."""
    distances = np.linalg.norm(points[scores[:, 1:].argmax(axis=0)] - points[best], axis=1)
    return float(np.quantile(distances, MOST, method="lower"))


def safest(scores: Floats, shown: Ints) -> int:
    """The best row for the central function, unless one of the rows `shown` is about as good."""
    guess = int(scores[:, 0].argmax())
    if not len(shown):
        return guess
    rival = int(shown[scores[shown, 0].argmax()])
    return guess if (scores[guess] > scores[rival]).mean() >= CONVINCED else rival


def contenders(points: Floats, scores: Floats, first: int, count: int, apart: float) -> list[int]:
    """Row `first`, and then in turn the row that most improves on those already chosen.

    A design's merit to a function is its place among the rows, and not its value, so that one wild
    function cannot buy a card for its favourite. No two rows are nearer than `apart`, which can
    leave fewer than `count`.
    """
    places = _places(scores)
    rows, free = [first], np.ones(len(points), dtype=bool)
    while len(rows) < count:
        free &= np.linalg.norm(points - points[rows[-1]], axis=1) > apart
        if not free.any():
            break
        hope = np.maximum(places, places[rows].max(axis=0)).mean(axis=1) + 1e-6 * places.mean(
            axis=1
        )
        rows.append(int(np.where(free, hope, -np.inf).argmax()))
    return rows


def evenly_matched(points: Floats, scores: Floats, rows: list[int], apart: float) -> list[int]:
    """Exchange all of `rows` but the first, until it is hardest to foresee which will be liked.

    One poor design would waste the question, since beside it all the others are liked.
    """
    merit = _places(scores).mean(axis=1)
    pool = np.union1d(np.argsort(-merit)[: int(LIKELIER * len(merit))], rows)
    values, rows = scores[pool, 1:], np.searchsorted(pool, rows).tolist()
    for place in range(1, len(rows)):
        others = rows[:place] + rows[place + 1 :]
        fixed = values[others]
        middle = (np.maximum(values, fixed.max(axis=0)) + np.minimum(values, fixed.min(axis=0))) / 2
        likes = (values > middle) + sum((one > middle) << bit for bit, one in enumerate(fixed, 1))
        # How many functions would give the same answer as each one does.
        _, answers, alike = np.unique(
            likes + (np.arange(len(pool))[:, None] << len(rows)),
            return_inverse=True,
            return_counts=True,
        )
        surprise = -np.log(alike[answers]).reshape(likes.shape).mean(axis=1)
        gaps = np.linalg.norm(points[pool, None] - points[pool[others]], axis=2).min(axis=1)
        rows[place] = int(np.where(gaps > apart, surprise, -np.inf).argmax())
    return [int(row) for row in pool[rows]]


def _places(scores: Floats) -> Ints:
    return np.argsort(np.argsort(scores[:, 1:], axis=0, kind="stable"), axis=0)
