"""A family, a stress model and any fixed parameters."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from lifetest_core.errors import DataError
from lifetest_core.families import FAMILIES
from lifetest_core.families.family import Family
from lifetest_core.formatting import listed, plain
from lifetest_core.input_limits import number, one_of
from lifetest_core.models.stress_models import Groups, Stress

_NO_STRESS = Stress()


@dataclass(frozen=True)
class Model:
    """`family` describes life at use conditions. `fixed` holds parameters at known values, as {"shape": 2}."""

    family: str
    stress: Stress | None = None
    fixed: Mapping[str, float] | None = None

    def __post_init__(self) -> None:
        one_of("family", self.family, FAMILIES)
        if not isinstance(self.stress, Stress | None):
            raise DataError("stress must be None, ConstantStress, StepStress, Groups or LifeStress.")
        if not isinstance(self.fixed, Mapping | None):
            raise DataError('fixed must map parameters to values, as in {"shape": 2}.')
        fixed = {name: number(f"The fixed {name}", value) for name, value in (self.fixed or {}).items()}
        object.__setattr__(self, "fixed", fixed or None)
        if isinstance(self.stress, Groups):
            for name in self.stress.shared:
                one_of("A shared parameter", name, [p.name for p in family_of(self).parameters])

    def describe(self) -> str:
        fixed = listed(f"{name} fixed at {plain(value)}" for name, value in (self.fixed or {}).items())
        stress = self.stress.describe() if self.stress else ""
        return ", ".join(filter(None, [family_of(self).title, stress, fixed]))


def family_of(model: Model) -> Family:
    return FAMILIES[model.family]


def stress_of(model: Model) -> Stress:
    return model.stress or _NO_STRESS
