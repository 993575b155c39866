"""A unit with several failure modes, each with its own acceleration, and the chance that each is the cause."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lifetest_core.autodiff import Value, exp, log, logsumexp, mapped, value_of, where
from lifetest_core.families.family import solved_log_time
from lifetest_core.models.accelerated_life import AcceleratedLife
from lifetest_core.models.life import Life

# The tanh-sinh rule on (0, 1), whose nodes crowd toward both ends: a hazard can be infinite at time 0.
_ANGLES = np.arange(-4, 3, 1 / 12)
_NODES = special.expit(np.pi * np.sinh(_ANGLES))
_LOG_WEIGHTS = np.log(np.cosh(_ANGLES) * _NODES * special.expit(-np.pi * np.sinh(_ANGLES)))
QUADRATURE_NODES = len(_NODES)
_ALL_FAILED = 25.0  # a further cumulative hazard that no unit survives


@dataclass(slots=True)
class CompetingLives(Life):
    """`names` is empty if the modes are not recorded."""

    modes: Sequence[AcceleratedLife]
    names: tuple[str, ...]
    starts: tuple[float, ...]

    def hazards(self, t: Value, s: Value = None) -> tuple[Value, Value]:
        log_rates, hazard = self.mode_hazards(t, s)
        return logsumexp(log_rates), hazard

    def mode_hazards(self, t: Value, s: Value = None) -> tuple[Sequence[Value], Value]:
        """ln h of each mode, and H of them all."""
        s = np.log(t) if s is None else s
        log_rates, hazards = zip(*(mode.hazards(t, s) for mode in self.modes), strict=True)
        return log_rates, sum(hazards[1:], hazards[0])

    def with_parameters(self, change: Callable[[Value], Value]) -> CompetingLives:
        return replace(self, modes=[mode.with_parameters(change) for mode in self.modes])

    def _first_to_reach(self, hazard: ArrayLike) -> np.ndarray:
        return np.min(np.broadcast_arrays(*(mode.log_time(hazard) for mode in self.modes)), axis=0)

    def log_time(self, hazard: ArrayLike) -> Value:
        if any(mode.has_derivatives for mode in self.modes):
            return self._implicit_log_time(hazard)
        early, late = self._first_to_reach(np.divide(hazard, len(self.modes))), self._first_to_reach(hazard)
        return solved_log_time(lambda s: self.hazards(np.exp(s), s), hazard, early, late)

    def log_mean(self) -> Value:
        return where(sum(mode.tail_index for mode in self.modes) > 1, self._integrated_log_mean(), np.inf)

    def log_shares_at(self, t: np.ndarray) -> list[Value]:
        """ln of the chance that each mode is the cause of a failure at t."""
        log_rates, _ = self.mode_hazards(t)
        total = logsumexp(log_rates)
        return [log_rate - total for log_rate in log_rates]

    def log_shares_within(self, lower: ArrayLike, upper: ArrayLike) -> list[Value]:
        """The same for a failure within (lower, upper], from the integral of each mode's h times the whole's S."""
        plain = self.with_parameters(value_of)
        upper = np.minimum(upper, np.exp(plain._first_to_reach(plain.cumulative(lower) + _ALL_FAILED)))
        lower = np.minimum(lower, upper * (1 - 1e-12))
        nodes, log_weights = (x.reshape(-1, *[1] * lower.ndim) for x in (_NODES, _LOG_WEIGHTS))
        # The nodes, for each step of stress in turn, run along a new first axis.
        times, weights = [], []
        for start, end in zip(self.starts, (*self.starts[1:], np.inf), strict=True):
            low, high = np.clip(lower, start, end), np.clip(upper, start, end)
            times.append(np.maximum(low + (high - low) * nodes, 1e-300))
            weights.append(log_weights + np.log(high - low + 1e-300))
        log_rates, hazard = self.mode_hazards(np.concatenate(times))
        surviving = np.concatenate(weights) - hazard
        terms = [log_rate + surviving for log_rate in log_rates]
        peaks = [value_of(term).max(axis=0) for term in terms]
        sums = [
            log(mapped(exp(t - peak), lambda x: x.sum(axis=0))) + peak for t, peak in zip(terms, peaks, strict=True)
        ]
        total = logsumexp(sums)
        return [own - total for own in sums]
