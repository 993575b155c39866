"""A whole test that has not been run: its model, its arms, the true parameters and the plan."""

from __future__ import annotations

import string
from collections.abc import Sequence
from typing import Any

import streamlit as st

from lifetest_core.data.lifedata import Arm
from lifetest_core.design.planned_test import PlannedTest, schemes_of
from lifetest_core.errors import DataError
from lifetest_core.models.life_stress_relations import LifeStress
from lifetest_core.models.model import Model
from lifetest_core.models.stress_models import ConstantStress, Groups
from lifetest_ui.editors import widgets
from lifetest_ui.editors.model import model_input
from lifetest_ui.editors.plan import plan_input
from lifetest_ui.editors.scope import Scope
from lifetest_ui.editors.true_values import truth_input, typical_life

_MOST_ARMS = 8


def arms_of(trial: PlannedTest) -> tuple[Arm, ...]:
    return tuple(schemes_of(trial))


@widgets.editor
def planned_test_input(
    key: str, trial: PlannedTest | None, time_scale: float, unit: str = "", places: Sequence[Any] | None = None
) -> PlannedTest:
    """The model, the true values and the plan, with sliders, in three `places` such as columns or expanders.

    Without a `trial`, and for another family, the values start from a median life of `time_scale`. Keep that
    constant: the ranges of the plan's times follow the true values by themselves.
    """
    first, second, third = places or [st.container() for _ in range(3)]
    with first:
        present = trial.model if trial else Model("weibull")
        model = model_input(f"{key}.model", present, Scope.for_planning(time_scale, unit), fixing=bool(present.fixed))
        arms = arms_input(f"{key}.arms", arms_of(trial) if trial else (), model)
    with second:
        truth = truth_input(f"{key}.truth", still_true(trial, model), model, arms, time_scale)
    with third:
        scope = Scope.for_planning(typical_life(model, truth, arms), unit)
        plan = plan_input(f"{key}.plan", trial.plan if trial else None, arms, scope)
    return PlannedTest(model, truth, plan)


def still_true(trial: PlannedTest | None, model: Model) -> dict[str, float] | None:
    """The values that mean the same in `model`: none of another family, and no slope of another relation."""
    if trial is None or trial.model.family != model.family:
        return None
    before, after = (getattr(each.stress, "relations", {}) for each in (trial.model, model))
    stale = {f"slope[{name}]" for name in before if before[name] != after.get(name)}
    return {name: value for name, value in trial.truth.items() if name not in stale}


@widgets.editor
def arms_input(key: str, arms: Sequence[Arm], model: Model) -> tuple[Arm, ...]:
    """The groups or stress levels of a planned test. It draws nothing for a model that settles them."""
    stress, groups = model.stress, [arm for arm in arms if isinstance(arm, str)]
    if isinstance(stress, LifeStress) and not stress.steps:
        return _levels_input(key, arms, stress)
    if isinstance(stress, ConstantStress):
        return tuple(groups) if len(groups) == 2 and stress.use in groups else stress.default_arms(())
    if not isinstance(stress, Groups):
        return (None,)
    help = "How many products or conditions are compared."
    count = widgets.slider("Groups", f"{key}.groups", len(groups) or 2, help, 2, max(_MOST_ARMS, len(groups)))
    return tuple(dict.fromkeys([*groups, *string.ascii_uppercase]))[:count]


def _levels_input(key: str, arms: Sequence[Arm], stress: LifeStress) -> tuple[Arm, ...]:
    names = list(stress.relations)
    rows = [arm if isinstance(arm, tuple) else (arm,) for arm in arms if not isinstance(arm, str | None)]
    rows = [row for row in rows if len(row) == len(names)]
    help = "How many different conditions are tested. A relation needs at least one more than it has stresses."
    least, most = len(names) + 1, max(_MOST_ARMS, len(rows))
    count = widgets.slider("Stress levels", f"{key}.count.{len(names)}", len(rows) or least + 1, help, least, most)
    columns: list[list[float]] = []
    for place, name in enumerate(names):
        use = stress.use[name]
        reach = 80.0 if stress.symbol(name) else abs(use) or 1.0
        stops = widgets.even_stops(use, use + 3 * reach)
        columns.append([])
        for index in range(count):
            # The second stress alternates, so that the two do not move together.
            rise = (index + 1) / 3 if place == 0 else (1 + index % 2) / 2
            usual = min(stops, key=lambda stop, level=use + rise * reach: abs(stop - level))  # type: ignore[misc]
            label = f"Level {index + 1} of {name}" + (f" ({stress.symbol(name)})" if stress.symbol(name) else "")
            value = rows[index][place] if index < len(rows) else usual
            help = "A level at which some of the units are tested."
            columns[-1].append(widgets.dial(label, f"{key}.{name}.{index}", value, help, stops))
    levels = [row if len(row) > 1 else row[0] for row in zip(*columns, strict=True)]
    if len(set(levels)) < len(levels):
        raise DataError("Two of the stress levels are the same. Move one of them.")
    return tuple(levels)
