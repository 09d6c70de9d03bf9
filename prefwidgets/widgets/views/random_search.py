"""Random search: the designs so far, and nothing else."""

from prefwidgets.widgets.views import liking


class View(liking.View):
    """It believes nothing, so there is nothing to draw beneath the designs."""
