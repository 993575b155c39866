"""What an editor knows of the test that it is for, and the two kinds of number that depend on it."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from lifetest_core.data.lifedata import Arm, LifeData
from lifetest_core.errors import DataError
from lifetest_core.input_limits import MAX_PLANNED_UNITS
from lifetest_core.schemes.plans import Plan, rows_by_arm
from lifetest_ui.editors import widgets

_TIME_RANGE = (1 / 50, 20)


@dataclass(frozen=True)
class Scope:
    """`stresses` gives the lowest and highest level of each column. A `planned` test has no data yet.

    With `sliders`, sizes and times are sliders, and those of times range around `time_scale`. With
    `designing`, the page has its own inputs for the numbers of units and for the times at which the stress changes;
    a model's steps then begin at 0, 1, 2 and so on.
    """

    time_scale: float = 1.0
    unit: str = ""
    groups: tuple[str, ...] = ()
    stresses: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    planned: bool = False
    sliders: bool = False
    designing: bool = False
    modes: tuple[str, ...] = ()

    @classmethod
    def of(cls, data: LifeData) -> Scope:
        stresses = {name: (float(levels.min()), float(levels.max())) for name, levels in data.stresses.items()}
        return cls(float(np.median(data.last_seen)) or 1.0, data.unit, data.groups, stresses, modes=data.modes)

    @classmethod
    def for_planning(cls, time_scale: float, unit: str = "", sliders: bool = True) -> Scope:
        return cls(time_scale, unit, planned=True, sliders=sliders)

    def time_input(self, label: str, key: str, value: float, help: str) -> float:
        label += f" ({self.unit})" if self.unit else ""
        if self.sliders:
            # Whole decades would be too coarse, and the exact scale would move the handle at every change.
            centre = 2.0 ** round(math.log2(self.time_scale))
            return widgets.dial(
                label, key, value, help, widgets.log_stops(*(centre * end for end in _TIME_RANGE)), typed=(1e-300, None)
            )
        return widgets.number_input(label, key, value, help, least=0.0)

    def units_input(self, label: str, key: str, value: int, least: int = 1) -> int:
        if self.designing:
            return max(value, least)
        help = "How many units start the test, including those that never fail."
        return self.count_input(label, key, value, help, least, MAX_PLANNED_UNITS)

    def count_input(self, label: str, key: str, value: int, help: str, least: int, most: int) -> int:
        if not self.sliders:
            return widgets.whole_input(label, key, value, help, least, max(least, most))
        if most - least <= 1000:
            return widgets.slider(label, key, value, help, least, max(least, most))
        stops = {*range(least, 100), *map(int, widgets.log_stops(max(least, 100), min(most, max(2000, value))))}
        return min(most, int(widgets.dial(label, key, value, help, sorted(stops), typed=(least, most))))


class Start(NamedTuple):
    """What a scheme's settings start from: `n` units, of which `r` fail by the time `end`."""

    n: int
    r: int
    end: float
    inspections: tuple[float, ...] = ()


def starts_for(data: LifeData, censoring: bool, plan: Plan | None = None) -> dict[Arm, Start]:
    """For each arm of the data, settings that it follows or, if `censoring`, that would censor a fifth of it."""
    starts = {}
    for arm, rows in rows_by_arm(data, plan).items():
        units, times = int(data.count[rows].sum()), data.last_seen[rows]
        if censoring:
            starts[arm] = Start(units, math.ceil(0.8 * units), widgets.rounded(np.quantile(times, 0.8)))
        else:
            failures = int(data.count[rows][~data.survived[rows]].sum())
            edges = np.unique(np.r_[data.lower[rows], times]) if data.inspected.any() else np.array([])
            starts[arm] = Start(units, max(failures, 1), float(times.max()), tuple(edges[edges > 0].tolist()))
    return starts


def numbers_in(text: str, what: str) -> tuple[float, ...]:
    """The numbers of a list such as "100, 200, 500"."""
    if re.search(r"\d,\d", text) and re.search(r"[\s;]", text.strip()):
        raise DataError(
            f"In {what}, a comma seems to be inside a number. Write 1500 or 1.5, and a space after a comma."
        )
    try:
        numbers = tuple(float(word) for word in text.replace(",", " ").replace(";", " ").split())
    except ValueError:
        numbers = ()
    if not numbers or not all(map(math.isfinite, numbers)):
        raise DataError(f"Write {what} as numbers with commas between them, as in 5, 12.5, 50.")
    return numbers


def as_text(numbers: tuple[float, ...]) -> str:
    return ", ".join(repr(float(number)).removesuffix(".0") for number in numbers)
