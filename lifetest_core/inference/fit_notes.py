"""What a fit says of itself in its `notes`. All but the remarks on the use level are also cautions."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import compress

import numpy as np

from lifetest_core.data.lifedata import LifeData
from lifetest_core.formatting import counted, figure, listed
from lifetest_core.inference.intervals.methods import limits
from lifetest_core.inference.maximising.maxima import Maxima
from lifetest_core.inference.maximising.why_no_estimate import groups_without_failures, steps_without_failures
from lifetest_core.models.life_stress_relations import LifeStress
from lifetest_core.models.parameter_space import ParameterSpace, stands_for
from lifetest_core.models.stress_models import ConstantStress, StepStress
from lifetest_core.models.target_formulas import quantity_of

FEW_FAILURES = 20
_RIVAL_DROP = 1.92  # in log-likelihood: inside a 95% profile interval


def unit_notes(space: ParameterSpace) -> Iterator[str]:
    if space.family.unit_note:
        yield space.family.unit_note
    for name, parameter in space.parameters.items():
        if len(space.power_givers(name)) > 1:
            yield f"With {name} shared and {parameter.time_power} not, this fit changes with the time unit."


def _by_group(space: ParameterSpace) -> bool:
    return space.separate or isinstance(space.stress, ConstantStress)


def pooling_notes(data: LifeData, space: ParameterSpace) -> Iterator[str]:
    """On the groups and stresses that the model ignores."""
    stress = space.stress
    used = list(stress.relations) if isinstance(stress, LifeStress) and not stress.steps else []
    if len(data.groups) > 1 and not _by_group(space) and not _tells_groups(data, used):
        yield f"The model ignores the {len(data.groups)} groups, and pools them as one population."
    varying = [name for name, levels in data.stresses.items() if name not in used and np.ptp(levels)]
    if ignored := [name for name in varying if not (_by_group(space) and _is_constant_in_groups(data, name))]:
        yield f"The model ignores {listed(ignored)}, and pools the units of all levels."


def _is_constant_in_groups(data: LifeData, name: str) -> bool:
    return not any(np.ptp(data.stresses[name][rows]) for rows in data.rows_by_group().values())


def _tells_groups(data: LifeData, names: list[str]) -> bool:
    """Whether the groups are only names for the levels of these stresses."""
    if not names or not all(_is_constant_in_groups(data, name) for name in names):
        return False
    return len(data.levels(tuple(names))[0]) == len(data.groups)


def no_failure_notes(data: LifeData, space: ParameterSpace) -> Iterator[str]:
    stress = space.stress
    if data.failures and _by_group(space) and (idle := groups_without_failures(data)):
        yield f"No unit of {listed(idle)} has failed, so its life rests on the model rather than on the data."
    if data.failures and isinstance(stress, StepStress) and (idle_step := steps_without_failures(data, stress)):
        yield f"No unit failed {idle_step} the stress change, so the factor rests on the model rather than on the data."


def lowest_level_notes(data: LifeData, space: ParameterSpace) -> Iterator[str]:
    stress = space.stress
    if not isinstance(stress, LifeStress) or stress.steps:
        return
    if all(use == data.stresses[name].min() for name, use in stress.use.items()):
        yield (
            f"Results are for {stress.label(stress.use)}, the lowest level tested. If the product runs at another, "
            f"set that as the use level."
        )


def use_level_notes(data: LifeData, space: ParameterSpace) -> Iterator[str]:
    """Where the use level lies. One of these holds for nearly every accelerated test, so they are no cautions."""
    stress = space.stress
    if not isinstance(stress, LifeStress):
        return
    yield from lowest_level_notes(data, space)
    for name, use in stress.use.items():
        tested = [levels[name] for _, levels in stress.steps] if stress.steps else data.stresses[name]
        low, high = float(np.min(tested)), float(np.max(tested))
        if low <= use <= high or low == high:
            continue
        nearest = low if use < low else high
        at_use, at_nearest, at_low, at_high = (stress.transformed(name, x) for x in (use, nearest, low, high))
        yield (
            f"The use level, {stress.label({name: use})}, lies {abs(use - nearest):g} "
            f"{'below' if use < low else 'above'} the tested range of {low:g} to {high:g}: "
            f"{abs(at_use - at_nearest) / (at_high - at_low):.2g} times that range's width on the relation's scale. "
            f"Results there hold only if the relation and the way units fail stay the same."
        )


def _estimates(maxima: Maxima) -> dict[str, float]:
    space = maxima.likelihood.space
    return dict(zip(space.free, space.natural(maxima.working[0]), strict=True))


def boundary_notes(maxima: Maxima) -> Iterator[str]:
    if maxima.on_boundary[0]:
        at_edge = (maxima.x[0] == 0) & maxima.likelihood.coordinates.squared
        edges = listed(f"{name} = {value:g}" for name, value in compress(_estimates(maxima).items(), at_edge))
        yield (
            f"The likelihood is highest at {edges}, the edge of the valid range. That is a valid result, but "
            f"standard errors mean little there: use the profile interval."
        )


def second_peak_notes(maxima: Maxima) -> Iterator[str]:
    for rival in maxima.rivals(_RIVAL_DROP)[:1]:
        where = f"at {listed(f'{name} = {figure(value)}' for name, value in _estimates(rival).items())}"
        yield (
            f"The likelihood is nearly as high {where if rival.found[0] else 'where a parameter runs to 0 or infinity'}"
            f", so the data allows a quite different fit. Profile intervals take it in; Wald intervals do not."
        )


def acceleration_notes(data: LifeData, maxima: Maxima) -> Iterator[str]:
    space, estimates = maxima.likelihood.space, _estimates(maxima)
    for name in (name for name in estimates if stands_for("factor", name)):
        method = "profile" if len(data) < 20_000 else "log_wald"
        (lower,), (upper,) = limits(maxima, quantity_of(space, name), method, 0.95)
        if estimates[name] < 1:
            yield (
                f"The {name} is {figure(estimates[name])}, below 1: units lasted longer under the raised stress. "
                f"Check which condition is the use condition."
            )
        if lower <= 1 <= upper:
            yield (
                f"The {name}'s 95% interval, {figure(lower)} to {figure(upper)}, covers 1: the data does not show "
                f"that the raised stress changes life{' in that mode' * (name != 'factor')}."
            )
    if isinstance(space.stress, LifeStress):
        for name in (name for name in space.stress_names if estimates.get(name, 0) < 0):
            yield f"{name} is negative: units lasted longer at the higher stress."


def model_notes(data: LifeData, space: ParameterSpace) -> Iterator[str]:
    """What holds for any method."""
    yield from unit_notes(space)
    yield from pooling_notes(data, space)
    yield from no_failure_notes(data, space)
    yield from use_level_notes(data, space)


def fit_notes(data: LifeData, maxima: Maxima) -> Iterator[str]:
    yield from boundary_notes(maxima)
    yield from second_peak_notes(maxima)
    if data.failures < FEW_FAILURES:
        yield (
            f"With {counted(data.failures, 'failure')}, the usual intervals cover less often than they claim. "
            f"Calibrated intervals correct for this."
        )
    yield from acceleration_notes(data, maxima)
    yield from model_notes(data, maxima.likelihood.space)
