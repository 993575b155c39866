"""The optimisers, against closed forms and exhaustive searches."""

import itertools

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import lifetest_core as lt
from lifetest_core import design, schemes
from lifetest_core.design.expected.expectations import expectations
from lifetest_core.design.optimisers.allocation import Allocation
from lifetest_core.design.optimisers.change_time import ChangeTime
from lifetest_core.design.optimisers.optimum import optimise, shifts
from lifetest_core.design.optimisers.removal_pattern import Removals
from lifetest_core.design.optimisers.sample_size import scaling
from lifetest_core.design.optimisers.stress_levels import Levels
from lifetest_core.design.planned_test import PlannedTest, apportioned, resized, sizes_of, with_units

B10 = lt.Quantile(0.1)
WEIBULL = {"shape": 2, "scale": 1}


def error(model, truth, plan, criterion):
    return expectations(PlannedTest(model, truth, plan)).error(criterion)


def burr_determinant(change, values, end):
    """Of one unit's information, as the mean square of the score, by differences and adaptive quadrature."""

    def log_likelihood(t, parameters):
        alpha, beta, factor = parameters
        age = t if t <= change else change + factor * (t - change)
        log_rate = np.log(alpha * beta * age ** (alpha - 1) / (1 + age**alpha) * (factor if t > change else 1))
        return log_rate * (t < end) - beta * np.log1p(age**alpha)

    def term(t):
        score = [(log_likelihood(t, values + d) - log_likelihood(t, values - d)) / 2e-6 for d in 1e-6 * np.eye(3)]
        return np.outer(score, score) * np.exp(log_likelihood(t, values))

    return np.linalg.det(integrate.quad_vec(term, 0, end, points=[change], epsrel=1e-7)[0] + term(end))


@pytest.mark.parametrize(
    ("values", "end", "between", "best"),
    [((2.5, 2.5, 2.5), 1, None, 0.1959), ((1.4, 0.9, 1.6), 5, None, 0.1776), ((1.4, 0.9, 1.6), 5, (0.8, 5), 1.230)],
)
def test_d_optimal_change_time_of_burr(values, end, between, best):
    model, truth = (
        lt.Model("burr12", lt.StepStress(end / 2)),
        dict(zip(["alpha", "beta", "factor"], values, strict=True)),
    )
    found = design.best_change_time(model, truth, schemes.TypeI(30, end), between=between)
    assert found == pytest.approx(best, rel=2e-3)
    before, at, after = (burr_determinant(found * shift, values, end) for shift in (0.99, 1, 1.01))
    assert before < at > after


def test_the_earlier_of_burrs_two_peaks_is_the_higher():
    early, late = (burr_determinant(change, (1.4, 0.9, 1.6), 5) for change in (0.1776, 1.230))
    assert early > 1.3 * late


@pytest.mark.parametrize("scale", [1e-9, 1.0, 1e12])
def test_exponential_lives_want_half_the_failures_in_each_step(scale):
    model, truth = lt.Model("exponential", lt.StepStress(scale)), {"scale": scale, "factor": 4}
    assert design.best_change_time(model, truth, schemes.Complete(20)) == pytest.approx(scale * np.log(2), rel=1e-3)


def test_two_steps_of_a_relation_follow_miller_and_nelsons_rule():
    steps = [(0, {"volts": 3}), (1, {"volts": 5})]
    model = lt.Model("exponential", lt.LifeStress({"volts": "exponential"}, {"volts": 0}, steps))
    found = design.best_change_time(model, {"scale": 100, "slope[volts]": 1}, schemes.Complete(9), B10)
    reach = 3 / (5 - 3)
    assert found == pytest.approx(100 * np.exp(-3) * np.log((1 + 2 * reach) / reach), rel=1e-3)


@pytest.mark.parametrize("criterion", ["D", "A", B10])
@pytest.mark.parametrize("plan", [schemes.TypeII(30, 20), schemes.PeriodicInspection(30, [0.3, 0.6, 0.9, 1.2])])
def test_no_change_time_on_a_fine_grid_is_better(plan, criterion):
    def at(time):
        return error(lt.Model("weibull", lt.StepStress(time)), truth, plan, criterion)

    truth = WEIBULL | {"factor": 3}
    found = design.best_change_time(lt.Model("weibull", lt.StepStress(1)), truth, plan, criterion)
    assert at(found) <= min(map(at, np.arange(0.1, 1.19, 0.025))) * (1 + 1e-4)


@pytest.mark.parametrize(
    ("family", "truth_in"),
    [
        ("weibull", lambda c: {"shape": 2, "scale": c}),
        ("lognormal", lambda c: {"mu": np.log(c), "sigma": 0.5}),
        ("linear_exponential", lambda c: {"a": 0.5 / c, "b": 1.5 / c**2}),
        ("gumbel2", lambda c: {"alpha": 2, "beta": 0.5 * c**2}),
    ],
)
def test_the_a_optimum_does_not_depend_on_the_time_unit(family, truth_in):
    model = lt.Model(family, lt.StepStress(1))
    hours, seconds = (
        design.best_change_time(model, truth_in(c) | {"factor": 2}, schemes.TypeI(30, 1.5 * c), "A") / c
        for c in (1, 3600)
    )
    assert seconds == pytest.approx(hours, rel=2e-3)


def test_the_factor_wants_units_in_inverse_proportion_to_the_root_of_the_share_failing():
    model, truth = lt.Model("exponential", lt.ConstantStress()), {"scale": 10, "factor": 8}
    plan = design.best_allocation(model, truth, schemes.TypeI(500, 1.0), "factor")
    weights = (-np.expm1([-0.1, -0.8])) ** -0.5
    assert (plan["use"].n, plan["accelerated"].n) == pytest.approx(1000 * weights / weights.sum(), abs=0.6)


@pytest.mark.parametrize("criterion", ["D", "A", B10])
def test_joint_allocation_is_the_best_of_all(criterion):
    model, truth = lt.Model("weibull", lt.ConstantStress()), WEIBULL | {"factor": 2}
    plans = [schemes.JointTypeII({"use": n, "accelerated": 24 - n}, 15) for n in range(1, 24)]
    best = min(plans, key=lambda plan: error(model, truth, plan, criterion))
    assert design.best_allocation(model, truth, plans[3], criterion) == best


def test_joint_allocation_among_three_levels_is_as_good_as_the_best_of_all():
    def plan(low, middle):
        return schemes.JointTypeII({70: low, 95: middle, 120: 30 - low - middle}, 18)

    least = min(error(HEATED, ADHESIVE, plan(low, middle), B10) for low in range(1, 26) for middle in (1, 2, 4))
    found = design.best_allocation(HEATED, ADHESIVE, plan(10, 10), B10)
    assert error(HEATED, ADHESIVE, found, B10) == pytest.approx(least, rel=5e-3)


@pytest.mark.parametrize("criterion", ["D", "A", B10, lt.Quantile(0.9)])
@pytest.mark.parametrize(("family", "truth"), [("weibull", WEIBULL), ("lognormal", {"mu": 0, "sigma": 1})])
def test_removals_are_the_best_of_all_patterns(family, truth, criterion):
    model = lt.Model(family)
    every = [schemes.Progressive(r) for r in itertools.product(range(6), repeat=4) if sum(r) == 5]
    found = design.best_removals(model, truth, schemes.Progressive([1, 1, 1, 2]), criterion)
    least = min(error(model, truth, plan, criterion) for plan in every)
    assert (found.n, len(found.removals)) == (9, 4)
    assert error(model, truth, found, criterion) == pytest.approx(least, rel=1e-9)


HEATED = lt.Model("weibull", lt.LifeStress({"heat": "arrhenius"}, {"heat": 50}))
ADHESIVE = {"shape": 1.667, "scale": 12_000, "slope[heat]": 0.7265}


def rise(celsius):
    return 11604.518 * (1 / (50 + 273.15) - 1 / (celsius + 273.15))


def unit_information(celsius, end=183):
    """Of (intercept, slope, sigma) times sigma squared, by the extreme-value integrals of the textbooks."""
    z = ADHESIVE["shape"] * (np.log(end / ADHESIVE["scale"]) + ADHESIVE["slope[heat]"] * rise(celsius))
    moments = [integrate.quad(lambda u, k=k: (1 + u) ** k * np.exp(u - np.exp(u)), -40, min(z, 4))[0] for k in range(3)]
    rows = np.array([[1, 0], [-rise(celsius), 0], [0, 1]])
    return rows @ np.array([moments[:2], moments[1:]]) @ rows.T


def b10_variance(information):
    gradient = np.array([1, 0, np.log(-np.log(0.9))])
    return gradient @ np.linalg.inv(information) @ gradient / ADHESIVE["shape"] ** 2


@pytest.mark.parametrize(("levels", "middle"), [(2, 0), (3, 60)])
def test_stress_levels_against_an_exhaustive_search(levels, middle):
    start = dict.fromkeys([60, 80, 120], schemes.TypeI(100, 183))
    plan = design.best_stress_levels(HEATED, ADHESIVE, start, B10, levels)
    sizes, top, tried = np.arange(1, 300 - middle)[:, None, None], unit_information(120), []
    for low in np.arange(60, 110, 0.25):
        halfway = optimize.brentq(lambda c, low=low: 2 * rise(c) - rise(low) - rise(120), low, 120)
        total = sizes * unit_information(low) + middle * unit_information(halfway) + (300 - middle - sizes) * top
        variances = b10_variance(total)
        tried.append((variances.min(), low, 1 + variances.argmin(), halfway))
    variance, low, size, halfway = min(tried)
    assert list(plan) == pytest.approx([low, halfway, 120] if middle else [low, 120], abs=0.4)
    assert [own.n for own in plan.values()][:-1] == pytest.approx([size, middle][: levels - 1], abs=2)
    assert sum(own.n for own in plan.values()) == 300
    assert error(HEATED, ADHESIVE, plan, B10) ** 2 == pytest.approx(variance, rel=3e-4)


@pytest.mark.parametrize(("within", "level"), [(2.0, 0.9), (1.3, 0.95), (1.02, 0.99)])
def test_fewest_units_for_an_exponential_life(within, level):
    failures = (stats.norm.ppf((1 + level) / 2) / np.log(within)) ** 2
    found = design.fewest_units(lt.Model("exponential"), {"scale": 1}, schemes.TypeI(10, 0.5), B10, within, level)
    assert found == np.ceil(failures / -np.expm1(-0.5))


@pytest.mark.parametrize("plan", [schemes.Progressive("5, 0*8, 5"), schemes.UnifiedHybrid(20, 5, 12, 0.4, 0.9)])
def test_no_smaller_test_is_precise_enough(plan):
    trial = PlannedTest(lt.Model("weibull", lt.ConstantStress()), WEIBULL | {"factor": 2}, plan)
    found = design.fewest_units(*trial, B10, 1.5)
    with np.errstate(all="ignore"):
        factors = scaling(trial, B10, 0.95, range(4, found + 1)).factor
    assert factors[-1] <= 1.5 < factors[:-1].min()


def test_the_optimum_moves_with_the_planning_values():
    trial = PlannedTest(lt.Model("exponential", lt.StepStress(3)), {"scale": 10, "factor": 4}, schemes.Complete(20))
    choice = ChangeTime()
    moved = shifts(optimise(trial, choice, "D").best, choice, "D")
    assert [choice.position(shift.best) for shift in moved] == pytest.approx(
        np.log(2) * np.array([8, 12, 10, 10]), 5e-3
    )
    share = 1 - 2 ** (-1 / 0.8)
    assert moved[0].efficiency == pytest.approx(np.sqrt(4 * share * (1 - share)), rel=1e-3)


THREE_LEVELS = PlannedTest(HEATED, ADHESIVE, dict.fromkeys([80, 100, 120], schemes.TypeI(100, 183)))
TWO_DIPS = PlannedTest(
    lt.Model("burr12", lt.StepStress(0.8)),
    {"alpha": 1.374, "beta": 0.8842, "factor": 1.349},
    schemes.ProgressiveHybrid("0*9, 10, 0*40", 3.0),
)


@pytest.mark.parametrize(
    ("trial", "choice"),
    [(THREE_LEVELS, Allocation()), (THREE_LEVELS, Levels(3)), (TWO_DIPS, ChangeTime()), (TWO_DIPS, Removals((None,)))],
)
def test_a_quick_search_finds_what_a_thorough_one_does(trial, choice):
    for shift in shifts(optimise(trial, choice, B10).best, choice, B10):
        thorough = optimise(trial._replace(truth=shift.best.truth), choice, B10)
        assert error(*shift.best, B10) == pytest.approx(thorough.error, rel=1e-4)


def test_a_resized_scheme_keeps_its_shape():
    assert resized(schemes.UnifiedHybrid(40, 10, 32, 1, 2), 20) == schemes.UnifiedHybrid(20, 5, 16, 1, 2)
    assert resized(schemes.Progressive("5, 0*8, 5"), 40) == schemes.Progressive("10, 0*18, 10")
    assert resized(schemes.Progressive("0*5, 10, 0*4"), 40) == schemes.Progressive("0*10, 20, 0*9")
    assert resized(schemes.HybridTypeI(40, 20, 3), 40, length=2) == schemes.HybridTypeI(40, 30, 6)
    assert apportioned(10, [100, 1, 1], least=2) == [6, 2, 2]
    joint = PlannedTest(lt.Model("weibull", lt.Groups()), WEIBULL, schemes.JointTypeII({"A": 10, "B": 30}, 20))
    assert sizes_of(larger := with_units(joint, 60)) == {"A": 15, "B": 45} and larger.plan.r == 30


PLAIN = lt.Model("weibull"), WEIBULL, schemes.TypeI(20, 1)
STEPPED = lt.Model("weibull", lt.StepStress(1)), WEIBULL | {"factor": 2}, schemes.TypeI(20, 1)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: design.best_change_time(*PLAIN), "no stress change"),
        (lambda: design.best_change_time(*STEPPED, criterion="E"), "criterion must be"),
        (lambda: design.best_change_time(*STEPPED, criterion=0.1), "A target is"),
        (lambda: design.best_change_time(STEPPED[0], WEIBULL, STEPPED[2]), "needs a value for factor"),
        (lambda: design.best_change_time("weibull", *STEPPED[1:]), "Give a Model"),
        (lambda: design.best_change_time(*STEPPED, between=(2, 3)), "by then the test is over"),
        (lambda: design.best_change_time(*STEPPED, between=(0.5, 0.2)), "The latest time"),
        (lambda: design.best_allocation(*PLAIN), "one group"),
        (lambda: design.best_removals(*PLAIN), "progressive plan"),
        (lambda: design.best_stress_levels(*PLAIN, B10), "life-stress model"),
        (lambda: design.fewest_units(*PLAIN, B10, 1.0), "within must be"),
        (lambda: design.fewest_units(*PLAIN, B10, 1.0001), "Even 1,000,000 units"),
        (lambda: design.assess(*PLAIN, tests=0), "tests must be"),
        (lambda: design.assess(lt.Model("linear_exponential"), {"a": 0, "b": 1}, PLAIN[2]), "edge of its range"),
        (lambda: design.assess(PLAIN[0], {"shape": 1e-4, "scale": 1}, schemes.Complete(9)), "0 or infinity"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, cause):
    with pytest.raises(lt.DataError, match=cause):
        call()
