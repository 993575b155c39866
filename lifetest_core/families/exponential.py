"""The exponential distribution: a constant hazard."""

from typing import Any

import numpy as np

from lifetest_core.autodiff import Value, exp
from lifetest_core.families.family import Family, Parameter, WeibullLine


class Exponential(Family):
    name, title = "exponential", "Exponential"
    formula = r"R(t) = \exp(-t/\text{scale})"
    parameters = (Parameter("scale", "The mean life", time_power=1),)
    location_scale = explicit_inverse = True

    def hazards(self, s: Value, log_scale: Value) -> tuple[Value, Value]:
        return -log_scale, exp(s - log_scale)

    def log_time(self, hazard: Any, log_scale: Value) -> Value:
        return log_scale + np.log(hazard)

    def starts(self, line: WeibullLine) -> list[tuple[float, ...]]:
        return [(line.s - line.log_hazard / max(line.slope, 1),)]

    def log_mean(self, log_scale: Value) -> Value:
        return log_scale
