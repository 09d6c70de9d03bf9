"""The distinct cells of a column, and their spellings."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from prefwidgets.core.checks import is_number
from prefwidgets.core.criteria import plain_text
from prefwidgets.tables.meanings import scales
from prefwidgets.tables.meanings.scales import folded


@dataclass(frozen=True)
class Words:
    """A column's distinct cells, without those that mark a missing value."""

    name: str
    keys: list[str]
    cells: list[Any]
    counts: list[int]
    absent: list[str]
    drops_remarks: bool = False

    @cached_property
    def texts(self) -> list[str]:
        return [key.strip() for key in self.keys]

    @cached_property
    def folded(self) -> list[str]:
        words = list(map(folded, self.keys))
        return list(map(scales.without_remark, words)) if self.drops_remarks else words

    def on_scales(self) -> "Words":
        """As a scale sees them: "unknown" is no word, and "yes (optional)" is "yes"."""
        kept = [place for place, word in enumerate(self.folded) if word not in scales.NOT_KNOWN]
        return self.only(kept, self.absent, drops_remarks=True)

    def only(self, kept: list[int], absent: list[str], *, drops_remarks: bool = False) -> "Words":
        keys, cells = [self.keys[place] for place in kept], [self.cells[place] for place in kept]
        counts = [self.counts[place] for place in kept]
        return Words(self.name, keys, cells, counts, absent, drops_remarks)

    def spelling(self, groups: Sequence[Any]) -> dict[Any, Any]:
        """The commonest cell of each group."""
        order = np.argsort(-np.array(self.counts), kind="stable")[::-1]
        return {groups[place]: plain_cell(self.cells[place]) for place in order}


def plain_cell(cell: Any) -> Any:
    """A cell as JSON can hold it."""
    cell = cell.item() if isinstance(cell, np.generic) else cell
    if isinstance(cell, str):
        return cell.strip()
    return cell if isinstance(cell, bool) or is_number(cell) else plain_text(cell)


def natural_key(word: str) -> list[Any]:
    """A key that sorts "zone 2" before "zone 10"."""
    return [int(part) if n % 2 else part for n, part in enumerate(re.split(r"(\d{1,18})", word))]
