"""Kaplan-Meier and Turnbull against R, scipy and the conditions for a maximum."""

import csv
from importlib.resources import files

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

from lifetest_core.data import turnbull
from lifetest_core.data.lifedata import LifeData
from lifetest_core.data.nonparametric import censoring_distribution, estimate
from lifetest_core.errors import DataError

INF = np.inf


def timed(failed, censored=()):
    return LifeData([*failed, *censored], [*failed, *[INF] * len(censored)], np.ones(len(failed) + len(censored)))


def inspected_twice(rng, size, exact_share):
    lives, first = rng.weibull(2, size), rng.uniform(0.01, 1.5, size)
    edges = np.array([0 * first, first, first + rng.uniform(0.01, 0.5, size), INF * first])
    passed, exact = (lives > edges).sum(axis=0), rng.random(size) < exact_share
    return [np.where(exact, lives, edges[index, np.arange(size)]) for index in (passed - 1, passed)]


def test_kaplan_meier_matches_r():
    # survival::survfit with conf.type = "log-log" and conf.int = 0.9; steps 1, 2, 6 and 10.
    expected = [
        [450, 0.98571429, 0.92817189, 0.99722628],
        [1150, 0.95672269, 0.89192251, 0.98303250],
        [3100, 0.87167245, 0.78107169, 0.92650122],
        [8750, 0.70703782, 0.51204183, 0.83564708],
    ]
    _, *fans = csv.reader((files("lifetest_core") / "examples/files/generator_fans.csv").read_text().splitlines())
    steps = estimate(timed(*([float(t) for t, status in fans if status == s] for s in ("failed", "censored"))), 0.9)
    found = np.column_stack([steps.time, steps.reliability, steps.lower, steps.upper])
    assert_allclose(found[[0, 1, 5, 9]], expected, atol=1e-8, rtol=0)
    assert (steps.title, steps.last_seen, len(found)) == ("Kaplan-Meier", 11500, 10)


def test_ties_and_counts_match_scipy():
    rng = np.random.default_rng(0)
    times, failed, count = rng.integers(1, 15, 60), rng.random(60) < 0.6, rng.integers(1, 5, 60)
    steps = estimate(LifeData(times, np.where(failed, times, INF), count))
    reference = stats.ecdf(stats.CensoredData.right_censored(np.repeat(times, count), np.repeat(~failed, count)))
    assert_allclose(steps.reliability, reference.sf.evaluate(steps.time))


def test_a_complete_sample_ends_at_zero_with_bounds_and_mid_step_positions():
    steps = estimate(timed([4, 1, 3, 2]))
    assert (steps.reliability[-1], steps.lower[-1], steps.upper[-1]) == (0, 0, steps.upper[-2])
    assert_allclose(steps.plotting_positions(), [[1, 2, 3, 4], [1 / 8, 3 / 8, 5 / 8, 7 / 8]])
    assert estimate(timed([4])).upper.tolist() == [1]


def test_no_failures_give_no_steps():
    steps = estimate(timed([], [3, 5])).thinned()
    assert (len(steps.time), len(steps.plotting_positions()[0]), steps.last_seen) == (0, 0, 5)


def test_one_inspection_each_is_isotonic_regression():
    rng = np.random.default_rng(1)
    seen = np.sort(rng.uniform(0, 2, 300))
    failed = rng.weibull(2, 300) < seen
    steps = estimate(LifeData(np.where(failed, 0, seen), np.where(failed, seen, INF), np.ones(300)))
    fitted = 1 - np.append(1, steps.reliability)[np.searchsorted(steps.time, seen, side="right")]
    assert_allclose(fitted, optimize.isotonic_regression(failed).x, atol=1e-6)
    assert (steps.title, steps.lower, steps.upper) == ("Turnbull", None, None)


def test_turnbull_takes_tied_ends_as_half_open_intervals():
    # (0, 2] holds the failure at 2; (2, 4] and the survivor at 4 do not.
    steps = estimate(LifeData([0, 2, 2, 4], [2, 2, 4, INF], [1, 2, 3, 4]))
    assert_allclose([steps.start, steps.time, steps.reliability], [[2, 2], [2, 4], [0.7, 0.4]])
    assert_allclose(steps.plotting_positions(), [[2, 4], [0.3, 0.6]])


@pytest.mark.parametrize(("seed", "exact_share"), [(0, 0), (1, 0.1), (2, 0.5), (3, 0.9)])
def test_no_other_distribution_is_likelier_than_turnbulls(seed, exact_share):
    rng = np.random.default_rng(seed)
    data = LifeData(*np.ceil(100 * np.array(inspected_twice(rng, 200, exact_share))), rng.integers(1, 30, 200))
    steps = estimate(data)

    def holds(times):
        return (times <= data.upper[:, None]) & ((times > data.lower[:, None]) | (times == data.upper[:, None]))

    chances = holds(np.append(steps.time, INF)) @ -np.diff(steps.reliability, prepend=1, append=0)
    # The likelihood is concave, so it is enough that moving mass to any one time does not raise it.
    gains = (data.count / chances) @ holds(np.arange(0.5, 400, 0.5)) / data.units
    assert gains.max() == pytest.approx(1, abs=1e-6)
    assert steps.title == "Turnbull"


def test_very_many_ends_go_on_a_grid_and_say_so():
    steps = estimate(LifeData(*inspected_twice(np.random.default_rng(2), 30_000, 0.3), np.ones(30_000)))
    assert steps.title == "Turnbull (times rounded outward to a grid of 1,000)"
    assert_allclose(steps.reliability, np.exp(-(steps.time**2)), atol=0.015)


def test_stopping_short_is_said(monkeypatch):
    monkeypatch.setattr(turnbull, "MOST_TURNS", 1)
    data = LifeData(*inspected_twice(np.random.default_rng(3), 100, 0), np.ones(100))
    assert estimate(data).title == "Turnbull, approximate"


def test_thinning_keeps_the_ends_and_the_shape():
    steps = estimate(timed(np.random.default_rng(4).lognormal(0, 2, 20_000)))
    thin = steps.thinned(300)
    assert len(thin.time) == len(thin.lower) <= 300
    assert thin.time[[0, -1]].tolist() == steps.time[[0, -1]].tolist()
    drawn = thin.reliability[np.searchsorted(thin.time, steps.time, side="right") - 1]
    assert_allclose(drawn, steps.reliability, atol=0.011)


@pytest.mark.parametrize(
    ("failed", "censored", "expected"),
    [
        ([1, 2], [2, 3, 3], [[2, 3], [1 / 3, 2 / 3]]),
        ([2, 5], [1, 3], [[1, 3, 5], [1 / 4, 3 / 8, 3 / 8]]),
        ([1, 2], [], [[2], [1]]),
    ],
)
def test_censoring_distribution(failed, censored, expected):
    assert_allclose(censoring_distribution(timed(failed, censored)), expected)


def test_refusals():
    with pytest.raises(DataError, match="only by interval"):
        censoring_distribution(LifeData([0], [1], [1]))
    with pytest.raises(DataError, match="level"):
        estimate(timed([1]), 95)


def reliability_at(steps, ages):
    return np.append(1.0, steps.reliability)[np.searchsorted(steps.time, ages, side="right")]


def test_late_entry_matches_risk_sets_counted_one_by_one():
    rng = np.random.default_rng(1)
    entry, failed, count = rng.integers(2, 9, 80), rng.random(80) < 0.7, rng.integers(1, 4, 80)
    times = entry + rng.integers(1, 9, 80)
    steps = estimate(LifeData(times, np.where(failed, times, INF), count, entry=entry))
    hazards = [count[failed & (times == t)].sum() / count[(entry < t) & (t <= times)].sum() for t in steps.time]
    assert_allclose(steps.reliability, np.cumprod(1 - np.array(hazards)), atol=1e-12)
    assert (steps.title, steps.given_after) == ("Kaplan-Meier, given survival to 2", 2)


def test_truncation_above_matches_the_product_limit_in_reversed_time():
    rng = np.random.default_rng(2)
    times, limit = rng.weibull(1.5, 300), rng.uniform(0.2, 2, 300)
    times, limit = times[times <= limit], limit[times <= limit]
    steps = estimate(LifeData(times, times, np.ones(len(times)), truncated_above=limit))
    ages = np.sort(times)
    staying = [1 - 1 / np.sum((times <= t) & (t <= limit)) for t in ages]
    assert_allclose(1 - reliability_at(steps, ages), [np.prod(staying[i + 1 :]) for i in range(len(ages))], atol=1e-5)
    assert steps.title.startswith("Turnbull, given failure by") and steps.given_by == limit.max()


@pytest.mark.parametrize("seed", range(6))
def test_truncated_inspections_reach_the_maximum_that_a_general_search_finds(seed):
    rng = np.random.default_rng(seed)
    entry, limit, life = rng.integers(0, 4, 150), rng.choice([5, 7, 10], 150), rng.integers(1, 11, 150)
    entry, limit, life = (column[(entry < life) & (life <= limit)] for column in (entry, limit, life))
    lower = np.maximum(life - rng.integers(1, 3, len(life)), entry)
    upper = np.minimum(life + rng.integers(0, 2, len(life)), limit)

    def loglik(cdf):
        return np.log((cdf[upper] - cdf[lower]) / (cdf[limit] - cdf[entry])).sum()

    best = optimize.minimize(lambda x: -loglik(np.append(0, np.cumsum(x))), np.full(10, 0.1), bounds=[(1e-9, 1)] * 10)
    steps = estimate(LifeData(lower, upper, np.ones(len(life)), entry=entry, truncated_above=limit))
    assert loglik(1 - reliability_at(steps, np.arange(11))) == pytest.approx(-best.fun, abs=1e-4)
    assert steps.title == "Turnbull, given failure by 10"


def test_a_curve_does_not_cross_an_age_with_no_unit_at_risk():
    steps = estimate(LifeData([2, 6, 7, 9], [2, 6, 7, INF], [1, 1, 1, 1], entry=[0, 3, 4, 5]))
    assert_allclose(steps.reliability, [2 / 3, 1 / 3])
    assert steps.title == "Kaplan-Meier, given survival to 3 (from 3 of 4 units)"


def test_any_small_truncated_sample_gives_a_falling_curve():
    rng = np.random.default_rng(3)
    for _ in range(60):
        entry, lower, upper, limit = np.cumsum(rng.integers(0, 4, (4, 5)), axis=0) + [[0], [1], [1], [1]]
        survived = rng.random(5) < 0.2
        upper, limit = np.where(survived, INF, upper), np.where(survived | (rng.random(5) < 0.5), INF, limit)
        steps = estimate(LifeData(lower, upper, np.ones(5), entry=entry, truncated_above=limit))
        assert np.all(np.diff(np.r_[1, steps.reliability, 0]) <= 0)
