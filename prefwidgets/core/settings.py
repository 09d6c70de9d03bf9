"""A method's settings: declared once, then checked, documented and shown in the widget."""

import dataclasses
import types
import typing
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal, TypeVar

import numpy as np

from prefwidgets.core.checks import is_number, is_whole

T = TypeVar("T")


def setting(
    default: T,
    meaning: str,
    *,
    at_least: float | None = None,
    above: float | None = None,
    at_most: float | None = None,
) -> T:
    """Declare a field of a method. Its type is bool, int, float or a Literal, or one `| None`.

    Other types (a dict of numbers, say) may be used if the method checks them in `__post_init__`.
    """
    limits = {"at_least": at_least, "above": above, "at_most": at_most}
    return dataclasses.field(default=default, metadata={"meaning": meaning, **limits})


@dataclass(frozen=True)
class Setting:
    """What is known of one setting."""

    name: str
    kind: Literal["bool", "int", "float", "choice", "other"]
    default: Any
    optional: bool
    choices: tuple[Any, ...]
    meaning: str = ""
    at_least: float | None = None
    above: float | None = None
    at_most: float | None = None

    def checked(self, owner: str, value: Any) -> Any:
        """`value` as plain data, or an error that says what would do."""
        if isinstance(value, np.generic):
            value = value.item()
        if self.kind == "other" or (value is None and self.optional):
            return value
        if self._allows(value):
            return float(value) if self.kind == "float" else value
        wanted = " and ".join(self._wants()) + (", or None" if self.optional else "")
        raise ValueError(f"{owner}'s {self.name} must be {wanted}, not {value!r}.")

    def _allows(self, value: Any) -> bool:
        if self.kind == "bool":
            return isinstance(value, bool)
        if self.kind == "choice":
            return value in self.choices
        return (
            (is_whole(value) if self.kind == "int" else is_number(value))
            and (self.at_least is None or value >= self.at_least)
            and (self.above is None or value > self.above)
            and (self.at_most is None or value <= self.at_most)
        )

    def _wants(self) -> Iterator[str]:
        nouns = {"bool": "True or False", "int": "a whole number", "float": "a number"}
        yield nouns.get(self.kind, f"one of {list(self.choices)}")
        limits = {"at least": self.at_least, "above": self.above, "at most": self.at_most}
        yield from (f"{word} {limit:g}" for word, limit in limits.items() if limit is not None)


@cache
def settings_of(method: type) -> Mapping[str, Setting]:
    """The settings of a method's class, by name."""
    hints = typing.get_type_hints(method)
    return {field.name: _setting(field, hints[field.name]) for field in dataclasses.fields(method)}


def _setting(field: dataclasses.Field[Any], hint: Any) -> Setting:
    is_union = typing.get_origin(hint) in (typing.Union, types.UnionType)
    options = set(typing.get_args(hint)) if is_union else {hint}
    optional = type(None) in options
    options.discard(type(None))
    only = options.pop() if len(options) == 1 else None
    choices = typing.get_args(only) if typing.get_origin(only) is Literal else ()
    kind: Any = "choice" if choices else only.__name__ if only in (bool, int, float) else "other"
    return Setting(field.name, kind, field.default, optional, choices, **field.metadata)
