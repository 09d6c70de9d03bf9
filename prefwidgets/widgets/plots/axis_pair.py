"""The user's choice of two axes among many."""

from collections.abc import Sequence

from prefwidgets.widgets.picture import Choice, Control


class AxisPair:
    """Two drop-down lists that never stay on the same name."""

    def __init__(self, names: Sequence[str]) -> None:
        self._x, self._y = Choice("x", names), Choice("y", names, min(1, len(names) - 1))
        self._before = (self._x.value, self._y.value)

    def controls(self) -> list[Control]:
        """The lists, if there is anything to choose."""
        return [self._x, self._y] if len(self._x.options) > 2 else []

    @property
    def columns(self) -> tuple[int, int]:
        """The positions of the chosen names. Choosing the other axis's name swaps the two."""
        if self._x.value == self._y.value:
            self._x.value, self._y.value = self._before[::-1]
        self._before = (self._x.value, self._y.value)
        return self._before
