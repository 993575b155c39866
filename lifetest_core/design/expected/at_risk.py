"""For each kind of scheme: the units expected to be at risk at a time, and the chance that it still runs."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any, cast

import numpy as np
from scipy import special

from lifetest_core.data.batch import Points
from lifetest_core.design.expected import progressive_failures
from lifetest_core.errors import DataError
from lifetest_core.models.life import Life
from lifetest_core.schemes import (
    AdaptiveProgressive,
    BinomialRemovals,
    JointProgressive,
    JointTypeII,
    PeriodicInspection,
)
from lifetest_core.schemes.progressive import Removing
from lifetest_core.schemes.scheme import Scheme
from lifetest_core.schemes.stop_rule import Stopping, StopRule

LAST_HAZARD = 36.0  # beyond it, no unit of a million is left
_DEVIATIONS = np.array([-6.0, -3, -1, 1, 3, 6])
_MOST_BENDS = 5
BY_SIMULATION = BinomialRemovals | JointProgressive
_SIMULATED_LIVES, _FEWEST_TESTS, _MOST_TESTS = 200_000, 50, 20_000
_TESTS_FOR_THE_STOP = 1_000


class AtRisk(ABC):
    """The curves jump or kink at the times in `marks`, and are 0 from `end` on."""

    lives: Sequence[Life]
    marks: tuple[float, ...] = ()
    end: float = np.inf

    @abstractmethod
    def at_risk(self, arm: int, t: np.ndarray) -> np.ndarray:
        """Of the arm with this index."""

    @abstractmethod
    def running(self, t: np.ndarray) -> np.ndarray:
        """The chance that the test lasts longer than t."""

    @abstractmethod
    def bends(self, arm: int) -> np.ndarray:
        """Cumulative hazards of the arm, spread over each place where the curves fall steeply."""


def at_risk_under(scheme: Scheme, lives: Sequence[Life]) -> AtRisk:
    if isinstance(scheme, BY_SIMULATION):
        return _Simulated(scheme, lives)
    if isinstance(scheme, JointTypeII):
        return _Joint(scheme, lives)
    if isinstance(scheme, Removing):
        return _Progressive(scheme, lives)
    if isinstance(scheme, PeriodicInspection):
        return _Ranked(scheme.n, StopRule(t1=scheme.times[-1], t2=scheme.times[-1]), lives)
    if isinstance(scheme, Stopping):
        return _Ranked(scheme.sizes[0], scheme.stop_rule, lives)
    raise DataError(f"Tests under the scheme {scheme.title} cannot be planned.")


def _fewer_than(rank: Any, units: Any, survival: Any) -> np.ndarray:
    """The chance that fewer than `rank` of `units` have failed."""
    rank, units, survival = np.broadcast_arrays(rank, units, survival)
    chance, open_ = 1.0 * (rank > units), (rank > 0) & (rank <= units)
    chance[open_] = special.betainc((units - rank + 1)[open_], rank[open_], survival[open_])
    return chance


def _around_failure(at_risk: np.ndarray, start: float = 0.0) -> np.ndarray:
    """Hazards around that of the last of some failures, before each of which these numbers were at risk."""
    mean, deviation = (1 / at_risk).sum(), np.sqrt((at_risk**-2.0).sum())
    return start + mean * np.exp(_DEVIATIONS * min(deviation / mean, 0.4))


class _Ranked(AtRisk):
    """No unit leaves early, and the test runs while the failures are fewer than a number that depends on the time."""

    def __init__(self, units: int, rule: StopRule, lives: Sequence[Life]) -> None:
        self.units, self.rule, self.lives = units, rule, lives
        self.marks = tuple({time for time in (rule.t1, rule.t2) if 0 < time < np.inf})
        self.end = np.inf if rule.k else rule.t2

    def _rank(self, t: np.ndarray) -> np.ndarray:
        return np.where(t < self.rule.t1, self.units + 1, np.where(t < self.rule.t2, self.rule.r, self.rule.k))

    def at_risk(self, arm: int, t: np.ndarray) -> np.ndarray:
        survival = np.exp(-self.lives[0].cumulative(t))
        return self.units * survival * _fewer_than(self._rank(t), self.units - 1, survival)

    def running(self, t: np.ndarray) -> np.ndarray:
        return _fewer_than(self._rank(t), self.units, np.exp(-self.lives[0].cumulative(t)))

    def bends(self, arm: int) -> np.ndarray:
        ranks = [rank for rank in (self.rule.k, self.rule.r) if rank]
        return np.ravel([_around_failure(self.units - np.arange(rank)) for rank in ranks])


class _Progressive(AtRisk):
    """Once removals have ended, what remains of an adaptive test is a Type-II test of the units then left.

    A test that runs past its time limit, for want of failure k, is by then one that was to stop at that failure.
    """

    def __init__(self, scheme: Removing, lives: Sequence[Life]) -> None:
        rule, self.removals, self.lives = scheme.stop_rule, tuple(scheme.units_removed.tolist()), lives
        self.limit, self.end = rule.t2, np.inf if rule.k else rule.t2
        self.rates = progressive_failures.numbers_at_risk(self.removals)
        self.until_k = (*self.removals[: rule.k - 1], int(self.rates[rule.k - 1]) - 1) if rule.k else ()
        self.after = scheme.after if isinstance(scheme, AdaptiveProgressive) else np.inf
        self.marks = tuple(time for time in (self.limit, self.after) if time < np.inf)
        self.seen, self.chances = np.zeros(0, dtype=int), np.zeros(0)
        if self.after < np.inf:
            self.switch = float(lives[0].cumulative(self.after))
            self.seen, self.chances = progressive_failures.failures_by(self.removals, self.switch)

    def _curve(self, t: np.ndarray, counting: bool) -> np.ndarray:
        hazard, curve, early = self.lives[0].cumulative(t), np.zeros(t.shape), t < min(self.limit, self.after)
        curve[early] = progressive_failures.running_and_at_risk(self.removals, hazard[early])[counting]
        if self.until_k:
            curve[~early] = progressive_failures.running_and_at_risk(self.until_k, hazard[~early])[counting]
        if len(self.seen):
            survival = np.exp(np.minimum(self.switch - hazard[~early], 0))[:, None]
            left, wanted = self.rates[self.seen], len(self.rates) - self.seen
            given = left * survival if counting else 1.0
            curve[~early] = (given * _fewer_than(wanted, left - counting, survival)) @ self.chances
        return curve

    def at_risk(self, arm: int, t: np.ndarray) -> np.ndarray:
        return self._curve(t, counting=True)

    def running(self, t: np.ndarray) -> np.ndarray:
        return self._curve(t, counting=False)

    def bends(self, arm: int) -> np.ndarray:
        share_leaving = np.array(self.removals) / self.rates
        steepest = [i for i in np.argsort(-share_leaving)[:_MOST_BENDS] if share_leaving[i] > 0.1]
        stops = [len(removals) - 1 for removals in (self.removals, self.until_k) if removals]
        found = [_around_failure(self.rates[: i + 1]) for i in {*steepest, *stops}]
        if len(self.seen):
            seen = self.seen[np.argmax(self.chances)]
            found.append(_around_failure(self.rates[seen] - np.arange(len(self.rates) - seen), self.switch))
        return np.ravel(found)


class _Joint(AtRisk):
    def __init__(self, scheme: JointTypeII, lives: Sequence[Life]) -> None:
        self.sizes, self.r, self.lives = np.array(scheme.sizes), scheme.r, lives
        units = int(self.sizes.sum())
        times = np.sort(np.ravel([life.time_at(np.geomspace(0.01 / units, LAST_HAZARD, 150)) for life in lives]))
        times = times[(times > 0) & (times < np.inf)]
        pooled = -np.log1p(-np.minimum(self._failed(times) @ self.sizes / units, 1 - 1e-15))
        self.steep = np.exp(np.interp(_around_failure(units - np.arange(self.r)), pooled, np.log(times)))

    def _failed(self, t: np.ndarray) -> np.ndarray:
        return -np.expm1(-np.column_stack([life.cumulative(t) for life in self.lives]))

    def _short_of_r(self, sizes: np.ndarray, failed: np.ndarray) -> np.ndarray:
        """The chance for a sum of binomial counts, from its generating function on the unit circle."""
        gap, reach = self.r - failed @ sizes, 7 * np.sqrt((failed * (1 - failed)) @ sizes) + 16
        chance, near, counts = 1.0 * (gap > 0), np.abs(gap) < reach, int(sizes.sum()) + 1
        if near.any():
            width = min(counts, 4 * int(reach[near].max()) + 4)  # counts outside this window are too rare to alias
            lowest = min(max(self.r - width // 2, 0), counts - width)
            turns = np.expm1(-2j * np.pi * np.arange(width // 2 + 1) / width)
            spectrum = np.prod([(1 + f[:, None] * turns) ** n for f, n in zip(failed[near].T, sizes, strict=True)], 0)
            chance[near] = np.fft.irfft(spectrum, width)[:, np.arange(lowest, self.r) % width].sum(axis=1)
        return np.clip(chance, 0, 1)

    def at_risk(self, arm: int, t: np.ndarray) -> np.ndarray:
        failed, others = self._failed(t), self.sizes - (np.arange(len(self.sizes)) == arm)
        return self.sizes[arm] * (1 - failed[:, arm]) * self._short_of_r(others, failed)

    def running(self, t: np.ndarray) -> np.ndarray:
        return self._short_of_r(self.sizes, self._failed(t))

    def bends(self, arm: int) -> np.ndarray:
        return self.lives[arm].cumulative(self.steep)


class _Simulated(AtRisk):
    """Where chance decides how many units leave, or from which group: the mean of many tests, always the same ones."""

    def __init__(self, scheme: Scheme, lives: Sequence[Life]) -> None:
        self.lives = lives
        drawn = scheme.m if isinstance(scheme, BinomialRemovals) else sum(scheme.sizes)
        self.tests = min(max(_SIMULATED_LIVES // drawn, _FEWEST_TESTS), _MOST_TESTS)
        self.rows = [cast(Points, own[0]) for own in scheme.simulate(lives, self.tests, np.random.default_rng(0))]

    def at_risk(self, arm: int, t: np.ndarray) -> np.ndarray:
        rows, order = self.rows[arm], np.argsort(t)
        outlived = np.bincount(np.searchsorted(t[order], rows.time.ravel()), rows.count.ravel(), len(t) + 1)
        return np.cumsum(outlived[::-1])[-2::-1][np.argsort(order)] / self.tests

    @cached_property
    def _last_wait(self) -> tuple[np.ndarray, np.ndarray]:
        """For each test: the time of its last failure but one, and the units of each arm that are then left."""
        times = np.hstack([np.where(rows.failed > 0, rows.time, -np.inf) for rows in self.rows])
        times = np.pad(times, [(0, 0), (1, 0)], constant_values=-np.inf)
        start = np.partition(times, -2, axis=1)[:, -2]
        left = np.array([(rows.count * (rows.time > start[:, None])).sum(axis=1) for rows in self.rows])
        kept = np.argsort(start)[(step := -(-self.tests // _TESTS_FOR_THE_STOP)) // 2 :: step]
        return start[kept], left[:, kept]

    def running(self, t: np.ndarray) -> np.ndarray:
        """The wait for the last failure is worked out and not drawn, which gives the curve its long tail."""
        start, left = self._last_wait
        exposure = np.zeros((len(t), len(start)))
        for life, units in zip(self.lives, left, strict=True):
            reached = life.cumulative(np.where(start > -np.inf, start, 0))
            exposure += units * np.clip(life.cumulative(t)[:, None] - reached, 0, 1e6)
        return np.exp(-exposure).mean(axis=1)

    def bends(self, arm: int) -> np.ndarray:
        times = np.hstack([rows.time for rows in self.rows])
        ends = np.quantile([times.min(axis=1), times.max(axis=1)], special.ndtr(_DEVIATIONS), axis=1)
        return self.lives[arm].cumulative(ends.ravel())
