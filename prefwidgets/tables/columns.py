"""Gives each column its type, and says what stood in the way of numbers."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from prefwidgets.tables.cells import MISSING, MISSING_NUMBER, Cell, Reading, is_code, read_number
from prefwidgets.tables.limits import TableError

#: A column with codes or hardly a number among this many cells is text, and is searched no further.
_GLANCE = 1_000
#: $1,200 is no dollar and a fifth, but €1,859 may well be a litre of petrol.
_POINT_CURRENCIES = ("$", "£", "¥", "₹", "US$", "USD", "GBP")
_ABBREVIATION = re.compile(r"[A-Z]{2}")


@dataclass(frozen=True)
class Typed:
    """A column's values. `strays` are the positions of any text among its numbers."""

    values: Any
    unit: str = ""
    strays: list[int] = field(default_factory=list)


class Column:
    """A column of stripped cells, each distinct one read once."""

    def __init__(self, name: str, cells: NDArray[Any], missing: Collection[str] = ()) -> None:
        self.name, self._cells, self._own_marks = name, cells, frozenset(missing)
        self._marks = MISSING_NUMBER | self._own_marks

    def decimal_marks(self) -> Counter[str]:
        """How many distinct cells can be read only with a decimal point, or only with a comma."""
        if self._is_plainly_text:
            return Counter()
        numbers = [reading for reading in self._readings.values() if reading.is_number]
        if 2 * len(numbers) <= len(self._readings):
            return Counter()
        return Counter("." if r.comma is None else "," for r in numbers if None in r)

    def typed(self, decimal: str | None, usual: Collection[str], *, wanted: bool = False) -> Typed:
        """Numbers if every filled cell is one, and otherwise text.

        decimal: the mark that the user gave. Otherwise the column's own cells decide and, if they
            cannot, the `usual` marks of the file, if there is just one.
        wanted: whether numbers are needed. Then leading zeros do not make a column text, and
            strays are listed however many they are.
        """
        if not wanted and (self._is_plainly_text or self._holds_codes()):
            return Typed(self._truths_or_text())
        if not decimal and (own := self.decimal_marks()):
            decimal = own.most_common(1)[0][0]
        units = Counter(r.unit for r in self._readings.values() if r.unit and r.is_number)
        unit = units.most_common(1)[0][0] if units else ""
        if (
            not usual
            and unit in _POINT_CURRENCIES
            and not any("." in str(c) for c in self._readings)
        ):
            usual = "."
        mark = decimal or (next(iter(usual)) if len(usual) == 1 else ".")
        numbers = {
            cell: reading.value(mark) if reading.unit in ("", unit) else None
            for cell, reading in self._readings.items()
        }
        if None in numbers.values():
            return self._with_strays(numbers, wanted)
        if not decimal and len(usual) != 1:
            self._refuse_ambiguity()
        return self._as_numbers(numbers, unit, wanted)

    def text(self) -> Any:
        """The cells as text, with NaN for the missing ones."""
        marks = MISSING | self._own_marks
        cells = pd.Series(self._cells, dtype=object)
        absent = cells.isin(marks).to_numpy()
        if absent.any() and "NA" not in self._own_marks and _are_abbreviations(cells[~absent]):
            absent = absent & (self._cells != "NA")  # North America, or Namibia.
        if pd.api.types.infer_dtype(cells) != "string":
            cells = cells.map(str).astype(object)
        return pd.Series(np.where(absent, np.nan, cells.to_numpy())).array

    @cached_property
    def _readings(self) -> dict[Cell, Reading]:
        distinct = dict.fromkeys(self._cells.tolist())
        return {cell: read_number(cell) for cell in distinct if cell not in self._marks}

    @cached_property
    def _is_plainly_text(self) -> bool:
        first = set(self._cells[:_GLANCE].tolist()) - self._marks
        if len(self._cells) > _GLANCE and len(first) < 2:
            first = set(self._readings)
        if not first:
            return not set(self._cells.tolist()) <= MISSING | self._own_marks | {"nan", "NaN"}
        numbers = [cell for cell in first if read_number(cell).is_number]
        has_codes = any(is_code(cell) and cell.isdigit() for cell in numbers)
        return has_codes or len(numbers) <= (len(first) / 4 if len(first) > _GLANCE / 10 else 0)

    def _holds_codes(self) -> bool:
        return any(is_code(cell) and read.is_number for cell, read in self._readings.items())

    def _truths_or_text(self) -> Any:
        for true, false in (("True", "False"), ("TRUE", "FALSE"), ("true", "false")):
            if all(cell in (true, false) for cell in self._cells):
                return self._cells == true
        return self.text()

    def _with_strays(self, numbers: dict[Cell, Any], wanted: bool) -> Typed:
        cells = self._cells.tolist()
        strays = [row for row, cell in enumerate(cells) if numbers.get(cell, 0) is None]
        count = sum(cell in numbers and self._readings[cell].is_number for cell in cells)
        return Typed(self.text(), strays=strays if wanted or count > len(strays) else [])

    def _as_numbers(self, numbers: dict[Cell, Any], unit: str, wanted: bool) -> Typed:
        values = [numbers.get(cell, np.nan) for cell in self._cells.tolist()]
        whole = [abs(n) for n in numbers.values() if isinstance(n, int)]
        largest, complete = max(whole, default=0), np.nan not in values
        if len(whole) == len(numbers) and complete and largest < 2**63:
            return Typed(np.array(values, dtype=np.int64), unit)
        if largest > 1e308 or (largest > 2**53 and len(whole) == len(numbers) and not wanted):
            return Typed(self.text())  # Serial numbers, whose last digits a float would change.
        return Typed(np.array(values, dtype=float), unit)

    def _refuse_ambiguity(self) -> None:
        for cell, (point, comma, _) in self._readings.items():
            if point != comma:
                raise TableError(
                    f"Column {self.name!r} is ambiguous: {cell!r} is {point} or {comma}, as its "
                    "mark parts thousands or decimals, and nothing else in the table settles "
                    f'which. Give decimal="." for {point}, or decimal="," for {comma}.',
                    {
                        f"{cell} means {point}": {"decimal": "."},
                        f"{cell} means {comma}": {"decimal": ","},
                    },
                )

    def has_only_points(self) -> bool:
        """Whether no number in the column has a comma in it."""
        return self._is_plainly_text or not any("," in str(cell) for cell in self._readings)


def listing(items: Iterable[str], count: int, most: int = 10) -> str:
    """The first few of `count` items, for a message."""
    shown = [item for _, item in zip(range(most), items, strict=False)]
    return ", ".join(shown) + (f" and {count - most:,} more" if count > most else "")


def _are_abbreviations(cells: pd.Series) -> bool:
    return len(cells) > 0 and all(_ABBREVIATION.fullmatch(str(cell)) for cell in cells)
