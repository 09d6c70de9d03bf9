"""Where a study stands, and how it got there."""

from dataclasses import dataclass, replace
from typing import Any, Literal

from prefwidgets.core.answers import Answer
from prefwidgets.core.designs import Designs
from prefwidgets.core.method import Frame, Outcome
from prefwidgets.core.questions import Answered, Ask

FINISHED_EARLY = "You ended the study here."


@dataclass(frozen=True, eq=False, kw_only=True)
class Position:
    """All that is needed to go on from between two steps.

    phase: the one that runs next. ask: the open question. reason: why the run ended.
    state, random: the method's state and its generator's; None until they have been rebuilt.
    frames: how many had been made. resumed: the progress towards the goal at the latest resuming.
    """

    phase: str
    state: Any = None
    random: dict[str, Any] | None = None
    frames: int = 0
    evaluations: int = 0
    failures: int = 0
    ask: Ask | None = None
    reason: str | None = None
    resumed: int = -1


@dataclass(frozen=True)
class Goal:
    """How far `study.extend` has told a run to go, even if its method would stop sooner."""

    unit: Literal["questions", "evaluations"]
    count: int


@dataclass(frozen=True, eq=False)
class History:
    """A study's whole progress. It is replaced in one assignment, never changed.

    An interrupt therefore cannot leave half a step behind, and any thread may read it.

    asked: the position at each answered question, for undo.
    before_finish: the position that `study.finish` left, for undo.
    is_rebuilt: whether the state has at some time come from the record, with no checkpoint.
    as_saved, population: the result and the designs that a file held. They stand until the
        study moves.
    """

    now: Position
    frames: tuple[Frame, ...] = ()
    answers: tuple[Answered, ...] = ()
    asked: tuple[Position, ...] = ()
    before_finish: Position | None = None
    goal: Goal | None = None
    is_rebuilt: bool = False
    as_saved: Outcome | None = None
    population: Designs | None = None

    @property
    def is_extended(self) -> bool:
        """Whether the study went on after it had ended."""
        return self.goal is not None

    @property
    def lacks_state(self) -> bool:
        """Whether the method's state and pictures are still to be rebuilt."""
        return self.now.random is None

    def progress(self) -> int:
        """How far the run has come, in its goal's unit."""
        in_questions = self.goal is not None and self.goal.unit == "questions"
        return len(self.answers) if in_questions else self.now.evaluations

    def falls_short(self) -> bool:
        """Whether a run that has stopped has a goal ahead, and has moved since it last resumed."""
        return self.goal is not None and self.now.resumed < self.progress() < self.goal.count

    def moved(self, now: Position, **changes: Any) -> "History":
        """The history at another position, where the saved result no longer holds."""
        return replace(self, now=now, as_saved=None, population=None, **changes)

    def answered(self, answer: Answer) -> "History":
        """With the open question answered."""
        assert self.now.ask is not None
        answers = (*self.answers, Answered(self.now.ask, answer))
        return self.moved(
            replace(self.now, ask=None), answers=answers, asked=(*self.asked, self.now)
        )

    def unanswered(self) -> "History":
        """With the last answered question open again."""
        then = self.asked[-1]
        return self.moved(
            then,
            frames=self.frames[: then.frames],
            answers=self.answers[:-1],
            asked=self.asked[:-1],
        )

    def finished(self) -> "History":
        """Ended by the user."""
        ended = replace(self.now, ask=None, reason=FINISHED_EARLY)
        return replace(self, now=ended, before_finish=self.now)

    def unfinished(self) -> "History":
        """As it was before the user ended it, if they did."""
        if self.before_finish is None:
            return self
        return replace(self, now=self.before_finish, before_finish=None)
