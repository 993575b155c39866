"""The Gumbel type-II (Fréchet, inverse Weibull) distribution."""

from typing import Any

import numpy as np

from lifetest_core.autodiff import Value, exp, log1mexp, log_extreme_cdf, log_gamma
from lifetest_core.families.family import Family, Parameter, WeibullLine


def _standard_time(hazard: Any) -> Any:
    return np.where(hazard > 40, hazard, -np.log(-log1mexp(hazard)))


class Gumbel2(Family):
    name, title = "gumbel2", "Gumbel type-II"
    formula = r"F(t) = \exp\left(-\text{beta}\; t^{-\text{alpha}}\right)"
    parameters = (
        Parameter("alpha", "The larger, the less lives vary"),
        Parameter("beta", "The larger, the longer the life", time_power="alpha"),
    )
    location_scale = explicit_inverse = True

    def hazards(self, s: Value, log_alpha: Value, log_beta: Value) -> tuple[Value, Value]:
        z = log_beta - exp(log_alpha) * s
        hazard = -log_extreme_cdf(z)
        return (z + hazard) + log_alpha - s - exp(z), hazard

    def log_time(self, hazard: Any, log_alpha: Value, log_beta: Value) -> Value:
        return (log_beta + _standard_time(hazard)) * exp(-log_alpha)

    def starts(self, line: WeibullLine) -> list[tuple[float, ...]]:
        location, spread = line.location_and_spread(_standard_time)
        return [(-np.log(spread), location / spread)]

    def log_mean(self, log_alpha: Value, log_beta: Value) -> Value:
        spread = exp(-log_alpha)
        return log_beta * spread + log_gamma(1 - spread)

    def tail_index(self, log_alpha: Any, log_beta: Any) -> Any:
        return np.exp(log_alpha)
