"""How many failures a progressive test has seen by each cumulative hazard.

On the scale of H the count is a Markov chain that steps at the rate of the number at risk. Its textbook solution
cancels catastrophically beyond about 30 failures, so it is solved by uniformisation, whose terms are all positive:
the chain is offered steps at one steady rate, and takes each with the chance that gives its own rate.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from lifetest_core.errors import DataError
from lifetest_core.progress import pulse

MOST_FAILURES = 20_000
_OFFERS = np.arange(128)
_MEAN_OFFERS = 58.0  # in one stretch; a Poisson count with this mean passes 127 with a chance of 1e-15
_LOG_FACTORIALS = special.gammaln(_OFFERS + 1)
_NEGLIGIBLE = 1e-14
_WIDEST_MATRIX = 64


class _Stretch(NamedTuple):
    """From the hazard `start`, `chances[k, j]` is that of `first` + j failures after k offers."""

    start: float
    rate: float
    first: int
    chances: np.ndarray


def numbers_at_risk(removals: tuple[int, ...]) -> np.ndarray:
    """Just before each failure."""
    return np.cumsum(np.array(removals[::-1]) + 1.0)[::-1]


def _poisson(mean: np.ndarray | float) -> np.ndarray:
    mean = np.maximum(mean, 1e-300)[..., None]
    return np.exp(_OFFERS * np.log(mean) - mean - _LOG_FACTORIALS)


def _after_each_offer(state: np.ndarray, taken: np.ndarray) -> np.ndarray:
    chances = np.zeros((len(_OFFERS), len(taken)))
    chances[0, : len(state)] = state
    if len(taken) <= _WIDEST_MATRIX:  # a few small products are quicker than a loop
        step, known = np.diag(1 - taken) + np.diag(taken[:-1], 1), 1
        while known < len(chances):
            chances[known : 2 * known] = chances[:known] @ step
            step, known = step @ step, 2 * known
        return chances
    for before, after in zip(chances, chances[1:], strict=False):
        moved = before * taken
        np.subtract(before, moved, out=after)
        after[1:] += moved[:-1]
    return chances


def _stretches(rates: np.ndarray) -> Iterator[_Stretch]:
    """Each stretch drops the counts that have been left behind, so that the steady rate falls with the test."""
    if len(rates) > MOST_FAILURES:
        raise DataError(f"A progressive test can be planned for up to {MOST_FAILURES:,} failures, not {len(rates):,}.")
    start, first, state, weights = 0.0, 0, np.ones(1), _poisson(_MEAN_OFFERS)
    while len(live := np.flatnonzero(state > _NEGLIGIBLE)):
        pulse()
        first, state = first + int(live[0]), state[live[0] : live[-1] + 1]
        chances = _after_each_offer(state, rates[first : first + len(state) + len(_OFFERS)] / rates[first])
        yield _Stretch(start, rates[first], first, chances)
        start, state = start + _MEAN_OFFERS / rates[first], weights @ chances


@lru_cache(maxsize=128)
def _series(removals: tuple[int, ...]) -> tuple[np.ndarray, ...]:
    rates = numbers_at_risk(removals)
    rows = [
        (start, rate, chances.sum(axis=1), chances @ rates[first : first + chances.shape[1]])
        for start, rate, first, chances in _stretches(rates)
    ]
    return tuple(np.array(column) for column in zip(*rows, strict=True))


def running_and_at_risk(removals: tuple[int, ...], hazard: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The chance that the last failure is still to come, and the number expected to be at risk."""
    starts, rates, running, at_risk = _series(removals)
    index = np.searchsorted(starts, hazard, side="right") - 1
    weights = _poisson(np.minimum((hazard - starts[index]) * rates[index], 400))
    return np.vecdot(weights, running[index]), np.vecdot(weights, at_risk[index])


def failures_by(removals: tuple[int, ...], hazard: float) -> tuple[np.ndarray, np.ndarray]:
    """The counts short of the last failure that may have been reached, and the chance of each."""
    for start, rate, first, chances in _stretches(numbers_at_risk(removals)):
        if (offers := (hazard - start) * rate) <= _MEAN_OFFERS:
            state = _poisson(offers) @ chances
            live = np.flatnonzero(state > _NEGLIGIBLE)
            return first + live, state[live]
    return np.zeros(0, dtype=int), np.zeros(0)
