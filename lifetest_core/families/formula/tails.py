"""The chance in a tail as the integral of the density, for formulas in which it is a difference that cancels."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from lifetest_core.autodiff import Value, exp, log, mapped, value_of, where

# The trapezoid rule after x = exp(u - e^-u), which suits an integrand that falls about as e^-x.
_STEP = 0.25
_U = np.arange(-3, 5.1, _STEP)
_NODES = np.exp(_U - np.exp(-_U))
_WEIGHTS = _STEP * _NODES * (1 + np.exp(-_U))
_CHUNK = 5_000  # cells, each of which takes all the nodes
_PROBE = np.array([0, 1e-5])


def log_tail(
    log_density: Callable[[Value, Sequence[Value]], Value],
    s: Value,
    working: Sequence[Value],
    cells: np.ndarray,
    direction: int,
    end: float | None,
) -> Value:
    """ln of the chance of failing after e^s, or before it if `direction` is -1. It is 0 outside the `cells`.

    `log_density` is that of ln T, whose support stops at `end` on that side.
    """

    def integrand(x: np.ndarray, start: Value, own: Sequence[Value]) -> Value:
        if end is None:
            return log_density(start + direction * x, own)
        gap = (end - start) * direction * np.exp(-x)
        return where(
            value_of(gap) > 1e-15 * abs(end) + 1e-100, log_density(end - gap * direction, own) + log(gap), -np.inf
        )

    def integral(some: np.ndarray) -> Value:
        """Of the cells with these flat indices."""

        def taken(term: np.ndarray) -> np.ndarray:
            return np.broadcast_to(term, cells.shape).flat[some][:, None]

        def put_back(term: np.ndarray) -> np.ndarray:
            full = np.zeros(cells.shape)
            full.flat[some] = term[:, 0]
            return full

        start, own = mapped(s, taken), [mapped(x, taken) for x in working]
        probed = integrand(_PROBE, value_of(start), [value_of(x) for x in own])
        first, rate = probed[:, :1], np.maximum(-np.diff(probed) / _PROBE[1], 1e-3)
        terms = integrand(_NODES / rate, start, own) - first
        terms = where(np.abs(value_of(terms) + 30) < 35, exp(terms), 0.0)  # the rest is too small to count, or overflow
        summed = mapped(terms, lambda term: np.sum(term * _WEIGHTS / rate, axis=-1, keepdims=True))
        return mapped(log(summed) + first, put_back)

    wanted = np.flatnonzero(cells)
    return sum(map(integral, np.array_split(wanted, 1 + len(wanted) // _CHUNK)))
