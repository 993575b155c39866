"""The coordinates that the solver moves in: unbounded, and of a size that no unit of time or stress changes.

A non-negative parameter, or -ln of a share, is the square of its coordinate, which makes a maximum on the boundary an
ordinary one.
A slope is scaled by the spread of its stress, and a parameter that carries time is taken relative to a typical age.
"""

from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np

from lifetest_core.autodiff import Derivatives, Value, exp, lifted
from lifetest_core.data.batch import Block
from lifetest_core.models.life_stress_relations import LifeStress
from lifetest_core.models.parameter_space import ParameterSpace


def tested_covariates(space: ParameterSpace, blocks: Sequence[Block]) -> np.ndarray:
    """A row for each stress of a life-stress model, and a column for each data row or step."""
    spans = [span for block in blocks for span in space.stress.spans(block.group, block.stresses)]
    return np.hstack([np.reshape(span.covariates, (len(span.covariates), -1)) for span in spans])


class Coordinates:
    def __init__(self, space: ParameterSpace, blocks: Sequence[Block], log_time: float) -> None:
        self.space, self.log_time = space, log_time
        self.centres: dict[str, float] = {}
        self.spreads: dict[str, float] = {}
        if isinstance(space.stress, LifeStress):
            for name, values in zip(space.stress_names, cycle(tested_covariates(space, blocks))):  # mode by mode
                low, high = float(values.min()), float(values.max())
                self.centres[name], self.spreads[name] = (low + high) / 2, (high - low) / 2 or abs(high) or 1.0
        free = [space.parameters[name] for name in space.free]
        self.spreads |= {p.name: np.exp(-p.size_power * log_time) for p in free if p.size_power}
        self.signs = [parameter.boundary_sign for parameter in free]
        self.squared = np.array(self.signs, dtype=bool)
        # A constant shift changes no Newton step, so most models need no change of coordinates at all.
        self.identity = not (self.spreads or any(self.signs) or any(isinstance(p.time_power, str) for p in free))

    def shift(self, name: str, named: Mapping[str, Value]) -> Value:
        """ln of the size that the units give to this parameter. `named` holds working values."""
        power: Value = self.space.parameters[name].time_power
        if isinstance(power, str):
            givers = self.space.power_givers(name)
            power = sum(exp(named[giver]) for giver in givers) * (
                self.space.parameters[name].power_factor / len(givers)
            )
        elif not power:
            return 0.0
        slopes = self.space.stress_names_acting_on(name) if self.centres else []
        return power * sum((named[slope] * self.centres[slope] for slope in slopes), self.log_time)

    def _working(self, x: np.ndarray, derivatives: bool) -> list[Value]:
        named = self.space.named(x[0] if x.shape[:-1] == (1,) else x, derivatives)
        named |= {name: named[name] * (1 / spread) for name, spread in self.spreads.items() if name in self.space.free}
        return [
            named[name] * named[name] * (exp(self.shift(name, named)) * sign)
            if sign
            else named[name] + self.shift(name, named)
            for name, sign in zip(self.space.free, self.signs, strict=True)
        ]

    def working(self, x: np.ndarray) -> np.ndarray:
        return x if self.identity else np.stack(self._working(x, False), axis=-1).reshape(x.shape)

    def of(self, working: np.ndarray) -> np.ndarray:
        if self.identity:
            return working
        named, columns = self.space.named(working), []
        for name, sign in zip(self.space.free, self.signs, strict=True):
            value, shift = named[name], self.shift(name, named)
            columns.append(
                np.sqrt(sign * value * np.exp(-shift)) if sign else (value - shift) * self.spreads.get(name, 1)
            )
        return np.stack(columns, axis=-1)

    def at(self, x: np.ndarray) -> "CoordinatePoints":
        return CoordinatePoints(x, None if self.identity else [lifted(w) for w in self._working(x, True)])


class CoordinatePoints:
    """A batch of points, with what it takes to carry derivatives from working values to coordinates."""

    def __init__(self, x: np.ndarray, jets: list[Value] | None) -> None:
        self.jets, self.working = jets, x
        if jets is not None:
            self.working, self.jacobian = np.empty(x.shape), np.zeros((*x.shape, x.shape[-1]))
            for i, jet in enumerate(jets):
                self.working[:, i] = jet.value
                for j, term in jet.first.items():
                    self.jacobian[:, i, j] = term

    def in_coordinates(self, derivatives: Derivatives) -> Derivatives:
        """From derivatives in the working values, by the chain rule."""
        if self.jets is None:
            return derivatives
        value, gradient, hessian = derivatives
        hessian = self.jacobian.mT @ hessian @ self.jacobian
        for i, jet in enumerate(self.jets):
            for (j, k), term in jet.second.items():
                hessian[:, j, k] += gradient[:, i] * term
                hessian[:, k, j] = hessian[:, j, k]
        return Derivatives(value, (gradient[:, None] @ self.jacobian)[:, 0], hessian)

    def working_covariance(self, covariance: np.ndarray) -> np.ndarray:
        """From a covariance of coordinates."""
        return covariance if self.jets is None else self.jacobian @ covariance @ self.jacobian.mT
