"""Wald and profile intervals of every kind of target, against closed forms and profiles made with scipy."""

import numpy as np
import pytest
from inference_support import crossing, ends, highest, sample, weibull_loglik
from scipy import special, stats

import lifetest_core as lt
from lifetest_core.inference.fit import maxima_of
from lifetest_core.inference.intervals.methods import METHODS
from lifetest_core.inference.maximising.maxima import Maxima, objective_of
from lifetest_core.inference.maximising.newton_solver import maximise

pytestmark = pytest.mark.usefixtures("quiet")

DATA = sample()
FIT = lt.fit(DATA, lt.Model("weibull"))
B10 = -np.log(0.9)
# Each target from the Weibull's shape k and scale, and the scale from k and the target.
TARGETS = {
    "scale": (lambda k, scale: scale, lambda k, x: x),
    lt.Quantile(0.1): (lambda k, scale: scale * B10 ** (1 / k), lambda k, x: x / B10 ** (1 / k)),
    lt.Reliability(50): (lambda k, scale: np.exp(-((50 / scale) ** k)), lambda k, x: 50 / (-np.log(x)) ** (1 / k)),
    lt.Hazard(50): (lambda k, scale: k / 50 * (50 / scale) ** k, lambda k, x: 50 * (k / 50 / x) ** (1 / k)),
    lt.Mean(): (lambda k, scale: scale * special.gamma(1 + 1 / k), lambda k, x: x / special.gamma(1 + 1 / k)),
}
every_target = pytest.mark.parametrize("target", TARGETS, ids=repr)


def standard_error(function):
    """By the delta method, with every derivative by differences."""
    at, steps = np.array(list(FIT.estimates.values())), np.diag(list(FIT.estimates.values())) * 1e-4

    def gradient(f, x):
        return np.array([(f(*(x + step)) - f(*(x - step))) / (2 * step.sum()) for step in steps])

    information = -gradient(lambda *x: gradient(lambda *y: weibull_loglik(DATA, *y), np.array(x)), at)
    return np.sqrt(gradient(function, at) @ np.linalg.solve(information, gradient(function, at)))


@every_target
@pytest.mark.parametrize(("method", "z"), [("wald", 1.959964), ("bonferroni", 2.241403), ("simultaneous", 2.493185)])
def test_wald_intervals(target, method, z):
    function = TARGETS[target][0]
    expected = function(*FIT.estimates.values()) + z * standard_error(function) * np.array([-1, 1])
    expected = expected.clip(0, 1) if isinstance(target, lt.Reliability) else expected
    assert ends(FIT.interval(target, method)) == pytest.approx(expected, rel=2e-5)


@every_target
def test_log_wald_intervals(target):
    link, back = np.log, np.exp
    if isinstance(target, lt.Reliability):
        link, back = lambda r: -np.log(-np.log(r)), lambda g: np.exp(-np.exp(-g))

    def linked(*parameters):
        return link(TARGETS[target][0](*parameters))

    expected = back(linked(*FIT.estimates.values()) + 1.644854 * standard_error(linked) * np.array([-1, 1]))
    assert ends(FIT.interval(target, "log_wald", level=0.9)) == pytest.approx(expected, rel=1e-5)


@every_target
@pytest.mark.parametrize("level", [0.5, 0.95, 0.999])
def test_profile_intervals(target, level):
    def profile(x):
        return highest(lambda s: weibull_loglik(DATA, np.exp(s), TARGETS[target][1](np.exp(s), x)), -3, 3)

    estimate, top = FIT.estimate(target), 1 - 1e-9 if isinstance(target, lt.Reliability) else 1e5
    expected = [crossing(profile, FIT, estimate, far, (1 + level) / 2) for far in (estimate / 1e4, top)]
    assert ends(FIT.interval(target, level=level)) == pytest.approx(expected, rel=1e-6)


def test_profile_of_a_parameter_that_can_be_negative():
    logs = np.array([-3.1, -2.2, -1.9, -1.4, -0.2, 0.3])
    fit = lt.fit(sample(np.exp(logs), []), lt.Model("lognormal"))
    half = logs.std() * np.sqrt(np.expm1(stats.chi2.ppf(0.95, 1) / len(logs)))
    assert ends(fit.interval("mu")) == pytest.approx([logs.mean() - half, logs.mean() + half], rel=1e-6)


@every_target
@pytest.mark.parametrize("method", [m for m in METHODS if m != "simultaneous" and "shortest" not in m])
def test_a_one_sided_bound_is_one_end_of_the_interval_with_twice_the_miss(target, method):
    both, lower, upper = (
        FIT.interval(target, method, level, side, replicates=199)
        for level, side in ((0.9, "both"), (0.95, "lower"), (0.95, "upper"))
    )
    assert ends(lower) == pytest.approx([both.lower, 1 if isinstance(target, lt.Reliability) else np.inf])
    assert ends(upper) == pytest.approx([0, both.upper])


@pytest.mark.parametrize("method", METHODS)
def test_reliability_limits_stay_in_range_and_exist_at_time_zero(method):
    assert ends(FIT.interval(lt.Reliability(0), method, replicates=99)) == [1, 1]
    for time in (1e-200, 1e-3, 5, 300, 1e4, 1e200):
        found = FIT.interval(lt.Reliability(time), method, replicates=99)
        assert 0 <= found.lower <= found.upper <= 1


def test_a_reliability_that_rounds_to_one_is_not_taken_for_certain():
    fit = lt.fit(sample([10.0, 11.0], [11.0], [1, 1, 3]), lt.Model("gumbel2"))
    time = fit.interval(lt.Quantile(1e-6)).lower
    found = fit.interval(lt.Reliability(time))
    assert found.estimate == 1
    assert 1 - found.lower == pytest.approx(1e-6, rel=1e-3)


def test_a_wald_limit_outside_the_range_is_marked():
    found = FIT.interval(lt.Quantile(0.001), "wald")
    assert found.lower < 0
    assert "lower limit lies outside the valid range" in found.notes[0]


def test_a_mean_that_may_be_infinite_has_an_open_side():
    fit = lt.fit(sample([1.0, 2.2, 3.5, 9.0, 21.0], []), lt.Model("loglogistic"))
    assert fit.interval("shape").lower < 1 < fit.estimates["shape"]
    found = fit.interval(lt.Mean())
    assert 0 < found.lower < found.estimate < found.upper == np.inf
    assert "no upper limit" in found.notes[0]


def test_an_infinite_mean_points_to_the_median():
    fit = lt.fit(sample([0.01, 0.3, 4.0, 90.0, 2000.0], []), lt.Model("loglogistic"))
    assert fit.estimate(lt.Mean()) == np.inf
    for method in ("profile", "wald", "log_wald", "calibrated", "bootstrap_t"):
        with pytest.raises(lt.NoEstimateError, match="infinite.*B50"):
            fit.interval(lt.Mean(), method, replicates=99)
    assert fit.interval(lt.Mean(), "percentile").lower < np.inf


def test_a_side_that_runs_along_a_ridge_is_open_and_the_other_is_kept():
    edges = [0, 0.006738, 0.096972, 1, 5.29449, np.inf]
    data, stress = lt.LifeData(edges[:-1], edges[1:], [3, 4, 7, 5, 5]), lt.StepStress(0.035674, "hazard")
    fit = lt.fit(data, lt.Model("weibull", stress))
    found = fit.interval("shape")
    drops = [fit.loglik - lt.fit(data, lt.Model("weibull", stress, {"shape": k})).loglik for k in (0.01, found.upper)]
    assert drops[0] < 1
    assert (found.lower, drops[1]) == pytest.approx((0, 1.920729), abs=1e-5)


def test_the_interval_takes_in_a_second_peak():
    edges, model = [0, 0.7, 0.85, 1, 1.15, np.inf], lt.Model("generalized_exponential", lt.StepStress(0.75))
    data = lt.LifeData(edges[:-1], edges[1:], [14, 48, 29, 17, 12])
    fit = lt.fit(data, model)
    factors = np.geomspace(0.1, 1e4, 60)
    held = [lt.fit(data, lt.Model(model.family, model.stress, {"factor": k})).loglik for k in factors]
    allowed = np.array(held) > fit.loglik - 1.920729
    assert np.count_nonzero(np.diff(allowed)) == 4  # two separate stretches
    found = fit.interval("factor")
    assert found.lower < factors[allowed].min() < 1.25 * found.lower
    assert found.upper > factors[allowed].max() > found.upper / 1.25
    assert any("nearly as high" in note for note in fit.notes)


@pytest.mark.parametrize(
    ("times", "zero", "other"), [([0.1, 0.2, 0.3, 0.7, 1.1, 2.5, 9.0], "b", "a"), ([0.9, 1.1, 1.2, 1.4, 1.6], "a", "b")]
)
def test_a_maximum_on_the_boundary(times, zero, other):
    t = np.array(times)
    fit = lt.fit(sample(times, []), lt.Model("linear_exponential"))
    closed_form = {"a": len(t) / t.sum(), "b": 2 * len(t) / (t @ t)}[other]
    assert (fit.status, fit.estimates[zero]) == ("boundary", 0)
    assert fit.estimates[other] == pytest.approx(closed_form, rel=1e-8)

    def loglik(a, b):
        return np.log(a + b * t).sum() - a * t.sum() - b * (t @ t) / 2

    def profile(name, rest):
        return lambda x: highest(lambda root: loglik(**{name: x, rest: root**2}), -0.1, 3)

    assert ends(fit.interval(zero)) == pytest.approx([0, crossing(profile(zero, other), fit, 0, 50)], rel=1e-6)
    expected = [crossing(profile(other, zero), fit, closed_form, far) for far in (1e-9, 50)]
    assert ends(fit.interval(other)) == pytest.approx(expected, rel=1e-5)
    with pytest.raises(lt.NoEstimateError, match="edge of the valid range"):
        fit.interval(zero, "log_wald")


def test_a_search_that_ends_on_a_negative_root_gives_the_same_covariance():
    maxima = maxima_of(lt.fit(sample([0.2, 0.5, 0.7, 1.0, 1.3, 1.9, 2.4], []), lt.Model("linear_exponential")))
    likelihood = maxima.likelihood
    mirrored = maximise(objective_of(likelihood), maxima.x * [-1, 1])
    information = -likelihood.working_derivatives(maxima.working, np.zeros(1, dtype=int))[2]
    assert Maxima.of(likelihood, mirrored).covariance == pytest.approx(np.linalg.inv(information), rel=1e-4)


def test_an_interior_estimate_can_have_a_limit_of_zero():
    data = sample([0.2, 0.5, 0.7, 1.0, 1.3, 1.9, 2.4], [])
    fit = lt.fit(data, lt.Model("linear_exponential"))
    assert fit.loglik - lt.fit(data, lt.Model("exponential")).loglik < 1.9
    assert fit.interval("b").lower == 0 < fit.estimates["b"]


def test_a_fixed_parameter_has_no_width():
    fit = lt.fit(DATA, lt.Model("weibull", fixed={"shape": 2}))
    assert (ends(fit.interval("shape")), fit.standard_errors["shape"]) == ([2, 2], 0)
    assert fit.estimates["scale"] == pytest.approx(np.sqrt((DATA.lower**2).sum() / DATA.failures))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"target": "beta"}, "parameter must be one of"),
        ({"target": 0.1}, "A target is"),
        ({"method": "exact"}, "method must be one of"),
        ({"level": 95}, "level must be"),
        ({"side": "left"}, "side must be"),
        ({"method": "percentile", "replicates": 5}, "replicates must be"),
        ({"method": "percentile", "seed": -1}, "seed must be"),
        ({"target": lt.AccelerationFactor("hot")}, "no acceleration"),
    ],
)
def test_a_bad_request_says_why(arguments, message):
    with pytest.raises(lt.DataError, match=message):
        FIT.interval(**{"target": "shape"} | arguments)
