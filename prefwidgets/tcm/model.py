"""A technology characterization model: what a technology can do, without how it does it."""

import dataclasses
import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from prefwidgets.core import definition
from prefwidgets.core.arrays import Bools, Floats
from prefwidgets.core.checks import whole_number
from prefwidgets.core.dominance import non_dominated_at_parameters
from prefwidgets.core.files import FilePath, write_atomically
from prefwidgets.core.problem import Problem
from prefwidgets.models.inputs import optional_amount
from prefwidgets.models.scaling import Scale
from prefwidgets.models.spreading import far_apart
from prefwidgets.tcm import saving
from prefwidgets.tcm.inputs import as_table, attribute_values, levels
from prefwidgets.tcm.search import Constraints, Utility, best_targets
from prefwidgets.tcm.technology import Outline, Surface, Technology


class TCM:
    """The attributes that one technology, or any of several, is predicted to reach.

    Get one from `TCM.fit`, `TCM.load`, a P3GA study's `result().tcm`, or `a | b`.

    >>> motors = pd.DataFrame({"mass": [1, 2, 3, 4], "power": [2, 5, 6, 9]})
    >>> tcm = TCM.fit(motors, objectives={"mass": "min", "power": "max"}, q=1)
    >>> tcm.contains(pd.DataFrame({"mass": [2, 1], "power": [5, 9]})).tolist()
    [True, False]
    """

    def __init__(
        self, objectives: Mapping[str, str], parts: Sequence[Technology], units: Mapping[str, str]
    ) -> None:
        if len(objectives) > saving.MAX_ATTRIBUTES or len(parts) > saving.MAX_TECHNOLOGIES:
            raise ValueError(
                f"A TCM holds up to {saving.MAX_ATTRIBUTES} attributes and "
                f"{saving.MAX_TECHNOLOGIES} technologies, not {len(objectives)} and {len(parts)}."
            )
        self.objectives = dict(objectives)
        self.units = {name: unit for name, unit in units.items() if name in objectives and unit}
        self.parts = _named_apart(parts)
        self.signs = definition.signs(objectives)

    @classmethod
    def fit(
        cls,
        table: Any,
        objectives: Mapping[str, str] | None = None,
        *,
        q: float | None = None,
        name: str = "",
        units: Mapping[str, str] | None = None,
        hug: bool = False,
    ) -> "TCM":
        """Describe a table of feasible designs, such as existing products.

        table: a DataFrame, a spreadsheet file, or a table problem, which lends its objectives.
        objectives: {column: "min", "max" or "parameter"}. Rows that lack one are left out.
        q: how tight the outline is. By default 4 divided by the number of attributes.
        name: what a composition calls this technology.
        units: {attribute: unit}, in addition to any that the file gives.
        hug: the rows all lie on the frontier, and the model is to pass through them.
        """
        if isinstance(table, Problem):
            if table.catalogue is None:
                raise ValueError(
                    "This problem has no table of designs. Use pw.Study(problem, pw.GridP3GA()), "
                    "run it with study.ask(), and take study.result().tcm."
                )
            objectives, name = objectives or table.objectives, name or table.name
            table, units = table.table(table.catalogue), table.units | definition.units(units)
        objectives = definition.objectives(objectives, {})
        if not objectives:
            raise ValueError('A TCM needs attributes, such as objectives={"mass": "min"}.')
        q = optional_amount("q", q)
        if isinstance(table, str | os.PathLike):
            from prefwidgets.tables.reader import read_table

            table = read_table(table)
        table = as_table(table)
        units = table.attrs.get("units", {}) | definition.units(units)
        directions = np.array(list(objectives.values()))
        F = attribute_values(table, objectives) * definition.signs(objectives)
        complete = np.isfinite(F).all(axis=1)
        if not complete.any():
            raise ValueError(f"The table has no row with a number for each of {list(objectives)}.")
        part = (Surface if hug else Outline).fit(
            F[complete],
            directions == "parameter",
            None if q is None else float(q),
            name=str(name),
            designs=table[complete],
            designs_F=F[complete],
        )
        return cls(objectives, [part], units)

    @classmethod
    def load(cls, path: FilePath) -> "TCM":
        """Read a file written by `save`. It holds no code, and none is run."""
        return cls(*saving.read(path))

    def save(self, path: FilePath) -> None:
        """Write the model as JSON: attributes only, with no design variable or other column."""
        write_atomically(path, saving.to_text(self))

    @property
    def technologies(self) -> list[str]:
        """The names of the technologies that this model joins."""
        return [part.name for part in self.parts]

    @property
    def bounds(self) -> pd.DataFrame:
        """The lowest and the highest value of each attribute."""
        ends = np.array([end for part in self.parts for end in (part.low, part.high)]) * self.signs
        return pd.DataFrame([ends.min(0), ends.max(0)], ["low", "high"], list(self.objectives))

    def contains(self, table: Any) -> Bools:
        """For each row, whether these very attributes are in the predicted region."""
        F = self._points(table)
        return np.asarray(np.any([part.contains(F) for part in self.parts], axis=0))

    def meets(self, table: Any) -> pd.DataFrame:
        """For each row and technology, whether it can do as well or better at those parameters."""
        F = self._points(table)
        verdicts = {part.name: part.contains(F) | part.dominates(F) for part in self.parts}
        return pd.DataFrame(verdicts, index=as_table(table).index)

    def frontier(self, *, size: int = 500) -> pd.DataFrame:
        """Points spread over the predicted frontier, up to `size` for each technology.

        In a composition, the column "technology" says which one gives each point.
        """
        size = whole_number("size", size, at_least=1)
        found = [_frontier(part, size) for part in self.parts]
        for position, F in enumerate(found):
            for rival_position, rival in enumerate(self.parts):
                if rival_position != position:
                    F = F[~rival.dominates(F)]
            found[position] = F
        owners = np.repeat(self.technologies, [len(F) for F in found])
        F = np.concatenate(found)
        kept = np.flatnonzero(non_dominated_at_parameters(F, self.parts[0].is_parameter))
        kept = kept[np.lexsort((F[kept] * self.signs).T[::-1])]
        return self._table(F[kept] * self.signs, owners[kept].tolist())

    def search(
        self,
        utility: Utility,
        *,
        constraints: Constraints = None,
        components: "Sequence[str] | Mapping[str, TCM] | None" = None,
        seed: int = 0,
    ) -> Any:
        """The attributes with the highest utility, as a Series.

        utility: a DataFrame of attributes -> a number for each row, higher is better.
        constraints: {attribute: (low, high)}, a function like `utility` that is at most 0 (or
            True) where it holds, or a list of both.
        components: names, such as ["front", "rear"], to choose several targets at once; or
            {name: TCM} if they come from different models. The functions then read
            `table["front"]["cost"]`, and the result is a DataFrame with a row a component.
        """
        if components is None:
            return self._row(best_targets([self], None, utility, constraints, seed)[0])
        tcms = dict(components) if isinstance(components, Mapping) else None
        if isinstance(components, list | tuple) and len(set(components)) == len(components):
            tcms = dict.fromkeys(components, self)
        if not tcms or not all(isinstance(tcm, TCM) for tcm in tcms.values()):
            raise ValueError(
                "components must be different names, such as ['front', 'rear'], or a dict of "
                f"names and TCMs; got {components!r}."
            )
        found = best_targets(list(tcms.values()), list(tcms), utility, constraints, seed)
        rows = list(map(TCM._row, tcms.values(), found))
        return pd.DataFrame(rows, index=list(tcms))

    def nearest(self, target: Mapping[str, float] | pd.Series) -> pd.Series:
        """The known design nearest to `target`. After loading, only its attributes are known."""
        wanted = levels(target, self.objectives)
        columns = [list(self.objectives).index(name) for name in wanted]
        goal = np.array(list(wanted.values())) * self.signs[columns]
        half = Scale.of(self.bounds.to_numpy()).half[columns]
        known = [part.known for part in self.parts]
        gaps = [(((F[:, columns] - goal) / half) ** 2).sum(axis=1) for F in known]
        owner = int(np.argmin([gap.min() for gap in gaps]))
        part, row = self.parts[owner], int(gaps[owner].argmin())
        design = self._table(known[owner][[row]] * self.signs, [part.name]).iloc[0]
        return design if part.designs is None else _joined(part.designs.iloc[row], design)

    def __or__(self, other: "TCM") -> "TCM":
        """What either technology can do."""
        if not isinstance(other, TCM):
            return NotImplemented
        if self.objectives != other.objectives:
            raise ValueError(
                "TCMs compose only with the same attributes and directions; these have "
                f"{self.objectives} and {other.objectives}."
            )
        for name, unit in other.units.items():
            if self.units.get(name, unit) != unit:
                raise ValueError(
                    f"One TCM gives {name!r} in {self.units[name]} and the other in {unit}. "
                    "Convert one table, and fit it again."
                )
        order = [list(other.objectives).index(name) for name in self.objectives]
        theirs = [_reordered(part, order) for part in other.parts]
        return TCM(self.objectives, [*self.parts, *theirs], other.units | self.units)

    def __repr__(self) -> str:
        return f"<TCM of {', '.join(self.technologies)}: {self.objectives}>"

    def _points(self, table: Any) -> Floats:
        values = attribute_values(as_table(table), self.objectives)
        return np.asarray(np.where(np.isfinite(values), values, np.nan) * self.signs)

    def _table(self, values: Floats, owners: list[str]) -> pd.DataFrame:
        table = pd.DataFrame(values, columns=list(self.objectives))
        if len(self.parts) > 1:
            table["technology_" if "technology" in table else "technology"] = owners
        return table

    def _row(self, values: Floats) -> pd.Series:
        depths = [part.margins(values[None] * self.signs).min() for part in self.parts]
        owner = self.technologies[int(np.argmax(depths))]
        return self._table(values[None], [owner]).iloc[0].rename(None)


def _frontier(part: Technology, size: int) -> Floats:
    F = part.improved(part.sample(2 * size, np.random.default_rng(0)))
    F = F[part.contains(F)]
    F = F[far_apart(part.scale.to_unit(F), size)]
    dominated = part.dominates(F)
    return F if dominated.all() else F[~dominated]


def _joined(design: pd.Series, ours: pd.Series) -> pd.Series:
    extra = {name: value for name, value in ours.items() if name not in design}
    return pd.Series(design.to_dict() | extra, name=design.name)


def _named_apart(parts: Sequence[Technology]) -> tuple[Technology, ...]:
    named: dict[str, Technology] = {}
    for part in parts:
        name = stem = part.name or "technology"
        number = 1
        while name in named:
            number += 1
            name = f"{stem} {number}"
        named[name] = part if name == part.name else dataclasses.replace(part, name=name)
    return tuple(named.values())


def _reordered(part: Technology, order: list[int]) -> Technology:
    arrays = ("is_parameter", "points", "low", "high", "designs_F")
    held = {name: getattr(part, name) for name in arrays if getattr(part, name) is not None}
    return dataclasses.replace(part, **{name: array[..., order] for name, array in held.items()})
