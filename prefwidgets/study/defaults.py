"""The method that a study uses when it names none."""

import math
from typing import Any

from prefwidgets import methods
from prefwidgets.core.method import Method
from prefwidgets.core.problem import Problem

#: With a budget up to this, evaluations are taken to be costly enough to be worth modelling.
FEW_EVALUATIONS = 200


def default_method(problem: Problem, max_evaluations: int | None = None) -> Method[Any]:
    """The best method that we have for this kind of problem, and this budget."""
    if "parameter" in problem.directions and "taste" not in problem.directions:
        return methods.GridP3GA()
    is_short = problem.evaluate is not None and (max_evaluations or math.inf) <= FEW_EVALUATIONS
    if problem.objectives and (is_short or problem.is_measured):
        return methods.EGO() if len(problem.objectives) == 1 else methods.SurrogateZoom()
    return methods.ZoomSearch()
