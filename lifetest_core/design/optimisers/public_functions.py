"""The optimisers as the library offers them. Each takes the arguments of `simulate` first.

A `criterion` is "D", "A", or a target such as Quantile(0.1), whose variance is then made least.
"""

from __future__ import annotations

from collections.abc import Mapping

from lifetest_core.design.expected.precision_criteria import Criterion
from lifetest_core.design.optimisers.allocation import MOST_ARMS, Allocation
from lifetest_core.design.optimisers.change_time import ChangeTime
from lifetest_core.design.optimisers.optimum import optimise
from lifetest_core.design.optimisers.removal_pattern import removal_choices
from lifetest_core.design.optimisers.sample_size import smallest
from lifetest_core.design.optimisers.stress_levels import Levels
from lifetest_core.design.planned_test import PlannedTest, experiment_of, sizes_of, step_starts, units_of
from lifetest_core.errors import DataError
from lifetest_core.input_limits import not_negative, number, whole
from lifetest_core.models.model import Model
from lifetest_core.models.targets import Target
from lifetest_core.schemes.plans import Plan


def _checked(model: Model, truth: Mapping[str, float], plan: Plan) -> PlannedTest:
    experiment_of(trial := PlannedTest(model, truth, plan))
    return trial


def best_change_time(
    model: Model,
    truth: Mapping[str, float],
    plan: Plan,
    criterion: Criterion = "D",
    *,
    between: tuple[float, float] | None = None,
    change: int = 1,
) -> float:
    """When to raise the stress: the best of all times, or of those `between` two.

    In a profile of several steps, `change` says which change is moved.
    """
    trial = _checked(model, truth, plan)
    if (changes := len(step_starts(model)) - 1) == 0:
        raise DataError("This model has no stress change. Use StepStress, or LifeStress with two or more steps.")
    choice = ChangeTime(whole("change", change, 1, changes))
    if between is not None:
        if not isinstance(between, tuple | list) or len(between) != 2:
            raise DataError(f"between must be the earliest and the latest time, as in (100, 500), not {between!r}.")
        earliest = not_negative("The earliest time", between[0])
        choice = ChangeTime(choice.step, (earliest, number("The latest time", between[1], above=earliest)))
    return choice.position(optimise(trial, choice, criterion).best)


def best_allocation(model: Model, truth: Mapping[str, float], plan: Plan, criterion: Criterion = "D") -> Plan:
    """The plan with its units shared anew between its groups or levels. Each keeps its share of failures."""
    trial = _checked(model, truth, plan)
    if len(sizes_of(trial)) < 2:
        raise DataError("The plan has one group, so there is nothing to allocate.")
    whole("The number of groups to allocate among", len(sizes_of(trial)), 2, MOST_ARMS)
    return optimise(trial, Allocation(), criterion).best.plan


def best_removals(model: Model, truth: Mapping[str, float], plan: Plan, criterion: Criterion = "D") -> Plan:
    """The plan with its removals made at other failures. Groups that share a scheme go on sharing it."""
    trial = _checked(model, truth, plan)
    if not (choices := removal_choices(trial)):
        raise DataError("Removals are chosen for a progressive plan with two or more failures and units to remove.")
    for choice in choices * min(len(choices), 2):  # a second round lets each group answer the others
        trial = optimise(trial, choice, criterion).best
    return trial.plan


def best_stress_levels(
    model: Model, truth: Mapping[str, float], plan: Plan, criterion: Criterion, levels: int = 2
) -> Plan:
    """The optimal plan with 2 `levels`, or the compromise plan with 3, for the same units and highest level."""
    return optimise(_checked(model, truth, plan), Levels(whole("levels", levels, 2, 3)), criterion).best.plan


def fewest_units(
    model: Model, truth: Mapping[str, float], plan: Plan, target: Target, within: float, level: float = 0.95
) -> int:
    """The units in all with which the interval is expected to reach a factor `within` either way, or less."""
    return units_of(smallest(_checked(model, truth, plan), target, within, level))
