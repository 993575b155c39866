"""How precision and cost go with the number of units and the length of the test."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from lifetest_core.autodiff import quiet
from lifetest_core.design.expected.duration import RunningTime
from lifetest_core.design.expected.precision_criteria import UNSETTLED, Judge, precision_factor
from lifetest_core.design.expected.progressive_failures import MOST_FAILURES
from lifetest_core.design.planned_test import (
    PlannedTest,
    experiment_of,
    fewest_per_arm,
    schemes_of,
    sizes_of,
    units_of,
    with_units,
)
from lifetest_core.errors import DataError, NoEstimateError
from lifetest_core.input_limits import MAX_PLANNED_UNITS, number
from lifetest_core.models.targets import Target

_LOOK_BACK = 4


class Scaling(NamedTuple):
    """The design at several sizes, run `length` times as long. `factor` is the precision of the target."""

    length: float
    units: np.ndarray
    factor: np.ndarray
    duration: np.ndarray

    def cost(self, per_unit: float, per_time: float) -> np.ndarray:
        return per_unit * self.units + (per_time * self.duration if per_time else 0)


def unit_range(trial: PlannedTest) -> tuple[int, int]:
    removing = any(scheme.removes_at_random for scheme in schemes_of(trial).values())
    return fewest_per_arm(trial) * len(sizes_of(trial)), MOST_FAILURES if removing else MAX_PLANNED_UNITS


@quiet
def smallest(trial: PlannedTest, target: Target, within: float, level: float) -> PlannedTest:
    """The design with the fewest units whose expected precision factor is `within` or less."""
    wanted = math.log(number("within", within, above=1)) / math.log(precision_factor(1.0, level))
    judge, (least, most) = Judge(trial, target), unit_range(trial)

    @cache
    def error(units: int) -> float:
        return judge(with_units(trial, units))

    def guess(units: int) -> int:
        return math.ceil(min(max(units * min(error(units) / wanted, 1e6) ** 2, least), most))

    if error(units_of(trial)) == np.inf:
        raise NoEstimateError(UNSETTLED)
    enough = guess(guess(units_of(trial)))
    step = 1
    while error(enough) > wanted:
        if enough == most:
            raise DataError(f"Even {most:,} units would not give this precision. Ask for less, or test for longer.")
        enough, step = min(enough + step, most), 2 * step
    step = 1
    while step:
        if enough - step >= least and error(enough - step) <= wanted:
            enough, step = enough - step, 2 * step
        else:
            step //= 2
    # Failure counts and shares are rounded, so a slightly smaller test can be the more precise.
    nearby = range(max(least, enough - _LOOK_BACK), enough + 1)
    return with_units(trial, next(units for units in nearby if error(units) <= wanted))


def sizes_around(trial: PlannedTest, also: Sequence[int] = (), points: int = 9) -> tuple[int, ...]:
    least, most = unit_range(trial)
    marked = [units_of(trial), *also]
    spread = np.geomspace(max(min(marked) / 2.5, least), max(min(2 * max(marked), most), *marked), points)
    return tuple(sorted({*map(round, spread.tolist()), *marked}))


@quiet
def scaling(
    trial: PlannedTest, target: Target, level: float, sizes: Sequence[int], length: float = 1.0, timed: bool = False
) -> Scaling:
    """Durations are worked out only if `timed`."""
    judge, trials = Judge(trial, target), [with_units(trial, units, length) for units in sizes]
    durations = [RunningTime(experiment_of(each)).mean() if timed else np.nan for each in trials]
    factors = precision_factor(np.array([judge(each) for each in trials]), level)
    return Scaling(length, np.array(list(map(units_of, trials))), factors, np.array(durations))
