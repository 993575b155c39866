"""Where a design starts: at the present fit and the test that gave it, or else at a plain Weibull test."""

from __future__ import annotations

from typing import Any

import numpy as np

from lifetest_core.autodiff import quiet
from lifetest_core.data.lifedata import Arm, LifeData
from lifetest_core.design.planned_test import PlannedTest, experiment_of, schemes_of, with_units
from lifetest_core.errors import DataError
from lifetest_core.inference.fit import Fit, space_of
from lifetest_core.models.life_stress_relations import LifeStress
from lifetest_core.models.model import Model, stress_of
from lifetest_core.models.stress_models import ConstantStress, Groups
from lifetest_core.models.targets import Quantile
from lifetest_core.results.shared_results import Work
from lifetest_core.schemes import PeriodicInspection, TypeI
from lifetest_core.schemes.scheme import Scheme
from lifetest_ui.editors import Scope, starting_truth, widgets
from lifetest_ui.visitor import compute, state

MOST_UNITS = 2_000
_MOST_LEVELS = 8
_INSPECTIONS = 5


@quiet
def median_life(trial: PlannedTest) -> float:
    """At use conditions, or of the first group."""
    experiment = experiment_of(trial)
    space = experiment.space
    place = space.locate(space.groups[0] if space.separate else None)
    median = float(np.exp(Quantile.linked(space.life(space.named(experiment.working), *place), 0.5)))
    if not 1e-100 < median < 1e100:
        raise DataError("These parameters give lifetimes of 0 or infinity. Choose less extreme values.")
    return widgets.rounded(median)


def plain_test() -> PlannedTest:
    model, life = Model("weibull"), widgets.rounded(Scope.of(state.current().source).time_scale)
    return PlannedTest(model, starting_truth(model, (None,), life), TypeI(30, widgets.rounded(1.5 * life)))


def like_the_fitted_test(keeping: PlannedTest | None = None) -> PlannedTest:
    """The present model at its estimates. The plan is that of `keeping` if it suits them, or else like the data's."""
    fitted = Work(state.current(), compute.run).fit
    truth = {name: widgets.rounded(fitted.estimates[name], 4) for name in space_of(fitted).free}
    arms = _arms(fitted)
    if keeping and keeping.model.stress == fitted.model.stress and _same_groups(keeping, arms):
        return PlannedTest(fitted.model, truth, keeping.plan)
    own = PlannedTest(fitted.model, truth, fitted.data.plan)
    if own.plan is None or set(schemes_of(own)) != set(arms):
        own = own._replace(plan={arm: _like(fitted.data, rows) for arm, rows in arms.items()})
    return with_units(own, min(experiment_of(own).units, MOST_UNITS))


def _same_groups(trial: PlannedTest, arms: dict[Arm, np.ndarray]) -> bool:
    return isinstance(trial.model.stress, LifeStress) or set(schemes_of(trial)) == set(arms)


def _arms(fitted: Fit) -> dict[Any, np.ndarray]:
    """The rows of each group or level that the model tells apart. Of many levels, some from end to end."""
    data, stress = fitted.data, stress_of(fitted.model)
    if isinstance(stress, LifeStress) and not stress.steps:
        levels, index = data.levels(tuple(stress.relations))
        kept = np.unique(np.rint(np.linspace(0, len(levels) - 1, _MOST_LEVELS)).astype(int))
        names = [tuple(level) if len(level) > 1 else level[0] for level in levels[kept].tolist()]
        if len(kept) < len(levels):
            return dict(zip(names, np.array_split(np.argsort(index), len(kept)), strict=True))
        return {name: np.flatnonzero(index == i) for name, i in zip(names, kept, strict=True)}
    return data.rows_by_group() if isinstance(stress, ConstantStress | Groups) else {None: np.arange(len(data))}


def _like(data: LifeData, rows: np.ndarray) -> Scheme:
    units = int(min(data.count[rows].sum(), 100 * MOST_UNITS))
    end = widgets.rounded(float(data.last_seen[rows].max() or data.last_seen.max()), 3)
    if data.inspected.any():
        return PeriodicInspection(units, [float(f"{end * (i + 1) / _INSPECTIONS:.12g}") for i in range(_INSPECTIONS)])
    return TypeI(units, end)
