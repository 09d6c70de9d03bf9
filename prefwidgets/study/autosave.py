"""Keeps a study's file up to date, without letting that slow a run down or break it."""

import time
import warnings
from collections.abc import Callable
from pathlib import Path

from prefwidgets.core import files
from prefwidgets.core.files import FilePath

#: Optional saves may take this many seconds, and then this share of the time that has passed.
FREE_SECONDS = 1.0
SHARE_OF_TIME = 0.1


class Autosave:
    """Saves to one path: always when told to, and otherwise as often as is affordable.

    trouble: why the file is out of date, or "" if it is not.
    """

    def __init__(self, path: FilePath, text: Callable[[], str]) -> None:
        self.path = Path(path).expanduser().absolute()
        self.trouble = ""
        self._text = text
        self._credit = FREE_SECONDS
        self._checked = time.monotonic()

    def begin(self) -> None:
        """Write a new file. A failure here raises, since nothing can be lost yet."""
        if self.path.exists() and self.path.stat().st_size:
            raise FileExistsError(
                f"{self.path} exists, and autosave would write over it. To go on from it, use "
                "pw.load(path, problem, autosave=True); to start afresh, name another file."
            )
        files.write_atomically(self.path, self._text())

    def now(self) -> None:
        """Save. If that fails, the study goes on, and the user is warned once."""
        was_failing = bool(self.trouble)
        try:
            # A file that stays locked must not cost the whole wait at every evaluation.
            files.write_atomically(self.path, self._text(), () if was_failing else files.PAUSES)
        except (OSError, ValueError) as error:
            self.trouble = (
                f"Autosave could not write {self.path.name}: {str(error).rstrip('.')}. Your "
                "answers still count, and it will try again. To be safe, save to another file."
            )
            if not was_failing:
                warnings.warn(self.trouble, stacklevel=2)
        else:
            self.trouble = ""

    def if_affordable(self) -> None:
        """Save, unless evaluations come so fast that saving each would dominate the run."""
        started = time.monotonic()
        self._credit = min(self._credit + SHARE_OF_TIME * (started - self._checked), FREE_SECONDS)
        if self._credit > 0:
            self.now()
        self._checked = time.monotonic()
        self._credit -= self._checked - started
