"""The maximum product of spacings against its definition, written out with scipy's distributions."""

import io

import numpy as np
import pytest
from scipy import optimize, stats

import lifetest_core as lt
from lifetest_core import examples
from lifetest_core.inference.spacings import spacings


def typed(text):
    return lt.read(io.StringIO(text.replace(" / ", "\n")))


def log_product(life, data):
    times = np.sort(np.repeat(data.lower[data.exact], data.count[data.exact].astype(int)))
    gaps = np.diff([0, *life.cdf(times), 1])
    gaps[1:-1] = np.where(np.diff(times) == 0, life.pdf(times[1:]), gaps[1:-1])
    return np.log(np.maximum(gaps, 1e-300)).sum() + life.logsf(data.lower[data.survived]) @ data.count[data.survived]


def check(found, total):
    start = 1.05 * np.array(list(found.estimates.values()))
    options = {"xatol": 1e-7, "fatol": 1e-11, "maxfev": 3000}
    best = optimize.minimize(lambda x: -total(*x * start), np.ones(len(start)), method="Nelder-Mead", options=options)
    assert list(found.estimates.values()) == pytest.approx(best.x * start, rel=1e-4)


def test_ties_and_survivors():
    data = examples.load("generator_fans").data
    found = spacings(data, lt.Model("weibull"))
    check(found, lambda shape, scale: log_product(stats.weibull_min(shape, scale=scale), data))
    shape, scale = found.estimates.values()
    assert found.estimate(lt.Quantile(0.1)) == pytest.approx(stats.weibull_min.ppf(0.1, shape, scale=scale))
    assert "Maximum product of spacings" in repr(found)


def test_each_stress_level_has_its_own_order():
    model = lt.Model("exponential", lt.LifeStress({"v": "inverse_power"}, {"v": 1}))
    plan = {1: lt.schemes.TypeI(5, 1e-6), 2: lt.schemes.Progressive("2, 0*5, 1"), 4: lt.schemes.Complete(6)}
    data = lt.simulate(model, {"scale": 5, "slope[v]": 1}, plan)
    levels = {v: data.select(np.flatnonzero(data.stresses["v"] == v)) for v in plan}
    check(
        spacings(data, model),
        lambda scale, slope: sum(log_product(stats.expon(scale=scale / v**slope), own) for v, own in levels.items()),
    )


def test_a_threshold_whose_likelihood_has_no_maximum():
    model = lt.Model(lt.Threshold("weibull"))
    data = lt.simulate(model, {"shape": 0.6, "scale": 1, "threshold": 2}, lt.schemes.Complete(30), seed=1)
    with pytest.raises(lt.NoEstimateError):
        lt.fit(data, model)
    shape, scale, threshold = spacings(data, model).estimates.values()
    bounds = {"c": (0.1, 3), "loc": (1.9, data.lower.min()), "scale": (0.1, 5)}

    def optimizer(objective, **given):
        return optimize.differential_evolution(objective, **given, seed=0, tol=1e-7)

    found = stats.fit(stats.weibull_min, data.lower, bounds, method="mse", optimizer=optimizer)
    assert [shape, threshold, scale] == pytest.approx(list(found.params), rel=2e-3)


@pytest.mark.parametrize(
    ("text", "family", "error", "cause"),
    [
        ("lower,upper / 0,1 / 1,2 / 3,3", "weibull", lt.DataError, "known only by interval"),
        ("time,truncated_above / 2,5 / 3,5 / 4,5", "weibull", lt.DataError, "or truncation"),
        ("time,mode / 2,a / 3,b / 4,a / 5,b", lt.Modes("weibull"), lt.DataError, "which mode failed"),
        ("time / 2+ / 3+", "weibull", lt.NoEstimateError, "No unit has failed"),
        ("time / 2 / 2 / 2", "weibull", lt.NoEstimateError, "product of spacings has no maximum"),
    ],
)
def test_refusals_name_their_cause(text, family, error, cause):
    with pytest.raises(error, match=cause):
        spacings(typed(text), lt.Model(family))
