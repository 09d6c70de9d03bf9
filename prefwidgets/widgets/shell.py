"""The one widget for every method: it connects a study to its inputs, view and buttons."""

import math
from collections.abc import Callable, Collection
from functools import partial
from typing import Any

from prefwidgets.core.answers import Answer
from prefwidgets.core.questions import Ask
from prefwidgets.core.text import counted
from prefwidgets.drawing.svg import sparkline
from prefwidgets.experiments.users import SimulatedUser, made_up_user, true_user
from prefwidgets.study.handle import Handle, History, Saved, read_saved
from prefwidgets.study.study import Study
from prefwidgets.widgets import downloads
from prefwidgets.widgets.board import Board
from prefwidgets.widgets.moment import Moment
from prefwidgets.widgets.part import Header, Panel
from prefwidgets.widgets.player import Player
from prefwidgets.widgets.plots.progress import progress_plot
from prefwidgets.widgets.question_panel import QuestionPanel
from prefwidgets.widgets.toolbar import CONTROLS, Toolbar, restarted, settings_form
from prefwidgets.widgets.views import view_for


class StudyWidget(Panel):
    """Shows `study` and answers it. Restart and Open change that same object."""

    def __init__(self, study: Study, user: SimulatedUser | None, hide: Collection[str]) -> None:
        self.study, self._handle = study, Handle(study)
        self._user, self._hidden = user, hide
        #: What Restart or Open replaced, so that Undo can bring it back.
        self._replaced: list[Saved] = []
        self._answering = False
        self._notice = ""
        self._header = Header(self._set_motion)
        self._question = QuestionPanel(
            study, self._header, self._answer, lambda: self._board.redraw_soon()
        )
        self._view = view_for(study.problem, study.method)
        self._board = Board(self._view, self._header, self._question.show_wish)
        if not study.frames:  # A notebook run by nbconvert would lose plots that come late.
            self._board.hold()
        self._player = Player(study, self)
        commands: dict[str, Callable[..., None]] = {
            "undo": self._undo,
            "step": self._player.step,
            "play": self._play_or_pause,
            "restart": lambda settings=None: self._replace(restarted(study, settings)),
            "simulate": self._simulate,
            "open": self._open,
        }
        self._toolbar = Toolbar(
            self.show_error,
            seek=self._player.seek,
            download=lambda request, what: self._toolbar.download(
                request, *downloads.file_of(study, what)
            ),
            **{name: partial(self._command, run) for name, run in commands.items()},
        )
        body = Panel(
            "pw-body" if study.method.asks else "pw-body pw-silent", self._question, self._board
        )
        super().__init__("pw-shell", self._header, body, self._toolbar)
        self._player.seek(len(study.frames) - 1)
        waits = study.done or self._handle.read_only or self._handle.history.now.ask is not None
        if study.method.asks and not waits:
            self._player.play()

    def close(self) -> None:
        if hasattr(self, "_player"):
            self._player.close()
        super().close()

    def show_error(self, error: BaseException) -> None:
        """Put an exception in the banner."""
        self._header.show_error(error)

    def transition(self) -> Callable[[float], None]:
        """Turn the view to the frame at the cursor."""
        study = self.study
        with self._header.catching():
            self._refresh_question(self._handle.history)
            if self._view.method is not study.method:
                self._view = self._board.picture = view_for(study.problem, study.method)
            self._view.moment = Moment.of(study, self._player.cursor, self._question.wish)
        return self._board.transition()

    def refresh(self) -> None:
        """Show all but the plots. The cards go first, so the status never runs ahead of them."""
        history, player = self._handle.history, self._player
        frames = history.frames[: player.cursor + 1]
        with self._header.catching():
            self._refresh_question(history)
            curve = progress_plot(self.study.method, history.frames, player.cursor)
            width = 265 if self.study.method.asks else 210
            self._question.progress.data = (
                {"title": curve.title, "svg": sparkline(curve, width)} if curve else {}
            )
        if self._handle.notice != self._notice:
            self._notice = self._handle.notice
            self._header.show(notice=self._notice)
        latest = history.frames[-1] if history.frames else None
        self._header.show(
            title=" · ".join(filter(None, [self.study.method.title, self.study.problem.name])),
            phases=list(self.study.method.phases),
            phase=frames[-1].phase if frames else "",
            narration=[frame.text for frame in frames[-2:]],
            status=self._status(history),
            stretch=latest.stretch
            if latest and history.now.ask is None and not self.study.done
            else None,
        )
        self._toolbar.data = self._toolbar_data(history)

    def _refresh_question(self, history: History) -> None:
        self._answering = self._answering and self._player.busy
        self._question.refresh(history, answering=self._answering, busy=self._player.busy)

    def _status(self, history: History) -> str:
        study, now = self.study, history.now
        unfinished = self._handle.uncommitted
        count = now.evaluations + unfinished
        spent = counted(count, "evaluation")
        if study.max_evaluations is not None:
            spent = f"{count:,} of {counted(study.max_evaluations, 'evaluation')}"
        shows_cost = study.problem.evaluate is not None and (study.method.costly or now.ask is None)
        cost = f" · {spent}" if shows_cost else ""
        cost += f" · {now.failures:,} failed" if now.failures else ""
        if now.reason is not None:
            return f"Finished{cost}"
        if now.ask is not None and not self._answering:
            limit = study.method.question_limit(study.max_questions)
            return f"Question {len(history.answers) + 1}{f' of {limit}' if limit else ''}{cost}"
        idle = "Paused" if history.frames or unfinished else "Ready"
        return ("Working…" if self._player.busy else idle) + cost

    def _toolbar_data(self, history: History) -> dict[str, Any]:
        study, player = self.study, self._player
        playing, asking = player.playing or player.replaying, history.now.ask is not None
        can_run = not study.done and not self._handle.read_only
        enabled = dict.fromkeys(CONTROLS, True) | {
            "undo": self._handle.can_undo or bool(self._replaced),
            "step": not playing and not player.busy and (can_run or not player.at_end),
            "play": playing or not player.at_end or not asking,
            "timeline": len(history.frames) > 1,
            "simulate": can_run,
            "restart": not self._handle.read_only,
            "settings": not self._handle.read_only,
        }
        absent = [*self._hidden, *([] if study.method.asks else ["simulate"])]
        return {
            "enabled": {name: on for name, on in enabled.items() if name not in absent},
            "playing": playing,
            "simulating": player.user is not None,
            "asking": asking and player.following,
            "frame": player.cursor,
            "frames": len(history.frames),
            "settings": settings_form(study),
        }

    def _command(self, run: Callable[..., None], **arguments: Any) -> None:
        self._header.clear_error()
        run(**arguments)

    def _answer(self, ask: Ask, answer: Answer, one_step: bool) -> None:
        def tell() -> None:
            try:
                self._handle.tell(ask, answer)
            finally:
                self._answering = False

        self._header.clear_error()
        self._answering = True
        self._player.skip_ahead()
        self._player.act(tell, steps=1 if one_step else math.inf)

    def _undo(self) -> None:
        def undo() -> None:
            if self._handle.can_undo:
                self.study.undo()
            elif self._replaced:
                self._handle.become(self._replaced.pop())

        self._player.act(undo)

    def _play_or_pause(self) -> None:
        player = self._player
        player.pause() if player.playing or player.replaying else player.play()

    def _simulate(self) -> None:
        if self._player.user is not None:
            self._player.pause()
            return
        study = self.study
        self._player.user = (
            self._user or true_user(study.problem) or made_up_user(study.problem, study.seed)
        )
        self._player.act(None, steps=math.inf)

    def _open(self, name: str, content: bytes) -> None:
        saved = read_saved(content, name, None if self._handle.read_only else self.study.problem)
        if (path := self._handle.stop_autosave()) is not None:
            self._header.show(notice=f"Autosave is off, so {path.name} keeps the earlier study.")
        self._replace(saved)

    def _replace(self, saved: Saved) -> None:
        def replace() -> None:
            self._replaced = [*self._replaced[-4:], self._handle.snapshot()]
            self._handle.become(saved)

        self._player.pause()
        self._player.act(
            replace, steps=math.inf if saved.method.asks and not saved.read_only else 0
        )

    def _set_motion(self, reduced: bool) -> None:
        self._player.reduced_motion = reduced
