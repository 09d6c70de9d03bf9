"""What a user can say about how to read a file."""

from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral
from typing import NoReturn


@dataclass(frozen=True, kw_only=True)
class Options:
    """The options of `read_table`, checked."""

    sheet: str | int | None = None
    header_row: int | None = None
    decimal: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    missing: Iterable[str] = ()
    text: Iterable[str] = ()

    def __post_init__(self) -> None:
        if not isinstance(self.sheet, str | int | None):
            self._refuse("sheet", "a sheet's name, or its position from 0")
        row = self.header_row
        if row is not None and not (isinstance(row, Integral) and row >= 1):
            self._refuse("header_row", "a row's number, counted from 1")
        if self.decimal not in (None, ".", ","):
            self._refuse("decimal", '"." or ","')
        mark = self.delimiter
        if mark is not None and (not isinstance(mark, str) or len(mark) != 1 or mark in '"\r\n'):
            self._refuse("delimiter", r'one character, such as ";" or "\t"')
        if not isinstance(self.encoding, str | None):
            self._refuse("encoding", 'a name such as "utf-8" or "cp1252"')
        for name in ("missing", "text"):
            given = getattr(self, name)
            if not isinstance(given, Iterable):
                self._refuse(name, "a list of words")
            words = [given] if isinstance(given, str) else given
            object.__setattr__(self, name, tuple(str(word).strip() for word in words))

    def _refuse(self, name: str, expected: str) -> NoReturn:
        raise ValueError(f"{name} must be {expected}, not {getattr(self, name)!r}.")
