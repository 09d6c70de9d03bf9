"""DIRECT for likes and dislikes, as Ren and Papalambros modify it (their figure 2).

The space is cut into boxes, and each is judged by the design at its centre.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from prefwidgets.core.arrays import Bools, Floats, Ints
from prefwidgets.core.designs import Designs, among
from prefwidgets.core.method import Run, Step
from prefwidgets.core.problem import Problem
from prefwidgets.core.questions import Ask
from prefwidgets.core.records import Record
from prefwidgets.core.settings import setting
from prefwidgets.core.text import counted, number
from prefwidgets.methods.shared.liking import LikeSearch, Opinions, final_step
from prefwidgets.methods.shared.words import what_was_said

#: How many boxes one step may divide in search of a new feasible centre.
MOST_DIVISIONS = 200
#: A real variable's side is not cut below this.
FINEST = 1e-9


@dataclass
class DirectState(Record, tag="direct.state"):
    """The paper's Q, a row a box: its `centres`, its `sides`, and the `designs` at the centres.

    active: the box to divide next. thirds: the boxes that the last division made, middle first.
    """

    centres: Floats
    sides: Floats
    designs: Designs
    active: int = 0
    thirds: list[int] = field(default_factory=list)
    divisions: int = 0


@dataclass(frozen=True, kw_only=True)
class Direct(LikeSearch[DirectState]):
    """Divides a box in three each round, and goes on with the best third or with a large box.

    Examples
    --------
    >>> import prefwidgets as pw
    >>> problem = pw.problems.branin()
    >>> study = pw.Study(problem, pw.Direct(rounds=6), seed=1)
    >>> pw.simulate(study, pw.SimulatedUser(problem.truth.value)).questions
    6
    """

    title = "DIRECT"
    phases = ("divide", "label", "compare", "select")
    progress_label = "share of the space in the favourite's box"
    progress_is_log = True

    explore_every: int = setting(
        4, "Divisions between those of the largest box; the rest cut the favourite's", at_least=1
    )

    def check(self, problem: Problem) -> None:
        if problem.catalogue is not None:
            raise ValueError(
                "Direct shows the centres of boxes, which are not rows of a table. "
                "Use pw.ZoomSearch(), or pw.SVMSearch() for likes and dislikes."
            )

    def start(self, run: Run) -> DirectState:
        cube = np.ones((1, run.problem.space.size))
        return DirectState(centres=cube / 2, sides=cube, designs=run.problem.no_designs())

    def divide(self, state: DirectState, run: Run) -> Step:
        """Cut the active box in three, and others after it until there is something to show."""
        seen, count = Opinions.of(run.problem, run.answers).seen, 0
        if not len(state.designs):
            state.designs = run.evaluate(state.centres)
        state.thirds, text = [], "No box can be divided."
        while count < MOST_DIVISIONS and run.evaluations_left >= 2 and _divisible(state, run).any():
            count += 1
            name = run.problem.space.names[_trisect(state, run)]
            text = f"Cut the active box in three along {name}."
            if _is_new(state.designs[state.thirds], seen).any():
                break
            state.active = _next_without_asking(state, run, explore=count % 2 == 0)
        if count > 1:
            text = f"Cut {counted(count, 'box', 'boxes')} in search of a new, feasible centre."
        state.divisions += 1
        boxes = {"centres": state.centres, "sides": state.sides}
        return Step(text, then="label", data=boxes | {"active": state.thirds or [state.active]})

    def label(self, state: DirectState, run: Run) -> Step:
        """Ask about the three centres. The last round sets the favourite against the new ones."""
        opinions, thirds = Opinions.of(run.problem, run.answers), state.designs[state.thirds]
        new = _is_new(thirds, opinions.seen)
        last = self.is_last_round(run)
        # A lone centre is shown beside the favourite, since a like means "better than these".
        kept = opinions.favourite if last or thirds.feasible.sum() < 2 else thirds[:0]
        offered = thirds[new if last else thirds.feasible] if new.any() else thirds[:0]
        step = self.question(run, kept, offered[-3 + len(kept) :], "compare", last=last)
        if step.ask is not None and step.ask.kind == "label":
            return replace(step, text="Mark your favourites among the centres of these boxes.")
        return step

    def compare(self, state: DirectState, run: Run) -> Step:
        """If several centres now vie for the best, ask which it is. That costs a round."""
        if run.answers[-1].ask.kind == "pick":
            return final_step(run)
        opinions, said = Opinions.of(run.problem, run.answers), what_was_said(run.answers[-1])
        rivals = (opinions.favourite + opinions.winners).distinct()[:3]
        if len(rivals) < 2:
            return Step(f"{said}, so no comparison is needed.", "select")
        text = f"{said}. Pick the best of the {len(rivals)} centres that now vie for the lead."
        return Step(text, then="select", ask=Ask("pick", rivals))

    def select(self, state: DirectState, run: Run) -> Step:
        """Make the favourite's box active or, now and then, the largest."""
        if len(run.answers) >= self.question_limit(run.max_questions):
            return final_step(run)
        if not len(state.designs):  # The boxes could not be rebuilt from a saved study's record.
            return Step("The whole space comes next.", then="divide")
        favourite = Opinions.of(run.problem, run.answers).favourite
        volumes = state.sides.prod(axis=1)
        own = _boxes_of(state, favourite)
        choices = own[_divisible(state, run)[own]]
        if len(choices) and state.divisions % self.explore_every:
            state.active, which = int(choices[0]), "the box of your favourite"
        else:
            state.active, which = _next_without_asking(state, run, explore=True), "the largest box"
        text = f"Next comes {which}, {number(100 * volumes[state.active], 2)}% of the space."
        progress = float(volumes[own].sum()) or None
        return Step(text, then="divide", data={"active": [state.active]}, progress=progress)

    def resume_at(self, state: DirectState, run: Run, phase: str) -> str:
        return "select" if run.answers else "divide"


def _long_sides(state: DirectState, run: Run) -> Floats:
    """Each box's sides, with 0 for one no longer than one step of its variable."""
    space = run.problem.space
    finest = np.where(space.is_real, FINEST, 1.001 / np.maximum(space.levels, 1))
    return np.where(state.sides > finest, state.sides, 0)


def _divisible(state: DirectState, run: Run) -> Bools:
    return np.asarray(_long_sides(state, run).any(axis=1))


def _trisect(state: DirectState, run: Run) -> int:
    """Cut the active box along a longest side, drawn at random, and return that side."""
    box, lengths = state.active, _long_sides(state, run)[state.active]
    axis = int(run.rng.choice(np.flatnonzero(lengths == lengths.max())))
    sides = state.sides.copy()
    sides[box, axis] /= 3
    outer = np.repeat(state.centres[[box]], 2, axis=0)
    outer[:, axis] += [-sides[box, axis], sides[box, axis]]
    state.thirds = [box, len(sides), len(sides) + 1]
    state.designs += run.evaluate(outer)
    state.centres, state.sides = (
        np.vstack([state.centres, outer]),
        sides[[*range(len(sides)), box, box]],
    )
    return axis


def _next_without_asking(state: DirectState, run: Run, *, explore: bool) -> int:
    """The largest box, or the one nearest to feasible; the other measure breaks ties."""
    largest, nearest = -state.sides.prod(axis=1).round(15), state.designs.violation
    keys = (nearest, largest) if explore else (largest, nearest)
    return int(np.lexsort((*keys, ~_divisible(state, run)))[0])


def _is_new(designs: Designs, seen: Designs) -> Bools:
    return designs.feasible & ~among(designs, seen)


def _boxes_of(state: DirectState, designs: Designs) -> Ints:
    return np.flatnonzero(among(state.designs, designs))
