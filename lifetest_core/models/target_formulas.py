"""A target made into a function of the working parameters, which is all that the methods need to know of it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, cast

import numpy as np

from lifetest_core.autodiff import IMPOSSIBLE, Derivatives, Value, dense, log
from lifetest_core.errors import DataError
from lifetest_core.families.composite.competing import Competing
from lifetest_core.families.composite.parts import FamilyOfParts
from lifetest_core.formatting import listed
from lifetest_core.input_limits import one_of
from lifetest_core.models.accelerated_life import AcceleratedLife, SignedLife
from lifetest_core.models.competing_lives import CompetingLives
from lifetest_core.models.life_stress_relations import LifeStress
from lifetest_core.models.parameter_space import ParameterSpace
from lifetest_core.models.stress_models import Condition
from lifetest_core.models.targets import AccelerationFactor, LifeTarget, ModeChoice, ShareOfFailures, Target


class Link(NamedTuple):
    """From the unbounded scale back to the natural one. Beyond `reach`, a value is its limit to rounding."""

    natural: Callable[[Any], Any]
    slope: Callable[[Any], Any]
    valid: tuple[float, float]
    reach: tuple[float, float]
    rising: bool = True


LINKS = {
    "identity": Link(lambda g: g, np.ones_like, (-np.inf, np.inf), (-np.inf, np.inf)),
    "log": Link(np.exp, np.exp, (0, np.inf), (-700, 700)),
    "reliability": Link(lambda g: np.exp(-np.exp(g)), lambda g: np.exp(g - np.exp(g)), (0, 1), (-100, 5.7), False),
}


class Estimates(NamedTuple):
    """Estimates with their standard errors, on the natural and on the linked scale."""

    value: np.ndarray
    error: np.ndarray
    linked: np.ndarray
    linked_error: np.ndarray


@dataclass(frozen=True)
class Quantity:
    """`argument` is the target's time or share; an array of them runs along the batch."""

    space: ParameterSpace
    label: str
    link: Link
    formula: Callable[[Mapping[str, Value], Any], Value]
    argument: float | np.ndarray = 0.0
    target: Target | None = None

    @property
    def parameter(self) -> str | None:
        return self.target if isinstance(self.target, str) else None

    @property
    def cautious_side(self) -> str:
        """Whether a parameter or an acceleration is better high or low depends on its use, so they keep both."""
        return self.target.cautious_side if isinstance(self.target, LifeTarget) else "both"

    def over(self, arguments: Any) -> Quantity:
        return replace(self, argument=np.asarray(arguments, dtype=float))

    def take(self, members: np.ndarray) -> Quantity:
        return self.over(np.asarray(self.argument)[members]) if np.ndim(self.argument) else self

    def linked(self, working: np.ndarray) -> np.ndarray:
        shape = np.broadcast_shapes(working.shape[:-1], np.shape(self.argument))
        return np.broadcast_to(self.formula(self.space.named(working), self.argument), shape)

    def values(self, working: np.ndarray) -> np.ndarray:
        if self.parameter in self.space.fixed:
            return np.full(working.shape[:-1], self.space.fixed[self.parameter])
        return self.link.natural(self.linked(working))

    def derivatives(self, working: np.ndarray) -> Derivatives:
        """The linked value, with its gradient and Hessian in the working parameters."""
        shape = np.broadcast_shapes(working.shape[:-1], np.shape(self.argument))
        return dense(self.formula(self.space.named(working, derivatives=True), self.argument), shape, working.shape[-1])

    def point(self, working: np.ndarray, covariance: np.ndarray) -> Estimates:
        """The estimate and its standard error by the delta method."""
        linked, gradient, _ = self.derivatives(working)
        linked_error = np.sqrt(np.einsum("...i,...ij,...j->...", gradient, covariance, gradient))
        linked_error = np.where(is_off_scale(linked), np.nan, linked_error)  # an infinite life is far from certain
        error = self.link.slope(linked) * linked_error
        if self.boundary_sign:
            index = self.space.free.index(str(self.parameter))
            error = np.sqrt(covariance[..., index, index]) * (
                self.link.natural(linked) if self.boundary_sign < 0 else 1
            )
        elif self.link is LINKS["reliability"]:  # certain at time 0
            linked = np.where(np.asarray(self.argument) == 0, -np.inf, linked)
            certain = linked == -np.inf
            error, linked_error = np.where(certain, 0.0, error), np.where(certain, 0.0, linked_error)
        return Estimates(self.link.natural(linked), error, linked, linked_error)

    @property
    def boundary_sign(self) -> int:
        """That of a free parameter which has a boundary, where its linked value is -inf. Otherwise 0."""
        name = self.parameter
        return self.space.parameters[name].boundary_sign if name is not None and name in self.space.free else 0


def is_off_scale(linked: np.ndarray) -> np.ndarray:
    """A life that is never reached, or a time before a threshold: small changes of the parameters do not move it."""
    return (linked == np.inf) | ((linked <= IMPOSSIBLE / 2) & (linked > -np.inf))


def condition_label(space: ParameterSpace, at: Condition) -> str:
    if isinstance(at, Mapping) and isinstance(space.stress, LifeStress):
        return space.stress.label({**space.stress.use, **at})
    return "use" if at is None else str(at)


def quantity_of(space: ParameterSpace, target: Target) -> Quantity:
    if isinstance(target, str):
        return _parameter(space, one_of("The parameter", target, space.parameters))
    if isinstance(target, AccelerationFactor):
        return _acceleration(space, target)
    if not isinstance(target, LifeTarget):
        raise DataError(f"A target is a parameter's name, Quantile, Reliability, Hazard or Mean, not {target!r}.")
    (group, spans), only = space.locate(target.at), _chosen_modes(space, target.mode)
    label = target.symbol + _mode_label(only) + ("" if target.at is None else f" [{condition_label(space, target.at)}]")
    signed = space.family.negative_lives and target.time_power == 1
    if isinstance(target, ShareOfFailures) and not (isinstance(space.family, Competing) and len(only) == 1):
        raise DataError("A share of failures is that of one failure mode.")

    def formula(named: Mapping[str, Value], argument: Any) -> Value:
        if isinstance(target, ShareOfFailures):
            shares = cast(CompetingLives, space.life(named, group, spans)).log_shares_within(0.0, argument)
            return log(-shares[cast(Competing, space.family).labels.index(only[0])])
        if target.link == "reliability" and np.ndim(argument) == 0 and argument == 0:
            return -np.inf
        life = space.life(named, group, spans, only)
        return target.signed(cast(SignedLife, life), argument) if signed else target.linked(life, argument)

    return Quantity(space, label, LINKS["identity" if signed else target.link], formula, target.argument, target)


def _chosen_modes(space: ParameterSpace, mode: ModeChoice) -> tuple[str, ...]:
    if mode is None:
        return ()
    if not isinstance(space.family, FamilyOfParts):
        raise DataError("This model has no failure modes or parts, so leave `mode` out, or use Modes or Mixture.")
    given = mode if isinstance(mode, list | tuple) else [mode]
    chosen = tuple(dict.fromkeys(one_of("mode", str(name), space.family.labels) for name in given))
    if not chosen or (len(chosen) > 1 and not isinstance(space.family, Competing)):
        raise DataError("Name one failure mode or more, or exactly one part of a mixture.")
    return chosen


def _mode_label(only: tuple[str, ...]) -> str:
    return f" of {listed(f'part {name}' if name.isdecimal() else name for name in only)}" if only else ""


def _parameter(space: ParameterSpace, name: str) -> Quantity:
    parameter = space.parameters[name]

    def formula(named: Mapping[str, Value], _: Any) -> Value:
        return log(named[name] * parameter.boundary_sign) if parameter.boundary_sign else named[name]

    link = {"real": "identity", "share": "reliability"}.get(parameter.domain, "log")
    return Quantity(space, name, LINKS[link], formula, target=name)


def _acceleration(space: ParameterSpace, target: AccelerationFactor) -> Quantity:
    if not space.stress_names:
        raise DataError("This model has no acceleration. Choose a stress model that has.")
    only = _chosen_modes(space, target.mode)
    if isinstance(space.family, Competing) and len(only) != 1:
        raise DataError(
            f"Each failure mode has its own acceleration: say which, as in mode={space.family.labels[0]!r}."
        )
    places = [space.locate(at) for at in (target.at, target.relative_to)]
    if any(len(spans) > 1 for _, spans in places):
        raise DataError("An acceleration factor compares two constant conditions, not a stress profile.")

    def formula(named: Mapping[str, Value], _: Any) -> Value:
        fast, slow = (cast(AcceleratedLife, space.life(named, *place, only)).log_k[0] for place in places)
        return (0.0 if fast is None else fast) - (0.0 if slow is None else slow)

    conditions = f"{condition_label(space, target.at)} over {condition_label(space, target.relative_to)}"
    label = f"Acceleration{_mode_label(only)} [{conditions}]"
    return Quantity(space, label, LINKS["log"], formula, target=target)
