"""An axis's range and ticks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from prefwidgets.core.arrays import Bools, Floats
from prefwidgets.core.text import number, shortened
from prefwidgets.drawing.plot import Axis

#: Room beyond the range, so that a point on a bound is drawn whole.
_MARGIN = 0.035
_LONGEST_LABEL = 52


@dataclass(frozen=True)
class Scale:
    """A linear range. If `log`, it is a range of exponents."""

    label: str
    low: float
    high: float
    log: bool
    ticks: dict[float, str]

    @property
    def span(self) -> float:
        """The length of the range."""
        return self.high - self.low

    def forward(self, values: Floats) -> Floats:
        """Positions of the user's values; NaN for those that have none."""
        return _positions(values, self.log)

    def share(self, positions: Floats | float) -> Floats:
        """How far along the axis these positions lie, from 0 to 1."""
        return np.asarray((positions - self.low) / self.span)

    def value_at(self, share: float) -> float:
        """The user's value at a share of the way along the axis."""
        position = self.low + share * self.span
        return float(10**position if self.log else position)

    def shows(self, positions: Floats) -> Bools:
        """Which positions are in range."""
        return (positions >= self.low) & (positions <= self.high)


def scale_for(axis: Axis, data: Sequence[Floats]) -> Scale:
    """The axis's own limits, or else those of the data, with a margin and round ticks."""
    given = np.concatenate([[], *data]) if axis.limits is None else np.array(axis.limits, float)
    known = _positions(given, axis.log)
    known = known[np.isfinite(known)]
    low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 1.0)
    if high - low <= 1e-12 * max(abs(low), abs(high)):
        half = 0.5 if axis.log else abs(low) * 0.05 or 0.5
        low, high = low - half, high + half
    low, high = low - _MARGIN * (high - low), high + _MARGIN * (high - low)
    if axis.ticks is not None:
        places = _positions(np.array(list(axis.ticks), dtype=float), axis.log).tolist()
        ticks = dict(zip(places, axis.ticks.values(), strict=True))
    else:
        ticks = _log_ticks(low, high) if axis.log else _round_ticks(low, high)
    label = shortened(axis.label, _LONGEST_LABEL, tail=18)  # It ends in its unit and direction.
    return Scale(label, low, high, axis.log, {p: t for p, t in ticks.items() if low <= p <= high})


def _positions(values: Floats, log: bool) -> Floats:
    usable = np.isfinite(values) & ((values > 0) | (not log))
    return np.log10(np.where(usable, values, np.nan)) if log else np.where(usable, values, np.nan)


def _round_ticks(low: float, high: float) -> dict[float, str]:
    rough = (high - low) / 6
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    digits = 2 + math.ceil(math.log10(max(abs(low), abs(high)) / step))
    counts = range(math.ceil(low / step), math.floor(high / step) + 1)
    return {count * step: number(count * step, digits) for count in counts}


def _log_ticks(low: float, high: float) -> dict[float, str]:
    powers = range(math.ceil(low), math.floor(high) + 1)
    if len(powers) < 2:
        return {math.log10(v): text for v, text in _round_ticks(10**low, 10**high).items() if v > 0}
    return {float(power): number(10.0**power) for power in powers[:: math.ceil(len(powers) / 5)]}
