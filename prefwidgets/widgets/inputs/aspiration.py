"""A field for each objective, in which to type a wish. Dragging in the plot changes them too."""

from collections.abc import Mapping

from prefwidgets.core.problem import Problem
from prefwidgets.widgets.assets import script
from prefwidgets.widgets.part import Part

_HINTS = {"min": "at most", "max": "at least", "parameter": "about"}


class AspirationFields(Part):
    """Sends `wish` as the user types, and `answer` with the token of its question."""

    _esm = script("answering.js", "aspiration.js")

    def show(self, problem: Problem, wish: Mapping[str, float], face: str, token: int) -> None:
        """Show the wish as it stands, above the card of the best design so far."""
        fields = [
            {
                "name": name,
                "label": problem.axis_label(name),
                "hint": _HINTS[way],
                "value": wish[name],
            }
            for name, way in problem.objectives.items()
        ]
        self.data = {"fields": fields, "face": face, "token": token, "open": True}
