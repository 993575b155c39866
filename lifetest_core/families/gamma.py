"""The gamma distribution."""

from typing import Any

import numpy as np
from scipy import special

from lifetest_core.autodiff import Value, differenced, exp, log_gamma
from lifetest_core.families.family import Family, Parameter, WeibullLine


def _cumulative_hazard(log_shape: Any, standardised: Any) -> Any:
    shape, x = np.broadcast_arrays(np.exp(log_shape), np.exp(log_shape + standardised * np.exp(-log_shape / 2)))
    failed = special.gammainc(shape, x)
    hazard = np.array(-np.log1p(-failed))
    late = failed > 0.99
    shape, x = shape[late], x[late]
    left, fraction = special.gammaincc(shape, x), x + 9 - shape
    for n in (4, 3, 2, 1):  # the continued fraction, for where the reliability underflows
        fraction = x + 2 * n - 1 - shape - n * (n - shape) / fraction
    hazard[late] = np.where(
        left > 1e-300, -np.log(left), x - shape * np.log(x) + special.gammaln(shape) + np.log(fraction)
    )
    return hazard


class Gamma(Family):
    name, title = "gamma", "Gamma"
    formula = r"f(t) \propto t^{\text{shape} - 1} \exp(-t/\text{scale})"
    parameters = (
        Parameter("shape", "Above 1, the hazard rises; below 1, it falls"),
        Parameter("scale", "The mean life divided by the shape", time_power=1),
    )

    def hazards(self, s: Value, log_shape: Value, log_scale: Value) -> tuple[Value, Value]:
        z, shape = s - log_scale, exp(log_shape)
        hazard = differenced(_cumulative_hazard, log_shape, (z - log_shape) * exp(0.5 * log_shape))
        return shape * z - exp(z) - log_gamma(shape) - s + hazard, hazard

    def log_time(self, hazard: Any, log_shape: Any, log_scale: Any) -> Any:
        shape, hazard = np.broadcast_arrays(np.exp(log_shape), hazard)
        failed, late = -np.expm1(-hazard), hazard > 5
        x = np.array(special.gammaincinv(shape, failed))
        x[late] = special.gammainccinv(shape[late], np.exp(-hazard[late]))
        return log_scale + np.where(x > 1e-30, np.log(x), (np.log(failed) + special.gammaln(shape + 1)) / shape)

    def starts(self, line: WeibullLine) -> list[tuple[float, ...]]:
        log_shape = np.log(line.slope) * (1.8 if line.slope > 1 else 1)
        return [(log_shape, line.s - self.log_time(np.exp(line.log_hazard), log_shape, 0))]

    def log_mean(self, log_shape: Value, log_scale: Value) -> Value:
        return log_shape + log_scale
