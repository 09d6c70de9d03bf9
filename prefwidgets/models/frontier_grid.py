"""A frontier seen as a landscape: a height over each place, and a grid over the places.

Points are scaled attributes, with lower better in every column that is no parameter. A point's
height is the mean of those columns. Its place is all else: its parameters, and how it trades one
dominator against another. Of two points in one place, the lower dominates.
"""

import numpy as np

from prefwidgets.core.arrays import Bools, Floats, Ints
from prefwidgets.models.predicted_dominance import is_beaten


def heights(points: Floats, is_parameter: Bools) -> Floats:
    """The mean of each point's dominators."""
    return np.asarray(points[..., ~is_parameter].mean(axis=-1))


def places(points: Floats, is_parameter: Bools) -> Floats:
    """Each point's parameters, and then its coordinates across the dominators' diagonal."""
    from scipy.linalg import helmert

    if points.shape[-1] == 1:
        return np.zeros_like(points)
    across = helmert(np.count_nonzero(~is_parameter))
    return np.concatenate([points[..., is_parameter], points[..., ~is_parameter] @ across.T], -1)


def neighbours(place: Floats, at: Floats, skip: int = 0) -> Ints:
    """For each of `at`, enough of the nearest rows of `place` to fit a plane through them."""
    from scipy.spatial import KDTree

    count = min(4 * (place.shape[1] + 1) + skip, len(place))
    return np.asarray(KDTree(place).query(at, count)[1].reshape(len(at), count)[:, skip:])


def local_planes(place: Floats, Y: Floats, at: Floats, near: Ints) -> tuple[Floats, Floats, Floats]:
    """Fit the columns of `Y` as linear in place, once for each of `at`, to its rows of `near`.

    Returns each fit's value at its own spot, its slopes, and its residuals at the neighbours.
    """
    offsets = place[near] - at[:, None]
    terms = np.concatenate([np.ones((*near.shape, 1)), offsets], axis=2)
    # Neighbours may lie in a line; a little damping keeps the slope across it at 0.
    damping = 1e-12 + 0.01 * (offsets**2).sum(axis=(1, 2)) / place.shape[1]
    ridge = np.diag([0.0, *[1.0] * place.shape[1]]) * damping[:, None, None]
    fitted = np.linalg.solve(terms.mT @ terms + ridge, terms.mT @ Y[near])
    return fitted[:, 0], fitted[:, 1:], Y[near] - terms @ fitted


def cell_winners(points: Floats, is_parameter: Bools, divisions: int) -> Ints:
    """The rows of the best point in each cell, less those dominated in their parameter cell.

    On a slope, a poor design at a cell's low end is lower than a perfect one at its high end. So
    each is first moved to the cell's centre, along the slope that the cells around it predict.
    """
    place, height = places(points, is_parameter), heights(points, is_parameter)
    cells = np.floor((place + 1) / 2 * divisions * (1 - 1e-9))
    winners = _lowest_in_cells(cells, height)
    if len(winners) > 3 * (place.shape[1] + 1):
        centres = (cells + 0.5) * 2 / divisions - 1
        near = neighbours(place[winners], centres)
        slopes = local_planes(place[winners], height[winners, None], centres, near)[1][..., 0]
        winners = _lowest_in_cells(cells, height + (slopes * (centres - place)).sum(axis=1))
    if np.count_nonzero(~is_parameter) == 1:
        return winners
    rounded = points[winners]
    rounded[:, is_parameter] = cells[winners, : np.count_nonzero(is_parameter)]
    return winners[~is_beaten(rounded, rounded, is_parameter)]


def rise(points: Floats, is_parameter: Bools) -> Floats:
    """How far each point stands above the plane through its neighbours, measured squarely."""
    place, height = places(points, is_parameter), heights(points, is_parameter)
    if len(points) <= 4 * (place.shape[1] + 1):
        return np.zeros(len(points))
    near = neighbours(place, place, skip=1)
    expected, slopes, _ = local_planes(place, height[:, None], place, near)
    return np.asarray((height - expected[:, 0]) / np.sqrt(1 + (slopes**2).sum(axis=(1, 2))))


def _lowest_in_cells(cells: Floats, height: Floats) -> Ints:
    order = np.lexsort([height, *cells.T])
    return np.asarray(order[np.r_[True, np.diff(cells[order], axis=0).any(axis=1)]])
