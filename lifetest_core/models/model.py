"""A family, a stress model and any fixed parameters."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import cast

from lifetest_core.data.lifedata import Arm
from lifetest_core.errors import DataError
from lifetest_core.families import SPECIAL_CASES, family_name, spelled
from lifetest_core.families.family import Family
from lifetest_core.families.formula.spec import Formula
from lifetest_core.formatting import listed, plain
from lifetest_core.input_limits import number, one_of
from lifetest_core.models.populations import Mixture, Modes, Plain, Population, plain_family
from lifetest_core.models.stress_models import Groups, Stress

_NO_STRESS = Stress()
_LABELLED = re.compile(r"(\w+)\[(.*?)\](\[.*\]|$)", re.DOTALL)  # a parameter, its part and any group


@dataclass(frozen=True)
class Model:
    """`family` describes life at use conditions: a name, a `Formula`, `Modes`, `Mixture`, `Defective` or `Threshold`.

    `fixed` holds parameters at known values, as {"shape": 2}.
    """

    family: Plain | Population
    stress: Stress | None = None
    fixed: Mapping[str, float] | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.stress, Stress | None):
            raise DataError("stress must be None, ConstantStress, StepStress, Groups or LifeStress.")
        if not isinstance(self.fixed, Mapping | None):
            raise DataError('fixed must map parameters to values, as in {"shape": 2}.')
        fixed = {name: number(f"The fixed {name}", value) for name, value in (self.fixed or {}).items()}
        if not isinstance(self.family, Formula | Population):
            name, implied = SPECIAL_CASES.get(str(spelled(self.family)), (self.family, {}))
            if any(fixed.get(held, value) != value for held, value in implied.items()):
                raise DataError(f"The {self.family} family is {name} with {listed(implied)} fixed. Ask for {name}.")
            object.__setattr__(self, "family", family_name(name))
            fixed = implied | fixed
        object.__setattr__(self, "fixed", fixed or None)
        if isinstance(self.stress, Groups):
            names = dict.fromkeys(parameter.name.partition("[")[0] for parameter in family_of(self).parameters)
            for name in self.stress.shared:
                one_of(
                    "A shared parameter", name if isinstance(self.family, Plain) else str(name).partition("[")[0], names
                )

    def describe(self) -> str:
        fixed = listed(f"{name} fixed at {plain(value)}" for name, value in (self.fixed or {}).items())
        stress = self.stress.describe() if self.stress else ""
        return ", ".join(filter(None, [family_of(self).title, stress, fixed]))


def family_of(model: Model, modes: Sequence[str] | None = None) -> Family:
    """`modes` are those of the data, which `Modes` may take its own from."""
    return plain_family(model.family) if isinstance(model.family, Plain) else model.family.composed(modes)


def modes_named_by(model: Model, names: Iterable[str]) -> tuple[str, ...]:
    """The recorded modes of a simulated test, from the model or else from the names of the true parameters."""
    if not isinstance(model.family, Modes) or isinstance(given := model.family.families, tuple):
        return ()
    if isinstance(given, Mapping):
        return tuple(given)
    own = {parameter.name for parameter in plain_family(cast(Plain, given)).parameters}
    found = (_LABELLED.fullmatch(name) for name in names)
    modes = tuple(dict.fromkeys(match[2] for match in found if match and match[1] in own))
    if not modes:
        raise DataError(f'Name the mode of each true value, as in "{min(own)}[seal]".')
    return modes


def default_arms(model: Model, names: Iterable[str]) -> tuple[Arm, ...]:
    """The arms of a simulated test whose plan names none. Separate groups are in the names of the true parameters."""
    if isinstance(model.family, Modes | Mixture):
        names = [_LABELLED.sub(r"\1\3", name) for name in names]
    return stress_of(model).default_arms(list(names))


def stress_of(model: Model) -> Stress:
    return model.stress or _NO_STRESS
