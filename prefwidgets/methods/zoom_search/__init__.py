"""ZoomSearch: keep every answer, and ask only about designs that could still be the best.

    study = pw.Study(pw.problems.truss(), seed=1)
    while (question := study.ask()) is not None:
        study.tell(pw.Ranking([2, [0, 4], 1]))

Many value functions fit the answers so far, and each has a best design. Those designs are the
neighbourhood. A question about it rules out most of the functions, and the neighbourhood shrinks.
"""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from prefwidgets.core.designs import Designs
from prefwidgets.core.dominance import front_of
from prefwidgets.core.method import Frame, Method, Outcome, Run, Step
from prefwidgets.core.problem import Problem
from prefwidgets.core.questions import Ask
from prefwidgets.core.records import Record
from prefwidgets.core.settings import is_default, setting
from prefwidgets.methods.shared.recommending import compromise, known_front, row_scores
from prefwidgets.methods.shared.words import all_answered, all_spent
from prefwidgets.methods.zoom_search import answers as said
from prefwidgets.methods.zoom_search import ground, words
from prefwidgets.methods.zoom_search.neighbourhood import Neighbourhood, Outlook, first_look

USUAL_ROUNDS = 8
#: A budget of questions is there to be used, so it makes the precision this many times finer.
FINER = 100
#: Once the search is sure, it checks its choice against rivals at least this far off.
FAR = 0.15


@dataclass
class ZoomSearchState(Record):
    """front: designs from all over the front or the space; in the survey, its population.

    near: the neighbourhood. outlook: the value functions that fit, and the scale that they use.
    surveys: rounds of the survey so far. learned_from: how many answers `near` has seen.
    sure_for: how many answers in a row have left the neighbourhood within the precision;
        exact_for: within the finer one that goes with a budget of questions.
    """

    front: Designs
    near: Neighbourhood | None = None
    outlook: Outlook | None = None
    surveys: int = 0
    learned_from: int = 0
    sure_for: int = 0
    exact_for: int = 0


@dataclass(frozen=True, kw_only=True)
class ZoomSearch(Method[ZoomSearchState]):
    """Finds the design that a person wants in few questions, and forgives their slips.

    It serves problems of taste, problems with objectives and constraints, and tables.
    `feedback="pick"` with `shown=2` asks for duels.

    Examples
    --------
    >>> import prefwidgets as pw
    >>> study = pw.Study(pw.problems.cars(), pw.ZoomSearch(shown=3), seed=1)
    """

    title = "ZoomSearch"
    phases = ("survey", "ask", "learn", "zoom")
    keeps_evaluations = False
    progress_label = "radius of the neighbourhood"
    progress_is_log = True
    late_imports = ("scipy.spatial",)

    feedback: Literal["rank", "label", "pick"] | None = setting(
        None, "The kind of question; by default rank with objectives, and label without"
    )
    shown: int = setting(5, "Candidates in each question", at_least=2, at_most=26)
    rounds: int = setting(20, "Questions to ask, at most", at_least=1)
    precision: float = setting(
        0.001, "Stop when the best design is known to this share of the range", above=0, at_most=1
    )

    def check(self, problem: Problem) -> None:
        if problem.is_parameter.any() and problem.catalogue is None:
            raise ValueError(
                "ZoomSearch needs every objective of a function to be 'min' or 'max'. "
                "For parameters, use GridP3GA."
            )

    def question_limit(self, max_questions: int | None) -> int:
        return self.length("rounds", max_questions)

    def start(self, run: Run) -> ZoomSearchState:
        return ZoomSearchState(front=run.problem.no_designs())

    def survey(self, state: ZoomSearchState, run: Run) -> Step:
        """Before any question, find designs all over the front, or all over the space."""
        problem, before, state.surveys = run.problem, state.front, state.surveys + 1
        if problem.catalogue is not None:
            state.front = found = ground.some_rows(run)
        else:
            ahead = self._rounds_planned(run) if len(problem.objectives) != 1 else 0
            rounds = max(ground.USUAL_SURVEY - state.surveys, 0) + 1 + ahead
            state.front = ground.surveyed(run, before, ground.effort(run, rounds))
            found = ground.worth_valuing(run, state.front)
        count = len(found if problem.catalogue is None else known_front(run))
        text, data = words.survey(problem, count, run.evaluations), _picture("front", found, run)
        if ground.surveys_on(run, state.surveys, before, found):
            stretch = state.surveys, max(ground.USUAL_SURVEY, state.surveys + 1)
            return Step(text, then="survey", data=data, stretch=stretch)
        if len(found) < 2:
            return Step(text, stop=words.nothing_to_ask(problem, state.front), data=data)
        state.front, state.outlook = found, Outlook(ground.FrontScale.of(found.F))
        return Step(text, then="ask", data=data)

    def ask(self, state: ZoomSearchState, run: Run) -> Step:
        """Show the best guess, beside the designs that are likeliest to beat it."""
        assert state.outlook is not None
        kind = self.feedback or ("rank" if run.problem.objectives else "label")
        if state.near is None:
            shown = first_look(run, state.front, state.outlook.scale, self.shown)
        else:
            apart = FAR if state.sure_for == 1 else self._precision(run) / 4
            shown = state.near.candidates(run, state.outlook, state.front, kind, self.shown, apart)
        if not run.problem.outputs:
            shown = ground.paid_for(run, shown, state.near.best if state.near else shown[:0])
        if len(shown) < 2:
            reason = words.NOTHING_ELSE if run.evaluations_left > 0 else all_spent(run.evaluations)
            return Step(reason, stop=reason)
        # The order must not give away which is the best guess.
        order = np.argsort(shown.F[:, 0]) if shown.F.size else run.rng.permutation(len(shown))
        state.outlook = state.outlook.thinned()
        text = words.invitation(kind, len(shown), state.near is not None, state.sure_for == 1)
        return Step(text, then="learn", ask=Ask(kind, shown[order]))

    def learn(self, state: ZoomSearchState, run: Run) -> Step:
        """Draw value functions that fit all the answers, but for those that look like slips."""
        assert state.outlook is not None
        before, state.outlook = state.outlook.belief, state.outlook.updated(run, state.front)
        text = words.lesson(run.answers[-1], state.outlook.belief, before, len(run.answers))
        return Step(text, then="zoom", data={"outlook": state.outlook.thinned()})

    def zoom(self, state: ZoomSearchState, run: Run) -> Step:
        """Find each function's best design. Together they are the new neighbourhood."""
        outlook, before = state.outlook, state.near
        assert outlook is not None
        state.learned_from = len(run.answers)
        if outlook.belief is None:
            text = "Nothing is known yet, so the next designs come from elsewhere."
            return Step(text, then="ask", stop=self._reason_to_stop(state, run))
        near = _look(state, outlook, run, self._rounds_planned(run) + 1)
        state.sure_for = state.sure_for + 1 if near.radius <= self.precision else 0
        state.exact_for = state.exact_for + 1 if near.radius <= self._precision(run) else 0
        stop = self._reason_to_stop(state, run)
        if stop and run.problem.outputs and 0 < run.evaluations_left < np.inf:
            near = _look(state, outlook, run, 1)  # What was kept for later rounds goes on a polish.
        rivals = len(near.peaks.distinct())
        text = words.zoomed(run.problem, near.radius, before.radius if before else np.inf, rivals)
        data = _picture("peaks", near.peaks, run) | {"best": near.best}
        data |= _picture("front", state.front, run)
        state.outlook = outlook.thinned() if stop else outlook
        return Step(text, then="ask", stop=stop, data=data, progress=near.radius or None)

    def recommend(self, state: ZoomSearchState, run: Run) -> Outcome:
        problem, outlook, near = run.problem, state.outlook, state.near
        front = state.front if problem.catalogue is None else known_front(run)
        if outlook is not None and state.learned_from < len(run.answers):
            outlook = outlook.updated(run, state.front)
            if outlook.belief is not None:
                known = said.all_shown(run) + state.front + (near.designs if near else front[:0])
                known = ground.worth_valuing(run, known)
                near = Neighbourhood.of(run, outlook, known, may_evaluate=False)
        belief = outlook.belief if outlook else None
        if outlook is None or belief is None or near is None:
            best = _stand_in(run, front)
            notes = [words.UNLEARNED]
        else:
            best = near.best
            notes = words.trade_offs(problem, best, state.front, belief, outlook.scale)
            notes += [words.sureness(problem, best, near.peaks), *words.consistency(belief)]
        if problem.catalogue is not None:
            scores = row_scores(problem, said.trusted(run, belief).answers)
            return Outcome(best=best, front=front, scores=scores, notes=tuple(notes))
        known = best + front + (near.designs if near else best)
        return Outcome(
            best=best, front=front_of(known) if problem.objectives else best, notes=tuple(notes)
        )

    def replay_step(self, state: ZoomSearchState, run: Run, frame: Frame) -> dict[str, Any]:
        if run.problem.catalogue is not None or not run.problem.outputs or frame.phase == "learn":
            if frame.phase == "survey" or frame.phase == "learn":
                return super().replay_step(state, run, frame)
        elif len(known := ground.worth_valuing(run, run.evaluated)):
            state.front = known
            state.outlook = state.outlook or Outlook(ground.FrontScale.of(known.F))
        return {}

    def _reason_to_stop(self, state: ZoomSearchState, run: Run) -> str | None:
        """Being sure takes two answers in a row, one of them a check; with a budget, three."""
        belief, last = state.outlook and state.outlook.belief, run.answers[-1]
        if said.settles_all(run, last, state.front):
            return words.ALL_COMPARED
        if state.exact_for >= (2 if run.max_questions is None else 3):
            return words.SURE
        if belief and said.all_tied(run.answers):
            return words.ALIKE
        if belief and state.near and run.max_questions is None:
            if said.too_fine(belief, state.near.radius):
                return words.TOO_FINE
            if said.only_noise(belief):
                return words.NOISY
        if self._rounds_left(run) <= 0:
            return all_answered(len(run.answers), "question")
        return None

    def _rounds_left(self, run: Run) -> int:
        return self.question_limit(run.max_questions) - len(run.answers)

    def _rounds_planned(self, run: Run) -> int:
        """Among how many more rounds to share the evaluations. Most runs end before their limit."""
        left = self._rounds_left(run)
        return min(left, USUAL_ROUNDS) if run.max_questions is None else left

    def _precision(self, run: Run) -> float:
        by_default = is_default(self.precision) and run.max_questions is not None
        return self.precision / FINER if by_default else self.precision


def _look(state: ZoomSearchState, outlook: Outlook, run: Run, rounds: int) -> Neighbourhood:
    """Move the state's neighbourhood on, with one of `rounds` shares of the evaluations."""
    known = said.all_shown(run) + (state.near.designs if state.near else state.front)
    trials = ground.effort(run, rounds)
    found, state.front = ground.searched(run, state.front, known, outlook.values(run), trials)
    state.near = Neighbourhood.of(run, outlook, found, may_evaluate=True)
    return state.near


def _picture(name: str, designs: Designs, run: Run) -> dict[str, Any]:
    """Designs as a frame holds them: their objectives, or else their variables."""
    return {name: designs.F if run.problem.objectives else designs.X}


def _stand_in(run: Run, front: Designs) -> Designs:
    """The design to offer before any preference is known."""
    if run.problem.objectives:
        return compromise(front)
    known = said.all_shown(run) + (front if ground.is_real(run) else front[:0])
    return known.by_violation()[:1]
