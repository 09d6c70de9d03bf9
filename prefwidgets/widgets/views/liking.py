"""What the like/dislike methods' views share: the favourite, and the designs just proposed."""

from collections.abc import Sequence

from prefwidgets.core.designs import Designs
from prefwidgets.drawing.plot import Plot, Points
from prefwidgets.methods.shared.liking import Opinions
from prefwidgets.widgets.plots import symbols
from prefwidgets.widgets.plots.windows import Window
from prefwidgets.widgets.views.general import GeneralView

NEW: symbols.Style = symbols.PREDICTED | {"label": "new", "size": 8}


class View(GeneralView):
    """A slice through the design that the method would recommend now."""

    def plots(self) -> Sequence[Plot]:
        marks = self.beliefs()
        if (new := self.moment.data.get("new")) is not None:
            marks.append(Points(*self.slice.xy(new), **NEW))
        favourite, window = self.favourite(), self.window()
        return [self.slice.plot(self.title, self.moment, marks, favourite=favourite, window=window)]

    def favourite(self) -> Designs:
        """The best design known at this moment, or none."""
        return Opinions.of(self.problem, self.moment.answers).favourite

    def window(self) -> Window | None:
        """The part of the space to show, if not all of it."""
        return None
