"""The page of `prefwidgets app`: the start screen, and a demonstration of each widget."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import prefwidgets as pw
from prefwidgets.widgets.assets import script, static
from prefwidgets.widgets.part import Header, Panel, Part


@dataclass(frozen=True)
class Demo:
    """`subject` makes what `pw.widget` is to show, when the visitor first asks for it."""

    title: str
    method: str
    invitation: str
    subject: Callable[[], Any]


def _technologies() -> Any:
    cars = pw.problems.cars()
    table = cars.table(cars.catalogue)
    objectives = {"mpg": "max", "horsepower": "parameter"}
    four, six, eight = (
        pw.TCM.fit(table[table["cylinders"] == n], objectives=objectives, name=f"{n} cylinders")
        for n in (4, 6, 8)
    )
    return four | six | eight


def _race() -> Any:
    methods = (pw.ZoomSearch(), pw.PINSGA2())
    return [pw.Study(pw.problems.zdt1_max(), one, seed=1, max_questions=15) for one in methods]


DEMOS = (
    Demo("Your table", "start screen", "Upload a spreadsheet, or take an example.", lambda: None),
    Demo(
        "Choose a car",
        "ZoomSearch",
        "Rank a few real cars, and the search finds the one for you.",
        lambda: pw.Study(pw.problems.cars()),
    ),
    Demo(
        "Find your heart",
        "SVM search",
        "Click the hearts that you like, and watch the boundary close in.",
        lambda: pw.Study(pw.problems.heart(), pw.SVMSearch(), max_questions=8),
    ),
    Demo(
        "Learn a value",
        "BC-EMO",
        "A population spreads along the front. Then your rankings gather it.",
        lambda: pw.Study(pw.problems.truss(), pw.BCEMO()),
    ),
    Demo(
        "Steer a search",
        "PI-NSGA-II",
        "Rank trusses every few generations, until the search can do no better.",
        lambda: pw.Study(pw.problems.truss(), pw.PINSGA2()),
    ),
    Demo("Race", "two methods", "Press Play. Both face the same simulated user.", _race),
    Demo(
        "Sample wisely",
        "EGO",
        "Press Play, and see where each costly evaluation is spent.",
        lambda: pw.Study(pw.problems.forrester(), pw.EGO()),
    ),
    Demo(
        "Drag a wish",
        "SAMO",
        "Drag the wish, and the predicted compromise follows at no cost.",
        lambda: pw.Study(pw.problems.samo_example2(), pw.SAMO()),
    ),
    Demo(
        "Map a frontier",
        "P3GA",
        "Press Play, and the outline of what can be built takes shape.",
        lambda: pw.Study(pw.problems.p3ga_example("1a"), pw.P3GA()),
    ),
    Demo(
        "Pick an engine",
        "TCM",
        "Drag the target to see which kind of engine can reach it.",
        _technologies,
    ),
)


class _Menu(Part):
    _esm = script("gallery.js")
    _css = static("teaching.css")


class Gallery(Panel):
    """Shows one demonstration at a time. Each keeps its place while the visitor tries another."""

    def __init__(self) -> None:
        self._header = Header()
        self._menu = _Menu(self._header.show_error, choose=self._choose)
        self._top = Panel("pw-shell pw-menu", self._header, self._menu)
        self._made: dict[int, Any] = {}
        super().__init__("pw-gallery", self._top)
        self._choose(0)

    def close(self) -> None:
        for widget in getattr(self, "_made", {}).values():
            widget.close()
        super().close()

    def _choose(self, place: int) -> None:
        demos = [{"title": demo.title, "method": demo.method} for demo in DEMOS]
        self._menu.data = {"demos": demos, "chosen": place}
        self._header.show(title="prefwidgets", status="Loading…", error="")
        if place not in self._made:
            self._made[place] = pw.widget(DEMOS[place].subject())
        self.children = [self._top, self._made[place]]
        self._header.show(status=DEMOS[place].invitation)
