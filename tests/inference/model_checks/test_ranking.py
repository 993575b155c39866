import numpy as np
import pytest
from scipy import stats

import lifetest_core as lt
from lifetest_core import examples
from lifetest_core.families import FAMILIES
from lifetest_core.inference.model_checks.ratio_tests import COMMON_SHAPE, RELATION_FITS
from lifetest_core.models.related_models import with_family

POWER = lt.LifeStress({"volts": "inverse_power"}, {"volts": 5})


def ratio_tests(data, model):
    return lt.likelihood_ratio_tests(lt.fit(data, model)).set_index("hypothesis")


def of_example(name):
    analysis = examples.load(name)
    return ratio_tests(analysis.data, analysis.model)


def at_levels(lives, shapes=2.0, units=40, end=np.inf):
    """Weibull samples at 10, 20, 30... volts, with these scales."""
    rng = np.random.default_rng(1)
    times = np.ravel(rng.weibull(shapes, (units, len(lives))) * lives, order="F")
    volts = np.repeat(10.0 * np.arange(1, len(lives) + 1), units)
    upper = np.where(times > end, np.inf, times)
    return lt.LifeData(np.minimum(times, end), upper, np.ones(len(times)), stresses={"volts": volts})


def test_the_fluid_data_ranks_as_checked():
    analysis = examples.load("system_e")
    table = lt.compare(analysis.data, analysis.model, ["lindley", "exponential", "gumbel2"])
    assert list(table["family"]) == ["gumbel2", "exponential", "lindley"]
    assert list(table["aic"]) == pytest.approx([212.46, 217.90, 241.23], abs=0.005)


def test_the_criteria_follow_their_formulas_and_a_failing_family_stops_nothing():
    table = lt.compare(examples.load("generator_fans").data).set_index("family")
    assert set(table.index) == set(FAMILIES)
    assert np.isnan(table.loc["burr12", "aic"]) and "Pareto" in table.loc["burr12", "note"]
    assert table["aic"].dropna().is_monotonic_increasing
    deviance = 2 * 135.15272  # R's survreg
    expected = [deviance + 4, deviance + 4 + 12 / 67, deviance + 2 * np.log(70)]
    assert list(table.loc["weibull", ["aic", "aicc", "bic"]]) == pytest.approx(expected)


def test_a_model_that_does_not_suit_the_data_is_refused_as_a_whole():
    with pytest.raises(lt.DataError, match="no groups"):
        lt.compare(examples.load("poison").data, lt.Model("weibull", lt.Groups()))
    with pytest.raises(lt.DataError, match="family must be"):
        lt.compare(examples.load("poison").data, families=["wiebull"])


@pytest.mark.parametrize(
    ("shared", "family", "expected"),
    [
        (["shape"], "lognormal", ("sigma",)),
        (["scale"], "gumbel2", ("beta",)),
        (["shape"], "burr12", ("alpha",)),
        (["scale"], "exponential", ()),
        (["shape", "scale"], "exponential", ("scale",)),
    ],
)
def test_another_family_shares_the_parameter_of_the_same_role(shared, family, expected):
    assert with_family(lt.Model("weibull", lt.Groups(shared)), family).stress.shared == expected


def test_another_family_keeps_a_fixed_factor_but_not_a_fixed_shape():
    model = lt.Model("weibull", lt.StepStress(1), {"shape": 2, "factor": 3})
    assert with_family(model, "gamma").fixed == {"factor": 3}


@pytest.mark.parametrize(
    ("name", "statistics", "degrees"),
    [
        ("insulating_fluid", [49.7810653, 2.6174916, 4.1293079], [1, 2, 3]),
        ("motorettes", [38.657228, 6.679295, 9.690761], [1, 2, 2]),
    ],
)
def test_life_stress_tests_match_survreg(name, statistics, degrees):
    table = of_example(name).loc[["No acceleration", RELATION_FITS, COMMON_SHAPE]]
    assert list(table["statistic"]) == pytest.approx(statistics, abs=1e-5)
    assert list(table["df"]) == degrees
    assert list(table["p_value"]) == pytest.approx(stats.chi2.sf(statistics, degrees), rel=1e-4)


def test_the_fluid_groups_may_share_beta_from_either_side():
    data = examples.load("system_e").data
    for shared in (["beta"], []):
        table = ratio_tests(data, lt.Model("gumbel2", lt.Groups(shared)))
        assert table.loc["The groups share beta", "p_value"] == pytest.approx(0.804, abs=5e-4)
    assert table.loc["The groups share every parameter", "df"] == 2


def test_no_acceleration_has_the_exponential_closed_form():
    data = examples.load("system_d").data
    failures, exposure = (np.bincount(data.group, data.count * column) for column in (data.exact, data.lower))
    expected = 2 * (failures @ np.log(failures / exposure) - failures.sum() * np.log(failures.sum() / exposure.sum()))
    table = ratio_tests(data, lt.Model("exponential", lt.ConstantStress()))
    assert table.loc["No acceleration", "statistic"] == pytest.approx(expected)


def test_a_level_that_breaks_the_relation_or_the_shape_is_flagged():
    lives, model = 1e6 / np.array([10.0, 20, 30, 40]) ** 3, lt.Model("weibull", POWER)
    assert (ratio_tests(at_levels(lives), model).loc[[RELATION_FITS, COMMON_SHAPE], "p_value"] > 0.05).all()
    bent = ratio_tests(at_levels(lives * [1, 1, 1, 0.4]), model)["p_value"]
    assert bent[RELATION_FITS] < 1e-4 < 0.05 < bent[COMMON_SHAPE]
    assert ratio_tests(at_levels(lives, [2, 2, 2, 0.8]), model).loc[COMMON_SHAPE, "p_value"] < 1e-4


def test_two_levels_cannot_check_the_relation():
    row = ratio_tests(at_levels([100.0, 10]), lt.Model("weibull", POWER)).loc[RELATION_FITS]
    assert np.isnan(row["p_value"]) and "one more" in row["note"]


def test_steps_are_checked_against_a_rate_for_each_step():
    steps = [(0, {"volts": 10}), (5, {"volts": 20}), (8, {"volts": 30})]
    model = lt.Model("exponential", lt.LifeStress(POWER.relations, POWER.use, steps))
    data = lt.simulate(model, {"scale": 60, "slope[volts]": 1.5}, lt.schemes.TypeI(80, 11.0))
    failures = np.histogram(data.lower[data.exact], [0, 5, 8, 11])[0]
    exposure = np.array([data.count @ (np.clip(data.lower, a, b) - a) for a, b in ((0, 5), (5, 8), (8, 11))])
    free = failures @ (np.log(failures / exposure) - 1)
    row = ratio_tests(data, model).loc[RELATION_FITS]
    assert (row["statistic"], row["df"]) == (pytest.approx(2 * (free - lt.fit(data, model).loglik), abs=1e-6), 1)


def test_a_model_without_stress_has_nothing_to_test():
    assert of_example("poison").empty
