"""A formula's mean life, as the integral of its reliability. It needs few inversions, so a posterior's is quick."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lifetest_core.autodiff import Value, exp, log, mapped, value_of, where
from lifetest_core.families.formula.curve import Curve
from lifetest_core.families.formula.inversion import coordinates

# Panels run between the times at which H has about these values. Before the first, the reliability is taken as 1.
_LEVELS = (1e-8, 3e-4, 0.04, 0.6, 3.5, 12)
_FAR_LEVELS = (26, 50, 85, 130, 200)  # only as many as the tail needs
_GAUSS = np.polynomial.legendre.leggauss(8)
_NODES, _WEIGHTS = (1 + _GAUSS[0]) / 2, _GAUSS[1] / 2
_NEGLIGIBLE, _ROUGH = 1e-8, 1e-5
_AT_THE_END = 60.0  # in the coordinate of `Ends.log_time`


def log_mean(curve: Curve, working: Sequence[Value]) -> Value:
    """It has no meaning where the tail is too heavy for a mean."""
    working = [mapped(x, lambda term: np.asarray(term)[..., None]) for x in working]
    plain = [value_of(x) for x in working]
    ends = curve.support.ends(plain)
    least, most = (limit * (np.inf if end is None else _AT_THE_END) for limit, end in zip((-1, 1), ends, strict=True))

    def edges(level: Value, near: np.ndarray | None) -> np.ndarray:
        return np.clip(coordinates(curve, level, plain, near, tolerance=0.1), least, most)

    usual = edges(np.array(_LEVELS), None)
    low, unit = usual[..., :1], ends.log_time(usual[..., -1:])[0]
    total = np.exp(ends.log_time(low)[0] - unit)
    left = np.exp(-curve.hazards(ends.log_time(low)[0], plain)[1])
    for index, level in enumerate(_LEVELS[1:] + _FAR_LEVELS, 1):
        high = edges(level, low) if level in _FAR_LEVELS else usual[..., index : index + 1]
        first, last = ends.log_time(low)[0], ends.log_time(high)[0]
        last_rate, last_hazard = curve.hazards(last, working)
        failing = left - (left := np.exp(-value_of(last_hazard)))
        for pieces in (1, 4, 16):  # until the same nodes also give the known chance and width of the panel
            s, stretch = ends.log_time(low + (high - low) * (np.arange(pieces)[:, None] + _NODES).ravel() / pieces)
            weights = stretch * (high - low) * np.tile(_WEIGHTS, pieces) / pieces
            log_rate, hazard = curve.hazards(s, working)
            found = _summed(np.exp(value_of(log_rate) + s - value_of(hazard)) * weights)
            if not (np.abs(found - failing) + np.abs(_summed(weights) - (last - first)) * left > _ROUGH).any():
                break
        low, total = high, total + mapped(exp(s - unit - hazard) * weights, _summed)
        if level in _FAR_LEVELS and not (np.exp(last - unit) * left > _NEGLIGIBLE * value_of(total)).any():
            break
    power = exp(last_rate + last)  # the rest is taken to fall as this power of t
    rest = where(value_of(power) > 1, exp(last - unit - last_hazard - log(power - 1)), 0.0)
    return mapped(log(total + rest) + unit, lambda term: term[..., 0])


def _summed(terms: np.ndarray) -> np.ndarray:
    return terms.sum(axis=-1, keepdims=True)
