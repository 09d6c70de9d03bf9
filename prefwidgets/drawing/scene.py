"""Reduces a plot to what both renderers draw: one image, lines, points and words.

A scene's coordinates are linear: a logarithmic axis holds exponents, and has ticks to match.
"""

import io
from dataclasses import dataclass, field, replace
from typing import Any

import contourpy
import numpy as np
from numpy.typing import ArrayLike
from PIL import Image

from prefwidgets.core.arrays import Floats
from prefwidgets.drawing.axes import Scale, scale_for
from prefwidgets.drawing.pictures import image_uri
from prefwidgets.drawing.plot import Contour, Field, Handle, Line, Mark, Pins, Plot, Points, Text

PALETTE = {
    "ink": "#222222",
    "grey": "#8a8a8a",
    "blue": "#0072b2",
    "orange": "#e69f00",
    "green": "#009e73",
    "red": "#d55e00",
    "purple": "#cc79a7",
    "sky": "#56b4e9",
}
#: A browser draws more points than this too slowly, and a reader cannot tell them apart.
MAX_POINTS = 1200
_STRONGEST_SHADE = 0.5


@dataclass(frozen=True)
class Shading:
    """A translucent PNG, so that it suits both themes, and the box that it covers."""

    png: bytes
    x: tuple[float, float]
    y: tuple[float, float]

    @property
    def uri(self) -> str:
        """The image as a data: address."""
        return image_uri(self.png)


@dataclass(eq=False)
class Scene:
    """A plot, ready to draw. `legend` holds its labelled marks."""

    x: Scale
    y: Scale
    shading: Shading | None = None
    lines: list[Line] = field(default_factory=list)
    points: list[Points] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)
    pins: list[tuple[int, float, float]] = field(default_factory=list)
    handles: list[Handle] = field(default_factory=list)
    legend: list[Points | Line | Field | Contour] = field(default_factory=list)


def scene_of(plot: Plot) -> Scene:
    """Fit the axes, trace the contours and paint the field."""
    scene = Scene(
        scale_for(plot.x, [floats(mark.x) for mark in plot.marks]),
        scale_for(plot.y, [floats(mark.y) for mark in plot.marks]),
    )
    for mark in plot.marks:
        x, y = scene.x.forward(floats(mark.x)), scene.y.forward(floats(mark.y))
        is_seen = _add(scene, mark, x, y)
        listed = ["", *(entry.label for entry in scene.legend)]
        if is_seen and not isinstance(mark, Text | Pins | Handle) and mark.label not in listed:
            scene.legend.append(mark)
    return scene


def floats(values: ArrayLike) -> Floats:
    """Any coordinates as a flat array."""
    return np.asarray(values, dtype=float).ravel()


def _add(scene: Scene, mark: Mark, x: Floats, y: Floats) -> bool:
    """Add one mark, and say whether any of it can be seen."""
    if isinstance(mark, Field):
        scene.shading = _shading(mark, x, y)
        return scene.shading is not None
    if isinstance(mark, Contour):
        traced = _traced(mark, x, y)
        scene.lines += traced
        return bool(traced)
    if isinstance(mark, Line):
        # bqplot finds gaps by y alone, and fails on a line that ends in one.
        known = np.isfinite(x + y)
        if not known.any():
            return False
        end = np.flatnonzero(known)[-1] + 1
        x, y = x[:end], np.where(known, y, np.nan)[:end]
        scene.lines.append(_with_arrow(scene, mark, x, y) if mark.arrow else _at(mark, x, y))
        return True
    if isinstance(mark, Handle):
        scene.handles.append(_at(mark, x[0], y[0]))
        return True
    rows = np.flatnonzero(scene.x.shows(x) & scene.y.shows(y))
    if isinstance(mark, Points):
        rows = _thinned(scene, x, y, rows)
        scene.points.append(_at(mark, x[rows], y[rows]))
    elif isinstance(mark, Pins):
        scene.pins += [(int(row), x[row], y[row]) for row in rows]
    elif len(rows):
        scene.texts.append(_at(mark, x[0], y[0]))
    return bool(len(rows))


def _at(mark: Any, x: Any, y: Any) -> Any:
    return replace(mark, x=x, y=y)


def _thinned(scene: Scene, x: Floats, y: Floats, rows: Any) -> Any:
    """One point a cell of an ever coarser grid, which keeps the outline and the outliers."""
    cells = 256
    while len(rows) > MAX_POINTS:
        column, row = (scene.x.share(x[rows]) * cells) // 1, (scene.y.share(y[rows]) * cells) // 1
        rows = rows[np.unique(column * (cells + 1) + row, return_index=True)[1]]
        cells = cells * 2 // 3
    return rows


def _shading(mark: Field, x: Floats, y: Floats) -> Shading | None:
    values = np.asarray(mark.values, dtype=float).reshape(len(y), len(x))
    known = values[np.isfinite(values)]
    if not len(known):
        return None
    low, high = mark.limits or (known.min(), known.max())
    pixels = np.zeros((*values.shape, 4), dtype=np.uint8)
    pixels[..., :3] = _rgb(mark.colour)
    if mark.signed:
        strength = np.abs(values) / np.where(values < 0, abs(low) or 1.0, abs(high) or 1.0)
        pixels[values < 0, :3] = _rgb("orange")
    else:
        strength = (values - low) / ((high - low) or 1.0)
    pixels[..., 3] = 255 * _STRONGEST_SHADE * np.nan_to_num(strength).clip(0, 1)
    file = io.BytesIO()
    Image.fromarray(pixels[::-1]).save(file, format="png", compress_level=1)
    return Shading(file.getvalue(), _cell_edges(x), _cell_edges(y))


def _rgb(colour: str) -> list[int]:
    return list(bytes.fromhex(PALETTE[colour][1:]))


def _cell_edges(centres: Floats) -> tuple[float, float]:
    half = (centres[-1] - centres[0]) / max(len(centres) - 1, 1) / 2
    return float(centres[0] - half), float(centres[-1] + half)


def _traced(mark: Contour, x: Floats, y: Floats) -> list[Line]:
    values = np.ma.masked_invalid(np.asarray(mark.values, dtype=float).reshape(len(y), len(x)))
    if not values.count():
        return []
    if isinstance(mark.levels, int):
        levels = np.unique(
            np.quantile(values.compressed(), np.linspace(0, 1, mark.levels + 2)[1:-1])
        )
    else:
        levels = floats(mark.levels)
    tracer: Any = contourpy.contour_generator(
        x, y, values, line_type="Separate", fill_type="OuterOffset"
    )
    lines = []
    if mark.fill and len(levels):
        outlines, offsets = tracer.filled(levels[0], np.inf)
        rings = [
            ring
            for outline, starts in zip(outlines, offsets, strict=True)
            for ring in np.split(outline, starts[1:-1])
        ]
        lines += _joined(rings, colour=mark.colour, width=0, fill=mark.fill)
    curves = [curve for level in levels for curve in tracer.lines(level)] if mark.width else []
    style = {"colour": mark.colour, "dash": mark.dash, "width": mark.width}
    return lines + _joined(curves, opacity=mark.opacity, **style)


def _joined(curves: list[Floats], **style: Any) -> list[Line]:
    if not curves:
        return []
    gap = np.full((1, 2), np.nan)
    x, y = np.concatenate([part for curve in curves for part in (curve, gap)])[:-1].T
    return [Line(x, y, **style)]


def _with_arrow(scene: Scene, mark: Line, x: Floats, y: Floats) -> Any:
    """The line with two strokes added at its tip, shaped for a plot of about 450 by 280 pixels."""
    if len(x) < 2:
        return _at(mark, x, y)
    per_pixel = np.array([scene.x.span / 450, scene.y.span / 280])
    angle = np.arctan2((y[-2] - y[-1]) / per_pixel[1], (x[-2] - x[-1]) / per_pixel[0])
    left, right = (10 * per_pixel * [np.cos(a), np.sin(a)] for a in (angle - 0.45, angle + 0.45))
    head = np.array([[np.nan, np.nan], left, [0, 0], right]) + np.array([x[-1], y[-1]])
    return _at(mark, np.append(x, head[:, 0]), np.append(y, head[:, 1]))
