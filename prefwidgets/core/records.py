"""Plain data: all that a method's state and frames may hold, so that both can be saved."""

from dataclasses import fields
from typing import Any, ClassVar, TypeVar, cast

import numpy as np

T = TypeVar("T")


class Record:
    """Base of every dataclass that is saved in a study.

    Fields hold None, numbers, text, numeric arrays, other records, and lists, tuples and
    text-keyed dicts of these. The class's name and its fields' names are part of the file format:
    a new field needs a default. A frozen record is shared between steps, a mutable one is copied.
    """

    __dataclass_fields__: ClassVar[dict[str, Any]]
    __dataclass_params__: ClassVar[Any]
    known: ClassVar[dict[str, type["Record"]]] = {}

    def __init_subclass__(cls) -> None:
        Record.known[cls.__name__] = cls


def frozen(value: T) -> T:
    """Copy plain data into the exact form that it has after saving and loading.

    Arrays are shared, not copied, and become read-only, which makes undo cheap and safe. They are
    also made row-major, since the layout can change the last bit of a matrix product.
    """
    return cast(T, _frozen(value))


def _frozen(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        array = value if value.flags.c_contiguous else value.copy(order="C")
        array.flags.writeable = False
        return array
    if isinstance(value, list):
        return [_frozen(item) for item in value]
    if isinstance(value, tuple):
        return tuple(_frozen(item) for item in value)
    if isinstance(value, dict) and all(isinstance(key, str) for key in value):
        return {key: _frozen(item) for key, item in value.items()}
    if isinstance(value, Record):
        return _frozen_record(value)
    raise TypeError(f"A state or frame holds only plain data, not a {type(value).__name__}.")


def _frozen_record(record: Record) -> Record:
    if getattr(record, "_frozen", False):
        return record
    copy = object.__new__(type(record))
    for field in fields(record):
        object.__setattr__(copy, field.name, _frozen(getattr(record, field.name)))
    if record.__dataclass_params__.frozen:
        object.__setattr__(copy, "_frozen", True)
    return copy
