"""Awkward data gives the right answer, or says why there is none and what would help."""

import numpy as np
import pytest
from inference_support import ends, sample, typical_truth
from scipy import optimize, special, stats

import lifetest_core as lt
from lifetest_core.families import FAMILIES
from lifetest_core.inference.maximising.likelihood import Likelihood
from lifetest_core.inference.maximising.maxima import maxima_from
from lifetest_core.schemes.simulation import Experiment

pytestmark = pytest.mark.usefixtures("quiet")

WEIBULL = lt.Model("weibull")
IDLE_GROUP = sample([1, 2, 4], [5, 5], [1, 1, 1, 2, 5], group=[0, 0, 0, 0, 1], groups=("hot", "use"))


def by_the_weibull_equation(data):
    """Shape and scale from the one equation that the Weibull likelihood reduces to."""
    s = np.log(data.lower)
    centre = np.average(s, weights=data.count * data.exact)

    def excess(log_shape):
        shape = np.exp(log_shape)
        return special.softmax(shape * (s - centre) + np.log(data.count)) @ (s - centre) - 1 / shape

    shape = np.exp(optimize.brentq(excess, -8, 12, xtol=1e-13))
    return [shape, np.exp(centre + special.logsumexp(shape * (s - centre), b=data.count / data.failures) / shape)]


SOLVABLE = {
    "six of 1,700": sample([210, 350, 410, 980, 1020, 1490], [100, 500, 1000, 2000], [1] * 6 + [700, 600, 390, 4]),
    "ties": sample([4, 5], [5], [5, 3, 4]),
    "one failure": sample([5], [9], [1, 9]),
    "three of 100 billion": sample([1, 2, 3], [4], [1, 1, 1, 1e11]),
    "huge counts": sample([1, 2, 3], [4], [1e11] * 4),
    "21 powers of ten": sample([1e-9, 1, 1e12], []),
} | {
    f"shape {shape}, scale {scale}": lt.simulate(WEIBULL, {"shape": shape, "scale": scale}, lt.schemes.TypeII(30, 20))
    for shape in (0.1, 1, 500)
    for scale in (1e-9, 1e12)
}


@pytest.mark.parametrize("name", SOLVABLE)
def test_the_weibull_fit_is_right_and_its_limits_lie_on_the_cut(name):
    data = SOLVABLE[name]
    fit = lt.fit(data, WEIBULL)
    assert list(fit.estimates.values()) == pytest.approx(by_the_weibull_equation(data), rel=1e-6, abs=0)
    for limit in ends(fit.interval("shape")):
        held = lt.fit(data, lt.Model("weibull", fixed={"shape": limit}))
        assert fit.loglik - held.loglik == pytest.approx(1.920729, abs=1e-3)


@pytest.mark.parametrize("name", SOLVABLE)
@pytest.mark.parametrize("family", FAMILIES)
def test_every_family_answers_or_advises(family, name):
    try:
        fit = lt.fit(SOLVABLE[name], lt.Model(family))
    except lt.NoEstimateError as error:
        assert FAMILIES[family].limit_note or "Give the times in a unit" in str(error)
    else:
        b10 = fit.interval(lt.Quantile(0.1))
        assert b10.lower < b10.estimate < b10.upper


def test_units_that_never_ran_change_nothing():
    with_them, without = (lt.fit(sample([3, 5, 8], rest), WEIBULL) for rest in ([0, 9, 0], [9]))
    assert dict(with_them.estimates) == pytest.approx(dict(without.estimates))


@pytest.mark.parametrize("width", [1e-4, 1e-7, 1e-12])
@pytest.mark.parametrize("family", ["weibull", "gamma", "lognormal"])
def test_very_narrow_intervals_act_as_exact_times(family, width):
    times = np.array([1.0, 2, 3, 7])
    narrow = lt.fit(lt.LifeData(times * (1 - width / 2), times * (1 + width / 2), np.ones(4)), lt.Model(family))
    exact = lt.fit(sample(times, []), lt.Model(family))
    assert dict(narrow.estimates) == pytest.approx(dict(exact.estimates), rel=1e-6)
    assert dict(narrow.standard_errors) == pytest.approx(dict(exact.standard_errors), rel=1e-3)


@pytest.mark.parametrize(
    ("data", "model", "message"),
    [
        (sample([], [5], [9]), WEIBULL, "No unit has failed.*Weibayes"),
        (sample([], [0]), WEIBULL, "last seen at time 0"),
        (lt.LifeData([0, 0], [1, 2], [3, 3]), WEIBULL, "failed before it was seen"),
        (sample([3], []), WEIBULL, "same moment.*Fix shape"),
        (sample([4], [], [5]), lt.Model("lognormal"), "same moment.*Fix sigma"),
        (sample([9], [5, 9]), WEIBULL, "same moment.*Fix shape"),
        (IDLE_GROUP, lt.Model("weibull", lt.Groups()), "No unit of use has failed.*Share"),
        (IDLE_GROUP, lt.Model("weibull", lt.ConstantStress()), "No unit of use has failed.*Fix the factor"),
        (sample(), lt.Model("weibull", lt.StepStress(125)), "No unit failed after the stress change"),
        (sample(), lt.Model("weibull", lt.StepStress(500)), "No unit failed after the stress change"),
        (sample(), lt.Model("exponential", lt.StepStress(5)), "No unit failed before the stress change"),
        (sample(), lt.Model("burr12"), "Pareto limit.*Burr XII with scale"),
        (sample(), lt.Model("burr12_scaled"), "Weibull limit"),
    ],
)
def test_data_without_an_estimate_says_why(data, model, message):
    with pytest.raises(lt.NoEstimateError, match=message):
        lt.fit(data, model)


@pytest.mark.parametrize("family", [name for name, family in FAMILIES.items() if len(family.parameters) > 1])
def test_one_inspection_cannot_settle_two_parameters(family):
    model, truth, plan = lt.Model(family), typical_truth(family), lt.schemes.PeriodicInspection(30, [1.0])
    experiment = Experiment.of(model, truth, plan)
    batch = Likelihood(experiment.space, experiment.run(200, np.random.default_rng(0)))
    assert not maxima_from(batch, experiment.working).found.any()
    for seed in range(8):
        with pytest.raises(lt.NoEstimateError):
            lt.fit(lt.simulate(model, truth, plan, seed), model)


def test_the_advised_remedies_work():
    assert lt.fit(sample([9], [5, 9]), lt.Model("weibull", fixed={"shape": 2})).estimates["scale"] == pytest.approx(
        187**0.5
    )
    pooled = lt.fit(IDLE_GROUP, lt.Model("exponential", lt.ConstantStress(), {"factor": 4}))
    assert pooled.estimates["scale"] == pytest.approx((4 * 17 + 25) / 3)
    assert any("No unit of use has failed" in note for note in pooled.notes)


def test_notes_warn_of_few_failures_and_of_a_doubtful_factor():
    data = sample([1, 2, 4, 2, 3, 5], [], group=[0, 0, 0, 1, 1, 1], groups=("use", "hot"))
    notes = " ".join(lt.fit(data, lt.Model("exponential", lt.ConstantStress())).notes)
    assert all(words in notes for words in ("With 6 failures", "0.7000, below 1", "covers 1"))


@pytest.mark.parametrize("family", FAMILIES)
def test_rounding_makes_no_far_point_more_likely_than_the_maximum(family):
    model = lt.Model(family, lt.StepStress(0.7, "hazard"))
    fit = lt.fit(lt.simulate(model, typical_truth(family) | {"factor": 2}, lt.schemes.Complete(300), seed=2), model)
    likelihood = fit._maxima.likelihood
    far = np.random.default_rng(0).uniform(-45, 45, (1, 3000, len(fit.estimates)))
    assert likelihood.values(likelihood.coordinates.working(far)).max() < fit.loglik


def test_weibayes_with_no_failures_is_the_success_run_bound():
    data = sample([], [1000], [22])
    assert lt.weibayes(data, 2.5, lt.Reliability(1000), 0.9).lower == pytest.approx(0.1 ** (1 / 22))
    assert ends(lt.weibayes(data, 2, level=0.9)) == pytest.approx([1000 * (22 / np.log(10)) ** 0.5, np.inf])


def test_weibayes_with_failures_is_the_chi_squared_bound():
    data = sample()
    rate = stats.chi2.ppf(0.95, 2 * data.failures + 2) / (2 * (data.lower**1.5).sum())
    assert lt.weibayes(data, 1.5, lt.Quantile(0.1)).lower == pytest.approx((-np.log(0.9) / rate) ** (1 / 1.5))
    assert ends(lt.weibayes(data, 1.5, lt.Hazard(9))) == pytest.approx([0, rate * 1.5 * 3])


def test_weibayes_says_when_it_pools_unlike_units():
    assert any("2 groups" in note for note in lt.weibayes(IDLE_GROUP, 2).notes)


@pytest.mark.parametrize(
    ("data", "arguments", "message"),
    [
        (lt.LifeData([0, 5], [5, np.inf], [1, 4]), (2,), "no inspection intervals"),
        (sample(), (0,), "assumed shape"),
        (sample(), (2, "shape"), "assumes the shape"),
        ([1, 2, 3], (2,), "Give the data"),
    ],
)
def test_weibayes_refuses_what_it_cannot_bound(data, arguments, message):
    with pytest.raises(lt.DataError, match=message):
        lt.weibayes(data, *arguments)


def test_a_search_that_runs_off_the_range_of_numbers_does_not_hide_the_peak():
    upper = np.array([0.0251, 0.01685, 0.01685, 0.01838, 0.1912, 0.03502, 0.07635, 0.2145, 0.01685, 0.0242, 0.5743])
    early, group = upper == 0.01685, np.arange(11) % 2
    data = lt.LifeData(np.where(early, 0, upper), upper, np.ones(11), group, ("A", "B"))
    fit = lt.fit(data, lt.Model("burr12_scaled", lt.Groups(["beta", "scale"])))

    def falling(x):
        life = stats.burr12(np.exp(x[:2])[group], np.exp(x[2]), scale=np.exp(x[3]))
        return -np.where(early, life.logcdf(upper), life.logpdf(upper)).sum()

    assert fit.loglik == pytest.approx(-optimize.minimize(falling, [0, 0, 0, -3]).fun, abs=1e-5)
