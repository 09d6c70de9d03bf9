"""The left half of the shell: the open question or, when there is none to come, the result."""

from collections.abc import Callable
from typing import Any

from prefwidgets.core.answers import Answer, Aspiration, Skip
from prefwidgets.core.questions import Ask
from prefwidgets.study.handle import Handle, History
from prefwidgets.study.study import Study
from prefwidgets.widgets import downloads
from prefwidgets.widgets.assets import script
from prefwidgets.widgets.card_faces import card_faces
from prefwidgets.widgets.inputs.aspiration import AspirationFields
from prefwidgets.widgets.inputs.cards import Cards, card_answer
from prefwidgets.widgets.part import Header, Panel, Part


class _Ending(Part):
    _esm = script("ending.js")


class _Progress(Part):
    _esm = script("progress.js")


class QuestionPanel(Panel):
    """Calls `on_answer(ask, answer, one_step)` at most once for each showing of a question.

    A double click sends two messages, so each carries a token, and a stale one is dropped.
    """

    def __init__(
        self,
        study: Study,
        header: Header,
        on_answer: Callable[[Ask, Answer, bool], None],
        on_wish: Callable[[], None],
    ) -> None:
        #: The aspiration being edited. The view shares this dict, and drags write into it.
        self.wish: dict[str, float] = {}
        self._study, self._header = study, header
        self._on_answer, self._on_wish = on_answer, on_wish
        self._ask: Ask | None = None
        self._summarised: History | None = None
        self._token, self._best_face = 0, ""
        self.cards = Cards(header.show_error, answer=self._answered)
        self.fields = AspirationFields(header.show_error, answer=self._answered, wish=self._typed)
        self.ending = _Ending(header.show_error, download=self._download)
        self.progress = _Progress(header.show_error)
        super().__init__("pw-question", self.cards, self.fields, self.ending, self.progress)

    def refresh(self, history: History, *, answering: bool, busy: bool) -> None:
        """Follow the study. While `answering`, its question is not open to this widget's user."""
        ask = None if answering else history.now.ask
        if ask is not self._ask:
            self._ask = ask
            self._token += 1
            self._close_inputs() if ask is None else self._open(ask, history)
        if history.now.reason is not None:
            self.cards.data = self.fields.data = {}
        if ask is not None or ((self.cards.data or self.fields.data) and history.frames):
            self.ending.data, self._summarised = {}, None
        elif history is not self._summarised and not (busy and self.ending.data):
            self._summarised = history
            self.cards.data = self.fields.data = {}
            self.ending.data = self._summary(history)

    def show_wish(self) -> None:
        """Bring the typed fields in line with a drag."""
        if self._ask is not None and self._ask.kind == "aspiration":
            self.fields.show(self._study.problem, self.wish, self._best_face, self._token)

    def _open(self, ask: Ask, history: History) -> None:
        problem = self._study.problem
        if ask.kind == "aspiration":
            self.cards.data = {}
            self.wish.update(ask.aspiration or {})
            best = Handle(self._study).outcome(history).best
            self._best_face = "".join(card_faces(problem, best, self._header.show_error))
            self.show_wish()
        else:
            self.fields.data = {}
            faces = card_faces(problem, ask.designs, self._header.show_error)
            self.cards.show(ask.kind, faces, self._token, has_bars=bool(problem.objectives))

    def _close_inputs(self) -> None:
        """The last question stays in sight, greyed, so that the page does not jump."""
        for part in (self.cards, self.fields):
            if part.data:
                part.data = {**part.data, "open": False}

    def _summary(self, history: History) -> dict[str, Any]:
        study, reason = self._study, history.now.reason
        if reason is None and (study.method.asks or not history.frames):
            wait = "The first question is on its way." if study.method.asks else ""
            return {
                "title": study.method.title,
                "reason": wait or "Play runs the search, and Step takes one phase.",
            }
        outcome, result = Handle(study).outcome(history), study.result()
        faces = card_faces(study.problem, outcome.best, self._header.show_error, in_full=True)
        title = "No design" if not faces else "Your design" if study.method.asks else "The result"
        return {
            "title": "So far" if reason is None else title,
            "reason": reason or "",
            "face": "".join(faces),
            "notes": list(result.notes),
            "downloads": downloads.offered(study, outcome),
        }

    def _answered(
        self, token: int, tiers: Any = None, skip: bool = False, step: bool = False
    ) -> None:
        ask = self._ask
        if ask is None or token != self._token:
            return
        wished = ask.kind == "aspiration"
        answer = (
            Skip() if skip else Aspiration(self.wish) if wished else card_answer(ask.kind, tiers)
        )
        self._ask = None
        self._close_inputs()
        self._on_answer(ask, answer, step)

    def _typed(self, name: str, value: float) -> None:
        if name in self.wish:
            self.wish[name] = float(value)
            self._on_wish()

    def _download(self, request: str, what: str) -> None:
        self.ending.download(request, *downloads.file_of(self._study, what))
