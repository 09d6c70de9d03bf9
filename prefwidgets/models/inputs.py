"""Checks what users hand to a learner. Each error says what is wrong, and what would do."""

import numpy as np
from numpy.typing import ArrayLike

from prefwidgets.core.arrays import Floats, Ints
from prefwidgets.core.checks import is_number


def checked_points(X: ArrayLike, columns: int | None = None) -> Floats:
    """A copy of the samples as a finite table, with this many columns if that is given."""
    try:
        points = np.array(X, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"X must be a table of numbers: {error}") from None
    if columns is not None and points.shape[1:] != (columns,):
        raise ValueError(f"X must have shape (samples, {columns}), not {points.shape}.")
    if points.ndim != 2 or not points.shape[1]:
        raise ValueError(
            f"X needs a row for each sample, but its shape is {points.shape}. "
            "For one column, pass x.reshape(-1, 1)."
        )
    if not np.isfinite(points).all():
        raise ValueError("X must be finite. Leave out the rows with NaN or infinite values.")
    return points


def checked_pairs(pairs: ArrayLike, count: int) -> Ints:
    """Pairs of rows among `count` samples, shape (pairs, 2)."""
    rows = np.asarray(pairs)
    if not rows.size:
        return np.empty((0, 2), dtype=np.int64)
    if rows.ndim != 2 or rows.shape[1] != 2 or rows.dtype.kind not in "iu":
        raise ValueError(
            "pairs must be rows of two whole numbers, (better, worse), such as [(2, 0), (0, 1)]; "
            f"got shape {rows.shape} of {rows.dtype}."
        )
    if (outside := (rows < 0) | (rows >= count)).any():
        raise ValueError(f"pairs names row {rows[outside][0]}, but X has rows 0 to {count - 1}.")
    if (same := rows[:, 0] == rows[:, 1]).any():
        raise ValueError(f"pairs puts row {rows[same][0, 0]} above itself. Leave ties out.")
    return rows.astype(np.int64)


def require_fitted(learner: object, learned: str) -> None:
    """Refuse to use a learner that lacks the attribute `learned`, which its `fit` sets."""
    if not hasattr(learner, learned):
        raise ValueError(f"This {type(learner).__name__} has learned nothing; call fit first.")


def positive(name: str, value: float) -> float:
    """Check a setting that must be a positive number."""
    if not is_number(value) or value <= 0:
        raise ValueError(f"{name} must be a positive number, not {value!r}.")
    return float(value)


def optional_amount(name: str, value: float | None, *, may_be_zero: bool = False) -> float | None:
    """Check a setting that is either a positive number or None, for "from the data"."""
    if value is None or (is_number(value) and (value > 0 or (may_be_zero and value == 0))):
        return value
    kind = "zero or more" if may_be_zero else "a positive number"
    raise ValueError(f"{name} must be {kind}, or None to choose it from the data; got {value!r}.")
