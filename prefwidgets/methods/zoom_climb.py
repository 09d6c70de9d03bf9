"""One population that climbs many value functions at once."""

from collections.abc import Callable

import numpy as np

from prefwidgets.core.arrays import Floats, Ints
from prefwidgets.core.designs import Designs
from prefwidgets.core.dominance import non_dominated
from prefwidgets.core.evaluator import stack
from prefwidgets.core.method import Run
from prefwidgets.methods.evolution import offspring, repeats

#: Gives a row for each design and a column for each value function. Higher is better.
Values = Callable[[Designs], Floats]

POPULATION = 40
LITTER = 40
SBX = 0.25
MUT = 0.3
GREED = 2.0


def made(run: Run, X: Floats) -> Designs:
    """The designs at `X`. With no objective or constraint to compute, they cost no evaluation."""
    problem = run.problem
    if problem.outputs:
        return run.evaluate(X, partial=True)
    return problem.designs(problem.space.decode(X), stack([((), np.empty((len(X), 0)))], ()))


def climb(
    run: Run, known: Designs, values: Values, trials: int, *, steady: bool = True, litter: int = 0
) -> tuple[Designs, Designs]:
    """Breed `trials` designs from the best of `known`. Returns the population, and all the new.

    steady: whether a design's values stay the same, whichever others are valued with it.
    """
    litter = litter or int(np.clip(trials // 8, 4, LITTER))
    born = [known[:0]]
    family, scores = known, values(known)
    while True:
        rows = leaders(family, scores, POPULATION)
        family, scores = family[rows], scores[rows]
        count = min(litter, trials)
        if count <= 0 or (run.problem.outputs and run.evaluations_left <= 0):
            return family, Designs.join(born)
        trials -= count
        X = np.vstack([family.X, _children(family, count, run)])
        X = X[len(family) :][~repeats(X)[len(family) :]]
        if len(X):
            born.append(made(run, X))
            family += born[-1]
            scores = np.vstack([scores, values(born[-1])]) if steady else values(family)


def leaders(designs: Designs, scores: Floats, least: int) -> Ints:
    """The rows that some function ranks first, then second and so on, up to `least` or more.

    Dominated designs follow the others, and infeasible ones come last, least violation first.
    """
    feasible = designs.feasible
    front = feasible
    if designs.F.shape[1] > 1:
        front = non_dominated(np.where(feasible[:, None], designs.F, np.nan))
    places = np.full(len(designs), np.inf)
    if front.any():
        ahead = scores[front]
        best = ahead.max(axis=0)
        # How far each design is from the top of the function that likes it best.
        behind = (best - scores[feasible]) / (best - np.median(ahead, axis=0) + 1e-300)
        places[feasible] = np.abs(behind).min(axis=1) + 1e-12
        wins = np.bincount(ahead.argmax(axis=0), minlength=len(ahead))
        places[front] = np.where(wins > 0, -wins, places[front])
    order = np.lexsort((places, ~front, designs.violation))
    return order[: max(least, int((places < 0).sum()))]


def _children(family: Designs, count: int, run: Run) -> Floats:
    """Differential evolution, whose steps shrink with the population, and some of NSGA-II's."""
    rng, space, X = run.rng, run.problem.space, family.X
    if family.failed.all():
        return space.random(count, rng)
    base, guide = X[(len(X) * rng.random((2, count)) ** GREED).astype(int)]
    one, other = X[rng.integers(len(X), size=(2, count))]
    pull, stride, share, odd = rng.random((4, count, 1))
    moved = base + pull * (guide - base) * PULL + (0.3 + 0.7 * stride) * (one - other)
    children = np.where(rng.random(base.shape) < np.where(share < 0.5, 1, 2 * share - 0.9), moved, base)
    # A few variables jump by a step of any size, so that a gathered population can still move.
    jumps = (rng.random(base.shape) < 1 / space.size) & (odd < MUT) | (children == base).all(axis=1, keepdims=True)
    children += jumps * 10 ** rng.uniform(LOW, 0, (count, 1)) * rng.standard_normal(base.shape)
    bred = int(SBX * count)
    if bred:
        children[:bred] = offspring(X, bred, rng, space)
    return space.snap(children)
PULL=1.0
LOW=-2.5
