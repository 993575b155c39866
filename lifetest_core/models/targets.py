"""What can be estimated. Each target is at use conditions unless `at` says otherwise.

`at` is a group's name, "accelerated", "test" (the stress profile as run), or stress levels such as {"stress": 85}.
`mode` leaves out all but one failure mode or a list of them, or all but one part of a mixture.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from lifetest_core.autodiff import Value, log, value_of, where
from lifetest_core.formatting import plain
from lifetest_core.input_limits import not_negative, number
from lifetest_core.models.accelerated_life import SignedLife
from lifetest_core.models.life import Life
from lifetest_core.models.stress_models import Condition

ModeChoice = str | int | Sequence[str | int] | None


class LifeTarget:
    """A function of one condition's life, on the scale that `link` names, where it is unbounded."""

    link: ClassVar[str] = "log"
    time_power: ClassVar[int] = 0
    cautious_side: ClassVar[str] = "lower"
    at: Condition
    mode: ModeChoice

    @property
    def argument(self) -> float:
        return 0.0

    @property
    def last_age(self) -> float:
        """The age that a target at a time is about."""
        return self.argument

    @property
    def symbol(self) -> str:
        raise NotImplementedError

    def linked(self, life: Life, argument: Any) -> Value:
        raise NotImplementedError

    @staticmethod
    def signed(life: SignedLife, argument: Any) -> Value:
        """A time itself, in place of its logarithm, for a family that allows negative lives."""
        raise NotImplementedError


@dataclass(frozen=True)
class Quantile(LifeTarget):
    """The time by which the share `p` of units fail: Quantile(0.1) is the B10 life."""

    p: float
    at: Condition = None
    mode: ModeChoice = field(default=None, kw_only=True)
    time_power = 1

    def __post_init__(self) -> None:
        object.__setattr__(self, "p", number("The share that fail", self.p, above=0, below=1))

    @property
    def argument(self) -> float:
        return self.p

    @property
    def symbol(self) -> str:
        return f"B{100 * self.p:.6g} life"

    @staticmethod
    def linked(life: Life, argument: Any) -> Value:
        return life.log_time(-np.log1p(-argument))

    @staticmethod
    def signed(life: SignedLife, argument: Any) -> Value:
        return life.time_at(-np.log1p(-argument))


@dataclass(frozen=True)
class _AtTime(LifeTarget):
    t: float
    at: Condition = None
    mode: ModeChoice = field(default=None, kw_only=True)
    letter: ClassVar[str]

    def __post_init__(self) -> None:
        object.__setattr__(self, "t", number("The time", self.t, above=0))

    @property
    def argument(self) -> float:
        return self.t

    @property
    def symbol(self) -> str:
        return f"{self.letter}({plain(self.t)})"


@dataclass(frozen=True)
class Reliability(_AtTime):
    """The chance of surviving beyond time `t`; or for a unit that has reached `age`, of surviving a further `t`."""

    age: float | None = field(default=None, kw_only=True)
    letter, link = "R", "reliability"

    def __post_init__(self) -> None:
        object.__setattr__(self, "t", not_negative("The time", self.t))
        object.__setattr__(self, "age", None if self.age is None else not_negative("The age", self.age) or None)

    @property
    def last_age(self) -> float:
        return self.t + (self.age or 0)

    @property
    def symbol(self) -> str:
        return super().symbol if self.age is None else f"R({plain(self.t)} more, at age {plain(self.age)})"

    def linked(self, life: Life, argument: Any) -> Value:
        if self.age is not None:
            return log(life.hazards(self.age + argument)[1] - life.hazards(self.age)[1])
        log_rate, hazard = life.hazards(argument)
        # Where H leaves the range of numbers, t h(t) is within a few powers of e of it. R is 0 or 1 to rounding there,
        # but its limits need not be, and they are found by starting from this value.
        extreme = (value_of(hazard) < 1e-130) | (value_of(hazard) > 1e130)
        return where(extreme, log_rate + np.log(argument), log(hazard)) if np.any(extreme) else log(hazard)


class Hazard(_AtTime):
    """The failure rate of units that have reached time `t`."""

    letter, time_power, cautious_side = "h", -1, "upper"

    @staticmethod
    def linked(life: Life, argument: Any) -> Value:
        return life.hazards(argument)[0]


class Density(_AtTime):
    letter, time_power = "f", -1

    @staticmethod
    def linked(life: Life, argument: Any) -> Value:
        log_rate, hazard = life.hazards(argument)
        return log_rate - hazard


class ShareOfFailures(_AtTime):
    """Of the failures by time `t`, with every mode acting, those that `mode` causes."""

    letter, link, cautious_side = "Share of failures", "reliability", "both"


@dataclass(frozen=True)
class Mean(LifeTarget):
    """The mean life, which is infinite if the tail is heavy enough."""

    at: Condition = None
    mode: ModeChoice = field(default=None, kw_only=True)
    time_power = 1

    @property
    def symbol(self) -> str:
        return "Mean life"

    @staticmethod
    def linked(life: Life, argument: Any) -> Value:
        return life.log_mean()

    @staticmethod
    def signed(life: SignedLife, argument: Any) -> Value:
        return life.mean()


@dataclass(frozen=True)
class AccelerationFactor:
    """How many times faster the condition `at` acts than `relative_to`, which is use conditions by default."""

    at: Condition
    relative_to: Condition = None
    mode: ModeChoice = field(default=None, kw_only=True)


Target = str | LifeTarget | AccelerationFactor
