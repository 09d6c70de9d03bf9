"""Rankings as pairs of designs, which is how a value function is fitted and judged."""

from collections.abc import Callable, Sequence

import numpy as np

from prefwidgets.core.arrays import Floats, Ints
from prefwidgets.core.questions import Answered

#: Gives the value of each row of `F`. Higher is better.
Value = Callable[[Floats], Floats]


def ranked_pairs(answers: Sequence[Answered]) -> tuple[Floats, Floats]:
    """The objectives of the better and the worse design of every pair, from at least one answer."""
    pairs = np.concatenate([one.designs.F[one.pairs()] for one in answers])
    return pairs[:, 0], pairs[:, 1]


def neighbouring_pairs(answered: Answered) -> Ints:
    """The (better, worse) rows of successive tiers. They imply all the other pairs."""
    tiers = answered.tiers()
    pairs = [(a, b) for at in range(1, len(tiers)) for a in tiers[at - 1] for b in tiers[at]]
    return np.array(pairs, dtype=np.int64).reshape(-1, 2)


def tied_pairs(answered: Answered) -> Ints:
    """Every two rows that share a tier."""
    ties = [(a, b) for tier in answered.tiers() for a in tier for b in tier if a < b]
    return np.array(ties, dtype=np.int64).reshape(-1, 2)


def broken_pairs(answered: Answered, value: Value) -> Ints:
    """The answer's (better, worse) pairs that `value` does not honour, the worst first."""
    pairs, values = answered.pairs(), value(answered.designs.F)
    margins = values[pairs[:, 0]] - values[pairs[:, 1]]
    return pairs[np.argsort(margins, kind="stable")[: (margins <= 0).sum()]]
