"""Draws the table that `compare` returns."""

from itertools import cycle
from typing import Literal

import numpy as np
import pandas as pd

from prefwidgets.core.checks import suggestion
from prefwidgets.drawing.plot import SERIES, Axis, Line, Mark, Points
from prefwidgets.drawing.svg import SvgPlot


def plot_comparison(
    table: pd.DataFrame,
    *,
    problem: str | None = None,
    against: Literal["questions", "evaluations"] | None = None,
    error: str = "error",
) -> SvgPlot:
    """Each method's median error as a run goes on, in a band from the lower to the upper quartile.

    Parameters
    ----------
    table : DataFrame
        From `compare`.
    problem : str, optional
        Which to show, if the table holds several.
    against : {"questions", "evaluations"}, optional
        By default questions, or evaluations if some method asked none.
    error : str, default "error"
        The column to plot. A run that has ended keeps its last value.

    Returns
    -------
    plot
        It shows when it is the last line of a cell.

    Examples
    --------
    >>> import prefwidgets as pw
    >>> table = pw.experiments.compare(pw.RandomSearch(rounds=3), pw.problems.branin(), seeds=3)
    >>> pw.experiments.plot_comparison(table).caption
    'Medians of 3 seeds. Bands hold half of the runs.'
    """
    table = _rows_of(table, problem, error)
    if against is None:
        against = "questions" if table.groupby("method").questions.max().all() else "evaluations"
    if against not in ("questions", "evaluations"):
        raise ValueError(f"against must be 'questions' or 'evaluations', not {against!r}.")
    errors = table[error]
    log = bool((errors > 0).any() and not (errors < 0).any())
    floor = errors[errors > 0].min() if log else -np.inf  # A log axis has no place for zero.
    bands: list[Mark] = []
    lines: list[Mark] = []
    by_method = table.groupby("method", sort=False)
    for (name, rows), (colour, shape, dash) in zip(by_method, cycle(SERIES), strict=False):
        runs = rows.groupby([against, "seed"])[error].last().unstack().ffill().dropna()
        x = runs.index.to_numpy(dtype=float)
        low, middle, high = runs.quantile([0.25, 0.5, 0.75], axis=1).clip(lower=floor).to_numpy()
        outline = np.concatenate([x, x[::-1]]), np.concatenate([low, high[::-1]])
        bands.append(Line(*outline, colour=colour, width=0, fill=0.12))
        lines.append(Line(x, middle, label=str(name), colour=colour, dash=dash))
        lines.append(Points(x[-1:], middle[-1:], colour=colour, shape=shape))
    return SvgPlot(
        title=str(table["problem"].iloc[0]),
        x=Axis(against),
        y=Axis(error, log=log),
        marks=bands + lines,
        caption=f"Medians of {table['seed'].nunique()} seeds. Bands hold half of the runs.",
    )


def _rows_of(table: pd.DataFrame, problem: str | None, error: str) -> pd.DataFrame:
    if not isinstance(table, pd.DataFrame) or not {"problem", "method", "seed"} <= set(table):
        raise ValueError("Expected the table that pw.experiments.compare returns.")
    if error not in table:
        raise ValueError(f"The table has no column {error!r}. {suggestion(error, table.columns)}")
    names = list(table["problem"].unique())
    if problem is None and len(names) == 1:
        return table
    if problem not in names:
        raise ValueError(f"Say which problem to plot, as problem= one of {names}.")
    return table[table["problem"] == problem]
