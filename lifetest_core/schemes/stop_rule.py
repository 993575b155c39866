"""One stop rule, max(Y_k, min(max(Y_r, t1), t2)), of which every scheme that watches its units is a case."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from lifetest_core.data.batch import Intervals, Points, rows_of
from lifetest_core.errors import DataError
from lifetest_core.formatting import counted, plain
from lifetest_core.models.life import Life
from lifetest_core.schemes.scheme import Rows, Scheme, ordered_hazards, stopped


class StopRule(NamedTuple):
    """Y_i is the i-th failure time, and Y_0 is 0."""

    k: int = 0
    r: int = 0
    t1: float = 0.0
    t2: float = np.inf

    def apply(self, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """How many failures each test sees, and when it stops."""
        y_k, y_r = (times[:, rank - 1] if rank else np.zeros(len(times)) for rank in (self.k, self.r))
        by_t1, by_t2 = ((times <= t).sum(axis=1) for t in (self.t1, self.t2))
        seen = np.maximum(self.k, np.minimum(np.maximum(self.r, by_t1), by_t2))
        return seen, np.maximum(y_k, np.minimum(np.maximum(y_r, self.t1), self.t2))


class Stopping(Scheme):
    """A scheme for one arm whose failures are timed exactly."""

    @property
    def stop_rule(self) -> StopRule:
        raise NotImplementedError

    @property
    def sizes(self) -> tuple[int, ...]:
        return (self.n,)  # type: ignore[attr-defined]

    @property
    def planned_failures(self) -> int | None:
        return self.stop_rule.r or None

    @property
    def most_failures(self) -> int:
        return self.sizes[0] if self.stop_rule.t1 > 0 else self.stop_rule.r

    def removals_at(self, times: np.ndarray) -> Any:
        """How many survivors leave at each failure."""
        return 0

    def failure_times(self, life: Life, tests: int, rng: np.random.Generator) -> np.ndarray:
        """The failures of tests that never stop. Those that no test reaches may be infinite."""
        # No test in 1e14 sees more than these by t1, so the cost follows the failures and not the units.
        expected = self.sizes[0] * np.nan_to_num(-np.expm1(-life.cumulative(self.stop_rule.t1)), nan=1)
        most = min(self.most_failures, max(self.stop_rule.r, int(expected + 8 * np.sqrt(expected)) + 25))
        return self._times(life, ordered_hazards(self.sizes[0] - np.arange(most), tests, rng))

    def _times(self, life: Life, hazards: np.ndarray) -> np.ndarray:
        # Inverting H is the costly part, so skip the failures that come after every test has stopped.
        rule = self.stop_rule
        width = max(rule.k, 1 + int((hazards.min(axis=0) <= life.cumulative(rule.t2)).sum()))
        times = np.full(hazards.shape, np.inf)
        times[:, :width] = life.time_at(hazards[:, :width])
        return times

    def _record(self, times: np.ndarray) -> Points:
        return stopped(times, self.removals_at(times), *self.stop_rule.apply(times), self.sizes[0])

    def simulate(self, lives: Sequence[Life], tests: int, rng: np.random.Generator) -> list[Rows]:
        return [[self._record(self.failure_times(lives[0], tests, rng))]]

    def censor(self, lifetimes: Sequence[np.ndarray], rng: np.random.Generator) -> list[Rows]:
        return [[rows_of(self._record(lifetimes[0][None, : self.most_failures]), 0)]]

    def complete(self, failures: Sequence[Intervals]) -> list[Rows]:
        recorded = exact_times(failures[0], self.most_failures)
        times = np.full((1, self.most_failures), np.inf)
        times[0, : len(recorded)] = recorded
        (seen,), (stop,) = self.stop_rule.apply(times)
        if stop == np.inf:
            needed = self.stop_rule.k if len(recorded) < self.stop_rule.k else self.stop_rule.r
            raise DataError(
                f"Too few failures: the plan runs until failure {needed}, but the data has {len(recorded)}."
            )
        if seen < len(recorded):
            if recorded[-1] > stop:
                raise DataError(
                    f"There is a failure at {plain(recorded[recorded > stop][0])}, after the plan stops the test at "
                    f"{plain(stop)}. If the data is a complete sample, censor it instead."
                )
            raise DataError(f"Too many failures: the plan stops at failure {seen}, but the data has {len(recorded)}.")
        return [[rows_of(self._record(times), 0)]]


def exact_times(failures: Intervals, most: int) -> np.ndarray:
    if (failures.lower < failures.upper).any():
        raise DataError("This plan times each failure, but some are known only by interval. Use periodic inspection.")
    if failures.count.sum() > most:
        raise DataError(
            f"Too many failures: the data has {counted(failures.count.sum(), 'failure')}, but the plan allows at most "
            f"{most:,}. If the data is a complete sample, censor it instead."
        )
    return np.sort(np.repeat(failures.upper, failures.count.astype(int)))
