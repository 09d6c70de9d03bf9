"""What a person can say. Designs are named by their row in `question.candidates`."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from prefwidgets.core.checks import is_number, is_whole
from prefwidgets.core.records import Record


@dataclass(frozen=True, init=False)
class Liked(Record):
    """The candidates that are liked; the rest are disliked. `Liked([])` likes none."""

    rows: tuple[int, ...]

    def __init__(self, rows: Iterable[int]) -> None:
        listed = [_row(row) for row in _listed(rows, "Liked([0, 3])")]
        _refuse_repeats(listed)
        object.__setattr__(self, "rows", tuple(sorted(listed)))


@dataclass(frozen=True)
class Pick(Record):
    """The single best candidate."""

    row: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "row", _row(self.row))


@dataclass(frozen=True, init=False)
class Ranking(Record):
    """Candidates, best first. An inner list is a tie, and rows left out are not compared."""

    tiers: tuple[tuple[int, ...], ...]

    def __init__(self, tiers: Iterable[int | Iterable[int]]) -> None:
        listed = tuple(
            tuple(sorted(map(_row, tier))) if _is_list(tier) else (_row(tier),)
            for tier in _listed(tiers, "Ranking([2, [0, 4], 1])")
        )
        if not listed or not all(listed):
            raise ValueError("A ranking or tie is empty. List rows, or answer with Skip().")
        _refuse_repeats([row for tier in listed for row in tier])
        object.__setattr__(self, "tiers", listed)


@dataclass(frozen=True, init=False)
class Aspiration(Record):
    """The value wished for in each objective, in the user's own units."""

    levels: dict[str, float]

    def __init__(self, levels: Mapping[str, float]) -> None:
        if not isinstance(levels, Mapping | pd.Series):
            raise ValueError(f'Expected a dict, as in Aspiration({{"mass": 3.0}}); got {levels!r}.')
        for name, level in levels.items():
            if not is_number(level):
                raise ValueError(f"The aspiration for {name!r} must be a number, not {level!r}.")
        object.__setattr__(self, "levels", {name: float(v) for name, v in levels.items()})


@dataclass(frozen=True)
class Skip(Record):
    """No opinion. It fits any question, and counts as one."""


Answer = Liked | Pick | Ranking | Aspiration | Skip


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _listed(value: Any, example: str) -> list[Any]:
    if not _is_list(value):
        raise ValueError(f"Expected a list of rows, as in {example}; got {value!r}.")
    return list(value)


def _row(value: Any) -> int:
    if not is_whole(value) or value < 0:
        raise ValueError(f"Expected a candidate's row number, counted from 0; got {value!r}.")
    return int(value)


def _refuse_repeats(rows: list[int]) -> None:
    if repeated := sorted({row for row in rows if rows.count(row) > 1}):
        raise ValueError(f"Row {repeated[0]} is listed twice; expected each row at most once.")
