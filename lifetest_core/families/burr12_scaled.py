"""The Burr XII distribution with a scale."""

from typing import Any

import numpy as np

from lifetest_core.autodiff import Value
from lifetest_core.families.burr12 import Burr12
from lifetest_core.families.family import Family, Parameter, WeibullLine

_UNSCALED = Burr12()


class Burr12Scaled(Family):
    name, title = "burr12_scaled", "Burr XII with scale"
    formula = r"R(t) = \left[1 + (t/\text{scale})^{\text{alpha}}\right]^{-\text{beta}}"
    parameters = (*Burr12.parameters, Parameter("scale", "Where early life gives way to the tail", time_power=1))
    limit_note = (
        "Burr XII with scale runs off to its Weibull limit (beta without end) or its Pareto limit (alpha without "
        "end). Use the Weibull or the log-logistic, or fix beta."
    )
    explicit_inverse = True

    def hazards(self, s: Value, log_alpha: Value, log_beta: Value, log_scale: Value) -> tuple[Value, Value]:
        log_rate, hazard = _UNSCALED.hazards(s - log_scale, log_alpha, log_beta)
        return log_rate - log_scale, hazard

    def log_time(self, hazard: Any, log_alpha: Value, log_beta: Value, log_scale: Value) -> Value:
        return log_scale + _UNSCALED.log_time(hazard, log_alpha, log_beta)

    def starts(self, line: WeibullLine) -> list[tuple[float, ...]]:
        def given(log_beta: float) -> tuple[float, ...]:
            location, spread = line.location_and_spread(lambda hazard: self.log_time(hazard, 0, log_beta, 0))
            return -np.log(spread), log_beta, location

        alpha = 300 * line.slope
        rate = np.exp(line.log_hazard) / max(line.s - line.earliest, 0.1 / line.slope)
        near_pareto = (np.log(alpha), np.log(rate / alpha), line.earliest - 4 / alpha)
        return [given(0), given(3), given(line.log_hazard - 1), near_pareto]

    def log_mean(self, log_alpha: Value, log_beta: Value, log_scale: Value) -> Value:
        return log_scale + _UNSCALED.log_mean(log_alpha, log_beta)

    def tail_index(self, log_alpha: Any, log_beta: Any, log_scale: Any) -> Any:
        return _UNSCALED.tail_index(log_alpha, log_beta)
