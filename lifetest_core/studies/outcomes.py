"""What a method gave in each replicate, and the sums that a study keeps of it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lifetest_core.bayes.samplers.convergence import FEWEST_EFFECTIVE

LATER_SUMS = ("error_size", "lower", "lower2", "upper", "upper2")  # which a folder of format 1 lacks
# A row of sums. Errors and lengths are in units of the true value, which keeps their powers within range.
SUMS = (
    "estimates", "error", "error2", "error4", "risks", "risk", "risk2",
    "intervals", "too_low", "too_high", "bounded", "length", "length2",
    *LATER_SUMS,
    "doubtful", "lost_resamples", "least_effective",
)  # fmt: skip


class Outcome(NamedTuple):
    """Arrays run over the replicates of a chunk, with NaN where the method gave nothing.

    A prediction interval is meant to hold the `future` failure, and not the true value.
    """

    estimate: np.ndarray
    lower: np.ndarray | None = None
    upper: np.ndarray | None = None
    risk: np.ndarray | None = None
    effective: np.ndarray | None = None
    lost_resamples: int = 0
    future: np.ndarray | None = None


def unit_of(truth: float) -> float:
    return abs(truth) or 1.0


def summed(outcome: Outcome, truth: float, valid: tuple[float, float]) -> list[float]:
    has = np.isfinite(outcome.estimate)
    estimate, lower, upper, risk, effective = (np.empty(0) if part is None else part[has] for part in outcome[:5])
    error, risk = (estimate - truth) / unit_of(truth), risk[np.isfinite(risk)]
    given = ~(np.isnan(lower) | np.isnan(upper))
    lower, upper, aim = lower[given], upper[given], truth if outcome.future is None else outcome.future[has][given]
    length = (upper - lower) / unit_of(truth)
    low, high = ((end[np.isfinite(length)] - truth) / unit_of(truth) for end in (lower, upper))
    length = length[np.isfinite(length)]
    # A sampler is in doubt if it has few effective draws, and an approximation if it leaves the valid range.
    doubtful = (effective < FEWEST_EFFECTIVE).sum() + ((estimate < valid[0]) | (estimate > valid[1])).sum()
    return [
        *(len(error), error.sum(), (error**2).sum(), (error**4).sum(), len(risk), risk.sum(), (risk**2).sum()),
        *(len(lower), (upper < aim).sum(), (lower > aim).sum(), len(length), length.sum(), (length**2).sum()),
        *(np.abs(error).sum(), low.sum(), (low**2).sum(), high.sum(), (high**2).sum()),
        *(doubtful, outcome.lost_resamples, effective.min(initial=np.inf)),
    ]


def each_replicate(outcome: Outcome, truth: float, tests: int) -> np.ndarray:
    """The errors and the lengths, in the units of the sums, filled up with NaN."""
    has, values = np.flatnonzero(np.isfinite(outcome.estimate)), np.full((2, tests), np.nan)
    values[0, has] = outcome.estimate[has] - truth
    if outcome.lower is not None and outcome.upper is not None:
        values[1, has] = (outcome.upper - outcome.lower)[has]
    return values / unit_of(truth)


def merged(earlier: np.ndarray, later: np.ndarray) -> np.ndarray:
    return np.column_stack([earlier[:, :-1] + later[:, :-1], np.minimum(earlier[:, -1], later[:, -1])])
