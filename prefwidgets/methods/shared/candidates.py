"""Which designs of a front to show for a ranking."""

from collections.abc import Sequence

import numpy as np

from prefwidgets.core.arrays import Bools
from prefwidgets.core.designs import Designs
from prefwidgets.core.dominance import non_dominated
from prefwidgets.methods.shared.evolution import repeats
from prefwidgets.models.kmeans import representatives
from prefwidgets.models.scaling import shares_of_range

#: Spreading the candidates over more designs than this takes longer, and does no better.
_MOST_TO_SPREAD = 2000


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


def spread_around(leader: Designs, others: Designs, count: int) -> Designs:
    """`leader`, and designs that stand for the rest of `others`: `count` in all, in order of f1."""
    pool = leader + others[:: len(others) // _MOST_TO_SPREAD + 1]
    shown = pool[representatives(shares_of_range(pool.F), count, keep=0)]
    return shown[np.argsort(shown.F[:, 0], kind="stable")]


def same_objectives(designs: Designs, batches: Sequence[Designs]) -> Bools:
    """Which of `designs` have the very objectives of a design in one of the batches."""
    known = np.concatenate([designs.F[:0], *(batch.F for batch in batches)])
    found = np.isin(designs.F[:, 0], known[:, 0])
    found[found] = (designs.F[found, None] == known).all(axis=2).any(axis=1)
    return found
