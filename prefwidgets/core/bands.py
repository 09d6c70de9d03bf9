"""Equalities and thin bands, which a search would almost never hit by chance.

A design that misses one is moved onto it by Broyden's method: Newton steps with slopes that are
first estimated from its neighbours, and then corrected by each step's own outcome.
"""

from collections.abc import Callable

import numpy as np

from prefwidgets.core.arrays import Bools, Floats
from prefwidgets.core.designs import Designs
from prefwidgets.core.problem import Problem

#: A band is thin if it is narrower than this share of its output's range over the space.
THIN = 0.02
MOST_STEPS = 8
#: The longest step along any axis of the unit cube, and the one that probes a slope.
LONGEST_STEP, PROBE = 0.5, 1e-3


def bands_of(problem: Problem) -> tuple[list[int], Floats, Floats]:
    """The output columns that are bounded on both sides, and their lows and highs."""
    bands = {name: ends for name, ends in problem.limits.items() if None not in ends}
    low, high = np.array(list(bands.values()), dtype=float).reshape(-1, 2).T
    return [problem.outputs.index(name) for name in bands], low, high


def onto_bands(
    problem: Problem, designs: Designs, evaluate: Callable[[Floats], Designs], known: Designs
) -> Designs:
    """`designs`, each moved as near to the thin bands as a few more evaluations can bring it.

    `evaluate` may answer for only its first rows, or for none. `known` helps to estimate slopes.
    """
    columns, low, high = bands_of(problem)
    space, middle, half = problem.space, (low + high) / 2, (high - low) / 2

    def misses(batch: Designs) -> Floats:
        """How far each output is from its band's middle, in half-widths."""
        return np.asarray((batch.outputs[:, columns] - middle) / half)

    may_move = space.is_real if space.is_real.any() else ~space.is_category & (space.levels > 1)
    rows = np.flatnonzero(~designs.failed & (np.abs(misses(designs)) > 1).any(axis=1))
    if not len(rows) or not may_move.any():
        return designs
    pool = known[-200:] + designs
    if (~pool.failed).sum() <= 2 * space.size:
        pool += evaluate(_probes(problem, designs.X[rows[0]], may_move))
    pool = pool[~pool.failed]
    X, off = designs.X[rows], misses(designs[rows])
    slopes = _local_slopes(X, off, pool.X, misses(pool)) * may_move
    is_thin = THIN * np.median(np.abs(slopes).sum(axis=2), axis=0) > 2
    slopes, off = slopes[:, is_thin], off[:, is_thin]

    found, places, least = [designs], np.arange(len(designs)), np.linalg.norm(off, axis=1)
    going = np.flatnonzero((np.abs(off) > 1).any(axis=1))
    for _ in range(MOST_STEPS):
        goals = space.snap(X[going] + _newton_steps(X[going], slopes[going], off[going]))
        moves = (goals != X[going]).any(axis=1)
        if not moves.any():
            break
        tried = evaluate(goals[moves])
        going, tried = going[moves][: len(tried)][~tried.failed], tried[~tried.failed]
        now, step = misses(tried)[:, is_thin], tried.X - X[going]
        surprise = now - off[going] - np.einsum("nbv,nv->nb", slopes[going], step)
        along = step * may_move / np.maximum((step**2).sum(axis=1, keepdims=True), 1e-300)
        slopes[going] += surprise[:, :, None] * along[:, None, :]
        X[going], off[going] = tried.X, now
        nearer = np.linalg.norm(now, axis=1) < least[going]
        least[going[nearer]] = np.linalg.norm(now[nearer], axis=1)
        places[rows[going[nearer]]] = sum(map(len, found)) + np.flatnonzero(nearer)
        found.append(tried)
        going = going[(np.abs(now) > 1).any(axis=1)]
    return Designs.join(found)[places]


def _probes(problem: Problem, x: Floats, may_move: Bools) -> Floats:
    """A small step from `x` along each axis, towards the middle of the cube."""
    steps = np.maximum(problem.space.stride(x), PROBE) * np.where(x > 0.5, -1, 1)
    return problem.space.snap(x + np.diag(steps)[may_move])


def _local_slopes(X: Floats, values: Floats, known_X: Floats, known_values: Floats) -> Floats:
    """For each point, output and axis: the slope that best fits the point's nearest neighbours."""
    squares = (X**2).sum(axis=1)[:, None] + (known_X**2).sum(axis=1) - 2 * X @ known_X.T
    near = np.argsort(squares, axis=1)[:, : 3 * X.shape[1] + 3]
    offsets, rises = known_X[near] - X[:, None], known_values[near] - values[:, None]
    lengths = np.maximum(np.linalg.norm(offsets, axis=2, keepdims=True), 1e-12)
    return np.asarray(np.linalg.pinv(offsets / lengths, 1e-6) @ (rises / lengths)).swapaxes(1, 2)


def _newton_steps(X: Floats, slopes: Floats, off: Floats) -> Floats:
    """The shortest steps that would bring `off` to 0. A variable at a bound does not pass it."""
    steps = np.zeros_like(X)
    for _ in range(2):
        blocked = ((X <= 0) & (steps < 0)) | ((X >= 1) & (steps > 0))
        steps = -(np.linalg.pinv(slopes * ~blocked[:, None]) @ off[:, :, None])[:, :, 0]
    return np.asarray(
        steps / np.maximum(np.abs(steps).max(axis=1, keepdims=True) / LONGEST_STEP, 1)
    )
