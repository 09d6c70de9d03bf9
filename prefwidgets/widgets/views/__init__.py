"""Each method's picture: `views/<name>.py` holds the `View` of our method in module `<name>`."""

import importlib
import importlib.util
from typing import Any

from prefwidgets.core.method import Method
from prefwidgets.core.problem import Problem
from prefwidgets.widgets.views.base import DECLARED, MethodView
from prefwidgets.widgets.views.general import GeneralView


def view_for(problem: Problem, method: Method[Any]) -> MethodView:
    """The view of the method or its nearest base class, or else one that suits any method."""
    for method_class in type(method).__mro__:
        if method_class in DECLARED:
            return DECLARED[method_class](problem, method)
        module = method_class.__module__
        own = f"{__name__}.{module.rpartition('.')[2]}"
        if module.startswith("prefwidgets.methods.") and importlib.util.find_spec(own):
            view: MethodView = importlib.import_module(own).View(problem, method)
            return view
    return GeneralView(problem, method)
