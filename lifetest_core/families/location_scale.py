"""The normal, logistic and smallest extreme value distributions: of T itself, and not cut off at 0."""

import numpy as np

from lifetest_core.autodiff import Value, exp
from lifetest_core.families.family import Family, Parameter, WeibullLine
from lifetest_core.families.loglogistic import Loglogistic
from lifetest_core.families.lognormal import Lognormal
from lifetest_core.families.weibull import Weibull


class LocationScale(Family):
    """(T - mu) / sigma is distributed as ln T is in the family `of_logarithm`, with its working parameters at 0."""

    of_logarithm: Family
    negative_lives = True
    limit_note = (
        "This family describes lives that spread evenly around a typical one, and these do not. Choose the Weibull or "
        "the lognormal family."
    )

    def signed_hazards(self, t: Value, log_mu: Value, log_sigma: Value) -> tuple[Value, Value]:
        """ln h and H at any time, negative ones included."""
        z = (t - exp(log_mu)) * exp(-log_sigma)
        log_rate, hazard = self.of_logarithm.hazards(z, 0.0, 0.0)
        return log_rate + z - log_sigma, hazard

    def signed_time(self, hazard: Value, log_mu: Value, log_sigma: Value) -> np.ndarray:
        return np.exp(log_mu) + np.exp(log_sigma) * self.of_logarithm.log_time(hazard, 0.0, 0.0)

    def hazards(self, s: Value, log_mu: Value, log_sigma: Value) -> tuple[Value, Value]:
        return self.signed_hazards(exp(s), log_mu, log_sigma)

    def log_time(self, hazard: Value, log_mu: Value, log_sigma: Value) -> np.ndarray:
        return np.log(np.maximum(self.signed_time(hazard, log_mu, log_sigma), 0))

    def starts(self, line: WeibullLine) -> list[tuple[float, ...]]:
        spread = min(1 / line.slope, 3.0)
        standard = float(self.of_logarithm.log_time(np.exp(line.log_hazard), 0.0, 0.0))
        return [(line.s + np.log(max(1 - k * spread * standard, 0.3)), line.s + np.log(k * spread)) for k in (1, 8)]


class Normal(LocationScale):
    name, title, of_logarithm = "normal", "Normal", Lognormal()
    formula = r"F(t) = \Phi\left[(t - \text{mu})/\text{sigma}\right]"
    parameters = (
        Parameter("mu", "The mean life", time_power=1),
        Parameter("sigma", "The standard deviation of life", time_power=1),
    )


class Logistic(LocationScale):
    name, title, of_logarithm = "logistic", "Logistic", Loglogistic()
    formula = r"R(t) = 1 / \left(1 + \exp\left[(t - \text{mu})/\text{sigma}\right]\right)"
    parameters = (
        Parameter("mu", "The mean life", time_power=1),
        Parameter("sigma", "0.55 times the standard deviation of life", time_power=1),
    )


class SmallestExtremeValue(LocationScale):
    name, title, of_logarithm = "smallest_extreme_value", "Smallest extreme value", Weibull()
    formula = r"R(t) = \exp\left(-\exp\left[(t - \text{mu})/\text{sigma}\right]\right)"
    parameters = (
        Parameter("mu", "The time by which 63.2% fail", time_power=1),
        Parameter("sigma", "0.78 times the standard deviation of life", time_power=1),
    )
