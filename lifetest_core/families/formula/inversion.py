"""The time at which a formula's cumulative hazard reaches a value, with nothing known of its scale."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lifetest_core.autodiff import Value
from lifetest_core.families.formula.curve import Curve

_FIRST_REACH, _FURTHEST, _MOST_STEPS = 16.0, 1e12, 200
_TABLE, _CHUNK = 64, 16_384


def log_time(curve: Curve, hazard: Value, working: Sequence[Value]) -> np.ndarray:
    """It is infinite where H levels off below `hazard`."""
    return curve.support.ends(working).log_time(coordinates(curve, hazard, working))[0]


def coordinates(
    curve: Curve, hazard: Value, working: Sequence[Value], near: np.ndarray | None = None, tolerance: float = 1e-7
) -> np.ndarray:
    """The same times in the coordinate of `Ends.log_time`. One more step is taken once ln H is within `tolerance`."""
    shape = np.broadcast_shapes(np.shape(hazard), *map(np.shape, working))
    goal = np.broadcast_to(np.log(hazard), shape).ravel()
    columns = [np.ravel(x)[0] if np.size(x) == 1 else np.broadcast_to(x, shape).ravel() for x in working]
    x, usable = np.where(np.isfinite(goal), 0.0, goal), np.flatnonzero(np.isfinite(goal))
    if near is not None:
        x = np.nan_to_num(np.broadcast_to(near, shape).ravel(), posinf=0, neginf=0)
    elif len(usable) > 10 * _TABLE:  # a few are solved first, and start the others
        few = np.unique(np.linspace(goal[usable].min(), goal[usable].max(), _TABLE))
        typical = [np.median(column[:: 1 + column.size // 100]) if np.ndim(column) else column for column in columns]
        x[usable] = np.interp(
            goal[usable], few, np.nan_to_num(_solved(curve, few, typical, few * 0, 0.01), posinf=0, neginf=0)
        )
    for start in range(0, len(usable), _CHUNK):
        some = usable[start : start + _CHUNK]
        x[some] = _solved(curve, goal[some], _taken(columns, some), x[some], tolerance)
    return x.reshape(shape)


def _taken(columns: Sequence[np.ndarray], some: np.ndarray) -> list[np.ndarray]:
    return [column[some] if np.ndim(column) else column for column in columns]


def _solved(curve: Curve, goal: np.ndarray, working: list[np.ndarray], x: np.ndarray, tolerance: float) -> np.ndarray:
    """Newton's steps on ln H.

    Where they are slow or wild, strides double until the root is bracketed, and then the bracket is halved.
    """
    found, active = np.full(len(x), np.nan), np.arange(len(x))
    low, high, last_miss = (np.full(len(x), value) for value in (-np.inf, np.inf, np.inf))
    stride = np.full(len(x), _FIRST_REACH / 4)
    for _ in range(_MOST_STEPS):
        s, stretch = curve.support.ends(working).log_time(x)
        log_rate, reached = curve.hazards(s, working)
        log_reached = np.log(reached)
        miss = log_reached - goal
        size, short = np.abs(miss), miss < 0
        low, high = np.where(short, x, low), np.where(short, high, x)
        newton = x - miss * np.exp(log_reached - log_rate - s) / stretch
        inside = (newton >= low) & (newton <= high)
        useful = inside & (size < 0.3 * last_miss) & (np.abs(newton - x) < np.maximum(4 * stride, _FIRST_REACH))
        onward = x + np.where(short, 2, -2) * stride
        following = np.where(useful, newton, np.where(high - low < np.inf, (low + high) / 2, onward))
        close, lost = size < tolerance, np.abs(x) > _FURTHEST
        done = close | lost | np.isnan(s) | (high - low < 1e-14 * (1 + np.abs(x)))
        if done.any():
            answer = np.where(close, np.where(inside & (np.abs(newton - x) < 1), newton, x), low)
            found[active[done]] = np.where(lost & ~close, np.where(short, np.inf, -np.inf), answer)[done]
            if done.all():
                break
            rest = np.flatnonzero(~done)
            active, goal, x, following, low, high, size = _taken([active, goal, x, following, low, high, size], rest)
            working = _taken(working, rest)
        x, stride, last_miss = following, np.maximum(np.abs(following - x), 1e-3), size
    return found
