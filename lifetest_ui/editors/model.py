"""The family, the stress model and any fixed parameters."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from lifetest_core.families.family import Parameter
from lifetest_core.models.life_stress_relations import LifeStress
from lifetest_core.models.model import Model, family_of, stress_of
from lifetest_core.models.parameter_space import ParameterSpace, stands_for
from lifetest_core.models.stress_models import ConstantStress, Groups, StepStress, Stress
from lifetest_ui.editors import widgets
from lifetest_ui.editors.life_stress import life_stress_input
from lifetest_ui.editors.population import population_input
from lifetest_ui.editors.scope import Scope
from lifetest_ui.first_model import likely_use_group

_STRESS_TITLES = {
    "Stress": "None: one population",
    "Groups": "Separate groups",
    "ConstantStress": "Constant stress: one group accelerated",
    "StepStress": "Step stress: raised once",
    "LifeStress": "Life-stress relation: real stress levels",
}
_STRESS_HELP = (
    "How the conditions of the test affect life. Separate groups compares products or conditions, and needs a group "
    "column. Constant stress needs two groups, one of them at use conditions. Step stress raises the stress of all "
    "units at one time. A life-stress relation, such as Arrhenius, uses levels in degrees or volts."
)
_EFFECTS = {"time": "Speeds up ageing (time effect)", "hazard": "Multiplies the failure rate (hazard effect)"}


@widgets.editor
def model_input(key: str, model: Model, scope: Scope, fixing: bool = True) -> Model:
    """`scope` is `Scope.of(data)`, or `Scope.for_planning(...)`. Without `fixing`, no parameter is fixed."""
    family = population_input(f"{key}.family", model, scope)
    edited = Model(family, _stress_input(f"{key}.stress", model.stress, Model(family), scope))
    if not fixing:
        return edited
    fixed = _fixed_input(f"{key}.fixed.{family}", (model.fixed or {}) if family == model.family else {}, edited, scope)
    return replace(edited, fixed=fixed)


def _stress_input(key: str, stress: Stress | None, plain: Model, scope: Scope) -> Stress | None:
    present = type(stress or Stress()).__name__
    suits = {"Groups": len(scope.groups) > 1, "ConstantStress": len(scope.groups) == 2}
    offered = {
        kind: title
        for kind, title in _STRESS_TITLES.items()
        if scope.planned or suits.get(kind, True) or kind == present
    }
    kind = widgets.select("Stress model", f"{key}.kind", present, _STRESS_HELP, offered)
    if kind == "LifeStress":
        return life_stress_input(f"{key}.life", stress if isinstance(stress, LifeStress) else None, scope)
    editors: dict[str, Callable[..., Stress]] = {"Groups": _groups, "ConstantStress": _constant, "StepStress": _step}
    return editors[kind](key, stress, plain, scope) if kind in editors else None


def _groups(key: str, stress: Any, plain: Model, scope: Scope) -> Groups:
    names = [parameter.name for parameter in family_of(plain, scope.modes or None).parameters]
    shared = [name for name in getattr(stress, "shared", ()) if any(stands_for(name, own) for own in names)]
    names = list(dict.fromkeys([*(name.partition("[")[0] for name in names), *names]))
    help = "Parameters that have one value for all groups. Each group has its own value of the others."
    return Groups(widgets.multiselect("Shared parameters", f"{key}.shared", shared, help, names, placeholder="None"))


def _constant(key: str, stress: Any, plain: Model, scope: Scope) -> ConstantStress:
    use = stress.use if isinstance(stress, ConstantStress) else likely_use_group(scope.groups) or "use"
    if scope.groups:
        help = "The group that ran at use conditions. The other one is the accelerated group."
        use = widgets.select("Group at use conditions", f"{key}.use", use, help, scope.groups)
    return ConstantStress(use, _effect(key, stress))


def _step(key: str, stress: Any, plain: Model, scope: Scope) -> StepStress:
    start = stress.change if isinstance(stress, StepStress) else widgets.rounded(0.7 * scope.time_scale)
    help = "Until this time all units run at use conditions, and after it at the raised stress."
    change = 1.0 if scope.designing else scope.time_input("Stress raised at time", f"{key}.change", start, help)
    return StepStress(change, _effect(key, stress))


def _effect(key: str, stress: Any) -> str:
    help = (
        "The time effect (tampered random variable) makes units age faster by a factor. The hazard effect (tampered "
        "failure rate) multiplies their failure rate by it."
    )
    return widgets.select(
        "What the raised stress does", f"{key}.effect", getattr(stress, "effect", "time"), help, _EFFECTS
    )


def _fixed_input(key: str, fixed: Mapping[str, float], model: Model, scope: Scope) -> dict[str, float]:
    own = (*family_of(model, scope.modes or None).parameters, *stress_of(model).parameters)
    parameters = {p.name.partition("[")[0]: p for p in family_of(model).parameters} | {p.name: p for p in own}
    if isinstance(model.stress, Groups) and scope.groups:
        parameters |= ParameterSpace(model, scope.groups, modes=scope.modes or None).parameters
    help = (
        "Hold a parameter at a value that you know from earlier tests. With few failures or none, fixing the shape "
        "is what makes an estimate possible."
    )
    known = [name for name in fixed if name in parameters]
    names = widgets.multiselect("Fixed parameters", f"{key}.names", known, help, list(parameters), placeholder="None")
    return {
        name: widgets.number_input(
            f"Value of {name}",
            f"{key}.value.{name}",
            fixed.get(name, _usual_value(parameters[name], scope)),
            f"{parameters[name].meaning}.",
        )
        for name in names
    }


def _usual_value(parameter: Parameter, scope: Scope) -> float:
    if isinstance(parameter.time_power, str) or parameter.domain == "real":
        return 1.0
    if parameter.domain == "share":
        return 0.5
    return widgets.rounded(scope.time_scale**parameter.time_power)
