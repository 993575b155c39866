from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import lifetest_core as lt
from lifetest_core import examples
from lifetest_core.analysis.saved_analysis import from_json, to_json
from lifetest_core.caution_checks.large_data import merged
from lifetest_core.exports.report_contents import document_of, warnings_in
from lifetest_core.inference.model_checks.model_ranking import fit_relations
from lifetest_core.models.temperature_scales import names_a_temperature, temperature_scale
from lifetest_core.results.shared_results import Work

WEIBULL, TRUTH, B10 = lt.Model("weibull"), {"shape": 2, "scale": 900}, lt.Quantile(0.1)


def found(result, target=None, **options):
    return {caution.kind: caution for caution in lt.cautions(result, target, **options)}


def sample(plan, model=WEIBULL, truth=TRUTH):
    return lt.simulate(model, truth, plan, seed=1)


def complete(times):
    return lt.LifeData(times, times, np.ones(len(times)))


def test_a_target_beyond_either_end_of_the_data_is_an_extrapolation_with_a_remedy_inside():
    fit = lt.fit(sample(lt.schemes.TypeI(2000, 130)), WEIBULL)  # 2% fail
    assert not any("extrapolation" in found(fit, target) for target in (lt.Quantile(0.01), "shape", None))
    for target in (lt.Quantile(0.5), lt.Quantile(1e-6), lt.Reliability(400), lt.Hazard(400), lt.Mean()):
        assert "extrapolation" in found(fit, target)
    for share in (0.5, 1e-6):
        inside = found(fit, lt.Quantile(share))["extrapolation"].remedy.changes["share"]
        assert "extrapolation" not in found(fit, lt.Quantile(inside))


def test_under_stress_ages_are_compared_at_use_conditions():
    analysis = examples.load("motorettes")
    fit = lt.fit(analysis.data, analysis.model)
    assert fit.estimate(B10) > 2 * analysis.data.last_seen.max()
    assert "extrapolation" not in found(fit, B10)


def test_each_group_has_its_own_reach():
    model, plan = (
        lt.Model("weibull", lt.Groups("shape")),
        {"A": lt.schemes.TypeI(500, 150), "B": lt.schemes.Complete(30)},
    )
    fit = lt.fit(sample(plan, model), model)
    assert "extrapolation" in found(fit, lt.Quantile(0.5, "A"))
    assert "extrapolation" not in found(fit, lt.Quantile(0.5, "B"))


@pytest.mark.parametrize("units", [300, 60_000])
def test_a_wrong_family_is_rejected_and_the_right_one_is_offered(units):
    data = complete(np.random.default_rng(0).lognormal(5, 1, units))
    cautions = found(lt.fit(data, WEIBULL), lt.Quantile(0.01))
    assert ("on a random" in cautions["poor_fit"].text) == (units > 1000)
    assert cautions["model_doubt"].remedy.changes == {"model": lt.Model("lognormal")}
    assert not found(lt.fit(data, lt.Model("lognormal")), lt.Quantile(0.01))


def test_merging_rows_keeps_the_fit():
    rng = np.random.default_rng(0)
    volts = rng.choice([10.1, 20.3], 30_000)
    lives, ages = 9000 / volts * rng.weibull(2, 30_000), rng.uniform(0, 900, 30_000)
    ends = np.minimum(lives, ages), np.where(lives < ages, lives, np.inf)
    data = lt.LifeData(*ends, np.ones(30_000), stresses={"volts": volts})
    model, small = lt.Model("weibull", lt.LifeStress({"volts": "inverse_power"}, {"volts": 5})), merged(data)
    assert len(small) < 2000 and (small.units, small.failures) == (data.units, data.failures)
    assert len(np.unique(small.stresses["volts"])) == 2
    assert dict(lt.fit(small, model).estimates) == pytest.approx(dict(lt.fit(data, model).estimates), rel=1e-3)


def test_few_failures_depend_on_the_method():
    fit = lt.fit(sample(lt.schemes.TypeII(20, 6)), WEIBULL)
    assert found(fit, B10, method="wald")["few_failures"].remedy.changes == {"method": "auto"}
    assert "few_failures" not in found(fit, B10)


@pytest.mark.parametrize(("failures", "warned"), [(9, True), (10, False)])
def test_calibration_is_doubted_with_few_failures_beside_a_boundary(failures, warned):
    fit = lt.fit(sample(lt.schemes.TypeII(20, failures)), lt.Model("linear_exponential"))
    caution = found(fit, B10).get("few_failures")
    assert bool(caution) == warned
    assert not warned or (caution.remedy is None and "a and b" in caution.text)


@pytest.mark.parametrize(("z", "conflict"), [(2.4, False), (2.8, True)])
@pytest.mark.parametrize("sd", [0.01, 0.2, 3])
def test_prior_conflict_is_the_prior_predictive_test_of_a_normal_mean(sd, z, conflict):
    data = complete(np.random.default_rng(0).lognormal(0, 1, 25))
    prior = lt.priors.Normal(np.log(data.lower).mean() + z * np.hypot(sd, 0.2), sd)
    cautions = found(lt.posterior(data, lt.Model("lognormal", fixed={"sigma": 1}), {"mu": prior}, draws=2000))
    assert ("prior_conflict" in cautions) == conflict
    assert not conflict or f"p = {2 * stats.norm.sf(z):.4f}" in cautions["prior_conflict"].text


def test_vague_priors_are_no_conflict_and_the_one_at_fault_is_named():
    data, priors = sample(lt.schemes.Complete(30)), lt.priors
    for vague in (priors.Gamma(0.001, 0.001), priors.Gamma(1, 1e-7), priors.Uniform(0, 1e7), priors.LogNormal(0, 10)):
        assert "prior_conflict" not in found(lt.posterior(data, WEIBULL, {"scale": vague}, draws=2000))
    analysis = examples.load("system_e")
    post = lt.posterior(analysis.data, analysis.model, analysis.priors | {"beta": priors.Gamma(200, 1)})
    assert set(found(post)["prior_conflict"].remedy.changes["priors"]) == set(analysis.priors) - {"beta"}


def test_a_prior_can_conflict_with_a_test_without_failures():
    priors = {"shape": lt.priors.Between(1.9, 2.1), "scale": lt.priors.Between(90, 110)}
    assert "prior_conflict" in found(lt.posterior(lt.LifeData([500], [np.inf], [20]), WEIBULL, priors, draws=2000))


def test_a_relation_is_doubted_far_from_the_tested_levels_and_not_among_them():
    model = lt.Model("weibull", lt.LifeStress({"volts": "inverse_power"}, {"volts": 2}))
    plan = dict.fromkeys((10, 14), lt.schemes.Complete(30))
    fit = lt.fit(sample(plan, model, TRUTH | {"slope[volts]": 4}), model)
    assert found(fit, B10)["relation"].remedy.changes["model"].stress.relations == {"volts": "exponential"}
    assert "relation" not in found(fit, lt.Quantile(0.1, {"volts": 12}))


@pytest.mark.parametrize(
    ("header", "scale"),
    [
        *((name, "kelvin") for name in ("Temperature (K)", "Kelvin", "TempK", "T [K]", "oven_temp_k", "Temp in K")),
        *((name, "fahrenheit") for name in ("degF", "°F", "ovenTempF", "Temp (deg. F)", "℉")),
        *((name, "celsius") for name in ("Temp. °C", "degrees C", "temperature_c")),
        *((name, None) for name in ("Temperature", "stress", "kV", "Load (k)", "attempts", "Oven C")),
    ],
)
def test_a_header_gives_its_temperature_scale(header, scale):
    assert temperature_scale(header) == scale
    assert names_a_temperature(header) == (scale is not None or header == "Temperature")


def in_kelvin(scale):
    analysis = examples.load("motorettes")
    data = replace(analysis.data, stresses={"TempK": analysis.data.stresses["temperature"] + 273.15})
    stress = lt.LifeStress({"TempK": "arrhenius"}, {"TempK": 403.15}, temperature=scale)
    return analysis.updated(source=data, model=lt.Model("lognormal", stress))


def test_a_scale_against_the_header_is_refused_but_its_saved_analysis_opens():
    wrong, right = from_json(to_json(in_kelvin("celsius"))), in_kelvin("kelvin")
    for call in (lt.fit, lt.posterior, lt.compare):
        with pytest.raises(lt.DataError, match="says Kelvin"):
            call(wrong.data, wrong.model)
    report = document_of(Work(wrong))
    assert "Fit" not in report.sections and "says Kelvin" in warnings_in(report.sections["Summary"])[0]
    assert lt.fit(right.data, right.model).estimates["slope[TempK]"] == pytest.approx(0.8553, abs=1e-4)


def test_only_relations_that_suit_the_unit_are_compared():
    def kinds(analysis):
        return {
            kind for one in fit_relations(analysis.data, analysis.model) for kind in one.model.stress.relations.values()
        }

    assert kinds(examples.load("insulating_fluid")) == {"inverse_power", "exponential"}
    assert kinds(examples.load("motorettes")) == {"arrhenius", "eyring", "exponential"}
    assert kinds(in_kelvin("kelvin")) == {"arrhenius", "eyring", "exponential", "inverse_power"}


def test_a_report_says_each_caution_once_under_the_first_headline():
    report = document_of(Work(examples.load("poison").updated(replicates=99, draws=4000)))
    said = [message for blocks in report.sections.values() for message in warnings_in(blocks)]
    for words in ("changes with the time unit", "does not fit the data"):
        assert sum(words in message for message in said) == 1
        assert any(words in message for message in warnings_in(report.sections["Summary"]))


def test_the_cautious_side_is_lower_for_a_time_and_upper_for_a_hazard_or_a_count():
    post = lt.posterior(sample(lt.schemes.TypeI(200, 500)), WEIBULL, draws=4000)
    assert post.interval(B10, side="cautious") == post.interval(B10, side="lower")
    assert post.interval(lt.Hazard(100), side="cautious") == post.interval(lt.Hazard(100), side="upper")
    assert lt.predict(post, side="cautious") == lt.predict(post, side="lower")
    one, both = lt.predict_survivors(post, 200, side="cautious"), lt.predict_survivors(post, 200, level=0.9)
    assert (one.count.lower, one.count.upper) == (0, both.count.upper)
    assert (one.next_failure.lower, one.next_failure.upper) == pytest.approx((both.next_failure.lower, np.inf))
    assert lt.predict_survivors(post, 200, side="lower").count.upper == one.units
