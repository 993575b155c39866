"""The registry of distributions. A family listed here appears on every page and works with every method."""

from lifetest_core.families import (
    birnbaum_saunders,
    burr12,
    burr12_scaled,
    exponential,
    gamma,
    generalized_exponential,
    generalized_gamma,
    gompertz,
    gumbel2,
    inverse_gaussian,
    lindley,
    linear_exponential,
    location_scale,
    loglogistic,
    lognormal,
    weibull,
)
from lifetest_core.families.family import Family
from lifetest_core.input_limits import one_of

# The usual ones come first.
FAMILIES: dict[str, Family] = {
    family.name: family
    for family in (
        weibull.Weibull(),
        lognormal.Lognormal(),
        exponential.Exponential(),
        loglogistic.Loglogistic(),
        location_scale.Normal(),
        gamma.Gamma(),
        location_scale.SmallestExtremeValue(),
        location_scale.Logistic(),
        generalized_gamma.GeneralizedGamma(),
        birnbaum_saunders.BirnbaumSaunders(),
        inverse_gaussian.InverseGaussian(),
        gumbel2.Gumbel2(),
        gompertz.Gompertz(),
        burr12_scaled.Burr12Scaled(),
        burr12.Burr12(),
        linear_exponential.LinearExponential(),
        generalized_exponential.GeneralizedExponential(),
        lindley.Lindley(),
    )
}
OTHER_NAMES = {
    "frechet": "gumbel2",
    "fréchet": "gumbel2",
    "inverse_weibull": "gumbel2",
    "gaussian": "normal",
    "sev": "smallest_extreme_value",
    "fatigue_life": "birnbaum_saunders",
    "log_logistic": "loglogistic",
    "log_normal": "lognormal",
}
SPECIAL_CASES = {"rayleigh": ("weibull", {"shape": 2.0}), "lomax": ("burr12_scaled", {"alpha": 1.0})}


def spelled(name: object) -> object:
    """Capitals, spaces and hyphens make no difference to a family's name."""
    return "_".join(name.lower().replace("-", " ").split()) if isinstance(name, str) else name


def family_name(name: object) -> str:
    """Its name in `FAMILIES`."""
    name = spelled(name)
    return one_of("family", OTHER_NAMES.get(name, name) if isinstance(name, str) else name, FAMILIES)
