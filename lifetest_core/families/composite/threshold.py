"""A threshold: a failure-free time, after which the family's life begins."""

import numpy as np

from lifetest_core.autodiff import IMPOSSIBLE, Value, exp, log, value_of, where
from lifetest_core.families.family import Family, Parameter


class WithThreshold(Family):
    name, formula, can_spike = "threshold", r"F(t) = G(t - \text{threshold})", True
    limit_note = (
        "The likelihood has no regular peak: it keeps rising as the threshold nears the first failure, as it does "
        "wherever the hazard does not start from 0. Use the family alone, or fix the threshold at a time that you know."
    )

    def __init__(self, inner: Family) -> None:
        self.inner, self.title, self.unit_note = inner, f"{inner.title} with a threshold", inner.unit_note
        threshold = Parameter("threshold", "No unit fails before this time", "non_negative", time_power=1)
        self.parameters = (*inner.parameters, threshold)

    def hazards(self, s: Value, *working: Value) -> tuple[Value, Value]:
        *own, threshold = working
        age = exp(s) - threshold
        if np.all(begun := value_of(age) > 0):
            return self.inner.hazards(log(age), *own)
        log_rate, hazard = self.inner.hazards(log(where(begun, age, 1.0)), *own)
        return where(begun, log_rate, IMPOSSIBLE), where(begun, hazard, 0.0)

    def log_time(self, hazard: Value, *working: Value) -> np.ndarray:
        return np.logaddexp(np.log(working[-1]), self.inner.log_time(hazard, *working[:-1]))

    def log_mean(self, *working: Value) -> Value | None:
        mean = self.inner.log_mean(*working[:-1])
        return None if mean is None else log(exp(mean) + working[-1])

    def tail_index(self, *working: Value) -> np.ndarray:
        return self.inner.tail_index(*working[:-1])
