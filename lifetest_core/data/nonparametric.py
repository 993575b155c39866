"""Reliability estimated from the data alone, with no family assumed."""

from __future__ import annotations

from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from lifetest_core.data.lifedata import LifeData
from lifetest_core.data.turnbull import most_likely_masses
from lifetest_core.errors import DataError
from lifetest_core.formatting import plain
from lifetest_core.input_limits import MAX_ROWS, number, whole

MOST_ENDS = 5_000  # beyond this many distinct times, Turnbull works on a grid
GRID_POINTS = 1_000


@dataclass(frozen=True, eq=False)
class Steps:
    """A curve that starts at 1 and drops to `reliability` somewhere within each (`start`, `time`].

    A drop at a known time has start == time. Nothing is known after `last_seen`. Truncated data tells only of the
    units that fail within (`given_after`, `given_by`], and the curve is that of those units.
    """

    start: np.ndarray
    time: np.ndarray
    reliability: np.ndarray
    lower: np.ndarray | None
    upper: np.ndarray | None
    last_seen: float
    title: str
    given_after: float = 0.0
    given_by: float = np.inf

    def __post_init__(self) -> None:
        for column in (self.start, self.time, self.reliability, self.lower, self.upper):
            if column is not None:
                column.setflags(write=False)

    def plotting_positions(self) -> tuple[np.ndarray, np.ndarray]:
        """Times and fractions failed for a probability plot: the middle of each Kaplan-Meier step, the end of
        each Turnbull one."""
        failed = 1 - self.reliability
        if self.lower is not None:
            failed = (failed + np.append(0.0, failed)[:-1]) / 2
        inside = (failed > 0) & (failed < 1)
        return self.time[inside], failed[inside]

    def thinned(self, most: int = 500) -> Steps:
        """At most `most` of the steps, for drawing. Take plotting positions before thinning, which merges steps."""
        most, steps = whole("most", most, 2, MAX_ROWS), len(self.time)
        if steps <= most:
            return self
        # Spread by height, by time and by index, so that neither a cliff nor a long tail loses its shape.
        share = (most - 2) // 3
        marks = [
            np.searchsorted(rising, np.linspace(rising[0], rising[-1], share + 2)[1:-1])
            for rising in (-self.reliability, self.time, np.arange(steps))
        ]
        kept = np.unique(np.concatenate([[0, steps - 1], *marks]))
        columns = {name: getattr(self, name) for name in ("start", "time", "reliability", "lower", "upper")}
        return replace(self, **{name: column[kept] for name, column in columns.items() if column is not None})


def estimate(data: LifeData, level: float = 0.95) -> Steps:
    """Kaplan-Meier with pointwise bounds, or Turnbull if any failure is known only by interval or the units are
    truncated above at different ages. Groups and modes are pooled."""
    level = number("level", level, 0, 1)
    if not data.truncated:
        return _turnbull(data) if data.inspected.any() else _kaplan_meier(data, level)
    linked = _largest_linked_part(data)
    entry, limit = _windows(linked)
    steps = _turnbull(linked) if linked.inspected.any() or limit.min() < limit.max() else _kaplan_meier(linked, level)
    after, by = float(entry.min()), float(limit.max())
    ages = {"survival to": after, "failure by": by}
    conditions = [f"{what} {plain(float(f'{age:.5g}'))}" for what, age in ages.items() if 0 < age < np.inf]
    title = steps.title + (f", given {' and '.join(conditions)}" if conditions else "")
    if linked.units < data.units:
        title += f" (from {linked.units:,} of {data.units:,} units)"
    return replace(steps, title=title, given_after=after, given_by=by)


def _windows(data: LifeData) -> tuple[np.ndarray, np.ndarray]:
    """The ages between which each row's failure would have been seen."""
    entry = np.zeros(len(data)) if data.entry is None else data.entry
    return entry, np.full(len(data), np.inf) if data.truncated_above is None else data.truncated_above


def _largest_linked_part(data: LifeData) -> LifeData:
    """No curve crosses an age at which no unit was at risk, so keep the stretch of ages with the most failures."""
    while True:
        entry, limit = _windows(data)
        alive_until = np.where(data.exact, np.nextafter(data.lower, 0), data.lower)
        # Truncation above is late entry with time reversed.
        for begin, end in ((entry, alive_until), (-limit, -data.upper)):
            order = np.argsort(begin, kind="stable")
            breaks = begin[order][1:] > np.maximum.accumulate(end[order])[:-1]
            if breaks.any():
                break
        else:
            return data
        stretch = np.append(0, np.cumsum(breaks))
        failures = np.bincount(stretch, (data.count * ~data.survived)[order])
        data = data.select(np.sort(order[stretch == failures.argmax()]))


def censoring_distribution(data: LifeData) -> tuple[np.ndarray, np.ndarray]:
    """The times at which units are censored, and their probabilities: Kaplan-Meier with the roles reversed.

    What is left over goes to the last time seen. A failure tied with a censoring time comes first.
    """
    if data.inspected.any():
        raise DataError("Censoring times cannot be estimated from failures that are known only by interval.")
    time, failed, censored, at_risk = _life_table(data)
    staying = np.cumprod(1 - censored / np.maximum(at_risk - failed, 1))
    staying[-1] = 0.0
    probability = -np.diff(staying, prepend=1.0)
    return time[probability > 0], probability[probability > 0]


def _life_table(data: LifeData) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Each distinct time, the units that fail and that are censored then, and those at risk just before."""
    time, index = np.unique(data.lower, return_inverse=True)
    leaving = np.bincount(index, data.count)
    failed = np.bincount(index, data.count * data.exact)
    return time, failed, leaving - failed, np.cumsum(leaving[::-1])[::-1]


def _kaplan_meier(data: LifeData, level: float) -> Steps:
    time, failed, _, at_risk = _life_table(data)
    if data.entry is not None:
        # A unit is at risk after its entry age, and not at it.
        entered = np.bincount(np.searchsorted(time, data.entry, side="right"), data.count, len(time) + 1)
        at_risk = at_risk - (data.units - np.cumsum(entered)[:-1])
    time, failed, at_risk = (column[failed > 0] for column in (time, failed, at_risk))
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        log_reliability = np.cumsum(np.log1p(-failed / at_risk))
        greenwood = np.cumsum(failed / (at_risk * (at_risk - failed)))
        widening = np.exp(NormalDist().inv_cdf((1 - level) / 2) * np.sqrt(greenwood) / log_reliability)
        lower, upper = np.exp(log_reliability * widening), np.exp(log_reliability / widening)
    if len(time) and failed[-1] == at_risk[-1]:
        # Greenwood's formula has no value at 0. Reliability cannot rise, so the bound before still holds.
        lower[-1], upper[-1] = 0.0, upper[-2] if len(time) > 1 else 1.0
    return Steps(time, time, np.exp(log_reliability), lower, upper, float(data.lower.max()), "Kaplan-Meier")


def _turnbull(data: LifeData) -> Steps:
    lower, upper, title = data.lower, data.upper, "Turnbull"
    entry, limit = _windows(data) if data.truncated else (np.empty(0), np.empty(0))
    ends = np.unique(np.concatenate([[0.0], lower, data.last_seen, entry, limit[limit < np.inf]]))
    last_seen = float(data.last_seen.max())
    if len(ends) > MOST_ENDS:
        ends = ends[np.unique(np.linspace(0, len(ends) - 1, GRID_POINTS).round().astype(int))]
        lower, entry = (ends[np.searchsorted(ends, ages, side="right") - 1] for ages in (lower, entry))
        upper, limit = (np.append(ends, np.inf)[np.searchsorted(ends, ages)] for ages in (upper, limit))
        last_seen = float(ends[np.searchsorted(ends, last_seen)])
        title = f"Turnbull (times rounded outward to a grid of {GRID_POINTS:,})"
    ends = np.append(ends, np.inf)

    # Three places for each time: an exact failure opens just before it, a row closes on it, an interval opens after.
    opens = 3 * np.searchsorted(ends, lower) + np.where(lower == upper, 0, 2)
    closes = 3 * np.searchsorted(ends, upper) + 1
    # Mass gains by lying outside a window, so an entry closes a cell too, and a limit opens one.
    entries, limits = 3 * np.searchsorted(ends, entry) + 1, 3 * np.searchsorted(ends, limit) + 2
    places = np.flatnonzero(np.bincount(np.concatenate([opens, closes, entries, limits])))
    closing = places % 3 == 1
    rows_open = np.cumsum(np.bincount(opens, minlength=3 * len(ends)) - np.bincount(closes, minlength=3 * len(ends)))
    innermost = np.flatnonzero(~closing[:-1] & closing[1:] & (rows_open[places[:-1]] > 0))
    left, right = places[innermost], places[innermost + 1]

    first, stop = np.searchsorted(left, opens), np.searchsorted(right, closes, side="right")
    windows = (np.searchsorted(left, entries), np.searchsorted(right, limits)) if data.truncated else None
    mass, converged = most_likely_masses(first, stop, data.count, windows)
    start, time = ends[left // 3], ends[right // 3]
    reliability = np.append(np.cumsum(mass[::-1])[::-1][1:], 0.0).clip(max=1)
    drops = (mass > 0) & np.isfinite(time)
    title += "" if converged else ", approximate"
    return Steps(start[drops], time[drops], reliability[drops], None, None, last_seen, title)
