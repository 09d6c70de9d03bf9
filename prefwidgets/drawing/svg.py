"""Draws a plot as SVG that needs no kernel and no script."""

import textwrap
import zlib
from collections.abc import Iterator
from dataclasses import replace
from html import escape

import numpy as np

from prefwidgets.core.arrays import Floats
from prefwidgets.core.questions import letter
from prefwidgets.drawing.plot import Contour, Field, Line, Plot, Points
from prefwidgets.drawing.scene import PALETTE, Scene, floats, scene_of

_DASHES = {"solid": "none", "dashed": "7 5", "dotted": "2 4"}
_OUTLINES = {
    "circle": "M-1 0a1 1 0 1 0 2 0a1 1 0 1 0-2 0",
    "square": "M-.85-.85H.85V.85H-.85Z",
    "diamond": "M0-1.35L.9 0 0 1.35-.9 0Z",
    "triangle-up": "M0-1.2L1.1.8H-1.1Z",
    "triangle-down": "M0 1.2L1.1-.8H-1.1Z",
    "cross": "M0-.5L.53-1.03l.5.5L.5 0l.53.53-.5.5L0 .5l-.53.53-.5-.5L-.5 0l-.53-.53.5-.5Z",
}
_CHARACTER_WIDTH = 6.6


def paint(colour: str) -> str:
    """A colour that follows the widget's theme, and has a value of its own elsewhere."""
    return f"var(--pw-{colour}, {PALETTE[colour]})"


class SvgPlot(Plot):
    """A plot that a notebook shows as a picture."""

    def _repr_svg_(self) -> str:
        return to_svg(self)


def to_svg(plot: Plot, width: int = 620, height: int = 360) -> str:
    """The whole plot, on a white ground, with its title, legend and caption."""
    scene = scene_of(plot)
    heading = textwrap.wrap(plot.title, int(width / 8.6))
    top = 17 + 17 * max(len(heading), 1)
    canvas = _Canvas(scene, left_margin(scene), top, width - 18, height - 44)
    legend, bottom = _legend(scene, width, height + 8)
    caption = textwrap.wrap(plot.caption, int(width / 6.2))
    notes = [_text(12, bottom + 16 * row, line, "start") for row, line in enumerate(caption)]
    total = bottom + 16 * len(caption)
    bold = 'font-size="14" font-weight="600"'
    title = [_text(12, 20 + 17 * row, line, "start", bold) for row, line in enumerate(heading)]
    ground = f'<rect width="{width}" height="{total}" fill="#fff"/>'
    return _document(plot, width, total, [ground, *title, *canvas.whole(), *legend, *notes])


def sparkline(plot: Plot, width: int, height: int = 56) -> str:
    """A small plot with only its first and last ticks, and no ground."""
    scene = scene_of(plot)
    for scale in (scene.x, scene.y):
        for position in list(scale.ticks)[1:-1]:
            del scale.ticks[position]
    canvas = _Canvas(scene, left_margin(scene), 6, width - 14, height - 17)
    return _document(plot, width, height, [*canvas.frame(), *canvas.marks()])


def swatch(mark: Points | Line | Field | Contour) -> str:
    """A mark's sample for the legend, drawn about the origin, 20 pixels wide."""
    if isinstance(mark, Points):
        return _dots(mark, np.zeros(1), np.zeros(1), min(max(mark.size, 7), 11))
    if isinstance(mark, Field):
        left, faint = ("orange", 0.45) if mark.signed else (mark.colour, 0.12)
        return _patch(-10, 10, left, faint) + _patch(0, 10, mark.colour, 0.45)
    mark = replace(mark, opacity=max(mark.opacity, 0.6))  # One faint line would be invisible.
    filled = _patch(-10, 20, mark.colour, mark.fill) if mark.fill else ""
    return f'{filled}<path d="M-10 0H10" style="{_stroke(mark)}"/>'


def left_margin(scene: Scene) -> int:
    """Room for the y axis's ticks and label, in steps coarse enough to keep an animation still."""
    longest = max(map(len, scene.y.ticks.values()), default=0)
    return 14 + (0, 18, 32)[len(_y_label_lines(scene))] + 14 * -(-min(max(longest, 4), 18) // 2)


def _y_label_lines(scene: Scene) -> list[str]:
    """One line or, if it would not fit beside a small chart, two."""
    label = scene.y.label
    lines = textwrap.wrap(label, max(24, len(label) // 2 + 4))
    return lines if len(lines) < 3 else [lines[0], " ".join(lines[1:])]


class _Canvas:
    """The box inside the axes."""

    def __init__(self, scene: Scene, left: int, top: int, right: int, bottom: int) -> None:
        self.scene, self.left, self.top, self.right, self.bottom = scene, left, top, right, bottom
        self.box = f'x="{left}" y="{top}" width="{right - left}" height="{bottom - top}"'

    def x(self, positions: Floats | float) -> Floats:
        return self.left + self.scene.x.share(positions) * (self.right - self.left)

    def y(self, positions: Floats | float) -> Floats:
        return self.bottom - self.scene.y.share(positions) * (self.bottom - self.top)

    def whole(self) -> Iterator[str]:
        yield from self.frame()
        yield _text((self.left + self.right) / 2, self.bottom + 36, self.scene.x.label)
        middle = (self.top + self.bottom) / 2
        for x, line in zip((16, 30), _y_label_lines(self.scene), strict=False):
            yield _text(x, middle, line, extra=f'transform="rotate(-90 {x} {middle})"')
        clip = f"pw-clip-{zlib.crc32(self.box.encode())}"
        yield f'<clipPath id="{clip}"><rect {self.box}/></clipPath><g clip-path="url(#{clip})">'
        yield from self.marks()
        yield "</g>"
        yield from self.words()

    def frame(self) -> Iterator[str]:
        grid = f'style="stroke:{paint("grey")};fill:none" stroke-opacity=".25"'
        for position, words in self.scene.x.ticks.items():
            yield f'<path d="M{self.x(position):.1f} {self.top}V{self.bottom}" {grid}/>'
            yield _text(self.x(position), self.bottom + 14, words)
        for position, words in self.scene.y.ticks.items():
            yield f'<path d="M{self.left} {self.y(position):.1f}H{self.right}" {grid}/>'
            yield _text(self.left - 6, self.y(position) + 4, words, "end")
        yield f"<rect {self.box} {grid}/>"

    def marks(self) -> Iterator[str]:
        if (shading := self.scene.shading) is not None:
            (left, right), (bottom, top) = self.x(floats(shading.x)), self.y(floats(shading.y))
            yield (
                f'<image x="{left:.1f}" y="{top:.1f}" width="{right - left:.1f}" '
                f'height="{bottom - top:.1f}" preserveAspectRatio="none" '
                f'href="{shading.uri}"/>'
            )
        for line in self.scene.lines:
            fill = f"fill:{paint(line.colour)};fill-opacity:{line.fill};fill-rule:evenodd"
            path = _path(self.x(floats(line.x)), self.y(floats(line.y)))
            yield f'<path d="{path}" style="{_stroke(line)};{fill if line.fill else "fill:none"}"/>'
        for points in self.scene.points:
            yield _dots(points, self.x(floats(points.x)), self.y(floats(points.y)), points.size)

    def words(self) -> Iterator[str]:
        for text in self.scene.texts:
            yield _text(self.x(text.x), self.y(text.y) + 4, text.text, text.align)
        for row, x, y in self.scene.pins:
            centre = f'cx="{self.x(x):.1f}" cy="{self.y(y):.1f}"'
            yield f'<circle {centre} r="9" fill="#fff" stroke="#222"/>'
            yield _text(self.x(x), self.y(y) + 4, letter(row))
        for handle in self.scene.handles:
            ring = Points(0, 0, colour="red", hollow=True)
            yield _dots(ring, self.x(floats(handle.x)), self.y(floats(handle.y)), 14)
            yield _text(self.x(handle.x), self.y(handle.y) - 12, handle.label)


def _document(plot: Plot, width: int, height: int, parts: list[str]) -> str:
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" role="img" aria-label="{escape(plot.title)}" '
        f'font-family="system-ui, sans-serif" font-size="12" style="fill:{paint("ink")}">'
        f"{''.join(parts)}</svg>"
    )


def _legend(scene: Scene, width: int, top: int) -> tuple[list[str], int]:
    parts, x, y = [], 12.0, top
    for mark in scene.legend:
        needed = 40 + _CHARACTER_WIDTH * len(mark.label)
        if x > 12 and x + needed > width:
            x, y = 12.0, y + 18
        parts.append(f'<g transform="translate({x + 10:.1f} {y})">{swatch(mark)}</g>')
        parts.append(_text(x + 26, y + 4, mark.label, "start"))
        x += needed
    return parts, y + (24 if parts else 4)


def _text(
    x: Floats | float, y: Floats | float, words: str, anchor: str = "middle", extra: str = ""
) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" {extra}>{escape(words)}</text>'


def _patch(x: int, width: int, colour: str, opacity: float) -> str:
    style = f"fill:{paint(colour)};opacity:{opacity}"
    return f'<rect x="{x}" y="-6" width="{width}" height="12" style="{style}"/>'


def _stroke(line: Line | Contour) -> str:
    return (
        f"stroke:{paint(line.colour)};stroke-width:{line.width};stroke-opacity:{line.opacity};"
        f"stroke-dasharray:{_DASHES[line.dash]};stroke-linejoin:round"
    )


def _path(x: Floats, y: Floats) -> str:
    known = np.isfinite(x + y)
    starts = known & ~np.append(False, known[:-1])
    steps = zip(np.where(starts, "M", "L")[known], x[known], y[known], strict=True)
    return "".join(f"{command}{a:.1f} {b:.1f}" for command, a, b in steps)


def _dots(style: Points, x: Floats, y: Floats, size: float) -> str:
    colour = paint(style.colour)
    look = (
        f"fill:none;stroke:{colour};stroke-width:{3 / size:.3f}"
        if style.hollow
        else f"fill:{colour}"
    )
    outline = _OUTLINES[style.shape]
    dots = "".join(
        f'<path d="{outline}" transform="translate({a:.1f} {b:.1f})scale({size / 2})"/>'
        for a, b in zip(x, y, strict=True)
    )
    return f'<g style="{look};opacity:{style.opacity}">{dots}</g>'
