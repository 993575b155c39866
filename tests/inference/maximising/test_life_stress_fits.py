"""Life-stress fits against likelihoods written out in full and maximised by scipy."""

from dataclasses import replace

import numpy as np
import pytest
from inference_support import ends, sample
from scipy import optimize, stats

import lifetest_core as lt
from lifetest_core.examples import load
from lifetest_core.schemes import PeriodicInspection, TypeI

pytestmark = pytest.mark.usefixtures("quiet")

BOLTZMANN = 1 / 11604.518  # eV per kelvin
MOTORETTES, B10 = load("motorettes").data, lt.Quantile(0.1)
ARRHENIUS = lt.LifeStress({"temperature": "arrhenius"}, {"temperature": 130})
TWO_STRESSES = lt.Model("weibull", lt.LifeStress({"c": "arrhenius", "v": "inverse_power"}, {"c": 40, "v": 10}))
TWO_TRUTH = {"shape": 1.6, "scale": 9000, "slope[c]": 0.5, "slope[v]": 2.0}


def heat(energy, celsius, use):
    return np.exp(energy / BOLTZMANN * (1 / (use + 273.15) - 1 / (celsius + 273.15)))


def assert_matches_scipy(fit, age, speed):
    """`age(t, *slopes)` is the time at use conditions that ages a Weibull unit as much, and `speed` its derivative."""
    data, found = fit.data, np.array(list(fit.estimates.values()))

    def cost(ratios):
        shape, scale, *slopes = found * ratios
        low, high = (age(t, *slopes) / scale for t in (data.lower, data.last_seen))
        density = stats.weibull_min.pdf(low, shape) / scale * speed(data.lower, *slopes)
        chance = stats.weibull_min.sf(low, shape) - stats.weibull_min.sf(high, shape) * ~data.survived
        return -data.count @ np.log(np.where(data.exact, density, chance))

    best = optimize.minimize(cost, np.full(len(found), 1.05), method="BFGS", jac="3-point")
    assert -best.fun == pytest.approx(fit.loglik, abs=1e-6)
    assert best.x == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("scheme", [TypeI(25, 600), PeriodicInspection(25, [50, 150, 300, 600])], ids=["timed", "seen"])
def test_two_stresses(scheme):
    data = lt.simulate(TWO_STRESSES, TWO_TRUTH, dict.fromkeys([(60, 15), (60, 30), (100, 15), (100, 20)], scheme))
    fit = lt.fit(data, TWO_STRESSES)

    def speed(_, energy, power):
        return heat(energy, data.stresses["c"], 40) * (data.stresses["v"] / 10) ** power

    assert_matches_scipy(fit, lambda t, *slopes: t * speed(t, *slopes), speed)
    voltage = fit.interval(lt.AccelerationFactor({"v": 20}))
    assert ends(voltage) == pytest.approx(2 ** np.array(ends(fit.interval("slope[v]"))), rel=1e-5)


def test_eyring():
    fit = lt.fit(MOTORETTES, lt.Model("weibull", lt.LifeStress({"temperature": "eyring"}, {"temperature": 130})))
    celsius = MOTORETTES.stresses["temperature"]

    def speed(_, energy):
        return heat(energy, celsius, 130) * (celsius + 273.15) / 403.15

    assert_matches_scipy(fit, lambda t, energy: t * speed(t, energy), speed)


@pytest.mark.parametrize(
    "scheme", [TypeI(80, 400), PeriodicInspection(80, np.arange(40, 401, 40))], ids=["timed", "seen"]
)
def test_a_profile_of_steps(scheme):
    starts, levels = np.array([0, 100, 200, 300]), np.array([40, 60, 80, 100])
    steps = [(start, {"c": level}) for start, level in zip(starts.tolist(), levels.tolist(), strict=True)]
    model = lt.Model("weibull", lt.LifeStress({"c": "arrhenius"}, {"c": 25}, steps))
    fit = lt.fit(lt.simulate(model, {"shape": 1.3, "scale": 2500, "slope[c]": 0.45}, scheme), model)
    assert_matches_scipy(
        fit,
        lambda t, energy: np.clip(t[:, None] - starts, 0, 100) @ heat(energy, levels, 25),
        lambda t, energy: heat(energy, levels, 25)[np.searchsorted(starts, t) - 1],
    )


@pytest.mark.parametrize(
    ("scale", "convert"), [("fahrenheit", lambda c: 1.8 * c + 32), ("kelvin", lambda c: c + 273.15)], ids=["F", "K"]
)
def test_the_temperature_scale_changes_nothing(scale, convert):
    data = replace(MOTORETTES, stresses={"temperature": convert(MOTORETTES.stresses["temperature"])})
    stress = replace(ARRHENIUS, use={"temperature": convert(130)}, temperature=scale)
    there, here = lt.fit(data, lt.Model("lognormal", stress)), lt.fit(MOTORETTES, lt.Model("lognormal", ARRHENIUS))
    assert dict(there.estimates) == pytest.approx(dict(here.estimates))
    assert ends(there.interval(B10)) == pytest.approx(ends(here.interval(B10)))


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_unit_of_a_stress_changes_only_its_slope(unit):
    def fitted(size):
        data = replace(MOTORETTES, stresses={"x": MOTORETTES.stresses["temperature"] * size})
        return lt.fit(data, lt.Model("weibull", lt.LifeStress({"x": "exponential"}, {"x": 130 * size})))

    there, here = fitted(unit), fitted(1)
    assert np.multiply(ends(there.interval("slope[x]")), unit) == pytest.approx(ends(here.interval("slope[x]")))
    assert ends(there.interval(B10)) == pytest.approx(ends(here.interval(B10)))


@pytest.mark.parametrize("family", ["weibull", "gamma", "gumbel2", "linear_exponential"])
def test_life_at_a_condition_does_not_depend_on_which_one_is_called_use(family):
    cool = lt.fit(MOTORETTES, lt.Model(family, replace(ARRHENIUS, use={"temperature": 20})))
    warm = lt.fit(MOTORETTES, lt.Model(family, ARRHENIUS))
    assert ends(cool.interval(lt.Quantile(0.1, {"temperature": 130}))) == pytest.approx(ends(warm.interval(B10)), 1e-5)


def test_a_note_says_how_far_the_use_level_is_from_the_test():
    notes = lt.fit(MOTORETTES, lt.Model("weibull", ARRHENIUS)).notes
    assert any("20 below the tested range of 150 to 220" in note for note in notes)


@pytest.mark.parametrize(
    ("c", "v", "message"),
    [
        ([80] * 6, [10, 10, 20, 20, 30, 30], "one level of c"),
        ([60, 60, 60, 90, 90, 90], [10, 10, 10, 20, 20, 20], "c and v move together"),
        ([90, 90, 90, 90, 90, 60], [10, 10, 20, 20, 30, 30], "failed at only one level of c"),
    ],
)
def test_stresses_that_cannot_be_told_apart_say_so(c, v, message):
    with pytest.raises(lt.NoEstimateError, match=message):
        lt.fit(sample([9, 14, 5, 8, 3], [20], stresses={"c": c, "v": v}), TWO_STRESSES)


def test_one_level_is_enough_with_a_known_slope():
    data = sample([9, 14, 5], [], stresses={"temperature": [180] * 3})
    fit = lt.fit(data, lt.Model("exponential", ARRHENIUS, {"slope[temperature]": 0.7}))
    assert fit.estimates["scale"] == pytest.approx(28 / 3 * heat(0.7, 180, 130))
