"""The life of a unit under a stress history, as the likelihood, the simulator and the targets see it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from lifetest_core.autodiff import Jet, Value, exp, lifted, log, mapped, value_of, where

# The trapezoid rule in ln H converges exponentially, and reaches far enough for a barely finite mean.
_MEAN_STEP = 0.2
_MEAN_RANGE = (-36, 13)


class Life(ABC):
    """The stress changes at each of `starts` after the first.

    Parameters and times broadcast together, so a batch of lives has its axes before that of the rows.
    """

    __slots__ = ()
    starts: tuple[float, ...]

    @abstractmethod
    def hazards(self, t: Value, s: Value = None) -> tuple[Value, Value]:
        """ln h and H at time t, whose logarithm is `s`. Unless it `needs_time`, `s` alone will do."""

    @abstractmethod
    def log_time(self, hazard: ArrayLike) -> Value:
        """ln of the time at which H reaches `hazard`."""

    @abstractmethod
    def log_mean(self) -> Value:
        """ln of the mean life, which is infinite if the tail is heavy enough."""

    @abstractmethod
    def with_parameters(self, change: Callable[[Value], Value]) -> Life:
        """The same life with `change` applied to each parameter."""

    @property
    def needs_time(self) -> bool:
        return len(self.starts) > 1

    def cumulative(self, t: ArrayLike) -> np.ndarray:
        """H at any time from 0 to infinity."""
        t = np.asarray(t, dtype=float)
        inside = (t != 0) & (t < np.inf)
        return np.where(inside, self.hazards(np.where(inside, t, 1.0))[1], t)

    def time_at(self, hazard: ArrayLike) -> np.ndarray:
        return np.exp(self.log_time(hazard))

    def without_derivatives(self) -> Life:
        return self.with_parameters(value_of)

    def _implicit_log_time(self, hazard: ArrayLike) -> Value:
        # At the root, each Newton step makes one more order of derivatives exact.
        root = self.without_derivatives().log_time(hazard)
        s: Value = root
        for _ in range(2):
            log_rate, reached = self.hazards(exp(s) if self.needs_time else None, s)
            moved = lifted(s - reached * np.exp(-value_of(log_rate) - root))
            s = Jet(root, moved.first, moved.second)
        return s

    def _along_nodes(self, fineness: int = 1) -> tuple[Life, np.ndarray, float]:
        """This life with a last axis added, the values of ln H along it, and their spacing."""
        step = _MEAN_STEP / (fineness if len(self.starts) == 1 else 20)  # a step of stress puts a kink in t(H)
        life = self.with_parameters(lambda x: mapped(x, lambda term: np.asarray(term)[..., None]))
        return life, np.arange(*_MEAN_RANGE, step), step

    def _integrated_log_mean(self, fineness: int = 1) -> Value:
        """The mean is the integral of t(H) e^-H over H."""
        life, nodes, step = self._along_nodes(fineness)
        terms = life.log_time(np.exp(nodes)) + (nodes - np.exp(nodes))
        finite = np.where(np.isfinite(value_of(terms)), value_of(terms), -np.inf)
        peak = finite.max(axis=-1, keepdims=True)
        terms = where(finite > peak - 40, exp(terms - peak), 0.0)
        return log(mapped(terms, lambda term: term.sum(axis=-1) * step)) + peak[..., 0]
