"""The priors of all free parameters together: the user's, and weak defaults for the rest."""

from __future__ import annotations

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter

import numpy as np

from lifetest_core.autodiff import Value, exp, log
from lifetest_core.bayes.priors import Between, Gamma, LogNormal, Normal, Prior, Priors, Uniform
from lifetest_core.errors import DataError
from lifetest_core.formatting import listed
from lifetest_core.inference.maximising.coordinates import Coordinates

_SHAPE_WIDTH, _SCALE_WIDTH = 2.5, 5.0
_RATE_SHAPE, _RATE_RATE = 0.5, 0.02


class JointPrior:
    """A default prior is on the parameter in the chart's units, so that no unit of time or stress changes it."""

    def __init__(self, coordinates: Coordinates, priors: Priors | None) -> None:
        self.coordinates, self.space = coordinates, coordinates.space
        if not isinstance(priors, Mapping | None):
            raise DataError('priors must map parameters to priors, as in {"shape": priors.Gamma(2, 1)}.')
        given = self.space.by_name(priors or {}, "priors")
        self.stated = {name: given[name] for name in self.space.free if name in given}
        self.given = {name: self._checked(name, prior) for name, prior in self.stated.items()}
        rates = {name: [p.rate] for name, p in self.given.items() if isinstance(p, Gamma) and isinstance(p.rate, str)}
        self.rate_givers = {rate for (rate,) in rates.values()}
        try:
            TopologicalSorter(rates).prepare()
        except CycleError:
            raise DataError(f"The priors of {listed(rates)} take their rates from each other in a circle.") from None
        self.defaults = {name: self._default(name) for name in self.space.free if name not in self.given}

    def _checked(self, name: str, prior: Prior | Between) -> Prior:
        domain = self.space.parameters[name].domain
        if isinstance(prior, Between):
            return prior.density(positive=domain != "real")
        if not isinstance(prior, Prior):
            raise DataError(f"The prior of {name} must come from `priors`, as Gamma(2, 1) does, not be {prior!r}.")
        if domain != "real" and prior.support[1] <= 0:
            raise DataError(f"{name} cannot be negative, but its prior allows nothing else.")
        if domain == "share" and prior.support[0] >= 1:
            raise DataError(f"{name} is a share, so it cannot be above 1, but its prior allows nothing else.")
        if domain != "positive" and prior.improper_ends[0]:
            raise DataError(
                f"The prior {prior.describe()} on {name} makes the posterior improper, because the data cannot rule "
                f"out {name} = 0. Give it a lower bound, or use a gamma prior with a shape above 0."
            )
        if isinstance(prior, Gamma) and isinstance(prior.rate, str):
            others = [n for n, p in self.space.parameters.items() if p.domain != "real" and n != name]
            if prior.rate not in others:
                raise DataError(f"The rate of the prior of {name} must be a number or name one of: {listed(others)}.")
        return prior

    def _default(self, name: str) -> Prior:
        parameter = self.space.parameters[name]
        if parameter.domain == "share" or parameter.valid_range:
            return Uniform(*parameter.valid_range or (0, 1))
        if parameter.domain == "non_negative":
            return Gamma(_RATE_SHAPE, _RATE_RATE)
        if parameter.domain == "real":
            return Normal(0, _SCALE_WIDTH / self.coordinates.spreads.get(name, 1))
        sets_the_scale = parameter.time_power or (self.space.family.unit_note and name not in self.space.stress_names)
        return LogNormal(0, _SCALE_WIDTH if sets_the_scale else _SHAPE_WIDTH)

    def support(self, name: str) -> tuple[float, float]:
        low, high = (self.given | self.defaults)[name].support
        domain = self.space.parameters[name].domain
        return (low if domain == "real" else max(low, 0.0)), (min(high, 1.0) if domain == "share" else high)

    def _log(self, name: str, named: Mapping[str, Value]) -> Value:
        return named[name] if self.space.parameters[name].logged else log(named[name])

    def term(self, name: str, named: Mapping[str, Value]) -> Value:
        """ln of the density of one natural parameter given the others, inside its support."""
        domain = self.space.parameters[name].domain
        if name in self.given:
            x = exp(named[name]) if self.space.parameters[name].logged else named[name]
            logs = {giver: self._log(giver, named) for giver in self.rate_givers}
            return self.given[name].log_density(x, self._log(name, named), logs)
        shift = self.coordinates.shift(name, named)
        if domain == "real":
            return self.defaults[name].log_density(named[name] - shift, None, {})
        relative = self._log(name, named) - shift
        return self.defaults[name].log_density(exp(relative), relative, {}) - shift

    def log_density(self, named: Mapping[str, Value]) -> Value:
        """Parts that could swap places keep to their order, so that each label means one part."""
        total = sum(self.term(name, named) for name in self.space.free)
        return total + np.where(self.space.in_order(named), 0.0, -np.inf) if self.space.family.can_spike else total

    def far_out(self, working: np.ndarray) -> list[str]:
        """The parameters that lie where their default prior is no longer weak."""
        named, far = self.space.named(working), []
        for name, prior in self.defaults.items():
            shift = self.coordinates.shift(name, named)
            if isinstance(prior, Uniform):
                continue
            if isinstance(prior, Gamma):
                distance = np.sqrt(2 * _RATE_RATE * named[name] * np.exp(-shift))
            else:
                distance = abs(named[name] - shift) / (prior.sd if isinstance(prior, Normal) else vars(prior)["sigma"])
            far += [name] * bool(distance > 2.5)
        return far

    def describe(self, name: str) -> str:
        if name in self.stated:
            return self.stated[name].describe()
        prior, power = self.defaults[name], self.space.parameters[name].time_power
        if isinstance(power, str) or (power and self.coordinates.centres):
            return f"Default: {prior.describe()}, with time in units of the typical life in the test"
        shift = power * self.coordinates.log_time
        if isinstance(prior, Gamma):
            prior = Gamma(prior.shape, _RATE_RATE * np.exp(-shift))
        elif isinstance(prior, Normal):
            prior = Normal(shift, prior.sd)
        elif isinstance(prior, LogNormal):
            prior = LogNormal(shift, prior.sigma)
        return f"Default: {prior.describe()}"
