"""Efficient global optimisation (Jones et al.): sample where expected improvement is largest."""

from dataclasses import dataclass

import numpy as np
import scipy

from prefwidgets.core.arrays import Floats
from prefwidgets.core.method import Run, Step
from prefwidgets.core.problem import Problem
from prefwidgets.core.records import Record
from prefwidgets.core.settings import setting
from prefwidgets.core.text import counted, number
from prefwidgets.methods.shared import infill
from prefwidgets.methods.shared.metamodel import Metamodel, learn
from prefwidgets.methods.shared.sequential import (
    EXHAUSTED,
    SequentialSampling,
    best_of,
    best_so_far,
    best_value,
    ending,
)
from prefwidgets.methods.shared.words import (
    all_spent,
)
from prefwidgets.models.kriging import Kriging, log_expected_improvement


@dataclass
class EGOState(Record, tag="ego.state"):
    """The latest model, and the design that is to be evaluated next."""

    model: Metamodel | None = None
    chosen: Floats | None = None


@dataclass(frozen=True, kw_only=True)
class EGO(SequentialSampling[EGOState]):
    """Finds the best design for one expensive objective, one evaluation at a time.

    Examples
    --------
    >>> import prefwidgets as pw
    >>> study = pw.Study(pw.problems.forrester(), pw.EGO(evaluations=12), seed=1)
    >>> study.ask()  # It asks nothing, so this runs to the end.
    >>> round(float(study.result().best.iloc[0]), 2)
    0.76
    """

    title = "EGO"
    phases = ("sample", "fit", "choose", "evaluate")
    asks = False
    progress_label = "Best value so far"
    late_imports = ("scipy.optimize",)

    evaluations: int = setting(63, "Evaluations to spend", at_least=1)

    def start(self, run: Run) -> EGOState:
        return EGOState()

    def fit(self, state: EGOState, run: Run) -> Step:
        """Fit kriging to every sample (equations 4 to 8)."""
        state.model = learn(run.problem, run.evaluated, "kriging")
        data = self.picture(run, model=state.model)
        if not self.left(run):
            return ending(all_spent(run.evaluations), data)
        samples = counted(int((~run.evaluated.failed).sum()), "sample")
        text = f"Kriging passes through {samples}, and is least sure far from them."
        return Step(text, then="choose", data=data)

    def choose(self, state: EGOState, run: Run) -> Step:
        """Find the new design of largest expected improvement (equation 9)."""
        assert state.model is not None
        problem, model, known = run.problem, state.model, run.evaluated
        posterior = KrigingPosterior(problem, model)

        def cost(X: Floats) -> tuple[Floats, Floats]:
            repeated = ~infill.is_new(problem.space, X, known.X)
            return -posterior.log_promise(X), 2.0 * repeated + model.likely_to_fail(problem, X)

        state.chosen = infill.minimise(cost, problem.space, best_of(known).X, run.rng)
        shortfall, excluded = cost(state.chosen)
        if excluded[0] or not np.isfinite(shortfall[0]):
            state.chosen = self.filled(known.X[:0], 1, run, model)
            text = "The model expects no improvement anywhere, so the emptiest area comes next."
        else:
            text = _why(run, model, float(np.exp(-shortfall[0])))
        data = self.picture(run, model=model, chosen=state.chosen)
        if not len(state.chosen):
            return ending(EXHAUSTED, data)
        return Step(text, then="evaluate", data=data)

    def evaluate(self, state: EGOState, run: Run) -> Step:
        """Spend one evaluation on it."""
        assert state.model is not None and state.chosen is not None
        predicted = state.model.predict(run.problem, state.chosen).outputs[0, 0]
        found = run.evaluate(state.chosen)
        outcome = "nothing" if found.failed[0] else number(found.outputs[0, 0])
        return Step(
            f"Kriging predicted {number(predicted)} and the evaluation gave {outcome}; "
            f"{best_so_far(run)}.",
            then="fit",
            data=self.picture(run, model=state.model, chosen=state.chosen),
            progress=best_value(run),
            stretch=(run.evaluations, run.evaluations + self.left(run)),
        )


def _why(run: Run, model: Metamodel, promise: float) -> str:
    if best_value(run) is None:
        return f"The next design is the likeliest to meet the constraints: {promise:.0%}."
    scale = " on a log scale" if model.outputs[0].log_sign else ""
    return f"The next design has the largest expected improvement: {number(promise, 3)}{scale}."


class KrigingPosterior:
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

    @property
    def spread(self) -> float:
        """The range of the feasible samples, on the scale of the promise; 1 if they have none."""
        return float(np.ptp(self._feasible) if len(self._feasible) else 0) or 1.0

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
