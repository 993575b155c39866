"""What a censoring scheme must supply."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from lifetest_core.data.batch import Intervals, Points
from lifetest_core.models.life import Life

NEVER = 1e140  # when a test stops that waits for a failure which never comes
Rows = list[Points | Intervals]


class Scheme(ABC):
    """The rule by which units leave a test. It governs one arm, or, if it is joint, several together.

    Every method takes one entry for each arm that the scheme governs, and returns one.
    """

    title: ClassVar[str]
    rule: ClassVar[str]
    failure_censored: ClassVar[bool] = False  # one arm, which units leave at failures only and never by the clock
    removes_at_random: ClassVar[bool] = False

    @property
    @abstractmethod
    def sizes(self) -> tuple[int, ...]:
        """Units at the start."""

    @property
    def set_size(self) -> int:
        """Units join and leave the test in sets of this many."""
        return 1

    @property
    def planned_failures(self) -> int | None:
        """The failure that the test aims for, r or m. None if only the clock stops it."""
        return None

    @abstractmethod
    def simulate(self, lives: Sequence[Life], tests: int, rng: np.random.Generator) -> list[Rows]:
        """A batch of tests."""

    @abstractmethod
    def censor(self, lifetimes: Sequence[np.ndarray], rng: np.random.Generator) -> list[Rows]:
        """What the test would have recorded of units with these sorted lifetimes."""

    @abstractmethod
    def complete(self, failures: Sequence[Intervals]) -> list[Rows]:
        """The recorded failures with the survivors that they imply; DataError if they break the rule."""

    def recorded(self, failures: Sequence[Intervals], survivors: Sequence[Points]) -> list[Rows]:
        """As `complete`. A scheme that leaves to chance who leaves when takes that from the listed `survivors`."""
        return self.complete(failures)

    @abstractmethod
    def describe(self) -> str:
        """The plan in a sentence."""


def ordered_hazards(at_risk: np.ndarray, tests: int, rng: np.random.Generator) -> np.ndarray:
    """H at successive failures: a running sum of standard exponentials, each over the number then at risk."""
    return np.cumsum(spacings(at_risk.shape[-1], tests, rng) / at_risk, axis=-1)


def spacings(failures: int, tests: int, rng: np.random.Generator) -> np.ndarray:
    # Failure by failure, so that a seed gives the same early failures whatever the size of the test.
    return np.ascontiguousarray(rng.standard_exponential((failures, tests)).T)


def stopped(times: np.ndarray, removals: Any, seen: np.ndarray, stop: np.ndarray, units: int) -> Points:
    """Tests that see their first `seen` failures, with `removals` at each, and lose the rest at `stop`."""
    if (stop == np.inf).any():
        seen, stop = np.minimum(seen, (times < np.inf).sum(axis=1)), np.where(stop == np.inf, NEVER, stop)
    width = int(seen.max())
    failed = np.arange(width + 1) < seen[:, None]
    time, count = np.empty(failed.shape), np.zeros(failed.shape)
    time[:, :width], count[:, :width] = times[:, :width], 1 + (removals[..., :width] if np.ndim(removals) else 0)
    count *= failed
    count[:, width] = units - count.sum(axis=1)
    return Points(np.where(failed, time, stop[:, None]), failed.astype(float), count)
