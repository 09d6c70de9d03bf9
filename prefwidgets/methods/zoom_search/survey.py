"""Before any question: designs all over the front, or all over what is feasible."""

from functools import cache

import numpy as np

from prefwidgets.core.arrays import Floats
from prefwidgets.core.designs import Designs
from prefwidgets.core.dominance import front_of, non_dominated
from prefwidgets.core.method import Run
from prefwidgets.core.problem import Problem
from prefwidgets.methods.shared.evolution import repeats
from prefwidgets.methods.zoom_search.evolution import POPULATION, Values, evolved, made
from prefwidgets.models.distances import distances_between
from prefwidgets.models.scaling import ranges
from prefwidgets.models.spreading import max_min

#: A round's evaluations for each variable, counting at least so many variables.
EFFORT, FEWEST_VARIABLES = 24, 14
#: How many rounds' effort the survey takes. It goes on while the front moves by more than STILL.
SHORTEST, USUAL, LONGEST, STILL = 4, 6, 24, 0.02
#: The first designs of taste keep to this share of each range: an outlier wastes a question.
MIDDLE = 0.7


def effort(run: Run, rounds_left: int) -> int:
    """How many designs to try in one round. A budget is shared evenly among the rounds left."""
    usual = EFFORT * max(run.problem.space.size, FEWEST_VARIABLES)
    if run.max_evaluations is None:
        return usual
    # Even a generous budget is not all used, since a person is waiting.
    return int(min(3 * usual, np.ceil(run.evaluations_left / max(rounds_left, 1))))


def surveyed(run: Run, known: Designs, trials: int) -> Designs:
    """A population that has spread a little further."""
    problem, space = run.problem, run.problem.space
    if not problem.outputs:
        X = space.latin_hypercube(2 * POPULATION, run.rng)
        return made(run, np.where(space.is_real, 0.5 + MIDDLE * (X - 0.5), X))
    if not len(known):
        known = run.evaluated
        if count := int(min(max(trials // 3, 8), run.evaluations_left)):
            known += made(run, space.latin_hypercube(count, run.rng))
            known, trials = known.distinct(), trials - count
    return evolved(run, known, scalarisations(problem), trials, steady=False)[0]


def goes_on(run: Run, rounds: int, before: Designs, found: Designs) -> bool:
    """Whether the survey needs another round. Half of a budget is kept for the questions."""
    problem = run.problem
    if problem.catalogue is not None or not problem.outputs or run.evaluations_left <= 0:
        return False
    if rounds >= LONGEST or len(found) < 2:
        return rounds < LONGEST
    if not problem.objectives:
        return rounds < SHORTEST and len(found) < POPULATION
    if rounds < SHORTEST:
        return True
    return run.evaluations < run.evaluations_left and _advance(problem, before, found) > STILL


def worth_valuing(problem: Problem, known: Designs) -> Designs:
    """Those of some designs that could be recommended, each once."""
    if not problem.objectives:
        return known[known.feasible].distinct()
    known = known if problem.catalogue is not None else front_of(known)
    return known[~repeats(known.F)]


def scalarisations(problem: Problem) -> Values:
    """Value functions of all kinds, whose best designs lie spread over whatever can be reached.

    With objectives they are augmented Chebyshev utilities, which find concave parts of a front too.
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
        front = F[non_dominated(F)]
        lacks = np.minimum((F - front.min(axis=0)) / ranges(front), 1e6)
        for lack, weight in zip(lacks.T, weights.T, strict=True):
            worst = np.maximum(worst, np.outer(lack, weight))
        # Without a little of the plain sum, any price would be paid for a trifle in one objective.
        return np.asarray(-worst - 0.01 * lacks.mean(axis=1, keepdims=True))

    return values


def _advance(problem: Problem, before: Designs, after: Designs) -> float:
    """How much better each scalarisation's best design has become, as a share of the range."""
    if not before.feasible.any():
        return np.inf
    scores = scalarisations(problem)(before[before.feasible] + after)
    return float((scores[-len(after) :].max(axis=0) - scores[: -len(after)].max(axis=0)).mean())


@cache
def _weights(objectives: int) -> Floats:
    mixes = np.random.default_rng(0).dirichlet(np.ones(objectives), 20 * POPULATION)
    corners = np.eye(objectives)
    mixes = np.vstack([corners, mixes[max_min(mixes, corners, POPULATION - objectives)]])
    weights = 1 / np.maximum(mixes, 1e-3)
    return np.asarray(weights / weights.max(axis=1, keepdims=True))
