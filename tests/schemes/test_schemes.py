"""Every scheme against a test stand that follows its units one by one."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest
from scipy import stats

from lifetest_core import schemes
from lifetest_core.data.batch import Points
from lifetest_core.data.lifedata import LifeData
from lifetest_core.errors import DataError
from lifetest_core.models.life_stress_relations import LifeStress
from lifetest_core.models.model import Model
from lifetest_core.models.stress_models import ConstantStress, StepStress
from lifetest_core.schemes.plans import censor, describe, recorded_under
from lifetest_core.schemes.removals import parse, shorthand
from lifetest_core.schemes.simulation import Experiment, simulate

N, TESTS, REMOVALS, INSPECTIONS = 12, 3000, (2, 0, 3, 0, 2), (0.4, 0.7, 1.0)
MODEL, TRUTH = Model("weibull", StepStress(0.6)), {"shape": 1.5, "scale": 1.2, "factor": 2}
PAIR = Model("weibull", ConstantStress())
UNIFIED = schemes.UnifiedHybrid(N, 4, 7, 0.6, 0.8)
JOINT = schemes.JointTypeII({"use": 7, "accelerated": 5}, 8)

# Each scheme with its stop time as the literature writes it, y[i] being failure i.
STOPS = {
    schemes.Complete(N): lambda y: y[N],
    schemes.TypeI(N, 0.7): lambda y: 0.7,
    schemes.TypeII(N, 7): lambda y: y[7],
    schemes.HybridTypeI(N, 7, 0.8): lambda y: min(y[7], 0.8),
    schemes.HybridTypeII(N, 7, 0.8): lambda y: max(y[7], 0.8),
    schemes.GeneralizedHybridTypeI(N, 4, 7, 0.7): lambda y: max(y[4], min(y[7], 0.7)),
    schemes.GeneralizedHybridTypeII(N, 7, 0.7, 0.9): lambda y: min(max(y[7], 0.7), 0.9),
    UNIFIED: lambda y: max(y[4], min(max(y[7], 0.6), 0.8)),
}
REMOVING = {
    schemes.Progressive(REMOVALS): {},
    schemes.ProgressiveHybrid(REMOVALS, 0.7): {"end": 0.7},
    schemes.AdaptiveProgressive(REMOVALS, 0.35): {"after": 0.35},
}
PERIODIC = schemes.PeriodicInspection(N, INSPECTIONS)
ONE_ARM = [*STOPS, *REMOVING, PERIODIC]
titled = {"ids": lambda scheme: scheme.title}


def lifetimes(rng):
    ages = 1.2 * rng.weibull(1.5, N)
    return np.where(ages > 0.6, 0.6 + (ages - 0.6) / 2, ages).tolist()


def on_the_stand(scheme, lives, rng):
    """The (lower, upper) of each unit."""
    if scheme in REMOVING:
        return removing(lives, rng, **REMOVING[scheme])
    if scheme is PERIODIC:
        spans = list(itertools.pairwise([0, *INSPECTIONS, math.inf]))
        return [next(span for span in spans if life <= span[1]) for life in lives]
    return until(STOPS[scheme]([0, *sorted(lives)]), lives)


def until(stop, lives):
    return [(life, life) if life <= stop else (stop, math.inf) for life in lives]


def removing(lives, rng, end=math.inf, after=math.inf):
    running, units = list(lives), []
    for removed in REMOVALS:
        if (now := min(min(running), end)) == end:
            break
        running.remove(now)
        units.append((now, now))
        for _ in range(removed if now <= after else 0):
            running.pop(rng.integers(len(running)))
            units.append((now, math.inf))
    return units + [(now, math.inf)] * len(running)


def units_of(data):
    return sorted(zip(*(np.repeat(e, data.count.astype(int)).tolist() for e in (data.lower, data.upper)), strict=True))


def sample(*units, **details):
    """From failure times and (lower, upper) pairs."""
    lower, upper = zip(*(unit if isinstance(unit, tuple) else (unit, unit) for unit in units), strict=True)
    return LifeData(lower, upper, np.ones(len(units)), **details)


def summary(units):
    """Failures, the stop, and the time on test of the failures and of the survivors."""
    failed, survived = ([low for low, high in units if (high < math.inf) == fails] for fails in (True, False))
    return len(failed), max(low for low, _ in units), sum(failed), sum(survived)


def batch_units(blocks):
    for test in range(TESTS):
        units = []
        for rows in (block.take(test).rows for block in blocks):
            for a, b, count in zip(*(column.tolist() for column in rows), strict=True):
                if isinstance(rows, Points):
                    units += [(a, a)] * int(b) + [(a, math.inf)] * int(count - b)
                else:
                    units += [(a, b)] * int(count)
        yield units


def agreement(tests, others):
    """The smallest p-value, over the summaries, that two sets of tests have one distribution."""
    ours, theirs = (np.array(list(map(summary, units))).round(9) for units in (tests, others))
    return stats.ks_2samp(ours, theirs, method="asymp").pvalue.min()


def simulated(scheme):
    return list(batch_units(Experiment.of(MODEL, TRUTH, scheme).run(TESTS, np.random.default_rng(1))))


def stand_tests(scheme):
    rng = np.random.default_rng(2)
    return [on_the_stand(scheme, lifetimes(rng), rng) for _ in range(TESTS)]


def test_no_scheme_is_left_out():
    elsewhere = {"GeneralizedProgressiveHybrid", "BinomialRemovals", "FirstFailure", "JointProgressive"}
    assert {type(one).__name__ for one in [*ONE_ARM, JOINT]} | elsewhere == set(schemes.__all__) - {"removal_pattern"}


@pytest.mark.parametrize("scheme", ONE_ARM, **titled)
def test_simulation_matches_the_stand(scheme):
    tests = simulated(scheme)
    assert set(map(len, tests)) == {N}
    assert agreement(tests, stand_tests(scheme)) > 1e-3


def test_the_comparison_can_tell_near_schemes_apart():
    assert agreement(simulated(schemes.Progressive((2, 0, 2, 0, 3))), stand_tests(schemes.Progressive(REMOVALS))) < 1e-3


def test_joint_simulation_matches_the_stand():
    rng, stand = np.random.default_rng(2), {"use": [], "accelerated": []}
    for _ in range(TESTS):
        lives = {"use": 1.2 * rng.weibull(1.5, 7), "accelerated": 0.6 * rng.weibull(1.5, 5)}
        for arm, own in lives.items():
            stand[arm].append(until(sorted(np.concatenate([*lives.values()]))[7], own))
    for arm, blocks in Experiment.of(PAIR, TRUTH, JOINT).run_by_arm(TESTS, rng).items():
        assert agreement(batch_units(blocks), stand[arm]) > 1e-3


@pytest.mark.parametrize("scheme", [*STOPS, PERIODIC], **titled)
def test_censoring_a_complete_sample_is_what_the_stand_records(scheme):
    rng = np.random.default_rng(3)
    for _ in range(30):
        lives = lifetimes(rng)
        assert units_of(censor(sample(*lives), scheme)) == sorted(on_the_stand(scheme, lives, rng))


@pytest.mark.parametrize("scheme", REMOVING, **titled)
def test_censoring_removes_survivors_at_random(scheme):
    lives, rng = [0.08 * rank for rank in range(1, N + 1)], np.random.default_rng(4)
    ours = [units_of(censor(sample(*lives), scheme, seed)) for seed in range(400)]
    assert agreement(ours, [on_the_stand(scheme, lives, rng) for _ in range(TESTS)]) > 1e-3
    assert ours[7] == units_of(censor(sample(*lives[::-1]), scheme, 7))


@pytest.mark.parametrize("scheme", ONE_ARM, **titled)
def test_the_failures_and_the_plan_give_back_the_survivors(scheme):
    rng = np.random.default_rng(5)
    for _ in range(30):
        units = on_the_stand(scheme, lifetimes(rng), rng)
        failures = [unit for unit in units if unit[1] < math.inf] or units
        for given in (failures, units):
            data = recorded_under(sample(*given), scheme)
            assert (units_of(data), data.plan) == (sorted(units), scheme)


def test_joint_censoring_stops_both_groups_together():
    plan, groups = schemes.JointTypeII({"a": 3, "b": 2}, 2), {"groups": ("a", "b"), "unit": "h"}
    data = censor(sample(1, 2, 6, 4, 5, group=[0, 0, 0, 1, 1], **groups), plan)
    by_group = {name: units_of(data.select(rows)) for name, rows in data.rows_by_group().items()}
    assert by_group == {"a": [(1, 1), (2, 2), (2, math.inf)], "b": [(2, math.inf)] * 2}
    # A group without failures has no rows in a file of failures.
    assert recorded_under(sample(1, 2, group=[0, 0], groups=("a",), unit="h"), plan).digest == data.digest


def test_ties_at_the_stop():
    lives = sample(1, 2, 2, 3)
    assert units_of(censor(lives, schemes.TypeI(4, 2))) == [(1, 1), (2, 2), (2, 2), (2, math.inf)]
    assert units_of(censor(lives, schemes.TypeII(4, 2))) == [(1, 1), (2, 2), (2, math.inf), (2, math.inf)]


def test_a_plan_by_stress_level_supplies_a_level_without_failures():
    plan = {150: schemes.TypeI(3, 9), 200: schemes.TypeII(4, 2)}
    data = recorded_under(sample(1, 2, stresses={"c": [200, 200]}), plan)
    rows = sorted(zip(data.stresses["c"], data.lower, data.upper, data.count, strict=True))
    assert rows == [(150, 9, math.inf, 3), (200, 1, 1, 1), (200, 2, 2, 1), (200, 2, math.inf, 2)]
    model = Model("exponential", LifeStress({"c": "arrhenius"}, {"c": 150}))
    again = simulate(model, {"scale": 5, "slope[c]": 0.5}, plan)
    assert [again.count[again.stresses["c"] == level].sum() for level in plan] == [3, 4]


def test_a_seed_gives_one_test_and_each_group_follows_the_scheme():
    first, same, other = (simulate(PAIR, TRUTH, schemes.TypeII(6, 4), seed) for seed in (3, 3, 4))
    assert first.digest == same.digest != other.digest
    assert (first.groups, first.units, first.failures) == (("use", "accelerated"), 12, 8)


def case_by_definition(lives):
    y_k, y_r = (sorted(lives)[rank - 1] for rank in (4, 7))
    t1, t2 = 0.6, 0.8
    cases = [y_r < t1, y_k < t1 < y_r < t2, y_k < t1 and t2 < y_r, t1 < y_k and y_r < t2, t1 < y_k < t2 < y_r, t2 < y_k]
    return cases.index(True) + 1


@pytest.fixture(scope="module")
def by_case():
    rng = np.random.default_rng(6)
    return [(case_by_definition(lives), lives) for lives in (lifetimes(rng) for _ in range(20_000))]


def test_unified_cases_and_their_chances(by_case):
    cases, lives = zip(*by_case, strict=True)
    assert UNIFIED.case_of(np.array(lives)).tolist() == list(cases)
    chances, seen = UNIFIED.case_chances(Experiment.of(MODEL, TRUTH, UNIFIED).life(None)), Counter(cases)
    assert sum(chances.values()) == pytest.approx(1, abs=1e-12)
    assert stats.chisquare([seen[case] for case in chances], len(cases) * np.array([*chances.values()])).pvalue > 1e-3


@pytest.mark.parametrize("case", range(1, 7))
def test_keeping_one_case_is_the_stand_given_that_case(by_case, case):
    stand = [on_the_stand(UNIFIED, lives, None) for own, lives in by_case if own == case]
    assert agreement(simulated(schemes.UnifiedHybrid(N, 4, 7, 0.6, 0.8, case)), stand) > 1e-3


TWO = {"group": [0, 1], "groups": ("a", "b")}


@pytest.mark.parametrize(
    ("data", "plan", "message"),
    [
        (sample(1, 2, 3), schemes.TypeII(5, 2), "Too many failures: the data has 3 failures.*at most 2"),
        (sample(1, 2), schemes.TypeII(5, 3), "Too few failures: the plan runs until failure 3, but the data has 2"),
        (sample(1), schemes.GeneralizedHybridTypeI(5, 2, 4, 3), "runs until failure 2"),
        (sample(1, 7), schemes.TypeI(5, 6), "failure at 7, after the plan stops the test at 6"),
        (sample(1, 3, 4), schemes.HybridTypeII(5, 2, 2), "failure at 4, after the plan stops the test at 3"),
        (sample(1, 3, 3), schemes.HybridTypeII(5, 2, 2), "stops at failure 2, but the data has 3"),
        (sample(1, (0, 2)), schemes.TypeII(5, 2), "known only by interval"),
        (sample(1, 2, (2, math.inf)), schemes.TypeII(5, 2), "at time 2 the data has 1 and the plan implies 3"),
        (sample(1, 2), schemes.UnifiedHybrid(5, 1, 2, 3, 4, case=6), "says case 6, but the data is of case 1"),
        (sample(0.5), PERIODIC, "failure at 0.5 matches no inspection"),
        (sample((0, 0.7)), PERIODIC, "between 0 and 0.7 matches no inspection"),
        (sample(1, 1), schemes.PeriodicInspection(1, [1]), "Too many failures"),
        (sample(1, 2, **TWO), schemes.JointTypeII({"a": 2, "b": 2}, 3), "Too few failures.*together"),
        (sample(1, 2, **TWO), schemes.JointTypeII({"a": 2, "b": 2}, 1), "Too many failures.*together"),
        (sample(1, 2, **TWO), schemes.TypeI(3, 1.5), "^b: There is a failure at 2"),
        (sample(1, 2, **TWO), {"a": schemes.Complete(1)}, "The data has b, but the plan is for a"),
        (sample(1, 2), {"a": schemes.Complete(2)}, "The data has no groups"),
        (sample(1, 2, group=[0, 0], groups=("a",), stresses={"c": [1, 2]}), schemes.Complete(2), "mixes several"),
        (sample(1, 2), "Type-I", "A plan is a scheme"),
        (sample(1, 2, **TWO), {"a": JOINT}, "A joint scheme is the whole plan"),
    ],
)
def test_data_that_contradicts_its_plan(data, plan, message):
    with pytest.raises(DataError, match=message):
        recorded_under(data, plan)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: censor(sample(1, (2, math.inf)), schemes.TypeII(2, 1)), "Only a complete sample"),
        (lambda: censor(sample(1, 2), schemes.TypeII(3, 1)), "the data has 2 units, but the plan has 3"),
        (lambda: schemes.TypeII(5, 6), "r must be a whole number from 1 to 5"),
        (lambda: schemes.TypeI(10**7, 1), "from 1 to 1,000,000"),
        (lambda: schemes.TypeI(5, math.nan), "end must be a finite number"),
        (lambda: schemes.UnifiedHybrid(9, 4, 4, 1, 2), "k must be below r"),
        (lambda: schemes.UnifiedHybrid(9, 3, 4, 2, 1), "t1 must be below t2"),
        (lambda: schemes.Progressive([1, 1], n=5), "do not add up"),
        (lambda: schemes.Progressive("5, x"), "Cannot read 'x'"),
        (lambda: schemes.Progressive("0*999999999"), "1,000,000"),
        (lambda: schemes.Progressive([1, -1]), "Each removal"),
        (lambda: schemes.PeriodicInspection(5, [2, 1]), "later than"),
        (lambda: simulate(MODEL, TRUTH, schemes.UnifiedHybrid(N, 4, 7, 0.01, 9, case=1)), "too rare"),
        (lambda: simulate(MODEL, TRUTH | {"shape": 1e-5}, schemes.Complete(5)), "0 or infinity"),
    ],
)
def test_a_plan_that_cannot_be_run(attempt, message):
    with pytest.raises(DataError, match=message):
        attempt()


def test_removal_shorthand_and_presets():
    assert parse("5, 0*8, 5") == parse("(5 0 * 8 5)") == (5, *[0] * 8, 5)
    assert shorthand((5, 0, 0, 0, 5)) == "5, 0*3, 5"
    presets = [schemes.removal_pattern(10, 4, name) for name in ("first", "middle", "last", "even")]
    assert presets == [(6, 0, 0, 0), (0, 0, 6, 0), (0, 0, 0, 6), (1, 2, 1, 2)]


def test_plans_in_words():
    plan = {"a": schemes.TypeI(1200, 2.5), 85: schemes.Progressive("2, 0*3")}
    assert describe(plan) == [
        "a: Type-I, 1,200 units, stopped at time 2.5.",
        "85: Progressive Type-II, 6 units, removals 2, 0*3 (0*3 means 0 at each of 3 failures), stopped at failure 4.",
    ]
    assert all("12 units" in describe(scheme)[0] for scheme in ONE_ARM)
