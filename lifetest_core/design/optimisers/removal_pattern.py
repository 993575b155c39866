"""When to take survivors off a progressive test."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from lifetest_core.data.lifedata import Arm
from lifetest_core.design.expected.precision_criteria import Judge
from lifetest_core.design.optimisers.search import DesignVariable, SearchResult, curve, exchanged
from lifetest_core.design.planned_test import PlannedTest, arm_name, plan_of, schemes_of
from lifetest_core.formatting import listed
from lifetest_core.schemes import JointProgressive
from lifetest_core.schemes.progressive import Removing
from lifetest_core.schemes.removals import explained, parse, removal_pattern

_CURVE_POINTS = 14


@dataclass(frozen=True)
class Removals(DesignVariable):
    """Of `arms`, which follow one scheme. The numbers of units and of failures stay as they are.

    The best pattern nearly always removes every unit at one failure, or splits them between that and an end. So
    the search tries single places, the even spread and the present pattern, and then moves units between places.
    """

    arms: tuple[Arm, ...]

    def title(self, trial: PlannedTest) -> str:
        if len(self.arms) == len(schemes_of(trial)):
            return "Removal pattern"
        return f"Removal pattern: {listed(arm_name(trial.model, arm) for arm in self.arms)}"

    def axis(self, trial: PlannedTest) -> str:
        return "The failure at which all removals are made"

    def _removals(self, trial: PlannedTest) -> tuple[int, ...]:
        return parse(vars(schemes_of(trial)[self.arms[0]])["removals"])

    def position(self, trial: PlannedTest) -> float | None:
        places = np.flatnonzero(self._removals(trial))
        return float(places[0] + 1) if len(places) == 1 else None

    def words(self, trial: PlannedTest, unit: str = "") -> str:
        removals = self._removals(trial)
        if len(places := np.flatnonzero(removals)) > 3:
            return f"the removals {explained(removals)}"
        sets = " sets" * (schemes_of(trial)[self.arms[0]].set_size > 1)
        return listed(f"{removals[place]:,}{sets} removed at failure {place + 1:,}" for place in places)

    def _with(self, trial: PlannedTest, removals: tuple[int, ...]) -> PlannedTest:
        schemes = schemes_of(trial)
        changed = replace(schemes[self.arms[0]], removals=removals)  # type: ignore[type-var]
        if isinstance(changed, JointProgressive):
            return trial._replace(plan=changed)
        return trial._replace(plan=plan_of(schemes | dict.fromkeys(self.arms, changed)))

    def search(self, trial: PlannedTest, judge: Judge, thorough: bool = True) -> SearchResult:
        present = self._removals(trial)
        failures, spare = len(present), sum(present)

        @cache
        def error(removals: tuple[int, ...]) -> float:
            return judge(self._with(trial, removals))

        def all_at(place: int) -> tuple[int, ...]:
            return (0,) * place + (spare,) + (0,) * (failures - 1 - place)

        places = set(np.rint(np.linspace(0, failures - 1, _CURVE_POINTS if thorough else 2)).astype(int).tolist())
        place = min(places | {int(np.argmax(present))}, key=lambda j: error(all_at(j)))
        step = max(failures // (2 * _CURVE_POINTS), 1)
        while step:
            near = [place, *(j for j in (place - step, place + step) if 0 <= j < failures)]
            places, nearest = places | set(near), min(near, key=lambda j: error(all_at(j)))
            place, step = nearest, step // 2 if nearest == place else step
        start = min(present, all_at(place), removal_pattern(failures + spare, failures, "even"), key=error)
        used = np.flatnonzero(start).tolist()
        among = sorted({0, failures - 1, *near, *(used if len(used) <= 3 else ())})

        def errors(rows: np.ndarray) -> np.ndarray:
            return np.array([error(tuple(row)) for row in rows.tolist()])

        best = tuple(exchanged(errors, start, among, 0, spare // 4 if thorough else 1).tolist())
        return SearchResult(self._with(trial, best), *curve({j + 1.0: error(all_at(j)) for j in places}))


def _can_vary(scheme: Removing) -> bool:
    return len(scheme.removals) > 1 and any(scheme.removals)


def removal_choices(trial: PlannedTest) -> list[Removals]:
    """One for each scheme that has units to remove, and more than one failure to remove them at."""
    if isinstance(trial.plan, JointProgressive):
        return [Removals(tuple(trial.plan.n))] * _can_vary(trial.plan.pooled)
    alike: dict[Removing, list[Arm]] = {}
    for arm, scheme in schemes_of(trial).items():
        if isinstance(scheme, Removing) and _can_vary(scheme):
            alike.setdefault(scheme, []).append(arm)
    return [Removals(tuple(arms)) for arms in alike.values()]
