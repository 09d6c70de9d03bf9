"""Each method's picture: `views/<name>.py` holds the `View` of `methods/<name>.py`."""

import importlib
import importlib.util
from typing import Any

from prefwidgets.core.method import Method
from prefwidgets.core.problem import Problem
from prefwidgets.widgets.views.base import MethodView


def view_for(problem: Problem, method: Method[Any]) -> MethodView:
    """The view of the method or its nearest base class, or else one that suits any method."""
    for method_class in type(method).__mro__:
        package, _, name = method_class.__module__.rpartition(".")
        if package == "prefwidgets.methods" and importlib.util.find_spec(f"{__name__}.{name}"):
            view: MethodView = importlib.import_module(f"{__name__}.{name}").View(problem, method)
            return view
    from prefwidgets.widgets.views.general import GeneralView  # Its plots import this package.

    return GeneralView(problem, method)
