"""`pw.widget`: the right widget for whatever it is given."""

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, Any

from prefwidgets.core.checks import suggestion
from prefwidgets.core.problem import Problem
from prefwidgets.experiments.users import SimulatedUser
from prefwidgets.study.study import Study
from prefwidgets.widgets.shell import StudyWidget
from prefwidgets.widgets.toolbar import CONTROLS

if TYPE_CHECKING:
    from prefwidgets.tcm.model import TCM


def widget(
    subject: "Study | Problem | TCM | Sequence[Study] | None" = None,
    *,
    user: SimulatedUser | None = None,
    hide: Collection[str] = (),
) -> Any:
    """An ipywidgets widget that shows `subject`.

    Parameters
    ----------
    subject : Study, Problem, TCM or list of Study, optional
        A study to answer or play; a problem, for a study with the default method; a TCM to
        explore; studies to race; or nothing, for the start screen.
    user : SimulatedUser, optional
        Who answers when Simulate is pressed, or in a race. By default, a simulated user with the
        test problem's true preference, or else with a made-up one.
    hide : list of str, optional
        Controls to leave out of a study's widget: any of "undo", "step", "play", "restart",
        "timeline", "simulate", "settings", "save" and "open".

    Returns
    -------
    ipywidgets.Widget

    Examples
    --------
    >>> import prefwidgets as pw
    >>> shown = pw.widget(pw.problems.heart(), hide=["settings"])
    """
    hidden = [hide] if isinstance(hide, str) else list(hide)
    for name in hidden:
        if name not in CONTROLS:
            raise ValueError(f"There is no control {name!r} to hide. {suggestion(name, CONTROLS)}")
    if user is not None and not callable(getattr(user, "answer", None)):
        raise ValueError(f"user must be a pw.SimulatedUser(value), not {user!r}.")
    if isinstance(subject, Study | Problem):
        return StudyWidget(
            Study(subject) if isinstance(subject, Problem) else subject, user, hidden
        )
    if subject is None:
        from prefwidgets.widgets.start_screen import StartScreen

        return StartScreen()
    if isinstance(subject, list | tuple):
        from prefwidgets.widgets.race import race

        return race(subject, user=user)
    from prefwidgets.tcm.model import TCM
    from prefwidgets.widgets.tcm_explorer import explore

    if isinstance(subject, TCM):
        return explore(subject)
    raise ValueError(
        "pw.widget shows a Study, a Problem, a TCM or a list of studies, "
        f"not {type(subject).__name__!r}. "
        "For a table, use pw.Problem.from_table(table, objectives=...)."
    )
