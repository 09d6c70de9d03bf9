"""What a card says of a design: its name, its drawing, and its numbers as bars.

The same HTML serves the question's cards, the end screen and the report. All text is escaped here.
"""

from collections.abc import Callable
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from prefwidgets.core.arrays import Floats
from prefwidgets.core.checks import is_number
from prefwidgets.core.designs import Designs
from prefwidgets.core.problem import Problem
from prefwidgets.core.text import number
from prefwidgets.core.variables import Choices
from prefwidgets.drawing.pictures import image_uri
from prefwidgets.tables.catalogue import Catalogue

_ARROWS = {"min": "↓&nbsp;", "max": "↑&nbsp;"}
_MOST_DETAILS = 12
_LONGEST_NAME = 20
#: A table's numbers are the user's own, so they keep this many digits.
_AS_TYPED = 6


def card_faces(
    problem: Problem,
    designs: Designs,
    on_error: Callable[[BaseException], None],
    *,
    in_full: bool = False,
) -> list[str]:
    """The inside of a card for each design. If drawing fails, the cards come without drawings.

    A bar is longer where a design is better: than the others here, or than a table's other rows.
    `in_full` adds every variable.
    """
    table = problem.table(designs)
    if problem.catalogue is None:  # A solver's 7e-17 is a 0 to the reader.
        for (name, variable), width in zip(
            problem.variables.items(), problem.space.width, strict=True
        ):
            if isinstance(variable, Choices):
                table[name] = [str(choice) for choice in table[name]]
            elif table[name].dtype == float and not variable.log:
                table.loc[table[name].abs() < 1e-10 * width, name] = 0.0
    pictures = _pictures(problem, designs, on_error)
    barred = list(problem.objectives)
    others = [name for name in table if name not in barred]
    if isinstance(problem, Catalogue):
        others = problem.other_columns
    elif not in_full:
        others = [] if any(pictures) or barred else others
    bars = [_bars(problem, name, designs) for name in barred]
    return [
        "".join(
            [
                f'<span class="pw-name">{escape(caption)}</span>' if caption else "",
                f'<img src="{picture}" alt="">' if picture else "",
                _warning(designs, row),
                *(column[row] for column in bars),
                _details(problem, table, row, others if in_full else others[:_MOST_DETAILS]),
            ]
        )
        for row, (caption, picture) in enumerate(
            zip(problem.captions(designs), pictures, strict=True)
        )
    ]


def cell_text(value: Any, digits: int = 4) -> str:
    """A table's cell as it is shown."""
    if isinstance(value, float | np.floating):
        value = float(value)
        is_small_whole = value.is_integer() and abs(value) < 1e4  # A year has no separator.
        return str(int(value)) if is_small_whole else number(value, digits)
    return "–" if value is None or value is pd.NA or value is pd.NaT else str(value)


def _pictures(
    problem: Problem, designs: Designs, on_error: Callable[[BaseException], None]
) -> list[str]:
    try:
        return ["" if one is None else image_uri(one) for one in problem.drawings(designs)]
    except Exception as error:
        error.add_note("Raised by draw, so the cards show numbers only. The study can go on.")
        on_error(error)
        return [""] * len(designs)


def _warning(designs: Designs, row: int) -> str:
    words = "evaluation failed" if designs.failed[row] else "breaks a constraint"
    return "" if designs.feasible[row] else f'<span class="pw-warning">⚠ {words}</span>'


def _bars(problem: Problem, name: str, designs: Designs) -> list[str]:
    criterion, column = problem.criteria[name], list(problem.objectives).index(name)
    values, hint = designs.outputs[:, column], escape(criterion.hint)
    arrow = _ARROWS.get(criterion.direction, "") if criterion.target is None else "◎&nbsp;"
    merit = designs.F[:, column] * (1 if problem.is_parameter[column] else -1)
    known = merit[np.isfinite(merit)]
    if problem.catalogue is not None:
        known = problem.catalogue.F[:, column]
        known = known if problem.is_parameter[column] else -known
    spread = float(np.ptp(known)) if len(known) else 0.0
    shares = 0.12 + 0.88 * (merit - known.min()) / spread if spread else np.zeros(len(values))
    shares[problem.unknown(designs)[:, column] | (criterion.kind == "category")] = 0
    if problem.catalogue is None:
        digits, unit = _digits(values), problem.units.get(name, "")
        amounts = [f"{number(value, digits)} {unit}" for value in values]
    else:
        amounts = problem.cell_texts(designs, name)
    # The same on every card, so that bars which lie side by side still line up.
    letters = max([min(len(name) + 4, _LONGEST_NAME), *(len(amount) + 2 for amount in amounts)])
    return [
        f'<span class="pw-row" title="{escape(name)}: {hint}" style="--pw-letters:{letters}">'
        f"<span>{arrow}{escape(name)}</span><b>{escape(amount)}</b>"
        + (f'<i style="width:{share:.0%}"></i>' if share > 0 else "")
        + "</span>"
        for amount, share in zip(amounts, shares, strict=True)
    ]


def _details(problem: Problem, table: pd.DataFrame, row: int, names: list[Any]) -> str:
    def item(name: Any) -> str:
        column, unit = table[name], problem.units.get(name, "")
        digits = _digits(np.array([cell for cell in column if is_number(cell)], dtype=float))
        digits = digits if problem.catalogue is None else _AS_TYPED
        value = f"{cell_text(column.iloc[row], digits)} {unit}".strip()
        return f'<span class="pw-row"><span>{escape(str(name))}</span><b>{escape(value)}</b></span>'

    return f'<span class="pw-details">{"".join(map(item, names))}</span>' if names else ""


def _digits(values: Floats) -> int:
    """Enough digits to tell these values apart, within reason. One on its own gets four."""
    distinct = np.unique(values[np.isfinite(values)])
    tried = range(3 if len(values) > 1 else 4, 8)
    enough = (d for d in tried if len({number(v, d) for v in distinct}) == len(distinct))
    return next(enough, 7)
