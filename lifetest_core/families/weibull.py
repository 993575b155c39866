"""The Weibull distribution."""

from typing import Any

import numpy as np

from lifetest_core.autodiff import Value, exp, log_gamma
from lifetest_core.families.family import Family, Parameter, WeibullLine


class Weibull(Family):
    name, title = "weibull", "Weibull"
    formula = r"R(t) = \exp\left[-(t/\text{scale})^{\text{shape}}\right]"
    parameters = (
        Parameter("shape", "Also called beta (β). Above 1, units wear out; below 1, they fail early"),
        Parameter("scale", "Also called eta (η). The time by which 63.2% fail", time_power=1),
    )
    location_scale = explicit_inverse = True

    def hazards(self, s: Value, log_shape: Value, log_scale: Value) -> tuple[Value, Value]:
        z = exp(log_shape) * (s - log_scale)
        return z + log_shape - s, exp(z)

    def log_time(self, hazard: Any, log_shape: Value, log_scale: Value) -> Value:
        return log_scale + np.log(hazard) * exp(-log_shape)

    def starts(self, line: WeibullLine) -> list[tuple[float, ...]]:
        return [(np.log(line.slope), line.s - line.log_hazard / line.slope)]

    def log_mean(self, log_shape: Value, log_scale: Value) -> Value:
        return log_scale + log_gamma(1 + exp(-log_shape))
