"""Stress models: which spans of acceleration a unit goes through, in the test and at a stated condition."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from lifetest_core.data.lifedata import Arm
from lifetest_core.errors import DataError
from lifetest_core.families.family import Parameter
from lifetest_core.formatting import listed, plain
from lifetest_core.input_limits import number, one_of

# None is use conditions. Otherwise a group's name, "accelerated", "test", or stress levels by name.
Condition = str | Mapping[str, float] | None

EFFECTS = ("time", "hazard")
FACTOR = Parameter("factor", "How many times faster the raised stress acts")


class Span(NamedTuple):
    """From `start` on, ln k = `offset` + the sum of `covariates` times the stress model's working parameters."""

    start: float
    covariates: tuple[Any, ...] = ()
    offset: Any = None


AT_USE = (Span(0.0),)
_RAISED = (Span(0.0, (1.0,)),)


class Stress:
    """No stress model: every unit has the same distribution. The others build on this."""

    effect: str = "time"
    title: ClassVar[str] = "one population"

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return ()

    def check(self, groups: tuple[str, ...], stresses: Sequence[str]) -> None:
        """Refuse data whose groups or stress columns do not suit this model."""

    def spans(self, group: str | None, stresses: Mapping[str, Any]) -> tuple[Span, ...]:
        """What these units went through in the test."""
        return AT_USE

    def conditions(self, groups: tuple[str, ...]) -> dict[str, Condition]:
        """The conditions worth reporting, by label. Use conditions come first."""
        return {"All units": None}

    def spans_at(self, at: Condition, groups: tuple[str, ...]) -> tuple[Span, ...]:
        if at is None:
            return AT_USE
        if isinstance(at, str) and at in groups:
            return self.spans(at, {})
        known = dict.fromkeys([*groups, *(c for c in self.conditions(groups).values() if isinstance(c, str))])
        choices = f"Choose from {listed(map(repr, known))}, or leave" if known else "Leave"
        raise DataError(f"This model has no condition {at!r}. {choices} `at` out for use conditions.")

    def default_arms(self, parameter_names: Sequence[str]) -> tuple[Arm, ...]:
        """The arms of a simulated test whose plan names none."""
        return (None,)

    def arm(self, arm: Arm) -> tuple[str | None, dict[str, float]]:
        """The group and the stress levels of an arm of a plan."""
        if arm is not None and not isinstance(arm, str):
            raise DataError(f"The plan names the stress level {arm!r}, which needs a life-stress model.")
        return arm, {}

    def describe(self) -> str:
        return self.title


@dataclass(frozen=True)
class ConstantStress(Stress):
    """Two groups: `use` runs at use conditions, and the other is accelerated by `factor` throughout."""

    use: str = "use"
    effect: str = "time"
    title = "constant stress"

    def __post_init__(self) -> None:
        one_of("effect", self.effect, EFFECTS)
        object.__setattr__(self, "use", str(self.use))

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return (FACTOR,)

    def check(self, groups: tuple[str, ...], stresses: Sequence[str]) -> None:
        if len(groups) != 2:
            raise DataError(
                f"A constant-stress test has two groups, one at use conditions and one accelerated, but there "
                f"{'is 1' if len(groups) == 1 else f'are {len(groups)}'}. Give a group column with two names, or "
                f"choose another stress model."
            )
        if self.use not in groups:
            raise DataError(f"The use group {self.use!r} is not among the groups, {listed(map(repr, groups))}.")

    def spans(self, group: str | None, stresses: Mapping[str, Any]) -> tuple[Span, ...]:
        return AT_USE if group == self.use else _RAISED

    def conditions(self, groups: tuple[str, ...]) -> dict[str, Condition]:
        return {self.use: None} | {group: group for group in groups if group != self.use}

    def spans_at(self, at: Condition, groups: tuple[str, ...]) -> tuple[Span, ...]:
        return _RAISED if at == "accelerated" and at not in groups else super().spans_at(at, groups)

    def default_arms(self, parameter_names: Sequence[str]) -> tuple[Arm, ...]:
        return self.use, "accelerated"

    def describe(self) -> str:
        return f"constant stress ({self.effect} effect)"


@dataclass(frozen=True)
class StepStress(Stress):
    """Every unit starts at use conditions, and is accelerated by `factor` after the time `change`."""

    change: float
    effect: str = "time"
    title = "step stress"

    def __post_init__(self) -> None:
        one_of("effect", self.effect, EFFECTS)
        object.__setattr__(self, "change", number("The stress-change time", self.change, above=0))

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return (FACTOR,)

    def spans(self, group: str | None, stresses: Mapping[str, Any]) -> tuple[Span, ...]:
        return Span(0.0), Span(self.change, (1.0,))

    def conditions(self, groups: tuple[str, ...]) -> dict[str, Condition]:
        return {"Use": None, "Accelerated": "accelerated", "As tested": "test"}

    def spans_at(self, at: Condition, groups: tuple[str, ...]) -> tuple[Span, ...]:
        if at == "accelerated":
            return _RAISED
        return self.spans(None, {}) if at == "test" else super().spans_at(at, groups)

    def describe(self) -> str:
        return f"step stress at {plain(self.change)} ({self.effect} effect)"


@dataclass(frozen=True)
class Groups(Stress):
    """Each group has its own parameters, such as "alpha[32 kV]", except those named in `shared`."""

    shared: Sequence[str] = ()
    title = "separate groups"

    def __post_init__(self) -> None:
        object.__setattr__(self, "shared", (self.shared,) if isinstance(self.shared, str) else tuple(self.shared))

    def check(self, groups: tuple[str, ...], stresses: Sequence[str]) -> None:
        if not groups:
            raise DataError("This model fits each group, but there are no groups. Give a group column.")

    def conditions(self, groups: tuple[str, ...]) -> dict[str, Condition]:
        return {group: group for group in groups}

    def spans_at(self, at: Condition, groups: tuple[str, ...]) -> tuple[Span, ...]:
        if at is None and len(groups) > 1:
            raise DataError(f"Each group has its own life: say which, as in at={groups[0]!r}.")
        return super().spans_at(at, groups)

    def default_arms(self, parameter_names: Sequence[str]) -> tuple[Arm, ...]:
        return tuple(dict.fromkeys(name.partition("[")[2][:-1] for name in parameter_names if "[" in name)) or (None,)

    def describe(self) -> str:
        return f"groups sharing {listed(self.shared)}" if self.shared else self.title
