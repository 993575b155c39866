"""What is said about a demonstration test, before it is run and after. It needs no data."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lifetest_core.design.demonstrations import Demonstration, MtbfDemonstration, demonstration, mtbf_demonstration
from lifetest_core.errors import DataError
from lifetest_core.formatting import counted, figure, percent, plain, with_unit
from lifetest_core.input_limits import number
from lifetest_core.plots import demonstrations as plots
from lifetest_core.plots.style import titled
from lifetest_core.results.blocks import Answer, Block, Caption, Charts, Notes, Table, frame_of
from lifetest_core.results.shared_results import Choices

Plan = Demonstration | MtbfDemonstration
_LIKELY = 0.9
_POINTS = 60
_SHAPE_ERROR, _WORTH_A_WARNING = 1.25, 1.1


@dataclass(frozen=True)
class DemonstrationChoices(Choices):
    """`goal` is "reliability" or "mtbf", and `wanted` is "units" or "duration". Shares are in percent, as typed."""

    page = "Demonstration"
    goal: str = "reliability"
    wanted: str = "units"
    percent: float = 90.0
    mission: float = 1000.0
    mtbf: float = 5000.0
    confidence: float = 90.0
    units: int = 20
    duration: float = 1000.0
    failures: int = 0
    shape: float = 1.0
    factor: float = 1.0


def _plan(chosen: DemonstrationChoices, finished: bool) -> Plan:
    level = number("The confidence", chosen.confidence, above=0, below=100) / 100
    sizes: dict[str, Any] = {"units": chosen.units, "duration": chosen.duration, "factor": chosen.factor}
    if not finished:
        sizes.pop("duration" if chosen.wanted == "duration" else "units")
    if chosen.goal == "mtbf":
        return mtbf_demonstration(None if finished else chosen.mtbf, level, chosen.failures, **sizes)
    reliability = None if finished else chosen.percent / 100
    return demonstration(reliability, level, chosen.failures, chosen.shape, chosen.mission, **sizes)


def _share(reliability: float) -> str:
    """Rounded down, since it is a claim, and with enough digits to show the share that fails."""
    digits = 1 + int(-np.log10(max(1 - reliability, 1e-12)) + 1e-9)
    return f"{np.floor(10.0 ** (digits + 2) * reliability + 1e-6) / 10.0**digits:.{digits}f}%"


def _four_digits(value: float, rounding: Callable[[float], float]) -> float:
    step = 10.0 ** (np.floor(np.log10(value)) - 3)
    return float(rounding(round(value / step, 6)) * step)


def _up(time: float) -> str:
    return figure(_four_digits(time, np.ceil))


class Answers:
    """A `finished` test is asked what it has shown, and another how large it must be."""

    def __init__(self, chosen: DemonstrationChoices, unit: str, finished: bool) -> None:
        self.chosen, self.unit, self.finished, self.plan = chosen, unit, finished, _plan(chosen, finished)
        self.of_mtbf = isinstance(self.plan, MtbfDemonstration)

    def _other(self, **changes: Any) -> Plan:
        return _plan(replace(self.chosen, **changes), self.finished)

    def _time(self, value: float | None, rounding: Callable[[float], float] = np.ceil) -> str:
        """A time to run is rounded up, and one that is claimed down."""
        typed = value in (self.chosen.duration, self.chosen.mission, self.chosen.mtbf)
        return with_unit(plain(value or 0) if typed or not value else figure(_four_digits(value, rounding)), self.unit)

    def _words(self, value: float) -> str:
        return self._time(value, np.floor) if self.of_mtbf else _share(value)

    def _goal(self, plan: Plan) -> float:
        return plan.mtbf if isinstance(plan, MtbfDemonstration) else plan.reliability

    def _to_pass(self, plan: Plan, chance: float) -> float:
        return plan.mtbf_to_pass(chance) if isinstance(plan, MtbfDemonstration) else plan.reliability_to_pass(chance)

    def answer(self) -> Iterator[Block]:
        plan, goal = self.plan, self._goal(self.plan)
        value = self._words(goal) if self.finished or self.of_mtbf else percent(goal)
        claim = f"an MTBF of at least {value}" if self.of_mtbf else f"at least {value} reliability"
        claim += (
            f"{'' if self.of_mtbf else ' at ' + self._time(self.chosen.mission)}, with {percent(plan.level)} confidence"
        )
        test = f"{counted(plan.units, 'unit')} for {self._time(plan.duration)}"
        if self.finished:
            yield Answer(f"With {counted(plan.failures, 'failure')}, testing {test} demonstrated {claim}.")
        else:
            passing = f"at most {counted(plan.failures, 'failure')}" if plan.failures else "no failure"
            yield Answer(f"Test {test}. With {passing}, that demonstrates {claim}.")
            needed = (
                f"a true {'MTBF' if self.of_mtbf else 'reliability'} of {self._words(self._to_pass(plan, _LIKELY))}"
            )
            yield Caption(f"To pass nine times in ten, the product needs {needed}.")

    def cautions(self) -> Iterator[Block]:
        yield Notes(list(self._doubts()), serious=True)

    def _doubts(self) -> Iterator[str]:
        """The shape is taken as known, so say what a modest error in it would do."""
        plan = self.plan
        if isinstance(plan, MtbfDemonstration):
            return
        shape = self.chosen.shape * (1 / _SHAPE_ERROR if plan.exposure > 1 else _SHAPE_ERROR)
        run = replace(self.chosen, units=plan.units, duration=plan.duration or 0.0, shape=shape)
        with suppress(DataError):
            if 1 - (shown := self._goal(_plan(run, finished=True))) > _WORTH_A_WARNING * (1 - plan.reliability):
                yield (
                    f"This rests on the Weibull shape of {plain(self.chosen.shape)}. If it is really {shape:.3g}, the "
                    f"same test demonstrates only {_share(shown)}."
                )

    def views(self) -> dict[str, Callable[[], Iterator[Block]]]:
        if self.finished:
            return {"Confidence": self._by_confidence}
        return {"Units against test time": self._choices, "Chance to pass": self._chances}

    def _choices(self) -> Iterator[Block]:
        plan, curves, rows = self.plan, {}, []
        middle, title = plan.duration or 1.0, titled("Test time of each unit", self.unit)
        for failures in range(max(0, plan.failures - 1), max(0, plan.failures - 1) + 4):
            points = []
            for duration in np.linspace(0.25 * middle, 3 * middle, _POINTS).tolist():
                with suppress(DataError):  # more units than there can be
                    points.append((duration, self._other(failures=failures, wanted="units", duration=duration).units))
            if points:
                curves[failures] = [duration for duration, _ in points], [units for _, units in points]
            with suppress(DataError):
                other = self._other(failures=failures)
                row = {
                    "Failures allowed": failures,
                    "Units": other.units,
                    titled("Test time", self.unit): other.duration,
                }
                rows.append(row | {"Passes 9 times in 10 at": self._words(self._to_pass(other, _LIKELY))})
        yield Charts(
            {"demonstration plans": plots.units_against_time(curves, plan.failures, (middle, plan.units), title)}
        )
        yield Table("Demonstration plans", frame_of(rows), {titled("Test time", self.unit): _up})
        yield Caption(self._assumptions())

    def _title(self, adjective: str) -> tuple[str, float]:
        """That of an axis of the goal, and what its values are multiplied by."""
        return (titled(f"{adjective} MTBF", self.unit), 1) if self.of_mtbf else (f"{adjective} reliability (%)", 100)

    def _chances(self) -> Iterator[Block]:
        plan, goal, (title, scale) = self.plan, self._goal(self.plan), self._title("True")
        chances = np.linspace(min(0.01, (1 - plan.level) / 2), 0.95 if self.of_mtbf else 0.999, 2 * _POINTS).tolist()
        points = [scale * self._to_pass(plan, chance) for chance in chances], [100 * chance for chance in chances]
        mark = scale * goal, 100 * plan.chance_to_pass(goal)
        yield Charts({"chance to pass": plots.curve(points, mark, "The target", title, "Chance to pass (%)")})
        values = [goal, *(self._to_pass(plan, chance) for chance in (0.5, 0.8, _LIKELY, 0.95))]
        rows = ({title: scale * value, "Chance to pass (%)": 100 * plan.chance_to_pass(value)} for value in values)
        yield Table("Chance to pass", frame_of(rows), {} if self.of_mtbf else {title: lambda x: _share(x / 100)[:-1]})
        yield Caption(
            "A product that only just meets the target is meant to fail. Allow more failures to favour a good one."
        )

    def _by_confidence(self) -> Iterator[Block]:
        plan, (title, scale) = self.plan, self._title("Demonstrated")
        levels = sorted({*np.linspace(50, 99, _POINTS).tolist(), self.chosen.confidence})
        points = levels, [scale * self._goal(self._other(confidence=level)) for level in levels]
        mark = self.chosen.confidence, scale * self._goal(plan)
        yield Charts({"demonstrated": plots.curve(points, mark, "Your confidence", "Confidence (%)", title)})
        yield Caption(
            f"{self._assumptions()} A fit to the failure times, on the Fit page, tells more than their count."
        )

    def _assumptions(self) -> str:
        plan, factor = self.plan, self.chosen.factor
        faster = f" The acceleration factor of {plain(factor)} is taken as known." * (factor != 1)
        if isinstance(plan, MtbfDemonstration):
            total = f"That is {self._time(plan.total_time)} on test in all"
            return f"{total}. The failure rate is constant, and a failed unit is repaired or replaced.{faster}"
        return f"Every unit runs for the whole test time unless it fails, and is not replaced.{faster}"
