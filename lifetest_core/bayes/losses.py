"""Loss functions, which turn a posterior into one estimate and its posterior risk."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from lifetest_core.errors import DataError
from lifetest_core.formatting import plain
from lifetest_core.input_limits import number

__all__ = ["GeneralEntropy", "Linex", "SquaredError"]


class Loss(ABC):
    """Draws and their weights, which add up to 1, run along the last axis."""

    title: ClassVar[str]
    risk_power: ClassVar[int] = 1  # the risk averages this power of what the estimate averages

    @abstractmethod
    def decide(self, draws: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The estimate and its posterior risk."""

    @abstractmethod
    def log_terms(self, draws: np.ndarray) -> np.ndarray:
        """ln of the size of what the estimate averages, to judge whether that average exists."""

    @abstractmethod
    def approximate(self, value: np.ndarray, shift: np.ndarray, variance: np.ndarray) -> np.ndarray:
        """The estimate to first order, for a posterior with the mean `value` + `shift` and this variance."""

    def describe(self) -> str:
        return self.title


def _log_mean_exp(logs: np.ndarray, weights: np.ndarray) -> np.ndarray:
    peak = np.where(weights > 0, logs, -np.inf).max(axis=-1, keepdims=True)
    # log1p and expm1 keep the digits when all draws are close, as a reliability near 1 is.
    excess = np.vecdot(np.expm1(np.minimum(logs - peak, 0)), weights)
    direct = np.vecdot(np.exp(np.minimum(logs - peak, 0)), weights)
    return np.where(np.isinf(peak[..., 0]), 0, np.where(direct > 0.5, np.log1p(excess), np.log(direct))) + peak[..., 0]


def _not_zero(name: str, value: float) -> float:
    if number(name, value) == 0:
        raise DataError(f"{name} cannot be 0.")
    return float(value)


@dataclass(frozen=True)
class SquaredError(Loss):
    """The posterior mean; its risk is the variance."""

    title, risk_power = "Squared error", 2

    def decide(self, draws: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        mean = np.vecdot(draws, weights)
        return mean, np.where(np.isinf(mean), np.inf, np.vecdot((draws - mean[..., None]) ** 2, weights))

    def log_terms(self, draws: np.ndarray) -> np.ndarray:
        return np.log(np.abs(draws))

    def approximate(self, value: np.ndarray, shift: np.ndarray, variance: np.ndarray) -> np.ndarray:
        return value + shift


@dataclass(frozen=True)
class GeneralEntropy(Loss):
    """E[x^-k]^(-1/k). k = -2 is the precautionary loss, k = 1 the entropy loss, and k = -1 gives the mean."""

    k: float
    title = "General entropy"

    def __post_init__(self) -> None:
        object.__setattr__(self, "k", _not_zero("The k of a general entropy loss", self.k))

    def decide(self, draws: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        terms = self.log_terms(draws)
        log_moment = _log_mean_exp(terms, weights)
        return np.exp(-log_moment / self.k), log_moment - np.vecdot(terms, weights)

    def log_terms(self, draws: np.ndarray) -> np.ndarray:
        return -self.k * np.log(draws)

    def approximate(self, value: np.ndarray, shift: np.ndarray, variance: np.ndarray) -> np.ndarray:
        moment = 1 - self.k * shift / value + self.k * (self.k + 1) / 2 * variance / value**2
        return np.where((value > 0) & (moment > 0), value * moment ** (-1 / self.k), np.nan)

    def describe(self) -> str:
        return f"{ {-2.0: 'Precautionary', 1.0: 'Entropy'}.get(self.k, self.title) } (k = {plain(self.k)})"


@dataclass(frozen=True)
class Linex(Loss):
    """-ln E[exp(-c x)] / c. With c above 0, too high an estimate costs more than too low a one."""

    c: float
    title = "LINEX"

    def __post_init__(self) -> None:
        object.__setattr__(self, "c", _not_zero("The c of a LINEX loss", self.c))

    def decide(self, draws: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        log_moment = _log_mean_exp(self.log_terms(draws), weights)
        return -log_moment / self.c, log_moment + self.c * np.vecdot(draws, weights)

    def log_terms(self, draws: np.ndarray) -> np.ndarray:
        return -self.c * draws

    def approximate(self, value: np.ndarray, shift: np.ndarray, variance: np.ndarray) -> np.ndarray:
        return value - np.log1p(self.c * (self.c * variance / 2 - shift)) / self.c

    def describe(self) -> str:
        return f"{self.title} (c = {plain(self.c)})"


KINDS = {kind.__name__: kind for kind in (SquaredError, GeneralEntropy, Linex)}
