"""Units that are looked at only now and then."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lifetest_core.data.batch import Intervals, Points
from lifetest_core.errors import DataError
from lifetest_core.formatting import counted, plain
from lifetest_core.input_limits import MAX_INSPECTIONS, MAX_PLANNED_UNITS, number, whole
from lifetest_core.models.life import Life
from lifetest_core.schemes.scheme import Rows, Scheme, spacings


@dataclass(frozen=True)
class PeriodicInspection(Scheme):
    """`n` units are inspected at `times`, so a failure is known only by its interval. Stops at the last."""

    n: int
    times: Sequence[float]
    title, rule = "Periodic inspection", "inspected {count} until time {end}"

    def __post_init__(self) -> None:
        object.__setattr__(self, "n", whole("n", self.n, 1, MAX_PLANNED_UNITS))
        whole("The number of inspections", np.size(self.times), 1, MAX_INSPECTIONS)
        times = tuple(number("An inspection time", time, above=0) for time in np.atleast_1d(self.times).tolist())
        if list(times) != sorted(set(times)):
            raise DataError("Each inspection time must be later than the one before.")
        object.__setattr__(self, "times", times)

    @property
    def sizes(self) -> tuple[int, ...]:
        return (self.n,)

    def record(self, found: np.ndarray) -> Rows:
        """The rows of tests that found these numbers failed at each inspection."""
        times, left = np.array(self.times), self.n - found.sum(axis=-1, keepdims=True)
        return [
            Intervals(np.append(0, times[:-1]), times, found.astype(float)),
            Points(times[-1:], np.zeros(1), 1.0 * left),
        ]

    def simulate(self, lives: Sequence[Life], tests: int, rng: np.random.Generator) -> list[Rows]:
        slots = len(self.times) + 1
        found_at = np.searchsorted(lives[0].cumulative(self.times), spacings(self.n, tests, rng))
        found = np.bincount((found_at + slots * np.arange(tests)[:, None]).ravel(), minlength=slots * tests)
        return [self.record(found.reshape(tests, slots)[:, :-1])]

    def censor(self, lifetimes: Sequence[np.ndarray], rng: np.random.Generator) -> list[Rows]:
        return [self.record(np.diff(np.searchsorted(lifetimes[0], self.times, side="right"), prepend=0))]

    def complete(self, failures: Sequence[Intervals]) -> list[Rows]:
        lower, upper, count = failures[0]
        edges = np.append(0, self.times)
        slot = np.abs(edges[1:] - upper[:, None]).argmin(axis=1)
        # A failure is listed by its interval, or by the inspection that found it.
        fits = np.isclose(upper, edges[slot + 1], 1e-9, 0) & (
            np.isclose(lower, edges[slot], 1e-9, 0) | (lower == upper)
        )
        if not fits.all():
            low, high = plain(lower[~fits][0]), plain(upper[~fits][0])
            place = f"at {high}" if low == high else f"between {low} and {high}"
            raise DataError(f"The failure {place} matches no inspection of the plan.")
        if count.sum() > self.n:
            raise DataError(f"Too many failures: the data has {count.sum():,.0f}, but the plan has {self.n:,} units.")
        return [self.record(np.bincount(slot, count, len(self.times)))]

    def describe(self) -> str:
        rule = self.rule.format(count=counted(len(self.times), "time"), end=plain(self.times[-1]))
        return f"{counted(self.n, 'unit')}, {rule}"
