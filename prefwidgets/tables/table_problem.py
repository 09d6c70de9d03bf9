"""Turns a user's table and their names for its columns into a `Catalogue`."""

import warnings
from collections.abc import Mapping
from numbers import Real
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from prefwidgets.core.files import FilePath
from prefwidgets.tables.catalogue import Catalogue
from prefwidgets.tables.cells import Cell, shared_unit
from prefwidgets.tables.columns import Column, listing
from prefwidgets.tables.limits import TableError, check_shape
from prefwidgets.tables.names import match_column
from prefwidgets.tables.options import Options
from prefwidgets.tables.pictures import Pictures, picture_column, shared_folder
from prefwidgets.tables.reader import Found, read_source

_LARGEST = 1e150  # Beyond this, the squares in a distance overflow.


def from_table(
    table_or_path: Any,
    objectives: Mapping[str, str] | None,
    *,
    label: str | Literal[False] | None = None,
    picture: str | None = None,
    picture_folder: FilePath | None = None,
    name: str = "",
    units: Mapping[str, str] | None = None,
    resolution: Mapping[str, float] | None = None,
    **reading: Any,
) -> Catalogue:
    """See `Problem.from_table`. Warns of all that it sets aside, converts or doubts."""
    options, found = Options(**reading), None
    table = table_or_path
    if not isinstance(table, pd.DataFrame):
        found = read_source(table_or_path, options)
        table, name = found.table, name or Path(found.name).stem
    problem, remarks = build(
        table,
        objectives,
        label=label,
        picture=picture,
        picture_folder=picture_folder,
        name=name,
        units=units,
        resolution=resolution,
        options=options,
        found=found,
    )
    if len(problem.set_aside):
        remarks[0] += " See the problem's set_aside."
    for remark in remarks:
        warnings.warn(remark, stacklevel=4)
    return problem


def build(
    source: pd.DataFrame,
    objectives: Mapping[str, str] | None,
    *,
    label: str | Literal[False] | None = None,
    picture: str | None = None,
    picture_folder: FilePath | None = None,
    name: str = "",
    units: Mapping[str, str] | None = None,
    resolution: Mapping[str, float] | None = None,
    options: Options | None = None,
    found: Found | None = None,
) -> tuple[Catalogue, list[str]]:
    """The problem, and what the user should be told about it. `found` tells of its file."""
    table = _own_copy(source)
    directions = _directions(objectives, table)
    all_units = {k: unit for k, unit in source.attrs.get("units", {}).items() if k in table}
    remarks = [] if found is None else list(found.doubts)
    for column in directions:
        if table[column].dtype.kind not in "biuf":
            table[column], unit = _numbers(table[column], options or Options(), found)
            all_units |= {column: unit} if unit else {}
            remarks.append(f"Column {column!r} was text, and has been read as numbers.")
        _refuse_overflow(table[column])
    all_units |= {match_column(k, table, "units"): unit for k, unit in (units or {}).items()}
    pictures = _pictures(table, picture, picture_folder or source.attrs.get("folder"))
    if isinstance(resolution, Mapping):
        resolution = {match_column(k, table, "resolution"): v for k, v in resolution.items()}
    problem = Catalogue(
        table,
        directions,
        label=_label(table, label),
        pictures=pictures,
        name=name,
        units=all_units,
        resolution=resolution,
    )
    if found is not None:
        remarks += [found.stray_report(c) for c in found.strays if c in problem.other_columns]
    if len(problem.set_aside):
        remarks.insert(0, problem.set_aside_note(None if found is None else found.rows))
    return problem, remarks + _missing_pictures(problem)


def guess_label(table: pd.DataFrame) -> str | None:
    """The first text column that mostly tells rows apart, unless the index names them."""
    if table.index.dtype.kind not in "iu":
        return None
    first = table.iloc[:1000]
    pictures = picture_column(first)
    for name, cells in first.items():
        is_text = pd.api.types.infer_dtype(cells) == "string"
        if is_text and name != pictures and 2 * cells.nunique() > len(cells):
            return str(name)
    return None


def _label(table: pd.DataFrame, wanted: str | Literal[False] | None) -> str | None:
    if wanted is False:
        return None
    return guess_label(table) if wanted is None else match_column(wanted, table, "label")


def _own_copy(source: pd.DataFrame) -> pd.DataFrame:
    check_shape(*source.shape)
    if source.empty:
        raise TableError("The table is empty: it has no rows to choose from.")
    table = source.copy()
    table.attrs = {}
    table.columns = [" ".join(map(str, c)) if isinstance(c, tuple) else str(c) for c in source]
    if table.columns.has_duplicates:
        twice = table.columns[table.columns.duplicated()][0]
        raise TableError(f"The table has two columns called {twice!r}; rename one.")
    return table


def _directions(objectives: Any, table: pd.DataFrame) -> dict[str, str]:
    if not isinstance(objectives, Mapping) or not objectives:
        numeric = [name for name, dtype in table.dtypes.items() if dtype.kind in "iuf"]
        raise TableError(
            "Say which columns you choose by, and which way is better, as in "
            f"objectives={{{(numeric or ['price'])[0]!r}: 'min'}}; got {objectives!r}. "
            f"The columns of numbers are {listing(map(repr, numeric), len(numeric)) or 'none'}."
        )
    directions: dict[str, str] = {}
    for wanted, direction in objectives.items():
        column = match_column(wanted, table, "objectives")
        if column in directions:
            raise TableError(f"objectives names the column {column!r} twice; keep one.")
        directions[column] = direction
    return directions


def _numbers(cells: pd.Series, options: Options, found: Found | None) -> tuple[Any, str]:
    """An objective's text as numbers, with their unit; or an error that shows what is not one."""
    name = str(cells.name)
    plain = np.array([_cell(cell) for cell in cells.tolist()], dtype=object)
    unit = shared_unit(cell for cell in plain[:1000] if cell not in options.missing)
    bare = [_without(unit, cell) for cell in plain] if unit else plain
    column = Column(name, np.array(bare, dtype=object), tuple(options.missing))
    usual = "." if column.has_only_points() else ""
    typed = column.typed(options.decimal, usual, wanted=True)
    strays = (found.strays.get(name) if found and not unit else None) or typed.strays
    if not strays:
        return typed.values, typed.unit or unit
    rows = cells.index if found is None else found.rows
    where = listing((f"{plain[p]!r:.60} in row {rows[p]}" for p in strays), len(strays))
    if len(strays) == cells.count():
        raise TableError(
            f"Column {name!r} holds no numbers, so it cannot be an objective: it has {where}. "
            "Give each a score in a new column, or choose by other columns."
        )
    words = list(dict.fromkeys(str(plain[p]) for p in strays))[:20]
    raise TableError(
        f"Column {name!r} must hold numbers, but has {where}{f' of {found.name}' if found else ''}."
        f" Correct that, or set such rows aside with missing={words[:3]}.",
        {"Set those rows aside": {"missing": [*options.missing, *words]}},
    )


def _cell(value: Any) -> Cell:
    if pd.isna(value) is True:
        return ""
    return float(value) if isinstance(value, Real) else str(value).strip()


def _without(unit: str, cell: Cell) -> Cell:
    bare = str(cell).removesuffix(unit).rstrip()
    return bare if bare[-1:].isdigit() else cell


def _refuse_overflow(cells: pd.Series) -> None:
    sizes = np.abs(cells.to_numpy(dtype=float, na_value=np.nan))
    for place in np.flatnonzero(np.isfinite(sizes) & (sizes > _LARGEST))[:1]:
        raise TableError(
            f"Column {cells.name!r} has {cells.iloc[place]} in row {cells.index[place]}, and the "
            f"limit is {_LARGEST}. If that stands for a failure, leave the cell empty."
        )


def _pictures(table: pd.DataFrame, picture: str | None, folder: FilePath | None) -> Pictures | None:
    column = picture_column(table) if picture is None else match_column(picture, table, "picture")
    if column is None:
        return None
    table[column] = table[column].map(lambda cell: str(cell) if isinstance(cell, Path) else cell)
    return Pictures(column, Path(folder or shared_folder(table[column])).expanduser().resolve())


def _missing_pictures(problem: Catalogue) -> list[str]:
    """A sentence on the names, among the first thousand, that lead to no picture."""
    pictures = problem.pictures
    if pictures is None:
        return []
    names = problem.data[pictures.column].iloc[:1000].dropna().unique()
    lost = [repr(name) for name in names if pictures.path(name) is None]
    note = (
        f"Column {pictures.column!r} names pictures that are not in {pictures.folder}: "
        f"{listing(lost, len(lost), most=3)}. If they are elsewhere, give picture_folder=."
    )
    return [note] if lost else []
