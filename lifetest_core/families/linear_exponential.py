"""The linear exponential distribution: a hazard that rises in a straight line."""

from typing import Any

import numpy as np

from lifetest_core.autodiff import Value, exp, log, sqrt
from lifetest_core.families.family import Family, Parameter, WeibullLine


class LinearExponential(Family):
    name, title = "linear_exponential", "Linear exponential"
    formula = r"h(t) = a + b\,t"
    parameters = (
        Parameter("a", "The hazard of a new unit", "non_negative", time_power=-1),
        Parameter("b", "How fast the hazard rises", "non_negative", time_power=-2),
    )
    explicit_inverse = True

    def hazards(self, s: Value, a: Value, b: Value) -> tuple[Value, Value]:
        t = exp(s)
        return log(a + b * t), a * t + b * (0.5 * (t * t))

    def log_time(self, hazard: Any, a: Value, b: Value) -> Value:
        return np.log(2 * hazard) - log(a + sqrt(a * a + 2 * b * hazard))

    def starts(self, line: WeibullLine) -> list[tuple[float, ...]]:
        wear = np.clip(line.slope - 1, 0.1, 0.9)
        rate = np.exp(line.log_hazard - line.s)
        return [((1 - wear) * rate, 2 * wear * rate * np.exp(-line.s))]
