"""A plot as plain data. The widget draws it with bqplot; reports and notebooks as SVG.

Coordinates are in the user's units. A mark with a `label` appears in the legend.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from numpy.typing import ArrayLike

#: Okabe and Ito's palette, which colour-blind readers can tell apart, and the theme's greys.
Colour = Literal["ink", "grey", "blue", "orange", "green", "red", "purple", "sky"]
Shape = Literal["circle", "cross", "diamond", "square", "triangle-up", "triangle-down"]
Dash = Literal["solid", "dashed", "dotted"]

#: For things that only need telling apart, such as methods or technologies.
SERIES: tuple[tuple[Colour, Shape, Dash], ...] = (
    ("blue", "circle", "solid"),
    ("orange", "square", "dashed"),
    ("green", "diamond", "dotted"),
    ("purple", "triangle-up", "solid"),
    ("red", "triangle-down", "dashed"),
    ("sky", "cross", "dotted"),
)


@dataclass(frozen=True, eq=False)
class Points:
    """A scatter. `size` is a diameter in pixels. If `moves`, points glide between frames."""

    x: ArrayLike
    y: ArrayLike
    label: str = ""
    colour: Colour = "blue"
    shape: Shape = "circle"
    size: float = 7
    hollow: bool = False
    opacity: float = 1.0
    moves: bool = False


@dataclass(frozen=True, eq=False)
class Line:
    """A polyline; NaN breaks it. With `fill`, an opacity, it is closed and filled."""

    x: ArrayLike
    y: ArrayLike
    label: str = ""
    colour: Colour = "ink"
    dash: Dash = "solid"
    width: float = 2
    opacity: float = 1.0
    fill: float = 0.0
    arrow: bool = False


@dataclass(frozen=True, eq=False)
class Field:
    """Shading from `values[row, column]` at `(x[column], y[row])`, on an even grid.

    NaN is clear. Signed values shade orange below 0 and blue above; others shade in one
    `colour`, stronger where higher. `limits` fixes the ends of the scale. Fields lie beneath all
    other marks.
    """

    x: ArrayLike
    y: ArrayLike
    values: ArrayLike
    label: str = ""
    colour: Colour = "blue"
    signed: bool = False
    limits: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class Contour:
    """Level lines of a grid laid out as for `Field`. A whole number of `levels` means quantiles.

    With `fill`, an opacity, the region above the first level is filled as well.
    """

    x: ArrayLike
    y: ArrayLike
    values: ArrayLike
    levels: Sequence[float] | int = (0.0,)
    label: str = ""
    colour: Colour = "ink"
    dash: Dash = "solid"
    width: float = 2
    opacity: float = 1.0
    fill: float = 0.0


@dataclass(frozen=True, eq=False)
class Text:
    """Words at a point. They are never read as markup."""

    x: float
    y: float
    text: str
    colour: Colour = "ink"
    align: Literal["start", "middle", "end"] = "middle"


@dataclass(frozen=True, eq=False)
class Pins:
    """The open candidates, lettered as on their cards and clickable. NaN hides one."""

    x: ArrayLike
    y: ArrayLike


@dataclass(frozen=True, eq=False)
class Handle:
    """A point that the user drags, or moves by arrow keys. `along` ties it to one axis."""

    name: str
    x: float
    y: float
    label: str = ""
    along: Literal["x", "y", "both"] = "both"


Mark = Points | Line | Field | Contour | Text | Pins | Handle


@dataclass(frozen=True)
class Axis:
    """With no `limits`, an axis fits the data. `ticks` maps positions to their words."""

    label: str = ""
    limits: tuple[float, float] | None = None
    log: bool = False
    ticks: dict[float, str] | None = None


@dataclass(frozen=True, eq=False)
class Plot:
    """Marks on two axes, later ones on top.

    caption: a sentence under the plot. clickable: whether clicks go to the view.
    """

    title: str
    x: Axis
    y: Axis
    marks: Sequence[Mark]
    caption: str = ""
    clickable: bool = False
