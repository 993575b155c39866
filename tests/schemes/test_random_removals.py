"""The schemes with sets, random numbers removed or pooled removals, against a stand that follows each unit."""

import math

import numpy as np
import pytest
from scipy import stats

import lifetest_core as lt
from lifetest_core import schemes
from lifetest_core.design.planned_test import PlannedTest, units_of, with_units
from lifetest_core.saving.model_encoding import decoded, encoded
from lifetest_core.schemes.simulation import Experiment

TESTS = 1500
MODEL, TRUTH = lt.Model("weibull", lt.ConstantStress()), {"shape": 1.5, "scale": 1.2, "factor": 3}
SCALES, SIZES = {"use": 1.2, "accelerated": 0.4}, {"use": 7, "accelerated": 5}
GENERALISED = schemes.GeneralizedProgressiveHybrid((2, 0, 3, 0, 2), 3, 0.5)
BINOMIAL, SETS = schemes.BinomialRemovals(12, 5, 0.3), schemes.FirstFailure((1, 0, 0), 3)
JOINT = schemes.JointProgressive(SIZES, (2, 0, 3, 0, 2))
each_scheme = pytest.mark.parametrize("scheme", [GENERALISED, BINOMIAL, SETS, JOINT], ids=lambda scheme: scheme.title)


def plan_of(scheme):
    return scheme if scheme is JOINT else {"use": scheme}


def lifetimes(scheme, rng):
    sizes = SIZES if scheme is JOINT else {"use": 12}
    return [(SCALES[group] * life, group) for group, n in sizes.items() for life in rng.weibull(1.5, n).tolist()]


def on_the_stand(scheme, lives, rng):
    """The (time, failed, group) of each unit, by the scheme's definition."""
    size, lives = getattr(scheme, "size", 1), [lives[index] for index in rng.permutation(len(lives))]
    running, units = [lives[first : first + size] for first in range(0, len(lives), size)], []
    m, now = scheme.planned_failures, 0
    for i in range(m):
        failing = min(running, key=min)
        if scheme is GENERALISED and i >= 3 and min(failing)[0] > 0.5:
            now = max(now, 0.5)
            break
        now = min(failing)[0]
        running.remove(failing)
        units += [(now, life == now, group) for life, group in failing]
        for _ in range(rng.binomial(len(running) - (m - i - 1), 0.3) if scheme is BINOMIAL else scheme.removals[i]):
            units += [(now, False, group) for _, group in running.pop(rng.integers(len(running)))]
    return units + [(now, False, group) for own in running for _, group in own]


def units_in(data):
    rows = zip(data.lower.tolist(), data.exact.tolist(), data.group, data.count.astype(int), strict=True)
    return sorted((time, failed, data.groups[group]) for time, failed, group, count in rows for _ in range(count))


def data_from(units):
    times, failed, groups = zip(*units, strict=True)
    names = tuple(dict.fromkeys(groups))
    return lt.LifeData(
        times, np.where(failed, times, math.inf), np.ones(len(units)), list(map(names.index, groups)), names
    )


def summary(units):
    """The stop; and in each group, the number and the time on test of the failures and of the survivors."""
    parts = [[t for t, *kind in units if kind == [failed, group]] for group in SIZES for failed in (True, False)]
    return max(units)[0], *map(len, parts), *map(sum, parts)


def agreement(tests, others):
    ours, theirs = (np.array(list(map(summary, units))).round(9) for units in (tests, others))
    return stats.ks_2samp(ours, theirs, method="asymp").pvalue.min()


def simulated(plan):
    tests = [[] for _ in range(TESTS)]
    model = MODEL if isinstance(plan, schemes.JointProgressive) else lt.Model("weibull")
    truth = TRUTH if model is MODEL else {"shape": 1.5, "scale": 1.2}
    for block in Experiment.of(model, truth, plan).run(TESTS, np.random.default_rng(1)):
        for units, *columns in zip(tests, *(column.tolist() for column in block.rows), strict=True):
            for time, failed, count in zip(*columns, strict=True):
                units += [(time, index < failed, block.group) for index in range(int(count))]
    return tests


@pytest.fixture(scope="module")
def stand():
    rng = np.random.default_rng(2)
    return {
        scheme.title: [on_the_stand(scheme, lifetimes(scheme, rng), rng) for _ in range(2 * TESTS)]
        for scheme in (GENERALISED, BINOMIAL, SETS, JOINT)
    }


@each_scheme
def test_simulation_matches_the_stand(scheme, stand):
    tests = simulated(plan_of(scheme))
    assert set(map(len, tests)) == {12}
    assert agreement(tests, stand[scheme.title]) > 1e-3


@pytest.mark.parametrize(
    "near",
    [
        {"use": schemes.GeneralizedProgressiveHybrid((2, 0, 3, 0, 2), 2, 0.5)},
        {"use": schemes.BinomialRemovals(12, 5, 0.2)},
        {"use": schemes.FirstFailure((0, 1, 0), 3)},
        schemes.JointProgressive(SIZES, (2, 0, 2, 0, 3)),
    ],
)
def test_the_comparison_can_tell_near_schemes_apart(near, stand):
    assert agreement(simulated(near), stand[(near["use"] if isinstance(near, dict) else near).title]) < 1e-3


@each_scheme
def test_censoring_a_complete_sample_matches_the_stand(scheme):
    lives = lifetimes(scheme, rng := np.random.default_rng(4))
    data = data_from([(life, True, group) for life, group in lives])
    ours = [units_in(lt.censor(data, plan_of(scheme), seed)) for seed in range(250)]
    assert agreement(ours, [on_the_stand(scheme, lives, rng) for _ in range(TESTS)]) > 1e-3


@each_scheme
def test_what_the_stand_records_is_accepted_and_saved(scheme, stand):
    for units in stand[scheme.title][:20]:
        failures = [unit for unit in units if unit[1]]
        for given in [units] + [failures] * (scheme in (GENERALISED, SETS)):
            assert units_in(lt.recorded_under(data_from(given), plan_of(scheme))) == sorted(units)
    assert decoded(encoded(scheme)) == scheme


@each_scheme
def test_a_design_expects_what_the_stand_gives(scheme, stand):
    """An exponential's information is its expected failures, so the standard errors check the units at risk."""
    model = lt.Model("weibull", lt.Groups(), fixed={"shape": 1.5})
    groups = list(SIZES if scheme is JOINT else ["use"])
    found = lt.design.assess(model, {f"scale[{g}]": SCALES[g] for g in groups}, plan_of(scheme), tests=1)
    stops, *counts = np.array(list(map(summary, stand[scheme.title]))).T
    assert found.duration.mean == pytest.approx(stops.mean(), abs=5 * stats.sem(stops))
    assert found.duration.longest == pytest.approx(np.quantile(stops, 0.95), rel=0.06)
    for group, failures in zip(groups, counts[:4:2], strict=False):
        assert found.failures[group] == pytest.approx(failures.mean(), rel=0.01, abs=5 * stats.sem(failures))
        error = SCALES[group] / 1.5 / np.sqrt(failures.mean())
        assert found.standard_errors[f"scale[{group}]"] == pytest.approx(error, rel=0.03)


@pytest.mark.parametrize(
    ("drawn", "exact"),
    [
        (schemes.BinomialRemovals(30, 12, 0), schemes.TypeII(30, 12)),
        (schemes.BinomialRemovals(300, 40, 1), schemes.Progressive("260, 0*39")),
        (schemes.BinomialRemovals(5, 1, 0.5), schemes.TypeII(5, 1)),
        (schemes.JointProgressive(SIZES, "0*7, 4"), schemes.JointTypeII(SIZES, 8)),
    ],
)
def test_a_design_by_simulation_agrees_with_the_exact_one(drawn, exact):
    ours, theirs = (lt.design.assess(MODEL, TRUTH, plan, tests=1) for plan in (drawn, exact))
    assert dict(ours.standard_errors) == pytest.approx(dict(theirs.standard_errors), rel=0.015)
    assert ours.duration == pytest.approx(theirs.duration, rel=0.015)
    assert "simulated tests" in ours.notes[-1]


def test_a_heavy_tail_gives_an_endless_mean_duration():
    model, truth = lt.Model("loglogistic"), {"shape": 0.8, "scale": 1}
    assert lt.design.assess(model, truth, schemes.BinomialRemovals(20, 10, 0.9), tests=1).duration.mean == math.inf


def test_the_optimisers_keep_the_scheme_and_its_units():
    life = lt.Quantile(0.1)
    for plan in (schemes.JointProgressive({"use": 20, "accelerated": 20}, "4*8"), schemes.FirstFailure("1*6", 3)):
        before = lt.design.assess(MODEL, TRUTH, plan, tests=1).precision(life)
        for optimiser in (lt.design.best_removals, lt.design.best_allocation):
            best = optimiser(MODEL, TRUTH, plan, life)
            assert units_of(PlannedTest(MODEL, TRUTH, best)) == units_of(PlannedTest(MODEL, TRUTH, plan))
            assert {type(station.scheme) for station in Experiment.of(MODEL, TRUTH, best).stations} == {type(plan)}
            assert lt.design.assess(MODEL, TRUTH, best, tests=1).precision(life) < before


@pytest.mark.parametrize(
    ("scheme", "units", "expected"),
    [
        (
            schemes.GeneralizedProgressiveHybrid("5, 0*4", 3, 1),
            20,
            schemes.GeneralizedProgressiveHybrid("10, 0*9", 6, 1),
        ),
        (BINOMIAL, 24, schemes.BinomialRemovals(24, 10, 0.3)),
        (SETS, 25, schemes.FirstFailure("2, 0*5", 3)),
        (schemes.JointProgressive({"A": 2, "B": 4}, "1*3"), 12, schemes.JointProgressive({"A": 4, "B": 8}, "1*6")),
    ],
)
def test_another_size_keeps_the_shares(scheme, units, expected):
    assert with_units(PlannedTest(lt.Model("exponential"), {"scale": 1}, scheme), units).plan == expected


@pytest.mark.parametrize("scheme", [BINOMIAL, SETS, JOINT], ids=lambda scheme: scheme.title)
def test_resamples_give_the_exact_interval_of_an_exponential(scheme):
    """With m failures, 2 m x estimate / scale is chi-square under any removals."""
    model, m = lt.Model("exponential"), scheme.planned_failures
    fit = lt.fit(lt.simulate(model, {"scale": 2}, scheme), model)
    exact = 2 * m * fit.estimate("scale") / stats.chi2.ppf([0.9, 0.1], 2 * m)
    for method in ("bootstrap_t", "calibrated"):
        found = fit.interval("scale", method, level=0.8, replicates=3999)
        assert [found.lower, found.upper] == pytest.approx(exact, rel=0.06)


def test_removals_at_one_time_follow_from_the_sizes():
    data = lt.recorded_under(
        data_from([(1, True, "a"), (2, True, "a")]), schemes.JointProgressive({"a": 3, "b": 2}, "3, 0")
    )
    assert units_in(data) == [(1, False, "a"), (1, False, "b"), (1, False, "b"), (1, True, "a"), (2, True, "a")]


TWO = [(1, True, "a"), (2, True, "b")]
PAIRS, ALONE = schemes.JointProgressive({"a": 2, "b": 2}, "1, 1"), [(1, True, "a"), (2, True, "a")]


@pytest.mark.parametrize(
    ("units", "plan", "message"),
    [
        (TWO, PAIRS, "but not from which group"),
        (TWO[:1], PAIRS, "Too few failures"),
        ([*TWO, (1, False, "a"), (1.5, False, "b")], PAIRS, "left at 1.5, when nothing failed"),
        (
            [*TWO, (1, False, "a"), (1, False, "b")],
            PAIRS,
            "at time 1 the groups together have 2 and the plan implies 1",
        ),
        ([*TWO, (1, False, "a"), (2, False, "a")], PAIRS, "3 units of a, but the plan has 2"),
        (ALONE, schemes.BinomialRemovals(4, 2, 0.5), "numbers removed were random"),
        (ALONE, schemes.BinomialRemovals(4, 3, 0.5), "Too few failures"),
        ([*ALONE, (1, False, "a")], schemes.BinomialRemovals(4, 2, 0.5), "3 units, but the plan has 4"),
        (
            [*ALONE, (1, False, "a")],
            schemes.BinomialRemovals(3, 2, 0),
            "at time 1 the data has 1 and the plan implies 0",
        ),
        (ALONE, GENERALISED, "runs until failure 3"),
        (
            ALONE,
            schemes.GeneralizedProgressiveHybrid("0*3", 1, 1.5),
            "failure at 2, after the plan stops the test at 1.5",
        ),
        ([*ALONE, (2, False, "a")], schemes.FirstFailure("0, 0", 2), "at time 1 the data has 0 and the plan implies 1"),
    ],
)
def test_data_that_contradicts_its_plan(units, plan, message):
    with pytest.raises(lt.DataError, match=message):
        lt.recorded_under(data_from(units), plan)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: schemes.GeneralizedProgressiveHybrid("1*3", 3, 1), "k must be below m"),
        (lambda: schemes.BinomialRemovals(5, 6, 0.1), "m must be a whole number from 1 to 5"),
        (lambda: schemes.BinomialRemovals(5, 3, 1.1), "cannot be above 1"),
        (lambda: schemes.FirstFailure("1*3", 0.5), "size must be a whole number"),
        (lambda: schemes.FirstFailure("1*3", 10**6), "1,000,000"),
        (lambda: schemes.FirstFailure("1*3", 2, n=6), "of sets of 2 make 12 units, not 6"),
        (lambda: schemes.JointProgressive({"a": 2, "b": 2}, "1*3"), "make 6 units, not 4"),
    ],
)
def test_a_plan_that_cannot_be_run(attempt, message):
    with pytest.raises(lt.DataError, match=message):
        attempt()
