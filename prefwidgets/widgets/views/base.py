"""What a view is."""

from typing import Any

from prefwidgets.core.method import Method
from prefwidgets.core.problem import Problem
from prefwidgets.widgets.moment import Moment
from prefwidgets.widgets.picture import Picture

#: The views that have named their method.
DECLARED: dict[type, type["MethodView"]] = {}


class MethodView(Picture):
    """Turns `self.moment` into plots. The shell sets it, and then calls `plots`.

    A view from outside the package names its method: `class View(MethodView, method=HillClimb)`.
    """

    moment: Moment

    def __init_subclass__(cls, method: type[Method[Any]] | None = None) -> None:
        super().__init_subclass__()
        if method is not None:
            DECLARED[method] = cls

    def __init__(self, problem: Problem, method: Method[Any]) -> None:
        self.problem, self.method = problem, method
