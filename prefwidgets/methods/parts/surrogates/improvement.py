"""What kriging believes of a problem with one objective, and what a design promises to gain."""

import numpy as np
import scipy

from prefwidgets.core.arrays import Floats
from prefwidgets.core.problem import Problem
from prefwidgets.methods.parts.surrogates.metamodel import Metamodel
from prefwidgets.models.kriging import Kriging, log_expected_improvement


class KrigingBelief:
    """A kriging metamodel with its standard errors, which a saved `Metamodel` leaves out."""

    def __init__(self, problem: Problem, model: Metamodel) -> None:
        self._problem, self._fits = problem, model.outputs
        good = model.samples[~model.samples.failed]
        X = problem.space.features(good.X)
        self._krigings = [
            Kriging(theta=fit.gamma).fit(X, fit.scaled(good.outputs[:, column]))
            for column, fit in enumerate(model.outputs)
        ]
        self._feasible = problem.signs[0] * self._fits[0].scaled(good.outputs[good.feasible, 0])

    def band(self, X: Floats, errors: float) -> tuple[Floats, Floats]:
        """The objective, that many standard errors below and above its prediction."""
        mean, error = self._normal(0, X)
        unscaled = self._fits[0].unscaled
        return unscaled(mean - errors * error), unscaled(mean + errors * error)

    def log_promise(self, X: Floats) -> Floats:
        """The log of expected improvement times the chance of meeting every constraint.

        Until a feasible design is known there is nothing to improve on, and only the chance counts.
        """
        total = np.zeros(len(X))
        if len(self._feasible):
            mean, error = self._normal(0, X)
            sign = self._problem.signs[0]
            total += log_expected_improvement(sign * mean, error, self._feasible.min())
        for name, bounds in self._problem.constraints.items():
            column = self._problem.outputs.index(name)
            mean, error = self._normal(column, X)
            for side, bound in zip((-1, 1), bounds, strict=True):
                if bound is not None:
                    room = side * (self._fits[column].scaled(np.array(bound)) - mean)
                    with np.errstate(divide="ignore", invalid="ignore"):
                        total += scipy.special.log_ndtr(np.where(room == 0, np.inf, room / error))
        return total

    def _normal(self, column: int, X: Floats) -> tuple[Floats, Floats]:
        return self._krigings[column].predict(self._problem.space.features(X), return_std=True)
