"""The generalised gamma distribution in Prentice's form, where q = 1 is the Weibull and q = 0 the lognormal."""

from typing import Any

import numpy as np
from scipy import special

from lifetest_core.autodiff import Jet, Value, exp, lifted, log, log1mexp, log1p, log_gamma, value_of, where
from lifetest_core.families.family import Family, Parameter, WeibullLine, solved_log_time

_NEARLY_NORMAL = 0.02  # below this |q| the gamma's shape 1/q² is so large that an expansion beats its function
_EXCESS_SERIES = 1 / special.factorial(np.arange(13, 1, -1))
_STEP = 1e-4  # of the central differences in q, for which the incomplete gamma function has no derivative formula


def _excess(x: np.ndarray) -> np.ndarray:
    """(e^x - 1 - x) / x², which is 1/2 at 0."""
    x = np.asarray(x)
    excess = np.array((np.expm1(np.minimum(x, 300)) - x) / (x * x))
    if (small := np.abs(x) < 0.3).any():
        excess[small] = np.polyval(_EXCESS_SERIES, x[small])
    return excess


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
    complement = upper & (log_x < 0) & (k > 0.01)  # gammaincc is slow there, and the tail is not small
    for rows, function in ((upper & ~complement, special.gammaincc), (~upper | complement, special.gammainc)):
        tail[rows] = function(k[rows], np.exp(log_x[rows]))
    tail[complement] = 1 - tail[complement]
    log_tail = np.array(np.log(tail))  # of the side of 0 on which w lies
    if (faint := (tail < 1e-290) | (log_x < -600)).any():  # the leading term, where the function underflows
        beyond = _log_density(w, q) - np.log(np.abs(np.expm1(q * w) / q))
        log_tail[faint] = np.where(log_x < -600, k * log_x - special.gammaln(k + 1), beyond)[faint]
    failed_side = np.where(q > 0, ~upper, upper)
    if (near := np.abs(q) < _NEARLY_NORMAL).any():
        log_tail[near], failed_side[near] = _near_normal_log_tail(w[near], q[near]), w[near] <= 0
    return np.where(failed_side, -log1mexp(-log_tail), -log_tail)


def _standard_hazards(w: Any, q: Any) -> tuple[np.ndarray, np.ndarray]:
    """ln of the hazard along w, and H."""
    hazard = _cumulative_hazard(w, q)
    return _log_density(w, q) + hazard, hazard


def _standard_time(hazard: Any, q: Any) -> np.ndarray:
    """The w at which H reaches `hazard`. The inverse gamma function is most often right already."""
    hazard, q = np.broadcast_arrays(hazard, q)
    k, normal = 1 / np.maximum(q * q, 1e-4), -special.ndtri_exp(-hazard)
    start = np.log(special.gammaincinv(k, np.where(q > 0, -np.expm1(-hazard), np.exp(-hazard))) / k) / q
    start = np.where(np.isfinite(start) & (q * q > 1e-4), start, normal)
    reach = 10 + (1 + np.abs(q)) * (hazard - log1mexp(hazard))

    def hazards(w: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        log_rate, reached = _standard_hazards(w, q)
        return log_rate - w, reached

    return solved_log_time(hazards, hazard, -reach, reach, start)


def _around(q: Value, beside: Value) -> np.ndarray:
    """q and its two neighbours, along a first axis that comes before those of `beside` too."""
    axes = max(np.ndim(value_of(q)), np.ndim(value_of(beside)))
    return value_of(q) + np.array([0, _STEP, -_STEP]).reshape(3, *[1] * axes)


def _differences(values: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The value, slope and curvature in q, from the values `_around` it."""
    centre, up, down = values
    return centre, (up - down) / (2 * _STEP), (up + down - 2 * centre) / _STEP**2


def _jet(w: Jet, q: Jet, values: np.ndarray, slope: np.ndarray, bend: np.ndarray, mixed: np.ndarray) -> Jet:
    """Of a function with these `values` around q, this slope and bend in w, and this derivative in both."""
    cross = Jet(0.0, w.first, {}) * Jet(0.0, {i: term * mixed for i, term in q.first.items()}, {})
    return w.through(0.0, slope, bend) + q.through(*_differences(values)) + Jet(0.0, {}, cross.second)


def _log_density_and_hazard(w: Jet, q: Jet) -> tuple[Jet, Jet]:
    """The derivatives in w are exact: that of H is the hazard, which the density gives."""
    around = _around(q, w)
    densities, hazards = _log_density(w.value, around), _cumulative_hazard(w.value, around)
    exponents = np.minimum(around * w.value, 300)
    falls, growth = w.value * special.exprel(exponents), np.exp(exponents[0])  # of ln f, and how fast that grows
    far = hazards[0] > 1e6  # there ln f + H has lost its digits, and the hazard is the fall of ln f
    rate = np.where(far, falls[0], np.exp(densities[0] + hazards[0]))
    fall_in_q = _differences(falls)[1]
    rate_in_q = np.where(far, fall_in_q, rate * _differences(densities + hazards)[1])
    return (
        _jet(w, q, densities, -falls[0], -growth, -fall_in_q),
        _jet(w, q, hazards, rate, np.where(far, growth, rate * (rate - falls[0])), rate_in_q),
    )


class GeneralizedGamma(Family):
    name, title = "generalized_gamma", "Generalised gamma"
    formula = r"q^{-2} \exp\left[q\,(\ln T - \text{mu})/\text{sigma}\right] \sim \text{Gamma}(q^{-2})"
    parameters = (
        Parameter("mu", "The location of ln(life)", "real", time_power=1),
        Parameter("sigma", "The spread of ln(life)"),
        Parameter("q", "1 gives the Weibull, 0 the lognormal and -1 the Fréchet", "real"),
    )
    limit_note = (
        "The generalised gamma runs off to a limit with a sharp first or last life (q without end). Use the Weibull "
        "or the lognormal, or fix q."
    )
    explicit_inverse = True

    def hazards(self, s: Value, mu: Value, log_sigma: Value, q: Value) -> tuple[Value, Value]:
        w = (s - mu) * exp(-log_sigma)
        if type(w) is Jet or type(q) is Jet:
            log_density, hazard = _log_density_and_hazard(lifted(w), lifted(q))
            return log_density + hazard - log_sigma - s, hazard
        log_rate, plain = _standard_hazards(w, q)
        return log_rate - log_sigma - s, plain

    def log_time(self, hazard: Any, mu: Value, log_sigma: Value, q: Value) -> Value:
        if type(q) is Jet:
            return mu + exp(log_sigma) * q.through(*_differences(_standard_time(hazard, _around(q, hazard))))
        return mu + exp(log_sigma) * _standard_time(hazard, q)

    def log_mean(self, mu: Value, log_sigma: Value, q: Value) -> Value:
        """From Gamma(k + sigma/q) / Gamma(k), or near q = 0 from Stirling's series for it."""
        x, near = exp(log_sigma) * q, np.abs(value_of(q)) < 0.01
        log_k = -log(where(near, 1.0, q * q))
        k = exp(log_k)
        exact = log_gamma(k + k * x) - log_gamma(k) - k * x * log_k
        spread = 1 / 2 - x * (1 / 6 - x * (1 / 12 - x * (1 / 20 - x * (1 / 30))))
        series = exp(2 * log_sigma) * spread - 0.5 * log1p(x) + q * q * (exp(-log1p(x)) - 1) * (1 / 12)
        return mu + where(near, series, exact)

    def starts(self, line: WeibullLine) -> list[tuple[float, ...]]:
        mu, sigma = line.location_and_spread(lambda hazard: -special.ndtri_exp(-hazard))
        return [(line.s - line.log_hazard / line.slope, -np.log(line.slope), 1.0), (mu, np.log(sigma), 0.0)]

    def tail_index(self, mu: Any, log_sigma: Any, q: Any) -> Any:
        return np.where(q < 0, -np.exp(-log_sigma) / q, np.inf)
