"""The life of a unit under a stress history: the one place where acceleration meets a family."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lifetest_core.autodiff import Jet, Value, exp, lifted, log, value_of, where
from lifetest_core.families.family import Family

# The trapezoid rule in ln H converges exponentially, and reaches far enough for a barely finite mean.
_MEAN_STEP = 0.2
_MEAN_RANGE = (-36, 13)
# A span that rounding has emptied would make any acceleration free of cost, and the likelihood falsely high.
_JUST_BELOW = 1 - 4e-16


@dataclass(slots=True)
class Life:
    """Span j begins at `starts[j]` and has acceleration exp(`log_k[j]`), where None stands for none.

    Parameters and times broadcast together, so a batch of lives has its axes before that of the rows.
    """

    family: Family
    working: list[Value]
    effect: str = "time"
    starts: tuple[float, ...] = (0.0,)
    log_k: tuple[Value, ...] = (None,)

    def hazards(self, t: Value, s: Value = None) -> tuple[Value, Value]:
        """ln h and H at time t, whose logarithm is `s`. At constant stress, `s` alone will do."""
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

    def cumulative(self, t: ArrayLike) -> np.ndarray:
        """H at any time from 0 to infinity."""
        t = np.asarray(t, dtype=float)
        inside = (t > 0) & (t < np.inf)
        return np.where(inside, self.hazards(np.where(inside, t, 1.0))[1], t)

    def time_at(self, hazard: ArrayLike) -> np.ndarray:
        return np.exp(self.log_time(hazard))

    def log_time(self, hazard: ArrayLike) -> Value:
        """ln of the time at which H reaches `hazard`."""
        explicit = self.family.explicit_inverse and self.effect == "time" and len(self.starts) == 1
        if not explicit and any(type(x) is Jet for x in (*self.working, *self.log_k)):
            return self._implicit_log_time(hazard)
        log_k = [0.0 if x is None else x for x in self.log_k]
        if self.effect == "time":
            log_clock = self.family.log_time(hazard, *self.working)
            if len(log_k) == 1:
                return log_clock - log_k[0]
            return np.log(_unstretched(np.exp(log_clock), list(self.starts), log_k))
        marks = [0.0, *(self.family.hazards(np.log(start), *self.working)[1] for start in self.starts[1:])]
        return self.family.log_time(_unstretched(hazard, marks, log_k), *self.working)

    def without_derivatives(self) -> "Life":
        working, log_k = [value_of(x) for x in self.working], tuple(value_of(x) for x in self.log_k)
        return Life(self.family, working, self.effect, self.starts, log_k)

    def _implicit_log_time(self, hazard: ArrayLike) -> Value:
        # At the root, each Newton step makes one more order of derivatives exact.
        root = self.without_derivatives().log_time(hazard)
        s: Value = root
        for _ in range(2):
            log_rate, reached = self.hazards(exp(s) if len(self.starts) > 1 else None, s)
            moved = lifted(s - reached * np.exp(-value_of(log_rate) - root))
            s = Jet(root, moved.first, moved.second)
        return s

    def log_mean(self) -> Value:
        """ln of the mean life, which is infinite if the tail is heavy enough."""
        tail = self.family.tail_index(*map(value_of, self.working))
        last = self.log_k[-1]
        if self.effect == "hazard" and last is not None:
            tail = tail * np.exp(value_of(last))
        closed = self.family.log_mean(*self.working)
        if closed is None or len(self.starts) > 1 or (self.effect == "hazard" and last is not None):
            return where(tail > 1, self._integrated_log_mean(), np.inf)
        return where(tail > 1, closed if last is None else closed - last, np.inf)

    def _integrated_log_mean(self) -> Value:
        """The mean is the integral of t(H) e^-H over H."""

        def along_nodes(x: Value) -> Value:
            return None if x is None else _mapped(x, lambda term: np.asarray(term)[..., None])

        working, log_k = [along_nodes(x) for x in self.working], tuple(along_nodes(x) for x in self.log_k)
        step = _MEAN_STEP if len(self.starts) == 1 else _MEAN_STEP / 20  # a step puts a kink in t(H)
        nodes = np.arange(*_MEAN_RANGE, step)
        terms = Life(self.family, working, self.effect, self.starts, log_k).log_time(np.exp(nodes))
        terms = terms + (nodes - np.exp(nodes))
        finite = np.where(np.isfinite(value_of(terms)), value_of(terms), -np.inf)
        peak = finite.max(axis=-1, keepdims=True)
        terms = where(finite > peak - 40, exp(terms - peak), 0.0)
        return log(_mapped(terms, lambda term: term.sum(axis=-1) * step)) + peak[..., 0]


def _mapped(x: Value, change: Callable[[np.ndarray], np.ndarray]) -> Value:
    """A linear `change` applied to a value and to each of its derivatives."""
    if type(x) is not Jet:
        return change(x)
    return Jet(change(x.value), {i: change(d) for i, d in x.first.items()}, {i: change(d) for i, d in x.second.items()})


def _unstretched(total: Value, marks: list[Value], log_k: list[Value]) -> np.ndarray:
    """The clock reading at which spans that begin at `marks`, each stretched by its k, add up to `total`."""
    clock, used = total * np.exp(-log_k[0]), 0.0
    for j in range(1, len(marks)):
        used = used + (marks[j] - marks[j - 1]) * np.exp(log_k[j - 1])
        clock = np.where(total > used, marks[j] + (total - used) * np.exp(-log_k[j]), clock)
    return clock
