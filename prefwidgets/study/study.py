"""A study drives one method on one problem, and keeps its history."""

import secrets
import threading
import weakref
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from prefwidgets.core import files
from prefwidgets.core.answers import Answer
from prefwidgets.core.checks import whole_number
from prefwidgets.core.files import FilePath
from prefwidgets.core.method import BudgetSpent, Frame, Method, Outcome, Run, Step
from prefwidgets.core.problem import Problem
from prefwidgets.core.questions import Answered, Question
from prefwidgets.core.records import frozen
from prefwidgets.core.text import counted
from prefwidgets.study import saving
from prefwidgets.study.autosave import Autosave
from prefwidgets.study.defaults import default_method
from prefwidgets.study.history import History, Position
from prefwidgets.study.ledger import Ledger, StepAccount, supplied_designs
from prefwidgets.study.result import Result, answer_table, result_of


class Study:
    """One run of a method on a problem. A widget, a simulated user or a script answers it.

    method: with none, the best that we have for this kind of problem.
    seed: with none, one is drawn and recorded.
    max_questions, max_evaluations: never exceeded; they replace the method's default length.
    executor: any `concurrent.futures.Executor`, which then evaluates each batch.
    autosave: a new file that is kept up to date. Go on from it with `load`.
    evaluated: a DataFrame of runs already made. They cost none of the budget.

    >>> study = Study(problems.heart(), seed=1)
    >>> while (question := study.ask()) is not None:
    ...     study.tell(Liked([0, 3]))
    >>> study.result().best
    """

    def __init__(
        self,
        problem: Problem,
        method: Method[Any] | None = None,
        *,
        seed: int | None = None,
        max_questions: int | None = None,
        max_evaluations: int | None = None,
        executor: Executor | None = None,
        autosave: FilePath | None = None,
        evaluated: pd.DataFrame | None = None,
    ) -> None:
        if not isinstance(problem, Problem):
            raise ValueError(f"Expected a Problem, such as pw.problems.heart(); got {problem!r}.")
        method = default_method(problem) if method is None else method
        if not isinstance(method, Method):
            raise ValueError(f"Expected a method, such as pw.SVMSearch(); got {method!r}.")
        method.check(problem.blind())
        supplied = supplied_designs(problem, evaluated)
        self._set_up(executor)
        self.problem, self.method = problem, method
        self._ledger = Ledger(problem, supplied, len(supplied))
        seed = secrets.randbelow(10**6) if seed is None else seed
        self.seed = whole_number("seed", seed, at_least=0)
        self.max_questions = _budget("max_questions", max_questions, 0)
        self.max_evaluations = _budget("max_evaluations", max_evaluations, 1)
        self._start()
        if autosave is not None:
            self._begin_autosave(autosave)

    def _start(self) -> None:
        method, random = self.method, dict(np.random.PCG64(self.seed).state)
        self._history = History(Position(phase=method.phases[0], state=None, random=random))
        run, _ = self._run(self._history)
        state = frozen(method.start(run))
        self._history = History(replace(self._history.now, state=state, random=_state_of(run)))

    def _set_up(self, executor: Executor | None) -> None:
        """Set what a file does not hold."""
        if executor is not None and not isinstance(executor, Executor):
            raise ValueError(
                f"executor must be a concurrent.futures.Executor, not a {type(executor).__name__}. "
                "For Dask, pass client.get_executor()."
            )
        self._executor = executor
        self._autosave: Autosave | None = None
        self._read_only = False
        # Widget callbacks can run on another thread, at the same time as a cell.
        self._lock = threading.RLock()
        self._observers: list[weakref.WeakMethod[Callable[[], None]]] = []

    def __repr__(self) -> str:
        answered = counted(len(self._history.answers), "answer")
        where = "done" if self.done else "not finished"
        return f"<Study: {self.method.title}, seed {self.seed}, {answered}, {where}>"

    @property
    def frames(self) -> tuple[Frame, ...]:
        """Every step so far, oldest first."""
        return self._history.frames

    @property
    def done(self) -> bool:
        """Whether the run has ended."""
        return self._history.now.reason is not None

    def step(self) -> Frame:
        """Run one phase and return its frame. If it fails, the study stays as it was."""
        return self._step(lambda: None)

    def _step(self, on_evaluated: Callable[[], None]) -> Frame:
        with self._lock:
            before = self._history
            if self.done:
                raise ValueError("The study has ended: see study.result(), or study.undo().")
            if before.now.ask is not None:
                raise ValueError("A question is open: answer it with study.tell(...) first.")
            self._require_function()
            run, account = self._run(before, on_evaluated)
            state = frozen(before.now.state)
            try:
                step = getattr(self.method, before.now.phase)(state, run)
            except BudgetSpent:
                state, step = before.now.state, self._ending(self.max_evaluations, "evaluation")
            if step.ask is not None and len(before.answers) == self.max_questions:
                step = self._ending(self.max_questions, "question", step.data)
            self._history = _after(before, step, state, run, account)
            self._ledger.loose = []
            self._changed(urgent=step.ask is not None or self.done)
            return self._history.frames[-1]

    def ask(self) -> Question | None:
        """Step until a question is open and return it, or None at the end."""
        with self._lock:
            while not self.done and self._history.now.ask is None:
                self.step()
            ask = self._history.now.ask
            if ask is None:
                return None
            candidates = self.problem.table(ask.designs).reset_index(drop=True)
            levels = None if ask.aspiration is None else dict(ask.aspiration)
            return Question(ask.kind, len(self._history.answers) + 1, candidates, levels)

    def tell(self, answer: Answer) -> None:
        """Answer the open question. A wrong answer raises ValueError and changes nothing."""
        with self._lock:
            before, ask = self._history, self._history.now.ask
            if ask is None:
                remedy = "the study has ended" if self.done else "call study.ask() first"
                raise ValueError(f"No question is open: {remedy}.")
            self._require_function()
            ask.check(answer, self.problem.objectives)
            answers = (*before.answers, Answered(ask, frozen(answer)))
            now = replace(before.now, ask=None)
            self._history = History(now, before.frames, answers, (*before.asked, before.now))
            self._changed(urgent=True)

    def undo(self) -> None:
        """Reopen the last answered question, exactly as it was."""
        with self._lock:
            before = self._history
            if not before.answers:
                raise ValueError("There is nothing to undo: no question has been answered.")
            then = before.asked[-1]
            if not self.method.costly and self.max_evaluations is None:
                self._ledger.rewind(then.evaluations)
            frames = before.frames[: then.frames]
            self._history = History(then, frames, before.answers[:-1], before.asked[:-1])
            self._changed(urgent=True)

    def result(self) -> Result:
        """What has been found so far."""
        history = self._history
        return result_of(self.problem, self._outcome(history), history)

    def answers(self) -> pd.DataFrame:
        """A row for each candidate of each answered question, with what was said of it."""
        return answer_table(self.problem, self._history.answers)

    def save(self, path: FilePath) -> None:
        """Write the study to one JSON file, which `load` opens."""
        files.write_atomically(path, self._text())

    # What follows serves the package's own widgets and reports.

    def _outcome(self, history: History) -> Outcome:
        return self.method.recommend(frozen(history.now.state), self._run(history)[0])

    def _text(self) -> str:
        return saving.to_text(self._snapshot())

    def _snapshot(self) -> saving.Saved:
        ledger, loose = self._ledger, self._ledger.loose_designs()
        return saving.Saved(
            problem=self.problem,
            method=self.method,
            seed=self.seed,
            max_questions=self.max_questions,
            max_evaluations=self.max_evaluations,
            history=self._history,
            kept=ledger.kept,
            supplied=ledger.supplied,
            loose=loose,
            spare=ledger.spare,
            read_only=self._read_only,
        )

    def _afresh(self, method: Method[Any], **options: Any) -> "Study":
        """A new study of this problem. What has been evaluated is not paid for again."""
        fresh = Study(self.problem, method, **options)
        fresh._ledger = _ledger_of(self._snapshot())
        fresh._ledger.rewind(0)
        fresh._start()
        return fresh

    @classmethod
    def _restored(cls, saved: saving.Saved, executor: Executor | None = None) -> Self:
        study = cls.__new__(cls)
        study._set_up(executor)  # noqa: SLF001
        study._become(saved)  # noqa: SLF001
        return study

    def _become(self, saved: saving.Saved) -> None:
        """Turn into another study, so that the user's variable follows Restart and Open."""
        with self._lock:
            self.problem, self.method, self.seed = saved.problem, saved.method, saved.seed
            self.max_questions, self.max_evaluations = saved.max_questions, saved.max_evaluations
            self._ledger, self._read_only = _ledger_of(saved), saved.read_only
            self._history = saved.history
            self._changed(urgent=True)

    def _observe(self, bound_method: Callable[[], None]) -> None:
        """Call this after each change, on the changing thread, for as long as its object lives."""
        alive = [observer for observer in self._observers if observer() is not None]
        self._observers = [*alive, weakref.WeakMethod(bound_method)]

    def _changed(self, *, urgent: bool) -> None:
        for observer in self._observers:
            if (notify := observer()) is not None:
                notify()
        self._keep_file(urgent=urgent)

    def _keep_file(self, *, urgent: bool) -> None:
        if self._autosave is not None:
            self._autosave.now() if urgent else self._autosave.if_affordable()

    def _begin_autosave(self, path: FilePath) -> None:
        if Path(path).expanduser().exists() and Path(path).expanduser().stat().st_size:
            raise FileExistsError(
                f"{path} exists, and autosave would write over it. To go on from it, use "
                "pw.load(path, problem, autosave=True); to start afresh, name another file."
            )
        self._autosave = Autosave(path, self.save)
        self._autosave.now()

    def _run(
        self, history: History, on_evaluated: Callable[[], None] = lambda: None
    ) -> tuple[Run, StepAccount]:
        keeps = self.method.keeps_evaluations

        def on_finished() -> None:
            self._keep_file(urgent=keeps)
            on_evaluated()

        account = StepAccount(
            self._ledger,
            keeps=keeps,
            spent=history.now.evaluations,
            budget=self.max_evaluations,
            executor=self._executor,
            on_finished=on_finished,
        )
        bits = np.random.PCG64(0)
        bits.state = history.now.random  # type: ignore[assignment]
        run = Run(
            problem=self.problem.blind(),
            rng=np.random.Generator(bits),
            answers=history.answers,
            max_questions=self.max_questions,
            max_evaluations=self.max_evaluations,
            account=account,
        )
        return run, account

    def _ending(self, budget: Any, noun: str, data: dict[str, Any] | None = None) -> Step:
        reason = f"The budget of {counted(budget, noun)} allows no further step."
        last = self.frames[-1].data if self.frames else {}
        return Step(reason, stop=reason, data=last if data is None else data)

    def _require_function(self) -> None:
        if self._read_only:
            raise ValueError(
                "This study is open for reading only, since a file holds no code. "
                "To go on, open it with pw.load(path, problem=your_problem)."
            )


def _after(before: History, step: Step, state: Any, run: Run, account: StepAccount) -> History:
    """The history with one more step."""
    text = step.text
    if account.failures:
        text += f" {counted(account.failures, 'evaluation')} failed."
    answered, phase = len(before.answers), before.now.phase
    frame = frozen(
        Frame(
            phase, text, answered, account.spent, step.data, step.ask, step.progress, step.stretch
        )
    )
    now = Position(
        phase=step.then or phase,
        state=frozen(state),
        random=_state_of(run),
        frames=len(before.frames) + 1,
        evaluations=account.spent,
        failures=before.now.failures + account.failures,
        ask=frame.ask,
        reason=step.stop,
    )
    return History(now, (*before.frames, frame), before.answers, before.asked)


def _ledger_of(saved: saving.Saved) -> Ledger:
    ledger, loose = Ledger(saved.problem, saved.kept, saved.supplied), saved.loose
    ledger.loose = [(loose.values, (loose.names, loose.outputs))] if len(loose) else []
    ledger.spare = saved.spare
    return ledger


def _state_of(run: Run) -> dict[str, Any]:
    return dict(run.rng.bit_generator.state)


def _budget(name: str, value: Any, at_least: int) -> int | None:
    return None if value is None else whole_number(name, value, at_least=at_least)
