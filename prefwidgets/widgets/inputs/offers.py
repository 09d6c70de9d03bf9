"""Cards for a pick that says more: why each design is offered, or where each step would lead."""

from html import escape
from typing import Any

import numpy as np

from prefwidgets.core.answers import Answer, Liked
from prefwidgets.core.arrays import Floats
from prefwidgets.core.problem import Problem
from prefwidgets.core.questions import Ask
from prefwidgets.core.text import number
from prefwidgets.study.handle import History
from prefwidgets.widgets.bars import BarScale
from prefwidgets.widgets.inputs.cards import Cards


class Offers(Cards):
    """With `Ask.between`, the script may send two rows."""

    needs_plots = True

    def content(self, ask: Ask, history: History) -> dict[str, Any]:
        content = super().content(ask, history)
        content |= {"between": ask.between, "note": history.frames[-1].text}
        if ask.reach is None or (ask.reach[:, 1] <= ask.designs.F).all():
            return content
        return content | _steps(self.context.study.problem, ask.reach, history, content["cards"])

    def answer(self, ask: Ask, **details: Any) -> Answer:
        rows = [row for tier in details["tiers"] for row in tier]
        return Liked(rows) if len(rows) == 2 else super().answer(ask, **details)


def _steps(
    problem: Problem, reach: Floats, history: History, cards: list[dict[str, str]]
) -> dict[str, Any]:
    """Cards that show what each step leaves within reach, in place of the design beyond it."""
    reaches = [one.ask.reach for one in history.answers if one.ask.reach is not None]
    every = np.vstack([*reaches, reach]) * problem.signs
    lows, highs = every.min(axis=(0, 1)).tolist(), every.max(axis=(0, 1)).tolist()
    for card, ends in zip(cards, reach, strict=True):
        cells, words = [], []
        for column, name in enumerate(problem.objectives):
            if problem.criteria[name].kind == "order":  # There is nothing between two words.
                ends = np.where(np.arange(ends.shape[1]) == column, np.floor(ends + 1e-9), ends)
            low, high = sorted((ends[:, column] * problem.signs[column]).tolist())
            text = _range_text(problem, name, low, high)
            varies = highs[column] > lows[column]
            bar = BarScale(lows[column], highs[column], low).html(high) if varies else ""
            cells.append(
                f'<span class="pw-row pw-barred pw-reach"><span>{escape(name)}</span>'
                f"<b>{escape(text)}</b>{bar}</span>"
            )
            words.append(f"{name} {text}")
        card["face"], card["words"] = "".join(cells), ", ".join(words)
    return {
        "prompt": [
            "Which step do you take?",
            "Click one. Each shows what it leaves within reach.",
            "",
        ],
        "columns": [
            {"name": name, "hint": criterion.hint, "is_extra": False}
            for name, criterion in problem.criteria.items()
        ],
        "bars": "You are sure of the worse end of every range. The better ends cannot all be had.",
    }


def _range_text(problem: Problem, name: str, low: float, high: float) -> str:
    criterion = problem.criteria[name]
    if criterion.kind != "number" or criterion.stand_in in (low, high):
        return " to ".join(dict.fromkeys([criterion.text(low), criterion.text(high)]))
    size = max(abs(low), abs(high))
    # Enough digits to show the width of the range, even where it is narrow.
    digits = int(np.clip(np.log10(size / (high - low)) + 2, 3, 7)) if high > low else 4
    ends = (number(end if abs(end) > 1e-9 * size else 0.0, digits) for end in (low, high))
    text = " to ".join(dict.fromkeys(ends))
    if criterion.target is None:
        return f"{text} {criterion.encoding.unit}".strip()
    return f"{text} from {criterion.encoding.text(criterion.target)}"
