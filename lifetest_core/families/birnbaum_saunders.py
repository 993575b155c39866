"""The Birnbaum-Saunders (fatigue life) distribution."""

from typing import Any

import numpy as np
from scipy import special

from lifetest_core.autodiff import Value, exp, log, log_normal_cdf
from lifetest_core.families.family import Family, Parameter, WeibullLine


class BirnbaumSaunders(Family):
    name, title = "birnbaum_saunders", "Birnbaum-Saunders"
    formula = r"F(t) = \Phi\left[\left(\sqrt{t/\text{scale}} - \sqrt{\text{scale}/t}\right)/\text{shape}\right]"
    parameters = (
        Parameter("shape", "The larger, the more lives vary"),
        Parameter("scale", "The median life", time_power=1),
    )
    limit_note = (
        "With so small a share failed, this family runs off to a limit in which half the units never fail. Choose the "
        "lognormal family, or fix the shape."
    )

    def hazards(self, s: Value, log_shape: Value, log_scale: Value) -> tuple[Value, Value]:
        up, down = exp(0.5 * (s - log_scale)), exp(0.5 * (log_scale - s))
        z = (down - up) * exp(-log_shape)
        hazard = -log_normal_cdf(z)
        return hazard - 0.5 * (z * z) + log(up + down) - (log_shape + 0.5 * np.log(8 * np.pi)) - s, hazard

    def log_time(self, hazard: Any, log_shape: Any, log_scale: Any) -> Any:
        return log_scale - 2 * np.arcsinh(np.exp(log_shape) * special.ndtri_exp(-hazard) / 2)

    def starts(self, line: WeibullLine) -> list[tuple[float, ...]]:
        log_scale, spread = line.location_and_spread(lambda hazard: -special.ndtri_exp(-hazard))
        return [(np.log(2 * np.sinh(min(spread, 20) / 2)), log_scale)]

    def log_mean(self, log_shape: Value, log_scale: Value) -> Value:
        return log_scale + log(1 + 0.5 * exp(2 * log_shape))
