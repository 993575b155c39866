"""Resamples replay the test, and the intervals made from them match exact pivots."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from inference_support import ends, sample
from scipy import optimize, stats

import lifetest_core as lt
from lifetest_core import schemes
from lifetest_core.data.batch import data_of
from lifetest_core.examples import load
from lifetest_core.inference.fit import maxima_of, resamples_of

pytestmark = pytest.mark.usefixtures("quiet")

WEIBULL, TRUTH = lt.Model("weibull"), {"shape": 1.5, "scale": 1.0}
PLANS = [
    schemes.Complete(60),
    schemes.TypeI(80, 1.0),
    schemes.TypeII(80, 50),
    schemes.HybridTypeI(80, 50, 1.0),
    schemes.HybridTypeII(80, 50, 1.0),
    schemes.GeneralizedHybridTypeI(80, 45, 55, 1.0),
    schemes.GeneralizedHybridTypeII(80, 50, 0.9, 1.1),
    schemes.UnifiedHybrid(80, 40, 52, 0.9, 1.1),
    schemes.Progressive("10, 0*48, 20"),
    schemes.ProgressiveHybrid("10, 0*58, 10", 1.2),
    schemes.AdaptiveProgressive("1*50", 0.5),
    schemes.JointTypeII({"a": 40, "b": 40}, 50),
    schemes.PeriodicInspection(100, [0.3, 0.6, 1.0, 1.5]),
    {"a": schemes.TypeII(40, 30), "b": schemes.TypeI(40, 1.0)},
]
FAILURES = 8
EXPONENTIAL = lt.fit(
    lt.simulate(lt.Model("exponential"), {"scale": 50}, schemes.Progressive("0, 0, 3, 0, 3, 0, 0, 5")),
    lt.Model("exponential"),
)
PIVOT = stats.gamma(FAILURES, scale=1 / FAILURES)  # the estimate over the true scale


def drawn(fit, tests):
    blocks = resamples_of(fit, 19, 0).resampler.draw(maxima_of(fit).working[0], tests, np.random.default_rng(0))
    return [data_of([block.take(member) for block in blocks]) for member in range(tests)]


def shortest(distribution, change=lambda x: x):
    def both(chance):
        return np.sort(change(distribution.ppf([chance, chance + 0.9])))

    return both(optimize.minimize_scalar(lambda chance: np.ptp(both(chance)), bounds=(0, 0.1)).x)


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("percentile", PIVOT.ppf([0.05, 0.95])),
        ("percentile_shortest", shortest(PIVOT)),
        ("bootstrap_t", 1 / PIVOT.ppf([0.95, 0.05])),
        ("bootstrap_t_shortest", shortest(PIVOT, lambda x: 1 / x)),
        ("calibrated", 1 / PIVOT.ppf([0.95, 0.05])),
    ],
)
def test_the_exponential_pivot_is_recovered(method, expected):
    for target in ("scale", lt.Mean(), lt.Quantile(0.1)):
        found = EXPONENTIAL.interval(target, method, level=0.9, replicates=40_000)
        tolerance = 0.03 if "shortest" in method else 0.01  # the shortest stretch settles as the cube root
        assert np.divide(ends(found), found.estimate) == pytest.approx(expected, abs=tolerance * expected[1])


def test_calibrated_limits_of_a_reliability_and_a_hazard_are_exact_too():
    rates = PIVOT.ppf([0.05, 0.95]) / EXPONENTIAL.estimates["scale"]
    options = {"method": "calibrated", "level": 0.9, "replicates": 40_000}
    assert ends(EXPONENTIAL.interval(lt.Hazard(20), **options)) == pytest.approx(rates, rel=0.01)
    assert -np.log(ends(EXPONENTIAL.interval(lt.Reliability(20), **options))) == pytest.approx(
        20 * rates[::-1], rel=0.01
    )


def test_a_calibrated_lognormal_interval_is_students():
    logs = np.array([2.1, 2.9, 3.3, 4.4, 5.0])
    fit = lt.fit(sample(np.exp(logs), []), lt.Model("lognormal"))
    students = stats.t.interval(0.9, 4, logs.mean(), stats.sem(logs))
    assert ends(fit.interval("mu", "calibrated", 0.9, replicates=20_000)) == pytest.approx(students, abs=0.035)
    assert fit.interval("mu", "profile", 0.9).length < 0.85 * np.ptp(students)


def test_calibrated_intervals_cover_where_profile_intervals_do_not():
    covered = {"profile": 0, "calibrated": 0}
    for seed in range(250):
        fit = lt.fit(lt.simulate(WEIBULL, TRUTH, schemes.TypeII(20, 4), seed), WEIBULL)
        for method in covered:
            covered[method] += fit.interval("shape", method, 0.8, "lower", 49, seed).lower < TRUTH["shape"]
    low, high = stats.binom.interval(0.999, 250, 0.8)
    assert covered["profile"] < low <= covered["calibrated"] <= high


@pytest.mark.parametrize("plan", PLANS, ids=lambda plan: type(plan).__name__)
def test_resamples_follow_the_plan_and_spread_as_the_information_says(plan):
    fit = lt.fit(lt.simulate(WEIBULL, TRUTH, plan, seed=3), WEIBULL)
    for resample in drawn(fit, 5):
        assert lt.recorded_under(resample, plan).units == fit.data.units
    profile = fit.interval(lt.Quantile(0.3))
    for method in ("percentile", "bootstrap_t", "calibrated"):
        found = fit.interval(lt.Quantile(0.3), method, replicates=999)
        assert ends(found) == pytest.approx(ends(profile), abs=0.2 * profile.length)


def test_the_case_of_a_unified_hybrid_test_is_not_held():
    plan = schemes.UnifiedHybrid(80, 40, 52, 0.9, 1.1, case=2)
    fit = lt.fit(lt.simulate(WEIBULL, TRUTH, plan), WEIBULL)
    assert len({int(plan.case_of(data.lower[data.exact])) for data in drawn(fit, 40)}) > 1


def test_without_a_plan_a_complete_sample_stays_complete():
    assert {(data.units, data.failures) for data in drawn(lt.fit(sample(survivors=[]), WEIBULL), 20)} == {(8, 8)}


def test_without_a_plan_censoring_times_come_from_the_data():
    fit = lt.fit(load("generator_fans").data, WEIBULL)
    resamples = drawn(fit, 200)
    assert {time for data in resamples for time in data.lower[data.survived]} == set(fit.data.lower[fit.data.survived])
    assert np.mean([data.failures for data in resamples]) == pytest.approx(fit.data.failures, abs=1)


def test_without_a_plan_each_stress_level_keeps_its_own_end():
    analysis = load("motorettes")
    for data in drawn(lt.fit(analysis.data, analysis.model), 10):
        for level in (150, 170, 190, 220):
            own, seen = (d.select(np.flatnonzero(d.stresses["temperature"] == level)) for d in (data, analysis.data))
            assert own.units == 10
            assert set(own.lower[own.survived]) <= {seen.lower.max()}


def test_without_a_plan_survivors_that_left_at_failures_are_removed_likewise():
    planned = lt.simulate(WEIBULL, TRUTH, schemes.Progressive("3, 0*4, 2, 5"))
    for data in drawn(lt.fit(replace(planned, plan=None), WEIBULL), 10):
        assert lt.recorded_under(data, planned.plan).units == planned.units


def test_without_a_plan_inspections_are_those_that_the_data_implies():
    planned = lt.simulate(WEIBULL, TRUTH, schemes.PeriodicInspection(400, [0.3, 0.6, 1.0, 1.5]))
    fit = lt.fit(replace(planned, plan=None), WEIBULL)
    resamples = drawn(fit, 200)
    assert {lt.recorded_under(data, planned.plan).units for data in resamples} == {400}
    life = stats.weibull_min(fit.estimates["shape"], scale=fit.estimates["scale"])
    expected = 400 * np.diff(life.cdf([0, 0.3, 0.6, 1.0, 1.5, np.inf]))
    assert np.mean([data.count[np.argsort(data.lower)] for data in resamples], axis=0) == pytest.approx(expected, abs=2)
    profile = fit.interval("shape")
    for method in ("percentile", "bootstrap_t", "calibrated"):
        assert ends(fit.interval("shape", method)) == pytest.approx(ends(profile), abs=0.1 * profile.length)


def test_units_that_were_inspected_once_keep_their_ages():
    def units_by_age(data):
        ages, index = np.unique(data.last_seen, return_inverse=True)
        return dict(zip(ages, np.bincount(index, data.count), strict=True))

    wheels = load("turbine_wheels").data
    for data in drawn(lt.fit(wheels, WEIBULL), 5):
        assert units_by_age(data) == units_by_age(wheels) and not data.lower[data.inspected].any()


def test_failures_below_a_detection_limit_stay_below_it():
    data = lt.LifeData([0, 12, 15, 22, 30, 41], [10, 12, 15, 22, 30, 41], [4, 1, 1, 1, 1, 1])
    for resample in drawn(lt.fit(data, WEIBULL), 30):
        assert set(resample.upper[resample.inspected]) <= {10} and (resample.lower[resample.exact] > 10).all()


def test_the_resamples_of_a_large_fleet_are_small_and_have_its_failures():
    rng = np.random.default_rng(0)
    lives, ages = 60 * rng.weibull(2, 50_000), rng.uniform(0, 3, 50_000)
    fit = lt.fit(sample(lives[lives < ages], ages[lives >= ages]), WEIBULL)
    resamples = drawn(fit, 300)
    assert max(map(len, resamples)) < 200 and {data.units for data in resamples} == {50_000}
    assert np.mean([data.failures for data in resamples]) == pytest.approx(fit.data.failures, rel=0.03)


def test_resamples_without_an_estimate_are_counted():
    data = lt.recorded_under(sample([0.4], []), schemes.TypeI(10, 1.0))
    fit = lt.fit(data, lt.Model("exponential"))
    notes, failed = fit.interval("scale", "percentile", replicates=4000).notes, resamples_of(fit, 4000, 0).failed
    low, high = stats.binom.interval(0.999, 4000, np.exp(-10 / fit.estimates["scale"]))
    assert low <= failed <= high
    assert any(f"{failed:,} of 4,000 resamples have no estimate" in note for note in notes)


def test_one_set_of_resamples_serves_every_method_and_target():
    fit = lt.fit(sample(), WEIBULL)
    fit.interval("shape", "percentile", replicates=99)
    kept = resamples_of(fit, 99, 0)
    fit.interval(lt.Mean(), "calibrated", replicates=99)
    assert resamples_of(fit, 99, 0) is kept is not resamples_of(fit, 99, 1)


def test_memory_does_not_grow_with_the_resampled_data():
    def peak(replicates):
        fit = lt.fit(lt.simulate(WEIBULL, TRUTH, schemes.Complete(500)), WEIBULL)
        tracemalloc.start()
        fit.interval("shape", "percentile", replicates=replicates)
        highest = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return highest

    assert peak(6000) < 1.2 * peak(600)
