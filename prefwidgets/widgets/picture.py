"""Something to look at: plots, the controls beneath them, and what clicks and drags do."""

from collections.abc import Sequence
from dataclasses import dataclass

from prefwidgets.drawing.plot import Plot


@dataclass
class Toggle:
    """A checkbox."""

    label: str
    value: bool = False


@dataclass
class Choice:
    """A drop-down list. `value` is a position in `options`."""

    label: str
    options: Sequence[str]
    value: int = 0


@dataclass
class Slider:
    """A number in a range. The plots follow as it moves."""

    label: str
    low: float
    high: float
    value: float
    log: bool = False


Control = Toggle | Choice | Slider


class Picture:
    """Knows nothing of widgets. It is drawn again after each control, click and drag."""

    def controls(self) -> Sequence[Control]:
        """The controls to show. The widget writes the user's choice into each one's `value`."""
        return ()

    def plots(self) -> Sequence[Plot]:
        """What to draw now."""
        return ()

    def text(self) -> str:
        """A sentence to show above the plots, where there is no study to narrate."""
        return ""

    def clicked(self, plot: int, x: float, y: float) -> None:
        """A click on a `clickable` plot, given by its position in `plots()`."""

    def dragged(self, name: str, x: float, y: float) -> None:
        """A `Handle` has moved to this point, which is always within the axes."""
