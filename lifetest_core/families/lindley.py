"""The Lindley distribution, which has no scale."""

from typing import Any

import numpy as np

from lifetest_core.autodiff import Value, exp, log, softplus
from lifetest_core.families.family import Family, Parameter, WeibullLine


class Lindley(Family):
    name, title = "lindley", "Lindley"
    formula = r"f(t) = \text{theta}^2 (1 + t)\, e^{-\text{theta}\, t} / (1 + \text{theta})"
    parameters = (Parameter("theta", "The hazard that old units approach", time_power=-1),)
    unit_note = "Lindley has no scale parameter, so this fit changes with the time unit. The gamma family does not."

    def hazards(self, s: Value, log_theta: Value) -> tuple[Value, Value]:
        log_norm = softplus(log_theta)
        bend = softplus(s + (log_theta - log_norm))
        return softplus(s) - bend + (2 * log_theta - log_norm), exp(s + log_theta) - bend

    def log_time(self, hazard: Any, log_theta: Any) -> Any:
        # Newton from above, on a convex function of x = theta t. Lambert W loses the short times.
        theta = np.exp(log_theta)
        x = np.minimum(hazard + np.sqrt(2 * hazard), hazard * (1 + theta) / theta)
        for _ in range(6):
            x = x - (x - np.log1p(x / (1 + theta)) - hazard) * (1 + theta + x) / (theta + x)
        return np.log(x) - log_theta

    def starts(self, line: WeibullLine) -> list[tuple[float, ...]]:
        return [(line.log_hazard / max(line.slope, 1) - line.s,)]

    def log_mean(self, log_theta: Value) -> Value:
        return log(exp(log_theta) + 2) - log_theta - softplus(log_theta)
