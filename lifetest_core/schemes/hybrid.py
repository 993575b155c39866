"""Schemes that remove no unit before the test stops."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np
from scipy import special

from lifetest_core.data.batch import CHUNK_CELLS, Intervals
from lifetest_core.errors import DataError
from lifetest_core.formatting import counted, plain
from lifetest_core.input_limits import MAX_PLANNED_UNITS, number, whole
from lifetest_core.models.life import Life
from lifetest_core.schemes.scheme import Rows
from lifetest_core.schemes.stop_rule import Stopping, StopRule

CASES = {
    1: "failure r came before t1, so the test stopped at t1",
    2: "failure k came before t1 and failure r between t1 and t2, so the test stopped at failure r",
    3: "failure k came before t1 and failure r had not come by t2, so the test stopped at t2",
    4: "failures k and r both came between t1 and t2, so the test stopped at failure r",
    5: "failure k came between t1 and t2 and failure r had not come by t2, so the test stopped at t2",
    6: "failure k had not come by t2, so the test ran on to failure k",
}
RAREST_CASE = 1e-3


@dataclass(frozen=True)
class Hybrid(Stopping):
    n: int

    def __post_init__(self) -> None:
        for field in fields(self):
            name, value = field.name, getattr(self, field.name)
            if name in ("n", "k", "r"):
                value = whole(name, value, 1, MAX_PLANNED_UNITS if name == "n" else self.n)
            elif name != "case":
                value = number(name, value, above=0)
            object.__setattr__(self, name, value)
        given = vars(self)
        for low, high in (("k", "r"), ("t1", "t2")):
            if low in given and given[low] >= given[high]:
                raise DataError(f"{low} must be below {high}, but they are {given[low]} and {given[high]}.")

    def describe(self) -> str:
        settings = {name: plain(value) for name, value in vars(self).items() if value is not None}
        return f"{counted(self.n, 'unit')}, {self.rule.format(**settings)}"


@dataclass(frozen=True)
class Complete(Hybrid):
    """All `n` units run to failure."""

    title, rule = "Complete", "all run to failure"
    failure_censored = True

    @property
    def stop_rule(self) -> StopRule:
        return StopRule(r=self.n)


@dataclass(frozen=True)
class TypeI(Hybrid):
    """Stops at the time `end`."""

    end: float
    title, rule = "Type-I", "stopped at time {end}"

    @property
    def stop_rule(self) -> StopRule:
        return StopRule(t1=self.end, t2=self.end)


@dataclass(frozen=True)
class TypeII(Hybrid):
    """Stops at failure `r`."""

    r: int
    title, rule = "Type-II", "stopped at failure {r}"
    failure_censored = True

    @property
    def stop_rule(self) -> StopRule:
        return StopRule(r=self.r)


@dataclass(frozen=True)
class HybridTypeI(Hybrid):
    """Stops at min(Y_r, end)."""

    r: int
    end: float
    title, rule = "Hybrid Type-I", "stopped at failure {r} or time {end}, whichever comes first"

    @property
    def stop_rule(self) -> StopRule:
        return StopRule(r=self.r, t2=self.end)


@dataclass(frozen=True)
class HybridTypeII(Hybrid):
    """Stops at max(Y_r, end)."""

    r: int
    end: float
    title, rule = "Hybrid Type-II", "stopped at failure {r} or time {end}, whichever comes last"

    @property
    def stop_rule(self) -> StopRule:
        return StopRule(r=self.r, t1=self.end)


@dataclass(frozen=True)
class GeneralizedHybridTypeI(Hybrid):
    """Stops at max(Y_k, min(Y_r, end))."""

    k: int
    r: int
    end: float
    title = "Generalised hybrid Type-I"
    rule = "stopped at failure {r} or time {end}, whichever comes first, but never before failure {k}"

    @property
    def stop_rule(self) -> StopRule:
        return StopRule(self.k, self.r, t2=self.end)


@dataclass(frozen=True)
class GeneralizedHybridTypeII(Hybrid):
    """Stops at min(max(Y_r, t1), t2)."""

    r: int
    t1: float
    t2: float
    title, rule = "Generalised hybrid Type-II", "stopped at failure {r}, but between the times {t1} and {t2}"

    @property
    def stop_rule(self) -> StopRule:
        return StopRule(0, self.r, self.t1, self.t2)


@dataclass(frozen=True)
class UnifiedHybrid(Hybrid):
    """Stops at max(Y_k, min(max(Y_r, t1), t2)). With `case`, simulation keeps only tests of that case, 1 to 6."""

    k: int
    r: int
    t1: float
    t2: float
    case: int | None = None
    title = "Unified hybrid"
    rule = "stopped at failure {r}, but between the times {t1} and {t2}, and never before failure {k}"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.case is not None:
            object.__setattr__(self, "case", whole("case", self.case, 1, len(CASES)))

    @property
    def stop_rule(self) -> StopRule:
        return StopRule(self.k, self.r, self.t1, self.t2)

    def describe(self) -> str:
        return super().describe() + (f" (case {self.case} only)" if self.case else "")

    def case_of(self, failure_times: np.ndarray) -> np.ndarray:
        by_t1, by_t2 = ((failure_times <= t).sum(axis=-1) for t in (self.t1, self.t2))
        early, done = by_t1 >= self.k, by_t2 >= self.r
        return np.select([by_t1 >= self.r, early & done, early, done, by_t2 >= self.k], [1, 2, 3, 4, 5], 6)

    def case_chances(self, life: Life) -> dict[int, float]:
        first, second = life.cumulative([self.t1, self.t2])
        by_t1 = np.arange(self.n + 1)
        chance = np.diff(special.bdtr(by_t1, self.n, -np.expm1(-first)), prepend=0)

        def reaches(rank: int) -> np.ndarray:
            more = special.bdtrc(np.maximum(rank - by_t1 - 1, 0), self.n - by_t1, -np.expm1(first - second))
            return chance * np.where(by_t1 >= rank, 1.0, more)

        k_by_t2, r_by_t2 = reaches(self.k), reaches(self.r)
        few, some = slice(self.k), slice(self.k, self.r)
        parts = [chance[self.r :], r_by_t2[some], (chance - r_by_t2)[some], r_by_t2[few], (k_by_t2 - r_by_t2)[few]]
        return {case: max(0.0, float(p.sum())) for case, p in enumerate([*parts, (chance - k_by_t2)[few]], 1)}

    def failure_times(self, life: Life, tests: int, rng: np.random.Generator) -> np.ndarray:
        if self.case is None:
            return super().failure_times(life, tests, rng)
        chance = self.case_chances(life)[self.case]
        if not chance >= RAREST_CASE:
            raise DataError(
                f"Case {self.case} is too rare to sample: its chance is {chance:.2g}, and the least allowed is "
                f"{RAREST_CASE:g}. Change k, r, t1 or t2, or keep every case."
            )
        kept: list[np.ndarray] = []
        while (missing := tests - sum(map(len, kept))) > 0:
            tries = min(int(1.2 * missing / chance) + 1, 1 + 20 * CHUNK_CELLS // self.n)
            times = super().failure_times(life, tries, rng)
            kept.append(times[self.case_of(times) == self.case])
        return np.concatenate(kept)[:tests]

    def complete(self, failures: Sequence[Intervals]) -> list[Rows]:
        rows = super().complete(failures)
        found = int(self.case_of(np.repeat(failures[0].upper, failures[0].count.astype(int))))
        if self.case not in (None, found):
            raise DataError(f"The plan says case {self.case}, but the data is of case {found}: {CASES[found]}.")
        return rows

    def any_case(self) -> UnifiedHybrid:
        return replace(self, case=None)
