"""The bars on cards. A bar's length is an amount, on one scale for the whole study."""

import math
from typing import NamedTuple

import numpy as np

from prefwidgets.core.arrays import Floats
from prefwidgets.core.criteria import Criterion
from prefwidgets.core.problem import Problem
from prefwidgets.core.text import number
from prefwidgets.study.handle import History

_HEADROOM = 1.25


class BarScale(NamedTuple):
    """The values at the two ends of a bar's track, and the one from which a bar grows."""

    low: float
    high: float
    origin: float = 0.0

    def html(self, value: float) -> str:
        """The bar of a value. One that is beyond the scale ends in an arrowhead."""
        if not math.isfinite(value):
            return ""
        ends = np.array(sorted([self.origin, value]))
        left, right = np.clip((ends - self.low) / (self.high - self.low), 0, 1)
        cut = "pw-above" if value > self.high else "pw-below" if value < self.low else ""
        return f'<i class="{cut}" style="left:{left:.1%};width:{right - left:.1%}"></i>'


def bar_scales(problem: Problem, history: History) -> dict[str, BarScale]:
    """A scale for each objective in which more or less is better.

    A table's scales hold all its rows. Other scales are set by the first question, and widened
    only if most of a later question's designs would not fit.
    """
    asks = [*(answered.ask for answered in history.answers), history.now.ask]
    batches = [ask.designs for ask in asks if ask is not None and ask.kind != "measure"]
    scales = {}
    for column, (name, criterion) in enumerate(problem.criteria.items()):
        if criterion.direction not in ("min", "max") or criterion.target is not None:
            continue
        if problem.catalogue is not None:
            scale = _table_scale(criterion, problem.catalogue.outputs[:, column])
        else:
            scale = BarScale(0.0, 0.0)
            for designs in batches:
                values = designs.outputs[designs.feasible | ~designs.feasible.any(), column]
                scale = _widened(scale, values[np.isfinite(values)])
        if scale.high > scale.low:
            scales[name] = scale
    return scales


def scales_text(problem: Problem, scales: dict[str, BarScale]) -> str:
    """A sentence on how to read the bars."""
    if not scales:
        return ""
    if problem.catalogue is not None:
        return "A longer bar is a larger amount, on one scale for the whole table."
    ranges = (
        f"{name} {number(scale.low)} to {number(scale.high)} {problem.units.get(name, '')}".strip()
        for name, scale in scales.items()
    )
    return f"A longer bar is a larger amount: {'; '.join(ranges)}."


def _table_scale(criterion: Criterion, values: Floats) -> BarScale:
    if criterion.kind == "order":
        first = -1.0 * (len(criterion.encoding.levels) > 2)  # "No" has no bar, but "poor" has.
        return BarScale(first, len(criterion.encoding.levels) - 1.0, first)
    known = values[values != criterion.stand_in]
    low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 0.0)
    if criterion.kind == "date":  # Dates have no zero.
        start = low - (high - low) / 10
        return BarScale(start, high, start)
    return BarScale(min(low, 0.0), max(high, 0.0))


def _widened(scale: BarScale, values: Floats) -> BarScale:
    outside = (values < scale.low) | (values > scale.high)
    if not outside.any() or (scale.high > scale.low and outside.mean() <= 0.5):
        return scale
    low, high = -_round_up(-values.min()), _round_up(values.max())
    return BarScale(min(low, scale.low), max(high, scale.high))


def _round_up(value: float) -> float:
    """A round number a little above a positive value; 0 for any other."""
    if value <= 0:
        return 0.0
    step = 10.0 ** math.floor(math.log10(_HEADROOM * value)) / 2
    return math.ceil(_HEADROOM * value / step) * step
