"""Progressive censoring whose numbers removed are themselves random."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lifetest_core.data.batch import Intervals, Points
from lifetest_core.errors import DataError
from lifetest_core.formatting import counted, plain
from lifetest_core.input_limits import MAX_PLANNED_UNITS, not_negative, whole
from lifetest_core.models.life import Life
from lifetest_core.schemes.progressive import Progressive
from lifetest_core.schemes.removals import UNLISTED, at_risk_before, listed_removals
from lifetest_core.schemes.scheme import Rows, Scheme, ordered_hazards, stopped
from lifetest_core.schemes.stop_rule import exact_times


@dataclass(frozen=True)
class BinomialRemovals(Scheme):
    """Runs to failure `m`. At each earlier one, each of the n - m units that can be spared leaves with chance `p`."""

    n: int
    m: int
    p: float
    title, rule = "Progressive, binomial removals", "stopped at failure {m}, with removals of chance {p} before it"
    failure_censored = removes_at_random = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "n", whole("n", self.n, 1, MAX_PLANNED_UNITS))
        object.__setattr__(self, "m", whole("m", self.m, 1, self.n))
        object.__setattr__(self, "p", not_negative("p", self.p))
        if self.p > 1:
            raise DataError(f"p is a chance, so it cannot be above 1, and {plain(self.p)} is.")

    @property
    def sizes(self) -> tuple[int, ...]:
        return (self.n,)

    @property
    def planned_failures(self) -> int:
        return self.m

    def _removals(self, tests: int, rng: np.random.Generator) -> np.ndarray:
        """Each spare place waits a geometric number of failures, so the binomials together are one multinomial."""
        staying = (1 - self.p) ** np.arange(self.m)
        return rng.multinomial(self.n - self.m, -np.diff(staying, append=0), tests)

    def simulate(self, lives: Sequence[Life], tests: int, rng: np.random.Generator) -> list[Rows]:
        removals = self._removals(tests, rng.spawn(1)[0])
        times = lives[0].time_at(ordered_hazards(at_risk_before(removals), tests, rng))
        return [[stopped(times, removals, np.full(tests, self.m), times[:, -1], self.n)]]

    def censor(self, lifetimes: Sequence[np.ndarray], rng: np.random.Generator) -> list[Rows]:
        return Progressive(self._removals(1, rng)[0].tolist()).censor(lifetimes, rng)

    def recorded(self, failures: Sequence[Intervals], survivors: Sequence[Points]) -> list[Rows]:
        if not len(survivors[0].time) or self.p in (0, 1):
            return self.complete(failures)
        removals = listed_removals(self._failure_times(failures[0]), survivors[0])
        if (units := self.m + int(removals.sum())) != self.n:
            raise DataError(f"The survivors do not add up: the data has {units:,} units, but the plan has {self.n:,}.")
        return Progressive(removals.tolist()).complete(failures)

    def complete(self, failures: Sequence[Intervals]) -> list[Rows]:
        self._failure_times(failures[0])
        if 0 < self.p < 1 < self.m < self.n:
            raise DataError(f"The numbers removed were random, so the plan cannot supply them. {UNLISTED}")
        removals = [0] * self.m
        removals[0 if self.p else -1] = self.n - self.m
        return Progressive(removals).complete(failures)

    def _failure_times(self, failures: Intervals) -> np.ndarray:
        if len(times := exact_times(failures, self.m)) < self.m:
            raise DataError(f"Too few failures: the plan runs until failure {self.m}, but the data has {len(times)}.")
        return times

    def describe(self) -> str:
        return f"{counted(self.n, 'unit')}, {self.rule.format(m=self.m, p=plain(self.p))}"
