"""The lognormal distribution."""

from typing import Any

import numpy as np
from scipy import special

from lifetest_core.autodiff import Value, exp, log_normal_cdf
from lifetest_core.families.family import Family, Parameter, WeibullLine


def _standard_time(hazard: Any) -> Any:
    return -special.ndtri_exp(-hazard)


class Lognormal(Family):
    name, title = "lognormal", "Lognormal"
    formula = r"F(t) = \Phi\left[(\ln t - \text{mu})/\text{sigma}\right]"
    parameters = (
        Parameter("mu", "The mean of ln(life)", "real", time_power=1),
        Parameter("sigma", "The standard deviation of ln(life)"),
    )
    location_scale = explicit_inverse = True

    def hazards(self, s: Value, mu: Value, log_sigma: Value) -> tuple[Value, Value]:
        z = (mu - s) * exp(-log_sigma)
        hazard = -log_normal_cdf(z)
        return hazard - 0.5 * (z * z) - (log_sigma + 0.5 * np.log(2 * np.pi)) - s, hazard

    def log_time(self, hazard: Any, mu: Value, log_sigma: Value) -> Value:
        return mu + exp(log_sigma) * _standard_time(hazard)

    def starts(self, line: WeibullLine) -> list[tuple[float, ...]]:
        mu, sigma = line.location_and_spread(_standard_time)
        return [(mu, np.log(sigma))]

    def log_mean(self, mu: Value, log_sigma: Value) -> Value:
        return mu + 0.5 * exp(2 * log_sigma)
