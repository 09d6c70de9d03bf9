"""Designs in the order of a learned value, as in BC-EMO, and which of them to show."""

import math
from collections.abc import Sequence

import numpy as np

from prefwidgets.core.arrays import Bools, Floats, Ints
from prefwidgets.core.designs import Designs
from prefwidgets.core.dominance import front_ranks, non_dominated
from prefwidgets.core.questions import Answered
from prefwidgets.methods.parts.evolution import repeats
from prefwidgets.methods.parts.pairs import Value
from prefwidgets.methods.parts.recommending import middle_of
from prefwidgets.models.kmeans import representatives
from prefwidgets.models.scaling import shares_of_range

#: Spreading the candidates over more designs than this takes longer, and does no better.
_MOST_TO_SPREAD = 2000


def preference_order(designs: Designs, value: Value, cells: int = 0) -> Ints:
    """Algorithm 1: the rows by front, and within each front by value. Crowding plays no part.

    With `cells`, the first front is in `spread_order`, which keeps it from gathering at one spot.
    """
    ranks = front_ranks(designs.F, designs.violation)
    order = np.lexsort((-value(designs.F), ranks))
    front = order[: (designs.feasible & (ranks == 0)).sum()]
    front[:] = front[spread_order(designs.F[front], cells)]
    return order


def spread_order(F: Floats, cells: int) -> Ints:
    """Reorder sorted rows so that the first in each cell of a grid precedes all the others.

    The grid is the coarsest in which `cells` cells are occupied, or half as many as there are rows.
    """
    cells = min(cells, len(F) // 2)
    if cells < 2:
        return np.arange(len(F))
    shares = np.minimum(shares_of_range(F), 1 - 1e-9)
    divisions = max(2, int(cells ** (1 / F.shape[1])))
    while (~(follows := repeats(np.floor(shares * divisions)))).sum() < cells:
        divisions = math.ceil(1.4 * divisions)
        if divisions > 100 * cells:  # The rows are nearly all alike.
            break
    return np.argsort(follows, kind="stable")


def worth_showing(designs: Designs, count: int) -> Designs:
    """The feasible front, made up to `count` from the fronts behind it. No two rows are alike.

    A front of one holds no trade-off to ask about, and is left as it is.
    """
    F = np.where(designs.feasible[:, None], designs.F, np.nan)
    rows = np.empty(0, dtype=np.int64)
    while len(rows) < count and len(front := np.flatnonzero(non_dominated(F))):
        F[front] = np.nan
        front = front[~repeats(designs.F[front])]
        rows = np.append(rows, front[: count - len(rows)] if len(rows) else front)
        if len(rows) == 1:
            break
    return designs[rows]


def most_valued(front: Designs, value: Value | None, answers: Sequence[Answered]) -> Designs:
    """The design of highest value, unless the user has ranked it below another: their word wins."""
    if value is None:
        return middle_of(front)
    beaten = same_objectives(front, [one.designs[one.pairs()[:, 1]] for one in answers])
    return front[np.lexsort((-value(front.F), beaten))[:1]]


def spread_around(leader: Designs, others: Designs, count: int) -> Designs:
    """`leader`, and designs that stand for the rest of `others`: `count` in all, in order of f1."""
    pool = leader + others[:: len(others) // _MOST_TO_SPREAD + 1]
    shown = pool[representatives(shares_of_range(pool.F), count, keep=0)]
    return shown[np.argsort(shown.F[:, 0], kind="stable")]


def fresh_candidates(
    front: Designs, value: Value | None, answers: Sequence[Answered], count: int, cells: int
) -> Designs:
    """The leader and designs not shown before: from all the front, or else from its best cells."""
    unseen = front[~same_objectives(front, [one.designs for one in answers])]
    if not len(unseen):
        return unseen
    leader = most_valued(unseen if value is None else front, value, answers)
    if value is not None:
        unseen = unseen[np.argsort(-value(unseen.F), kind="stable")]
        unseen = unseen[spread_order(unseen.F, cells)[: 2 * count]]
    return spread_around(leader, unseen[~same_objectives(unseen, [leader])], count)


def same_objectives(designs: Designs, batches: Sequence[Designs]) -> Bools:
    """Which of `designs` have the very objectives of a design in one of the batches."""
    known = np.concatenate([designs.F[:0], *(batch.F for batch in batches)])
    found = np.isin(designs.F[:, 0], known[:, 0])
    found[found] = (designs.F[found, None] == known).all(axis=2).any(axis=1)
    return found
