"""ZoomSearch: keep every answer, and ask only about the designs that could still be the best."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from prefwidgets.core.arrays import Floats, Ints
from prefwidgets.core.designs import Designs
from prefwidgets.core.dominance import front_of
from prefwidgets.core.method import Method, Outcome, Run, Step
from prefwidgets.core.questions import Ask
from prefwidgets.core.records import Record
from prefwidgets.core.settings import setting
from prefwidgets.methods.evolution import repeats
from prefwidgets.methods.fresh import among
from prefwidgets.methods.generations import compromise
from prefwidgets.methods.liking import known_front
from prefwidgets.methods.preference_order import row_scores
from prefwidgets.methods.zoom_climb import climb, leaders, made
from prefwidgets.methods.zoom_front import Scale, scouts
from prefwidgets.models.belief import Comparisons, believe
from prefwidgets.models.hills import Hills
from prefwidgets.models.kmeans import representatives

DRAWS = 128
CHOOSE = "eubo"
KEEP = 0
TASTE = 60
SHRINK = 1.0
FIRST = 0.7


@dataclass
class ZoomState(Record):
    front: Designs
    near: Designs
    best: Designs
    scale: Scale | None = None
    hills: Hills | None = None
    learned_from: int = 0
    radius: float = 1.0
    info: str = ""


@dataclass(frozen=True, kw_only=True)
class ZoomSearch(Method[ZoomState]):
    """Finds the design that a person wants in few questions, of any kind."""

    title = "ZoomSearch"
    phases = ("survey", "ask", "learn", "zoom")
    keeps_evaluations = False

    feedback: Literal["rank", "label", "pick"] | None = setting(None, "The kind of question")
    shown: int = setting(5, "Candidates in each question", at_least=2, at_most=26)
    rounds: int = setting(20, "Questions to ask, at most", at_least=1)

    def question_limit(self, max_questions: int | None) -> int:
        return self.length("rounds", max_questions)

    def start(self, run: Run) -> ZoomState:
        nothing = run.problem.no_designs()
        return ZoomState(nothing, nothing, nothing)

    def _trials(self, run, rounds):
        n = run.problem.space.size
        if not run.problem.outputs:
            return TASTE * max(n, 8)
        left = self.question_limit(run.max_questions) - len(run.answers) + (1 if rounds == 1 else 6)
        return int(min(30 * max(n, 12) * rounds, run.evaluations_left * rounds / left))

    def survey(self, state: ZoomState, run: Run) -> Step:
        problem = run.problem
        if problem.catalogue is not None:
            state.front = known_front(run)
            state.front = state.front[~repeats(state.front.F)][:3000]
        elif problem.objectives:
            trials = self._trials(run, 6)
            first = made(run, problem.space.latin_hypercube(max(trials // 20, 5), run.rng))
            family, _ = climb(run, (run.evaluated + first).distinct(), scouts(len(problem.objectives)), trials - len(first), steady=False)
            state.front = front_of(family) if family.feasible.any() else compromise(family)
        else:
            state.front = made(run, 0.5 + FIRST * (problem.space.latin_hypercube(100, run.rng) - 0.5)).distinct()
        if not len(state.front):
            return Step("Nothing.", stop="Every evaluation failed.")
        state.scale, state.near = Scale.of(state.front), state.front
        return Step("Surveyed.", then="ask")

    def ask(self, state: ZoomState, run: Run) -> Step:
        kind = self.feedback or ("rank" if run.problem.objectives else "label")
        pool = state.near
        points = state.scale.points(run.problem, pool)
        if len(pool) < 2:
            return Step("Done.", stop="No other design is in doubt.")
        if state.hills is None and run.problem.objectives:
            rows = representatives(points, self.shown)
        elif state.hills is None:
            rows = run.rng.permutation(len(pool))[: self.shown]
        else:
            keep = []
            if KEEP:
                seen = Designs.join([a.designs for a in run.answers])
                fav = seen[int(state.hills(state.scale.points(run.problem, seen))[:, 0].argmax())]
                pool = (fav + pool).distinct(); keep = [0]
                points = state.scale.points(run.problem, pool)
            rows = choose(state.hills(points), self.shown, kind, keep, run.rng)
        shown = pool[rows]
        if not run.problem.outputs:
            shown = run.evaluate(shown.X, partial=True)
        state.hills = None if state.hills is None else state.hills.first(1)
        return Step("Compare these.", then="learn", ask=Ask(kind, shown))

    def learn(self, state: ZoomState, run: Run) -> Step:
        said = []
        for one in run.answers:
            tiers, P = one.tiers(), state.scale.points(run.problem, one.designs)
            pairs = np.array([(a, b) for up, low in zip(tiers, tiers[1:]) for a in up for b in low])
            if len(pairs):
                said.append(Comparisons(P[pairs[:, 0]], P[pairs[:, 1]]))
        if said:
            rising = np.full(P.shape[1], float(bool(run.problem.objectives)))
            belief = believe(said, rising)
            state.hills = belief.draw(DRAWS, run.rng)
            state.info = f"{belief.shape.name} {belief.noise:.1g} {np.flatnonzero(belief.doubted) + 1}"
        return Step(f"Learned. {state.info}", then="zoom")

    def zoom(self, state: ZoomState, run: Run) -> Step:
        problem = run.problem
        if state.hills is not None:
            def values(designs):
                return state.hills(state.scale.points(problem, designs))
            seen = Designs.join([one.designs for one in run.answers])
            if problem.catalogue is not None:
                family = state.front
            else:
                known = (state.near + state.front + seen).distinct()
                if not problem.outputs:
                    known += made(run, problem.space.random(60, run.rng))
                family, born = climb(run, known.distinct(), values, self._trials(run, 1))
                if problem.objectives and family.feasible.any():
                    every = front_of(state.front + family + born)
                    state.front = every[leaders(every, scouts(len(problem.objectives))(every), 40)]
                    family = front_of(family)
            scores = values(family)
            state.near, state.best = family, family[int(scores[:, 0].argmax())]
            P = state.scale.points(problem, family)
            state.radius = float(np.median(np.linalg.norm(P[scores.argmax(axis=0)] - P[scores[:, 0].argmax()], axis=1)))
            if SHRINK != 1 and not problem.outputs:
                state.near = made(run, state.best.X + SHRINK * (family.X - state.best.X)).distinct()
        if len(run.answers) >= self.question_limit(run.max_questions):
            return Step("Done.", stop="All questions were answered.")
        return Step(f"Zoomed to {state.radius:.2g}.", then="ask")

    def recommend(self, state: ZoomState, run: Run) -> Outcome:
        best = state.best if len(state.best) else state.front[:1]
        rows = run.problem.catalogue
        return Outcome(best=best, front=state.front if run.problem.objectives else best, scores=None if rows is None else row_scores(rows, run))


def choose(scores, count, kind, keep, rng):
    count = min(count, len(scores))
    draws = scores[:, 1:]
    rows = keep or [int(scores[:, 0].argmax())]
    if CHOOSE == "thompson":
        for row in [*draws.argmax(axis=0)[::2], *range(len(scores))]:
            if row not in rows and len(rows) < count:
                rows.append(int(row))
        return rows
    if CHOOSE == "wins":
        draws = np.argsort(np.argsort(draws, axis=0), axis=0) ** 2.0
    while len(rows) < count:
        gain = np.maximum(draws, draws[rows].max(axis=0)).mean(axis=1)
        gain[rows] = -np.inf
        rows.append(int(gain.argmax()))
    if CHOOSE == "entropy":
        for place in [*range(1, count)] * 2:
            sets = np.tile(rows, (len(scores), 1)); sets[:, place] = np.arange(len(scores))
            v = draws[sets]
            if kind == "label":
                code = ((v > (v.max(1, keepdims=True) + v.min(1, keepdims=True)) / 2) * (2 ** np.arange(count))[:, None]).sum(1)
            elif kind == "pick":
                code = v.argmax(1)
            else:
                code = (v.argsort(1) * (count ** np.arange(count))[:, None]).sum(1)
            ent = -np.log((code[:, :, None] == code[:, None, :]).mean(2)).mean(1)
            ent[rows[:place] + rows[place + 1:]] = -1
            rows[place] = int(ent.argmax())
    return rows
