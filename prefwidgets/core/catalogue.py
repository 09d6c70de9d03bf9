"""A problem whose only designs are the rows of a table."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from prefwidgets.core.arrays import Floats
from prefwidgets.core.designs import Designs
from prefwidgets.core.evaluator import Outputs
from prefwidgets.core.problem import Problem


class Catalogue(Problem):
    """Designs are chosen from `catalogue`, never made. Each one's `values` is its position."""

    catalogue: Designs

    def __init__(
        self,
        table: pd.DataFrame,
        objectives: Mapping[str, str] | None,
        *,
        label: str | None = None,
        name: str = "",
        units: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(
            dict.fromkeys(objectives or {}, (0.0, 1.0)),
            objectives=objectives,
            name=name,
            units=units,
        )
        self.label = label
        self.data = table.dropna(subset=list(self.objectives))
        outputs = self.data[list(self.objectives)].to_numpy(dtype=float)
        low, span = outputs.min(axis=0), np.ptp(outputs, axis=0)
        count = len(outputs)
        self.catalogue = Designs(
            X=(outputs - low) / np.where(span > 0, span, 1.0),
            F=outputs * self.signs,
            G=np.empty((count, 0)),
            violation=np.zeros(count),
            values=np.arange(count, dtype=float)[:, None],
            outputs=outputs,
            names=self.outputs,
        )

    def designs(self, values: Floats, outputs: Outputs) -> Designs:
        return self.catalogue[values[:, 0].astype(np.int64)]

    def table(self, designs: Designs) -> pd.DataFrame:
        """The rows, with all their columns and the user's own index."""
        return self.data.iloc[designs.rows]

    def captions(self, designs: Designs) -> list[str]:
        rows = self.table(designs)
        return [str(name) for name in (rows.index if self.label is None else rows[self.label])]

    def describe(self) -> dict[str, Any]:
        return {
            "kind": "table",
            "name": self.name,
            "objectives": self.objectives,
            "units": self.units,
            "label": self.label,
            "table": json.loads(self.data.to_json(orient="split", double_precision=15)),
        }

    @staticmethod
    def from_description(saved: Mapping[str, Any]) -> "Catalogue":
        return Catalogue(
            pd.DataFrame(**saved["table"]),
            saved["objectives"],
            label=saved["label"],
            name=saved["name"],
            units=saved["units"],
        )


def from_table(table_or_path: Any, objectives: Mapping[str, str] | None, **options: Any) -> Problem:
    """See `Problem.from_table`."""
    return Catalogue(table_or_path, objectives, **options)
