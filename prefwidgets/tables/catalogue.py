"""A problem whose only designs are the rows of a table."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from prefwidgets.core.arrays import Floats, Ints
from prefwidgets.core.designs import Designs
from prefwidgets.core.evaluator import Outputs
from prefwidgets.core.problem import Problem
from prefwidgets.core.text import counted
from prefwidgets.core.variables import Real
from prefwidgets.tables import stored
from prefwidgets.tables.columns import listing
from prefwidgets.tables.limits import TableError
from prefwidgets.tables.pictures import Pictures


class Catalogue(Problem):
    """Designs are chosen from `catalogue`, never made. Each one's `values` is its position.

    Made by `Problem.from_table`, which has matched the names and made the objectives numbers.

    data: the rows that can be chosen. set_aside: those that lack an objective.
    label: the column that names a row. pictures: the column that names its picture, if any.
    notes: sentences on what was set aside, for whoever shows the problem.
    """

    catalogue: Designs

    def __init__(
        self,
        table: pd.DataFrame,
        objectives: Mapping[str, str],
        *,
        label: str | None = None,
        pictures: Pictures | None = None,
        name: str = "",
        units: Mapping[str, str] | None = None,
        resolution: Mapping[str, float] | None = None,
    ) -> None:
        outputs = table[list(objectives)].to_numpy(dtype=float, na_value=np.nan)
        complete = np.isfinite(outputs).all(axis=1)
        if not complete.any():
            raise TableError(_no_rows(list(objectives), outputs))
        outputs = np.ascontiguousarray(outputs[complete])
        ranges = dict(zip(objectives, map(_range, outputs.T), strict=True))
        super().__init__(
            ranges, objectives=objectives, name=name, units=units, resolution=resolution
        )
        self.label, self.pictures = label, pictures
        self._whole = table
        self._stored: dict[str, Any] = {}
        self.data, self.set_aside = table[complete], table[~complete]
        #: Each row's position in the whole table, by which a saved study names it.
        self.positions = np.flatnonzero(complete)
        self.notes = (self.set_aside_note(),) if len(self.set_aside) else ()
        count = len(outputs)
        self.catalogue = Designs(
            X=self.space.encode(outputs),
            F=outputs * self.signs,
            G=np.empty((count, 0)),
            violation=np.zeros(count),
            values=np.arange(count, dtype=float)[:, None],
            outputs=outputs,
            names=self.outputs,
        )

    def __repr__(self) -> str:
        aside = f" and {len(self.set_aside):,} set aside" if len(self.set_aside) else ""
        return (
            f"<Problem {self.name!r}: {counted(len(self.data), 'row')}{aside}, {self.objectives}>"
        )

    def designs(self, values: Floats, outputs: Outputs) -> Designs:
        rows = values[:, 0]
        if not ((rows >= 0) & (rows < len(self.catalogue))).all():
            raise ValueError("a design is not a row of the table")
        return self.catalogue[rows.astype(np.int64)]

    def designs_at(self, X: Floats) -> Designs:
        """The rows nearest to points of the unit cube."""
        rows = [np.square(self.catalogue.X - x).sum(axis=1).argmin() for x in np.atleast_2d(X)]
        return self.catalogue[rows]

    def table(self, designs: Designs) -> pd.DataFrame:
        """The rows, with all their columns and the user's own index."""
        return self.data.iloc[designs.rows]

    def captions(self, designs: Designs) -> list[str]:
        return self._names(self.table(designs))

    def drawings(self, designs: Designs) -> list[Any]:
        if self.pictures is None:
            return [None] * len(designs)
        return [self.pictures.load(cell) for cell in self.table(designs)[self.pictures.column]]

    @property
    def other_columns(self) -> list[str]:
        """The columns that a card lists besides the row's name, picture and objectives."""
        shown = {self.label, self.pictures and self.pictures.column, *self.objectives}
        return [name for name in self.data if name not in shown]

    def set_aside_note(self, file_rows: Ints | None = None) -> str:
        """Counts and lists the rows set aside: by index, or by each row's number in its file."""
        count, first = len(self.set_aside), self.set_aside.iloc[:10]
        known = np.isfinite(first[list(self.objectives)].to_numpy(dtype=float, na_value=np.nan))
        rows = []
        for key, name, has in zip(first.index, self._names(first), known, strict=True):
            where = _index_name(key) if file_rows is None else f"row {file_rows[key]}"
            lack = "no " + " or ".join(np.array(self.outputs)[~has])
            is_named = name != _index_name(key)
            rows.append(f"{name} ({where}, {lack})" if is_named else f"{where} ({lack})")
        return (
            f"{count:,} of {counted(len(self._whole), 'row')} {'is' if count == 1 else 'are'} set "
            f"aside for lack of an objective: {listing(rows, count)}."
        )

    def describe(self) -> dict[str, Any]:
        if not self._stored:  # Kept, since autosave asks again after every answer.
            self._stored.update(stored.to_data(self._whole))
        pictures = self.pictures
        return {
            "kind": "table",
            "name": self.name,
            "objectives": list(self.objectives.items()),
            "units": self.units,
            "resolution": self.resolution,
            "label": self.label,
            "pictures": pictures and {"column": pictures.column, "folder": str(pictures.folder)},
            "table": self._stored,
        }

    @staticmethod
    def from_description(saved: Mapping[str, Any]) -> "Catalogue":
        table, label, pictures = stored.from_data(saved["table"]), saved["label"], None
        if saved["pictures"] is not None:
            pictures = Pictures(saved["pictures"]["column"], Path(saved["pictures"]["folder"]))
        for column in (label, pictures and pictures.column):
            if column is not None and column not in table:
                raise KeyError(column)
        return Catalogue(
            table,
            dict(saved["objectives"]),
            label=label,
            pictures=pictures,
            name=saved["name"],
            units=saved["units"],
            resolution=saved.get("resolution"),
        )

    def _names(self, rows: pd.DataFrame) -> list[str]:
        keys = [_index_name(key) for key in rows.index]
        if self.label is None:
            return keys
        labels = rows[self.label]
        return [
            key if absent else str(label)
            for key, label, absent in zip(keys, labels, labels.isna(), strict=True)
        ]


def _range(values: Floats) -> Real:
    """The bounds of a column. A constant one gets some width, so that it scales to 0."""
    low, high = float(values.min()), float(values.max())
    return Real(low, high if high > low else low + max(abs(low), 1.0))


def _index_name(key: Any) -> str:
    if isinstance(key, tuple):
        return ", ".join(map(str, key))
    return f"index {key}" if isinstance(key, int | np.integer) else str(key)


def _no_rows(objectives: list[str], outputs: Floats) -> str:
    if not len(outputs):
        return "The table is empty: it has no rows to choose from."
    counts = (~np.isfinite(outputs)).sum(axis=0)
    gaps = ", ".join(f"{n!r} in {c:,}" for n, c in zip(objectives, counts, strict=True) if c)
    return (
        f"No row has a number for every objective. Of {counted(len(outputs), 'row')}, these are "
        f"missing: {gaps}. Fill them in, or choose other objectives."
    )
