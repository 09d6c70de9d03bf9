"""The one door through which widgets and reports reach a study's workings."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from prefwidgets.core.answers import Answer
from prefwidgets.core.designs import Designs
from prefwidgets.core.method import Method, Outcome
from prefwidgets.core.problem import Problem
from prefwidgets.core.questions import Ask, Question
from prefwidgets.study import saving
from prefwidgets.study.history import History
from prefwidgets.study.saving import Saved
from prefwidgets.study.study import Study

__all__ = ["Handle", "History", "Saved", "read_saved", "study_of"]


class Handle:
    """What a widget or report may do with a study, beyond what any user may."""

    def __init__(self, study: Study) -> None:
        self.study = study

    @property
    def history(self) -> History:
        """The study's progress. It never changes, so any thread may read it."""
        return self.study._history

    def with_pictures(self) -> History:
        """The same, once every frame has its data. A file with no checkpoint holds none."""
        return self.study._history

    @property
    def read_only(self) -> bool:
        """Whether the study was opened without the function that it needs to go on."""
        return self.study._read_only

    @property
    def notice(self) -> str:
        """What the user should know now, such as that autosave has failed; or ""."""
        if self.read_only:
            return "Open for reading only. To go on, use pw.load(path, problem=...)."
        return ""

    @property
    def can_undo(self) -> bool:
        """Whether `study.undo()` has anything to take back."""
        return bool(self.history.answers)

    @property
    def is_parallel(self) -> bool:
        """Whether an executor runs the evaluations."""
        return self.study._executor is not None

    @property
    def supplied(self) -> int:
        """How many evaluated designs the user brought."""
        return self.study._ledger.supplied

    @property
    def uncommitted(self) -> int:
        """How many evaluations have finished in a step that is running, or was broken off."""
        return sum(len(values) for values, _ in list(self.study._ledger.loose))

    def evaluated(self, spent: int) -> Designs:
        """What `run.evaluated` held when so many evaluations had been spent."""
        history = self.history
        then = replace(history, now=replace(history.now, evaluations=spent))
        return self.study._run(then)[0].evaluated

    def outcome(self, history: History | None = None) -> Outcome:
        """What the method recommends, now or at a history that was read earlier."""
        return self.study._outcome(history or self.history)

    def text(self) -> str:
        """The content of the study's file."""
        return self.study._text()

    def observe(self, bound_method: Callable[[], None]) -> None:
        """Call this after each change, on the changing thread, for as long as its object lives."""
        self.study._observe(bound_method)

    def step(self, on_evaluated: Callable[[], None]) -> None:
        """Take one step. An exception from `on_evaluated` breaks it off, and loses nothing."""
        self.study._step(on_evaluated)

    def tell(self, ask: Ask, answer: Answer) -> None:
        """Answer this question, unless another view of the study was quicker."""
        with self.study._lock:
            if self.history.now.ask is ask:
                self.study.tell(answer)

    def answer_with(self, answer: Callable[[Question], Answer]) -> None:
        """Ask and tell, with no other thread in between."""
        with self.study._lock:
            if (question := self.study.ask()) is not None:
                self.study.tell(answer(question))

    def snapshot(self) -> Saved:
        """The whole study, for `become` to bring back."""
        return self.study._snapshot()

    def restarted(self, method: Method[Any], **options: Any) -> Saved:
        """A new study of this problem. What has been evaluated is not paid for again."""
        return self.study._afresh(method, **options)._snapshot()

    def become(self, saved: Saved) -> None:
        """Turn the study into another, so that the user's variable follows Restart and Open."""
        self.study._become(saved)

    def stop_autosave(self) -> Path | None:
        """Leave the autosaved file as it is from now on. Returns its path, if there was one."""
        autosave, self.study._autosave = self.study._autosave, None
        return None if autosave is None else autosave.path


def read_saved(content: bytes, name: str, problem: Problem | None = None) -> Saved:
    """Read the content of a study's file, which `name` names in errors."""
    return saving.from_bytes(content, name, problem)


def study_of(saved: Saved) -> Study:
    """A study that goes on from what was saved."""
    return Study._restored(saved)
