"""Removal patterns: the literature's shorthand, the usual presets, and those that data lists."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from lifetest_core.data.batch import Points
from lifetest_core.errors import DataError
from lifetest_core.formatting import plain
from lifetest_core.input_limits import MAX_PLANNED_UNITS, one_of, whole

PATTERNS = {
    "first": "All at the first failure",
    "middle": "All at the middle failure",
    "last": "All at the last failure",
    "even": "Spread evenly",
}
UNLISTED = "List the removed units in the data, as survivors at the time of the failure at which they left."


def parse(removals: str | Sequence[int]) -> tuple[int, ...]:
    """A list of removals, or text such as "5, 0*8, 5", where 0*8 is eight zeros."""
    if isinstance(removals, str):
        runs = []
        for word in "*".join(map(str.strip, removals.split("*"))).strip(" ()[]").replace(",", " ").split():
            value, star, times = word.partition("*")
            if not all(part.isdecimal() and len(part) < 10 for part in ([value, times] if star else [value])):
                raise DataError(f"Cannot read {word!r} in the removals. Write whole numbers, as in 5, 0*8, 5.")
            runs.append((int(value), int(times or 1)))
    elif hasattr(removals, "__iter__"):
        runs = [(whole("Each removal", value, 0, MAX_PLANNED_UNITS), 1) for value in removals]
    else:
        raise DataError(f'removals must be a list, or text such as "5, 0*8, 5", not {removals!r}.')
    whole("The number of units (failures plus removals)", sum((1 + v) * n for v, n in runs), 1, MAX_PLANNED_UNITS)
    return tuple(value for value, times in runs for _ in range(times))


def shorthand(removals: Sequence[int]) -> str:
    runs = [(value, len(list(run))) for value, run in groupby(removals)]
    return ", ".join(f"{value}*{times}" if times > 1 else str(value) for value, times in runs)


def explained(removals: Sequence[int]) -> str:
    """The shorthand, with its first run spelled out."""
    text = shorthand(removals)
    value, _, times = next((word for word in text.split(", ") if "*" in word), "").partition("*")
    return f"{text} ({value}*{times} means {value} at each of {times} failures)" if times else text


def removal_pattern(n: int, m: int, pattern: str) -> tuple[int, ...]:
    """Removals for `m` failures among `n` units: all at the "first", "middle" or "last" failure, or "even"."""
    n = whole("n", n, 1, MAX_PLANNED_UNITS)
    m = whole("The number of failures", m, 1, n)
    if one_of("pattern", pattern, PATTERNS) == "even":
        return tuple((n - m) * (i + 1) // m - (n - m) * i // m for i in range(m))
    place = {"first": 0, "middle": m // 2, "last": m - 1}[pattern]
    return tuple(n - m if i == place else 0 for i in range(m))


def pattern_of(removals: Sequence[int]) -> str | None:
    """The name of the usual pattern that these removals follow, if any."""
    units, failures = len(removals) + sum(removals), len(removals)
    return next((name for name in reversed(PATTERNS) if removal_pattern(units, failures, name) == removals), None)


def at_risk_before(removals: np.ndarray) -> np.ndarray:
    """The units on test just before each failure, along the last axis."""
    return np.cumsum(removals[..., ::-1] + 1, axis=-1)[..., ::-1]


def listed_removals(failure_times: np.ndarray, survivors: Points) -> np.ndarray:
    """How many survivors left at each of the sorted failures. Of tied failures, the last has them all."""
    if (stray := ~np.isin(survivors.time, failure_times)).any():
        raise DataError(
            f"Under this plan units leave only at a failure, but some survivors left at "
            f"{plain(survivors.time[stray][0])}, when nothing failed."
        )
    places = np.searchsorted(failure_times, survivors.time, side="right") - 1
    return np.bincount(places, survivors.count, len(failure_times)).astype(int)
