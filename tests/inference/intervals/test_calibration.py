"""Calibrated limits against exact distributions and a plain, slow version of their definition."""

import numpy as np
import pytest
from inference_support import ends, sample
from scipy import optimize, stats

import lifetest_core as lt
from lifetest_core import schemes
from lifetest_core.inference.intervals import calibration

pytestmark = pytest.mark.usefixtures("quiet")

WEIBULL, EXPONENTIAL, B10 = lt.Model("weibull"), lt.Model("exponential"), lt.Quantile(0.1)


@pytest.mark.parametrize("declared", [True, False])
def test_one_failure_gives_the_exact_exponential_bound(declared):
    data = (
        lt.recorded_under(sample([500], []), schemes.TypeI(100, 1000)) if declared else sample([500], [1000], [1, 99])
    )

    def chance_of_longer_estimate(mean):  # no failure, or one that comes later
        return np.exp(-100_000 / mean) + 100 * np.exp(-99_000 / mean) * (np.exp(-500 / mean) - np.exp(-1000 / mean))

    exact = optimize.brentq(lambda mean: chance_of_longer_estimate(mean) - 0.05, 1e4, 1e5)
    found = lt.fit(data, EXPONENTIAL).interval("scale", "calibrated", side="lower", replicates=20_000)
    assert found.lower == pytest.approx(exact, rel=0.03)


def test_one_inspection_gives_the_clopper_pearson_limits():
    fit = lt.fit(lt.LifeData([0, 100], [100, np.inf], [3, 37]), EXPONENTIAL)
    exact = stats.binomtest(37, 40).proportion_ci(0.9, "exact")
    found = fit.interval(lt.Reliability(100), "calibrated", 0.9, replicates=20_000)
    assert 1 - np.array(ends(found)) == pytest.approx(1 - np.array(exact), rel=0.04)


def test_the_limit_of_a_test_stopped_at_a_time_has_the_right_p_value():
    units, end, hazard = 30, 427.0, -np.log(0.9)
    shapes = np.exp(np.linspace(-4, 5, 400))[:, None]

    def loglik(times, shape, log_rate):  # H = exp(log_rate) (t / end)^shape
        ratios = np.log(times / end)
        exposure = np.exp(shape * ratios).sum(axis=-1, keepdims=True) + units - len(times)
        rate = np.log(len(times) / exposure) if log_rate is None else log_rate
        return len(times) * (np.log(shape) + rate) + shape * ratios.sum() - np.exp(rate) * exposure, rate

    def root(times, life):
        held = loglik(times, shapes, np.log(hazard) + shapes * np.log(end / life))[0].max()
        if not len(times):
            return -np.sqrt(-2 * held)
        free, rates = loglik(times, shapes, None)
        estimate = np.log(end) + ((np.log(hazard) - rates) / shapes)[free.argmax(), 0]
        return np.sign(np.log(life) - estimate) * np.sqrt(2 * max(free.max() - held, 0))

    seen = np.array([150.0, 240, 300, 360, 410])
    fit = lt.fit(lt.recorded_under(sample(seen, []), schemes.TypeI(units, end)), WEIBULL)
    limit = fit.interval(B10, "calibrated", 0.9, "lower", 9_999).lower
    shape = shapes[loglik(seen, shapes, np.log(hazard) + shapes * np.log(end / limit))[0].argmax(), 0]
    tests = limit * (np.random.default_rng(0).exponential(size=(6000, units)) / hazard) ** (1 / shape)
    beyond = np.mean([root(lives[lives < end], limit) <= root(seen, limit) for lives in tests])
    assert beyond == pytest.approx(0.1, abs=0.013)


@pytest.mark.parametrize(
    ("model", "truth", "plan"),
    [
        (WEIBULL, {"shape": 2, "scale": 1}, schemes.TypeI(300, 0.3)),
        (lt.Model("linear_exponential"), {"a": 0.5, "b": 1.5}, schemes.Progressive("6, 0*20")),
        (lt.Model("lognormal", lt.ConstantStress()), {"mu": 0, "sigma": 1, "factor": 2}, schemes.TypeI(45, 0.5)),
    ],
)
def test_dropping_resamples_early_changes_no_limit(model, truth, plan, monkeypatch):
    def limits():
        fit = lt.fit(lt.simulate(model, truth, plan, seed=1), model)
        return [ends(fit.interval(target, "calibrated", replicates=999)) for target in (B10, list(truth)[1])]

    screened = limits()
    monkeypatch.setattr(calibration, "_SHARE_FITTED", 1.0)
    assert np.array(screened) == pytest.approx(np.array(limits()), rel=1e-3)


def test_an_estimate_on_the_boundary_has_a_calibrated_upper_limit():
    model, truth = lt.Model("linear_exponential"), {"a": 0.5, "b": 1.5}
    fits = (lt.fit(lt.simulate(model, truth, schemes.Complete(15), seed), model) for seed in range(40))
    fit = next(fit for fit in fits if fit.estimates["a"] == 0)
    found = fit.interval("a", "calibrated")
    assert found.lower == 0 and found.upper == pytest.approx(fit.interval("a").upper, rel=0.5)


def test_auto_names_the_method_that_it_used():
    def used(model, truth, plan):
        return lt.fit(lt.simulate(model, truth, plan), model).interval(B10, "auto", replicates=99).method

    truth, accelerated = {"shape": 2, "scale": 1}, lt.Model("weibull", lt.ConstantStress())
    assert used(WEIBULL, truth, schemes.TypeII(1000, 30)) == "calibrated"
    assert used(WEIBULL, truth, schemes.TypeII(1000, 900)) == "profile"
    few_at_use = {"use": schemes.TypeII(50, 4), "accelerated": schemes.Complete(900)}
    assert used(accelerated, truth | {"factor": 3}, few_at_use) == "calibrated"


def test_the_cautious_side_is_the_short_life_and_the_high_hazard():
    fit = lt.fit(sample(), WEIBULL)
    sides = [fit.interval(target, side="cautious").side for target in (B10, lt.Hazard(50), "shape")]
    assert sides == ["lower", "upper", "both"]
