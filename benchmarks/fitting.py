"""Maximum-likelihood fits, alone and in a batch, against other libraries. Every time starts from plain arrays."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import surpyval
from lifelines import WeibullFitter
from reliability.ALT_fitters import Fit_Weibull_Exponential
from reliability.Fitters import Fit_Weibull_2P
from scipy import optimize, stats

import lifetest_core as lt
from benchmarks import _measuring as measuring
from benchmarks._measuring import check_agreement, life_data, print_ratio, timed
from lifetest_core.autodiff import quiet
from lifetest_core.inference.maximising.likelihood import Likelihood
from lifetest_core.inference.maximising.maxima import maxima_from
from lifetest_core.schemes.simulation import Experiment

SILENT = {"show_probability_plot": False, "print_results": False}


def by_lifetest(times: np.ndarray, failed: np.ndarray) -> list[float]:
    fit = lt.fit(life_data(times, failed), lt.Model("weibull"))
    _ = fit.standard_errors  # worked out on demand; the others, but for scipy, include them
    return list(fit.estimates.values())


def by_surpyval(times: np.ndarray, failed: np.ndarray) -> list[float]:
    return list(surpyval.Weibull.fit(times, 1 - failed).params[::-1])


def by_reliability(times: np.ndarray, failed: np.ndarray) -> list[float]:
    fit = Fit_Weibull_2P(times[failed], times[~failed], **SILENT)
    return [fit.beta, fit.alpha]


def by_lifelines(times: np.ndarray, failed: np.ndarray) -> list[float]:
    fit = WeibullFitter().fit(times, failed)
    return [fit.rho_, fit.lambda_]


def by_scipy(times: np.ndarray, failed: np.ndarray) -> list[float]:
    return list(stats.weibull_min.fit(stats.CensoredData.right_censored(times, ~failed), floc=0)[::2])


PEERS: dict[str, Callable[[np.ndarray, np.ndarray], list[float]]] = {
    "SurPyval": by_surpyval,
    "reliability": by_reliability,
    "lifelines": by_lifelines,
    "scipy": by_scipy,
}


def weibull_fit(units: int, repeats: int, target: float) -> float:
    sample = measuring.weibull_sample(units)
    ours, theirs = timed(lambda: by_lifetest(*sample), 10 * repeats), {}
    for name, peer in PEERS.items():
        theirs[name], answer = timed(lambda peer=peer: peer(*sample), repeats)
        check_agreement(name, ours.answer, answer, 1e-3)
    fastest = min(theirs, key=theirs.__getitem__)
    print_ratio(f"Weibull fit, {units:,} units", ours.seconds, fastest, theirs[fastest], target)
    print("  " + ", ".join(f"{name} {measuring.duration(seconds)}" for name, seconds in theirs.items()))
    return ours.seconds


def burr_cost(logs: np.ndarray, log_time: np.ndarray, failed: np.ndarray, count: np.ndarray, hot: np.ndarray) -> float:
    """Minus the log-likelihood of system A, as one would write it for scipy."""
    z = np.exp(logs[0]) * (log_time + logs[2] * hot)
    core = np.log1p(np.exp(z))
    return np.exp(logs[1]) * (count @ core) - failed @ (logs[0] + logs[1] + z - log_time - core)


def batched_fits(tests: int = 1000) -> None:
    fit = measuring.system_a_fit()
    experiment = Experiment.of(fit.model, fit.estimates, fit.data.plan)
    blocks = experiment.run(tests, np.random.default_rng(0))
    time, failed, count = (np.hstack(column) for column in zip(*(block.rows for block in blocks), strict=True))
    hot = np.concatenate([np.full(block.width, block.group != "use") for block in blocks])
    samples = [(np.log(t[n > 0]), d[n > 0], n[n > 0], hot[n > 0]) for t, d, n in zip(time, failed, count, strict=True)]
    ours = timed(quiet(lambda: maxima_from(Likelihood(experiment.space, blocks), experiment.working).working), 15)
    theirs = timed(quiet(lambda: [optimize.minimize(burr_cost, experiment.working, one).x for one in samples]), 3)
    check_agreement("scipy", np.exp(ours.answer), np.exp(theirs.answer), 1e-3)
    print_ratio(f"{tests:,} fits of system A", ours.seconds, "a scipy.optimize.minimize loop", theirs.seconds, 80)


def arrhenius_fit() -> None:
    model = lt.Model("weibull", lt.LifeStress({"kelvin": "arrhenius"}, {"kelvin": 283}, temperature="kelvin"))
    plan = {kelvin: lt.schemes.TypeI(units, 5000) for kelvin, units in {283: 30, 313: 100, 333: 20, 353: 15}.items()}
    data = lt.simulate(model, {"shape": 1.4, "scale": 300_000, "slope[kelvin]": 0.63}, plan)
    times, failed, kelvin = (
        np.repeat(x, data.count.astype(int)) for x in (data.lower, data.exact, data.stresses["kelvin"])
    )

    def by_us() -> Any:
        fit = lt.fit(life_data(times, failed, stresses={"kelvin": kelvin}), model)
        _ = fit.standard_errors
        return fit.estimates["shape"], fit.estimates["slope[kelvin]"], fit.loglik

    def by_them(optimizer: str | None = None) -> Any:
        columns = times[failed], kelvin[failed], times[~failed], kelvin[~failed]
        fit = Fit_Weibull_Exponential(*columns, optimizer=optimizer, show_life_stress_plot=False, **SILENT)
        return fit.beta, fit.a / 11604.518, fit.loglik

    ours, theirs = timed(by_us, 100), timed(by_them, 5)
    # Its default search, which is the one timed, can stop short of the maximum. Its slower one does not.
    check_agreement("reliability", ours.answer, by_them("best"), 1e-2)
    print_ratio(f"Arrhenius-Weibull fit, {data.units} units", ours.seconds, "reliability", theirs.seconds, 20)
    print(f"  Log-likelihood {ours.answer[2]:.2f}, against {theirs.answer[2]:.2f} from its default search")


def main() -> None:
    warnings.simplefilter("ignore")  # the other libraries warn of overflow as they search
    measuring.print_time("A lone fit of 50 units", weibull_fit(50, repeats=21, target=25), 0.002)
    weibull_fit(100_000, repeats=5, target=8)
    batched_fits()
    arrhenius_fit()
