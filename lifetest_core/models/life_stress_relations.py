"""Acceleration as a function of real stress levels."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lifetest_core.data.lifedata import Arm
from lifetest_core.errors import DataError
from lifetest_core.families.family import Parameter
from lifetest_core.formatting import listed, plain
from lifetest_core.input_limits import MAX_STEPS, not_negative, number, one_of
from lifetest_core.models.stress_models import AT_USE, Condition, Span, Stress
from lifetest_core.models.temperature_scales import names_a_temperature, temperature_scale

_KELVIN_PER_EV = 11604.518

TEMPERATURES: dict[str, tuple[str, Callable[[Any], Any]]] = {
    "celsius": ("°C", lambda degrees: degrees + 273.15),
    "fahrenheit": ("°F", lambda degrees: (degrees + 459.67) / 1.8),
    "kelvin": ("K", lambda degrees: degrees),
}


@dataclass(frozen=True)
class Relation:
    title: str
    slope: str
    transform: Callable[[Any], Any]
    thermal: bool = False


RELATIONS = {
    "arrhenius": Relation("Arrhenius", "Activation energy in eV", lambda kelvin: -_KELVIN_PER_EV / kelvin, True),
    "eyring": Relation("Eyring", "Activation energy in eV", lambda kelvin: -_KELVIN_PER_EV / kelvin, True),
    "inverse_power": Relation("inverse power", "Power exponent", np.log),
    "exponential": Relation("exponential", "Rise of ln(acceleration) per unit of stress", lambda level: level),
}


def header_scale(names: Iterable[str]) -> str | None:
    """The first temperature scale that these stresses' headers name."""
    return next(filter(None, map(temperature_scale, names)), None)


@dataclass(frozen=True)
class LifeStress(Stress):
    """ln k is linear in each transformed stress, with a parameter "slope[name]", and is 0 at the `use` levels.

    `relations` maps a stress's name to "arrhenius", "eyring", "inverse_power" or "exponential". The levels come
    from the data's stress columns, or from `steps`, a list of (start time, levels) that all units go through.
    """

    relations: Mapping[str, str]
    use: Mapping[str, float]
    steps: Sequence[tuple[float, Mapping[str, float]]] | None = None
    temperature: str = "celsius"
    title = "life-stress relation"

    def __post_init__(self) -> None:
        one_of("temperature", self.temperature, TEMPERATURES)
        if not isinstance(self.relations, Mapping) or not self.relations:
            raise DataError('relations must name each stress and its relation, as in {"stress": "arrhenius"}.')
        relations = {name: one_of(f"The relation of {name}", kind, RELATIONS) for name, kind in self.relations.items()}
        object.__setattr__(self, "relations", relations)
        object.__setattr__(self, "use", self._checked(self.use, "The use condition"))
        if self.steps is not None:
            paired = isinstance(self.steps, Sequence) and all(isinstance(step, Sequence) for step in self.steps)
            if not paired or any(len(step) != 2 for step in self.steps):
                raise DataError(f"steps must be a list of (start time, levels), as in [(0, {self.use!r})].")
            steps = tuple((not_negative("A step's start", t), self._checked(at, "A step")) for t, at in self.steps)
            starts = [start for start, _ in steps]
            if not 0 < len(steps) <= MAX_STEPS or starts[0] != 0 or starts != sorted(set(starts)):
                raise DataError(f"Give up to {MAX_STEPS} steps: the first starts at time 0, and each later one later.")
            object.__setattr__(self, "steps", steps)

    def _checked(self, levels: Any, what: str) -> dict[str, float]:
        if not isinstance(levels, Mapping) or set(levels) != set(self.relations):
            raise DataError(f"{what} must give a level for {listed(self.relations)}, and for nothing else.")
        checked = {name: number(f"The level of {name}", levels[name]) for name in self.relations}
        for name, level in checked.items():
            self.transformed(name, level)
        return checked

    def _absolute(self, name: str, level: Any) -> Any:
        return TEMPERATURES[self.temperature][1](level) if RELATIONS[self.relations[name]].thermal else level

    def transformed(self, name: str, level: Any) -> Any:
        """The x in which ln k is linear."""
        relation, absolute = RELATIONS[self.relations[name]], self._absolute(name, level)
        if self.relations[name] != "exponential" and np.min(absolute) <= 0:
            floor = "absolute zero" if relation.thermal else "0"
            raise DataError(f"The {relation.title} relation needs {name} above {floor}, not {plain(np.min(level))}.")
        return relation.transform(absolute)

    def _span(self, start: float, levels: Mapping[str, Any]) -> Span:
        covariates = tuple(self.transformed(n, levels[n]) - self.transformed(n, self.use[n]) for n in self.relations)
        eyring = [name for name, kind in self.relations.items() if kind == "eyring"]
        offsets = [np.log(self._absolute(n, levels[n]) / self._absolute(n, self.use[n])) for n in eyring]
        return Span(start, covariates, sum(offsets) if offsets else None)

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return tuple(Parameter(f"slope[{n}]", RELATIONS[kind].slope, "real") for n, kind in self.relations.items())

    def check(self, groups: tuple[str, ...], stresses: Sequence[str]) -> None:
        if self.steps is None and (missing := [name for name in self.relations if name not in stresses]):
            present = f"It has {listed(map(repr, stresses))}." if stresses else "Name one when reading the file."
            raise DataError(f"The data has no stress column {listed(map(repr, missing))}. {present}")

    @property
    def thermal(self) -> list[str]:
        """The stresses that are taken as temperatures."""
        return [name for name, kind in self.relations.items() if RELATIONS[kind].thermal]

    def scale_conflict(self) -> str:
        """Why the headers contradict the temperature scale, if they do."""
        scales = {name: scale for name in self.thermal if (scale := temperature_scale(name))}
        if len(set(scales.values())) > 1:
            return f"{listed(map(repr, scales))} are on different temperature scales. Convert them to one."
        for name, scale in scales.items():
            if scale != self.temperature:
                return (
                    f"The header {name!r} says {scale.title()}, but the model takes it as {self.temperature.title()}, "
                    f"which would make every life at use conditions wrong. Set the model's temperature to {scale!r}, "
                    f"with the use level on that scale, or correct the header."
                )
        return ""

    def suitable_relations(self, name: str, lowest: float) -> list[str]:
        """The relation of this stress, and the others that suit its unit. A power needs a true zero."""
        thermal = name in self.thermal or names_a_temperature(name)
        scale = temperature_scale(name) or (self.temperature if name in self.thermal else None)
        kinds = [self.relations[name], "exponential"]
        kinds += ["arrhenius", "eyring"] if scale else []
        kinds += ["inverse_power"] if lowest > 0 and (not thermal or scale == "kelvin") else []
        return list(dict.fromkeys(kinds))

    def spans(self, group: str | None, stresses: Mapping[str, Any]) -> tuple[Span, ...]:
        return tuple(self._span(start, levels) for start, levels in self.steps or [(0.0, stresses)])

    def conditions(self, groups: tuple[str, ...]) -> dict[str, Condition]:
        use: dict[str, Condition] = {f"Use ({self.label(self.use)})": None}
        return use | ({"As tested": "test"} if self.steps else {})

    def spans_at(self, at: Condition, groups: tuple[str, ...]) -> tuple[Span, ...]:
        if at is None:
            return AT_USE
        if at == "test" and self.steps:
            return self.spans(None, {})
        if not isinstance(at, Mapping):
            raise DataError(f"Give the condition as stress levels, as in at={dict(self.use)!r}, not {at!r}.")
        return (self._span(0.0, self._checked({**self.use, **at}, "The condition")),)

    def arm(self, arm: Arm) -> tuple[str | None, dict[str, float]]:
        if self.steps:
            return super().arm(arm)
        levels = arm if isinstance(arm, tuple) else (arm,)
        if len(levels) != len(self.relations) or isinstance(arm, str | None):
            example = tuple(self.use.values()) if len(self.use) > 1 else next(iter(self.use.values()))
            raise DataError(f"Give a life-stress test a scheme for each stress level, as in {{{example}: scheme}}.")
        return None, self._checked(dict(zip(self.relations, levels, strict=True)), "A level of the plan")

    def symbol(self, name: str) -> str:
        return TEMPERATURES[self.temperature][0] if RELATIONS[self.relations[name]].thermal else ""

    def axis_name(self, name: str) -> str:
        """With the temperature scale, unless the header has it already."""
        return f"{name} ({self.symbol(name)})" if self.symbol(name) and not temperature_scale(name) else name

    def label(self, levels: Mapping[str, float]) -> str:
        """A condition in words, such as "85 °C, voltage 35"."""
        return ", ".join(
            f"{levels[name]:g} {self.symbol(name)}" if self.symbol(name) else f"{name} {levels[name]:g}"
            for name in self.relations
            if name in levels
        )

    def describe(self) -> str:
        relations = listed(f"{RELATIONS[kind].title} in {name}" for name, kind in self.relations.items())
        return relations + (f", in {len(self.steps)} steps" if self.steps else "")
