"""The generalized gamma distribution in Prentice's form, where q = 1 is the Weibull and q = 0 the lognormal."""

from typing import Any

import numpy as np
from scipy import special

from lifetest_core.autodiff import Value, differenced, exp, log1mexp
from lifetest_core.families.family import Family, Parameter, WeibullLine, solved_log_time

_NEARLY_NORMAL = 0.02  # below this |q| the gamma's shape 1/q² is so large that an expansion beats its function


def _excess(x: np.ndarray) -> np.ndarray:
    """(e^x - 1 - x) / x², which is 1/2 at 0."""
    series = np.polynomial.polynomial.polyval(x, 1 / special.factorial(np.arange(2, 14)))
    return np.where(np.abs(x) < 0.3, series, (np.expm1(np.minimum(x, 300)) - x) / (x * x))


def _log_density(w: Any, q: Any) -> np.ndarray:
    """Of w = (ln T - mu) / sigma. `stirling` is what ln Gamma(k) has beyond Stirling's formula."""
    k, square = 1 / np.maximum(q * q, 0.01), q * q
    exact = special.gammaln(k) - (k - 0.5) * np.log(k) + k - 0.5 * np.log(2 * np.pi)
    stirling = np.where(square > 0.01, exact, square / 12 - square**3 / 360 + square**5 / 1260)
    return -w * w * _excess(q * w) - stirling - 0.5 * np.log(2 * np.pi)


def _near_normal_log_tail(w: np.ndarray, q: np.ndarray) -> np.ndarray:
    """ln of the smaller tail, by Temme's uniform expansion of the incomplete gamma function."""
    z = w * np.sqrt(2 * _excess(q * w))
    eta, gap = q * z, np.expm1(q * w)
    series = np.polynomial.polynomial.polyval(eta, [-1 / 3, 1 / 12, -2 / 135, 1 / 864, 1 / 2835, -139 / 777600])
    first = np.where(np.abs(eta) < 0.05, series, 1 / gap - 1 / eta)
    second = np.where(np.abs(eta) < 0.5, -1 / 540 - eta / 288 + eta**2 / 378, 0)
    ratio = np.sqrt(2 / np.pi) / special.erfcx(np.abs(z) * np.sqrt(0.5))
    return special.log_ndtr(-np.abs(z)) + np.log1p(np.where(w > 0, q, -q) * (first + q * q * second) * ratio)


def _cumulative_hazard(w: Any, q: Any) -> np.ndarray:
    w, q = np.broadcast_arrays(w, q)
    k, upper = 1 / (q * q), q * w > 0
    log_x = np.log(k) + q * w
    tail = np.empty(w.shape)
    for rows, function in ((upper, special.gammaincc), (~upper, special.gammainc)):
        tail[rows] = function(k[rows], np.exp(log_x[rows]))
    log_tail = np.array(np.log(tail))  # of the side of 0 on which w lies
    if (faint := (tail < 1e-290) | (log_x < -600)).any():  # the leading term, where the function underflows
        beyond = _log_density(w, q) - np.log(np.abs(np.expm1(q * w) / q))
        log_tail[faint] = np.where(log_x < -600, k * log_x - special.gammaln(k + 1), beyond)[faint]
    failed_side = np.where(q > 0, ~upper, upper)
    if (near := np.abs(q) < _NEARLY_NORMAL).any():
        log_tail[near], failed_side[near] = _near_normal_log_tail(w[near], q[near]), w[near] <= 0
    return np.where(failed_side, -log1mexp(-log_tail), -log_tail)


class GeneralizedGamma(Family):
    name, title = "generalized_gamma", "Generalized gamma"
    formula = r"q^{-2} \exp\left[q\,(\ln T - \text{mu})/\text{sigma}\right] \sim \text{Gamma}(q^{-2})"
    parameters = (
        Parameter("mu", "The location of ln(life)", "real", time_power=1),
        Parameter("sigma", "The spread of ln(life)"),
        Parameter("q", "1 gives the Weibull, 0 the lognormal and -1 the Fréchet", "real"),
    )
    limit_note = (
        "The generalized gamma runs off to a limit with a sharp first or last life (q without end). Use the Weibull "
        "or the lognormal, or fix q."
    )

    def hazards(self, s: Value, mu: Value, log_sigma: Value, q: Value) -> tuple[Value, Value]:
        w = (s - mu) * exp(-log_sigma)
        hazard = differenced(_cumulative_hazard, w, q)
        return differenced(_log_density, w, q) - log_sigma - s + hazard, hazard

    def log_time(self, hazard: Any, mu: Any, log_sigma: Any, q: Any) -> Any:
        reach = 10 + (1 + np.abs(q)) * (hazard - log1mexp(hazard))
        w = solved_log_time(
            lambda w: self.hazards(w, 0.0, 0.0, q), hazard, -reach, reach, start=-special.ndtri_exp(-hazard)
        )
        return mu + np.exp(log_sigma) * w

    def starts(self, line: WeibullLine) -> list[tuple[float, ...]]:
        mu, sigma = line.location_and_spread(lambda hazard: -special.ndtri_exp(-hazard))
        return [(line.s - line.log_hazard / line.slope, -np.log(line.slope), 1.0), (mu, np.log(sigma), 0.0)]

    def tail_index(self, mu: Any, log_sigma: Any, q: Any) -> Any:
        return np.where(q < 0, -np.exp(-log_sigma) / q, np.inf)
