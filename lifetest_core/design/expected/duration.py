"""How long a test lasts, which is until the last of its groups has stopped."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lifetest_core.design.expected.at_risk import at_risk_under
from lifetest_core.design.expected.information import gauss, panel_edges
from lifetest_core.errors import DataError
from lifetest_core.schemes.simulation import EXTREME, Experiment

_FAINT, _LOST_IN_ROUNDING = 1e-6, 1e-9


class Duration(NamedTuple):
    """One test in twenty is over before `shortest`, and one lasts beyond `longest`. The mean may be infinite."""

    mean: float
    shortest: float
    median: float
    longest: float


class RunningTime:
    def __init__(self, experiment: Experiment) -> None:
        self.risk_sets = [
            at_risk_under(scheme, list(map(experiment.life, arms))) for scheme, arms in experiment.stations
        ]
        edges = [np.array(risk_set.marks) for risk_set in self.risk_sets]
        for risk_set in self.risk_sets:
            for arm, life in enumerate(risk_set.lives):
                times = life.time_at(np.exp(panel_edges(risk_set, arm)))
                edges.append(times[times < risk_set.end * (1 - 1e-9)])
        times = np.unique(np.concatenate(edges))
        self.edges = times[(times > 1e-300) & (times < 1e300)]
        if not len(self.edges):
            raise DataError(EXTREME)

    def running(self, t: np.ndarray) -> np.ndarray:
        return -np.expm1(sum(np.log1p(-np.minimum(risk_set.running(t), 1)) for risk_set in self.risk_sets))

    def mean(self) -> float:
        """The integral of the chance of still running, with a tail that is too faint to follow taken as a power."""
        if (fixed := self._fixed()) is not None:
            return fixed
        log_edges = np.log(self.edges)
        # A long wait for a time limit, after every unit has failed, has no edges of its own.
        s, weights = gauss(np.union1d(log_edges, np.linspace(log_edges[0], log_edges[-1], 20)))
        running = self.running(np.exp(s))
        kept = np.flatnonzero(running > _LOST_IN_ROUNDING)
        terms = np.exp(s[kept]) * running[kept]
        total = float(self.edges[0] + weights[kept] @ terms)
        if self.running(self.edges[-1:])[0] > _FAINT:
            return np.inf
        if len(kept) < 8 or running[kept[-1]] > _FAINT:
            return total
        decay = np.log(terms[-8] / terms[-1]) / (s[kept[-1]] - s[kept[-8]])
        return total + float(terms[-1] / decay) if decay > 1e-3 else np.inf

    def _fixed(self) -> float | None:
        end = max(risk_set.end for risk_set in self.risk_sets)
        return end if end < np.inf and self.running(np.array([end * (1 - 1e-12)]))[0] == 1 else None

    def first_time(self, still_running: float) -> float:
        """When the chance of still running falls this low. Each finer grid keeps its end, so a jump is met exactly."""
        t, over = self.edges, self.running(self.edges) <= still_running
        if not over[-1]:
            return np.inf
        for _ in range(3):
            index = int(np.argmax(over))
            t = np.geomspace(t[max(index - 1, 0)], t[index], 40)
            over = np.append(self.running(t[:-1]) <= still_running, True)
        return float(t[np.argmax(over)])

    def duration(self) -> Duration:
        if (fixed := self._fixed()) is not None:
            return Duration(fixed, fixed, fixed, fixed)
        return Duration(self.mean(), *map(self.first_time, (0.95, 0.5, 0.05)))
