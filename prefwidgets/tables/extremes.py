"""Values that dwarf their column: often a slip of the finger, or a code such as 9999."""

import numpy as np

from prefwidgets.core.arrays import Bools, Floats

#: A value stands out if it lies this many of the others' ranges away, and is this many times
#: their typical size.
_RANGES, _SIZES = 5, 4


def dwarfing(values: Floats) -> Bools:
    """Which few values lie far beyond all the others, on either side."""
    return np.asarray(_far_above(values) | _far_above(-values))


def _far_above(values: Floats) -> Bools:
    distinct, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    above = counts[::-1].cumsum()[::-1]
    # A cut leaves at least three distinct values below it, and a fifth of the rows at most above.
    cuts = np.flatnonzero(above <= max(counts.sum() // 5, 1))
    cuts = cuts[cuts >= 3]
    if len(cuts):
        is_far = distinct[cuts] - distinct[cuts - 1] > _RANGES * (distinct[cuts - 1] - distinct[0])
        cuts = cuts[is_far & (np.abs(distinct[cuts]) > _SIZES * np.abs(distinct[cuts // 2]))]
    return np.asarray(values >= distinct[cuts[0]]) if len(cuts) else np.zeros(len(values), bool)
