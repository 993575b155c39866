"""Composite lives and truncation at their edges: infinite lives, boundaries, spikes and refusals."""

from dataclasses import replace

import numpy as np
import pytest
from population_support import (
    END,
    design,
    ends,
    fitted,
    loglik,
)
from scipy import optimize, stats

import lifetest_core as lt
from lifetest_core import examples, schemes

pytestmark = pytest.mark.usefixtures("quiet")


def profiled(function, start):
    return -optimize.minimize(
        lambda x: np.nan_to_num(-function(*x), nan=1e9, posinf=1e9), start, method="Nelder-Mead"
    ).fun


def test_a_life_above_the_defective_share_is_infinite_but_has_a_lower_limit():
    model, truth, plan = design("defective", "none", schemes.TypeI(40, END))
    fit = lt.fit(lt.simulate(model, truth, plan, seed=1), model)
    share = fit.estimates["share"] + 0.03
    found = fit.interval(lt.Quantile(share))
    assert found.estimate == found.upper == np.inf

    def held(shape, scale):
        defective = share / stats.weibull_min.cdf(found.lower, shape, scale=scale)
        p = {"shape": shape, "scale": scale, "share": defective if defective <= 1 else np.nan}
        return loglik("defective", "none", p, fit.data)

    assert 2 * (fit.loglik - profiled(held, [1.6, 0.8])) == pytest.approx(stats.chi2.ppf(0.95, 1), abs=0.01)
    assert fit.interval(lt.Quantile(share), "calibrated", replicates=199).lower == pytest.approx(found.lower, rel=0.3)


def test_reliability_before_the_fitted_threshold_is_not_certain():
    model, truth, plan = design("threshold", "none", schemes.Complete(60))
    fit = lt.fit(lt.simulate(model, truth, plan, seed=1), model)
    time = 0.95 * fit.estimates["threshold"]
    found = fit.interval(lt.Reliability(time))

    def held(shape, threshold):
        scale = (time - threshold) / (-np.log(found.lower)) ** (1 / shape)
        return loglik("threshold", "none", {"shape": shape, "scale": scale, "threshold": abs(threshold)}, fit.data)

    assert found.estimate == found.upper == 1
    assert 2 * (fit.loglik - profiled(held, [3.0, 0.5 * time])) == pytest.approx(stats.chi2.ppf(0.95, 1), abs=0.01)
    with pytest.raises(lt.NoEstimateError, match="before the fitted threshold"):
        fit.interval(lt.Reliability(time), "wald")


@pytest.mark.parametrize("name", ["shape", "scale", "threshold"])
def test_limits_lie_on_the_cut_when_the_threshold_is_close_to_the_first_failure(name):
    analysis = examples.load("threshold")
    fit = lt.fit(analysis.data, analysis.model)
    for limit in ends(fit.interval(name)):
        held = lt.fit(fit.data, replace(fit.model, fixed={name: limit}))
        assert fit.loglik - held.loglik == pytest.approx(stats.chi2.ppf(0.95, 1) / 2, abs=0.01)


def test_a_share_of_one_is_a_boundary():
    data = lt.simulate(lt.Model("weibull"), {"shape": 2, "scale": 1}, schemes.Complete(30))
    fit = lt.fit(data, lt.Model(lt.Defective("weibull")))
    assert (fit.status, fit.estimates["share"]) == ("boundary", 1)
    assert ends(fit.interval("share")) == pytest.approx([np.exp(-stats.chi2.ppf(0.95, 1) / 60), 1], rel=1e-4)


def test_a_cluster_of_two_failures_is_not_taken_for_a_part():
    times = np.append(stats.weibull_min.ppf((np.arange(24) + 0.5) / 24, 2), [3.0, 3.001])
    with pytest.raises(lt.NoEstimateError, match="no regular peak"):
        lt.fit(lt.LifeData(times, times, np.ones(26)), lt.Model(lt.Mixture(["weibull", "weibull"])))


def test_truncation_above_divides_by_the_share_that_could_be_seen():
    times = stats.weibull_min.rvs(1.5, size=200, random_state=0)
    times = times[times < 1.4]
    data = lt.LifeData(times, times, np.ones(len(times)), truncated_above=np.full(len(times), 1.4))
    fit = lt.fit(data, lt.Model("weibull"))
    best = profiled(
        lambda shape, scale: stats.truncweibull_min.logpdf(times, shape, 0, 1.4 / scale, scale=scale).sum(), [1.5, 1]
    )
    assert fit.loglik == pytest.approx(best, abs=1e-5)
    profile = fit.interval("shape")
    assert ends(fit.interval("shape", "calibrated", replicates=399)) == pytest.approx(
        ends(profile), abs=0.15 * profile.length
    )


def test_the_test_of_fit_keeps_its_level_under_truncation():
    chances = []
    for seed in range(40):
        times = (lives := stats.weibull_min.rvs(1.5, size=200, random_state=seed))[lives < 1.4]
        data = lt.LifeData(times, times, np.ones(len(times)), truncated_above=np.full(len(times), 1.4))
        chances.append(lt.goodness_of_fit(lt.fit(data, lt.Model("weibull")), 99)["p_value"][1])
    assert stats.kstest(chances, "uniform").pvalue > 0.01


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: lt.Mixture(["weibull"]), "two or three"),
        (lambda: lt.Defective("normal"), "negative lives"),
        (lambda: lt.Modes(lt.Defective("weibull")), "not of each other"),
        (lambda: lt.fit(fitted("mixture", "none").data, lt.Model(lt.Modes("weibull"))), "names no failure modes"),
        (lambda: lt.fit(fitted("modes", "none").data, lt.Model(lt.Modes({"seal": "weibull"}))), "names no family"),
        (lambda: fitted("defective", "none").estimate(lt.Quantile(0.1, mode="seal")), "no failure modes"),
        (lambda: fitted("modes", "constant").estimate(lt.AccelerationFactor("hot")), "its own acceleration"),
        (lambda: lt.simulate(*design("defective", "none", schemes.Complete(50))), "time limit"),
        (lambda: lt.design.assess(*design("defective", "none", schemes.TypeII(50, 5))), "time limit"),
        (lambda: lt.design.assess(*design("threshold", "none", schemes.TypeI(50, 2))), "no sound expected precision"),
        (lambda: lt.recorded_under(fitted("defective", "none").data, schemes.TypeI(400, END)), "late entry"),
        (lambda: lt.Model("rayleigh", fixed={"shape": 3}), "Ask for weibull"),
    ],
)
def test_what_makes_no_sense_is_refused(attempt, message):
    with pytest.raises(lt.DataError, match=message):
        attempt()


def test_families_have_other_names():
    assert lt.Model("Inverse Weibull") == lt.Model("frechet") == lt.Model("gumbel2")
    assert lt.Model("rayleigh") == lt.Model("weibull", fixed={"shape": 2})
    assert lt.Model("lomax") == lt.Model("burr12_scaled", fixed={"alpha": 1})
