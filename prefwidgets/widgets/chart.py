"""One plot on screen: a bqplot figure, under a layer of words, pins and handles.

The figure and its marks are made once and reused, so a long run adds no widgets. What the user
points at lives in the layer, as buttons: they answer without the kernel, and by keyboard too.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import bqplot
import ipywidgets
import numpy as np

from prefwidgets.core.questions import letter
from prefwidgets.drawing.axes import Scale
from prefwidgets.drawing.plot import Plot
from prefwidgets.drawing.scene import Scene, Shading, scene_of
from prefwidgets.drawing.svg import left_margin, swatch
from prefwidgets.widgets.assets import script
from prefwidgets.widgets.chart_marks import MarkPool, line_traits, scatter_traits, update
from prefwidgets.widgets.part import Panel, Part, close_with_layout

#: Marks made in advance; enough for every view that we ship.
_LINES, _SCATTERS = 10, 8


class _Layer(Part):
    _esm = script("chart.js")


class Chart(Panel):
    """Shows any `Plot`. Reports clicks as (x, y) and drags as (name, x, y), in the user's units."""

    def __init__(
        self,
        on_error: Callable[[BaseException], None],
        on_click: Callable[[float, float], None],
        on_drag: Callable[[str, float, float], None],
    ) -> None:
        self._scales = {
            name: bqplot.LinearScale(min=0, max=1, allow_padding=False) for name in "xy"
        }
        self._turn = bqplot.LinearScale(min=0, max=180)
        self._axes = {
            "x": bqplot.Axis(scale=self._scales["x"], label_offset="27px"),
            "y": bqplot.Axis(scale=self._scales["y"], side="left"),
        }
        # bqplot repaints only when it is given another image widget, so two take turns.
        self._pictures = [ipywidgets.Image(format="url", value=b"data:,") for _ in range(2)]
        self._image = bqplot.Image(
            image=self._pictures[0], scales=self._scales, pixelated=False, visible=False
        )
        self._tick_labels: dict[str, dict[str, str]] = {}
        self._left_margins: dict[str, int] = {}
        quiet = {"visible": False, "enable_hover": False}
        turning = self._scales | {"rotation": self._turn}
        self._lines = MarkPool(partial(bqplot.Lines, scales=self._scales, **quiet), _LINES)
        self._scatters = MarkPool(partial(bqplot.Scatter, scales=turning, **quiet), _SCATTERS)
        self.figure = bqplot.Figure(
            marks=self._marks(),
            axes=list(self._axes.values()),
            scale_x=self._scales["x"],
            scale_y=self._scales["y"],
            padding_y=0,
            display_toolbar=False,
        )
        self._layer = _Layer(
            on_error,
            click=lambda x, y: on_click(*self._values_at(x, y)),
            drag=lambda name, x, y: on_drag(name, *self._values_at(x, y)),
        )
        super().__init__("pw-chart", self.figure, self._layer)

    def show(self, plot: Plot) -> None:
        """Draw this plot in place of the last."""
        scene = self._scene = scene_of(plot)
        margin = {"top": 8, "right": 16, "bottom": 35 if plot.x.label else 20}
        # bqplot takes 300 ms to follow a new margin, so an axis keeps the most that it has needed.
        margin["left"] = max(left_margin(scene), self._left_margins.get(plot.y.label, 0))
        self._left_margins[plot.y.label] = margin["left"]
        self._lines.grow_to(len(scene.lines))
        self._scatters.grow_to(len(scene.points))
        update(self.figure, fig_margin=margin, marks=self._marks())
        self._show_axis("x", scene.x, label=scene.x.label)
        self._show_axis("y", scene.y)  # Its label is in the layer, where it can wrap.
        self._show_shading(scene.shading)
        self._lines.show([line_traits(line) for line in scene.lines])
        self._scatters.show([scatter_traits(points) for points in scene.points])
        self._layer.data = _layer_data(plot, scene) | {"margin": margin}

    def close(self) -> None:
        if self.comm is not None:
            for part in (
                *self.figure.marks,
                *self._axes.values(),
                *self._scales.values(),
                self._turn,
                *self._pictures,
            ):
                close_with_layout(part)
        super().close()

    def _marks(self) -> list[Any]:
        return [self._image, *self._lines.marks, *self._scatters.marks]

    def _values_at(self, x: float, y: float) -> tuple[float, float]:
        return self._scene.x.value_at(min(max(x, 0), 1)), self._scene.y.value_at(min(max(y, 0), 1))

    def _show_axis(self, name: str, scale: Scale, **traits: Any) -> None:
        # Given no ticks, bqplot would choose its own.
        axis, ticks = self._axes[name], scale.ticks or {scale.low: " "}
        labels = {_as_javascript(position): words for position, words in ticks.items()}
        if labels != (earlier := self._tick_labels.get(name, {})):
            # bqplot reads new labels only when the format changes, and must have them before the
            # ticks move. Until then the old ticks are still drawn.
            other_format = "g" if axis.tick_format != "g" else "~g"
            update(axis, tick_labels=earlier | labels, tick_format=other_format)
            self._tick_labels[name] = labels
        update(self._scales[name], min=scale.low, max=scale.high)
        update(axis, tick_values=np.array(list(ticks), dtype=float), **traits)

    def _show_shading(self, shading: Shading | None) -> None:
        if shading is None:
            self._image.visible = False
            return
        if bytes(self._pictures[0].value) != (address := shading.uri.encode()):
            self._pictures.reverse()
            self._pictures[0].value = address
        x, y = np.array(shading.x), np.array(shading.y)
        update(self._image, image=self._pictures[0], x=x, y=y, visible=True)


def _layer_data(plot: Plot, scene: Scene) -> dict[str, Any]:
    def at(x: float, y: float) -> dict[str, float]:
        shares = np.nan_to_num([scene.x.share(x), scene.y.share(y)]).clip(0, 1)
        return {"x": float(shares[0]), "y": float(shares[1])}

    return {
        "title": plot.title,
        "y_label": scene.y.label,
        "caption": plot.caption,
        "clickable": plot.clickable,
        "legend": [{"label": mark.label, "swatch": swatch(mark)} for mark in scene.legend],
        "texts": [
            {"text": t.text, "align": t.align, "colour": t.colour, **at(t.x, t.y)}
            for t in scene.texts
        ],
        "pins": [{"row": row, "letter": letter(row), **at(x, y)} for row, x, y in scene.pins],
        "handles": [
            {"name": h.name, "label": h.label, "along": h.along, **at(h.x, h.y)}
            for h in scene.handles
        ],
    }


def _as_javascript(position: float) -> str:
    """bqplot looks a tick's words up by its position, written the way JavaScript writes numbers."""
    if position == 0 or 1e-6 <= abs(position) < 1e21:
        return np.format_float_positional(position + 0.0, trim="-")
    return np.format_float_scientific(position, trim="-", exp_digits=1)
