"""Where a design starts: at a test like that of the present data, or else at a plain Weibull test."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lifetest_core.autodiff import quiet
from lifetest_core.design.planned_test import PlannedTest, experiment_of, schemes_of
from lifetest_core.errors import DataError
from lifetest_core.models.life_stress_relations import LifeStress
from lifetest_core.models.model import Model
from lifetest_core.models.parameter_space import stands_for
from lifetest_core.schemes import TypeI
from lifetest_ui.editors import Scope, starting_truth, widgets
from lifetest_ui.like_the_data import like_the_data
from lifetest_ui.visitor import state

MOST_UNITS = 2_000


@quiet
def median_life(trial: PlannedTest) -> float:
    """At use conditions, or of the first group. Where only some units ever fail, that of those."""
    experiment = experiment_of(trial)
    space = experiment.space
    life = space.life(space.named(experiment.working), *space.locate(space.groups[0] if space.separate else None))
    median = float(life.time_at(-np.log1p(np.expm1(-life.cumulative(1e150)) / 2)))
    if not 1e-100 < median < 1e100:
        raise DataError("These parameters give lifetimes of 0 or infinity. Choose less extreme values.")
    return widgets.rounded(median)


def plain_test() -> PlannedTest:
    model, life = Model("weibull"), widgets.rounded(Scope.of(state.current().source).time_scale)
    return PlannedTest(model, starting_truth(model, (None,), life), TypeI(30, widgets.rounded(1.5 * life)))


def first_test(fitted: bool = False) -> PlannedTest:
    """A threshold has no sound expected precision, so a design holds it fixed."""
    model, truth, plan = like_the_data(state.current(), MOST_UNITS, fitted)
    if held := {name: value for name, value in truth.items() if stands_for("threshold", name)}:
        model = replace(model, fixed={**(model.fixed or {}), **held})
    return PlannedTest(model, {name: value for name, value in truth.items() if name not in held}, plan)


def with_the_fitted_values(present: PlannedTest) -> PlannedTest:
    """The present model at its estimates. The plan stays if it suits them."""
    trial = first_test(fitted=True)
    same_arms = isinstance(trial.model.stress, LifeStress) or set(schemes_of(trial)) == set(schemes_of(present))
    return trial._replace(plan=present.plan) if same_arms and present.model.stress == trial.model.stress else trial
