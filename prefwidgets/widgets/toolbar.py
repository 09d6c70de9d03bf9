"""The row of buttons, the timeline and the settings form."""

from dataclasses import asdict, replace
from typing import Any

from prefwidgets.core.settings import Setting, is_default, settings_of
from prefwidgets.study.handle import Handle, Saved
from prefwidgets.study.study import Study
from prefwidgets.widgets.assets import script
from prefwidgets.widgets.part import Part

#: What `pw.widget(study, hide=...)` can take away.
CONTROLS = ("undo", "step", "play", "restart", "timeline", "simulate", "settings", "save", "open")

_STUDY_SETTINGS = (
    Setting("seed", "int", None, True, (), "Repeats a run; empty draws a new one"),
    Setting("max_questions", "int", None, True, (), "The most questions to ask"),
    Setting("max_evaluations", "int", None, True, (), "The most designs to evaluate"),
)


class Toolbar(Part):
    """Shows the controls named in `data["enabled"]`."""

    _esm = script("settings.js", "toolbar.js")


def settings_form(study: Study) -> list[dict[str, Any]]:
    """The fields of the form: the study's own settings, then those of its method."""
    fields = [(study, setting) for setting in _STUDY_SETTINGS]
    fields += [(study.method, s) for s in settings_of(type(study.method)).values()]  # type: ignore[misc]
    return [
        asdict(setting)
        | {"default": _typed_text(setting.default), "value": _given(getattr(owner, setting.name))}
        for owner, setting in fields
        if setting.kind != "other"
    ]


def restarted(study: Study, typed: dict[str, Any] | None = None) -> Saved:
    """A new study of the same problem, with any settings from the form, which are checked."""
    known = {setting.name: setting for setting in _STUDY_SETTINGS} | {
        **settings_of(type(study.method))
    }
    changes = {name: _parsed(known[name], text) for name, text in (typed or {}).items()}
    own = {s.name: changes.pop(s.name, getattr(study, s.name)) for s in _STUDY_SETTINGS}
    return Handle(study).restarted(replace(study.method, **changes), **own)


def _given(value: Any) -> Any:
    """A default stays out of its box, since a number that is typed holds against a budget."""
    return "" if is_default(value) else _typed_text(value)


def _typed_text(value: Any) -> Any:
    return value if isinstance(value, bool) else "" if value is None else str(value)


def _parsed(setting: Setting, text: Any) -> Any:
    """The typed value or, if it is not of the right kind, the text, for the check to refuse."""
    if isinstance(text, bool):
        return text
    if not text.strip():
        return setting.default if is_default(setting.default) else None
    if setting.kind == "choice":
        return next((choice for choice in setting.choices if str(choice) == text), text)
    try:
        return int(text) if setting.kind == "int" else float(text)
    except ValueError:
        return text
