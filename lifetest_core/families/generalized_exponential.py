"""The generalised (exponentiated) exponential distribution."""

from typing import Any

import numpy as np

from lifetest_core.autodiff import Value, exp, log, log1mexp, log_extreme_cdf, value_of, where
from lifetest_core.families.family import Family, Parameter, WeibullLine


class GeneralizedExponential(Family):
    name, title = "generalized_exponential", "Generalised exponential"
    formula = r"F(t) = \left[1 - \exp(-t/\text{scale})\right]^{\text{shape}}"
    parameters = (
        Parameter("shape", "Above 1, the hazard rises; below 1, it falls"),
        Parameter("scale", "One over the hazard that old units approach", time_power=1),
    )
    limit_note = "The generalised exponential needs an enormous shape when lives vary little. Try the Weibull."

    def hazards(self, s: Value, log_shape: Value, log_scale: Value) -> tuple[Value, Value]:
        z = s - log_scale
        x, log_base = exp(z), log_extreme_cdf(z)
        log_log = log_shape + where(value_of(x) > 36, -x, log(-log_base))  # ln(-ln F)
        hazard = -log_extreme_cdf(log_log)
        return (log_shape - log_scale) - x - exp(log_log) - log_base + hazard, hazard

    def log_time(self, hazard: Any, log_shape: Any, log_scale: Any) -> Any:
        log_log = np.where(hazard > 40, -hazard, np.log(-log1mexp(hazard))) - log_shape
        return log_scale + np.where(log_log > 3.7, -np.exp(log_log), np.log(-log_extreme_cdf(log_log)))

    def starts(self, line: WeibullLine) -> list[tuple[float, ...]]:
        log_shape = np.log(line.slope) + 0.6 * max(line.slope - 1, 0)
        return [(log_shape, line.s - self.log_time(np.exp(line.log_hazard), log_shape, 0))]
