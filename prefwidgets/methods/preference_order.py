"""How BC-EMO orders designs by a learned value, and which of them it shows."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from prefwidgets.core.arrays import Bools, Floats, Ints
from prefwidgets.core.designs import Designs
from prefwidgets.core.dominance import front_ranks, non_dominated
from prefwidgets.core.method import Run
from prefwidgets.core.questions import Answered
from prefwidgets.methods.evolution import repeats
from prefwidgets.methods.generations import middle_of, shares_of_range
from prefwidgets.models.additive_value import additive_scores
from prefwidgets.models.kmeans import representatives

Value = Callable[[Floats], Floats]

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
    beaten = among(front, [one.designs[one.pairs()[:, 1]] for one in answers])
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
    unseen = front[~among(front, [one.designs for one in answers])]
    if not len(unseen):
        return unseen
    leader = most_valued(unseen if value is None else front, value, answers)
    if value is not None:
        unseen = unseen[np.argsort(-value(unseen.F), kind="stable")]
        unseen = unseen[spread_order(unseen.F, cells)[: 2 * count]]
    return spread_around(leader, unseen[~among(unseen, [leader])], count)


def among(designs: Designs, batches: Sequence[Designs]) -> Bools:
    """Which of `designs` have the very objectives of a design in one of the batches."""
    known = np.concatenate([designs.F[:0], *(batch.F for batch in batches)])
    found = np.isin(designs.F[:, 0], known[:, 0])
    found[found] = (designs.F[found, None] == known).all(axis=2).any(axis=1)
    return found


def ranked_pairs(answers: Sequence[Answered]) -> tuple[Floats, Floats]:
    """The objectives of the better and the worse design of every pair, from at least one answer."""
    pairs = np.concatenate([one.designs.F[one.pairs()] for one in answers])
    return pairs[:, 0], pairs[:, 1]


def broken_pairs(answered: Answered, value: Value) -> Ints:
    """The answer's (better, worse) pairs that `value` does not honour, the worst first."""
    pairs, values = answered.pairs(), value(answered.designs.F)
    margins = values[pairs[:, 0]] - values[pairs[:, 1]]
    return pairs[np.argsort(margins, kind="stable")[: (margins <= 0).sum()]]


def row_scores(rows: Designs, run: Run) -> Floats:
    """A score for every row of a catalogue, from a model that respects dominance.

    The SVM has seen only the front, and behind it might put a row above one that dominates it.
    """
    pairs = [np.empty((0, 2, rows.X.shape[1])), *(a.designs.X[a.pairs()] for a in run.answers)]
    better, worse = np.concatenate(pairs).swapaxes(0, 1)
    return additive_scores(rows.X, run.problem.directions, better, worse)
