"""The searches behind PI-NSGA-II's stopping test: SQP on the real variables of one design.

A search ends at the first better design that lies far enough from its start. Its gradients are
finite differences, and every evaluation is counted.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
import scipy

from prefwidgets.core.arrays import Floats
from prefwidgets.core.designs import Designs
from prefwidgets.core.method import Run
from prefwidgets.models.value_function import ProductValue

#: ρ of equation 6. The paper's 1e-10 is too small for SQP to act on.
_RHO = 0.01
#: Equation 6 divides by the gradient, so no part of it may be smaller than this share.
_LEAST_SHARE = 0.01
_DIFFERENCE = 1e-6
#: SQP nears a curved constraint from outside, so it is aimed this far inside.
_CLEARANCE = 1e-6
_MOST_ITERATIONS = 12


def heading(value: ProductValue | None, z: Floats, unit: Floats) -> Floats:
    """The gradient of V at `z`, as gains counted in `unit`s. With no V, equal gains."""
    gains = np.ones(len(z)) if value is None else -value.gradient(z) * unit
    return np.asarray(np.maximum(gains / np.linalg.norm(gains), _LEAST_SHARE))


def achieve_along(
    direction: Floats, start: Designs, unit: Floats, distance: float, run: Run
) -> Designs:
    """Equation 6: improve every objective, in proportion to `direction`."""
    probe = _Probe(
        lambda gain: (gain / direction).min() + _RHO * gain.sum(), start, unit, distance, run
    )
    # The minimum is not smooth, so it becomes a last unknown t, with gain ≥ t · direction.
    by_t = np.append(-direction, np.zeros(start.G.shape[1]))
    m = len(unit)
    return probe.search(
        np.append(probe.first, 0.0),
        lambda p: -p[-1] - _RHO * probe.at(p[:-1])[:m].sum(),
        lambda p: np.append(-_RHO * probe.slopes(p[:-1])[:m].sum(axis=0), -1),
        lambda p: probe.at(p[:-1]) + p[-1] * by_t,
        lambda p: np.column_stack([probe.slopes(p[:-1]), by_t]),
    )


def climb(value: ProductValue, start: Designs, unit: Floats, distance: float, run: Run) -> Designs:
    """Raise the value function itself. Unlike equation 6, this can move along the front."""
    z, m = start.F[0], len(unit)
    steepness = np.linalg.norm(value.gradient(z) * unit)

    def score(gain: Floats) -> float:
        return float((value(z - gain * unit) - value(z)) / steepness)

    def downhill(x: Floats) -> Floats:
        gradient = value.gradient(z - probe.at(x)[:m] * unit)
        return np.asarray((gradient * unit / steepness) @ probe.slopes(x)[:m])

    probe = _Probe(score, start, unit, distance, run)
    return probe.search(
        probe.first,
        lambda x: -score(probe.at(x)[:m]),
        downhill,
        lambda x: probe.at(x)[m:],
        lambda x: probe.slopes(x)[m:],
    )


class _Finished(Exception):
    """Ends a search from inside the solver."""


class _Probe:
    """Evaluates for the solver, never twice, and keeps the feasible design that scores highest.

    score: a function of the gain over `start` in each objective, counted in `unit`s.
    """

    def __init__(
        self,
        score: Callable[[Floats], float],
        start: Designs,
        unit: Floats,
        distance: float,
        run: Run,
    ) -> None:
        self._score, self._start, self._unit, self._distance = score, start, unit, distance
        self._run, self._free = run, run.problem.space.is_real
        self._best, self._record = start, 0.0
        self.first = start.X[0, self._free]
        self._known: dict[bytes, Floats] = {self.first.tobytes(): self._readings(start)[0]}
        self._slopes: dict[bytes, Floats] = {}

    def search(
        self, first: Floats, objective: Any, gradient: Any, room: Any, slopes: Any
    ) -> Designs:
        """Minimise `objective` while `room` ≥ 0, and return the best design that was met."""
        if not len(self.first):
            return self._start
        extra = len(first) - len(self.first)
        with suppress(_Finished):
            scipy.optimize.minimize(
                objective,
                first,
                jac=gradient,
                method="SLSQP",
                bounds=[(0, 1)] * len(self.first) + [(None, None)] * extra,
                constraints={"type": "ineq", "fun": room, "jac": slopes}
                if len(room(first))
                else (),
                options={"maxiter": _MOST_ITERATIONS, "ftol": 1e-7},
            )
        return self._best

    def at(self, x: Floats) -> Floats:
        """The gain in each objective, and then the room left by each constraint."""
        key = x.tobytes()
        if key not in self._known:
            design = self._evaluated(x[None])
            # A failure counts as a great loss, so that the solver steps back from it.
            self._known[key] = np.nan_to_num(self._readings(design)[0], nan=-1e3)
            gain = self._known[key][: len(self._unit)]
            if design.feasible[0] and (score := self._score(gain)) > self._record:
                self._best, self._record = design, score
                if np.linalg.norm(gain) > self._distance:
                    raise _Finished
        return self._known[key]

    def slopes(self, x: Floats) -> Floats:
        """The derivatives of `at`, a column for each real variable."""
        key = x.tobytes()
        if key not in self._slopes:
            here, steps = self.at(x), np.where(x > 0.5, -_DIFFERENCE, _DIFFERENCE)
            near = self._readings(self._evaluated(x + np.diag(steps)))
            self._slopes[key] = np.nan_to_num((near - here).T / steps)
        return self._slopes[key]

    def _evaluated(self, reals: Floats) -> Designs:
        if not np.isfinite(reals).all():  # The solver has lost its way.
            raise _Finished
        X = self._start.X.repeat(len(reals), axis=0)
        X[:, self._free] = reals
        return self._run.evaluate(X)

    def _readings(self, designs: Designs) -> Floats:
        readings = np.hstack([(self._start.F - designs.F) / self._unit, -designs.G - _CLEARANCE])
        return np.where(designs.failed[:, None], np.nan, readings)
