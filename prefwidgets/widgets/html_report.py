"""A study as one HTML page that needs no kernel, no script and no network."""

import warnings
from html import escape
from typing import Any, Protocol, runtime_checkable

import pandas as pd

from prefwidgets.core import files
from prefwidgets.core.settings import given_settings
from prefwidgets.core.text import counted
from prefwidgets.drawing.svg import to_svg
from prefwidgets.study.handle import Handle
from prefwidgets.study.study import Study
from prefwidgets.widgets.assets import static
from prefwidgets.widgets.card_faces import cell_text
from prefwidgets.widgets.findings import findings_html
from prefwidgets.widgets.plots.progress import progress_plot
from prefwidgets.widgets.status import title_of
from prefwidgets.widgets.still import last_plots

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_MOST_RANKED_ROWS = 20


@runtime_checkable
class Reportable(Protocol):
    """Something other than a study that has a report and a widget: a group's decision."""

    def _report_html_(self) -> str: ...

    def _new_widget_(self) -> Any: ...


def report(study: Study | Reportable, path: files.FilePath) -> None:
    """Write the chosen design, its plots, the answers and how to repeat the run to one page.

    Parameters
    ----------
    study : Study or Consensus
        A study, finished or not; or a group's decision, from `pw.consensus`.
    path : str or path
        The HTML file. It needs no kernel and no network.

    Examples
    --------
    >>> import prefwidgets as pw
    >>> pw.report(pw.Study(pw.problems.cars(), seed=1), "cars.html")
    """
    if isinstance(study, Reportable):
        files.write_atomically(path, study._report_html_())
        return
    if not isinstance(study, Study):
        raise ValueError(f"Expected a Study, as in pw.report(study, path); got {study!r}.")
    files.write_atomically(path, report_html(study))


def report_html(study: Study) -> str:
    """The text of that page."""
    result = study.result()
    spent = f"{counted(result.questions, 'question')}, {counted(result.evaluations, 'evaluation')}"
    reason = result.reason or "The study has not finished."
    findings = findings_html(study, lambda error: warnings.warn(str(error), stacklevel=2))
    ranking = None if result.ranking is None else result.ranking.head(_MOST_RANKED_ROWS)
    sections = {
        "The chosen design": f'<div class="pw-outcome">{findings}</div>',
        "The last picture": _plots(study),
        "The top of the ranked table": table_html(ranking),
        "The answers": table_html(study.answers()),
        "To repeat this run": _recipe(study),
    }
    return page_html(title_of(study), f"{reason} {spent}; seed {study.seed}.", sections)


def page_html(title: str, summary: str, sections: dict[str, str]) -> str:
    """A whole page. `sections` is {heading: HTML}, and an empty one is left out."""
    title = escape(title)
    body = "".join(f"<h2>{heading}</h2>{html}" for heading, html in sections.items() if html)
    return (
        '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{title}</title><style>{static('theme.css', 'design.css', 'report.css')}</style>"
        f'</head><body><main class="pw-shell"><h1>{title}</h1>'
        f"<p>{escape(summary)}</p>"
        f"{body}</main></body></html>"
    )


def _plots(study: Study) -> str:
    curve = progress_plot(study.method, study.frames, len(study.frames) - 1)
    return "".join(to_svg(plot) for plot in [*last_plots(study), curve] if plot is not None)


def table_html(table: pd.DataFrame | None) -> str:
    """A table without its index; nothing if it is empty."""
    if table is None or table.empty:
        return ""
    head = "".join(f"<th>{escape(str(name))}</th>" for name in table)
    rows = "".join(
        "<tr>" + "".join(f"<td>{escape(cell_text(cell))}</td>" for cell in row) + "</tr>"
        for row in table.itertuples(index=False, name=None)
    )
    return f'<div class="pw-table" tabindex="0"><table><tr>{head}</tr>{rows}</table></div>'


def _recipe(study: Study) -> str:
    lead = "Give the same answers to:" if study.method.asks else "Run this to its end:"
    history, counts_undone = Handle(study).history, study.method.costly or study.max_evaluations
    limits = {
        "A run repeats exactly only on the same computer, with the same versions of the "
        "libraries. Another processor rounds numbers differently, which can change a run.": True,
        "If an answer was undone, the evaluations that it had spent still counted, "
        "and a repeat may then differ.": study.method.asks and counts_undone,
        "This study was extended after it had ended, so a repeat may differ.": history.is_extended,
        "This study was rebuilt from its answers, so a repeat may differ.": history.is_rebuilt,
    }
    notes = " ".join(text for text, applies in limits.items() if applies)
    return f"<p>{lead}</p><pre>{escape(_code(study))}</pre><p>{notes}</p>"


def _code(study: Study) -> str:
    problem = "problem"
    if (recipe := study.problem.recipe) is not None:
        given = [*map(repr, recipe["args"]), *(f"{k}={v!r}" for k, v in recipe["kwargs"].items())]
        problem = f"pw.problems.{recipe['name']}({', '.join(given)})"
    kind = type(study.method)
    method = f"pw.{kind.__name__}" if kind.__module__.startswith("prefwidgets.") else kind.__name__
    settings = ", ".join(f"{k}={v!r}" for k, v in given_settings(study.method).items())
    own = {name: getattr(study, name) for name in ("seed", "max_questions", "max_evaluations")}
    options = "".join(f"\n    {name}={value}," for name, value in own.items() if value is not None)
    if supplied := Handle(study).supplied:
        options += (
            f"\n    evaluated=earlier_runs,  # The {counted(supplied, 'run')} given at first."
        )
    return f"pw.Study(\n    {problem},\n    {method}({settings}),{options}\n)"
