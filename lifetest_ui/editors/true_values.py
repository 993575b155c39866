"""The parameter values that a test is simulated from, or planned for."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from lifetest_core.autodiff import quiet
from lifetest_core.data.lifedata import Arm
from lifetest_core.errors import DataError
from lifetest_core.families.composite.defective import WithDefectiveShare
from lifetest_core.families.composite.mixture import Mixed
from lifetest_core.families.composite.parts import FamilyOfParts
from lifetest_core.families.composite.threshold import WithThreshold
from lifetest_core.families.family import Family, Parameter, WeibullLine
from lifetest_core.models.model import Model, stress_of
from lifetest_core.models.parameter_space import ParameterSpace
from lifetest_ui.editors import widgets

_MEDIAN_HAZARD = math.log(2)
_USUAL_SHAPE, _SHAPE_WITHOUT_NEGATIVE_LIVES = 1.5, 18.0
_USUAL_FACTOR = 2.0
_USUAL_HIGHEST_ACCELERATION = 10.0
_USUAL_DEFECTIVE_SHARE = 0.3
_GROUP_SPACING = 1.4
_MIXTURE_SPACING = 2.0  # in ln t
_SLIDER_RATIO = 12.0
_NEAR_ENOUGH = 0.3
_VALID = {"positive": (1e-300, None), "non_negative": (0, None), "real": (None, None), "share": (1e-12, 1)}


def _space(model: Model, arms: Sequence[Arm]) -> ParameterSpace:
    places = [stress_of(model).arm(arm) for arm in arms]
    return ParameterSpace(model, tuple(group for group, _ in places if group is not None), list(places[0][1]))


def _with_median(family: Family, log_median: float, shape: float = _USUAL_SHAPE) -> tuple[float, ...]:
    """A family's starting values are rough, so a second try makes up for what the first one missed by."""
    if isinstance(family, FamilyOfParts):  # each later and steeper than the last, so that they can be told apart
        steps = [(index - (len(family.parts) - 1) / 2, part) for index, part in enumerate(family.parts)]
        spacing = _MIXTURE_SPACING if isinstance(family, Mixed) else 0.0
        own = [x for k, part in steps for x in _with_median(part, log_median + k * spacing + 0.3, 2 * 3.0**k)]
        return (*own, *[-math.log(len(steps))] * (len(family.parameters) - len(own)))
    if isinstance(family, WithDefectiveShare):
        return (*_with_median(family.inner, log_median), math.log(_USUAL_DEFECTIVE_SHARE))
    if isinstance(family, WithThreshold):
        return (*_with_median(family.inner, log_median - 0.5, 2.5), 0.4 * math.exp(log_median))
    if family.negative_lives:
        shape = _SHAPE_WITHOUT_NEGATIVE_LIVES

    def start(s: float) -> tuple[float, ...]:
        return family.starts(WeibullLine(s, math.log(_MEDIAN_HAZARD), shape, s - 3))[0]

    def miss(working: tuple[float, ...]) -> float:
        return float(family.log_time(_MEDIAN_HAZARD, *working)) - log_median

    first = start(log_median)
    if not abs(miss(first)) > _NEAR_ENOUGH:
        return first
    return min(first, start(log_median - miss(first)), key=lambda working: abs(miss(working)))


@quiet
def starting_truth(model: Model, arms: Sequence[Arm], time_scale: float) -> dict[str, float]:
    """Round values of the free parameters, for units that wear out with a median life of about `time_scale`."""
    space, truth = _space(model, arms), {}
    for index, names in reversed(list(enumerate(space.names_for.values()))):
        working = _with_median(space.family, math.log(time_scale * _GROUP_SPACING**index))
        for name, value in zip(names, working, strict=True):
            truth[name] = math.exp(value) if space.parameters[name].logged else float(value)
    spans = [span for arm in arms for span in space.stress.spans(*space.stress.arm(arm))]
    for index, name in enumerate(space.stress_names):
        furthest = max(
            (float(span.covariates[index % len(span.covariates)]) for span in spans if span.covariates),
            key=abs,
            default=0.0,
        )
        slope = math.log(_USUAL_HIGHEST_ACCELERATION) / (abs(furthest) or 1.0) / len(space.stress.parameters)
        truth[name] = _USUAL_FACTOR if space.parameters[name].domain == "positive" else slope
    return {name: widgets.rounded(truth[name]) for name in space.free}


@quiet
def typical_life(model: Model, truth: Mapping[str, float], arms: Sequence[Arm]) -> float:
    """The median life under test, averaged over the arms: the scale for a plan's times."""
    space = _space(model, arms)
    named, places = space.named(space.working(truth)), [space.stress.arm(arm) for arm in arms]
    lives = [space.life(named, group, space.stress.spans(group, levels)) for group, levels in places]
    # Half of those that ever fail, which is fewer than half of all if only some are defective.
    halves = [-np.log1p(np.expm1(-life.cumulative(1e150)) / 2) for life in lives]
    median = float(np.exp(np.mean([life.log_time(half) for life, half in zip(lives, halves, strict=True)])))
    if not 1e-100 < median < 1e100:
        raise DataError("These parameters give lifetimes of 0 or infinity. Choose less extreme values.")
    return median


@widgets.editor
def truth_input(
    key: str,
    truth: Mapping[str, float] | None,
    model: Model,
    arms: Sequence[Arm],
    time_scale: float,
    typed: bool = False,
) -> dict[str, float]:
    """A slider, or if `typed` a box, for each free parameter.

    Those that `truth` lacks start from a median life of `time_scale`. `truth` must be of this model's family; pass
    None when the family has just changed.
    """
    space, edited = _space(model, arms), {}
    for name, start in starting_truth(model, arms, time_scale).items():
        parameter, value = space.parameters[name], (truth or {}).get(name, start)
        own_key, help = f"{key}.{model.family}.{name}", f"{parameter.meaning}."
        if typed:
            edited[name] = widgets.number_input(name, f"{own_key}.typed", value, help)
        else:
            stops = _stops(parameter, start, value, is_slope=name in space.stress_names)
            edited[name] = widgets.dial(name, own_key, value, help, stops, typed=_VALID[parameter.domain])
    return edited


def _stops(parameter: Parameter, start: float, value: float, is_slope: bool) -> list[float]:
    """Around the start, so that they stay put while the slider moves, unless the value is out of their reach."""
    if parameter.domain == "share":
        return widgets.log_stops(0.001, 1)
    if parameter.domain == "real":
        reach = 3 * abs(start) if is_slope else 4.0
        least, most = (0.0, reach) if is_slope else (start - reach, start + reach)
        return widgets.even_stops(
            min(least, value - reach * (value < least)), max(most, value + reach * (value > most))
        )
    if value > 0 and not start / _SLIDER_RATIO <= value <= start * _SLIDER_RATIO:
        start = 10.0 ** round(math.log10(value))
    zero = [0.0] * (parameter.domain == "non_negative")
    return zero + widgets.log_stops(start / _SLIDER_RATIO, start * _SLIDER_RATIO)
