"""Plain data to JSON and back, exactly. Nothing is built but arrays and known records."""

import base64
import hashlib
import math
import zlib
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from prefwidgets.core.designs import Designs
from prefwidgets.core.problem import Problem
from prefwidgets.core.records import Record

#: Arrays up to this size are written as readable numbers, larger ones packed.
MAX_READABLE = 64
MAX_UNPACKED_BYTES = 500_000_000
_TYPES = frozenset(
    ["bool", "float16", "float32", "float64"]
    + [f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)]
)


class Encoder:
    """Encodes values; `arrays` then holds each distinct array that they refer to, once."""

    def __init__(self) -> None:
        self.arrays: list[dict[str, Any]] = []
        self._places: dict[tuple[Any, ...], int] = {}

    def encode(self, value: Any) -> Any:
        """JSON data. Whatever JSON lacks becomes an object with one tag, such as "$tuple"."""
        if isinstance(value, float) and not math.isfinite(value):
            return {"$float": repr(value)}
        if isinstance(value, np.ndarray):
            return {"$array": self._place(value)}
        if isinstance(value, list):
            return [self.encode(item) for item in value]
        if isinstance(value, tuple):
            return {"$tuple": [self.encode(item) for item in value]}
        if isinstance(value, dict):
            items = {key: self.encode(item) for key, item in value.items()}
            return {"$dict": items} if any(key.startswith("$") for key in value) else items
        if isinstance(value, Designs):
            return {"$designs": self.encode([value.values, list(value.names), value.outputs])}
        if isinstance(value, Record):
            items = {f.name: self.encode(getattr(value, f.name)) for f in fields(value)}
            return {"$record": type(value).__name__, **items}
        return value

    def _place(self, array: NDArray[Any]) -> int:
        key = (array.dtype.name, array.shape, hashlib.blake2b(array.tobytes()).digest())
        if key not in self._places:
            self._places[key] = len(self.arrays)
            self.arrays.append(_packed(array))
        return self._places[key]


class Decoder:
    """The inverse of `Encoder`. Damaged data raises ValueError, LookupError or TypeError."""

    def __init__(self, arrays: list[dict[str, Any]], problem: Problem) -> None:
        if sum(_size_in_bytes(array) for array in arrays) > MAX_UNPACKED_BYTES:
            raise ValueError(f"it unpacks to over the limit of {MAX_UNPACKED_BYTES / 1e6:.0f} MB")
        self._arrays = [_unpacked(array) for array in arrays]
        self._problem = problem
        self._designs: dict[str, Designs] = {}

    def decode(self, data: Any) -> Any:
        """The value that `data` encodes."""
        if isinstance(data, list):
            return [self.decode(item) for item in data]
        if not isinstance(data, dict):
            return data
        match data:
            case {"$float": text}:
                return float(text)
            case {"$array": place}:
                return self._arrays[place]
            case {"$tuple": members}:
                return tuple(self.decode(members))
            case {"$designs": parts}:
                return self._decoded_designs(parts)
            case {"$record": name, **items}:
                return Record.known[name](**self._decoded_items(items))
        return self._decoded_items(data.get("$dict", data))

    def _decoded_items(self, items: dict[Any, Any]) -> dict[str, Any]:
        return {key: self.decode(item) for key, item in items.items()}

    def _decoded_designs(self, parts: list[Any]) -> Designs:
        key = repr(parts)
        if key not in self._designs:
            values, names, outputs = self.decode(parts)
            if outputs.shape != (len(values), len(names)):
                raise ValueError("designs and their outputs differ in number")
            required = self._problem.outputs
            if tuple(names[: len(required)]) != required or {type(n) for n in names} - {str}:
                raise ValueError("designs have outputs that the problem does not")
            self._designs[key] = self._problem.designs(values, (tuple(names), outputs))
        return self._designs[key]


def _packed(array: NDArray[Any]) -> dict[str, Any]:
    head = {"type": array.dtype.name, "shape": list(array.shape)}
    if array.size <= MAX_READABLE and np.isfinite(array).all():
        return head | {"numbers": array.ravel().tolist()}
    content = array.astype(array.dtype.newbyteorder("<")).tobytes()
    return head | {"packed": base64.b64encode(zlib.compress(content, 1)).decode("ascii")}


def _size_in_bytes(saved: dict[str, Any]) -> int:
    if saved["type"] not in _TYPES or not all(type(n) is int and n >= 0 for n in saved["shape"]):
        raise ValueError("an array has a wrong type or shape")
    return int(math.prod(saved["shape"]) * np.dtype(saved["type"]).itemsize)


def _unpacked(saved: dict[str, Any]) -> NDArray[Any]:
    dtype = np.dtype(saved["type"])
    if "numbers" in saved:
        array = np.array(saved["numbers"], dtype=dtype)
    else:
        try:
            packed = base64.b64decode(saved["packed"], validate=True)
            content = zlib.decompressobj().decompress(packed, _size_in_bytes(saved) + 1)
        except zlib.error as error:
            raise ValueError(f"an array cannot be unpacked: {error}") from None
        array = np.frombuffer(content, dtype=dtype.newbyteorder("<")).astype(dtype)
    array = array.reshape(saved["shape"])
    array.flags.writeable = False
    return array
