"""The inverse Gaussian distribution: the time at which wear that drifts at random first reaches a limit."""

from typing import Any

import numpy as np
from scipy import special

from lifetest_core.autodiff import Value, exp, log1mexp, log_normal_cdf, logsumexp, value_of, where
from lifetest_core.families.family import Family, Parameter, WeibullLine, solved_log_time


class InverseGaussian(Family):
    name, title = "inverse_gaussian", "Inverse Gaussian"
    formula = (
        r"f(t) = \sqrt{\text{shape}/(2\pi t^3)}\,"
        r"\exp\left[-\text{shape}\,(t - \text{mean})^2/(2\,\text{mean}^2\,t)\right]"
    )
    parameters = (
        Parameter("mean", "The mean life", time_power=1),
        Parameter("shape", "The larger, the less lives vary", time_power=1),
    )
    limit_note = "The inverse Gaussian runs off to its limit with an infinite mean. Use the lognormal."

    def hazards(self, s: Value, log_mean: Value, log_shape: Value) -> tuple[Value, Value]:
        drift, start = exp(0.5 * (log_shape + s) - log_mean), exp(0.5 * (log_shape - s))
        z = drift - start
        reflected = 2 * exp(log_shape - log_mean) + log_normal_cdf(-(drift + start))
        log_failed, above = logsumexp([log_normal_cdf(z), reflected]), log_normal_cdf(-z)
        hazard = where(value_of(log_failed) < -0.7, -log1mexp(-log_failed), -(above + log1mexp(above - reflected)))
        return hazard - 0.5 * (z * z) + 0.5 * (log_shape - np.log(2 * np.pi)) - 1.5 * s, hazard

    def log_time(self, hazard: Any, log_mean: Any, log_shape: Any) -> Any:
        def without_reflection(z: np.ndarray) -> np.ndarray:
            return log_mean + 2 * np.arcsinh(z * np.exp((log_mean - log_shape) / 2) / 2)

        # The reflected term of F is less than the other, so F lies between that term and twice it.
        early, late = special.ndtri_exp(log1mexp(hazard) - np.log(2)), -special.ndtri_exp(-hazard)
        bracket = without_reflection(early), without_reflection(late)
        return solved_log_time(lambda s: self.hazards(s, log_mean, log_shape), hazard, *bracket)

    def starts(self, line: WeibullLine) -> list[tuple[float, ...]]:
        median, spread = line.location_and_spread(lambda hazard: -special.ndtri_exp(-hazard))
        variance = min(spread**2, 4.0)
        return [(median + variance / 2, median + variance / 2 - np.log(np.expm1(variance)))]

    def log_mean(self, log_mean: Value, log_shape: Value) -> Value:
        return log_mean
