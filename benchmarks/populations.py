"""Fits of composite lives and of late entry, beside the fastest library that has each. Times start from plain arrays.

Every answer is judged by one log-likelihood, written here with scipy, and ours must be at least as high.
"""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import surpyval
from lifelines import MixtureCureFitter, WeibullFitter
from reliability import Fitters
from scipy import stats

import lifetest_core as lt
from benchmarks._measuring import duration, life_data, print_ratio, timed

UNITS = 200
SILENT = {"show_probability_plot": False, "print_results": False}
Fitter = Callable[[], Any]  # gives the parameters in our order


def censored(lives: np.ndarray, end: float | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return np.minimum(lives, end), lives <= end


def weibull(shape: float, scale: float, threshold: float = 0.0) -> Any:
    return stats.weibull_min(shape, threshold, scale)


def loglik_of(life: Any, times: np.ndarray, failed: np.ndarray) -> float:
    return life.logpdf(times[failed]).sum() + life.logsf(times[~failed]).sum()


def ours(family: Any, times: np.ndarray, failed: np.ndarray, **details: Any) -> Fitter:
    def fitter() -> list[float]:
        fit = lt.fit(life_data(times, failed, **details), lt.Model(family))
        _ = fit.standard_errors
        return list(fit.estimates.values())

    return fitter


def read_off(fit: Any, *names: str) -> list[float]:
    return [getattr(fit, name) for name in names]


def race(what: str, own: Fitter, peers: dict[str, Fitter], loglik: Callable[..., float], target: float) -> None:
    us, them = timed(own, 51), {name: timed(peer, 5) for name, peer in peers.items()}
    gaps = {name: loglik(*us.answer) - loglik(*one.answer) for name, one in them.items()}
    if not all(gap > -1e-6 for gap in gaps.values()):
        raise SystemExit(f"{what}: another library found a higher maximum, {gaps}.")
    fastest = min(them, key=lambda name: them[name].seconds)
    print_ratio(f"{what}, {UNITS} units", us.seconds, fastest, them[fastest].seconds, target)
    print("  " + ", ".join(f"{name} {duration(them[name].seconds)} ({gaps[name]:.1e} lower)" for name in them))


def known_modes(rng: np.random.Generator) -> None:
    """The others fit each mode in turn, with the failures of the other as survivors."""
    lives = np.array([3000 * rng.weibull(0.8, UNITS), 1000 * rng.weibull(3, UNITS)])
    times, failed = censored(lives.min(axis=0), 1200)
    mode = np.where(failed, lives.argmin(axis=0), -1)

    def each(fit: Callable[[np.ndarray], Any]) -> Fitter:
        return lambda: [*fit(mode == 0), *fit(mode == 1)]

    peers = {
        "SurPyval": each(lambda own: surpyval.Weibull.fit(times, 1 - own).params[::-1]),
        "reliability": each(
            lambda own: read_off(Fitters.Fit_Weibull_2P(times[own], times[~own], **SILENT), "beta", "alpha")
        ),
        "lifelines": each(lambda own: read_off(WeibullFitter().fit(times, own), "rho_", "lambda_")),
    }

    def loglik(*p: float) -> float:
        return loglik_of(weibull(*p[:2]), times, mode == 0) + loglik_of(weibull(*p[2:]), times, mode == 1)

    race("Two known modes", ours(lt.Modes("weibull"), times, failed, mode=mode, modes=("a", "b")), peers, loglik, 20)


def defective_share(rng: np.random.Generator) -> None:
    times, failed = censored(np.where(rng.random(UNITS) < 0.4, 500 * rng.weibull(1.6, UNITS), np.inf), 1200)

    def by_surpyval() -> list[float]:
        fit = surpyval.Weibull.fit(times, 1 - failed, lfp=True)
        return [*fit.params[::-1], fit.lfp_p]

    def by_lifelines() -> list[float]:
        fit = MixtureCureFitter(base_fitter=WeibullFitter()).fit(times, failed)
        return [fit.rho_, fit.lambda_, 1 - fit.cured_fraction_]

    def by_reliability() -> list[float]:
        return read_off(Fitters.Fit_Weibull_DS(times[failed], times[~failed], **SILENT), "beta", "alpha", "DS")

    def loglik(shape: float, scale: float, share: float) -> float:
        life = weibull(shape, scale)
        return np.log(np.where(failed, share * life.pdf(times), 1 - share * life.cdf(times))).sum()

    peers = {"SurPyval": by_surpyval, "reliability": by_reliability, "lifelines": by_lifelines}
    race("A defective share", ours(lt.Defective("weibull"), times, failed), peers, loglik, 20)


def late_entry(rng: np.random.Generator) -> None:
    entry = rng.uniform(0, 800, UNITS)
    times, failed = censored(1000 * ((entry / 1000) ** 2 + rng.exponential(size=UNITS)) ** 0.5, entry + 800)
    peers = {
        "SurPyval": lambda: surpyval.Weibull.fit(times, 1 - failed, tl=entry).params[::-1],
        "lifelines": lambda: read_off(WeibullFitter().fit(times, failed, entry=entry), "rho_", "lambda_"),
    }

    def loglik(*p: float) -> float:
        return loglik_of(weibull(*p), times, failed) - weibull(*p).logsf(entry).sum()

    race("Late entry", ours("weibull", times, failed, entry=entry), peers, loglik, 20)


def threshold(rng: np.random.Generator) -> None:
    times, failed = censored(500 + 900 * rng.weibull(2.5, UNITS), 1600)

    def by_surpyval() -> list[float]:
        fit = surpyval.Weibull.fit(times, 1 - failed, offset=True)
        return [*fit.params[::-1], fit.gamma]

    def by_reliability() -> list[float]:
        return read_off(Fitters.Fit_Weibull_3P(times[failed], times[~failed], **SILENT), "beta", "alpha", "gamma")

    peers, own = {"SurPyval": by_surpyval, "reliability": by_reliability}, ours(lt.Threshold("weibull"), times, failed)
    race("A threshold", own, peers, lambda *p: loglik_of(weibull(*p), times, failed), 10)


def mixture(rng: np.random.Generator) -> None:
    lives = np.where(rng.random(UNITS) < 0.3, 250 * rng.weibull(1.5, UNITS), 1500 * rng.weibull(4, UNITS))
    times, failed = censored(lives, 1800)

    def by_surpyval() -> list[float]:
        fit = surpyval.MixtureModel(surpyval.Weibull, 2)
        fit.fit(times, 1 - failed)
        return [*fit.params[:, ::-1].ravel(), fit.w[0]]

    def by_reliability() -> list[float]:
        fit = Fitters.Fit_Weibull_Mixture(times[failed], times[~failed], **SILENT)
        return read_off(fit, "beta_1", "alpha_1", "beta_2", "alpha_2", "proportion_1")

    def loglik(*p: float) -> float:
        early, late = (
            np.where(failed, life.pdf(times), life.sf(times)) for life in (weibull(*p[:2]), weibull(*p[2:4]))
        )
        return np.log(p[4] * early + (1 - p[4]) * late).sum()

    peers = {"SurPyval": by_surpyval, "reliability": by_reliability}
    race("A mixture of two Weibulls", ours(lt.Mixture(["weibull", "weibull"]), times, failed), peers, loglik, 10)


def main() -> None:
    warnings.simplefilter("ignore")  # the other libraries warn of overflow as they search
    for case in (known_modes, defective_share, late_entry, threshold, mixture):
        case(np.random.default_rng(0))
