"""A cheap stand-in for a problem's `evaluate`, learned from the designs evaluated so far."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from prefwidgets import models
from prefwidgets.core.arrays import Bools, Floats
from prefwidgets.core.designs import Designs
from prefwidgets.core.problem import Problem
from prefwidgets.core.records import Record
from prefwidgets.models.distances import distances_between
from prefwidgets.models.regressor import Regressor
from prefwidgets.models.widths import choose_widths, gaussian_kernel

Learner = Literal["mu-svr", "c-svr", "rbf", "kriging"]

#: Each learner's class in `models`, and its name in a sentence.
LEARNERS = {
    "mu-svr": ("MuSVR", "μ-SVR"),
    "c-svr": ("CSVR", "C-SVR"),
    "rbf": ("RBF", "An RBF model"),
    "kriging": ("Kriging", "Kriging"),
}


@dataclass(frozen=True, eq=False)
class FittedOutput(Record, tag="surrogate.output"):
    """One output's regressor, as arrays.

    log_sign: 0, or the sign of an output that is modelled by its logarithm.
    margin: how far, on the model's scale, a prediction should stay clear of a constraint.
    """

    gamma: Floats
    weights: Floats
    intercept: float
    log_sign: int
    margin: float

    def scaled(self, y: Floats) -> Floats:
        """Values of the output on the model's scale. One of the wrong sign is infinitely far."""
        return _scaled(y, self.log_sign)

    def unscaled(self, t: Floats) -> Floats:
        """The inverse of `scaled`."""
        sign = self.log_sign
        return sign * np.exp(np.minimum(sign * t, 300)) if sign else t


@dataclass(frozen=True, eq=False)
class Metamodel(Record, tag="surrogate.model"):
    """A regressor for each objective and constrained output, and the designs they learned from."""

    samples: Designs
    outputs: tuple[FittedOutput, ...]

    def predict(self, problem: Problem, X: Floats) -> Designs:
        """Designs with predicted outputs."""
        return self._designs(problem, X, self._scaled_outputs(problem, X), shift=0)

    def assess(self, problem: Problem, X: Floats) -> tuple[Floats, Floats]:
        """The predicted F, and a cautious violation: what a search on the model needs.

        A search ends on the predicted edge of a constraint, where half of the designs would turn
        out infeasible, so each constraint is tightened by its model's margin.
        """
        scaled = self._scaled_outputs(problem, X)
        violation = np.where(self.likely_to_fail(problem, X), 1e9, 0.0)
        if problem.constraints:
            low, high = (self._designs(problem, X, scaled, shift).G for shift in (-1, 1))
            violation += np.maximum(np.maximum(low, high), 0).sum(axis=1)
        columns = [fit.unscaled(t) for fit, t in zip(self.outputs, scaled, strict=True)]
        return np.column_stack(columns[: len(problem.signs)]) * problem.signs, violation

    def likely_to_fail(self, problem: Problem, X: Floats) -> Bools:
        """Which designs are nearer to a failed evaluation than to any that succeeded."""
        if not self.samples.failed.any():
            return np.zeros(len(X), dtype=bool)
        features = problem.space.features
        nearest = distances_between(features(X), features(self.samples.X), "sqeuclidean").argmin(
            axis=1
        )
        return np.asarray(self.samples.failed[nearest])

    def _scaled_outputs(self, problem: Problem, X: Floats) -> list[Floats]:
        at = problem.space.features(X)
        centres = problem.space.features(self.samples.X[~self.samples.failed])
        return [
            gaussian_kernel(at, centres, f.gamma) @ f.weights + f.intercept for f in self.outputs
        ]

    def _designs(self, problem: Problem, X: Floats, scaled: list[Floats], shift: int) -> Designs:
        pairs = zip(self.outputs, scaled, strict=True)
        table = np.column_stack([fit.unscaled(t + shift * fit.margin) for fit, t in pairs])
        return problem.designs(problem.space.decode(X), (problem.outputs, table))


def learn(problem: Problem, samples: Designs, learner: Learner) -> Metamodel:
    """Fit every output to those samples that did not fail."""
    good = samples[~samples.failed]
    X = problem.space.features(good.X)
    columns = good.outputs[:, : len(problem.outputs)].T
    return Metamodel(samples, tuple(_fitted(X, y, learner) for y in columns))


def regressor(learner: Learner) -> Regressor:
    """A new regressor of this kind."""
    made: Regressor = getattr(models, LEARNERS[learner][0])()
    return made


def _fitted(X: Floats, y: Floats, learner: Learner) -> FittedOutput:
    """Stresses and costs often span decades. Their logarithm is fitted if that is more likely."""
    model = regressor(learner)
    sign, widths = 0, choose_widths(X, y, model.nuggets)
    if abs(np.sign(y).sum()) == len(y) and np.abs(y).max() > 3 * np.abs(y).min():
        of_logs = choose_widths(X, np.log(np.abs(y)), model.nuggets)
        stretch = np.log(np.abs(y)).mean()  # the change of variable's share in the likelihood
        if of_logs.misfit + stretch < widths.misfit:
            sign, widths = int(np.sign(y[0])), of_logs
    scaled = _scaled(y, sign)
    model.fit_with(X, scaled, widths)
    margin = np.std(model.predict(X) - scaled) + 1e-3 * np.std(scaled)
    return FittedOutput(model.gamma_, model.weights_, model.intercept_, sign, float(margin))


def _scaled(y: Floats, sign: int) -> Floats:
    with np.errstate(divide="ignore"):
        return sign * np.log(np.maximum(sign * y, 0)) if sign else y
