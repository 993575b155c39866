"""A model's parameters, laid out for the groups of one test."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from lifetest_core.autodiff import Value, variable
from lifetest_core.data.lifedata import LifeData
from lifetest_core.errors import DataError
from lifetest_core.families.composite.competing import Competing
from lifetest_core.families.composite.mixture import Mixed
from lifetest_core.families.composite.parts import FamilyOfParts, labelled
from lifetest_core.families.family import Parameter
from lifetest_core.formatting import listed
from lifetest_core.input_limits import not_negative, number
from lifetest_core.models.accelerated_life import AcceleratedLife, SignedLife
from lifetest_core.models.competing_lives import CompetingLives
from lifetest_core.models.life import Life
from lifetest_core.models.model import Model, family_of, stress_of
from lifetest_core.models.stress_models import Condition, Groups, Span

T = TypeVar("T")


def to_working(parameter: Parameter, value: float) -> float:
    if parameter.domain == "share" and number(parameter.name, value) > 1:
        raise DataError(f"{parameter.name} is a share, so it cannot be above 1, and {value!r} is.")
    if parameter.logged:
        return float(np.log(number(parameter.name, value, above=0)))
    return (not_negative if parameter.domain == "non_negative" else number)(parameter.name, value)


def stands_for(general: str, name: str) -> bool:
    """As "shape" does for "shape[seal]", and both do for "shape[seal][A]"."""
    return name == general or name.startswith(f"{general}[")


class ParameterSpace:
    """Arrays of working values hold the `free` parameters along their last axis; fixed ones are filled in here.

    `names_for` has the family's parameters for each group, and `stress_names_for` the stress model's for each mode.
    Where there is only one set, its key is None.
    """

    def __init__(
        self,
        model: Model,
        groups: tuple[str, ...] = (),
        stresses: Sequence[str] = (),
        modes: Sequence[str] | None = None,
    ) -> None:
        self.model, self.groups = model, groups
        self.family, self.stress = family_of(model, modes), stress_of(model)
        self.stress.check(groups, stresses)
        self.separate = isinstance(self.stress, Groups)
        self.parameters: dict[str, Parameter] = {}
        self.names_for: dict[str | None, list[str]] = {group: [] for group in (groups if self.separate else [None])}
        shared = self.stress.shared if isinstance(self.stress, Groups) else ()
        for parameter in self.family.parameters:
            own = self.separate and not any(stands_for(general, parameter.name) for general in shared)
            for group, names in self.names_for.items():
                name = f"{parameter.name}[{group}]" if own else parameter.name
                self.parameters[name] = replace(parameter, name=name) if own else parameter
                names.append(name)
        self.stress_names_for: dict[str | None, list[str]] = {}
        for mode in self.family.labels if isinstance(self.family, Competing) else [None]:
            of_mode = {p.name: p for p in (p if mode is None else labelled(p, mode) for p in self.stress.parameters)}
            self.stress_names_for[mode] = list(of_mode)
            self.parameters |= of_mode
        self.stress_names = [name for names in self.stress_names_for.values() for name in names]
        if shared:
            self.by_name(dict.fromkeys(shared), "shared")
        self.fixed = self.by_name(model.fixed or {}, "fixed")
        self.fixed_working = {name: to_working(self.parameters[name], value) for name, value in self.fixed.items()}
        self.free = [name for name in self.parameters if name not in self.fixed]
        if not self.free:
            raise DataError("Every parameter is fixed, so nothing is left to estimate. Free at least one.")
        self.logged = np.array([self.parameters[name].logged for name in self.free])

    @classmethod
    def of(cls, model: Model, data: LifeData) -> ParameterSpace:
        """Raises DataError if the model does not suit the data."""
        return cls(model, data.groups, list(data.stresses), data.modes)

    @property
    def modes(self) -> tuple[str, ...]:
        """The failure modes that the model expects the data to name."""
        return self.family.labels if isinstance(self.family, Competing) and self.family.recorded else ()

    def by_name(self, given: Mapping[str, T], what: str) -> dict[str, T]:
        """`given` under this space's names: "shape" stands for each group's or mode's, unless that is named too."""
        found = {key: [name for name in self.parameters if stands_for(str(key), name)] for key in given}
        if unknown := [key for key, names in found.items() if not names]:
            raise DataError(f"{what} names {listed(map(repr, unknown))}; the parameters are {listed(self.parameters)}.")
        values = {name: given[key] for key in sorted(found, key=len) for name in found[key]}
        return {name: values[name] for name in self.parameters if name in values}

    def power_givers(self, name: str) -> list[str]:
        """The parameters that give this one its power of the time unit, if a number does not."""
        power = self.parameters[name].time_power
        beside = dict.fromkeys(other for names in self.names_for.values() if name in names for other in names)
        return [other for other in beside if isinstance(power, str) and stands_for(power, other)]

    def stress_names_acting_on(self, name: str) -> list[str]:
        if not isinstance(self.family, Competing):
            return self.stress_names
        names = next(names for names in self.names_for.values() if name in names)
        by_mode = zip(self.family.split(names), self.stress_names_for.values(), strict=True)
        return next(stress_names for (_, own), stress_names in by_mode if name in own)

    def in_order(self, named: Mapping[str, Value]) -> np.ndarray | bool:
        ordered: np.ndarray | bool = True
        for names in self.names_for.values():
            ordered = ordered & self.family.in_order(*(named[name] for name in names))
        return ordered

    def working(self, values: Mapping[str, float], what: str = "truth") -> np.ndarray:
        values = self.by_name(values, what)
        if missing := [name for name in self.free if name not in values]:
            raise DataError(f"{what} needs a value for {listed(missing)}.")
        if clash := [name for name, value in self.fixed.items() if values.get(name, value) != value]:
            raise DataError(f"{what} gives {listed(clash)} another value than the model fixes it at.")
        working = np.array([to_working(self.parameters[name], values[name]) for name in self.free])
        if isinstance(self.family, Mixed):
            for names in self.names_for.values():
                if sum((values | self.fixed)[name] for name in names if stands_for("share", name)) >= 1:
                    raise DataError(
                        f"{what} leaves no share for the last part: the others' must add up to less than 1."
                    )
        if not self.in_order(self.named(working)):
            by = "median" if isinstance(self.family, Mixed) else "B1"
            raise DataError(f"{what} must number the parts in the order of their {by} lives, the shortest first.")
        named = self.named(working)
        if not all(self.family.allows(*(named[name] for name in names)) for names in self.names_for.values()):
            raise DataError(f"{what} has values at which the formula is no distribution.")
        return working

    def natural(self, working: np.ndarray) -> np.ndarray:
        return np.where(self.logged, np.exp(working), working)

    def named(self, working: np.ndarray, derivatives: bool = False, trailing: int = 0) -> dict[str, Value]:
        """Every parameter's working value, with `trailing` axes added to broadcast against rows."""
        if working.ndim == 1:
            columns = list(working)  # scalars are several times quicker than arrays of one
        else:
            columns = [working[(..., i, *[None] * trailing)] for i in range(len(self.free))]
        if derivatives:
            columns = [variable(column, i) for i, column in enumerate(columns)]
        return dict(zip(self.free, columns, strict=True)) | self.fixed_working

    def life(
        self, named: Mapping[str, Value], group: str | None, spans: tuple[Span, ...], only: Sequence[str] = ()
    ) -> Life:
        """`only` leaves out all but these failure modes, or all but this one part of a mixture."""
        family, starts = self.family, tuple(span.start for span in spans)
        working = [named[name] for name in self.names_for[group if self.separate else None]]
        if not isinstance(family, FamilyOfParts) or (isinstance(family, Mixed) and not only):
            kind = SignedLife if family.negative_lives else AcceleratedLife
            return kind(family, working, self.stress.effect, starts, self._log_k(named, spans, None))
        lives = [
            AcceleratedLife(part, list(own), self.stress.effect, starts, self._log_k(named, spans, label))
            for (part, own), label in zip(family.split(working), family.labels, strict=True)
            if not only or label in only
        ]
        return lives[0] if len(only) == 1 else CompetingLives(lives, () if only else self.modes, starts)

    def _log_k(self, named: Mapping[str, Value], spans: tuple[Span, ...], mode: str | None) -> tuple[Value, ...]:
        log_k = []
        for span in spans:
            total = span.offset
            for name, x in zip(self.stress_names_for.get(mode, self.stress_names), span.covariates, strict=False):
                term = named[name] if isinstance(x, float) and x == 1 else named[name] * x
                total = term if total is None else term + total
            log_k.append(total)
        return tuple(log_k)

    def locate(self, at: Condition) -> tuple[str | None, tuple[Span, ...]]:
        """The group and the spans of a unit at a stated condition."""
        spans = self.stress.spans_at(at, self.groups)
        return (str(self.groups[0] if at is None else at) if self.separate else None), spans
