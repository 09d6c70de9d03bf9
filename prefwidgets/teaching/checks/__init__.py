"""One module a lesson: the checks of its exercises. Here is what they all use."""

from collections.abc import Callable
from typing import Any


class Wrong(Exception):
    """Raised by a check, with a sentence that says what is wrong."""


class Unsolved(Exception):
    """The exercise still holds its `...`."""


def called(function: Callable[..., Any], *arguments: Any) -> Any:
    """For checks: what a student's function returns. One that returns nothing is unsolved."""
    if not callable(function):
        raise Wrong(f"Expected a function, not {function!r}. Pass its name, without brackets.")
    return attempted(function(*arguments))


def attempted(answer: Any) -> Any:
    """The answer, unless the student has not given one yet."""
    if answer is None or answer is ...:
        raise Unsolved
    return answer
