"""NSGA-II: the population spreading along the front."""

from prefwidgets.widgets.views.population import PopulationView


class View(PopulationView):
    """There is no value function and no favourite: only who dominates whom."""

    def caption(self) -> str:
        if len(self.problem.objectives) < 3:
            return ""
        return "A design that looks dominated in this pair may be ahead in another objective."
