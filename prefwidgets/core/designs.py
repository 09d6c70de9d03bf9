"""A batch of evaluated designs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from prefwidgets.core.arrays import Bools, Floats, Ints
from prefwidgets.core.evaluator import stack
from prefwidgets.core.records import Record


@dataclass(frozen=True, eq=False)
class Designs(Record, tag="designs"):
    """Designs and their outputs, a row each. Index with a mask or positions, and join with `+`.

    Made by `run.evaluate` or `problem.designs`. Methods read the first four arrays:

    X: the variables in the unit cube. In a catalogue: the scaled objective columns.
    F: the objectives, in the problem's order, with maximised ones negated so that lower is
        better. Parameter attributes keep their sign. NaN where the evaluation failed.
    G: a column for each bound of a constraint, relative to that bound; at most 0 where it holds.
    violation: the sum of the positive G; 0 if feasible, infinite if the evaluation failed.
    values, outputs, names: the variables, the outputs and the outputs' names, as the user sees
        them. Only these are saved.
    """

    X: Floats
    F: Floats
    G: Floats
    violation: Floats
    values: Floats
    outputs: Floats
    names: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.X)

    def __getitem__(self, which: Any) -> Self:
        if isinstance(which, list | tuple | range):
            which = np.array(which) if len(which) else slice(0)
        elif isinstance(which, int | np.integer):
            which = [which]
        arrays = self.X, self.F, self.G, self.violation, self.values, self.outputs
        X, F, G, violation, values, outputs = (array[which] for array in arrays)
        return type(self)(X, F, G, violation, values, outputs, self.names)

    def __add__(self, other: "Designs") -> "Designs":
        return Designs.join([self, other])

    @staticmethod
    def join(batches: Sequence["Designs"]) -> "Designs":
        """All the rows of one or more batches."""
        parts = [(one.X, one.F, one.G, one.violation, one.values) for one in batches]
        X, F, G, violation, values = map(np.concatenate, zip(*parts, strict=True))
        names, outputs = stack([(batch.names, batch.outputs) for batch in batches], ())
        return Designs(X, F, G, violation, values, outputs, names)

    @property
    def feasible(self) -> Bools:
        """Which designs were evaluated successfully and meet every constraint."""
        return self.violation <= 0

    @property
    def failed(self) -> Bools:
        """Which designs have an objective or constraint that is not a finite number."""
        return np.isinf(self.violation)

    @property
    def rows(self) -> Ints:
        """In a catalogue, each design's position in `problem.catalogue`."""
        return self.values[:, 0].astype(np.int64)

    def keys(self) -> list[bytes]:
        """A hashable identity for each design."""
        return design_keys(self.values)

    def distinct(self) -> Self:
        """The first of each set of identical designs, in order."""
        return self[np.sort(np.unique(self.values, axis=0, return_index=True)[1])]

    def by_violation(self) -> Self:
        """Those that did not fail: the feasible ones in their order, then the nearest misses."""
        working = self[~self.failed]
        return working[np.argsort(working.violation, kind="stable")]


def design_keys(values: Floats) -> list[bytes]:
    """A hashable identity for each row of variable values."""
    return [row.tobytes() for row in values + 0.0]  # Adding 0 turns -0.0 into 0.0.


def among(designs: Designs, others: Designs) -> Bools:
    """Which of `designs` are also in `others`."""
    known = set(others.keys())
    return np.array(list(map(known.__contains__, designs.keys())), dtype=bool)
