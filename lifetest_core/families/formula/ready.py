"""Families from the literature on censored life tests, as the arguments of `Formula`."""

from typing import Any

READY: dict[str, dict[str, Any]] = {
    "burr3": {"title": "Burr III", "cdf": "(1 + t^-c)^-k"},
    "chen": {"title": "Chen", "cumulative_hazard": "lambda*(exp(t^beta) - 1)"},
    "dagum": {"title": "Dagum", "cdf": "(1 + (t/b)^-a)^-p"},
    "exponential_power": {"title": "Exponential power", "cumulative_hazard": "exp((t/sigma)^b) - 1"},
    "exponentiated_weibull": {"title": "Exponentiated Weibull", "cdf": "(1 - exp(-(t/sigma)^k))^alpha"},
    "flexible_weibull": {"title": "Flexible Weibull", "cumulative_hazard": "exp(alpha*t - beta/t)"},
    "generalized_rayleigh": {"title": "Generalized Rayleigh (Burr X)", "cdf": "(1 - exp(-(lambda*t)^2))^alpha"},
    "half_logistic": {"title": "Half-logistic", "reliability": "2/(1 + exp(t/sigma))"},
    "inverted_exponentiated_rayleigh": {
        "title": "Inverted exponentiated Rayleigh",
        "reliability": "(1 - exp(-lambda/t^2))^alpha",
    },
    "kumaraswamy": {"title": "Kumaraswamy", "reliability": "(1 - t^a)^b"},
    "nadarajah_haghighi": {"title": "Nadarajah-Haghighi", "reliability": "exp(1 - (1 + lambda*t)^alpha)"},
    "power_lindley": {
        "title": "Power Lindley",
        "reliability": "(1 + beta*t^alpha/(beta + 1))*exp(-beta*t^alpha)",
    },
    "topp_leone": {"title": "Topp-Leone", "cdf": "(1 - (1 - t)^2)^nu"},
    "unit_weibull": {"title": "Unit Weibull", "cdf": "exp(-alpha*(-ln(t))^beta)"},
}
