"""Turns values on a grid into an image, or into level lines."""

import io
from dataclasses import dataclass
from typing import Any

import contourpy
import numpy as np
from PIL import Image

from prefwidgets.core.arrays import Floats
from prefwidgets.drawing.pictures import image_uri
from prefwidgets.drawing.plot import PALETTE, Contour, Field, Line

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


def shaded(mark: Field, x: Floats, y: Floats) -> Shading | None:
    """The field's image, with its nodes at these positions. None if it has no values."""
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


def traced(mark: Contour, x: Floats, y: Floats) -> list[Line]:
    """The contour's filled region, if it has one, and its lines."""
    values = np.ma.masked_invalid(np.asarray(mark.values, dtype=float).reshape(len(y), len(x)))
    if not values.count():
        return []
    if isinstance(mark.levels, int):
        levels = np.unique(
            np.quantile(values.compressed(), np.linspace(0, 1, mark.levels + 2)[1:-1])
        )
    else:
        levels = np.asarray(mark.levels, dtype=float)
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
    return lines + _joined(curves, label=mark.label, opacity=mark.opacity, **style)


def _joined(curves: list[Floats], **style: Any) -> list[Line]:
    if not curves:
        return []
    gap = np.full((1, 2), np.nan)
    x, y = np.concatenate([part for curve in curves for part in (curve, gap)])[:-1].T
    return [Line(x, y, **style)]
