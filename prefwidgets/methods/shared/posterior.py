"""How sure a metamodel is: standard errors, chances of feasibility, and cautious predictions."""

import numpy as np
import scipy

from prefwidgets.core.arrays import Floats
from prefwidgets.core.bands import onto_bands
from prefwidgets.core.designs import Designs
from prefwidgets.core.problem import Problem
from prefwidgets.methods.shared.metamodel import FittedOutput, Metamodel
from prefwidgets.models.kriging import log_chance_between
from prefwidgets.models.widths import cholesky

#: How many standard errors a cautious prediction stays clear of a constraint.
CAUTION = 1.5
#: The violation of a design that is likely to fail, which no constraint's should reach.
FAILING = 1e9


class Posterior:
    """A metamodel seen as Gaussian processes. It holds the factors that a saved one leaves out."""

    def __init__(self, problem: Problem, model: Metamodel, caution: float = CAUTION) -> None:
        self.problem, self.model, self._caution = problem, model, caution
        working = model.samples[~model.failed]
        self._working = problem.space.features(working.X)
        self._processes = [
            _Process(fit, self._working, y)
            for fit, y in zip(model.outputs, working.outputs.T, strict=False)
        ]

    def normal(self, X: Floats) -> tuple[Floats, Floats]:
        """The mean and standard error of each output (across), on the model's scales."""
        at = self.problem.space.features(X)
        pairs = [process.normal(at) for process in self._processes]
        means, errors = np.array(pairs).transpose(1, 2, 0)
        return means, errors

    def log_feasible(self, means: Floats, errors: Floats) -> Floats:
        """The log of each design's chance of meeting every constraint."""
        total = np.zeros(len(means))
        for column, low, high in self._limits():
            total += log_chance_between(means[:, column], errors[:, column], low, high)
        return total

    def assess(self, X: Floats) -> tuple[Floats, Floats]:
        """The predicted F, and a cautious violation: what a search on the model needs.

        A search ends on the predicted edge of a constraint, where half of the designs would turn
        out infeasible. So each constraint is tightened, though a band keeps its middle half.
        """
        problem, model = self.problem, self.model
        violation = np.where(model.likely_to_fail(problem, X), FAILING, 0.0)
        if not problem.constraints:
            return model.predict(problem, X).F, violation
        means, errors = self.normal(X)
        for column, low, high in self._limits():
            process = self._processes[column]
            margin = self._caution * errors[:, column] + process.fit.margin + 1e-4 * process.spread
            margin = np.minimum(margin, (high - low) / 4)
            beyond = np.maximum(low - means[:, column], means[:, column] - high) + margin
            violation += np.maximum(beyond, 0) / process.spread
        return model.designs(problem, X, means).F, violation

    def snap(self, X: Floats) -> Floats:
        """The nearest real designs, moved onto any thin bands as the model predicts them."""
        X = self.problem.space.snap(X)
        if not self.problem.has_bands:
            return X
        return onto_bands(self.problem, self._predict(X), self._predict, self._predict(X[:0])).X

    def _predict(self, X: Floats) -> Designs:
        return self.model.predict(self.problem, X)

    def _limits(self) -> list[tuple[int, float, float]]:
        """Each constrained output's column, and its bounds on the model's scale."""
        limits = []
        for name, (low, high) in self.problem.limits.items():
            column = self.problem.outputs.index(name)
            ends = np.array([-np.inf if low is None else low, np.inf if high is None else high])
            scaled = self.model.outputs[column].warp.forward(ends)
            limits.append((column, float(scaled[0]), float(scaled[1])))
        return limits


class _Process:
    """One output's kriging error (Jones et al.), around its regressor's own prediction."""

    def __init__(self, fit: FittedOutput, working: Floats, y: Floats) -> None:
        self.fit, self._working = fit, working
        scaled = fit.warp.forward(fit.among(y))
        self.spread = float(scaled.std()) or 1.0
        factor = cholesky(fit.correlations(fit.among(working), working), fit.nugget)
        self._whiten = scipy.linalg.lapack.dtrtri(factor, lower=True)[0].T
        self._ones, values = self._whiten.sum(axis=0), (scaled - scaled.mean()) @ self._whiten
        residual = values - self._ones * (self._ones @ values) / (self._ones @ self._ones)
        self._variance = float(residual @ residual) / len(scaled)

    def normal(self, features: Floats) -> tuple[Floats, Floats]:
        correlations = self.fit.correlations(features, self._working)
        r = correlations @ self._whiten
        share = 1 - (r**2).sum(axis=1) + (1 - r @ self._ones) ** 2 / (self._ones @ self._ones)
        mean = correlations @ self.fit.weights + self.fit.intercept
        return mean, np.sqrt(self._variance * np.maximum(share, 1e-16))
