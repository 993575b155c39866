"""Pass-or-fail tests that demonstrate a reliability or a mean time between failures (MTBF)."""

from __future__ import annotations

import math
from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
from scipy import special

from lifetest_core.autodiff import quiet
from lifetest_core.errors import DataError
from lifetest_core.formatting import counted, figure, percent, plain
from lifetest_core.input_limits import MAX_PLANNED_UNITS, MAX_UNITS, number, whole

_ROUNDING = 1e-10  # so that a plan that meets the level exactly is not lost to the last digit


@dataclass(frozen=True)
class Demonstration:
    """`units` run for `duration` each. At most `failures` show `reliability` at the `mission`, with confidence `level`.

    Without a mission the duration is None: each unit runs for one mission. `exposure` is a unit's cumulative hazard
    in the test over that in the mission.
    """

    reliability: float
    level: float
    failures: int
    units: int
    duration: float | None
    mission: float | None
    exposure: float

    def chance_to_pass(self, reliability: float) -> float:
        """Of a product whose true reliability at the mission is this."""
        if number("The true reliability", reliability, above=-1e-300, below=1 + 1e-15) == 0:
            return 0.0
        return _chance_to_pass(self.units, self.failures, -math.log(reliability) * self.exposure)

    def reliability_to_pass(self, chance: float) -> float:
        """The true reliability at which a product passes with this chance."""
        chance = number("The chance to pass", chance, above=0, below=1)
        return math.exp(-_hazard_shown(self.units, self.failures, 1 - chance) / self.exposure)


@dataclass(frozen=True)
class MtbfDemonstration:
    """At most `failures` in `total_time` on test show this `mtbf`. Failed units are repaired or replaced."""

    mtbf: float
    level: float
    failures: int
    units: int
    duration: float
    factor: float

    @property
    def total_time(self) -> float:
        return self.units * self.duration

    def chance_to_pass(self, mtbf: float) -> float:
        """Of a product whose true MTBF in use is this."""
        expected = self.total_time * self.factor / number("The true MTBF", mtbf, above=0)
        return float(special.gammaincc(self.failures + 1, expected))

    def mtbf_to_pass(self, chance: float) -> float:
        """The true MTBF at which a product passes with this chance."""
        chance = number("The chance to pass", chance, above=0, below=1)
        return self.total_time * self.factor / float(special.gammainccinv(self.failures + 1, chance))


def _chance_to_pass(units: int, failures: int, hazard: float) -> float:
    return float(special.betaincc(failures + 1, units - failures, -math.expm1(-hazard)))


def _hazard_shown(units: int, failures: int, level: float) -> float:
    """The cumulative hazard of a unit at which the test is passed with the chance 1 - level."""
    return float(-np.log1p(-special.betaincinv(failures + 1, units - failures, level)))


def _positive(name: str, value: float | None) -> float | None:
    return None if value is None else number(name, value, above=0)


def _usable(name: str, value: float) -> float:
    if not 1e-300 < value < 1e300:
        raise DataError(
            f"These figures make {name} too large or too small to work with. Check the shape and the times."
        )
    return float(value)


def _exposure(shape: float | None, mission: float | None, duration: float | None, factor: float) -> float:
    if mission is None and (duration is not None or factor != 1):
        raise DataError("Give the mission too: the time at which the reliability is to hold.")
    if mission is None or duration is None or math.isclose(duration * factor, mission, rel_tol=1e-12):
        return 1.0
    if shape is None:
        raise DataError(
            f"The test stands for {plain(duration * factor)} in use and the mission is {plain(mission)}. Give the "
            "Weibull shape, which carries the one to the other: 1 for a constant failure rate."
        )
    return _usable("the wear in the test", np.float64(duration * factor / mission) ** shape)


def _fewest_units(failures: int, hazard: float, level: float) -> int:
    def suffices(units: int) -> bool:
        return _chance_to_pass(units, failures, hazard) <= (1 - level) * (1 + _ROUNDING)

    if not suffices(MAX_UNITS):
        raise DataError(f"That would take more than {MAX_UNITS:,} units. Test for longer, or ask for less.")
    return bisect_left(range(MAX_UNITS), True, lo=failures + 1, key=suffices)


@quiet
def demonstration(
    reliability: float | None,
    level: float,
    failures: int = 0,
    shape: float | None = None,
    mission: float | None = None,
    units: int | None = None,
    duration: float | None = None,
    *,
    factor: float = 1.0,
) -> Demonstration:
    """The fewest units for a `duration` (by default one mission), or the shortest duration for so many `units`.

    With None as the reliability: what a finished test with this many `failures` has demonstrated. `shape` is the
    Weibull shape, taken as known, and an hour on test counts as `factor` hours in use.
    """
    level, factor = number("level", level, above=0, below=1), number("factor", factor, above=0)
    failures = whole("failures", failures, 0, MAX_PLANNED_UNITS)
    shape, mission, duration = _positive("shape", shape), _positive("mission", mission), _positive("duration", duration)
    if units is not None and (units := whole("units", units, 1, MAX_UNITS)) <= failures:
        raise DataError(
            f"With {counted(failures, 'failure')} among {counted(units, 'unit')}, no unit need survive, so the test "
            "demonstrates nothing. It needs more units than failures."
        )
    if reliability is None:
        if units is None:
            raise DataError("Give the reliability to demonstrate, or the units of a finished test.")
        exposure = _exposure(shape, mission, duration, factor)
        reliability = math.exp(-_hazard_shown(units, failures, level) / exposure)
    else:
        if reliability == 1:
            raise DataError("No test can demonstrate a reliability of 100%. Ask for less, such as 0.99.")
        hazard = -math.log(reliability := number("reliability", reliability, above=0, below=1))
        if units is not None and duration is None and shape is not None and mission is not None:
            missions = np.float64(_hazard_shown(units, failures, level) / hazard) ** (1 / shape)
            duration = _usable("the duration", mission * missions / factor)
        exposure = _exposure(shape, mission, duration, factor)
        if units is None:
            units = _fewest_units(failures, hazard * exposure, level)
        elif _chance_to_pass(units, failures, hazard * exposure) > (1 - level) * (1 + 1e-6):
            shown = math.exp(-_hazard_shown(units, failures, level) / exposure)
            needed = _fewest_units(failures, hazard * exposure, level)
            raise DataError(
                f"{counted(units, 'unit')} can demonstrate only {figure(100 * shown)}%, not {percent(reliability)}. "
                f"Test {needed:,}, or give the mission and the shape and no duration, to find how long these must run."
            )
    duration = duration or (mission and mission / factor)
    return Demonstration(reliability, level, failures, units, duration, mission, exposure)


def mtbf_demonstration(
    mtbf: float | None,
    level: float,
    failures: int = 0,
    units: int | None = None,
    duration: float | None = None,
    *,
    factor: float = 1.0,
) -> MtbfDemonstration:
    """For a constant failure rate: the duration for so many `units` (by default one), or the units for a `duration`.

    With None as the MTBF: what a test that ran for its set duration has demonstrated.
    """
    level, factor = number("level", level, above=0, below=1), number("factor", factor, above=0)
    failures, duration = whole("failures", failures, 0, MAX_PLANNED_UNITS), _positive("duration", duration)
    units = None if units is None else whole("units", units, 1, MAX_UNITS)
    multiple = float(special.gammaincinv(failures + 1, level))  # half of chi-square with 2 failures + 2 degrees
    if mtbf is None:
        if duration is None:
            raise DataError("Give the MTBF to demonstrate, or the duration of a finished test.")
        shown = _usable("the MTBF", (units or 1) * duration * factor / multiple)
        return MtbfDemonstration(shown, level, failures, units or 1, duration, factor)
    total = _usable("the time on test", number("mtbf", mtbf, above=0) * multiple / factor)
    duration = duration or total / (units or 1)
    if total / duration > MAX_UNITS:
        raise DataError(f"That would take more than {MAX_UNITS:,} units. Test for longer, or ask for less.")
    needed = max(1, math.ceil(total / duration * (1 - _ROUNDING)))
    if units is not None and units < needed:
        raise DataError(
            f"That MTBF takes {figure(total)} on test in all, and this test has only {figure(units * duration)}. "
            "Leave out the units or the duration, to have it worked out."
        )
    return MtbfDemonstration(float(mtbf), level, failures, units or needed, duration, factor)
