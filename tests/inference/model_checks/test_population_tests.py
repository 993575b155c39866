"""Tests of one population against wider models, and the cautions that lead to those."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import lifetest_core as lt
from lifetest_core import examples
from lifetest_core.inference.model_checks.population_tests import modes_differ, population_test

WEIBULL, B10 = lt.Model("weibull"), lt.Quantile(0.1)


def pooled(example):
    return lt.fit(examples.load(example).data, WEIBULL)


@pytest.mark.parametrize("name", ["defective_share", "mixture", "threshold", "failure_modes"])
def test_each_simulated_example_calls_for_its_own_model(name):
    test = population_test(pooled(name), examples.load(name).model, replicates=39)
    assert test.p_value <= 0.05 and test.statistic > 0


def test_one_population_gives_large_p_values_after_few_resamples():
    table = lt.population_tests(pooled("generator_fans"))
    assert table["model"][0] == "Weibull with a defective share" and not (table["p_value"] < 0.05).any()
    assert "199" not in " ".join(table["note"])


def test_modes_that_are_alike_give_uniform_p_values():
    model, truth = lt.Model(lt.Modes("weibull")), {"shape": 2, "scale[a]": 1, "scale[b]": 1.3}
    tests = (lt.simulate(model, truth, lt.schemes.TypeI(120, 1), seed) for seed in range(150))
    assert stats.kstest([modes_differ(data, WEIBULL).p_value for data in tests], "uniform").pvalue > 0.01


@pytest.mark.parametrize(("name", "kind"), [("defective_share", "levels_off"), ("failure_modes", "modes_pooled")])
def test_a_caution_leads_to_the_model_and_then_is_gone(name, kind):
    (caution,) = (one for one in lt.cautions(pooled(name)) if one.kind == kind)
    analysis = examples.load(name)
    assert caution.remedy.changes == {"model": analysis.model}
    assert not lt.cautions(lt.fit(analysis.data, analysis.model))


def test_negative_lives_get_a_caution_only_where_they_matter():
    times = stats.weibull_min.ppf((np.arange(30) + 0.5) / 30, 1.5)
    spread = lt.LifeData(times, times, np.ones(30))
    for data, expected in ((spread, True), (replace(spread, lower=times + 10, upper=times + 10), False)):
        kinds = {one.kind for one in lt.cautions(lt.fit(data, lt.Model("normal")), B10, method="profile")}
        assert ("negative_life" in kinds) == expected


def test_the_thin_tail_of_a_fleet_does_not_reject_a_sound_model():
    rng = np.random.default_rng(0)
    ages, lives = rng.uniform(0, 0.3, 3000), rng.weibull(2, 3000)
    ages[0], lives[0] = 0.4, 0.35  # the one unit at risk fails
    fleet = lt.LifeData(np.minimum(ages, lives), np.where(lives < ages, lives, np.inf), np.ones(3000))
    table = lt.goodness_of_fit(lt.fit(fleet, WEIBULL), 99)
    assert table["statistic"][0] < 0.05 and table["p_value"].min() > 0.02 and "left out" in table["note"][0]
