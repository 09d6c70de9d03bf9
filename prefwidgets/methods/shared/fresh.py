"""Turns the points that a search proposes into designs fit to show: real, new and feasible."""

from collections.abc import Callable

import numpy as np

from prefwidgets.core.arrays import Floats, Ints
from prefwidgets.core.designs import Designs, among, design_keys
from prefwidgets.core.method import Run
from prefwidgets.models.distances import distances_between

#: Gives up to so many points of the unit cube, and others each time that it is called.
Proposer = Callable[[int], Floats]

PROPOSALS = 6
HALVINGS = 8
DESCENT_STEPS, DESCENT_BATCH = 60, 8


def fresh_designs(
    run: Run, propose: Proposer, count: int, seen: Designs, anchors: Designs
) -> Designs:
    """Up to `count` feasible designs, none among `seen`. Fewer, if the space or budget runs out.

    A proposal that breaks a constraint or fails is replaced by another. If those keep failing,
    they are pulled towards `anchors`, which are feasible designs that the search favours.
    """
    if run.problem.catalogue is not None:
        catalogue = run.problem.catalogue
        return catalogue[nearest_rows(catalogue, propose(count), seen.rows)]
    tried = run.problem.no_designs()
    for _ in range(PROPOSALS):
        if missing := count - int(tried.feasible.sum()):
            tried += _evaluate_new(run, propose(missing), seen + tried)
    found, refused = tried[tried.feasible], tried[~tried.feasible]
    if len(found) == count or not len(refused):
        return found
    if not run.evaluated.feasible.any():
        # The long hunt comes once. Repeated, it would cost hundreds of evaluations a round.
        found = _descend_to_feasible(run, DESCENT_STEPS // (12 if len(seen) else 1))[:count]
    known = run.evaluated
    if not known.feasible.any():  # The person still chooses, among the nearest misses.
        return known[~among(known, seen)].by_violation()[:count]
    anchors = anchors[anchors.feasible] if anchors.feasible.any() else known[known.feasible]
    return found + _pulled_in(run, refused[: count - len(found)], anchors, seen + found)


def random_points(run: Run, count: int) -> Floats:
    """Designs drawn uniformly from the space, or from a catalogue's rows."""
    catalogue = run.problem.catalogue
    if catalogue is None:
        return run.problem.space.random(count, run.rng)
    return catalogue.X[run.rng.integers(len(catalogue), size=count)]


def nearest_rows(catalogue: Designs, points: Floats, taken: Ints) -> Ints:
    """For each point its nearest row that is not taken, and no row twice."""
    free = np.ones(len(catalogue), dtype=bool)
    free[taken] = False
    rows = []
    for distances in distances_between(points[: free.sum()], catalogue.X, "sqeuclidean"):
        rows.append(int(np.where(free, distances, np.inf).argmin()))
        free[rows[-1]] = False
    return np.array(rows, dtype=np.int64)


def unseen(run: Run, X: Floats, seen: Designs) -> Floats:
    """Those of the points that are not designs of `seen`, each once."""
    taken = set(seen.keys())
    rows = {key: row for row, key in enumerate(design_keys(run.problem.space.decode(X)))}
    return X[[row for key, row in rows.items() if key not in taken]]


def _evaluate_new(run: Run, X: Floats, seen: Designs) -> Designs:
    X = unseen(run, X, seen)
    if not len(X) or run.evaluations_left <= 0:
        return run.problem.no_designs()
    return run.evaluate(X, partial=True)


def _descend_to_feasible(run: Run, steps: int) -> Designs:
    """Look around the least infeasible design, ever closer, until some are feasible."""
    space, step = run.problem.space, 0.3
    for _ in range(steps):
        known = run.evaluated
        least = known[int(known.violation.argmin())]
        X = least.X + step * run.rng.standard_normal((DESCENT_BATCH, space.size))
        # A failed design gives no direction, and a category has no neighbours.
        anew = least.failed[0] | (space.is_category & (run.rng.random(X.shape) < 0.3))
        batch = _evaluate_new(run, np.where(anew, run.rng.random(X.shape), X), known)
        if batch.feasible.any():
            return batch[batch.feasible]
        if (batch.violation >= least.violation).all():
            step = 0.6 * step if step > 1e-3 else 0.3
    return run.problem.no_designs()


def _pulled_in(run: Run, refused: Designs, anchors: Designs, seen: Designs) -> Designs:
    """Move each refused design halfway to its nearest anchor, again and again, until feasible."""
    found, X = run.problem.no_designs(), refused.X
    for halving in range(HALVINGS):
        goals = anchors.X[distances_between(X, anchors.X).argmin(axis=1)]
        # An anchor on the very edge of what is feasible has room only on its far side.
        side = 1 if halving < HALVINGS // 2 else -1
        halfway = np.where(run.problem.space.is_category, goals, goals + side * (X - goals) / 2)
        batch = _evaluate_new(run, halfway, seen + found)
        found, X = found + batch[batch.feasible], batch.X[~batch.feasible]
    return found
