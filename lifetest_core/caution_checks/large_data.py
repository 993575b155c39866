"""Smaller stand-ins for large data, which bound the cost of the slow checks."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lifetest_core.data.lifedata import LifeData

_MOST_FAILURES = 1_000
_OWN_STREAM = 7919  # or data simulated from the same seed would be sampled by its own random numbers
_MOST_AGES, _THIN_TAIL = 60, 0.02
MOST_ROWS, _TIME_STEPS = 5_000, 500


def sampled(data: LifeData, seed: int) -> LifeData:
    """The data, or a random share of its units if it has very many failures."""
    if data.failures <= _MOST_FAILURES:
        return data
    rng = np.random.default_rng([seed, _OWN_STREAM])
    count = rng.binomial(data.count.astype(np.int64), _MOST_FAILURES / data.failures)
    return replace(data.select(np.flatnonzero(count)), count=count[count > 0])


def without_thin_tail(data: LifeData) -> LifeData:
    """A fleet of many ages as it stood before its oldest few survivors.

    Resamples merge near ages, so none has the handful at risk whose one failure would make the data's curve leap.
    """
    if data.plan is not None or len(np.unique(ages := data.lower[data.survived])) <= _MOST_AGES:
        return data
    end = np.quantile(ages, 1 - _THIN_TAIL, weights=data.count[data.survived], method="inverted_cdf")
    return replace(data, lower=np.minimum(data.lower, end), upper=np.where(data.lower >= end, np.inf, data.upper))


def merged(data: LifeData) -> LifeData:
    """The data, or if it has very many rows the same units with nearly equal rows merged at their mean."""
    if len(data) <= MOST_ROWS:
        return data
    kinds = data.survived + 2 * data.exact + 4 * (data.lower == 0) + (0 if data.group is None else 8 * data.group)
    index = np.zeros(len(data), dtype=np.int64)
    times = [_steps(np.log(np.where(t > 0, t, 1)), _TIME_STEPS) for t in (data.lower, data.last_seen)]
    for codes in (kinds, *times, *(_steps(levels, _TIME_STEPS // 10) for levels in data.stresses.values())):
        _, first, index = np.unique(index * (codes.max() + 1) + codes, return_index=True, return_inverse=True)
    count = np.bincount(index, data.count)

    def mean(values: np.ndarray) -> np.ndarray:
        return np.bincount(index, data.count * values) / count

    stresses = {name: mean(levels).astype(np.float32) for name, levels in data.stresses.items()}  # equal levels stay so
    return replace(data.select(first), lower=mean(data.lower), upper=mean(data.upper), count=count, stresses=stresses)


def _steps(values: np.ndarray, steps: int) -> np.ndarray:
    return np.round((values - values.min()) * (steps / (np.ptp(values) or 1))).astype(np.int64)
