"""One row against the others: what dominates it, and what a better value would cost."""

import numpy as np

from prefwidgets.core.arrays import Bools, Floats, Ints
from prefwidgets.core.dominance import outright
from prefwidgets.widgets.explorer.subject import DesignSubject, Subject

#: Gains worth a look, as shares of an objective's range.
_STEPS = (0.01, 0.04, 0.1)


def dominators(subject: Subject, row: int) -> Bools:
    """The rows that are as good in every objective, and better in one."""
    if not subject.objectives:
        return np.zeros(len(subject), dtype=bool)
    costs = subject.costs
    return np.asarray(outright(costs[[row]], costs, subject.is_parameter)[0])


def better_in(subject: Subject, row: int, objective: str, front: Bools) -> Bools:
    """The rows of a front that are better in one objective. Any other is beaten by one of these."""
    cost = subject[objective].cost
    assert cost is not None
    return np.asarray(front & (cost < cost[row]))


def nearest(subject: Subject, row: int, among: Bools, count: int) -> Ints:
    """So many of these rows, nearest first."""
    rows = np.flatnonzero(among)
    squares = np.square(gaps(subject, row, rows)).sum(axis=1)
    return rows[np.argsort(squares, kind="stable")[:count]]


def nearest_better(subject: Subject, row: int, objective: str, front: Bools) -> Ints:
    """The nearest rows of a front that are better in one objective.

    A function's front is dense, and its next design is a twin. So there the gain grows in steps.
    """
    column, better = subject[objective], better_in(subject, row, objective, front)
    found = np.empty(0, dtype=np.int64)
    if isinstance(subject, DesignSubject) and column.cost is not None:
        gains = (column.cost[row] - column.cost) / (np.ptp(column.ends) or 1)
        steps = [nearest(subject, row, better & (gains >= least), 1) for least in _STEPS]
        found = np.array(list(dict.fromkeys(np.concatenate(steps))), dtype=np.int64)
    return found if len(found) else nearest(subject, row, better, len(_STEPS))


def gaps(subject: Subject, row: int, rows: Ints) -> Floats:
    """How far these rows lie from one: a share of each criterion's range, or else of each column's.

    Another category counts as the whole range.
    """
    shares = []
    for column in map(subject.__getitem__, subject.criteria or subject.names):
        own = column.places if column.cost is None else column.cost
        apart = np.nan_to_num(np.abs(own[rows] - own[row]))
        is_category = column.encoding.kind == "category"
        shares.append(apart > 0 if is_category else apart / (np.ptp(column.ends) or 1))
    return np.array(shares, dtype=float).T
