"""Slow work that follows a study at a distance, so that no answer has to wait for it."""

import asyncio
import time
from collections.abc import Callable
from typing import Generic, TypeVar

from prefwidgets.widgets.part import running_loop

Made = TypeVar("Made")

#: After each turn, a chore rests this many times as long as it has worked, within a limit.
_REST, _LONGEST_REST = 4, 3.0


class Chore(Generic[Made]):
    """Runs `make` on a thread, and gives what it made to `use` on the event loop.

    Requests that come while it waits count as one. In a plain script, it is done at once.
    """

    def __init__(
        self,
        make: Callable[[], Made],
        use: Callable[[Made], None],
        on_error: Callable[[BaseException], None],
        *,
        delay: float,
    ) -> None:
        self._make, self._use, self._on_error, self._delay = make, use, on_error, delay
        self._loop = running_loop()
        self._task: asyncio.Task[None] | None = None
        self._is_due = False

    def ask(self) -> None:
        """Have it done soon."""
        self._is_due = True
        if self._loop is None:
            self._use(self._make())
        elif (self._task is None or self._task.done()) and not self._loop.is_closed():
            self._task = self._loop.create_task(self._work())

    def cancel(self) -> None:
        """Drop what has been asked for."""
        if self._task is not None and self._loop is not None and not self._loop.is_closed():
            self._task.cancel()
        self._task = None

    async def _work(self) -> None:
        await asyncio.sleep(self._delay)
        has_failed = False
        while self._is_due:
            self._is_due, began = False, time.monotonic()
            try:
                self._use(await asyncio.to_thread(self._make))
                has_failed = False
            except Exception as error:
                # An Undo or a Restart in mid-work can cause one failure, so only a second counts.
                if has_failed:
                    self._on_error(error)
                self._is_due, has_failed = self._is_due or not has_failed, not has_failed
            rest = min(_REST * (time.monotonic() - began), _LONGEST_REST)
            await asyncio.sleep(max(rest, self._delay))
