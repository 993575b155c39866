"""How units without a declared plan were watched, as far as their data shows: when they left and were inspected."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lifetest_core.data.batch import Block, Intervals, Points
from lifetest_core.data.lifedata import LifeData
from lifetest_core.data.nonparametric import censoring_distribution
from lifetest_core.models.life import Life
from lifetest_core.schemes.scheme import NEVER

# More distinct times than these are merged, so that the cost of a resample does not follow the size of a fleet.
MOST_EXITS = _MOST_INSPECTIONS = 60


def bins_of(columns: Sequence[np.ndarray], weights: np.ndarray, most: int) -> np.ndarray:
    """Each row's bin, numbered from 0: one for each distinct row if `most` allows, and else for close rows together.

    The cuts are even in value and in weight, so that neither a crowd nor a thin tail loses its shape.
    """
    for cuts in (len(weights) + most, *range(most // 2, 0, -1)):
        bins = np.zeros(len(weights), dtype=np.int64)
        for column in columns:
            values, codes = np.unique(column, return_inverse=True)
            if len(values) > cuts:
                below = np.cumsum(np.bincount(codes, weights))[:-1] / weights.sum()
                along = (values - values[0]) / np.ptp(values)
                by_weight, by_value = (np.minimum(x * cuts, cuts - 1).astype(int) for x in (np.append(0, below), along))
                codes = (by_weight + by_value)[codes]
            bins = np.unique(bins * (codes.max() + 1) + codes, return_inverse=True)[1]
        if bins.max() < most:
            break
    return bins


@dataclass(frozen=True)
class FollowUp:
    """`weights` of the units leave at each of `exits` unless they fail first.

    A failure before one of the `inspections`, and after the one before, is known only by that interval with the chance
    `share_inspected`. Where units were `inspected_once`, each keeps its exit, and is looked at only then.
    """

    exits: np.ndarray
    weights: np.ndarray
    units: int
    inspections: np.ndarray
    share_inspected: np.ndarray
    inspected_once: bool = False

    @classmethod
    def implied_by(cls, data: LifeData) -> FollowUp:
        failed, nothing = ~data.survived, np.empty(0)
        if not data.lower[failed].any() and len(np.unique(data.upper[failed])) > 1:
            return cls(*_merged(data.last_seen, data.count), data.units, nothing, nothing, inspected_once=True)
        if data.exact.all():
            return cls(np.array([np.inf]), np.ones(1), data.units, nothing, nothing)
        exits, weights = censoring_distribution(replace(data, lower=data.last_seen))
        if not data.inspected.any():
            return cls(*_merged(exits, weights), data.units, nothing, nothing)
        inspections = inspections_of(data)
        if data.exact.any():
            return cls(*_merged(exits, weights), data.units, inspections, _share_inspected(data, inspections))
        nearest = np.searchsorted((inspections[1:] + inspections[:-1]) / 2, exits)
        weights = np.bincount(nearest, weights, len(inspections))
        return cls(inspections[weights > 0], weights[weights > 0], data.units, inspections, np.ones(len(inspections)))

    def simulate(self, life: Life, tests: int, rng: np.random.Generator) -> list[Block]:
        """Draws how many units fail before each exit, and then only their lives."""
        # A stream for each purpose, so that a small change of the life makes only a small change of the tests.
        for_exits, for_counts, for_lives, for_records = rng.spawn(4)
        if self.inspected_once:
            leaving = np.tile(self.weights.astype(np.int64), (tests, 1))
        else:
            leaving = for_exits.multinomial(self.units, self.weights / self.weights.sum(), tests)
        chance = -np.expm1(-life.cumulative(self.exits))
        failing = for_counts.binomial(leaving, chance)
        blocks = []
        if self.exits[-1] < np.inf:
            blocks.append(Block(Points(self.exits, np.zeros(len(self.exits)), 1.0 * (leaving - failing))))
        if self.inspected_once:
            return [*blocks, Block(Intervals(np.zeros(len(self.exits)), self.exits, 1.0 * failing))]
        used, exit_of = failure_slots(failing)  # from here on an array is (tests, failures)
        hazards = -np.log1p(-chance[exit_of] * uniforms(used.shape, for_lives))
        if len(self.inspections):
            slot = np.minimum(np.searchsorted(life.cumulative(self.inspections), hazards), len(self.inspections) - 1)
            found = used & (uniforms(used.shape, for_records) < self.share_inspected[slot])
            found &= (hazards <= life.cumulative(self.inspections)[slot]) & (
                self.inspections[slot] <= self.exits[exit_of]
            )
            cells = (np.arange(tests)[:, None] * len(self.inspections) + slot)[found]
            counts = np.bincount(cells, minlength=tests * len(self.inspections)).reshape(tests, -1)
            blocks.append(Block(Intervals(np.append(0, self.inspections[:-1]), self.inspections, 1.0 * counts)))
            used &= ~found
            if not used.any():
                return blocks
        return [*blocks, Block(timed_failures(life, hazards, used))]


def failure_slots(failing: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From counts by test and exit, a slot for each failure, padded to the test with most: if it is used, its exit."""
    totals = failing.sum(axis=1, keepdims=True)
    used = np.arange(max(1, totals.max())) < totals
    exit_of = np.full(used.shape, failing.shape[1] - 1)
    exit_of[used] = np.repeat(np.tile(np.arange(failing.shape[1]), len(failing)), failing.ravel())
    return used, exit_of


def timed_failures(life: Life, hazards: np.ndarray, used: np.ndarray) -> Points:
    """A unit that is watched without end, and is not defective, survives."""
    times = life.time_at(hazards)
    failed = used & (times < np.inf)
    if (odd := (times == 0) | ~(times < np.inf)).any():
        times = np.where(odd, np.where(times == 0, 1e-300, np.where(used, NEVER, 1.0)), times)
    return Points(times, 1.0 * failed, 1.0 * used)


def uniforms(shape: tuple[int, ...], rng: np.random.Generator) -> np.ndarray:
    """Failure by failure, so that the first failures of each test do not depend on how many there are."""
    return rng.random(shape[::-1]).T


def _merged(times: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    bins = bins_of([times], weights, MOST_EXITS)
    totals, earliest = np.bincount(bins, weights), np.full(bins.max() + 1, np.inf)
    np.minimum.at(earliest, bins, times)
    return earliest + np.bincount(bins, weights * (times - earliest[bins])) / totals, totals


def inspections_of(data: LifeData) -> np.ndarray:
    """The distinct interval ends. Where units had schedules of their own, only as many as a typical unit had."""
    rows = data.inspected if data.exact.any() else np.ones(len(data), dtype=bool)
    ends = np.unique(np.concatenate([[0.0], data.lower[rows], data.last_seen[rows]]))
    spanned = np.searchsorted(ends, data.upper[data.inspected]) - np.searchsorted(ends, data.lower[data.inspected])
    stride = max(int(np.median(spanned)), -(-len(ends) // _MOST_INSPECTIONS))
    return ends[:0:-stride][::-1]


def _share_inspected(data: LifeData, inspections: np.ndarray) -> np.ndarray:
    """Of the failures up to each inspection. Where there were none, that of all failures."""
    inspected, timed = (
        np.bincount(np.searchsorted(inspections, data.upper[rows]), data.count[rows], len(inspections) + 1)[:-1]
        for rows in (data.inspected, data.exact)
    )
    overall = data.count[data.inspected].sum() / data.failures
    return np.where(inspected + timed > 0, inspected / np.maximum(inspected + timed, 1), overall)
