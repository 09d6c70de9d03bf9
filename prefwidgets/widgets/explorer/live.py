"""Attributes that are always current, and can be set, observed and linked like any trait."""

from collections.abc import Callable
from typing import Any, Self

import traitlets


class Live(traitlets.TraitType[Any, Any]):
    """A trait with no value of its own: it is read and set through two of its owner's methods."""

    def __init__(self, read: Callable[[Any], Any], write: Callable[[Any, Any], None]) -> None:
        super().__init__(help=read.__doc__)
        self._read, self._write = read, write

    def get(self, obj: Any, cls: Any = None) -> Any:
        return self._read(obj)

    def set(self, obj: Any, value: Any) -> None:
        self._write(obj, value)


class WritingBack(dict[str, Any]):
    """A dict that hands itself to `write` when it is changed in place."""

    def __init__(self, items: dict[str, Any], write: Callable[[dict[str, Any]], None]) -> None:
        super().__init__(items)
        self._write = write

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)

    def __setitem__(self, key: str, value: Any) -> None:
        self.update({key: value})

    def __delitem__(self, key: str) -> None:
        self._changed(dict.__delitem__, key)

    def __ior__(self, other: Any) -> Self:  # type: ignore[override,misc]
        self.update(other)
        return self

    def update(self, *others: Any, **items: Any) -> None:
        self._changed(dict.update, dict(*others, **items))

    def pop(self, *key_and_default: Any) -> Any:
        return self._changed(dict.pop, *key_and_default)

    def popitem(self) -> Any:
        return self._changed(dict.popitem)

    def setdefault(self, key: str, default: Any = None) -> Any:
        return self._changed(dict.setdefault, key, default)

    def clear(self) -> None:
        self._changed(dict.clear)

    def _changed(self, change: Callable[..., Any], *arguments: Any) -> Any:
        """A change that `write` refuses leaves this dict as it was."""
        trial = dict(self)
        answer = change(trial, *arguments)
        self._write(trial)
        change(self, *arguments)
        return answer
