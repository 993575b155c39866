"""Demonstration tests against scipy's binomial, Poisson, beta and chi-square distributions."""

from itertools import product

import pytest
from scipy import stats

from lifetest_core import DataError
from lifetest_core.design import demonstration, mtbf_demonstration


@pytest.mark.parametrize(("reliability", "level", "failures"), list(product((0.5, 0.99), (0.6, 0.95), (0, 3))))
def test_the_units_are_the_fewest_and_the_duration_is_the_shortest(reliability, level, failures):
    wear = {"shape": 2.2, "mission": 500, "factor": 4}
    plan = demonstration(reliability, level, failures, duration=100, **wear)
    failing = 1 - reliability ** (0.8**2.2)
    assert (
        stats.binom.cdf(failures, plan.units, failing) <= 1 - level < stats.binom.cdf(failures, plan.units - 1, failing)
    )
    assert plan.chance_to_pass(0.995) == pytest.approx(stats.binom.cdf(failures, plan.units, 1 - 0.995 ** (0.8**2.2)))
    assert plan.chance_to_pass(plan.reliability_to_pass(0.9)) == pytest.approx(0.9)
    duration = demonstration(reliability, level, failures, units=12, **wear).duration
    assert stats.binom.cdf(failures, 12, 1 - reliability ** ((duration / 125) ** 2.2)) == pytest.approx(1 - level)
    assert demonstration(None, level, failures, units=12, duration=duration, **wear).reliability == pytest.approx(
        reliability
    )


def test_a_level_that_is_met_exactly_needs_no_further_unit():
    assert demonstration(0.5, 0.875).units == 3


def test_a_finished_test_shows_the_clopper_pearson_bound():
    plan = demonstration(None, 0.9, failures=2, units=50)
    assert plan.reliability == pytest.approx(stats.beta.ppf(0.1, 48, 3))
    assert (plan.chance_to_pass(0), plan.chance_to_pass(1), plan.duration) == (0, 1, None)


def test_an_mtbf_by_chi_square():
    total = 5000 * stats.chi2.ppf(0.9, 6) / 2
    plan = mtbf_demonstration(5000, 0.9, failures=2, units=10, factor=3)
    assert plan.total_time == pytest.approx(total / 3)
    assert plan.chance_to_pass(20_000) == pytest.approx(stats.poisson.cdf(2, total / 20_000))
    assert plan.chance_to_pass(plan.mtbf_to_pass(0.8)) == pytest.approx(0.8)
    assert mtbf_demonstration(5000, 0.9, 2, duration=1000).units == 27
    assert mtbf_demonstration(None, 0.9, 2, 10, plan.duration, factor=3).mtbf == pytest.approx(5000)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"reliability": 1}, "100%"),
        ({"reliability": 90}, "reliability must be"),
        ({"level": 1}, "level must be"),
        ({"units": 2, "failures": 2}, "more units than failures"),
        ({"units": 10}, "only 79.43%, not 90%. Test 22"),
        ({"mission": 100, "duration": 50}, "Weibull shape"),
        ({"duration": 50, "shape": 2}, "mission"),
        ({"mission": 1e6, "duration": 1, "shape": 5}, "more than 1,000,000,000,000 units"),
        ({"mission": 1, "units": 1, "shape": 1e-5}, "too large or too small"),
        ({"reliability": None}, "units of a finished test"),
    ],
)
def test_an_impossible_demonstration_names_its_cause(options, cause):
    with pytest.raises(DataError, match=cause):
        demonstration(**{"reliability": 0.9, "level": 0.9} | options)


def test_too_short_an_mtbf_test_is_refused():
    with pytest.raises(DataError, match="takes 11,510 on test"):
        mtbf_demonstration(5000, 0.9, units=2, duration=100)
