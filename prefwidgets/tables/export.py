"""Writing a table for a spreadsheet to open."""

import re
from typing import Any

import pandas as pd

_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")


def to_csv(frame: pd.DataFrame, *, index: bool = False) -> str:
    """CSV text in which no cell runs as a formula.

    Text that a spreadsheet would evaluate, such as `=1+1`, gains a leading apostrophe, in headers
    and in the index too. Numbers are written as they are.
    """
    safe = frame.copy()
    for position, dtype in enumerate(frame.dtypes):
        if dtype.kind not in "biufmM":
            cells = [_as_text(cell) for cell in frame.iloc[:, position]]
            safe.isetitem(position, pd.Series(cells, dtype=object).set_axis(frame.index))
    safe.columns = _labels_as_text(frame.columns)
    if index:
        safe.index = _labels_as_text(frame.index)
    return str(safe.to_csv(index=index, lineterminator="\r\n"))


def _as_text(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def _labels_as_text(labels: pd.Index) -> pd.Index:
    levels = [
        pd.Index([_as_text(label) for label in labels.get_level_values(level)], name=_as_text(name))
        for level, name in enumerate(labels.names)
    ]
    return levels[0] if len(levels) == 1 else pd.MultiIndex.from_arrays(levels)
