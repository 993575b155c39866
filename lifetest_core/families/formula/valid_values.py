"""Which values are ruled out, for a formula that is a distribution at only some of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from lifetest_core.autodiff import Value, value_of
from lifetest_core.families.family import Parameter
from lifetest_core.families.formula.checks import is_broken
from lifetest_core.families.formula.curve import Curve


class ValidValues:
    """`parameters` have their `valid_range` marked. `sound` trials give a distribution, and some `wide` ones do not."""

    def __init__(self, curve: Curve, parameters: Sequence[Parameter], sound: np.ndarray, wide: np.ndarray) -> None:
        self.curve = curve
        self.parameters = tuple(self._marked(parameter, index, sound) for index, parameter in enumerate(parameters))
        self._ranges_suffice = not is_broken(curve, list(wide[self._in_ranges(wide.T)].T), 0.0).any()
        self._scanned = lru_cache(2)(self._scan)  # a prediction asks about the same draws a hundred times

    def _marked(self, parameter: Parameter, index: int, sound: np.ndarray) -> Parameter:
        """A weight always gives a distribution from 0 or -1 to 1, and not always beyond."""
        for low in (0.0,) if parameter.logged else (0.0, -1.0):
            working, values = list(sound.T[..., None]), np.r_[low - 0.05, np.linspace(low + 0.01, 0.99, 8), 1.05]
            working[index] = np.log(values) if parameter.logged else values
            broken = np.reshape(is_broken(self.curve, working, 0.0), (-1, len(values))).sum(axis=0) > 0
            bounded = broken[-1] and (broken[0] or parameter.logged)
            if bounded and not (broken[1:-1].any() or parameter.time_power or parameter.size_power):
                return replace(parameter, valid_range=(low, 1.0))
        return parameter

    def _in_ranges(self, columns: np.ndarray) -> np.ndarray:
        inside = np.ones(columns.shape[1:], dtype=bool)
        for parameter, column in zip(self.parameters, columns, strict=True):
            if parameter.valid_range:
                value = np.exp(column) if parameter.logged else column
                inside &= (value >= parameter.valid_range[0]) & (value <= parameter.valid_range[1])
        return inside

    def _scan(self, packed: bytes, log_time: float) -> np.ndarray:
        return is_broken(self.curve, list(np.frombuffer(packed).reshape(len(self.parameters), -1)), log_time)

    def broken(self, working: Sequence[Value], s: np.ndarray) -> np.ndarray:
        """Whether each set of working values is ruled out, judged at times around e^s."""
        columns = np.array(np.broadcast_arrays(*map(value_of, working)), dtype=float)
        broken = np.array(~(self._in_ranges(columns) & self._ranges_suffice))
        if broken.any():
            finite = np.asarray(s)[np.isfinite(s)]
            broken[broken.copy()] = self._scanned(
                columns[:, broken].tobytes(), round(finite.mean()) if finite.size else 0
            )
        return broken
