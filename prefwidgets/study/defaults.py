"""The method that a study uses when it names none."""

from typing import Any

from prefwidgets import methods
from prefwidgets.core.method import Method
from prefwidgets.core.problem import Problem


def default_method(problem: Problem) -> Method[Any]:
    """The best method that we have for this kind of problem."""
    if "parameter" in problem.directions and "taste" not in problem.directions:
        return methods.GridP3GA()
    return methods.ZoomSearch()
