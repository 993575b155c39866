from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import lifetest_core as lt
from lifetest_core import examples
from lifetest_core.data.batch import data_of
from lifetest_core.inference.fit import maxima_of, resamples_of
from lifetest_core.inference.model_checks.goodness_of_fit import distances
from lifetest_core.inference.model_checks.residuals import residuals

WEIBULL, TRUTH = lt.Model("weibull"), {"shape": 1.7, "scale": 30}


def fitted_example(name):
    analysis = examples.load(name)
    return lt.fit(analysis.data, analysis.model)


def cdf_of(fit):
    return stats.weibull_min(fit.estimates["shape"], scale=fit.estimates["scale"]).cdf


def test_the_published_figures_of_the_poison_data():
    classical = lt.goodness_of_fit(fitted_example("poison"), replicates=99).iloc[-1]
    assert (classical["statistic"], classical["p_value"]) == pytest.approx((0.1440, 0.2724), abs=5e-5)
    assert "Optimistic" in classical["note"]


def test_a_complete_sample_has_the_classical_statistics():
    fit = lt.fit(lt.simulate(WEIBULL, TRUTH, lt.schemes.Complete(25), seed=3), WEIBULL)
    u, odd = np.sort(cdf_of(fit)(fit.data.lower)), 2 * np.arange(25) + 1
    expected = stats.kstest(u, "uniform").statistic, -25 - np.mean(odd * (np.log(u) + np.log1p(-u[::-1])))
    assert list(lt.goodness_of_fit(fit, replicates=19)["statistic"][:2]) == pytest.approx(expected, rel=1e-9)


def test_censored_statistics_match_kaplan_meier_and_quadrature():
    fit = fitted_example("generator_fans")
    data = fit.data
    u = np.repeat(cdf_of(fit)(data.lower), data.count.astype(int))
    censored = np.repeat(data.survived, data.count.astype(int))
    curve = stats.ecdf(stats.CensoredData.right_censored(u, censored)).cdf.evaluate
    edges = np.r_[0, np.unique(u)]
    largest = max(np.abs(curve(edges + shift) - edges).max() for shift in (0, -1e-12))
    pieces = zip(edges, edges[1:], strict=False)
    area = sum(integrate.quad(lambda x: (curve(x) - x) ** 2 / (x * (1 - x)), a, b)[0] for a, b in pieces)
    table = lt.goodness_of_fit(fit, replicates=19)
    assert list(table["statistic"]) == pytest.approx([largest, 70 * area], rel=1e-7)


@pytest.mark.parametrize(
    "scheme",
    [
        lt.schemes.TypeI(20, 30.0),
        lt.schemes.Progressive("4, 0*8, 3"),
        lt.schemes.PeriodicInspection(40, [10, 20, 30, 50]),
    ],
)
def test_a_padded_resample_has_the_statistics_that_it_has_alone(scheme):
    (batch,) = resamples_of(lt.fit(lt.simulate(WEIBULL, TRUTH, scheme), WEIBULL), 19, 0).batches()
    for member in (0, 7):
        alone = lt.fit(data_of([block.take(member) for block in batch.likelihood.blocks]), WEIBULL)
        assert distances(batch)[:, member] == pytest.approx(distances(maxima_of(alone))[:, 0], rel=1e-3)


@pytest.mark.parametrize("scheme", [lt.schemes.TypeII(30, 18), lt.schemes.PeriodicInspection(60, [10, 20, 30, 45])])
def test_p_values_are_uniform_when_the_model_is_true(scheme):
    fits = (lt.fit(lt.simulate(WEIBULL, TRUTH, scheme, seed=seed), WEIBULL) for seed in range(80))
    chances = np.array([lt.goodness_of_fit(fit, 99, seed)["p_value"] for seed, fit in enumerate(fits)])
    assert all(stats.kstest(column, "uniform").pvalue > 0.01 for column in chances.T)


@pytest.mark.parametrize("scheme", [lt.schemes.TypeII(120, 90), lt.schemes.PeriodicInspection(200, [10, 20, 30, 45])])
def test_a_wrong_family_is_rejected(scheme):
    fit = lt.fit(lt.simulate(WEIBULL, TRUTH | {"shape": 2.5}, scheme), lt.Model("exponential"))
    assert list(lt.goodness_of_fit(fit, replicates=199)["p_value"]) == [0.005, 0.005]


@pytest.mark.parametrize(("family", "rejected"), [("weibull", False), ("exponential", True)])
def test_inspection_data_needs_no_plan(family, rejected):
    table = lt.goodness_of_fit(lt.fit(fitted_example("turbine_wheels").data, lt.Model(family)), replicates=499)
    assert (table["p_value"].min() < 0.01) == rejected


def test_the_same_seed_gives_the_same_p_values():
    first, again, other = (lt.goodness_of_fit(fitted_example("system_b"), 199, seed) for seed in (1, 1, 2))
    pd.testing.assert_frame_equal(first, again)
    assert list(first["p_value"]) != list(other["p_value"])


def test_residuals_are_each_units_cumulative_hazard():
    fit = fitted_example("insulating_fluid")
    shape, scale, slope = fit.estimates.values()
    age = fit.data.lower * (fit.data.stresses["voltage"] / 20) ** slope
    assert residuals(fit).lower == pytest.approx((age / scale) ** shape)
    assert residuals(lt.fit(replace(fit.data, stresses={}), WEIBULL)).lower.sum() == pytest.approx(41)
