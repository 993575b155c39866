"""A model's parameters, laid out for the groups of one test."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from lifetest_core.autodiff import Value, variable
from lifetest_core.errors import DataError
from lifetest_core.families.family import Parameter
from lifetest_core.formatting import listed
from lifetest_core.input_limits import not_negative, number
from lifetest_core.models.accelerated_life import Life
from lifetest_core.models.model import Model, family_of, stress_of
from lifetest_core.models.stress_models import Condition, Groups, Span

T = TypeVar("T")


def to_working(parameter: Parameter, value: float) -> float:
    if parameter.domain == "positive":
        return float(np.log(number(parameter.name, value, above=0)))
    return (not_negative if parameter.domain == "non_negative" else number)(parameter.name, value)


class ParameterSpace:
    """Arrays of working values hold the `free` parameters along their last axis; fixed ones are filled in here."""

    def __init__(self, model: Model, groups: tuple[str, ...] = (), stresses: Sequence[str] = ()) -> None:
        self.model, self.groups = model, groups
        self.family, self.stress = family_of(model), stress_of(model)
        self.stress.check(groups, stresses)
        self.separate = isinstance(self.stress, Groups)
        self.parameters: dict[str, Parameter] = {}
        self.names_for: dict[str | None, list[str]] = {group: [] for group in (groups if self.separate else [None])}
        for parameter in self.family.parameters:
            own = isinstance(self.stress, Groups) and parameter.name not in self.stress.shared
            for group, names in self.names_for.items():
                name = f"{parameter.name}[{group}]" if own else parameter.name
                self.parameters[name] = replace(parameter, name=name) if own else parameter
                names.append(name)
        self.stress_names = [parameter.name for parameter in self.stress.parameters]
        self.parameters |= {parameter.name: parameter for parameter in self.stress.parameters}
        self.fixed = self.by_name(model.fixed or {}, "fixed")
        self.fixed_working = {name: to_working(self.parameters[name], value) for name, value in self.fixed.items()}
        self.free = [name for name in self.parameters if name not in self.fixed]
        if not self.free:
            raise DataError("Every parameter is fixed, so nothing is left to estimate. Free at least one.")
        self.logged = np.array([self.parameters[name].domain == "positive" for name in self.free])

    def by_name(self, given: Mapping[str, T], what: str) -> dict[str, T]:
        """`given` under this space's names: "shape" stands for each group's shape, unless that is named too."""
        known = {*self.parameters, *(parameter.name for parameter in self.family.parameters)}
        if unknown := [name for name in given if name not in known]:
            raise DataError(f"{what} names {listed(map(repr, unknown))}; the parameters are {listed(self.parameters)}.")
        keys = {name: name if name in given else name.partition("[")[0] for name in self.parameters}
        return {name: given[key] for name, key in keys.items() if key in given}

    def working(self, values: Mapping[str, float], what: str = "truth") -> np.ndarray:
        values = self.by_name(values, what)
        if missing := [name for name in self.free if name not in values]:
            raise DataError(f"{what} needs a value for {listed(missing)}.")
        if clash := [name for name, value in self.fixed.items() if values.get(name, value) != value]:
            raise DataError(f"{what} gives {listed(clash)} another value than the model fixes it at.")
        return np.array([to_working(self.parameters[name], values[name]) for name in self.free])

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

    def life(self, named: Mapping[str, Value], group: str | None, spans: tuple[Span, ...]) -> Life:
        log_k = []
        for span in spans:
            total = span.offset
            for name, x in zip(self.stress_names, span.covariates, strict=False):
                term = named[name] if isinstance(x, float) and x == 1 else named[name] * x
                total = term if total is None else term + total
            log_k.append(total)
        working = [named[name] for name in self.names_for[group if self.separate else None]]
        return Life(self.family, working, self.stress.effect, tuple(span.start for span in spans), tuple(log_k))

    def locate(self, at: Condition) -> tuple[str | None, tuple[Span, ...]]:
        """The group and the spans of a unit at a stated condition."""
        spans = self.stress.spans_at(at, self.groups)
        return (str(self.groups[0] if at is None else at) if self.separate else None), spans
