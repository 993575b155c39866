"""The log-logistic distribution."""

from typing import Any

import numpy as np

from lifetest_core.autodiff import Value, exp, log_gamma, softplus
from lifetest_core.families.family import Family, Parameter, WeibullLine, log_expm1


class Loglogistic(Family):
    name, title = "loglogistic", "Log-logistic"
    formula = r"R(t) = 1 / \left[1 + (t/\text{scale})^{\text{shape}}\right]"
    parameters = (
        Parameter("shape", "The larger, the less lives vary"),
        Parameter("scale", "The median life", time_power=1),
    )
    location_scale = explicit_inverse = True

    def hazards(self, s: Value, log_shape: Value, log_scale: Value) -> tuple[Value, Value]:
        z = exp(log_shape) * (s - log_scale)
        hazard = softplus(z)
        return (z - hazard) + log_shape - s, hazard

    def log_time(self, hazard: Any, log_shape: Value, log_scale: Value) -> Value:
        return log_scale + log_expm1(hazard) * exp(-log_shape)

    def starts(self, line: WeibullLine) -> list[tuple[float, ...]]:
        location, spread = line.location_and_spread(log_expm1)
        return [(-np.log(spread), location)]

    def log_mean(self, log_shape: Value, log_scale: Value) -> Value:
        spread = exp(-log_shape)
        return log_scale + log_gamma(1 + spread) + log_gamma(1 - spread)

    def tail_index(self, log_shape: Any, log_scale: Any) -> Any:
        return np.exp(log_shape)
