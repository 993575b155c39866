"""The best design for a choice, and how it holds up if the planning values are wrong."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lifetest_core.autodiff import quiet
from lifetest_core.design.expected.precision_criteria import UNSETTLED, Criterion, Judge
from lifetest_core.design.optimisers.allocation import MOST_ARMS, Allocation
from lifetest_core.design.optimisers.change_time import ChangeTime
from lifetest_core.design.optimisers.removal_pattern import removal_choices
from lifetest_core.design.optimisers.search import DesignVariable
from lifetest_core.design.optimisers.stress_levels import Levels, has_levels
from lifetest_core.design.planned_test import PlannedTest, experiment_of, sizes_of, step_starts
from lifetest_core.errors import DataError, NoEstimateError
from lifetest_core.progress import part

DOUBT = 0.2


@dataclass(frozen=True, eq=False)
class Optimum:
    """The criterion is `y` at the positions `x`, `error` for the `best` design and `present_error` for the given."""

    choice: DesignVariable
    present: PlannedTest
    present_error: float
    best: PlannedTest
    error: float
    x: np.ndarray
    y: np.ndarray

    @property
    def efficiency(self) -> float:
        """The share of its units with which the best design would match the present one."""
        return (self.error / self.present_error) ** 2

    @property
    def second_dip(self) -> tuple[float, float] | None:
        """The position and efficiency of the best other local optimum on the curve, if it is a distinct one."""
        y, best = self.y, int(np.argmin(self.y))
        dips = [i for i in range(1, len(y) - 1) if y[i - 1] > y[i] < y[i + 1]]
        apart = [i for i in dips if y[min(i, best) : max(i, best) + 1].max() > 1.001 * y[i]]
        if not apart:
            return None
        index = min(apart, key=y.__getitem__)
        return float(self.x[index]), float((self.error / y[index]) ** 2)

    @property
    def at_an_end(self) -> bool:
        """Whether the criterion is still falling where the search stops."""
        return int(np.argmin(self.y)) in (0, len(self.y) - 1)


class Shift(NamedTuple):
    """With one planning value `factor` times as large: the best design, and the efficiency of the former best."""

    parameter: str
    factor: float
    best: PlannedTest | None
    efficiency: float


def choices_for(trial: PlannedTest) -> list[DesignVariable]:
    found: list[DesignVariable] = [ChangeTime(step) for step in range(1, len(step_starts(trial.model)))]
    found += [Levels(2), Levels(3)] if has_levels(trial) else []
    found += [Allocation()] if 1 < len(sizes_of(trial)) <= MOST_ARMS else []
    return [*found, *removal_choices(trial)]


@quiet
def optimise(trial: PlannedTest, choice: DesignVariable, criterion: Criterion) -> Optimum:
    judge = Judge(trial, criterion)
    best, x, y = choice.search(trial, judge)
    if (error := judge(best)) == np.inf:
        raise NoEstimateError(UNSETTLED)
    return Optimum(choice, trial, judge(trial), best, error, x, y)


def _doubted(trial: PlannedTest) -> Iterator[tuple[str, float, dict[str, float]]]:
    """A location of ln T has no size of its own, so it is the life that it stands for that moves."""
    space = experiment_of(trial).space
    truth = space.by_name(trial.truth, "truth")
    for name in space.free:
        is_location = space.parameters[name].domain == "real" and name not in space.stress_names
        for factor in (1 - DOUBT, 1 + DOUBT):
            yield name, factor, truth | {name: truth[name] + math.log(factor) if is_location else truth[name] * factor}


@quiet
def shifts(best: PlannedTest, choice: DesignVariable, criterion: Criterion) -> list[Shift]:
    """Each planning value a fifth lower and a fifth higher, one at a time. Where nothing is best, `best` is None."""
    doubted, found = list(_doubted(best)), []
    for index, (name, factor, truth) in enumerate(doubted):
        with part(index, len(doubted)):
            try:
                judge = Judge(kept := best._replace(truth=truth), criterion)
                moved = choice.search(kept, judge, thorough=False).best
                before, after = judge(kept), judge(moved)
            except (DataError, NoEstimateError):
                before = after = np.inf
        if after == np.inf:
            found.append(Shift(name, factor, None, math.nan))
        else:
            found.append(Shift(name, factor, moved if after < before else kept, min((after / before) ** 2, 1.0)))
    return found
