"""Checks for the BC-EMO lesson."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from prefwidgets.experiments.users import SimulatedUser, simulate
from prefwidgets.methods.bc_emo import BCEMO
from prefwidgets.problems.dtlz import dtlz1_narrow
from prefwidgets.problems.two_bar_truss import truss
from prefwidgets.study.study import Study
from prefwidgets.teaching.exercises import Wrong, called

#: a, b, whether a dominates b, and why.
_DOMINANCE = [
    ([50, 1.2], [60, 1.5], True, "it is better in both"),
    ([60, 1.5], [50, 1.2], False, "lower is better, so it is worse in both"),
    ([30, 2.0], [50, 1.2], False, "it is lighter but sags more: a trade-off"),
    ([50, 1.2], [50, 1.5], True, "it is equal in one and better in the other"),
    ([50, 1.2], [50, 1.2], False, "it must be better in at least one objective"),
    ([50, 1.2, 2.5], [60, 1.5, 2.0], False, "it is worse in the third objective"),
]


def middle(method: Any) -> str:
    """The method ends within 1% of the optimum on the flat front."""
    if not isinstance(method, BCEMO):
        raise Wrong(f"Expected a method such as pw.BCEMO(kernel='linear'), not {method!r}.")
    truth = (problem := dtlz1_narrow()).truth
    assert truth and truth.value and truth.best
    result = simulate(Study(problem, method, seed=1), SimulatedUser(truth.value))
    error = truth.value(result.best.to_frame().T)[0] / truth.best - 1
    if error >= 0.01:
        why = (
            "However much it is told, a straight contour meets a straight front at an end."
            if method.kernel == "linear"
            else "A bend takes enough ranked designs to see, and enough generations to reach."
        )
        raise Wrong(f"It ends {error:.1%} worse than the optimum. {why}")
    return f"It ends {error:.2%} from the optimum. {result.notes[0]}"


def dominates(function: Callable[..., Any]) -> str:
    """The student's test of dominance is right on each kind of pair."""
    for a, b, expected, why in _DOMINANCE:
        said = called(function, np.array(a, dtype=float), np.array(b, dtype=float))
        if np.ndim(said):
            raise Wrong(
                "Return one True or False, not one for each objective: see all() and any()."
            )
        if bool(said) != expected:
            verb = "dominates" if expected else "does not dominate"
            raise Wrong(f"You returned {said}, but {a} {verb} {b}: {why}.")
    return "No worse anywhere, and better somewhere."


def hidden_taste(value: Callable[[pd.DataFrame], Any]) -> str:
    """At least a quarter of random feasible trusses suit this user better than BC-EMO's choice."""
    problem = truss()
    drawn = problem.designs_at(problem.space.random(1000, np.random.default_rng(0)))
    others = np.asarray(called(value, problem.table(drawn[drawn.feasible])), dtype=float)
    if others.shape != (drawn.feasible.sum(),):
        raise Wrong("Return a number for each truss, as in -trusses['mass'].")
    best = simulate(Study(problem, BCEMO(), seed=1), SimulatedUser(value)).best
    share = (others > np.asarray(value(best.to_frame().T), dtype=float)[0]).mean()
    found = (
        f"BC-EMO chose a truss {best['height']:.2f} m high, of {best['mass']:.0f} kg. "
        f"This user prefers {share:.0%} of random trusses to it."
    )
    if share < 0.25:
        raise Wrong(f"{found} That is a good choice: try a taste that the front cannot serve.")
    return f"{found} The search looks only along the front of the objectives that it was given."
