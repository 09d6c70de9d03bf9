"""The constrained search behind `TCM.search` and `achieve`.

scipy's differential evolution asks for cost and constraints in separate calls, and one call may be
a costly simulation. This one measures a whole generation once.
"""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from prefwidgets.core.arrays import Bools, Floats, Ints

#: Rows of the unit cube -> a cost for each, and a row of constraints that hold at 0 and below.
Measure = Callable[[Floats], tuple[Floats, Floats]]


@dataclass(frozen=True)
class Found:
    """The best point of a search. It is feasible if `violation` is 0."""

    x: Floats
    cost: float
    violation: float


def minimise(
    measure: Measure,
    starts: Floats,
    rng: np.random.Generator,
    *,
    population: int,
    evaluations: int,
    smooth: Bools | None = None,
    enough: float = -np.inf,
) -> Found:
    """Evolve the best of `starts`, then refine the `smooth` columns of the winner by SLSQP.

    The search ends early at a feasible point whose cost is at most `enough`.
    """
    smooth = np.ones(starts.shape[1], dtype=bool) if smooth is None else smooth
    tally = _Tally(measure, evaluations, enough)
    cost, violation = tally.scores(starts)
    kept = np.lexsort([cost, violation])[:population]
    X, cost, violation = starts[kept], cost[kept], violation[kept]
    while tally.left - len(X) >= evaluations // 5:
        trials = _trials(X, np.lexsort([cost, violation]), rng)
        new_cost, new_violation = tally.scores(trials)
        wins = (new_violation < violation) | ((new_violation == violation) & (new_cost <= cost))
        X[wins], cost[wins], violation[wins] = trials[wins], new_cost[wins], new_violation[wins]
    # Evolution settles on one choice of the discrete variables, so other good ones get a turn too.
    choices = np.vstack([tally.best.x, starts[kept]])
    firsts = np.unique(np.where(smooth, 0, choices), axis=0, return_index=True)[1]
    for start in choices[np.sort(firsts)]:
        with contextlib.suppress(_Stop):
            _refine(tally, start, smooth)
    return tally.best


class _Stop(Exception):
    """The refinement has used its evaluations, or met a point that cannot be measured."""


class _Tally:
    """Counts measurements, and remembers the best point that any of them saw."""

    def __init__(self, measure: Measure, evaluations: int, enough: float) -> None:
        self.measure, self.left, self.enough = measure, evaluations, enough
        self.best = Found(np.empty(0), np.inf, np.inf)

    def scores(self, X: Floats) -> tuple[Floats, Floats]:
        cost, _, violation = self(X)
        return cost, violation

    def __call__(self, X: Floats) -> tuple[Floats, Floats, Floats]:
        self.left -= len(X)
        cost, G = self.measure(X)
        failed = ~np.isfinite(cost) | np.isnan(G).any(axis=1)
        cost = np.where(failed, np.inf, cost)
        violation = np.where(failed, np.inf, np.maximum(G, 0).sum(axis=1))
        top = np.lexsort([cost, violation])[0]
        if (violation[top], cost[top]) <= (self.best.violation, self.best.cost):
            self.best = Found(X[top].copy(), float(cost[top]), float(violation[top]))
        if self.best.violation == 0 and self.best.cost <= self.enough:
            self.left = 0
        return cost, G, violation


def _trials(X: Floats, order: Ints, rng: np.random.Generator) -> Floats:
    """Each member steps towards one of the best, and by the difference between two others."""
    count = len(X)
    leaders = X[order[rng.integers(max(count // 4, 1), size=count)]]
    first, second = X[rng.integers(count, size=(2, count))]
    moved = X + rng.uniform(0.4, 1.0, (count, 1)) * (leaders - X + first - second)
    return np.clip(np.where(rng.random(X.shape) < 0.9, moved, X), 0, 1)


def _refine(tally: _Tally, start: Floats, smooth: Bools) -> None:
    free = np.flatnonzero(smooth)
    if not len(free) or np.isinf(tally.best.violation):
        return
    known: dict[bytes, tuple[Floats, Floats]] = {}

    def local(x: Floats) -> tuple[Floats, Floats]:
        """The cost followed by the constraints, and their gradients, from one batch."""
        if x.tobytes() not in known:
            if tally.left <= len(free) or not np.isfinite(x).all():
                raise _Stop
            steps = np.where(x < 0.5, 1e-7, -1e-7)
            X = np.tile(start, (len(free) + 1, 1))
            X[:, free] = np.clip(x, 0, 1) + np.vstack([np.zeros_like(x), np.diag(steps)])
            table = np.column_stack(tally(X)[:2])
            if not np.isfinite(table).all():
                raise _Stop
            known[x.tobytes()] = table[0], (table[1:] - table[0]).T / steps
        return known[x.tobytes()]

    unit = float(np.linalg.norm(local(start[free])[1][0])) or 1.0
    scipy.optimize.minimize(
        lambda x: local(x)[0][0] / unit,
        start[free],
        jac=lambda x: local(x)[1][0] / unit,
        # SLSQP ends a hair outside its constraints, so it is asked to stay a little inside.
        constraints={
            "type": "ineq",
            "fun": lambda x: -local(x)[0][1:] - 1e-8,
            "jac": lambda x: -local(x)[1][1:],
        },
        bounds=[(0, 1)] * len(free),
        method="SLSQP",
        options={"ftol": 1e-12, "maxiter": 60},
    )
