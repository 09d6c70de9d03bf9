"""A table on its way to a study: its file, how to read it, and the role of each column."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import numpy as np

from prefwidgets import methods
from prefwidgets.core.arrays import Bools
from prefwidgets.core.definition import DIRECTIONS
from prefwidgets.core.dominance import non_dominated_at_parameters
from prefwidgets.problems import car_catalogue
from prefwidgets.study.study import Study
from prefwidgets.tables import reader, table_problem, workbook
from prefwidgets.tables.catalogue import Catalogue
from prefwidgets.tables.labels import guess_label
from prefwidgets.tables.options import Options

ROLES = {
    "ignore": "ignore",
    "min": "↓ minimise",
    "max": "↑ maximise",
    "parameter": "↔ parameter",
    "label": "label",
}
FEEDBACK = {"rank": "ranking a few", "label": "liking some", "pick": "picking one"}


@dataclass(frozen=True)
class Example:
    """A file that ships with the package, and a way to choose from it."""

    title: str
    about: str
    file: Path
    objectives: Mapping[str, str]


CARS = Example(
    "Cars",
    "406 real cars of 1970–82, from StatLib and UCI's Auto MPG",
    car_catalogue.FILE,
    car_catalogue.OBJECTIVES,
)
FLATS = Example(
    "Flats",
    "36 made-up flats: cheap, roomy or close to work?",
    car_catalogue.FILE.with_name("flats.csv"),
    {"rent": "min", "area (m²)": "max", "commute (min)": "min"},
)
EXAMPLES = (CARS, FLATS)


@dataclass
class Draft:
    """What the user has said of one file, and what follows from it.

    After any change, `error` holds what stands in the way. Otherwise `found` is the table and,
    once a column is an objective, `problem` is its catalogue and `front` marks the best rows.
    """

    name: str
    content: bytes = field(repr=False)
    example: Example | None = None
    options: dict[str, Any] = field(default_factory=dict)
    roles: dict[str, str] = field(default_factory=dict)
    feedback: Literal["rank", "label", "pick"] = "rank"

    def __post_init__(self) -> None:
        self.sheets = workbook.sheet_names(self.content)
        self.found: reader.Found | None = None
        self.problem: Catalogue | None = None
        self.front: Bools = np.zeros(0, dtype=bool)
        self.remarks: list[str] = []
        self.error: ValueError | None = None
        self.read_with({})

    @classmethod
    def of(cls, example: Example) -> "Draft":
        """An example, ready to start."""
        content = example.file.read_bytes()
        return cls(example.file.name, content, example, roles=dict(example.objectives))

    def read_with(self, options: Mapping[str, Any]) -> None:
        """Change some options of `read_table`; None unsets one. Columns keep their roles."""
        if "sheet" in options:
            self.options, self.roles = {}, {}
        merged = {**self.options, **options}
        self.options = {name: value for name, value in merged.items() if value not in (None, [])}
        self.found, self.problem, self.remarks = None, None, []
        try:
            self.found = reader.read_content(self.content, self.name, Options(**self.options))
        except ValueError as error:
            self.error = error
            return
        table = self.found.table
        if self.label is None and (guess := guess_label(table)) and isinstance(guess, str):
            self.roles.setdefault(guess, "label")
        self._build()

    def mark(self, column: str, role: str) -> None:
        """Give a column a role. Only one column is the label."""
        if role not in ROLES:
            raise ValueError(f"A column's role is one of {list(ROLES)}, not {role!r}.")
        if role == "label":
            self.roles = {name: own for name, own in self.roles.items() if own != "label"}
        self.roles[column] = role
        self._build()

    @property
    def objectives(self) -> dict[str, str]:
        """The directions, in the table's order."""
        return {name: role for name, role in self._roles().items() if role in DIRECTIONS}

    @property
    def label(self) -> str | None:
        """The column that names the rows."""
        return next((name for name, role in self._roles().items() if role == "label"), None)

    @property
    def asks(self) -> bool:
        """With a parameter no row is best, so the study maps a frontier and asks nothing."""
        return "parameter" not in self.objectives.values()

    def study(self) -> Study:
        """The study that `code` makes."""
        if self.problem is None:
            raise ValueError("Mark at least one column to minimise or maximise first.")
        method = methods.ZoomSearch(feedback=self.feedback) if self._names_a_method else None
        return Study(self.problem, method)

    def code(self) -> str:
        """The Python that does the same."""
        arguments = [f"objectives={_literal(self.objectives)},"]
        if self.example is CARS and self.label == "name" and not self.options:
            maker = "pw.problems.cars"
        else:
            maker = "pw.Problem.from_table"
            named = {"label": self.label or False, **self.options}
            arguments.insert(0, f"{_literal(self.name)},  # Put it beside the notebook.")
            arguments += [f"{name}={_literal(value)}," for name, value in named.items()]
        method = f', pw.ZoomSearch(feedback="{self.feedback}")' if self._names_a_method else ""
        return "\n".join(
            [
                "import prefwidgets as pw",
                f"problem = {maker}(",
                *(f"    {argument}" for argument in arguments),
                ")",
                f"study = pw.Study(problem{method})",
                "pw.widget(study)",
            ]
        )

    @property
    def _names_a_method(self) -> bool:
        return self.asks and self.feedback != "rank"

    def _roles(self) -> dict[str, str]:
        columns = [] if self.found is None else self.found.table.columns
        return {name: self.roles[name] for name in columns if name in self.roles}

    def _build(self) -> None:
        found = self.found
        if found is None:
            return
        self.problem, self.error = None, None
        self.remarks = [*found.doubts, *map(found.stray_report, found.strays)]
        if not set(self.objectives.values()) - {"parameter"}:
            return
        try:
            problem, self.remarks = table_problem.build(
                found.table,
                self.objectives,
                label=self.label or False,
                picture_folder=Path.cwd(),  # An upload must not choose a folder of the server's.
                name=Path(self.name).stem,
                options=Options(**self.options),
                found=found,
            )
        except ValueError as error:
            self.error = error
            return
        self.problem = problem
        self.front = non_dominated_at_parameters(problem.catalogue.F, problem.is_parameter)


def _literal(value: Any) -> str:
    """Python source for text, numbers, and lists and dicts of them, with double quotes."""
    return repr(value) if isinstance(value, bool) else json.dumps(value, ensure_ascii=False)
