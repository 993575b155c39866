"""Credible intervals from weighted draws, which run along the last axis."""

import numpy as np

from lifetest_core.inference.intervals.interval import opened, tails

KINDS = {"equal": "Equal-tail credible", "hpd": "HPD credible"}
READINGS = {
    "equal": "Given the model and the priors, the value lies inside with this chance; each tail holds the same.",
    "hpd": "The shortest interval with this chance, given the model and the priors.",
}


def _ordered(draws: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Rows of sorted draws, and the weight up to the middle of each."""
    draws = draws.reshape(-1, draws.shape[-1])
    if weights.min() == weights.max():
        return np.sort(draws), np.broadcast_to((np.arange(draws.shape[1]) + 0.5) / draws.shape[1], draws.shape)
    order = np.argsort(draws)
    weights = np.take_along_axis(np.broadcast_to(weights, draws.shape), order, axis=1)
    return np.take_along_axis(draws, order, axis=1), np.cumsum(weights, axis=1) - weights / 2


def _at(ordered: np.ndarray, reached: np.ndarray, chances: np.ndarray) -> np.ndarray:
    return ordered[np.minimum(np.searchsorted(reached, chances), len(ordered) - 1)]


def quantiles(draws: np.ndarray, weights: np.ndarray, chances: np.ndarray) -> np.ndarray:
    """With the chances along the first axis."""
    found = np.array([_at(*row, chances) for row in zip(*_ordered(draws, weights), strict=True)])
    return found.T.reshape(len(chances), *draws.shape[:-1])


def _shortest(ordered: np.ndarray, reached: np.ndarray, level: float) -> tuple[float, float]:
    starts = max(1, int(np.searchsorted(reached, 1 - level)))
    ends = _at(ordered, reached, reached[:starts] + level)
    best = np.argmin(np.nan_to_num(ends - ordered[:starts], nan=np.inf, posinf=np.inf))
    return ordered[best], ends[best]


def credible_limits(
    draws: np.ndarray, weights: np.ndarray, kind: str, level: float, side: str, valid: tuple[float, float]
) -> tuple[np.ndarray, np.ndarray]:
    chances = tails(level, side)
    if kind == "hpd" and side == "both":
        rows = [_shortest(*row, level) for row in zip(*_ordered(draws, weights), strict=True)]
        lower, upper = np.array(rows).T.reshape(2, *draws.shape[:-1])
    else:
        lower, upper = quantiles(draws, weights, chances)
    return opened(lower, upper, side, valid)


def thinned(weights: np.ndarray, most: int) -> np.ndarray:
    """Which draws make an evenly weighted set of at most this size."""
    size = min(most, len(weights))
    return np.minimum(np.searchsorted(np.cumsum(weights), (np.arange(size) + 0.5) / size), len(weights) - 1)
