"""Questions: as a method poses them, as a user sees them, and once they are answered."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from prefwidgets.core.answers import Answer, Aspiration, Liked, Pick, Ranking, Skip
from prefwidgets.core.arrays import Ints
from prefwidgets.core.designs import Designs
from prefwidgets.core.records import Record

Kind = Literal["label", "pick", "rank", "aspiration"]

_EXPECTED: dict[str, tuple[type[Answer], str]] = {
    "label": (Liked, "Liked([0, 3])"),
    "pick": (Pick, "Pick(2)"),
    "rank": (Ranking, "Ranking([2, [0, 4], 1])"),
    "aspiration": (Aspiration, "Aspiration({objective: level, ...})"),
}


@dataclass(frozen=True, eq=False)
class Ask(Record, tag="ask"):
    """A method's question. An aspiration question also proposes levels, in the user's units."""

    kind: Kind
    designs: Designs
    aspiration: dict[str, float] | None = None

    def check(self, answer: object, objectives: Iterable[str]) -> None:
        """Raise a ValueError unless `answer` fits this question."""
        expected, example = _EXPECTED[self.kind]
        if not isinstance(answer, expected | Skip):
            raise ValueError(
                f"This is a {self.kind!r} question: expected {example} or Skip(), got {answer!r}."
            )
        if isinstance(answer, Aspiration) and set(answer.levels) != set(objectives):
            raise ValueError(
                f"Expected a level for each of {list(objectives)}, got {list(answer.levels)}."
            )
        last = len(self.designs) - 1
        for row in (row for tier in _tiers(answer, 0) for row in tier):
            if row > last:
                raise ValueError(f"There is no candidate {row}: expected rows 0 to {last}.")


@dataclass(frozen=True, eq=False)
class Question:
    """What a study wants to know now, as `study.ask()` gives it.

    Parameters
    ----------
    kind : {"label", "pick", "rank", "aspiration"}
        Answer with `Liked`, `Pick`, `Ranking` or `Aspiration`. `Skip` fits them all.
    number : int
        Counted from 1.
    candidates : pandas.DataFrame
        The designs, in rows 0 to n − 1, with a column for each variable and output.
    aspiration : dict or None
        For an aspiration question, the levels that `Skip` would keep.

    Examples
    --------
    >>> import prefwidgets as pw
    >>> question = pw.Study(pw.problems.cars(), seed=1).ask()
    >>> question.kind, question.number, len(question.candidates)
    ('rank', 1, 5)
    """

    kind: Kind
    number: int
    candidates: pd.DataFrame = field(repr=False)
    aspiration: dict[str, float] | None = None

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Question)
            and (self.kind, self.number) == (other.kind, other.number)
            and self.aspiration == other.aspiration
            and self.candidates.equals(other.candidates)
        )


@dataclass(frozen=True, eq=False)
class Answered(Record, tag="answered"):
    """A question and its answer."""

    ask: Ask
    answer: Answer

    @property
    def designs(self) -> Designs:
        """The designs that were shown."""
        return self.ask.designs

    def tiers(self) -> list[list[int]]:
        """Any answer as a ranking, best first: liked rows, or a picked one, precede the rest.

        Liking all or none gives one tier; Skip and Aspiration give none.
        """
        return _tiers(self.answer, len(self.designs))

    def chosen(self) -> list[int]:
        """The rows that were liked, picked or ranked first."""
        if isinstance(self.answer, Liked):
            return list(self.answer.rows)
        return next(iter(self.tiers()), [])

    def pairs(self) -> Ints:
        """Every (better, worse) pair of rows that the answer implies, shape (pairs, 2)."""
        tiers = self.tiers()
        pairs = [
            (better, worse)
            for place, tier in enumerate(tiers)
            for lower in tiers[place + 1 :]
            for better in tier
            for worse in lower
        ]
        return np.array(pairs, dtype=np.int64).reshape(-1, 2)


def letter(row: int) -> str:
    """What cards, plots and narration call a candidate: A to Z, then AA, AB and so on."""
    return (letter(row // 26 - 1) if row >= 26 else "") + chr(ord("A") + row % 26)


def _tiers(answer: object, count: int) -> list[list[int]]:
    if isinstance(answer, Ranking):
        return [list(tier) for tier in answer.tiers]
    if not isinstance(answer, Liked | Pick):
        return []
    chosen = list(answer.rows) if isinstance(answer, Liked) else [answer.row]
    rest = [row for row in range(count) if row not in chosen]
    return [tier for tier in (chosen, rest) if tier]
