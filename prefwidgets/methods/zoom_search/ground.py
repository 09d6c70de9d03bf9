"""The ground that ZoomSearch covers: the front, its scale, and the evaluations to spend on it."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from prefwidgets.core.arrays import Floats
from prefwidgets.core.designs import Designs, among
from prefwidgets.core.dominance import front_of, non_dominated
from prefwidgets.core.method import Run
from prefwidgets.core.problem import Problem
from prefwidgets.core.records import Record
from prefwidgets.methods.shared.evolution import repeats
from prefwidgets.methods.shared.recommending import known_front
from prefwidgets.methods.zoom_search.climb import POPULATION, Values, climb, leaders, made
from prefwidgets.models.distances import distances_between
from prefwidgets.models.spreading import max_min

#: A round's evaluations for each variable, counting at least so many variables.
EFFORT, FEWEST_VARIABLES = 24, 14
#: The same for trials of a design of taste, which cost nothing but time.
FREE_EFFORT, FEWEST_FREE = 60, 4
#: How many rounds' effort the survey takes. It goes on while the front moves by more than STILL.
SHORTEST_SURVEY, USUAL_SURVEY, LONGEST_SURVEY, STILL = 4, 6, 24, 0.02
#: A generous budget multiplies the effort by at most this, since a person is waiting.
MOST_GENEROUS = 3
#: A little of the plain sum keeps a scout from paying any price for a trifle in one objective.
BALANCE = 0.01
#: The first designs of taste keep to this share of each range: an outlier wastes a question.
MIDDLE = 0.7
#: The most rows of a catalogue that are valued at once.
ROWS = 400


@dataclass(frozen=True, eq=False)
class FrontScale(Record):
    """Puts the front in the unit cube, with 1 the best of each objective."""

    worst: Floats
    span: Floats

    @staticmethod
    def of(F: Floats) -> "FrontScale":
        """The scale of some finite rows of `F`. A constant objective keeps its own size."""
        worst, span = F.max(axis=0), np.ptp(F, axis=0)
        own = np.abs(worst) + (worst == 0)
        return FrontScale(worst, np.where(span > 1e-12 * np.abs(worst), span, own))

    def merits(self, F: Floats) -> Floats:
        """Rows of `F` on this scale. A failed design's are NaN."""
        return np.asarray(np.clip((self.worst - F) / self.span, -1e6, 1e6))

    def points(self, problem: Problem, designs: Designs) -> Floats:
        """Where value functions see these designs: by their objectives, or else their variables."""
        return self.merits(designs.F) if problem.objectives else problem.space.features(designs.X)

    def suits(self, F: Floats) -> bool:
        """Whether a front that has moved on still roughly fills the unit cube."""
        merits = self.merits(F)[:, np.ptp(F, axis=0) > 0]
        return bool((np.abs([merits.min(axis=0), merits.max(axis=0) - 1]) < 0.4).all())


def effort(run: Run, rounds_left: int) -> int:
    """How many designs to try in one round. A budget is shared evenly among the rounds left."""
    size = run.problem.space.size
    if not run.problem.outputs:
        return FREE_EFFORT * int(np.clip(size, FEWEST_FREE, 20))
    usual = EFFORT * max(size, FEWEST_VARIABLES)
    if run.max_evaluations is None:
        return usual
    return int(min(MOST_GENEROUS * usual, np.ceil(run.evaluations_left / max(rounds_left, 1))))


def surveyed(run: Run, known: Designs, trials: int) -> Designs:
    """A population that has spread a little further over the front, or over what is feasible."""
    problem, space = run.problem, run.problem.space
    if not len(known):
        known = run.evaluated
        if count := int(min(max(trials // 3, 8), run.evaluations_left)):
            X = space.latin_hypercube(count if problem.outputs else 2 * POPULATION, run.rng)
            if not problem.outputs:
                return made(run, np.where(space.is_real, 0.5 + MIDDLE * (X - 0.5), X))
            known, trials = (known + made(run, X)).distinct(), trials - count
    return climb(run, known, scouts(problem), trials, steady=False)[0]


def surveys_on(run: Run, rounds: int, before: Designs, found: Designs) -> bool:
    """Whether the survey needs another round. Half of a budget is kept for the questions."""
    problem = run.problem
    if problem.catalogue is not None or not problem.outputs or run.evaluations_left <= 0:
        return False
    if rounds >= LONGEST_SURVEY or len(found) < 2:
        return rounds < LONGEST_SURVEY
    if not problem.objectives:
        return rounds < SHORTEST_SURVEY and len(found) < POPULATION
    if rounds < SHORTEST_SURVEY:
        return True
    return run.evaluations < run.evaluations_left and _advance(problem, before, found) > STILL


def _advance(problem: Problem, before: Designs, after: Designs) -> float:
    """How much better the scouts like their best designs than before, as a share of the range."""
    if not before.feasible.any():
        return np.inf
    scores = scouts(problem)(before[before.feasible] + after)
    return float((scores[-len(after) :].max(axis=0) - scores[: -len(after)].max(axis=0)).mean())


def searched(
    run: Run, front: Designs, known: Designs, values: Values, trials: int
) -> tuple[Designs, Designs]:
    """Look for the best design of each value function. Returns the leaders and the new front."""
    problem = run.problem
    if problem.catalogue is not None:
        return _leading_rows(run, known, values), front
    known += front if problem.outputs else made(run, problem.space.random(POPULATION, run.rng))
    family, born = climb(run, known.distinct(), values, trials)
    if not problem.objectives:
        return family[family.feasible], front
    found = worth_valuing(run, family + known + born)
    return found[leaders(found, values(found))], found[leaders(found, scouts(problem)(found))]


def worth_valuing(run: Run, known: Designs) -> Designs:
    """Those of some designs that could be recommended, each once."""
    if not run.problem.objectives:
        return known[known.feasible].distinct()
    known = known if run.problem.catalogue is not None else front_of(known)
    return known[~repeats(known.F)]


def is_real(run: Run) -> bool:
    """Whether the designs that a search tries are complete, and do not wait for `paid_for`."""
    return bool(run.problem.outputs) or run.problem.evaluate is None


def paid_for(run: Run, designs: Designs, paid: Designs) -> Designs:
    """Designs of taste, evaluated now that they are to be seen, as far as the budget allows."""
    paid = Designs.join([paid, *(one.designs for one in run.answers)]).distinct()
    new = designs[~among(designs, paid)]
    if len(new) and run.evaluations_left > 0:
        return paid[among(paid, designs)] + run.evaluate(new.X, partial=True)
    return paid[among(paid, designs)]


def some_rows(run: Run) -> Designs:
    """A catalogue's front, or a sample of a very large one. No two rows are alike."""
    front = known_front(run)
    if len(front) > ROWS:
        ends = np.concatenate([front.F.argmin(axis=0), front.F.argmax(axis=0)])
        front = front[np.append(ends, run.rng.choice(len(front), ROWS, replace=False))]
    return front[~repeats(front.F)]


def scouts(problem: Problem) -> Values:
    """Value functions of all kinds, whose best designs lie spread over whatever can be reached.

    With objectives they are Chebyshev values, which find concave parts of a front too.
    """
    if not problem.objectives:
        goals = np.random.default_rng(0).random((POPULATION, problem.space.size))
        return lambda designs: -distances_between(designs.X, 0.5 + MIDDLE * (goals - 0.5))
    weights = _weights(len(problem.objectives))

    def values(designs: Designs) -> Floats:
        F = np.where(designs.feasible[:, None], designs.F, np.nan)
        worst = np.zeros((len(designs), len(weights)))
        if not designs.feasible.any():
            return worst
        lacks = 1 - FrontScale.of(F[non_dominated(F)]).merits(F)
        for lack, weight in zip(lacks.T, weights.T, strict=True):
            worst = np.maximum(worst, np.outer(lack, weight))
        return np.asarray(-worst - BALANCE * lacks.mean(axis=1, keepdims=True))

    return values


@cache
def _weights(objectives: int) -> Floats:
    mixes = np.random.default_rng(0).dirichlet(np.ones(objectives), 20 * POPULATION)
    corners = np.eye(objectives)
    mixes = np.vstack([corners, mixes[max_min(mixes, corners, POPULATION - objectives)]])
    weights = 1 / np.maximum(mixes, 1e-3)
    return np.asarray(weights / weights.max(axis=1, keepdims=True))


def _leading_rows(run: Run, known: Designs, values: Values) -> Designs:
    """A small front whole; of a large one, the best of a sample and of the rows near its best."""
    front, rows = known_front(run), some_rows(run)
    if len(front) <= ROWS:
        return rows
    rows = (known + rows).distinct()
    for _ in range(2):
        rows = rows[leaders(rows, values(rows))]
        distances = distances_between(rows.X[:8], front.X, "sqeuclidean")
        nearest = np.argpartition(distances, ROWS // 8, axis=1)[:, : ROWS // 8]
        rows = (rows + front[nearest.ravel()]).distinct()
    return rows[~repeats(rows.F)]
