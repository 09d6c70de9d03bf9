"""The price of a limit: what loosening it a little would buy."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from prefwidgets.core.arrays import Floats, Ints
from prefwidgets.core.text import counted, listed
from prefwidgets.widgets.explorer.columns import Column
from prefwidgets.widgets.explorer.selection import Limit, Selection, reach_among

#: "A little", as a share of the column's range.
_A_LITTLE = 0.05
_MOST_GAINS = 3


@dataclass(frozen=True)
class Gain:
    """How an objective's best value would improve. `share` is of the objective's range."""

    name: str
    before: float
    after: float
    share: float


@dataclass(frozen=True)
class Offer:
    """A looser limit, words for the change, the rows that it adds, and its gains, best first."""

    limit: Any
    change: str
    added: int
    gains: tuple[Gain, ...]


def offers(selection: Selection, name: str) -> list[Offer]:
    """An offer for each side of a range, or one for a list of values, if that lets any row in.

    A range moves by a twentieth of its column. If that improves no objective's best value, it moves
    on to the first row that does, so an offer with no gains means that the limit costs none.
    """
    limit, column = selection.limits[name], selection.subject[name]
    only_this = (selection.failures == 1) & ~limit.passes & ~np.isnan(column.places)
    near = np.flatnonzero(only_this & selection.allowed & selection.subject.feasible)
    if not len(near):
        return []
    improves = _improves(selection, near)
    if column.is_words or limit.must_have.places is not None:
        return [_one_more_value(selection, column, limit, near, improves)]
    return list(_wider(selection, column, limit, near, improves))


def sentence(selection: Selection, offer: Offer) -> str:
    """What an offer buys. Each best value may come from another row."""
    subject = selection.subject
    adds = f"adds {counted(offer.added, subject.noun)}"
    if not offer.gains:
        matters = subject.objectives and selection.usable.any()
        return f"{adds}, but no better value of any objective." if matters else f"{adds}."
    gains = [
        f"the best {gain.name} from {subject[gain.name].text(gain.before, unit=False)} to "
        + subject[gain.name].text(gain.after)
        for gain in offer.gains[:_MOST_GAINS]
    ]
    more = len(offer.gains) - len(gains)
    gains += [counted(more, "more objective")] if more else []
    return f"{adds}, and improves {listed(gains)}."


def _improves(selection: Selection, rows: Ints) -> Floats:
    """For each row, the greatest share of an objective's range by which it beats the selection."""
    most = np.zeros(len(rows))
    for column in selection.subject.objectives:
        if (reach := selection.reach(column.name)) and column.cost is not None:
            gain = column.cost[reach.best] - column.cost[rows]
            most = np.fmax(most, gain / (column.ends[1] - column.ends[0] or 1))
    return most


def _gains(selection: Selection, added: Ints) -> tuple[Gain, ...]:
    gains = []
    for column in selection.subject.objectives:
        now, then = selection.reach(column.name), reach_among(column, added)
        if now is None or then is None or column.cost is None:
            continue
        if (gain := float(column.cost[now.best] - column.cost[then.best])) > 0:
            before, after = (float(column.places[one.best]) for one in (now, then))
            share = gain / (column.ends[1] - column.ends[0])
            gains.append(Gain(column.name, before, after, share))
    return tuple(sorted(gains, key=lambda gain: -gain.share))


def _wider(
    selection: Selection, column: Column, limit: Limit, near: Ints, improves: Floats
) -> Iterator[Offer]:
    scaled = np.log if column.suits_log else np.asarray
    least, most = scaled(column.ends)
    for side, bound in enumerate((limit.must_have.low, limit.must_have.high)):
        outward = 1 if side else -1
        if bound is None or not (beyond := outward * (column.places[near] - bound) > 0).any():
            continue
        rows, gaining = near[beyond], improves[beyond] > 0
        distance = outward * (scaled(column.places[rows]) - scaled(np.clip(bound, *column.ends)))
        first = distance[gaining].min() if gaining.any() else distance.min()
        within = distance <= max(first, _A_LITTLE * (most - least))
        place = _rounded_outward(column, column.places[rows], within, outward)
        ends = list(limit.given)
        ends[side] = column.value(place)
        # A day takes in all its hours, so the limit itself says which rows it adds.
        added = rows[selection.changed({column.name: tuple(ends)}).inside[rows]]
        change = f"{'Up' if side else 'Down'} to {column.text(place)}"
        yield Offer(tuple(ends), change, len(added), _gains(selection, added))


def _rounded_outward(column: Column, places: Floats, within: Any, outward: int) -> float:
    """A short number at or just beyond the farthest of the places that are to be within."""
    farthest = float(outward * (outward * places[within]).max())
    if column.encoding.kind == "date" or float(f"{farthest:.{column.digits}g}") == farthest:
        return farthest
    size = min(abs(farthest), column.ends[1] - column.ends[0]) or abs(farthest)
    decimals = 2 - math.floor(math.log10(size))
    return float(
        outward * round(math.ceil(outward * farthest * 10**decimals) / 10**decimals, decimals)
    )


def _one_more_value(
    selection: Selection, column: Column, limit: Limit, near: Ints, improves: Floats
) -> Offer:
    """The value that would improve an objective most, or else add the most rows."""
    values, groups, counts = np.unique(column.places[near], return_inverse=True, return_counts=True)
    place = float(
        column.places[near[improves.argmax()]] if improves.any() else values[counts.argmax()]
    )
    added = near[values[groups] == place]
    kept = np.union1d(column.places[limit.passes], [place])
    wider = [column.value(one) for one in kept.tolist()]
    return Offer(wider, f"Allow {column.text(place)}", len(added), _gains(selection, added))
