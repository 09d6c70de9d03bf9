"""A DataFrame as JSON data and back, with its values, types and index unchanged."""

import base64
import datetime
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from prefwidgets.tables.limits import check_shape

#: The NumPy kinds that are stored as bytes: truth values, numbers, durations and times.
_PACKED = "biufmM"


def to_data(table: pd.DataFrame) -> dict[str, Any]:
    """JSON data for a table whose columns have distinct text names."""
    index = table.index
    levels = [_column_data(index.get_level_values(level)) for level in range(index.nlevels)]
    return {
        "index": {"names": [_cell_data(name) for name in index.names], "levels": levels},
        # Pairs, since a tool that sorts an object's keys would shuffle the columns.
        "columns": [[name, _column_data(cells)] for name, cells in table.items()],
    }


def from_data(data: Mapping[str, Any]) -> pd.DataFrame:
    """The inverse of `to_data`. Damaged data raises ValueError, LookupError or TypeError."""
    names = [_cell(name) for name in data["index"]["names"]]
    levels = [pd.Index(_column(level)) for level in data["index"]["levels"]]
    index = pd.MultiIndex.from_arrays(levels) if len(levels) > 1 else levels[0]
    check_shape(len(index), len(data["columns"]))
    columns = {name: _column(column) for name, column in dict(data["columns"]).items()}
    if any(len(cells) != len(index) for cells in columns.values()):
        raise ValueError("its table's columns differ in length")
    return pd.DataFrame(columns).set_axis(index.set_names(names))


def _column_data(cells: pd.Series | pd.Index) -> dict[str, Any]:
    dtype, array = cells.dtype, cells.array
    if isinstance(dtype, np.dtype) and dtype.kind in _PACKED:
        content = cells.to_numpy().astype(dtype.newbyteorder("<")).tobytes()
        return {"type": dtype.name, "bytes": base64.b64encode(content).decode("ascii")}
    if isinstance(dtype, pd.CategoricalDtype):
        return {
            "categories": _column_data(dtype.categories),
            "ordered": bool(dtype.ordered),
            "codes": _column_data(pd.Series(array.codes)),
        }
    if isinstance(dtype, pd.DatetimeTZDtype):
        return {"zone": str(dtype.tz), "utc": _column_data(pd.Series(array.tz_convert(None)))}
    return {"type": str(dtype), "cells": [_cell_data(cell) for cell in cells.tolist()]}


def _column(data: Mapping[str, Any]) -> pd.Series:
    if "bytes" in data:
        dtype = np.dtype(data["type"])
        if dtype.kind not in _PACKED:
            raise ValueError(f"a column has the type {dtype}")
        content = base64.b64decode(data["bytes"], validate=True)
        return pd.Series(np.frombuffer(content, dtype.newbyteorder("<")).astype(dtype))
    if "categories" in data:
        codes, categories = _column(data["codes"]), pd.Index(_column(data["categories"]))
        return pd.Series(pd.Categorical.from_codes(codes, categories, data["ordered"]))
    if "zone" in data:
        return _column(data["utc"]).dt.tz_localize("UTC").dt.tz_convert(data["zone"])
    cells = pd.Series([_cell(cell) for cell in data["cells"]], dtype=object)
    try:
        if data["type"] == "str":  # Before pandas 3, this type would spell out each NaN.
            return cells.astype(str).where(cells.notna())
        return cells.astype(data["type"])
    except (TypeError, ValueError, ImportError):
        return cells  # A type that this installation lacks, such as Arrow's; the values remain.


def _cell_data(cell: Any) -> Any:
    if isinstance(cell, np.generic):
        cell = cell.item()
    if isinstance(cell, float) and not math.isfinite(cell):
        return {"float": repr(cell)}
    if cell is None or isinstance(cell, str | bool | int | float):
        return cell
    if cell is pd.NA or cell is pd.NaT:
        return None
    if isinstance(cell, datetime.date):
        return {"time" if isinstance(cell, datetime.datetime) else "date": cell.isoformat()}
    return str(cell)


def _cell(data: Any) -> Any:
    match data:
        case {"float": text}:
            return float(text)
        case {"date": text}:
            return datetime.date.fromisoformat(text)
        case {"time": text}:
            return pd.Timestamp(text)
        case dict() | list():
            raise ValueError("a cell of its table is not a value")
    return data
