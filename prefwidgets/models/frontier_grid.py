"""A frontier seen as a landscape: a height over each place, and a grid over the places.

Points are scaled attributes, with lower better in every column that is no parameter. A point's
height is the mean of those columns. Its place is all else: its parameters, and how it trades one
dominator against another. Of two points in one place, the lower dominates.
"""

import numpy as np
import scipy

from prefwidgets.core.arrays import Bools, Floats, Ints
from prefwidgets.core.dominance import front_ranks, outright

#: The most groups into which one parameter splits a table.
MAX_BANDS = 20


def heights(points: Floats, is_parameter: Bools) -> Floats:
    """The mean of each point's dominators."""
    return np.asarray(points[..., ~is_parameter].mean(axis=-1))


def places(points: Floats, is_parameter: Bools) -> Floats:
    """Each point's parameters, and then its coordinates across the dominators' diagonal."""
    if points.shape[-1] == 1:
        return np.zeros_like(points)
    across = scipy.linalg.helmert(np.count_nonzero(~is_parameter))
    return np.concatenate([points[..., is_parameter], points[..., ~is_parameter] @ across.T], -1)


def neighbours(place: Floats, at: Floats, skip: int = 0) -> Ints:
    """For each of `at`, enough of the nearest rows of `place` to fit a plane through them."""
    count = min(4 * (place.shape[1] + 1) + skip, len(place))
    _, rows = scipy.spatial.KDTree(place).query(at, count)
    return np.asarray(rows.reshape(len(at), count)[:, skip:])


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


def grid_ranks(points: Floats, is_parameter: Bools, divisions: float) -> tuple[Ints, Ints]:
    """Each point's rank in its cell, from 0, and the row of the point that beat it, or −1.

    On a slope, a poor design at a cell's low end is lower than a perfect one at its high end. So
    each is first moved to the cell's centre, along the slope that the cells around it predict.
    A cell's winner still loses to any design that dominates it at about the same parameters.
    """
    place, height = places(points, is_parameter), heights(points, is_parameter)
    cells = np.floor((place + 1) / 2 * divisions * (1 - 1e-9))
    ranks, victors = _ranks_in_cells(cells, height)
    if len(winners := np.flatnonzero(ranks == 0)) > 3 * (place.shape[1] + 1):
        centres = (cells + 0.5) * 2 / divisions - 1
        near = neighbours(place[winners], centres)
        slopes = local_planes(place[winners], height[winners, None], centres, near)[1][..., 0]
        ranks, victors = _ranks_in_cells(cells, height + (slopes * (centres - place)).sum(axis=1))
    if np.count_nonzero(~is_parameter) > 1:
        winners = np.flatnonzero(ranks == 0)
        rounded = points[winners]
        rounded[:, is_parameter] = cells[winners, : np.count_nonzero(is_parameter)]
        beats = outright(rounded, rounded, is_parameter)
        lost = beats.any(axis=1)
        ranks[winners[lost]], victors[winners[lost]] = 1, winners[beats[lost].argmax(axis=1)]
    return ranks, victors


def banded_ranks(points: Floats, is_parameter: Bools) -> tuple[Ints, Ints]:
    """For a table: each row's Pareto rank among rows with like parameters, and its group.

    A parameter with a few repeated values, such as a number of cylinders, must be equal. Any
    other is cut into bands of equal width.
    """
    count = int(is_parameter.sum()) or 1
    bands = np.clip(round((len(points) / 4) ** (1 / count)), 1, MAX_BANDS)
    keys = [np.zeros(len(points))]
    for column in points[:, is_parameter].T:
        is_level = len(np.unique(column)) <= min(MAX_BANDS, len(points) / 2)
        keys.append(
            column if is_level else np.clip(np.floor((column + 1) / 2 * bands), 0, bands - 1)
        )
    groups = np.unique(np.column_stack(keys), axis=0, return_inverse=True)[1].ravel()
    ranks = np.zeros(len(points), dtype=np.int64)
    for rows in np.split(np.argsort(groups), np.cumsum(np.bincount(groups))[:-1]):
        ranks[rows] = front_ranks(points[rows][:, ~is_parameter])
    return ranks, groups


def rise(points: Floats, is_parameter: Bools) -> Floats:
    """How far each point stands above the plane through its neighbours, measured squarely."""
    place, height = places(points, is_parameter), heights(points, is_parameter)
    if len(points) <= 4 * (place.shape[1] + 1):
        return np.zeros(len(points))
    near = neighbours(place, place, skip=1)
    expected, slopes, _ = local_planes(place, height[:, None], place, near)
    return np.asarray((height - expected[:, 0]) / np.sqrt(1 + (slopes**2).sum(axis=(1, 2))))


def stragglers(points: Floats, is_parameter: Bools, cell: float) -> Bools:
    """Which points stand well above close neighbours, and so won a cell only for want of rivals."""
    if len(points) < 8 * points.shape[1]:
        return np.zeros(len(points), dtype=bool)
    place = places(points, is_parameter)
    near = neighbours(place, place, skip=1)[:, : 2 * place.shape[1]]
    is_close = np.linalg.norm(place[near[:, 1]] - place, axis=1) < 2 * cell
    # On a true ridge the neighbours stand high too.
    risen = rise(points, is_parameter)
    return np.asarray(is_close & (risen - risen[near].mean(axis=1).clip(min=0) > 1.5 * cell))


def _ranks_in_cells(cells: Floats, height: Floats) -> tuple[Ints, Ints]:
    order, steps = np.lexsort([height, *cells.T]), np.arange(len(height))
    is_first = np.r_[True, np.diff(cells[order], axis=0).any(axis=1)]
    firsts = np.maximum.accumulate(np.where(is_first, steps, 0))
    back = np.argsort(order)
    return (steps - firsts)[back], np.where(is_first, -1, order[firsts])[back]
