"""A TCM's file: attribute names, and numbers in attribute space. docs/tcm.md gives the format."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from prefwidgets.core import definition, files
from prefwidgets.core.arrays import Floats
from prefwidgets.core.checks import is_number
from prefwidgets.tcm.technology import MAX_POINTS, Outline, Surface, Technologies, Technology

VERSION = 1
MAX_ATTRIBUTES = 100
MAX_TECHNOLOGIES = 100
_KINDS = {kind.kind: kind for kind in (Outline, Surface)}


def to_text(tcm: Technologies) -> str:
    """The content of a TCM's file."""
    content = {
        "attributes": [
            {"name": name, "direction": direction, "unit": tcm.units.get(name, "")}
            for name, direction in tcm.objectives.items()
        ],
        "technologies": [_described(part, tcm.signs) for part in tcm.parts],
    }
    return files.document_text("TCM", VERSION, content)


def read(path: files.FilePath) -> tuple[dict[str, str], list[Technology], dict[str, str]]:
    """The attributes' directions, the technologies, and the units."""
    name = Path(path).name
    document = files.parse_document(files.read_bytes(path), name, "TCM", VERSION)
    try:
        attributes = _records(document, "attributes", MAX_ATTRIBUTES)
        directions = {_text(one, "name"): _text(one, "direction") for one in attributes}
        if len(directions) < len(attributes):
            raise ValueError("two attributes have the same name.")
        objectives = definition.objectives(directions, {})
        units = {one["name"]: one["unit"] for one in attributes if _text(one, "unit")}
        listed = _records(document, "technologies", MAX_TECHNOLOGIES)
        return objectives, [_technology(one, objectives) for one in listed], units
    except ValueError as error:
        raise ValueError(f"{name} is damaged: {error}") from None


def _described(part: Technology, signs: Floats) -> dict[str, Any]:
    low, high = np.sort(np.array([part.low, part.high]) * signs, axis=0)
    return {
        "name": part.name,
        "kind": part.kind,
        "low": low.tolist(),
        "high": high.tolist(),
        "q": part.q,
        "level": part.level,
        "points": (part.points * signs).tolist(),
        "weights": part.weights.tolist(),
    }


def _technology(saved: dict[str, Any], objectives: dict[str, str]) -> Technology:
    directions = np.array(list(objectives.values()))
    signs = definition.signs(objectives)
    if (kind := _text(saved, "kind")) not in _KINDS:
        raise ValueError(f"'kind' is {kind[:40]!r}, not one of {list(_KINDS)}.")
    count = len(_list(saved, "points", MAX_POINTS))
    points = _numbers(saved, "points", (count, len(signs)))
    weights = _numbers(saved, "weights", (count,))
    low, high = (_numbers(saved, key, signs.shape) for key in ("low", "high"))
    q, level = (float(_numbers(saved, key, ())) for key in ("q", "level"))
    if (weights < 0).any() or abs(weights.sum() - 1) > 1e-6:
        raise ValueError("'weights' must be at least 0, and sum to 1.")
    if (points < low).any() or (points > high).any():
        raise ValueError("'points' must lie from 'low' to 'high'.")
    if q <= 0 or not 0 < level <= 1 + 1e-6:
        raise ValueError("'q' must be above 0, and 'level' above 0 and at most 1.")
    low, high = np.sort(np.array([low, high]) * signs, axis=0)
    return _KINDS[kind](
        name=_text(saved, "name"),
        is_parameter=directions == "parameter",
        points=points * signs,
        weights=weights,
        level=level,
        q=q,
        low=low,
        high=high,
    )


def _list(saved: dict[str, Any], key: str, most: int) -> list[Any]:
    found = saved.get(key)
    if not isinstance(found, list) or not 1 <= len(found) <= most:
        raise ValueError(f"{key!r} must be a list with from 1 entry to the limit of {most:,}.")
    return found


def _records(saved: dict[str, Any], key: str, most: int) -> list[dict[str, Any]]:
    found = _list(saved, key, most)
    if not all(isinstance(one, dict) for one in found):
        raise ValueError(f"each of {key!r} must be a JSON object.")
    return found


def _text(saved: dict[str, Any], key: str) -> str:
    if key not in saved:
        raise ValueError(f"{key!r} is missing.")
    if not isinstance(found := saved[key], str):
        raise ValueError(f"{key!r} must be text, not {json.dumps(found)[:40]}.")
    return found


def _numbers(saved: dict[str, Any], key: str, shape: tuple[int, ...]) -> Floats:
    try:
        cells = np.array(saved.get(key), dtype=object)
        if cells.shape == shape and all(is_number(cell) for cell in cells.ravel()):
            return cells.astype(float)
    except (ValueError, OverflowError, RuntimeError):
        pass
    wanted = " × ".join(map(str, shape)) + " finite numbers" if shape else "one finite number"
    raise ValueError(f"{key!r} must hold {wanted}.")
