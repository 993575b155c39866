"""A rough stand-in for large data, which bounds the cost of the slow checks even where nodes cannot."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lifetest_core.data.lifedata import LifeData

MOST_ROWS, _TIME_STEPS = 5_000, 500


def merged(data: LifeData) -> LifeData:
    """The data, or if it has very many rows the same units with nearly equal rows merged at their mean."""
    return data if len(data) <= MOST_ROWS else data._derived("merged", lambda: _merged(data))


def _merged(data: LifeData) -> LifeData:
    windows = {name: ages for name in ("entry", "truncated_above") if (ages := getattr(data, name)) is not None}
    labels = [data.survived + 2 * data.exact, *(codes + 1 for codes in (data.group, data.mode) if codes is not None)]
    times = [*map(_time_steps, (data.lower, data.last_seen, *windows.values()))]
    index = np.zeros(len(data), dtype=np.int64)
    for codes in (*labels, *times, *(_steps(levels, _TIME_STEPS // 10) for levels in data.stresses.values())):
        _, first, index = np.unique(index * (codes.max() + 1) + codes, return_index=True, return_inverse=True)
    count = np.bincount(index, data.count)

    def mean(values: np.ndarray) -> np.ndarray:
        return np.bincount(index, data.count * values) / count

    stresses = {name: mean(levels).astype(np.float32) for name, levels in data.stresses.items()}  # equal levels stay so
    ages = {name: mean(column) for name, column in ({"lower": data.lower, "upper": data.upper} | windows).items()}
    return replace(data.select(first), **ages, count=count, stresses=stresses)


def _time_steps(times: np.ndarray) -> np.ndarray:
    """Even in ln t. Ages of 0 and infinity have a step of their own."""
    inside = (times > 0) & (times < np.inf)
    return np.where(
        inside, 1 + _steps(np.log(np.where(inside, times, times.max(initial=1e-300, where=inside))), _TIME_STEPS), 0
    )


def _steps(values: np.ndarray, steps: int) -> np.ndarray:
    return np.round((values - values.min()) * (steps / (np.ptp(values) or 1))).astype(np.int64)
