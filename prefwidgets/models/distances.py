"""Distances between two sets of points."""

import scipy

from prefwidgets.core.arrays import Floats


def distances_between(A: Floats, B: Floats, metric: str = "euclidean") -> Floats:
    """The distance from each row of A (down) to each row of B (across), by a metric of SciPy's."""
    distances: Floats = scipy.spatial.distance.cdist(A, B, metric)
    return distances
