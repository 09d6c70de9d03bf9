"""Finds a lesson's check or sketch by its name, "lesson.name"."""

import importlib
import inspect
import pkgutil
from collections.abc import Callable
from types import ModuleType
from typing import Any

from prefwidgets.core.checks import suggestion
from prefwidgets.drawing.plot import Plot
from prefwidgets.drawing.svg import SvgPlot
from prefwidgets.teaching import sketches


def function_named(name: str, package: ModuleType) -> Callable[..., Any]:
    """The public function `name` of the module `lesson` in this package."""
    lesson, _, own_name = str(name).partition(".")
    lessons = [module.name for module in pkgutil.iter_modules(package.__path__)]
    if lesson not in lessons:
        raise ValueError(f"There is no lesson {lesson!r}. {suggestion(lesson, lessons)}")
    module = importlib.import_module(f"{package.__name__}.{lesson}")
    functions = {
        own: function
        for own, function in inspect.getmembers(module, inspect.isfunction)
        if function.__module__ == module.__name__ and not own.startswith("_")
    }
    if own_name not in functions:
        raise ValueError(f"The lesson has no {name!r}. {suggestion(own_name, functions)}")
    return functions[own_name]


def sketch(name: str, *arguments: Any, **options: Any) -> Any:
    """Draw one of a lesson's own pictures.

    Parameters
    ----------
    name : str
        Its name, "lesson.name", as the notebook gives it.
    *arguments, **options
        What that picture takes, such as the setting that an exercise changes.

    Returns
    -------
    plot
        It shows when it is the last line of a cell.

    Examples
    --------
    >>> import prefwidgets as pw
    >>> pw.teaching.sketch("pi_nsga2.second_contour").title
    'The contour through B splits the plane'
    """
    drawn = function_named(name, sketches)(*arguments, **options)
    return SvgPlot(**vars(drawn)) if isinstance(drawn, Plot) else drawn
