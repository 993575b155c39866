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
from lifetest_core.input_limits import number
from lifetest_core.models.life import Life
from lifetest_core.schemes.removals import explained, parse
from lifetest_core.schemes.scheme import Rows, spacings
from lifetest_core.schemes.stop_rule import Stopping, StopRule


@dataclass(frozen=True)
class Removing(Stopping):
    removals: Sequence[int] | str
    n: int | None = field(default=None, kw_only=True, repr=False)  # if given, it checks the removals

    def __post_init__(self) -> None:
        removals = parse(self.removals)
        units = len(removals) + sum(removals)
        if self.n not in (None, units):
            raise DataError(
                f"The removals do not add up: {len(removals):,} failures and {sum(removals):,} removals make "
                f"{units:,} units, not {self.n}."
            )
        object.__setattr__(self, "removals", removals)
        object.__setattr__(self, "n", units)
        for name in (setting.name for setting in fields(self)[2:]):
            object.__setattr__(self, name, number(name, getattr(self, name), above=0))

    @property
    def stop_rule(self) -> StopRule:
        return StopRule(r=len(self.removals))

    def removals_at(self, times: np.ndarray) -> Any:
        return np.array(self.removals)

    def _removals_end(self) -> float:
        return np.inf

    def _hazards(self, gaps: np.ndarray, removals: np.ndarray) -> np.ndarray:
        at_risk = self.sizes[0] - (np.cumsum(removals + 1, axis=-1) - removals - 1)
        return np.cumsum(gaps / at_risk, axis=-1)

    def failure_times(self, life: Life, tests: int, rng: np.random.Generator) -> np.ndarray:
        gaps, planned = spacings(len(self.removals), tests, rng), np.array(self.removals)
        hazards = self._hazards(gaps, planned)
        if self._removals_end() < np.inf:  # failures up to the first late one are the same either way
            hazards = self._hazards(gaps, planned * (hazards <= life.cumulative(self._removals_end())))
        return self._times(life, hazards)

    def censor(self, lifetimes: Sequence[np.ndarray], rng: np.random.Generator) -> list[Rows]:
        gone = np.zeros(self.sizes[0], dtype=bool)
        by_age = (unit for unit in range(len(gone)) if not gone[unit])
        at_random = (unit for unit in rng.permutation(len(gone)) if not gone[unit])
        failures = []
        for removed in np.array(self.removals):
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


@dataclass(frozen=True)
class ProgressiveHybrid(Removing):
    """Progressive, but everyone left leaves at the time `end` if the last failure has not come by then."""

    end: float
    title, rule = "Progressive hybrid", "stopped at failure {m} or time {end}, whichever comes first"

    @property
    def stop_rule(self) -> StopRule:
        return StopRule(r=len(self.removals), t2=self.end)


@dataclass(frozen=True)
class AdaptiveProgressive(Removing):
    """Progressive, but once the time `after` has passed nobody leaves until the last failure."""

    after: float
    title, rule = "Adaptive progressive", "stopped at failure {m}, with no removals after time {after}"

    def _removals_end(self) -> float:
        return self.after

    def removals_at(self, times: np.ndarray) -> Any:
        return np.array(self.removals) * (times <= self.after)
