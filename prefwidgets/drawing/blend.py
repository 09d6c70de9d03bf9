"""The pictures between two frames.

Fields are blended and contoured anew. Moving a contour's own points would draw false spirals
whenever their number changed.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from prefwidgets.core.arrays import Floats
from prefwidgets.drawing.plot import Axis, Contour, Field, Mark, Plot, Points


def blend(before: Plot, after: Plot, share: float) -> Plot:
    """`after`, with whatever it has in common with `before` only `share` of the way there."""
    if (before.x.label, before.y.label) != (after.x.label, after.y.label):
        return after
    earlier = {_identity(mark): mark for mark in before.marks}
    marks = [_between(earlier.get(_identity(mark)), mark, share) for mark in after.marks]
    x, y = _axis(before.x, after.x, share), _axis(before.y, after.y, share)
    return replace(after, x=x, y=y, marks=marks)


def _identity(mark: Mark) -> tuple[Any, ...]:
    return type(mark), getattr(mark, "label", ""), getattr(mark, "colour", "")


def _between(before: Any, after: Any, share: float) -> Mark:
    grid = isinstance(after, Field | Contour)
    glides = isinstance(after, Points) and after.moves
    names = ["x", "y", "values"] if grid else ["x", "y"] if glides else []
    if before is None or any(
        np.shape(getattr(before, name)) != np.shape(getattr(after, name)) for name in names
    ):
        return after  # type: ignore[no-any-return]
    if grid:
        before = replace(before, values=_on_scale_of(before, after))
    mixed = {name: _mixed(getattr(before, name), getattr(after, name), share) for name in names}
    return replace(after, **mixed)  # type: ignore[no-any-return]


def _on_scale_of(before: Field | Contour, after: Field | Contour) -> Floats:
    """Two learned functions can differ hugely in size, and the larger would hide the other."""
    old, new = (np.asarray(mark.values, dtype=float) for mark in (before, after))
    if not (np.isfinite(old).any() and np.isfinite(new).any()):
        return new
    old_zero, new_zero = _anchor(before, old), _anchor(after, new)
    old_size, new_size = (np.std(values[np.isfinite(values)]) for values in (old, new))
    return np.asarray(new_zero + (old - old_zero) * (new_size / old_size if old_size else 1.0))


def _anchor(mark: Field | Contour, values: Floats) -> float:
    """The value whose place must be kept: a drawn level, a signed field's zero, or the mean."""
    if isinstance(mark, Contour) and not isinstance(mark.levels, int) and len(mark.levels):
        return float(mark.levels[0])
    signed = isinstance(mark, Field) and mark.signed
    return 0.0 if signed else float(np.mean(values[np.isfinite(values)]))


def _mixed(before: Any, after: Any, share: float) -> Floats:
    old, new = np.asarray(before, dtype=float), np.asarray(after, dtype=float)
    return np.asarray(np.where(np.isfinite(old), old, new) * (1 - share) + new * share)


def _axis(before: Axis, after: Axis, share: float) -> Axis:
    if before.limits is None or after.limits is None or before.limits == after.limits:
        return after
    low, high = _mixed(before.limits, after.limits, share)
    return replace(after, limits=(low, high))
