"""How units with late entry or truncation were watched: each through a window of ages that resamples keep."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from lifetest_core.data.batch import Block, Intervals, Points
from lifetest_core.data.lifedata import LifeData
from lifetest_core.data.nonparametric import censoring_distribution
from lifetest_core.models.life import Life
from lifetest_core.schemes.undeclared_plan import bins_of, failure_slots, inspections_of, timed_failures, uniforms

_MOST_WINDOWS = 150
_GOLDEN = (5**0.5 - 1) / 2  # its multiples spread evenly over (0, 1) in any stretch of rows


@dataclass(frozen=True)
class TruncatedFollowUp:
    """`units` are watched from each of `entries` to each of `exits`. If `capped`, they are known only if they fail."""

    entries: np.ndarray
    exits: np.ndarray
    capped: np.ndarray
    units: np.ndarray
    inspections: np.ndarray
    share_inspected: float

    @classmethod
    def implied_by(cls, data: LifeData) -> TruncatedFollowUp:
        entries = np.zeros(len(data)) if data.entry is None else data.entry
        limits = np.full(len(data), np.inf) if data.truncated_above is None else data.truncated_above
        capped = limits < np.inf
        exits = np.where(capped, limits, _exits(data, entries))
        ends = np.minimum(exits, 2 * max(data.last_seen.max(), limits[capped].max(initial=0)))
        bins = np.unique(2 * bins_of([entries, ends], data.count, _MOST_WINDOWS) + capped, return_inverse=True)[1]
        units = np.bincount(bins, data.count)
        entries, exits, share_capped = (np.bincount(bins, data.count * x) / units for x in (entries, exits, capped))
        inspections = inspections_of(data) if data.inspected.any() else np.empty(0)
        share = data.count[data.inspected].sum() / max(data.failures, 1)
        return cls(entries, exits, share_capped > 0.5, units.astype(np.int64), inspections, float(share))

    def simulate(self, life: Life, tests: int, rng: np.random.Generator) -> list[Block]:
        for_counts, for_lives, for_records = rng.spawn(3)
        at_entry = life.cumulative(self.entries)
        chance = -np.expm1(np.minimum(at_entry - life.cumulative(self.exits), 0))
        failing = for_counts.binomial(self.units, np.where(self.capped, 1, chance), (tests, len(self.units)))
        blocks = []
        if (ending := ~self.capped & (self.exits < np.inf)).any():
            survivors = Points(self.exits[ending], np.zeros(ending.sum()), 1.0 * (self.units - failing)[:, ending])
            blocks.append(Block(survivors, entry=self.entries[ending]))
        used, window = failure_slots(failing)  # (tests, failures)
        timed = timed_failures(
            life, at_entry[window] - np.log1p(-chance[window] * uniforms(used.shape, for_lives)), used
        )
        limits = np.where(self.capped, self.exits, np.inf)[window] if self.capped.any() else None
        failures = Block(timed, entry=self.entries[window], truncated_above=limits)
        if not len(self.inspections):
            return [*blocks, failures]
        edges = np.concatenate([[0], self.inspections, [np.inf]])
        slot = np.searchsorted(self.inspections, timed.time)
        lower, upper = np.maximum(edges[slot], self.entries[window]), np.minimum(edges[slot + 1], self.exits[window])
        found = (timed.failed > 0) & (uniforms(used.shape, for_records) < self.share_inspected) & (upper < np.inf)
        inspected = Intervals(np.where(found, lower, 0), np.where(found, upper, edges[1]), 1.0 * found)
        timed = Points(timed.time, timed.failed * ~found, timed.count * ~found)
        return [*blocks, replace(failures, rows=timed), replace(failures, rows=inspected)]


def _exits(data: LifeData, entries: np.ndarray) -> np.ndarray:
    """A survivor's own. For a failure, one that the reversed Kaplan-Meier curve has beyond it.

    That curve is of the ages at exit or of the times under watch, whichever the survivors have more nearly in common.
    """
    if not data.survived.any():
        return np.full(len(data), np.inf)
    origin = min(np.zeros(len(data)), entries, key=lambda since: float(np.std((data.lower - since)[data.survived])))
    spent = np.maximum(data.last_seen - origin, 1e-300)
    times, chances = censoring_distribution(LifeData(spent, np.where(data.survived, np.inf, spent), data.count))
    reached = np.append(0, np.cumsum(chances))
    passed, luck = reached[np.searchsorted(times, spent)], (np.arange(len(data)) + 1) * _GOLDEN % 1
    later = times[np.clip(np.searchsorted(reached, passed + luck * (1 - passed)) - 1, 0, len(times) - 1)]
    return np.where(data.survived, data.lower, np.maximum(origin + later, data.last_seen))
