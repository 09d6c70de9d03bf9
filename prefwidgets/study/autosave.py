"""Keeps a study's file up to date, without letting that slow a fast run down."""

import time
from collections.abc import Callable
from pathlib import Path

from prefwidgets.core.files import FilePath

#: Optional saves may take this many seconds, and then this share of the time that has passed.
FREE_SECONDS = 1.0
SHARE_OF_TIME = 0.1


class Autosave:
    """Saves to one path: always when told to, and otherwise as often as is affordable."""

    def __init__(self, path: FilePath, save: Callable[[Path], None]) -> None:
        self.path = Path(path).expanduser().absolute()
        self._save = save
        self._credit = FREE_SECONDS
        self._checked = time.monotonic()

    def now(self) -> None:
        """Save."""
        self._save(self.path)

    def if_affordable(self) -> None:
        """Save, unless evaluations come so fast that saving each would dominate the run."""
        started = time.monotonic()
        self._credit = min(self._credit + SHARE_OF_TIME * (started - self._checked), FREE_SECONDS)
        if self._credit > 0:
            self.now()
        self._checked = time.monotonic()
        self._credit -= self._checked - started
