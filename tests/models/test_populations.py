"""What modes, mixtures, defective shares and thresholds must do under every stress model, against scipy."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from population_support import (
    B10,
    CHANGE,
    END,
    causes,
    curves,
    design,
    each_population,
    each_stress,
    ends,
    fitted,
    loglik,
    share_of,
)
from scipy import integrate

import lifetest_core as lt
from lifetest_core import schemes
from lifetest_core.data.batch import data_of
from lifetest_core.inference.fit import maxima_of, resamples_of
from lifetest_core.models.targets import ShareOfFailures

pytestmark = pytest.mark.usefixtures("quiet")


@each_population
@each_stress
def test_the_likelihood_is_that_of_the_definition(kind, stress):
    fit = fitted(kind, stress)
    assert fit.loglik == pytest.approx(loglik(kind, stress, fit.estimates, fit.data), abs=1e-5)


@each_population
@each_stress
def test_derivatives_match_differences(kind, stress):
    maxima = maxima_of(fitted(kind, stress))
    likelihood, x, size = maxima.likelihood, maxima.x - 0.02, maxima.x.shape[1]
    moves, members = 1e-5 * np.eye(size), np.zeros(size, dtype=int)
    value, gradient, hessian = likelihood.derivatives(x, members[:1])
    up, down = (likelihood.derivatives(x + sign * moves, members) for sign in (1, -1))
    assert value == pytest.approx(likelihood.values(likelihood.coordinates.working(x)[None])[0], rel=1e-12)
    assert_allclose(gradient[0], (up.value - down.value) / 2e-5, rtol=1e-5, atol=1e-4)
    assert_allclose(hessian[0], (up.gradient - down.gradient) / 2e-5, rtol=1e-5, atol=1e-3)


@each_population
@each_stress
def test_a_large_simulated_test_recovers_the_truth_as_closely_as_its_design_expects(kind, stress):
    model, truth, plan = design(kind, stress, schemes.TypeI(6000, END))
    fit = lt.fit(lt.simulate(model, truth, plan, seed=2), model)
    for name, estimate in fit.estimates.items():
        true = next(value for general, value in truth.items() if name.startswith(general))
        assert abs(estimate - true) < 4 * fit.standard_errors[name]
    if kind != "threshold":
        expected = lt.design.assess(model, dict(fit.estimates), plan, tests=1).standard_errors
        assert dict(expected) == pytest.approx(dict(fit.standard_errors), rel=0.15)


@each_population
def test_lives_agree_with_the_reliability(kind):
    fit = fitted(kind, "step time")

    def reliability(t):
        return curves(kind, "step time", fit.estimates, None, np.asarray(t))[0]

    lives = [fit.estimate(lt.Quantile(p, "test")) for p in (1e-6, 0.1, 0.3)]
    assert 1 - reliability(lives) == pytest.approx([1e-6, 0.1, 0.3], rel=1e-6)
    area = np.inf if kind == "defective" else integrate.quad(reliability, 0, 30, points=[0.5, CHANGE, 2, 4])[0]
    assert fit.estimate(lt.Mean("test")) == pytest.approx(area, rel=1e-4)


@each_population
def test_the_time_unit_only_rescales(kind):
    fit, unit = fitted(kind, "constant"), 1e7
    data = replace(fit.data, **{name: getattr(fit.data, name) * unit for name in ("lower", "upper", "entry")})
    assert_allclose(np.divide(ends(lt.fit(data, fit.model).interval(B10)), unit), ends(fit.interval(B10)), rtol=1e-4)


@each_population
@pytest.mark.filterwarnings("ignore:The chains have not converged")  # they are kept short
def test_every_kind_of_interval_is_near_the_profile_one_in_a_large_test(kind):
    fit, target = fitted(kind, "constant"), lt.Quantile(0.2)
    profile = fit.interval(target)
    found = [
        fit.interval(target, method, replicates=199)
        for method in ("log_wald", "percentile", "bootstrap_t", "calibrated")
    ]
    found += [
        lt.posterior(fit.data, fit.model, None, method, 2000).interval(target, "equal")
        for method in ("mcmc", "importance")
    ]
    for interval in found:
        assert ends(interval) == pytest.approx(ends(profile), abs=0.25 * profile.length), interval.method
    mean = lt.lindley(fit, targets=[target])["B20 life"]
    assert mean == pytest.approx(found[-1].estimate, abs=0.1 * profile.length)


@each_population
@pytest.mark.filterwarnings("ignore:The importance sample is unreliable")  # it is kept small
def test_a_study_and_a_prediction_run_on_it(kind):
    model, truth, plan = design(kind, "none", schemes.TypeI(250, END))
    table = lt.study(model, truth, plan, ["profile"], [lt.Reliability(1)], replicates=600).table
    assert table["coverage"].iloc[0] > 0.92 and table["failed"].iloc[0] < 30
    post = lt.posterior(lt.simulate(model, truth, plan), model, draws=1000, method="importance")
    assert lt.warranty(post, 0.2) == pytest.approx(post.interval(lt.Quantile(0.2)).estimate, rel=0.05)


@pytest.mark.parametrize(
    "scheme", [schemes.Progressive("10, 0*60, 5"), schemes.PeriodicInspection(90, [0.5, 1, 2]), schemes.TypeI(80, 2)]
)
def test_modes_survive_a_plan_and_come_back_in_resamples(scheme):
    model, truth, _ = design("modes", "none", scheme)
    data = lt.simulate(model, truth, scheme)
    failures = replace(data.select(np.flatnonzero(~data.survived)[::-1]))
    fit = lt.fit(lt.recorded_under(failures, scheme), model)
    assert fit.loglik == pytest.approx(lt.fit(data, model).loglik)
    blocks = resamples_of(fit, 19, 0).resampler.draw(maxima_of(fit).working[0], 200, np.random.default_rng(0))
    seals = [d.count[d.mode == 0].sum() for d in (data_of([b.take(i) for b in blocks]) for i in range(200))]
    assert np.mean(seals) == pytest.approx(data.count[data.mode == 0].sum(), rel=0.1)


def test_a_mode_alone_and_its_share_of_the_failures():
    fit = fitted("modes", "none")
    (_, seal, _), _ = causes("modes", fit.estimates)
    assert seal(fit.estimate(lt.Quantile(0.1, mode="seal"))) == pytest.approx(0.9)
    assert fit.estimate(lt.Quantile(0.1, mode=["seal", "shaft"])) == pytest.approx(fit.estimate(B10))
    caused = share_of("modes", "none", fit.estimates, None, 0, 0, 2) / (1 - fit.estimate(lt.Reliability(2)))
    found = fit.interval(ShareOfFailures(2, mode="seal"))
    assert found.lower < found.estimate == pytest.approx(caused, rel=1e-6)
