"""The two-parameter Burr XII distribution, which has no scale."""

from typing import Any

import numpy as np

from lifetest_core.autodiff import Value, exp, log_gamma, softplus, value_of, where
from lifetest_core.families.family import Family, Parameter, WeibullLine, log_expm1


class Burr12(Family):
    name, title = "burr12", "Burr XII"
    formula = r"R(t) = \left(1 + t^{\text{alpha}}\right)^{-\text{beta}}"
    parameters = (
        Parameter("alpha", "The shape of early life"),
        Parameter("beta", "The larger, the shorter the life and the lighter its tail"),
    )
    unit_note = "Burr XII has no scale parameter, so this fit changes with the time unit. Burr XII with scale does not."
    limit_note = (
        "Burr XII has no scale parameter and suits times of about 1; with longer times it runs off to its Pareto "
        "limit. Try Burr XII with scale, or a larger time unit."
    )
    explicit_inverse = True

    def hazards(self, s: Value, log_alpha: Value, log_beta: Value) -> tuple[Value, Value]:
        z = exp(log_alpha) * s
        core = softplus(z)  # equal to a huge z, so they cancel first, before they can swallow the other terms
        return (z - core) + (log_alpha + log_beta) - s, exp(log_beta) * core

    def log_time(self, hazard: Any, log_alpha: Value, log_beta: Value) -> Value:
        return log_expm1(hazard * exp(-log_beta)) * exp(-log_alpha)

    def starts(self, line: WeibullLine) -> list[tuple[float, ...]]:
        alphas = line.slope * np.array([1, 0.2, 8])
        return list(zip(np.log(alphas), line.log_hazard - np.log(softplus(alphas * line.s)), strict=True))

    def log_mean(self, log_alpha: Value, log_beta: Value) -> Value:
        spread, beta = exp(-log_alpha), exp(log_beta)
        # The difference of log-gammas cancels for a huge beta, where its expansion is exact to rounding.
        expansion = spread * (0.5 * (spread + 1) * exp(-log_beta) - log_beta)
        return log_gamma(1 + spread) + where(
            value_of(beta) > 1e6, expansion, log_gamma(beta - spread) - log_gamma(beta)
        )

    def tail_index(self, log_alpha: Any, log_beta: Any) -> Any:
        return np.exp(log_alpha + log_beta)
