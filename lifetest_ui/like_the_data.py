"""A test like the one that gave the present data. Design and Study both start from it."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from lifetest_core.analysis.analysis import Analysis
from lifetest_core.autodiff import quiet
from lifetest_core.data.lifedata import Arm, LifeData
from lifetest_core.design.planned_test import PlannedTest, plan_of, schemes_of, units_of, with_units
from lifetest_core.input_limits import MAX_PLANNED_UNITS
from lifetest_core.models.life import Life
from lifetest_core.models.life_stress_relations import LifeStress
from lifetest_core.models.model import Model
from lifetest_core.models.parameter_space import ParameterSpace
from lifetest_core.models.populations import Modes
from lifetest_core.models.stress_models import ConstantStress, Groups
from lifetest_core.results.shared_results import Work
from lifetest_core.schemes import Complete, PeriodicInspection, TypeI, TypeII
from lifetest_core.schemes.scheme import Scheme
from lifetest_ui.editors import widgets
from lifetest_ui.visitor import compute

_MOST_LEVELS = 8
_MOST_INSPECTIONS, _USUAL_INSPECTIONS = 24, 5


def like_the_data(analysis: Analysis, most_units: int = MAX_PLANNED_UNITS, fitted: bool = False) -> PlannedTest:
    """At the truth if the data was simulated, unless the `fitted` values are wanted. Raises what the fit raises.

    The plan is the data's own. Failing that, it has the same units, stops alike and has about as many failures.
    """
    data, model, values = analysis.data, analysis.true_model, analysis.truth
    if model is None or values is None or fitted:
        estimates = Work(analysis, compute.run).fit.estimates
        model, values = analysis.model, {name: widgets.rounded(estimates[name], 4) for name in analysis.space.free}
    if isinstance(model.family, Modes) and isinstance(model.family.families, str):  # a plan has no data to name them
        model = replace(model, family=Modes(dict.fromkeys(data.modes, model.family.families)))
    space = ParameterSpace.of(model, data)
    values = space.by_name(values, "The truth")
    trial, arms = PlannedTest(model, {name: values[name] for name in space.free}, data.plan), arms_in(data, model)
    if trial.plan is None or set(schemes_of(trial)) != set(arms) or (data.groups and None in arms):
        named, schemes = space.named(space.working(trial.truth)), {}
        for arm, rows in arms.items():
            group, levels = space.stress.arm(arm)
            schemes[arm] = _like(data.select(rows), space.life(named, group, space.stress.spans(group, levels)))
        trial = trial._replace(plan=plan_of(schemes))
    return with_units(trial, most_units) if units_of(trial) > most_units else trial


def arms_in(data: LifeData, model: Model) -> dict[Any, np.ndarray]:
    """The rows of each group or level that the model tells apart. Of many levels, some from end to end."""
    stress = model.stress
    if isinstance(stress, LifeStress) and not stress.steps:
        levels, index = data.levels(tuple(stress.relations))
        kept = np.unique(np.rint(np.linspace(0, len(levels) - 1, _MOST_LEVELS)).astype(int))
        names: list[Arm] = [tuple(level) if len(level) > 1 else level[0] for level in levels[kept].tolist()]
        if len(kept) < len(levels):
            return dict(zip(names, np.array_split(np.argsort(index), len(kept)), strict=True))
        return {name: np.flatnonzero(index == i) for name, i in zip(names, kept, strict=True)}
    return data.rows_by_group() if isinstance(stress, ConstantStress | Groups) else {None: np.arange(len(data))}


@quiet
def _like(data: LifeData, life: Life) -> Scheme:
    units, left = min(data.units, MAX_PLANNED_UNITS), np.unique(data.lower[data.survived])
    end, share = float(data.last_seen.max()) or 1.0, data.failures / data.units
    if not data.inspected.any() and not data.truncated and life.cumulative(1e150) > 40:
        if not len(left):
            return Complete(units)
        if left.tolist() == [end] and end in data.upper:
            return TypeII(units, max(1, round(share * units)))
    if len(left) > 1 or (len(left) and left[0] < end):
        # Units left at many ages. To run them all to the last of those would be a far more telling test.
        matching = float(life.time_at(-np.log1p(-share))) if share else np.average(data.lower, weights=data.count)
        end = widgets.rounded(float(matching), 3) if 0 < matching < end else end
    if not data.inspected.any():
        return TypeI(units, end)
    times = np.unique(data.upper[data.inspected])
    times = times[times < end]
    if len(times) >= _MOST_INSPECTIONS or not data.lower[data.inspected].any():
        times = end * np.arange(1, _USUAL_INSPECTIONS) / _USUAL_INSPECTIONS
    return PeriodicInspection(units, list(dict.fromkeys(float(f"{time:.12g}") for time in (*times, end))))
