"""What the views of EGO and DistanceSearch share: a model of one objective, and its samples."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from prefwidgets.core.arrays import Floats
from prefwidgets.core.method import Method
from prefwidgets.core.problem import Problem
from prefwidgets.core.text import counted, number
from prefwidgets.drawing.plot import Axis, Contour, Field, Line, Mark, Plot, Points
from prefwidgets.methods.shared.metamodel import Metamodel
from prefwidgets.methods.shared.sequential import best_of
from prefwidgets.widgets.moment import Moment
from prefwidgets.widgets.picture import Control, Toggle
from prefwidgets.widgets.plots import symbols
from prefwidgets.widgets.plots.design_slice import DesignSlice
from prefwidgets.widgets.plots.sources import Sources
from prefwidgets.widgets.plots.windows import Grid
from prefwidgets.widgets.views.base import MethodView

NEXT: symbols.Style = {"label": "next sample", "colour": "red", "size": 14, "hollow": True}
BAND: symbols.Style = {"label": "± 2 standard errors", "colour": "orange", "width": 0, "fill": 0.22}
LEVELS: symbols.Style = symbols.LEARNED | {"label": "prediction"}
TRUTH: symbols.Style = symbols.TRUTH | {"label": "truth", "dash": "dashed"}
#: Points on a curve, and on each side of a field.
_CURVE, _FIELD = 301, 56


def budget_left(moment: Moment) -> str:
    """A sentence on the evaluations that remain."""
    left = moment.latest("left")
    return "" if left is None else f"{counted(left, 'evaluation')} left."


class View(MethodView):
    """A curve for one variable; otherwise a field, in a slice through the best design."""

    def __init__(self, problem: Problem, method: Method[Any]) -> None:
        super().__init__(problem, method)
        self.slice = DesignSlice(problem)
        self.is_curve = problem.space.size == 1
        self._truth = Toggle("True curve")

    @property
    def model(self) -> Metamodel | None:
        """The latest model."""
        model: Metamodel | None = self.moment.latest("model")
        return model

    @property
    def chosen(self) -> Floats:
        """The designs that this frame has chosen or evaluated."""
        return np.asarray(self.moment.data.get("chosen", self.moment.evaluated.X[:0]))

    def controls(self) -> Sequence[Control]:
        if self.is_curve:
            return [self._truth] if self.problem.truth else []
        return self.slice.controls()

    def plots(self) -> Sequence[Plot]:
        return [self.prediction([], [])]

    def grid(self) -> Grid:
        """The points at which the model is drawn."""
        if not self.is_curve:
            return self.slice.grid(best_of(self.moment.evaluated), size=_FIELD)
        points = np.linspace(0, 1, _CURVE)[:, None]
        return Grid(*self.slice.xy(points), points)

    def predicted(self, X: Floats) -> Floats:
        """The objective by the model, in the user's units."""
        assert self.model is not None
        return self.model.predict(self.problem, X).outputs[:, 0]

    def prediction(self, beneath: Sequence[Mark], above: Sequence[Mark]) -> Plot:
        """The model and its samples, between a method's own marks."""
        title, caption = "What the model predicts", budget_left(self.moment)
        if self.is_curve:
            return self.curves(title, [*beneath, *self._curve_marks(), *above], caption)
        marks: list[Mark] = []
        if self.model is not None:
            grid, name = self.grid(), self.problem.outputs[0]
            values = self.predicted(grid.points)
            label = (
                f"{name}: {number(values.min(), 3)} to {number(values.max(), 3)}, shaded where good"
            )
            marks = [
                Field(grid.x, grid.y, -self.problem.minimised(values[:, None])[:, 0], label),
                Contour(grid.x, grid.y, values, 7, **LEVELS),
            ]
        return self.fields(title, [*marks, *beneath, *above], caption)

    def fields(self, title: str, marks: Sequence[Mark], caption: str = "") -> Plot:
        """`marks` in the design space, with the samples."""
        marks = [*marks, self.slice.points(self.chosen, **self.ring)]
        best = best_of(self.moment.evaluated)
        return self.slice.plot(title, self.moment, marks, favourite=best, caption=caption)

    def curves(
        self, title: str, marks: Sequence[Mark], caption: str, y: Axis | None = None
    ) -> Plot:
        """`marks` along the one variable."""
        x = self.slice.plot(title, self.moment).x
        problem, name = self.problem, self.problem.outputs[0]
        y = y or Axis((problem.axis_label if problem.targets else problem.objective_label)(name))
        return Plot(title, x, y, Sources(self.problem, self.moment, "X").completed(marks), caption)

    @property
    def ring(self) -> symbols.Style:
        """The style of the chosen designs."""
        return NEXT | {"label": "just evaluated"} if self.moment.phase == "evaluate" else NEXT

    def _curve_marks(self) -> list[Mark]:
        grid, known = self.grid(), self.moment.evaluated
        marks: list[Mark] = []
        if self._truth.value:  # Only test problems offer it, and evaluating those costs nothing.
            truth = self.problem.designs_at(grid.points).outputs[:, 0]
            marks.append(Line(grid.x, truth, **TRUTH))
        if self.model is not None:
            marks.append(Line(grid.x, self.predicted(grid.points), "prediction", "orange"))
            at = self.slice.xy(self.chosen)[0]
            style = NEXT | {"label": "predicted"} if self.moment.phase == "evaluate" else NEXT
            marks.append(Points(at, self.predicted(self.chosen), **style))
        for designs, style in (
            (known[known.feasible], symbols.EVALUATED),
            (known[~known.feasible], symbols.INFEASIBLE),
            (best_of(known), symbols.BEST),
        ):
            floor = np.min(known.outputs[~known.failed, 0], initial=np.inf)
            heights = np.where(designs.failed, floor, designs.outputs[:, 0])
            marks.append(Points(self.slice.xy(designs.X)[0], heights, source=designs.X, **style))
        return marks
