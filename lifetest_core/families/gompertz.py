"""The Gompertz distribution: a hazard that rises exponentially."""

from typing import Any

import numpy as np

from lifetest_core.autodiff import Value, exp, log, log1mexp, value_of, where
from lifetest_core.families.family import Family, Parameter, WeibullLine


class Gompertz(Family):
    name, title = "gompertz", "Gompertz"
    formula = r"h(t) = \text{rate}\, e^{\text{growth}\, t}"
    parameters = (
        Parameter("rate", "The hazard of a new unit", time_power=-1),
        Parameter("growth", "How fast the hazard grows; at 0 it is constant", "non_negative", time_power=-1),
    )
    limit_note = "This data cannot settle how fast the Gompertz hazard grows. Fix the growth, or try the Weibull."

    def hazards(self, s: Value, log_rate: Value, growth: Value) -> tuple[Value, Value]:
        x = growth * exp(s)
        series = x * (1 / 2 + x * (1 / 24 - x * x * (1 / 2880)))
        log_rise = where(value_of(x) < 0.01, series, x + log1mexp(x) - log(x))  # ln((e^x - 1) / x)
        return log_rate + x, exp(log_rate + s + log_rise)

    def log_time(self, hazard: Any, log_rate: Any, growth: Any) -> Any:
        without_growth = np.log(hazard) - log_rate
        z = without_growth + np.log(growth)
        return np.where(z < -36, without_growth, np.log(np.logaddexp(0, z) / growth))

    def starts(self, line: WeibullLine) -> list[tuple[float, ...]]:
        x = max(line.slope - 1 / line.slope, 0.2)  # growth times the anchor's time, for about its slope
        level = line.log_hazard - line.s
        return [(level - x - np.log(-np.expm1(-x) / x), x * np.exp(-line.s)), (level, 0.0)]
