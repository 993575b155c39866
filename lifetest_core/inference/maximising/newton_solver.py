"""Damped Newton steps for a batch of maximisations, each of which stops when it is done."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lifetest_core.autodiff import IMPOSSIBLE

_LONGEST_STEP = 8.0
_LEAST_CURVATURE = 1e-6  # a standard error of 1,000 on the log scale: the data says nothing
_NOTHING_TO_GAIN = 1e-11
_RIDGE_BEND = 30.0


class Evaluation(NamedTuple):
    """An objective at the points `x`, of the shape (points, parameters), to which it may have moved those given."""

    x: np.ndarray
    value: np.ndarray
    gradient: np.ndarray
    hessian: np.ndarray

    def take(self, points: np.ndarray) -> "Evaluation":
        """`points` is a mask."""
        return Evaluation(*(column.compress(points, axis=0) for column in self))

    @property
    def finite(self) -> np.ndarray:
        return np.isfinite(self.value + self.gradient.sum(axis=1) + self.hessian.sum(axis=(1, 2)))


Objective = Callable[[np.ndarray, np.ndarray], Evaluation]  # takes points, and their places in the batch


class Solution(NamedTuple):
    """`found` marks a true peak. `settled` also takes in a ridge, where the value is as high as it gets."""

    x: np.ndarray
    value: np.ndarray
    covariance: np.ndarray
    found: np.ndarray
    settled: np.ndarray

    def take(self, members: np.ndarray | slice) -> "Solution":
        return Solution(*(column[members] for column in self))


def maximise(objective: Objective, start: np.ndarray, tolerance: float = 1e-7, steps: int = 60) -> Solution:
    """Stops where a further step would gain under `tolerance` / 2, and takes that step on trust."""
    total, size = start.shape
    flags = np.zeros(total, dtype=bool)
    result = Solution(start.copy(), np.full(total, -np.inf), np.full((total, size, size), np.nan), flags, flags.copy())
    active, radius = np.arange(total), np.full(total, 2.0)
    here = objective(start, active)
    if not (usable := here.finite).all():
        active, radius, here = active[usable], radius[usable], here.take(usable)
    for left in range(steps, -1, -1):
        if not len(active):
            break
        bends, axes = _bends_and_axes(-here.hessian)
        step, gain = _newton_step(bends, axes, here.gradient)
        length = np.abs(step).max(axis=1)
        if not left or gain.min() < tolerance or radius.min() < 1e-13:
            peak = (gain < tolerance) & (length < 0.01) & (bends[:, 0] > _LEAST_CURVATURE + 1e-15 * bends[:, -1])
            # Just off a curved ridge, the slope that is left passes for curvature. Another step tells them apart.
            doubted = peak & (bends[:, 0] < _RIDGE_BEND * np.abs(here.gradient).max(axis=1))
            peak &= ~doubted & (here.value > IMPOSSIBLE / 2)  # beside an impossible row, the others still have a peak
            done = peak | ((gain < min(_NOTHING_TO_GAIN, tolerance)) & ~doubted) | (radius < 1e-13) | (not left)
            some = slice(None) if done.all() else np.flatnonzero(done)
            ended, last = active[some], peak[some]
            result.x[ended] = here.x[some] + step[some] * last[:, None]
            result.value[ended] = here.value[some] + gain[some] / 2 * last
            result.covariance[ended] = (axes[some] / bends[some, None]) @ axes[some].mT
            result.found[ended], result.settled[ended] = last, gain[some] < 1e-4
            if len(ended) == len(active):
                break
            active, radius, step, length, here = (
                active[~done],
                radius[~done],
                step[~done],
                length[~done],
                here.take(~done),
            )
        taken = np.minimum(length, radius)
        trial = objective(here.x + step * (taken / length)[:, None], active)
        # Near the top, a true gain is smaller than the rounding of the value.
        better = (trial.value >= here.value - 1e-12 * (1 + np.abs(here.value))) & trial.finite
        if not better.all():
            for new, kept in zip(trial, here, strict=True):
                new[~better] = kept[~better]
        here, radius = trial, np.where(better, np.minimum(2 * radius, _LONGEST_STEP), taken / 4)
    return result


def _bends_and_axes(matrices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Eigenvalues, lowest first, and eigenvectors. For many matrices of 2 by 2, one rotation beats LAPACK."""
    if matrices.shape[1] != 2 or len(matrices) < 100:
        return np.linalg.eigh(matrices)
    a, b, c = matrices[:, 0, 0], matrices[:, 1, 0], matrices[:, 1, 1]
    gap = c - a
    tangent = 2 * b / (gap + np.copysign(np.hypot(gap, 2 * b) + 1e-300, gap))
    cosine = 1 / np.sqrt(1 + tangent * tangent)
    sine, first, second = tangent * cosine, a - tangent * b, c + tangent * b
    swapped = first > second
    cosine, sine = np.where(swapped, sine, cosine), np.where(swapped, -cosine, sine)
    bends = np.stack([np.minimum(first, second), np.maximum(first, second)], axis=1)
    return bends, np.stack([cosine, sine, -sine, cosine], axis=1).reshape(-1, 2, 2)


def _newton_step(bends: np.ndarray, axes: np.ndarray, gradient: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The step, and twice what it should gain."""
    slopes = (gradient[:, None] @ axes)[:, 0]
    if bends.min() > _LEAST_CURVATURE:
        moves = slopes / bends
        return np.vecdot(axes, moves[:, None]), np.vecdot(slopes, moves)
    # Each axis is capped alone, so that a flat one does not stall the others. A trough is left even with no slope.
    sizes = np.abs(bends) + 1e-300
    lengths = np.minimum(np.abs(slopes) / sizes, _LONGEST_STEP)
    trough = bends < -(_LEAST_CURVATURE + 1e-13 * bends[:, -1:])
    lengths = np.where(trough, np.maximum(lengths, np.minimum(0.1, sizes**-0.5)), lengths)
    gain = np.vecdot(np.abs(slopes) + trough * sizes * lengths, lengths)
    return np.vecdot(axes, np.copysign(lengths, slopes)[:, None]), gain
