"""Fits a criterion to the rows that take part: their categories, and what an unknown counts as."""

from dataclasses import replace

import numpy as np
import pandas as pd

from prefwidgets.core.arrays import Floats
from prefwidgets.core.criteria import UNKNOWN, Criterion

#: How far behind the worst known value an unknown one lies, as a share of the column's range.
#: A row can then never dominate another through what is not known of it.
_MARGIN = 0.01


def fitted(criterion: Criterion, cells: pd.Series) -> Criterion:
    """The criterion with a finite output for each of these cells."""
    outputs = criterion.outputs(cells)
    known = np.unique(outputs[np.isfinite(outputs)])
    lacks_some = not np.isfinite(outputs).all()
    if criterion.kind == "category":
        return _of_categories(criterion, known, lacks_some)
    if not lacks_some:
        return criterion
    if not len(known):  # The must-haves left only rows that lack it.
        return replace(criterion, stand_in=0.0)
    margin = _MARGIN * (np.ptp(known) or abs(known[0]) or 1.0)
    if criterion.direction == "taste" and len(known) > 1:
        # No value is the worst. Between the middle two, it is equal to no other row's.
        stand_in = known[len(known) // 2 - 1 :][:2].mean()
    else:
        stand_in = known[0] - margin if criterion.direction == "max" else known[-1] + margin
    return replace(criterion, stand_in=float(stand_in))


def _of_categories(criterion: Criterion, present: Floats, lacks_some: bool) -> Criterion:
    """Only the categories that occur, and then one for the unknown."""
    encoding = criterion.encoding
    places = {old: float(new) for new, old in enumerate(present.tolist())}
    lookup = {key: places[old] for key, old in encoding.lookup.items() if old in places}
    levels = [encoding.levels[int(old)] for old in present]
    if lacks_some:
        lookup[""] = float(len(levels))
        levels.append(UNKNOWN if UNKNOWN not in levels else f"({UNKNOWN})")
    encoding = replace(encoding, levels=tuple(levels), lookup=lookup)
    return replace(criterion, encoding=encoding, stand_in=lookup.get(""))
