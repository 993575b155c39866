"""Models like a given one: in another family, or with its population made up in another way."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from lifetest_core.families import FAMILIES
from lifetest_core.families.family import Family
from lifetest_core.models.model import Model, family_of, stress_of
from lifetest_core.models.parameter_space import stands_for
from lifetest_core.models.populations import Defective, Population, Threshold
from lifetest_core.models.stress_models import Groups


def parts_of(model: Model) -> list[Any]:
    """The plain families that the model is made of, as `Model` takes them."""
    whole = model.family
    if not isinstance(whole, Population):
        return [whole]
    given = whole.family if isinstance(whole, Defective | Threshold) else whole.families
    if isinstance(given, Mapping):
        return list(given.values())
    return list(given) if isinstance(given, tuple) else [given]


def first_part(model: Model) -> Family:
    return family_of(Model(parts_of(model)[0]))


def _sets_the_scale(family: Family) -> dict[str, bool]:
    """For each parameter. In a family that has no scale, the last parameter stands in for one."""
    roles = {parameter.name: bool(parameter.time_power) for parameter in family.parameters}
    return roles if any(roles.values()) else roles | {family.parameters[-1].name: True}


def _fixed_of_stress(model: Model) -> dict[str, float]:
    names = [parameter.name for parameter in stress_of(model).parameters]
    return {name: value for name, value in (model.fixed or {}).items() if any(stands_for(n, name) for n in names)}


def with_family(model: Model, family: str) -> Model:
    """The nearest model in another family, which every part takes. Groups go on sharing a shape, or a scale."""
    if all(part == family for part in parts_of(model)):
        return model
    whole, stress = model.family, model.stress
    if isinstance(stress, Groups):
        old, new = _sets_the_scale(first_part(model)), _sets_the_scale(FAMILIES[family])
        shared = [name for name, role in new.items() if role in {old.get(name) for name in stress.shared}]
        if set(stress.shared) >= set(old):
            shared = list(new)
        elif len(shared) == len(new):  # the groups must still be able to differ
            shared = []
        stress = Groups(shared + [name for name in stress.shared if name in ("share", "threshold")])
    if not isinstance(whole, Population):
        return Model(family, stress, _fixed_of_stress(model))
    given: Any = getattr(whole, "families", None)
    parts: Any = [family] * len(given) if isinstance(given, tuple) else family
    if isinstance(given, Mapping):
        parts = dict.fromkeys(given, family)
    return Model(type(whole)(parts), stress, _fixed_of_stress(model))


def as_one_population(model: Model) -> Model:
    """The model without its composition. A family that cannot be a part gives way to the Weibull."""
    if isinstance(model.family, Population):
        names, stress = [parameter.name for parameter in first_part(model).parameters], model.stress
        if isinstance(stress, Groups):
            stress = Groups([name for name in stress.shared if name in names])
        own = [*names, *(parameter.name for parameter in stress_of(model).parameters)]
        return Model(parts_of(model)[0], stress, {name: x for name, x in (model.fixed or {}).items() if name in own})
    return with_family(model, "weibull") if family_of(model).negative_lives else model
