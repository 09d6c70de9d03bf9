"""Where a study stands, and how it got there."""

from dataclasses import dataclass
from typing import Any

from prefwidgets.core.method import Frame
from prefwidgets.core.questions import Answered, Ask
from prefwidgets.core.records import Record


@dataclass(frozen=True, eq=False, kw_only=True)
class Position(Record):
    """All that is needed to go on from between two steps.

    phase: the one that runs next. random: the generator's state. ask: the open question.
    reason: why the run ended. frames: how many had been made.
    """

    phase: str
    state: Any
    random: dict[str, Any]
    frames: int = 0
    evaluations: int = 0
    failures: int = 0
    ask: Ask | None = None
    reason: str | None = None


@dataclass(frozen=True, eq=False)
class History(Record):
    """A study's whole progress. It is replaced in one assignment, never changed.

    An interrupt therefore cannot leave half a step behind, and any thread may read it.
    `asked` holds the position at each answered question, for undo.
    """

    now: Position
    frames: tuple[Frame, ...] = ()
    answers: tuple[Answered, ...] = ()
    asked: tuple[Position, ...] = ()
