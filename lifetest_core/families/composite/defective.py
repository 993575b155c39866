"""A defective subpopulation: a share of the units has the family's lives, and the others never fail."""

import numpy as np

from lifetest_core.autodiff import Value, log1mexp
from lifetest_core.families.family import Family, Parameter


class WithDefectiveShare(Family):
    name, formula = "defective", r"F(t) = \text{share} \times G(t)"
    limit_note = (
        "The failures do not level off, so the share of defective units cannot be told from their length of life. Use "
        "the family alone, fix the share, or watch the units for longer."
    )

    def __init__(self, inner: Family) -> None:
        self.inner, self.title, self.unit_note = inner, f"{inner.title} with a defective share", inner.unit_note
        self.parameters = (*inner.parameters, Parameter("share", "The share of units that ever fail", "share"))

    def hazards(self, s: Value, *working: Value) -> tuple[Value, Value]:
        *own, log_share = working
        log_rate, inner_hazard = self.inner.hazards(s, *own)
        hazard = -log1mexp(-(log_share + log1mexp(inner_hazard + 1e-140)))
        return log_share + log_rate + (hazard - inner_hazard), hazard

    def log_time(self, hazard: Value, *working: Value) -> np.ndarray:
        *own, log_share = working
        log_failed = log1mexp(hazard) - log_share  # among the defective
        return np.where(log_failed < 0, self.inner.log_time(-log1mexp(-np.minimum(log_failed, -1e-300)), *own), np.inf)

    def log_mean(self, *working: Value) -> Value | None:
        return self.inner.log_mean(*working[:-1])

    def tail_index(self, *working: Value) -> np.ndarray:
        return np.where(working[-1] == 0, self.inner.tail_index(*working[:-1]), 0.0)
