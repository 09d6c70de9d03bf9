"""The scripts and stylesheets in the static folder."""

from importlib.resources import files


def static(*names: str) -> str:
    """The text of these files, joined."""
    folder = files("prefwidgets.widgets") / "static"
    return "\n".join((folder / name).read_text(encoding="utf-8") for name in names)


def script(*names: str) -> str:
    """A part's module. With no build step, the shared helpers are simply put in front."""
    return static("dom.js", *names)
