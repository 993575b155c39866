"""What a fit must do for every family and stress model. A family added to the registry is covered with no edit."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from inference_support import ends, typical_truth
from numpy.testing import assert_allclose
from scipy import optimize

import lifetest_core as lt
from lifetest_core.data.batch import data_of
from lifetest_core.families import FAMILIES
from lifetest_core.inference.fit import likelihood_of, maxima_of, space_of
from lifetest_core.inference.intervals.methods import limits
from lifetest_core.inference.maximising.likelihood import Likelihood
from lifetest_core.inference.maximising.maxima import maxima_from
from lifetest_core.models.target_formulas import quantity_of
from lifetest_core.models.targets import Density
from lifetest_core.schemes import PeriodicInspection, Progressive, TypeI, TypeII
from lifetest_core.schemes.simulation import Experiment

pytestmark = pytest.mark.usefixtures("quiet")

# The stress model when times are multiplied by `unit`, its true parameters, and the arms of the test.
STRESSES = {
    "none": (lambda unit: None, {}, [None]),
    "constant time": (lambda unit: lt.ConstantStress(), {"factor": 1.8}, ["use", "hot"]),
    "constant hazard": (lambda unit: lt.ConstantStress(effect="hazard"), {"factor": 1.8}, ["use", "hot"]),
    "step time": (lambda unit: lt.StepStress(0.8 * unit), {"factor": 1.8}, [None]),
    "step hazard": (lambda unit: lt.StepStress(0.8 * unit, "hazard"), {"factor": 1.8}, [None]),
    "groups": (lambda unit: lt.Groups(), {}, ["use", "hot"]),
    "arrhenius": (lambda unit: lt.LifeStress({"c": "arrhenius"}, {"c": 20}), {"slope[c]": 0.15}, [30, 45, 60]),
    "power steps": (
        lambda unit: lt.LifeStress({"v": "inverse_power"}, {"v": 1}, [(0, {"v": 1.2}), (0.7 * unit, {"v": 3})]),
        {"slope[v]": 0.6},
        [None],
    ),
}


def design(family, stress, scheme, slope=1.7):
    make, own, arms = STRESSES[stress]
    plan = scheme if arms == [None] else dict.fromkeys(arms, scheme)
    return lt.Model(family, make(1)), typical_truth(family, slope) | own, plan


class Case:
    """A test with exact failures, survivors at several times, and failures known only by interval."""

    def __init__(self, family, stress):
        self.family, self.stress, self.at = FAMILIES[family], stress, "hot" if stress == "groups" else None
        self.model, self.truth, self.plan = design(family, stress, Progressive("20, 0*150, 20, 0*247, 10"))
        timed = lt.simulate(self.model, self.truth, self.plan, seed=1)
        blurred = timed.exact & (np.arange(len(timed)) % 5 == 0)
        self.data = replace(
            timed,
            lower=np.where(blurred, np.floor(3 * timed.lower) / 3, timed.lower),
            upper=np.where(blurred, np.ceil(3 * timed.lower) / 3, timed.upper),
            plan=None,
        )
        self.fit = lt.fit(self.data, self.model)

    def assert_same_fit(self, data):
        again = lt.fit(data, self.model)
        assert dict(again.estimates) == pytest.approx(dict(self.fit.estimates), rel=1e-6)
        assert again.loglik == pytest.approx(self.fit.loglik, abs=1e-8)


cached_case = cache(Case)


@pytest.fixture(params=FAMILIES)
def family(request):
    return request.param


@pytest.fixture(params=STRESSES)
def case(family, request):
    return cached_case(family, request.param)


def test_likelihood_is_the_product_of_densities_and_chances(case):
    data, space, working, total = case.data, space_of(case.fit), maxima_of(case.fit).working[0], 0.0
    if data.stresses:
        arms = [({"c": level}, data.stresses["c"] == level) for level in np.unique(data.stresses["c"])]
    else:
        alone = "test" if "step" in case.stress else None
        arms = [(group or alone, rows) for group, rows in data.rows_by_group().items()]
    for at, rows in arms:
        density, reliability = (quantity_of(space, kind(1, at)) for kind in (Density, lt.Reliability))
        lower, upper = data.lower[rows], data.upper[rows]
        before = np.where(lower > 0, reliability.over(lower).values(working), 1)
        after = np.where(upper < np.inf, reliability.over(upper).values(working), 0)
        total += data.count[rows] @ np.log(
            np.where(lower == upper, density.over(lower).values(working), before - after)
        )
    assert case.fit.loglik == pytest.approx(total, abs=1e-7)


def test_likelihood_derivatives_match_differences(case):
    maxima = maxima_of(case.fit)
    likelihood, x, size = maxima.likelihood, maxima.x + 0.05, maxima.x.shape[1]
    step = 1e-5 if case.family.negative_lives else 1e-4  # their lives are narrow here
    moves, members = step * np.eye(size), np.zeros(size, dtype=int)
    value, gradient, hessian = likelihood.derivatives(x, members[:1])
    up, down = (likelihood.derivatives(x + sign * moves, members) for sign in (1, -1))
    assert value == pytest.approx(likelihood.values(likelihood.coordinates.working(x)[None])[0], rel=1e-12)
    assert_allclose(gradient[0], (up[0] - down[0]) / (2 * step), rtol=1e-5, atol=1e-4)
    assert_allclose(hessian[0], (up[1] - down[1]) / (2 * step), rtol=1e-5, atol=1e-3)


def test_counts_equal_repeats(case):
    repeated = case.data.select(np.repeat(np.arange(len(case.data)), case.data.count.astype(int)))
    assert len(repeated) > len(case.data)
    case.assert_same_fit(replace(repeated, count=np.ones(len(repeated))))


def test_row_order_changes_nothing(case):
    case.assert_same_fit(case.data.select(np.random.default_rng(0).permutation(len(case.data))))


@pytest.mark.parametrize("unit", [1e-9, 1e12])
def test_the_time_unit_only_rescales(case, unit):
    if case.family.unit_note:
        assert case.family.unit_note in case.fit.notes
        return
    data = replace(case.data, lower=case.data.lower * unit, upper=case.data.upper * unit)
    moved = lt.fit(data, lt.Model(case.family.name, STRESSES[case.stress][0](unit)))
    assert moved.loglik == pytest.approx(case.fit.loglik - data.count[data.exact].sum() * np.log(unit), abs=1e-6)
    b10 = lt.Quantile(0.1, case.at)
    assert_allclose(np.divide(ends(moved.interval(b10)), unit), ends(case.fit.interval(b10)), rtol=1e-5)
    there, here = moved.estimate(lt.Reliability(unit, case.at)), case.fit.estimate(lt.Reliability(1, case.at))
    assert there == pytest.approx(here, rel=1e-6)


def test_a_large_simulated_test_recovers_the_truth(case):
    model, truth, plan = design(case.family.name, case.stress, TypeI(20_000, 2.5))
    fit = lt.fit(lt.simulate(model, truth, plan, seed=2), model)
    for name, estimate in fit.estimates.items():
        true, error = truth.get(name) or truth[name.partition("[")[0]], fit.standard_errors[name]
        assert abs(estimate - true) < 4 * error < 0.5 * max(abs(true), 1)


def test_the_same_seed_gives_the_same_result(case):
    def interval(seed):
        fit = lt.fit(lt.simulate(case.model, case.truth, case.plan, seed=1), case.model)
        return ends(fit.interval(lt.Quantile(0.1, case.at), "percentile", replicates=29, seed=seed))

    assert interval(5) == interval(5) != interval(6)


def test_a_batch_gives_what_its_members_give_alone(case):
    experiment = Experiment.of(*design(case.family.name, case.stress, TypeI(600, 2.0)))
    blocks, b10 = experiment.run(2, np.random.default_rng(3)), lt.Quantile(0.1, case.at)
    batch = maxima_from(Likelihood(experiment.space, blocks), experiment.working)
    quantity = quantity_of(experiment.space, b10)
    found = {method: np.array(limits(batch, quantity, method, 0.9)) for method in ("log_wald", "profile")}
    for member in range(2):
        alone = lt.fit(data_of([block.take(member) for block in blocks]), case.model)
        assert batch.loglik[member] == pytest.approx(alone.loglik, abs=1e-6)
        for method, both in found.items():
            assert_allclose(both[:, member], ends(alone.interval(b10, method, 0.9)), rtol=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_no_scipy_search_beats_a_fit(family, seed):
    rng = np.random.default_rng([seed, *family.encode()])
    for _ in range(50):  # small tests often have no estimate, which is not the subject here
        n = int(rng.choice([8, 15, 40]))
        schemes = [TypeII(n, n // 2), TypeI(n, 1.3), PeriodicInspection(3 * n, [0.3, 0.6, 0.9, 1.2, 1.8])]
        model, truth, plan = design(family, rng.choice(list(STRESSES)), schemes[rng.integers(3)], rng.uniform(0.5, 4))
        data = lt.simulate(model, truth, plan, seed=int(rng.integers(1000)))
        try:
            fit = lt.fit(data, model)
            break
        except lt.NoEstimateError:
            continue
    likelihood = likelihood_of(data, model)
    centre = likelihood.coordinates.of(likelihood.space.working(truth))

    def cost(x):
        return -max(likelihood.values(likelihood.coordinates.working(x)[None, None])[0, 0], -1e30)

    starts = centre + rng.normal(size=(4, len(centre))) * [[0], [0.5], [1], [1.5]]
    best = max(-optimize.minimize(cost, start, method="L-BFGS-B").fun for start in starts)
    assert fit.loglik - 0.05 < best <= fit.loglik + 1e-6
