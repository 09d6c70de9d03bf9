"""k-means for a few dozen points, called once a generation.

scikit-learn's spends a millisecond or more on each call before it clusters anything, which at
these sizes is longer than the rest of a generation.
"""

import numpy as np

from prefwidgets.core.arrays import Floats, Ints

_MOST_ROUNDS = 20


def clusters(points: Floats, count: int, first: int = 0) -> Ints:
    """Each point's cluster, by Lloyd's rounds from centres that lie far apart.

    The point at row `first` is the first centre. If fewer than `count` points differ, there are
    only that many clusters.
    """
    points = points - points[first]  # Near points far from the origin would lose their digits.
    labels = _farthest_first(points, count, first)
    for _ in range(_MOST_ROUNDS):
        centres = _centres(points, labels)
        nearest = ((centres**2).sum(axis=1) - 2 * points @ centres.T).argmin(axis=1)
        if (nearest == labels).all() or not np.bincount(nearest, minlength=len(centres)).all():
            break
        labels = nearest
    return labels


def representatives(points: Floats, count: int, keep: int | None = None) -> Ints:
    """The rows of `count` well-spread points: the one nearest the centre of each cluster.

    The row `keep` stands for its own cluster. Repeated points come last, if they are needed.
    """
    if count >= len(points):
        return np.arange(len(points))
    labels = clusters(points, count, keep or 0)
    off_centre = ((points - _centres(points, labels)[labels]) ** 2).sum(axis=1)
    if keep is not None:
        off_centre[keep] = -1.0
    order = np.lexsort((off_centre, labels))
    leads = np.diff(labels[order], prepend=-1) > 0
    return np.concatenate([order[leads], order[~leads]])[:count]


def _farthest_first(points: Floats, count: int, first: int) -> Ints:
    labels = np.zeros(len(points), dtype=np.int64)
    gaps = ((points - points[first]) ** 2).sum(axis=1)
    for label in range(1, count):
        farthest = gaps.argmax()
        if gaps[farthest] == 0:
            break
        offsets = points - points[farthest]
        to_new = np.einsum("ij,ij->i", offsets, offsets)
        labels[to_new < gaps] = label
        np.minimum(gaps, to_new, out=gaps)
    return labels


def _centres(points: Floats, labels: Ints) -> Floats:
    sums = [np.bincount(labels, weights=column) for column in points.T]
    return np.asarray(np.transpose(sums) / np.bincount(labels)[:, None])
