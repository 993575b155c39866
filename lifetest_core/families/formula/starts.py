"""Starting values for a formula: many trials are bent towards the data's Weibull line, and a few unlike ones kept."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lifetest_core.families.family import Parameter, WeibullLine
from lifetest_core.families.formula.checks import is_broken
from lifetest_core.families.formula.curve import Curve

_TRIALS, _BENT, _MOST_STEPS = 192, 16, 25
_ALONG = np.array([-1.5, 0, 0.8])  # in ln H, from the middle of the line
_DIFFERENCE, _LONGEST_STEP, _WORST = 1e-6, 4.0, 200.0


def trial_values(size: int, count: int, spread: float) -> np.ndarray:
    """Working values around 0, the same every time. None is exactly 0, where many formulas divide 0 by 0."""
    values = np.random.default_rng(size).normal(0, spread, (count, size))
    values[0] = np.log(1.2 + 0.3 * np.arange(size))
    return values


class StartFinder:
    """It works on values for times of about 1, and `_in_units` carries them to the data's."""

    def __init__(
        self, curve: Curve, parameters: Sequence[Parameter], sound: np.ndarray, unit_free: bool, conditional: bool
    ) -> None:
        self.curve, self.parameters, self.conditional, size = curve, parameters, conditional, len(parameters)
        self.count = 3 if size < 3 else 2 * size + 2
        self.trials = np.vstack([sound[:_BENT], trial_values(size, _TRIALS, 1.6)[1:]])
        # Without a scale, any parameter may be the one that has to follow the size of the times.
        self.leanings = np.random.default_rng(0).choice([-1, 0, 0, 1], self.trials.shape) * (not unit_free)
        self.leanings[:_BENT] = 0

    def _in_units(self, x: np.ndarray, log_time: float) -> list[np.ndarray]:
        named = {parameter.name: x[..., index] for index, parameter in enumerate(self.parameters)}
        working = []
        for parameter in self.parameters:
            power = parameter.time_power
            shift = parameter.power_factor * np.exp(named[power]) if isinstance(power, str) else power
            working.append(named[parameter.name] * np.exp(parameter.size_power * log_time) + shift * log_time)
        return working

    def _misses(self, x: np.ndarray, line: WeibullLine) -> np.ndarray:
        """Of ln H at a few times, along a new last axis. Values that rule out some of the data miss by far."""
        s, working = line.s + _ALONG / line.slope, self._in_units(x[..., None, :], line.s)
        (first, last), moves = self.curve.support.ends(working), self.curve.support.movers
        barred, margin = np.zeros((*x.shape[:-1], 1), dtype=bool), 0.02 / line.slope
        # An end that moves must clear the data. A constant one can lie within an inspected interval.
        if first is not None:
            s = np.maximum(s, line.earliest if moves[0] else np.maximum(line.earliest, first + margin))
            barred |= bool(moves[0]) & (first >= line.earliest - margin)
        if last is not None:
            latest = max(line.latest, line.s + 5 * margin)
            s = np.minimum(s, latest if moves[1] else np.minimum(latest, last - margin))
            barred |= bool(moves[1]) & (last <= latest + margin)
        misses = np.log(self.curve.hazards(s, working)[1]) - (line.log_hazard + line.slope * (s - line.s))
        if self.conditional:
            barred |= is_broken(self.curve, working, line.s)
        return np.clip(misses, -_WORST, _WORST) + 3 * _WORST * barred

    def _bent(self, x: np.ndarray, line: WeibullLine) -> tuple[np.ndarray, np.ndarray]:
        """Damped Gauss-Newton steps, and the squared misses that are left."""
        size = x.shape[1]
        probes, damping = np.vstack([np.zeros(size), _DIFFERENCE * np.eye(size)]), np.full(len(x), 0.02)
        misses = self._misses(x[:, None] + probes, line)
        loss = np.sum(misses[:, 0] ** 2, axis=-1)
        for _ in range(_MOST_STEPS):
            slopes = (misses[:, 1:] - misses[:, :1]) / _DIFFERENCE
            normal = slopes @ slopes.mT
            normal += (damping + 1e-10 * np.trace(normal, axis1=1, axis2=2))[:, None, None] * np.eye(size)
            step = np.linalg.solve(normal, slopes @ misses[:, 0, :, None])[..., 0]
            moved = x - step / np.maximum(np.abs(step).max(axis=1, keepdims=True) / _LONGEST_STEP, 1)
            tried = self._misses(moved[:, None] + probes, line)
            new, before = np.sum(tried[:, 0] ** 2, axis=-1), loss
            better = new < loss
            x, loss = np.where(better[:, None], moved, x), np.where(better, new, loss)
            misses, damping = np.where(better[:, None, None], tried, misses), np.where(better, 0.02, damping * 20)
            if np.mean((loss < 0.02) | (np.abs(before - new) < 0.02 * before)) >= 0.7:
                break
        return x, loss

    def scattered(self, line: WeibullLine) -> list[tuple[float, ...]]:
        """All the trials, on the data's scale of time."""
        return self._rows(self.trials + self.leanings * line.s, line)

    def _rows(self, x: np.ndarray, line: WeibullLine) -> list[tuple[float, ...]]:
        return list(zip(*(column.tolist() for column in self._in_units(x, line.s)), strict=True))

    def starts(self, line: WeibullLine) -> list[tuple[float, ...]]:
        """Always as many, with the nearest to the line first."""
        x = self.trials + self.leanings * line.s
        nearest = np.argsort(np.sum(self._misses(x, line) ** 2, axis=-1), kind="stable")
        x, loss = self._bent(x[nearest[: max(_BENT, 3 * self.count)]], line)
        # Of those that follow the line about as well, the first is the least extreme, and the rest are far apart.
        kept = [int(np.argmin(loss + 0.005 * np.sum(x * x, axis=1)))]
        while len(kept) < self.count:
            distance = np.abs(x[:, None] - x[kept]).max(axis=2).min(axis=1)
            kept.append(int(np.argmax(np.where(loss < 2 * loss.min() + 1, distance, -1))))
        return self._rows(x[kept], line)
