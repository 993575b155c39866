"""Schemes that remove survivors, at random, as the failures come."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from itertools import islice
from typing import Any

import numpy as np

from lifetest_core.data.batch import rows_of
from lifetest_core.errors import DataError
from lifetest_core.formatting import counted, plain
from lifetest_core.input_limits import MAX_PLANNED_UNITS, number, whole
from lifetest_core.models.life import Life
from lifetest_core.schemes.removals import explained, parse
from lifetest_core.schemes.scheme import Rows, spacings
from lifetest_core.schemes.stop_rule import Stopping, StopRule


@dataclass(frozen=True)
class Removing(Stopping):
    removals: Sequence[int] | str
    n: int | None = field(default=None, kw_only=True, repr=False)  # if given, it checks the removals

    removes_at_random = True

    def __post_init__(self) -> None:
        removals = parse(self.removals)
        object.__setattr__(self, "removals", removals)
        for name in (setting.name for setting in fields(self)[2:]):
            value, is_count = getattr(self, name), name in ("k", "size")
            value = whole(name, value, 1, MAX_PLANNED_UNITS) if is_count else number(name, value, above=0)
            object.__setattr__(self, name, value)
        units = whole("The number of units", (len(removals) + sum(removals)) * self.set_size, 1, MAX_PLANNED_UNITS)
        if self.n not in (None, units):
            sets = f" of sets of {self.set_size:,}" * (self.set_size > 1)
            raise DataError(
                f"The removals do not add up: {len(removals):,} failures and {sum(removals):,} removals{sets} make "
                f"{units:,} units, not {self.n}."
            )
        object.__setattr__(self, "n", units)

    @property
    def units_removed(self) -> np.ndarray:
        """The survivors that are due to leave at each failure."""
        return (np.array(self.removals) + 1) * self.set_size - 1

    @property
    def stop_rule(self) -> StopRule:
        return StopRule(r=len(self.removals))

    def removals_at(self, times: np.ndarray) -> Any:
        return self.units_removed

    def _removals_end(self) -> float:
        return np.inf

    def _hazards(self, gaps: np.ndarray, removals: np.ndarray) -> np.ndarray:
        at_risk = self.sizes[0] - (np.cumsum(removals + 1, axis=-1) - removals - 1)
        return np.cumsum(gaps / at_risk, axis=-1)

    def failure_times(self, life: Life, tests: int, rng: np.random.Generator) -> np.ndarray:
        gaps, planned = spacings(len(self.removals), tests, rng), self.units_removed
        hazards = self._hazards(gaps, planned)
        if self._removals_end() < np.inf:  # failures up to the first late one are the same either way
            hazards = self._hazards(gaps, planned * (hazards <= life.cumulative(self._removals_end())))
        return self._times(life, hazards)

    def censor(self, lifetimes: Sequence[np.ndarray], rng: np.random.Generator) -> list[Rows]:
        gone = np.zeros(self.sizes[0], dtype=bool)
        by_age = (unit for unit in range(len(gone)) if not gone[unit])
        at_random = (unit for unit in rng.permutation(len(gone)) if not gone[unit])
        failures = []
        for removed in self.units_removed:
            failures.append(next(by_age))
            gone[failures[-1]] = True
            if lifetimes[0][failures[-1]] <= self._removals_end():
                gone[list(islice(at_random, removed))] = True
        return [[rows_of(self._record(lifetimes[0][None, failures]), 0)]]

    def describe(self) -> str:
        times = {setting.name: plain(getattr(self, setting.name)) for setting in fields(self)[2:]}
        rule = self.rule.format(m=len(self.removals), **times)
        return f"{counted(self.sizes[0], 'unit')}, removals {explained(parse(self.removals))}, {rule}"


@dataclass(frozen=True)
class Progressive(Removing):
    """`removals[i]` survivors leave at failure i + 1. Takes a list, or text such as "5, 0*8, 5"."""

    title, rule = "Progressive Type-II", "stopped at failure {m}"
    failure_censored = True


@dataclass(frozen=True)
class ProgressiveHybrid(Removing):
    """Progressive, but everyone left leaves at the time `end` if the last failure has not come by then."""

    end: float
    title, rule = "Progressive hybrid", "stopped at failure {m} or time {end}, whichever comes first"

    @property
    def stop_rule(self) -> StopRule:
        return StopRule(r=len(self.removals), t2=self.end)


@dataclass(frozen=True)
class GeneralizedProgressiveHybrid(Removing):
    """Progressive, stopped at max(Y_k, min(Y_m, end)), when everyone left leaves."""

    k: int
    end: float
    title = "Generalised progressive hybrid"
    rule = "stopped at failure {m} or time {end}, whichever comes first, but never before failure {k}"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.k >= len(self.removals):
            raise DataError(
                f"k must be below m, the number of removal numbers, but they are {self.k} and {len(self.removals)}."
            )

    @property
    def stop_rule(self) -> StopRule:
        return StopRule(self.k, len(self.removals), t2=self.end)


@dataclass(frozen=True)
class AdaptiveProgressive(Removing):
    """Progressive, but once the time `after` has passed nobody leaves until the last failure."""

    after: float
    title, rule = "Adaptive progressive", "stopped at failure {m}, with no removals after time {after}"

    def _removals_end(self) -> float:
        return self.after

    def removals_at(self, times: np.ndarray) -> Any:
        return self.units_removed * (times <= self.after)


@dataclass(frozen=True)
class FirstFailure(Progressive):
    """Progressive, on sets of `size` units: a set leaves at its first failure, and `removals` counts other sets.

    The sets are made up at random, so the units that leave with a failure are a random choice of the survivors.
    """

    size: int
    title = "Progressive first-failure"
    rule = "run in sets of {size} that each leave at their first failure, and stopped at failure {m}"

    @property
    def set_size(self) -> int:
        return self.size
