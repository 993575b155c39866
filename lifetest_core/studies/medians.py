"""Medians, which no sum gives. A cell keeps the values of its first replicates until it has enough, then only these."""

from __future__ import annotations

import numpy as np

from lifetest_core.autodiff import quiet

SUMMARY = ("median", "median_se", "trimmed")
MOST_REPLICATES, _MOST_VALUES = 10_000, 2_000_000
_FEWEST_JUDGED = 5


def replicates_kept(replicates: int, rows: int) -> int:
    return min(replicates, MOST_REPLICATES, _MOST_VALUES // rows)


def _few(count: np.ndarray | int) -> np.ndarray:
    """One replicate in a hundred, and at least one."""
    return np.ceil(count / 100)


@quiet
def summary(values: np.ndarray) -> np.ndarray:
    """Along the last axis, less any NaN: the median, its error, and the mean size without the largest few."""
    found = np.full((*values.shape[:-1], len(SUMMARY)), np.nan)
    for index in np.ndindex(values.shape[:-1]):
        if not (count := len(own := np.sort(values[index][~np.isnan(values[index])]))):
            continue
        # The rank of the true median is binomial, and the values nearby say how much one rank is worth.
        reach = min(count ** (2 / 3), count / 8)
        low, high = np.interp(np.array([-reach, reach]) + (count - 1) / 2, np.arange(count), own)
        sizes = np.sort(np.abs(own[np.isfinite(own)]))
        trimmed = sizes[: -int(_few(len(sizes)))].mean() if len(sizes) >= _FEWEST_JUDGED else np.nan
        found[index] = np.median(own), (high - low) / reach * np.sqrt(count) / 4 if count > 1 else np.nan, trimmed
    return found


def made_by_a_few(total: np.ndarray, count: np.ndarray, trimmed: np.ndarray) -> np.ndarray:
    """Whether the largest few sizes add a third or more to the mean of the rest, and are some 30 times as large."""
    return total / count > trimmed * (1 + np.maximum(1 / 3, 30 * _few(count) / count))
