"""Battiti and Passerini's simulated users, and the yardstick by which they measure a run."""

from functools import partial

import numpy as np
import pandas as pd

from prefwidgets.core.arrays import Floats
from prefwidgets.core.problem import Problem
from prefwidgets.experiments.users import Value
from prefwidgets.methods.bc_emo import BCEMO
from prefwidgets.methods.bc_emo.preference_order import preference_order
from prefwidgets.methods.shared.evolution import crowded_order, offspring


def linear_value(problem: Problem, seed: int) -> Value:
    """A weighted sum of the objectives, with weights drawn from (0, 1]."""
    weights = 1 - np.random.default_rng([seed, 2]).random(len(problem.objectives))
    return partial(_weighted_sum, list(problem.objectives), -weights * problem.signs)


def gold_standard(problem: Problem, value: Value, method: BCEMO, seed: int) -> float:
    """The value that BC-EMO's search reaches when the true value guides it, not a learned one."""
    rng, space, size = np.random.default_rng(seed), problem.space, method.population

    def true_value(F: Floats) -> Floats:
        return np.asarray(value(pd.DataFrame(F * problem.signs, columns=list(problem.objectives))))

    family = problem.designs_at(space.random(size, rng))
    for generation in range(method.generations):
        if generation < method.first_generations:
            parents = family[crowded_order(family.F, family.violation)[:size]]
        else:
            parents = family[preference_order(family, true_value)[:size]]
        family = parents + problem.designs_at(offspring(parents.X, size, rng, space, crossover=1.0))
    return float(true_value(family.F)[preference_order(family, true_value)[0]])


def percent_error(reached: float, gold: float) -> float:
    """How far short of the gold standard a value falls, in per cent; negative if it is ahead."""
    return 100 * (gold - reached) / abs(gold)


def _weighted_sum(names: list[str], weights: Floats, designs: pd.DataFrame) -> Floats:
    return np.asarray(designs[names].to_numpy(dtype=float) @ weights)
