"""A target made into a function of the working parameters, which is all that the methods need to know of it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from lifetest_core.autodiff import Derivatives, Value, dense, log
from lifetest_core.errors import DataError
from lifetest_core.input_limits import one_of
from lifetest_core.models.life_stress_relations import LifeStress
from lifetest_core.models.parameter_space import ParameterSpace
from lifetest_core.models.stress_models import Condition
from lifetest_core.models.targets import AccelerationFactor, LifeTarget, Target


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
        linked_error = np.where(linked == np.inf, np.nan, linked_error)  # an infinite mean is far from certain
        error = self.link.slope(linked) * linked_error
        if self.can_be_zero:
            index = self.space.free.index(str(self.parameter))
            error = np.sqrt(covariance[..., index, index])
        elif self.link is LINKS["reliability"]:  # certain at time 0
            linked = np.where(np.asarray(self.argument) == 0, -np.inf, linked)
            certain = np.isinf(linked)
            error, linked_error = np.where(certain, 0.0, error), np.where(certain, 0.0, linked_error)
        return Estimates(self.link.natural(linked), error, linked, linked_error)

    @property
    def can_be_zero(self) -> bool:
        name = self.parameter
        return name is not None and name in self.space.free and self.space.parameters[name].domain == "non_negative"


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
    group, spans = space.locate(target.at)
    label = target.symbol + ("" if target.at is None else f" [{condition_label(space, target.at)}]")

    def formula(named: Mapping[str, Value], argument: Any) -> Value:
        if target.link == "reliability" and np.ndim(argument) == 0 and argument == 0:
            return -np.inf
        return target.linked(space.life(named, group, spans), argument)

    return Quantity(space, label, LINKS[target.link], formula, target.argument, target)


def _parameter(space: ParameterSpace, name: str) -> Quantity:
    domain = space.parameters[name].domain

    def formula(named: Mapping[str, Value], _: Any) -> Value:
        return log(named[name]) if domain == "non_negative" else named[name]

    return Quantity(space, name, LINKS["identity" if domain == "real" else "log"], formula, target=name)


def _acceleration(space: ParameterSpace, target: AccelerationFactor) -> Quantity:
    if not space.stress_names:
        raise DataError("This model has no acceleration. Choose a stress model that has.")
    places = [space.locate(at) for at in (target.at, target.relative_to)]
    if any(len(spans) > 1 for _, spans in places):
        raise DataError("An acceleration factor compares two constant conditions, not a stress profile.")

    def formula(named: Mapping[str, Value], _: Any) -> Value:
        fast, slow = (space.life(named, *place).log_k[0] for place in places)
        return (0.0 if fast is None else fast) - (0.0 if slow is None else slow)

    label = f"Acceleration [{condition_label(space, target.at)} over {condition_label(space, target.relative_to)}]"
    return Quantity(space, label, LINKS["log"], formula, target=target)
