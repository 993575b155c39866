"""Expected information, failures and duration, against closed forms and against simulated tests."""

import numpy as np
import pytest
from scipy import integrate, special, stats

import lifetest_core as lt
from lifetest_core import schemes
from lifetest_core.data.batch import Points
from lifetest_core.design.expected import progressive_failures
from lifetest_core.design.expected.expectations import expectations
from lifetest_core.design.planned_test import PlannedTest
from lifetest_core.inference.maximising.likelihood import Likelihood
from lifetest_core.models.parameter_space import ParameterSpace
from lifetest_core.schemes.simulation import Experiment

EXPONENTIAL, WEIBULL = lt.Model("exponential"), lt.Model("weibull")
HEAT = {"heat": "arrhenius"}, {"heat": 40}


def expected(model, truth, plan):
    return expectations(PlannedTest(model, truth, plan))


@pytest.mark.parametrize("n", [1, 7, 5000])
@pytest.mark.parametrize("end", [1e-6, 2.0, 900.0])
def test_exponential_type_i(n, end):
    found = expected(EXPONENTIAL, {"scale": 3}, schemes.TypeI(n, end))
    assert found.information[0, 0] == pytest.approx(-n * np.expm1(-end / 3), rel=1e-8)
    assert found.duration == (end,) * 4


@pytest.mark.parametrize(("n", "r"), [(1, 1), (20, 5), (20, 20), (5000, 1), (5000, 2500), (100_000, 99_990)])
def test_exponential_type_ii(n, r):
    found = expected(EXPONENTIAL, {"scale": 3}, schemes.TypeII(n, r))
    assert found.information[0, 0] == pytest.approx(r, rel=1e-6)
    assert found.duration.mean == pytest.approx(3 * (1 / (n - np.arange(r))).sum(), rel=1e-5)
    ends = stats.expon(scale=3).ppf(stats.beta(r, n - r + 1).ppf([0.05, 0.5, 0.95]))
    assert found.duration[1:] == pytest.approx(ends, rel=1e-4)


@pytest.mark.parametrize("removals", ["4", "5, 0*8, 5", "1990, 0*9", "1*300", "0*700, 900, 0*399"])
def test_a_progressive_test_sees_all_its_failures_in_the_known_mean_time(removals):
    scheme = schemes.Progressive(removals)
    found = expected(EXPONENTIAL, {"scale": 3}, scheme)
    at_risk = [scheme.n - i - sum(scheme.removals[:i]) for i in range(len(scheme.removals))]
    assert found.information[0, 0] == pytest.approx(len(at_risk), rel=1e-6)
    assert found.duration.mean == pytest.approx(3 * sum(1 / np.array(at_risk)), rel=1e-5)


@pytest.mark.parametrize(
    "plan",
    [
        schemes.AdaptiveProgressive("2*40", 0.3),
        schemes.AdaptiveProgressive("1*900", 0.2),
        schemes.JointTypeII({"use": 15, "accelerated": 25}, 40),
        schemes.JointTypeII({"use": 3000, "accelerated": 900}, 1000),
    ],
)
def test_schemes_that_wait_for_a_set_number_of_failures_expect_that_number(plan):
    joint = isinstance(plan, schemes.JointTypeII)
    found = expected(lt.Model("weibull", lt.ConstantStress()), {"shape": 2, "scale": 1, "factor": 3}, plan)
    assert found.total_failures == pytest.approx(plan.r if joint else 2 * len(plan.removals), rel=1e-5)


def test_the_countdown_is_binomial_without_removals():
    seen, chances = progressive_failures.failures_by((0,) * 400, 1.3)
    assert chances == pytest.approx(stats.binom(400, -np.expm1(-1.3)).pmf(seen), abs=1e-11)
    assert chances.sum() == pytest.approx(1)


@pytest.mark.parametrize("shape", [0.1, 2.0, 500.0])
def test_complete_weibull(shape):
    found = expected(WEIBULL, {"shape": shape, "scale": 1e6}, schemes.Complete(10)).information / 10
    cross = -shape * (1 - np.euler_gamma)
    assert found.ravel() == pytest.approx([np.pi**2 / 6 + (1 - np.euler_gamma) ** 2, cross, cross, shape**2], rel=1e-7)


def test_complete_lognormal_and_gamma():
    found = expected(lt.Model("lognormal"), {"mu": 3, "sigma": 0.5}, schemes.Complete(1)).information
    assert found.ravel() == pytest.approx([4, 0, 0, 2], abs=1e-7)
    found = expected(lt.Model("gamma"), {"shape": 3, "scale": 7}, schemes.Complete(1)).information
    assert found.ravel() == pytest.approx([9 * special.polygamma(1, 3), 3, 3, 3], rel=1e-5)


def test_one_inspection_is_a_binomial_trial_and_many_approach_watching():
    found = expected(EXPONENTIAL, {"scale": 2}, schemes.PeriodicInspection(50, [3]))
    assert found.information[0, 0] == pytest.approx(50 * 1.5**2 / np.expm1(1.5))
    truth = {"shape": 2, "scale": 1}
    often = expected(WEIBULL, truth, schemes.PeriodicInspection(50, np.linspace(0.002, 1.2, 600)))
    assert often.information == pytest.approx(expected(WEIBULL, truth, schemes.TypeI(50, 1.2)).information, rel=1e-3)


def test_the_mean_duration_follows_a_heavy_tail_and_is_infinite_beyond_it():
    model, plan = lt.Model("loglogistic"), schemes.Complete(5)
    mean = 5 * special.beta(5 + 1 / 1.3, 1 - 1 / 1.3)
    assert expected(model, {"shape": 1.3, "scale": 1}, plan).duration.mean == pytest.approx(mean, rel=5e-3)
    assert expected(model, {"shape": 0.9, "scale": 1}, plan).duration.mean == np.inf


def test_a_test_lasts_until_its_last_group_stops():
    model, truth = lt.Model("exponential", lt.ConstantStress()), {"scale": 1, "factor": 2}
    found = expected(model, truth, {"use": schemes.TypeII(3, 1), "accelerated": schemes.TypeI(9, 0.25)}).duration
    assert found.mean == pytest.approx(0.25 + integrate.quad(lambda t: np.exp(-3 * t), 0.25, np.inf)[0], rel=1e-6)
    assert (found.shortest, found.median) == (0.25, 0.25)


STEP = lt.StepStress(0.6)
SIMULATED = [
    ("burr12", lt.ConstantStress(), (2.5, 1.0, 1.6), schemes.UnifiedHybrid(20, 8, 14, 0.6, 1.0)),
    ("burr12", STEP, (1.4, 0.9, 1.6), schemes.ProgressiveHybrid("0*4, 6, 0*9", 2.0)),
    ("linear_exponential", lt.ConstantStress(effect="hazard"), (0.5, 1.5, 1.2), schemes.Progressive("6, 0*6, 6")),
    ("gumbel2", lt.Groups(["beta"]), (0.8, 1.5, 2.0), schemes.JointTypeII({"A": 9, "B": 12}, 15)),
    ("weibull", lt.StepStress(0.6, "hazard"), (2, 1, 3), schemes.AdaptiveProgressive("2*8", 0.5)),
    ("gamma", STEP, (2, 0.6, 2), schemes.HybridTypeI(12, 8, 0.9)),
    ("lindley", STEP, (1.2, 3), schemes.HybridTypeII(15, 8, 0.7)),
    ("loglogistic", None, (3, 1), schemes.GeneralizedHybridTypeI(15, 6, 11, 0.9)),
    ("burr12_scaled", None, (3, 0.7, 1), schemes.GeneralizedHybridTypeII(15, 9, 1.0, 1.5)),
    ("generalized_exponential", STEP, (2, 1, 2), schemes.PeriodicInspection(25, [0.3, 0.7, 1.0, 1.5])),
    ("lognormal", lt.LifeStress(*HEAT), (3, 0.7, 0.5), {80: schemes.TypeI(12, 2.0), 120: schemes.TypeII(8, 6)}),
    (
        "weibull",
        lt.LifeStress(*HEAT, steps=[(0, {"heat": 90}), (0.5, {"heat": 60}), (1, {"heat": 110})]),
        (2, 15, 0.5),
        schemes.TypeII(20, 16),
    ),
]


@pytest.mark.parametrize(("family", "stress", "values", "plan"), SIMULATED)
def test_against_the_mean_of_many_simulated_tests(family, stress, values, plan):
    model, tests = lt.Model(family, stress), 20_000
    groups = tuple(plan.n) if isinstance(plan, schemes.JointTypeII) else ("use", "accelerated")
    names = ParameterSpace(model, groups, ["heat"]).free
    truth = dict(zip(names, values, strict=True))
    found, experiment = expected(model, truth, plan), Experiment.of(model, truth, plan)
    by_arm = experiment.run_by_arm(tests, np.random.default_rng(1))
    blocks = [block for own in by_arm.values() for block in own]

    def agrees(value, sample):
        return np.all(np.abs(sample.mean(axis=0) - value) <= 4 * sample.std(axis=0) / np.sqrt(tests) + 1e-6)

    with np.errstate(all="ignore"):
        at_truth = np.tile(experiment.working, (tests, 1))
        hessians = Likelihood(experiment.space, blocks).working_derivatives(at_truth, np.arange(tests))[2]
    assert agrees(found.information, -hessians)
    assert not agrees(1.02 * found.information, -hessians)
    for arm, own in by_arm.items():
        assert agrees(sum(found.failures[arm]), own[0].failed.sum(axis=1))
    ends = [np.broadcast_to(b.rows.time, b.rows.count.shape).max(axis=1) for b in blocks if isinstance(b.rows, Points)]
    assert agrees(found.duration.mean, np.max(ends, axis=0))
    if stress is STEP and isinstance(rows := blocks[0].rows, Points):
        assert agrees(found.failures[None][0], (rows.failed * (rows.time <= 0.6)).sum(axis=1))
