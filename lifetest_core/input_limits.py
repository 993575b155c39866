"""Bounds on every size that a user can give, and the checks that enforce them."""

import math
import sys
from collections.abc import Collection
from numbers import Real
from typing import Any

from lifetest_core.errors import DataError

MAX_ROWS = 1_000_000
MAX_BYTES = 100_000_000
MAX_GROUPS = 50
MAX_UNITS = 10**12
MAX_PLANNED_UNITS = 1_000_000
MAX_STEPS = 50
MAX_INSPECTIONS = 1_000
MAX_REPLICATES = 1_000_000
MAX_DRAWS = 1_000_000
MAX_CHAINS = 16
MAX_CELLS = 1_000
MAX_SEED = 2**63 - 1


def whole(name: str, value: Any, least: int, most: int) -> int:
    """`value` as an int, if it is a whole number from `least` to `most`."""
    if isinstance(value, bool) or not isinstance(value, Real) or not least <= value <= most or value % 1:  # type: ignore[operator]
        raise DataError(f"{name} must be a whole number from {least:,} to {most:,}, not {value!r}.")
    return int(value)  # type: ignore[call-overload]


def number(name: str, value: Any, above: float = -math.inf, below: float = math.inf) -> float:
    """`value` as a float, if it is finite and strictly between the bounds."""
    unusable = isinstance(value, bool) or (isinstance(value, int) and abs(value) > sys.float_info.max)
    if unusable or not isinstance(value, Real) or not above < float(value) < below:
        bounds = [f"{word} {bound:g}" for word, bound in (("above", above), ("below", below)) if math.isfinite(bound)]
        raise DataError(f"{name} must be a finite number {' and '.join(bounds)}".rstrip() + f", not {value!r}.")
    return float(value)


def not_negative(name: str, value: Any) -> float:
    if number(name, value) < 0:
        raise DataError(f"{name} cannot be negative, and {value!r} is.")
    return float(value)


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise DataError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")
    return value


def valid_seed(seed: Any) -> int:
    return whole("seed", seed, 0, MAX_SEED)
