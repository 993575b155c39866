"""Several arms on one test stand, stopped together."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from lifetest_core.data.batch import Intervals, Points, rows_of
from lifetest_core.data.lifedata import Arm
from lifetest_core.errors import DataError
from lifetest_core.formatting import listed
from lifetest_core.input_limits import MAX_GROUPS, MAX_PLANNED_UNITS, whole
from lifetest_core.models.life import Life
from lifetest_core.schemes.hybrid import TypeII
from lifetest_core.schemes.scheme import Rows, Scheme, ordered_hazards, stopped
from lifetest_core.schemes.stop_rule import exact_times


@dataclass(frozen=True)
class Joint(Scheme):
    """`n` maps each group to its size. Failures are counted over all groups together."""

    n: Mapping[Arm, int]

    def __post_init__(self) -> None:
        if not isinstance(self.n, Mapping) or not 0 < len(self.n) <= MAX_GROUPS:
            raise DataError(f'n must give the size of each of up to {MAX_GROUPS} groups, as in {{"A": 15, "B": 19}}.')
        sizes = {arm: whole(f"The size of {arm}", size, 1, MAX_PLANNED_UNITS) for arm, size in self.n.items()}
        object.__setattr__(self, "n", sizes)

    @property
    def sizes(self) -> tuple[int, ...]:
        return tuple(self.n.values())

    @property
    @abstractmethod
    def planned_failures(self) -> int: ...

    @property
    @abstractmethod
    def pooled(self) -> Scheme:
        """The scheme that all units follow, if their groups are ignored."""

    def _failure_times(self, failures: Sequence[Intervals]) -> list[np.ndarray]:
        times = [exact_times(own, size) for own, size in zip(failures, self.sizes, strict=True)]
        if (total := sum(map(len, times))) != (last := self.planned_failures):
            advice = " If the data is a complete sample, censor it instead." * (total > last)
            raise DataError(
                f"Too {'many' if total > last else 'few'} failures: the plan stops at failure {last} of all "
                f"groups together, but the data has {total}.{advice}"
            )
        return times

    @property
    def _units(self) -> str:
        return f"{listed(f'{size:,}' for size in self.sizes)} units"


@dataclass(frozen=True)
class JointTypeII(Joint):
    """`n` maps each group to its size. Stops at failure `r` of all groups together."""

    r: int
    title, rule = "Joint Type-II", "stopped at failure {r} of all groups together"

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "r", whole("r", self.r, 1, sum(self.sizes)))

    @property
    def planned_failures(self) -> int:
        return self.r

    @property
    def pooled(self) -> TypeII:
        return TypeII(sum(self.sizes), self.r)

    def _record(self, times: Sequence[np.ndarray]) -> list[Points]:
        pooled = np.hstack(times)
        first = np.argsort(pooled, axis=1, kind="stable")[:, : self.r]
        stop = np.take_along_axis(pooled, first[:, -1:], axis=1)[:, 0]
        owners = np.repeat(np.arange(len(times)), [own.shape[1] for own in times])[first]
        return [stopped(own, 0, (owners == i).sum(axis=1), stop, self.sizes[i]) for i, own in enumerate(times)]

    def simulate(self, lives: Sequence[Life], tests: int, rng: np.random.Generator) -> list[Rows]:
        times = [
            life.time_at(ordered_hazards(size - np.arange(min(size, self.r)), tests, own_rng))
            for life, size, own_rng in zip(lives, self.sizes, rng.spawn(len(lives)), strict=True)
        ]
        return [[points] for points in self._record(times)]

    def censor(self, lifetimes: Sequence[np.ndarray], rng: np.random.Generator) -> list[Rows]:
        return [[rows_of(points, 0)] for points in self._record([own[None] for own in lifetimes])]

    def complete(self, failures: Sequence[Intervals]) -> list[Rows]:
        return [[rows_of(points, 0)] for points in self._record([own[None] for own in self._failure_times(failures)])]

    def describe(self) -> str:
        return f"{self._units}, {self.rule.format(r=self.r)}"
