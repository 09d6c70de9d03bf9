"""A user's own method, as the manual of format version 1 showed it. It must never need a change."""

from dataclasses import dataclass

from prefwidgets.core.designs import Designs
from prefwidgets.core.method import Method, Outcome, Run, Step
from prefwidgets.core.questions import Ask
from prefwidgets.core.records import Record
from prefwidgets.core.settings import setting


@dataclass
class NeighboursState(Record):
    best: Designs


@dataclass(frozen=True, kw_only=True)
class Neighbours(Method[NeighboursState]):
    title = "Neighbours"
    phases = ("propose", "keep")

    rounds: int = setting(10, "Questions to ask", at_least=1)

    def question_limit(self, max_questions):
        return self.length("rounds", max_questions)

    def start(self, run: Run) -> NeighboursState:
        return NeighboursState(best=run.problem.no_designs())

    def propose(self, state: NeighboursState, run: Run) -> Step:
        centre = state.best.X if len(state.best) else 0.5
        shown = state.best + run.evaluate(
            centre + run.rng.normal(0, 0.1, (4, run.problem.space.size))
        )
        return Step("Four neighbours were drawn.", then="keep", ask=Ask("pick", shown))

    def keep(self, state: NeighboursState, run: Run) -> Step:
        state.best = self.recommend(state, run).best
        if len(run.answers) >= self.question_limit(run.max_questions):
            return Step("The last pick stands.", stop="All rounds were answered.")
        return Step("The search moved to your pick.", then="propose")

    def recommend(self, state: NeighboursState, run: Run) -> Outcome:
        tiers = run.answers[-1].tiers() if run.answers else []
        best = run.answers[-1].designs[tiers[0]] if tiers else state.best
        return Outcome(best=best, front=best)
