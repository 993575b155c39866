"""When to raise the stress."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lifetest_core.design.expected.duration import RunningTime
from lifetest_core.design.expected.precision_criteria import Judge
from lifetest_core.design.optimisers.search import DesignVariable, SearchResult, curve, lowest
from lifetest_core.design.planned_test import NEVER, PlannedTest, experiment_of, step_starts, with_step_starts
from lifetest_core.errors import DataError
from lifetest_core.formatting import plain, with_unit
from lifetest_core.schemes import PeriodicInspection

_LAST_HAZARD = 7.0  # 99.9% have failed


@dataclass(frozen=True)
class ChangeTime(DesignVariable):
    """The start of step `step`, counted from 0. The other steps stay where they are.

    The criterion can have two dips, so the whole range is scanned, unless `between` narrows it.
    """

    step: int = 1
    between: tuple[float, float] = (0.0, np.inf)
    is_time = True

    def title(self, trial: PlannedTest) -> str:
        return "Stress-change time" if len(step_starts(trial.model)) == 2 else f"Start of step {self.step + 1}"

    def axis(self, trial: PlannedTest) -> str:
        return self.title(trial)

    def position(self, trial: PlannedTest) -> float:
        return step_starts(trial.model)[self.step]

    def words(self, trial: PlannedTest, unit: str = "") -> str:
        return f"a change of stress at {with_unit(plain(self.position(trial)), unit)}"

    def _moved(self, trial: PlannedTest, time: float) -> PlannedTest:
        starts = step_starts(trial.model)
        starts[self.step] = time
        return trial._replace(model=with_step_starts(trial.model, starts))

    def search(self, trial: PlannedTest, judge: Judge, thorough: bool = True) -> SearchResult:
        starts = step_starts(trial.model)
        earliest = max(starts[self.step - 1], self.between[0])
        unchanged = with_step_starts(trial.model, [t if i < self.step else NEVER * i for i, t in enumerate(starts)])
        experiment = experiment_of(trial._replace(model=unchanged))
        life = experiment.life(next(iter(experiment.places)))
        # Beyond this, the test is over or its units have failed before the change comes.
        latest = min(
            RunningTime(experiment).first_time(0.01), float(life.time_at(_LAST_HAZARD)), *starts[self.step + 1 :]
        )
        latest = min(latest, self.between[1])
        if not earliest < latest < NEVER:
            raise DataError(f"The change can come no earlier than {plain(earliest)}, and by then the test is over.")

        def time_at(odds: float) -> float:
            """The grid is even in the log odds of the share failed, which suits any shape and any unit."""
            return float(life.time_at(-np.log1p(-(first + (last - first) / (1 + np.exp(-odds))))))

        first, last = -np.expm1(-life.cumulative([earliest, latest]))
        if not last - first > 1e-200:
            raise DataError("No unit can fail before the change, wherever it comes. Run the test for longer.")
        grid = [-5, -4, -3, *np.linspace(-2.4, 2.4, 17), 3, 4, 5] if thorough else [-5, -3.5, -2.2, -1, 0, 1, 2.5, 5]
        marked = [] if thorough else [starts[self.step]]
        for scheme, _ in experiment.stations:  # the criterion has a kink, and often its least, at an inspection
            if isinstance(scheme, PeriodicInspection):
                marked += scheme.times[:: len(scheme.times) // 20 + 1]
        shares = (-np.expm1(-life.cumulative(marked)) - first) / (last - first)
        grid += [odds for odds in np.log(shares / (1 - shares)).tolist() if abs(odds) < 5]
        best, seen = lowest(lambda odds: judge(self._moved(trial, time_at(odds))), grid, 3e-4 if thorough else 3e-3)
        odds, errors = curve(seen)
        time = time_at(best)
        if earliest < (neat := float(f"{time:.{3 if thorough else 2}e}")) < latest:
            time = neat
        return SearchResult(
            self._moved(trial, time), np.array([time_at(x) for x in odds]) if thorough else odds, errors
        )
