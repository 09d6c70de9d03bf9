"""What NSGA-II and the methods built on it do with a population of evaluated designs."""

from typing import Any

import numpy as np

from prefwidgets.core.arrays import Floats
from prefwidgets.core.designs import Designs
from prefwidgets.core.dominance import front_of
from prefwidgets.core.method import Run
from prefwidgets.core.problem import Problem
from prefwidgets.methods.evolution import offspring, repeats

#: How often to breed again for children that were copies of a parent or of each other.
_LITTERS = 4


def require_objectives(title: str, problem: Problem) -> None:
    """Refuse a problem in which no design dominates another."""
    if not problem.objectives:
        raise ValueError(
            f"{title} compares objectives, and this problem has none. Use ZoomSearch or SVMSearch."
        )
    if problem.is_parameter.any():
        raise ValueError(
            f"{title} needs every objective to be 'min' or 'max'. For parameters, use P3GA."
        )


def first_population(run: Run, size: int) -> Designs:
    """Up to `size` distinct random designs, as the budget allows, after any supplied ones."""
    X = run.problem.space.random(size, run.rng)
    return (run.evaluated + run.evaluate(X[~repeats(X)], partial=True)).distinct()


def children_of(population: Designs, size: int, run: Run, **operators: Any) -> Designs:
    """Up to `size` evaluated children of a sorted population, none a copy of a member or sibling.

    There are fewer if the budget or a small space allows no more. `operators` go to `offspring`.
    """
    space, known = run.problem.space, len(population)
    family = population.X
    for _ in range(_LITTERS):
        # A few spare children nearly always save a second litter.
        litter = offspring(population.X, size + size // 8 + 4, run.rng, space, **operators)
        family = np.concatenate([family, space.snap(litter)])
        family = family[~repeats(family)]
        if len(family) >= known + size:
            break
    if len(family) == known:
        return population[:0]
    return run.evaluate(family[known : known + size], partial=True)


def generations_in(run: Run, size: int) -> int | None:
    """How many generations the budget allows after the first population; the last may be short."""
    return None if run.max_evaluations is None else (run.max_evaluations - 1) // size


def compromise(designs: Designs) -> Designs:
    """The design to offer when no preference is known: the middle of the front.

    With nothing feasible it is the least infeasible, and with only failures there is none.
    """
    front = front_of(designs)
    if not len(front):
        working = designs[~designs.failed]
        return working[np.argsort(working.violation, kind="stable")[:1]]
    return middle_of(front)


def middle_of(front: Designs) -> Designs:
    """The design nearest to the ideal point, with each objective scaled by its range."""
    return front[int((shares_of_range(front.F) ** 2).sum(axis=1).argmin())]


def shares_of_range(F: Floats) -> Floats:
    """Each column scaled to run from 0 to 1; a constant one is 0."""
    spans = np.ptp(F, axis=0)
    return np.asarray((F - F.min(axis=0)) / np.where(spans > 0, spans, 1))


def snapshot(population: Designs) -> dict[str, Any]:
    """A population as frame data. Single precision is enough to draw, and halves the file."""
    drawable = np.clip(population.F, -1e38, 1e38)
    return {"population": drawable.astype(np.float32), "feasible": population.feasible}
