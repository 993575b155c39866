"""What modes, mixtures, defective shares and thresholds must do under every stress model, against scipy."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize, stats

import lifetest_core as lt
from lifetest_core import examples, schemes
from lifetest_core.data.batch import data_of
from lifetest_core.inference.fit import maxima_of, resamples_of
from lifetest_core.models.targets import ShareOfFailures

pytestmark = pytest.mark.usefixtures("quiet")

B10, END, CHANGE = lt.Quantile(0.1), 2.5, 0.9
STRESSES = {
    "none": (None, {}, [None]),
    "constant": (lt.ConstantStress(), {"factor": 1.8}, ["use", "hot"]),
    "step time": (lt.StepStress(CHANGE), {"factor": 1.8}, [None]),
    "step hazard": (lt.StepStress(CHANGE, "hazard"), {"factor": 1.8}, [None]),
    "groups": (lt.Groups(), {}, ["use", "hot"]),
    "power": (lt.LifeStress({"v": "inverse_power"}, {"v": 1}), {"slope[v]": 0.6}, [1.0, 3.0]),
}
POPULATIONS = {
    "modes": (
        lt.Modes({"seal": "weibull", "shaft": "lognormal"}),
        {"shape[seal]": 0.9, "scale[seal]": 4, "mu[shaft]": 0.5, "sigma[shaft]": 0.4},
    ),
    "unrecorded": (lt.Modes(["weibull", "weibull"]), {"shape[1]": 0.6, "scale[1]": 8, "shape[2]": 6, "scale[2]": 1.3}),
    "mixture": (
        lt.Mixture(["weibull", "lognormal"]),
        {"shape[1]": 1.5, "scale[1]": 0.25, "mu[2]": 0.4, "sigma[2]": 0.3, "share[1]": 0.3},
    ),
    "defective": (lt.Defective("weibull"), {"shape": 1.6, "scale": 0.9, "share": 0.45}),
    "threshold": (lt.Threshold("weibull"), {"shape": 2.5, "scale": 0.9, "threshold": 0.5}),
}


def causes(kind, p):
    """For each cause of failure at use conditions: its suffix, reliability and density."""

    def weibull(suffix="", loc=0):
        return stats.weibull_min(p["shape" + suffix], loc, p["scale" + suffix])

    def lognormal(suffix):
        return stats.lognorm(p["sigma" + suffix], scale=np.exp(p["mu" + suffix]))

    if kind == "modes":
        return [
            (s, life.sf, life.pdf) for s, life in (("[seal]", weibull("[seal]")), ("[shaft]", lognormal("[shaft]")))
        ]
    if kind == "unrecorded":
        return [(s, weibull(s).sf, weibull(s).pdf) for s in ("[1]", "[2]")]
    if kind == "mixture":
        early, late, w = weibull("[1]"), lognormal("[2]"), p["share[1]"]
        return [
            ("", lambda t: w * early.sf(t) + (1 - w) * late.sf(t), lambda t: w * early.pdf(t) + (1 - w) * late.pdf(t))
        ]
    life, share = weibull(loc=p.get("threshold", 0)), p.get("share", 1)
    return [("", lambda t: 1 - share * life.cdf(t), lambda t: share * life.pdf(t))]


def curves(kind, stress, p, arm, t):
    """The reliability of the whole, and the hazard of each cause."""
    if stress == "groups":
        p = {name.removesuffix(f"[{arm}]"): value for name, value in p.items()}
    whole, hazards = 1.0, []
    for suffix, sf, pdf in causes(kind, p):
        k = arm ** p["slope[v]" + suffix] if stress == "power" else p.get("factor" + suffix, 1) if arm != "use" else 1
        now = np.where(t > CHANGE, k, 1) if "step" in stress else k
        if stress == "step hazard":
            age, whole = t, whole * np.where(t > CHANGE, sf(CHANGE) * (sf(t) / sf(CHANGE)) ** k, sf(t))
        else:
            age = np.minimum(t, CHANGE) + k * np.maximum(t - CHANGE, 0) if stress == "step time" else k * t
            whole = whole * sf(age)
        hazards.append(now * pdf(age) / sf(age))
    return whole, np.array(hazards)


def loglik(kind, stress, p, data):
    total = 0.0
    arms = (
        data.stresses["v"]
        if data.stresses
        else np.array(data.groups or [None])[data.group if data.groups else [0] * len(data)]
    )
    mode = np.full(len(data), -1) if data.mode is None else data.mode
    for arm in set(arms):
        own = arms == arm
        at_lower, hazards = curves(kind, stress, p, arm, data.lower[own])
        rates = np.where(mode[own] < 0, hazards.sum(axis=0), hazards[mode[own], np.arange(own.sum())])
        chances = np.where(data.exact[own], rates * at_lower, at_lower)
        for row in np.flatnonzero(data.inspected[own]):
            cause, edges = mode[own][row], np.array([data.lower[own][row], data.upper[own][row]])
            chances[row] = -np.diff(curves(kind, stress, p, arm, edges)[0])[0]
            if cause >= 0:
                cuts = np.unique(np.clip([*edges, CHANGE], *edges))
                chances[row] = sum(
                    share_of(kind, stress, p, arm, cause, a, b) for a, b in zip(cuts, cuts[1:], strict=False)
                )
        if data.entry is not None:
            chances /= curves(kind, stress, p, arm, data.entry[own])[0]
        total += data.count[own] @ np.log(chances)
    return total


def share_of(kind, stress, p, arm, cause, lower, upper):
    def density(t):
        whole, hazards = curves(kind, stress, p, arm, np.maximum(t, 1e-300))
        return whole * hazards[cause]

    return integrate.tanhsinh(density, lower, upper).integral


def design(kind, stress, scheme):
    (family, truth), (model, of_stress, arms) = POPULATIONS[kind], STRESSES[stress]
    return lt.Model(family, model), truth | of_stress, scheme if arms == [None] else dict.fromkeys(arms, scheme)


@cache
def fitted(kind, stress):
    """A test with exact failures, late entry, failures known only by interval, and modes that are not known."""
    model, truth, plan = design(kind, stress, schemes.TypeI(400, END))
    timed = lt.simulate(model, truth, plan, seed=1)
    row = np.arange(len(timed))
    blurred, late = timed.exact & (row % 80 == 7), (row % 3 == 0) & (timed.lower > 1.5)
    data = replace(
        timed,
        lower=np.where(blurred, np.floor(2 * timed.lower) / 2, timed.lower),
        upper=np.where(blurred, np.ceil(2 * timed.lower) / 2, timed.upper),
        entry=0.1 * late,
        mode=None if timed.mode is None else np.where(row % 11 == 0, -1, timed.mode),
        plan=None,
    )
    return lt.fit(data, model)


def ends(interval):
    return [interval.lower, interval.upper]


each_population = pytest.mark.parametrize("kind", POPULATIONS)
each_stress = pytest.mark.parametrize("stress", STRESSES)


@each_population
@each_stress
def test_the_likelihood_is_that_of_the_definition(kind, stress):
    fit = fitted(kind, stress)
    assert fit.loglik == pytest.approx(loglik(kind, stress, fit.estimates, fit.data), abs=1e-5)


@each_population
@each_stress
def test_derivatives_match_differences(kind, stress):
    maxima = maxima_of(fitted(kind, stress))
    likelihood, x, size = maxima.likelihood, maxima.x - 0.02, maxima.x.shape[1]
    moves, members = 1e-5 * np.eye(size), np.zeros(size, dtype=int)
    value, gradient, hessian = likelihood.derivatives(x, members[:1])
    up, down = (likelihood.derivatives(x + sign * moves, members) for sign in (1, -1))
    assert value == pytest.approx(likelihood.values(likelihood.coordinates.working(x)[None])[0], rel=1e-12)
    assert_allclose(gradient[0], (up.value - down.value) / 2e-5, rtol=1e-5, atol=1e-4)
    assert_allclose(hessian[0], (up.gradient - down.gradient) / 2e-5, rtol=1e-5, atol=1e-3)


@each_population
@each_stress
def test_a_large_simulated_test_recovers_the_truth_as_closely_as_its_design_expects(kind, stress):
    model, truth, plan = design(kind, stress, schemes.TypeI(6000, END))
    fit = lt.fit(lt.simulate(model, truth, plan, seed=2), model)
    for name, estimate in fit.estimates.items():
        true = next(value for general, value in truth.items() if name.startswith(general))
        assert abs(estimate - true) < 4 * fit.standard_errors[name]
    if kind != "threshold":
        expected = lt.design.assess(model, dict(fit.estimates), plan, tests=1).standard_errors
        assert dict(expected) == pytest.approx(dict(fit.standard_errors), rel=0.15)


@each_population
def test_lives_agree_with_the_reliability(kind):
    fit = fitted(kind, "step time")

    def reliability(t):
        return curves(kind, "step time", fit.estimates, None, np.asarray(t))[0]

    lives = [fit.estimate(lt.Quantile(p, "test")) for p in (1e-6, 0.1, 0.3)]
    assert 1 - reliability(lives) == pytest.approx([1e-6, 0.1, 0.3], rel=1e-6)
    area = np.inf if kind == "defective" else integrate.quad(reliability, 0, 30, points=[0.5, CHANGE, 2, 4])[0]
    assert fit.estimate(lt.Mean("test")) == pytest.approx(area, rel=1e-4)


@each_population
def test_the_time_unit_only_rescales(kind):
    fit, unit = fitted(kind, "constant"), 1e7
    data = replace(fit.data, **{name: getattr(fit.data, name) * unit for name in ("lower", "upper", "entry")})
    assert_allclose(np.divide(ends(lt.fit(data, fit.model).interval(B10)), unit), ends(fit.interval(B10)), rtol=1e-4)


@each_population
@pytest.mark.filterwarnings("ignore:The chains have not converged")  # they are kept short
def test_every_kind_of_interval_is_near_the_profile_one_in_a_large_test(kind):
    fit, target = fitted(kind, "constant"), lt.Quantile(0.2)
    profile = fit.interval(target)
    found = [
        fit.interval(target, method, replicates=199)
        for method in ("log_wald", "percentile", "bootstrap_t", "calibrated")
    ]
    found += [
        lt.posterior(fit.data, fit.model, None, method, 2000).interval(target, "equal")
        for method in ("mcmc", "importance")
    ]
    for interval in found:
        assert ends(interval) == pytest.approx(ends(profile), abs=0.25 * profile.length), interval.method
    mean = lt.lindley(fit, targets=[target])["B20 life"]
    assert mean == pytest.approx(found[-1].estimate, abs=0.1 * profile.length)


@each_population
@pytest.mark.filterwarnings("ignore:The importance sample is unreliable")  # it is kept small
def test_a_study_and_a_prediction_run_on_it(kind):
    model, truth, plan = design(kind, "none", schemes.TypeI(250, END))
    table = lt.study(model, truth, plan, ["profile"], [lt.Reliability(1)], replicates=600).table
    assert table["coverage"].iloc[0] > 0.92 and table["failed"].iloc[0] < 30
    post = lt.posterior(lt.simulate(model, truth, plan), model, draws=1000, method="importance")
    assert lt.warranty(post, 0.2) == pytest.approx(post.interval(lt.Quantile(0.2)).estimate, rel=0.05)


@pytest.mark.parametrize(
    "scheme", [schemes.Progressive("10, 0*60, 5"), schemes.PeriodicInspection(90, [0.5, 1, 2]), schemes.TypeI(80, 2)]
)
def test_modes_survive_a_plan_and_come_back_in_resamples(scheme):
    model, truth, _ = design("modes", "none", scheme)
    data = lt.simulate(model, truth, scheme)
    failures = replace(data.select(np.flatnonzero(~data.survived)[::-1]))
    fit = lt.fit(lt.recorded_under(failures, scheme), model)
    assert fit.loglik == pytest.approx(lt.fit(data, model).loglik)
    blocks = resamples_of(fit, 19, 0).resampler.draw(maxima_of(fit).working[0], 200, np.random.default_rng(0))
    seals = [d.count[d.mode == 0].sum() for d in (data_of([b.take(i) for b in blocks]) for i in range(200))]
    assert np.mean(seals) == pytest.approx(data.count[data.mode == 0].sum(), rel=0.1)


def test_a_mode_alone_and_its_share_of_the_failures():
    fit = fitted("modes", "none")
    (_, seal, _), _ = causes("modes", fit.estimates)
    assert seal(fit.estimate(lt.Quantile(0.1, mode="seal"))) == pytest.approx(0.9)
    assert fit.estimate(lt.Quantile(0.1, mode=["seal", "shaft"])) == pytest.approx(fit.estimate(B10))
    caused = share_of("modes", "none", fit.estimates, None, 0, 0, 2) / (1 - fit.estimate(lt.Reliability(2)))
    found = fit.interval(ShareOfFailures(2, mode="seal"))
    assert found.lower < found.estimate == pytest.approx(caused, rel=1e-6)


def profiled(function, start):
    return -optimize.minimize(
        lambda x: np.nan_to_num(-function(*x), nan=1e9, posinf=1e9), start, method="Nelder-Mead"
    ).fun


def test_a_life_above_the_defective_share_is_infinite_but_has_a_lower_limit():
    model, truth, plan = design("defective", "none", schemes.TypeI(40, END))
    fit = lt.fit(lt.simulate(model, truth, plan, seed=1), model)
    share = fit.estimates["share"] + 0.03
    found = fit.interval(lt.Quantile(share))
    assert found.estimate == found.upper == np.inf

    def held(shape, scale):
        defective = share / stats.weibull_min.cdf(found.lower, shape, scale=scale)
        p = {"shape": shape, "scale": scale, "share": defective if defective <= 1 else np.nan}
        return loglik("defective", "none", p, fit.data)

    assert 2 * (fit.loglik - profiled(held, [1.6, 0.8])) == pytest.approx(stats.chi2.ppf(0.95, 1), abs=0.01)
    assert fit.interval(lt.Quantile(share), "calibrated", replicates=199).lower == pytest.approx(found.lower, rel=0.3)


def test_reliability_before_the_fitted_threshold_is_not_certain():
    model, truth, plan = design("threshold", "none", schemes.Complete(60))
    fit = lt.fit(lt.simulate(model, truth, plan, seed=1), model)
    time = 0.95 * fit.estimates["threshold"]
    found = fit.interval(lt.Reliability(time))

    def held(shape, threshold):
        scale = (time - threshold) / (-np.log(found.lower)) ** (1 / shape)
        return loglik("threshold", "none", {"shape": shape, "scale": scale, "threshold": abs(threshold)}, fit.data)

    assert found.estimate == found.upper == 1
    assert 2 * (fit.loglik - profiled(held, [3.0, 0.5 * time])) == pytest.approx(stats.chi2.ppf(0.95, 1), abs=0.01)
    with pytest.raises(lt.NoEstimateError, match="before the fitted threshold"):
        fit.interval(lt.Reliability(time), "wald")


@pytest.mark.parametrize("name", ["shape", "scale", "threshold"])
def test_limits_lie_on_the_cut_when_the_threshold_is_close_to_the_first_failure(name):
    analysis = examples.load("threshold")
    fit = lt.fit(analysis.data, analysis.model)
    for limit in ends(fit.interval(name)):
        held = lt.fit(fit.data, replace(fit.model, fixed={name: limit}))
        assert fit.loglik - held.loglik == pytest.approx(stats.chi2.ppf(0.95, 1) / 2, abs=0.01)


def test_a_share_of_one_is_a_boundary():
    data = lt.simulate(lt.Model("weibull"), {"shape": 2, "scale": 1}, schemes.Complete(30))
    fit = lt.fit(data, lt.Model(lt.Defective("weibull")))
    assert (fit.status, fit.estimates["share"]) == ("boundary", 1)
    assert ends(fit.interval("share")) == pytest.approx([np.exp(-stats.chi2.ppf(0.95, 1) / 60), 1], rel=1e-4)


def test_a_cluster_of_two_failures_is_not_taken_for_a_part():
    times = np.append(stats.weibull_min.ppf((np.arange(24) + 0.5) / 24, 2), [3.0, 3.001])
    with pytest.raises(lt.NoEstimateError, match="no regular peak"):
        lt.fit(lt.LifeData(times, times, np.ones(26)), lt.Model(lt.Mixture(["weibull", "weibull"])))


def test_truncation_above_divides_by_the_share_that_could_be_seen():
    times = stats.weibull_min.rvs(1.5, size=200, random_state=0)
    times = times[times < 1.4]
    data = lt.LifeData(times, times, np.ones(len(times)), truncated_above=np.full(len(times), 1.4))
    fit = lt.fit(data, lt.Model("weibull"))
    best = profiled(
        lambda shape, scale: stats.truncweibull_min.logpdf(times, shape, 0, 1.4 / scale, scale=scale).sum(), [1.5, 1]
    )
    assert fit.loglik == pytest.approx(best, abs=1e-5)
    profile = fit.interval("shape")
    assert ends(fit.interval("shape", "calibrated", replicates=399)) == pytest.approx(
        ends(profile), abs=0.15 * profile.length
    )


def test_the_test_of_fit_keeps_its_level_under_truncation():
    chances = []
    for seed in range(40):
        times = (lives := stats.weibull_min.rvs(1.5, size=200, random_state=seed))[lives < 1.4]
        data = lt.LifeData(times, times, np.ones(len(times)), truncated_above=np.full(len(times), 1.4))
        chances.append(lt.goodness_of_fit(lt.fit(data, lt.Model("weibull")), 99)["p_value"][1])
    assert stats.kstest(chances, "uniform").pvalue > 0.01


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: lt.Mixture(["weibull"]), "two or three"),
        (lambda: lt.Defective("normal"), "negative lives"),
        (lambda: lt.Modes(lt.Defective("weibull")), "not of each other"),
        (lambda: lt.fit(fitted("mixture", "none").data, lt.Model(lt.Modes("weibull"))), "names no failure modes"),
        (lambda: lt.fit(fitted("modes", "none").data, lt.Model(lt.Modes({"seal": "weibull"}))), "names no family"),
        (lambda: fitted("defective", "none").estimate(lt.Quantile(0.1, mode="seal")), "no failure modes"),
        (lambda: fitted("modes", "constant").estimate(lt.AccelerationFactor("hot")), "its own acceleration"),
        (lambda: lt.simulate(*design("defective", "none", schemes.Complete(50))), "time limit"),
        (lambda: lt.design.assess(*design("defective", "none", schemes.TypeII(50, 5))), "time limit"),
        (lambda: lt.design.assess(*design("threshold", "none", schemes.TypeI(50, 2))), "no sound expected precision"),
        (lambda: lt.recorded_under(fitted("defective", "none").data, schemes.TypeI(400, END)), "late entry"),
        (lambda: lt.Model("rayleigh", fixed={"shape": 3}), "Ask for weibull"),
    ],
)
def test_what_makes_no_sense_is_refused(attempt, message):
    with pytest.raises(lt.DataError, match=message):
        attempt()


def test_families_have_other_names():
    assert lt.Model("Inverse Weibull") == lt.Model("frechet") == lt.Model("gumbel2")
    assert lt.Model("rayleigh") == lt.Model("weibull", fixed={"shape": 2})
    assert lt.Model("lomax") == lt.Model("burr12_scaled", fixed={"alpha": 1})
