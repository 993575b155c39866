"""Several arms on one test stand, from whose pooled survivors units are removed at random."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lifetest_core.data.batch import Intervals, Points, chunk_sizes, rows_of
from lifetest_core.errors import DataError
from lifetest_core.formatting import plain
from lifetest_core.models.life import Life
from lifetest_core.progress import pulse
from lifetest_core.schemes.joint import Joint
from lifetest_core.schemes.progressive import Progressive
from lifetest_core.schemes.removals import UNLISTED, at_risk_before, explained, listed_removals, parse
from lifetest_core.schemes.scheme import NEVER, Rows, ordered_hazards, spacings

_CELLS = 400_000  # lifetimes held at once


@dataclass(frozen=True)
class JointProgressive(Joint):
    """`n` maps each group to its size. At failure i + 1 of all groups together, `removals[i]` survivors leave."""

    removals: Sequence[int] | str
    title = "Joint progressive"
    rule = "stopped at failure {m} of all groups together, with removals at random from all survivors"
    removes_at_random = True

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "removals", Progressive(self.removals, n=sum(self.sizes)).removals)

    @property
    def planned_failures(self) -> int:
        return len(self.removals)

    @property
    def pooled(self) -> Progressive:
        return Progressive(self.removals)

    def _fates(self, tests: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """For the units in order of life: the failure at which each leaves, and whether it is the one that fails.

        Removals look at no unit's group or life, so these are the same as among exponential lives. There, a removed
        unit would have lived on for another standard exponential.
        """
        removals = np.array(self.removals)
        steps = np.arange(len(removals))
        lives = ordered_hazards(at_risk_before(removals), tests, rng)
        removed_at = np.repeat(steps, removals)
        order = np.argsort(np.hstack([lives, lives[:, removed_at] + spacings(len(removed_at), tests, rng)]), axis=1)
        return np.append(steps, removed_at)[order], order < len(steps)

    def _record(self, lifetimes: Sequence[np.ndarray], rng: np.random.Generator) -> list[Points]:
        pooled, failures = np.hstack(lifetimes), len(self.removals)
        tests, order = len(pooled), np.argsort(pooled, axis=1, kind="stable")
        arms = np.repeat(np.arange(len(lifetimes)), self.sizes)[order]
        steps, fails = self._fates(tests, rng)
        times = np.take_along_axis(pooled, order[fails].reshape(tests, failures), axis=1)
        failing = np.where(times < np.inf, arms[fails].reshape(tests, failures), -1)
        slots, records = steps + failures * np.arange(tests)[:, None], []
        for arm, size in enumerate(self.sizes):
            count = np.bincount(slots[arms == arm], minlength=tests * failures).reshape(tests, failures)
            own = np.argsort(count == 0, axis=1, kind="stable")[:, :size]  # no arm needs more rows than it has units
            columns = np.where(times < np.inf, times, NEVER), 1.0 * (failing == arm), 1.0 * count
            records.append(Points(*(np.take_along_axis(column, own, axis=1) for column in columns)))
        return records

    def simulate(self, lives: Sequence[Life], tests: int, rng: np.random.Generator) -> list[Rows]:
        chunks = []
        for count in chunk_sizes(tests, sum(self.sizes), _CELLS):
            pulse()
            for_removals, *for_lives = rng.spawn(1 + len(lives))
            drawn = zip(lives, self.sizes, for_lives, strict=True)
            chunks.append(self._record([life.time_at(spacings(n, count, own)) for life, n, own in drawn], for_removals))
        return [[Points(*map(np.vstack, zip(*own, strict=True)))] for own in zip(*chunks, strict=True)]

    def censor(self, lifetimes: Sequence[np.ndarray], rng: np.random.Generator) -> list[Rows]:
        return [[rows_of(points, 0)] for points in self._record([own[None] for own in lifetimes], rng)]

    def complete(self, failures: Sequence[Intervals]) -> list[Rows]:
        """Only if all removals come at one time do the sizes tell how many left each group."""
        times = self._failure_times(failures)
        leaving = np.unique(np.sort(np.concatenate(times))[np.flatnonzero(self.removals)])
        if len(leaving) > 1:
            raise DataError(f"The plan says how many units were removed, but not from which group. {UNLISTED}")
        spare = [np.full(len(leaving), size - len(own)) for own, size in zip(times, self.sizes, strict=True)]
        return self._checked(times, [Points(leaving, np.zeros(len(leaving)), count) for count in spare])

    def recorded(self, failures: Sequence[Intervals], survivors: Sequence[Points]) -> list[Rows]:
        if not any(len(own.time) for own in survivors):
            return self.complete(failures)
        return self._checked(self._failure_times(failures), survivors)

    def _checked(self, times: Sequence[np.ndarray], survivors: Sequence[Points]) -> list[Rows]:
        pooled = np.sort(np.concatenate(times))
        found = np.sum([listed_removals(pooled, own) for own in survivors], axis=0)
        planned = listed_removals(pooled, Points(pooled, np.zeros(len(pooled)), np.array(self.removals)))
        if len(wrong := np.flatnonzero(found != planned)):
            raise DataError(
                f"The survivors do not add up: at time {plain(pooled[wrong[0]])} the groups together have "
                f"{found[wrong[0]]:,} and the plan implies {planned[wrong[0]]:,}."
            )
        records: list[Rows] = []
        for (arm, size), own, left in zip(self.n.items(), times, survivors, strict=True):
            if (units := len(own) + left.count.sum()) != size:
                raise DataError(f"The data has {units:,.0f} units of {arm}, but the plan has {size:,}.")
            ones = np.ones(len(own))
            records.append([Points(*map(np.append, (own, ones, ones), left))])
        return records

    def describe(self) -> str:
        return f"{self._units}, removals {explained(parse(self.removals))}, {self.rule.format(m=len(self.removals))}"
