"""One family under a stress history: the one place where acceleration meets a family."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from lifetest_core.autodiff import Jet, Value, exp, lifted, log, mapped, value_of, where
from lifetest_core.families.composite.mixture import Mixed
from lifetest_core.families.family import Family
from lifetest_core.families.location_scale import LocationScale
from lifetest_core.models.life import Life

# A span that rounding has emptied would make any acceleration free of cost, and the likelihood falsely high.
_JUST_BELOW = 1 - 4e-16


@dataclass(slots=True)
class AcceleratedLife(Life):
    """Span j begins at `starts[j]` and has acceleration exp(`log_k[j]`), where None stands for none."""

    family: Family
    working: list[Value]
    effect: str = "time"
    starts: tuple[float, ...] = (0.0,)
    log_k: tuple[Value, ...] = (None,)

    def hazards(self, t: Value, s: Value = None) -> tuple[Value, Value]:
        s = np.log(t) if s is None else s
        if len(self.starts) > 1:
            return self._stepped_hazards(t, s)
        log_k = self.log_k[0]
        if log_k is None:
            return self.family.hazards(s, *self.working)
        if self.effect == "time":
            log_rate, hazard = self.family.hazards(s + log_k, *self.working)
            return log_rate + log_k, hazard
        log_rate, hazard = self.family.hazards(s, *self.working)
        return log_rate + log_k, hazard * exp(log_k)

    def _stepped_hazards(self, t: Value, s: Value) -> tuple[Value, Value]:
        time = value_of(t)
        spans = zip(self.starts, (*self.starts[1:], np.inf), self.log_k, strict=True)
        # The time effect adds up spans of time, the hazard effect spans of cumulative hazard.
        log_rate, clock = (0.0, t) if self.effect == "time" else self.family.hazards(s, *self.working)
        total, log_k_now, at_start = 0.0, 0.0, 0.0
        for start, end, log_k in spans:
            within = (time > start) & (time <= end)
            spent = (clock - at_start) * within
            if end < np.inf:
                at_end = end if self.effect == "time" else self.family.hazards(np.log(end), *self.working)[1]
                spent, at_start = spent + (at_end - at_start) * (time > end), at_end * _JUST_BELOW
            if log_k is not None:
                spent, log_k_now = spent * exp(log_k), log_k_now + log_k * within
            total = total + spent
        if self.effect == "time":
            log_rate, total = self.family.hazards(log(total), *self.working)
        return log_rate + log_k_now, total

    @property
    def has_derivatives(self) -> bool:
        return any(type(x) is Jet for x in (*self.working, *self.log_k))

    def with_parameters(self, change: Callable[[Value], Value]) -> Self:
        log_k = tuple(None if x is None else change(x) for x in self.log_k)
        return replace(self, working=[change(x) for x in self.working], log_k=log_k)

    def log_age(self, t: np.ndarray) -> np.ndarray:
        """ln of the time at which the family is read for a unit of age t."""
        if self.effect == "hazard":
            return np.log(t)
        spans = zip(self.starts, (*self.starts[1:], np.inf), self.log_k, strict=True)
        return np.log(sum((np.clip(t, start, end) - start) * np.exp(0 if k is None else k) for start, end, k in spans))

    def log_time(self, hazard: ArrayLike) -> Value:
        explicit = self.family.explicit_inverse and self.effect == "time" and len(self.starts) == 1
        if not explicit and self.has_derivatives:
            return self._implicit_log_time(hazard)
        log_k = [0.0 if x is None else x for x in self.log_k]
        if self.effect == "time":
            log_clock = self.family.log_time(hazard, *self.working)
            if len(log_k) == 1:
                return log_clock - log_k[0]
            return np.log(_unstretched(np.exp(log_clock), list(self.starts), log_k))
        marks = [0.0, *(self.family.hazards(np.log(start), *self.working)[1] for start in self.starts[1:])]
        return self.family.log_time(_unstretched(hazard, marks, log_k), *self.working)

    @property
    def tail_index(self) -> np.ndarray:
        tail, last = self.family.tail_index(*map(value_of, self.working)), self.log_k[-1]
        return tail * np.exp(value_of(last)) if self.effect == "hazard" and last is not None else tail

    def log_mean(self) -> Value:
        closed, last = self.family.log_mean(*self.working), self.log_k[-1]
        if closed is None or len(self.starts) > 1 or (self.effect == "hazard" and last is not None):
            fineness = 20 if isinstance(self.family, Mixed) else 1  # t(H) is steep between the parts
            return where(self.tail_index > 1, self._integrated_log_mean(fineness), np.inf)
        return where(self.tail_index > 1, closed if last is None else closed - last, np.inf)


class SignedLife(AcceleratedLife):
    """Of a family that allows negative lives. Those fall in the first span of stress."""

    family: LocationScale
    needs_time = True

    def hazards(self, t: Value, s: Value = None) -> tuple[Value, Value]:
        t, log_k = exp(s) if t is None else t, 0.0 if self.log_k[0] is None else self.log_k[0]
        log_rate, hazard = self.family.signed_hazards(t * exp(log_k) if self.effect == "time" else t, *self.working)
        first = log_rate + log_k, hazard if self.effect == "time" else hazard * exp(log_k)
        if len(self.starts) == 1:
            return first
        early = value_of(t) <= self.starts[1]
        later = self._stepped_hazards(t, log(t))
        return where(early, first[0], later[0]), where(early, first[1], later[1])

    def time_at(self, hazard: ArrayLike) -> Value:
        """With derivatives, if the parameters have them."""
        if self.has_derivatives:  # as in `_implicit_log_time`
            root = self.without_derivatives().time_at(hazard)
            t: Value = root
            for _ in range(2):
                log_rate, reached = self.hazards(t)
                moved = lifted(t - reached * np.exp(-value_of(log_rate)))
                t = Jet(root, moved.first, moved.second)
            return t
        k = np.exp(0.0 if self.log_k[0] is None else self.log_k[0])
        if self.effect == "time":
            first = self.family.signed_time(hazard, *self.working) / k
        else:
            first = self.family.signed_time(hazard / k, *self.working)
        return (
            first if len(self.starts) == 1 else np.where(first <= self.starts[1], first, np.exp(self.log_time(hazard)))
        )

    def mean(self) -> Value:
        life, nodes, step = self._along_nodes()
        nodes = nodes[nodes < 4]  # H of 55: what lies beyond has no weight
        return mapped(life.time_at(np.exp(nodes)) * np.exp(nodes - np.exp(nodes)), lambda x: x.sum(axis=-1) * step)

    def log_mean(self) -> Value:
        return log(self.mean())


def _unstretched(total: Value, marks: list[Value], log_k: list[Value]) -> np.ndarray:
    """The clock reading at which spans that begin at `marks`, each stretched by its k, add up to `total`."""
    clock, used = total * np.exp(-log_k[0]), 0.0
    for j in range(1, len(marks)):
        used = used + (marks[j] - marks[j - 1]) * np.exp(log_k[j - 1])
        clock = np.where(total > used, marks[j] + (total - used) * np.exp(-log_k[j]), clock)
    return clock
