"""A bounded store of results, and the keys that tell two calls apart."""

from __future__ import annotations

import hashlib
import sys
from collections import OrderedDict
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from enum import Enum
from functools import partial
from numbers import Number
from types import FunctionType, MethodType
from typing import Any, NamedTuple

import numpy as np

MOST_ENTRIES = 200
MOST_BYTES = 200_000_000
_MOST_PARTS_WEIGHED = 2_000
_LARGE_BYTES = 50_000


class Entry(NamedTuple):
    """`held` keeps alive the arguments that are known by identity, so that no other object takes their ids.

    `sizes` is by the id of each large part, so that the data, which most entries hold, counts only once.
    """

    outcome: Any
    held: list[Any]
    sizes: dict[int, int]


class Cache:
    """Drops what was used longest ago."""

    def __init__(self) -> None:
        self.entries: OrderedDict[str, Entry] = OrderedDict()

    def get(self, key: str) -> Entry | None:
        if key in self.entries:
            self.entries.move_to_end(key)
        return self.entries.get(key)

    def put(self, key: str, outcome: Any, held: list[Any]) -> Entry:
        entry = self.entries[key] = Entry(outcome, held, _sizes([outcome, *held], id(held)))
        while len(self.entries) > 1 and (len(self.entries) > MOST_ENTRIES or self.size > MOST_BYTES):
            self.entries.popitem(last=False)
        return entry

    @property
    def size(self) -> int:
        return sum({part: size for entry in list(self.entries.values()) for part, size in entry.sizes.items()}.values())


def key_of(call: Any) -> tuple[str, list[Any]]:
    """A digest of everything in `call`, and the parts of it that could be told only by identity."""
    held: list[Any] = []
    return hashlib.sha256(repr(_fingerprint(call, held)).encode()).hexdigest(), held


def _fingerprint(value: Any, held: list[Any]) -> Any:
    if value is None or isinstance(value, str | Number | Enum | range | type):
        return value
    if isinstance(value, bytes):
        return hashlib.sha256(value).digest()
    if isinstance(value, np.ndarray):
        content = value.tolist() if value.dtype.hasobject else value.tobytes()
        return value.dtype.str, value.shape, _fingerprint(content, held)
    if isinstance(value, FunctionType):
        if "<" in value.__qualname__:
            raise TypeError(
                f"{value.__qualname__} may use variables that the cache cannot see. Pass them as arguments."
            )
        return value.__module__, value.__code__.co_filename, value.__qualname__
    if isinstance(digest := getattr(value, "digest", None), str):
        return type(value), digest
    if isinstance(value, MethodType):
        parts: Any = (value.__self__, value.__name__)
    elif isinstance(value, partial):
        parts = (value.func, value.args, value.keywords)
    elif isinstance(value, Mapping):
        parts = value.items()
    elif isinstance(value, list | tuple):
        parts = value
    elif is_dataclass(value) and type(value).__eq__ is not object.__eq__:
        parts = [getattr(value, field.name) for field in fields(value)]
    else:
        held.append(value)
        return type(value), id(value)
    return type(value), [_fingerprint(part, held) for part in parts]


def weight(value: Any) -> int:
    """Roughly the bytes that it holds."""
    return sum(_sizes([value], 0).values())


def _sizes(roots: list[Any], rest: int) -> dict[int, int]:
    """Roughly the bytes that these objects hold, nearly all in arrays and text. Small parts add up under `rest`."""
    waiting, seen, sizes = list(roots), set(), {rest: 0}
    for value in waiting:
        if id(value) in seen or isinstance(value, type | FunctionType | type(sys)):
            continue
        seen.add(id(value))
        size = value.nbytes if isinstance(value, np.ndarray) else sys.getsizeof(value)
        part = id(value) if size > _LARGE_BYTES else rest
        sizes[part] = sizes.get(part, 0) + size
        if len(waiting) < _MOST_PARTS_WEIGHED:
            inside = value if isinstance(value, Mapping | list | tuple) else getattr(value, "__dict__", ())
            waiting += list(inside.values() if isinstance(inside, Mapping) else inside)[:_MOST_PARTS_WEIGHED]
    return sizes
