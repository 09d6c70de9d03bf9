"""The interactive GA: the generation that the candidates were bred from."""

from prefwidgets.drawing.plot import Mark
from prefwidgets.widgets.plots import symbols
from prefwidgets.widgets.views import liking

PARENT: symbols.Style = symbols.SUPPORT | {"label": "possible parent", "shape": "square"}


class View(liking.View):
    """The last generation is framed. A child of crossover lies level with one of its parents."""

    title = "Parents and children"

    def beliefs(self) -> list[Mark]:
        answers = self.moment.answers
        return [self.slice.points(answers[-1].designs.X, **PARENT)] if answers else []
