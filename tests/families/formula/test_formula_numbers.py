"""Formulas against independent densities, in the tails, at any scale of time, and where they must be refused."""

import decimal
from decimal import Decimal

import numpy as np
import pytest
from scipy import integrate, special, stats

import lifetest_core as lt
from lifetest_core.autodiff import dense, quiet, variable
from lifetest_core.families.formula.ready import READY

exp, TYPE_II = np.exp, lt.schemes.TypeII(80, 60)
# Parameters in the order of the text.
DENSITIES = {
    "burr3": lambda t, c, k: stats.burr.pdf(t, c, k),
    "chen": lambda t, rate, b: rate * b * t ** (b - 1) * exp(t**b + rate * (1 - exp(t**b))),
    "dagum": lambda t, b, a, p: stats.burr.pdf(t, a, p, scale=b),
    "exponential_power": lambda t, sigma, b: stats.exponpow.pdf(t, b, scale=sigma),
    "exponentiated_weibull": lambda t, sigma, k, a: stats.exponweib.pdf(t, a, k, scale=sigma),
    "flexible_weibull": lambda t, a, b: (a + b / t**2) * exp(a * t - b / t - exp(a * t - b / t)),
    "generalized_rayleigh": lambda t, rate, a: stats.exponweib.pdf(t, a, 2, scale=1 / rate),
    "half_logistic": lambda t, sigma: stats.halflogistic.pdf(t, scale=sigma),
    "inverted_exponentiated_rayleigh": lambda t, c, a: stats.exponweib.pdf(1 / t, a, 2, scale=c**-0.5) / t**2,
    "kumaraswamy": lambda t, a, b: stats.beta.pdf(t**a, 1, b) * a * t ** (a - 1),
    "nadarajah_haghighi": lambda t, c, a: a * c * (1 + c * t) ** (a - 1) * exp(1 - (1 + c * t) ** a),
    "power_lindley": lambda t, b, a: a * b**2 / (b + 1) * (1 + t**a) * t ** (a - 1) * exp(-b * t**a),
    "topp_leone": lambda t, nu: 2 * nu * (1 - t) * (t * (2 - t)) ** (nu - 1),
    "unit_weibull": lambda t, a, b: stats.weibull_min.pdf(-np.log(t), b, scale=a ** (-1 / b)) / t,
}


def truth_of(formula, values=(2.4, 1.9, 0.8)):
    return dict(zip((parameter.name for parameter in formula.family.parameters), values, strict=False))


@pytest.mark.parametrize("name", READY)
@quiet
def test_a_ready_formula_has_its_density_and_its_fit_has_its_likelihood(name):
    formula, density = lt.Formula.ready(name), DENSITIES[name]
    values, levels = list(truth_of(formula).values()), np.array([1e-3, 0.1, 0.7, 3, 8])
    s = formula.family.log_time(levels, *np.log(values))
    log_rate, hazard = formula.family.hazards(s, *np.log(values))
    assert exp(log_rate - hazard) == pytest.approx(density(exp(s), *values), rel=1e-9)
    failed = [integrate.quad(density, 0, end, args=tuple(values), epsabs=0)[0] for end in exp(s)]
    assert failed == pytest.approx(-np.expm1(-levels), rel=1e-7)

    data = lt.simulate(lt.Model(formula), truth_of(formula), lt.schemes.TypeII(400, 400), seed=2)
    fit = lt.fit(data, lt.Model(formula))
    best = np.array(list(fit.estimates.values()))
    assert fit.loglik == pytest.approx(np.log(density(data.lower, *best)).sum(), rel=1e-9)
    for moved in (
        values,
        *(best * (1 + step * np.eye(len(best)))[i] for i in range(len(best)) for step in (-1e-3, 1e-3)),
    ):
        assert np.log(density(data.lower, *moved)).sum() < fit.loglik
    end = 1 if formula.family.curve.support.bounded else fit.estimate(lt.Quantile(1 - 1e-15))
    mean = integrate.quad(lambda s: exp(2 * s) * density(exp(s), *best), -20, np.log(end), points=[-1], limit=200)[0]
    assert fit.estimate(lt.Mean()) == pytest.approx(mean, rel=1e-5)


# Each with its reliability in decimal arithmetic. All but the first three cancel however they are rearranged.
CANCELLING = [
    ({"cdf": "1 - (1 + t^a)^-b"}, lambda t, a, b: (1 + t**a) ** -b),
    ({"cdf": "(1 - exp(-t^a))^b"}, lambda t, a, b: 1 - (1 - (-(t**a)).exp()) ** b),
    ({"cdf": "t^a/(b + t^a)"}, lambda t, a, b: b / (b + t**a)),
    ({"cdf": "(a^(1 - exp(-b*t)) - 1)/(a - 1)"}, lambda t, a, b: 1 - (a ** (1 - (-b * t).exp()) - 1) / (a - 1)),
    ({"reliability": "a*exp(-b*t)/(1 - (1 - a)*exp(-b*t))"}, lambda t, a, b: a / ((b * t).exp() - 1 + a)),
    ({"cdf": "1 - (1 + t^a/b)*exp(-t^a/b)"}, lambda t, a, b: (1 + t**a / b) * (-(t**a) / b).exp()),
    (
        {"cdf": "(1 + a)*(1 - exp(-b*t)) - a*(1 - exp(-b*t))^2"},
        lambda t, a, b: (1 - a) * (-b * t).exp() + a * (-2 * b * t).exp(),
    ),
]


@pytest.mark.parametrize(("given", "reliability"), CANCELLING, ids=range(len(CANCELLING)))
@quiet
def test_both_tails_keep_their_digits_and_their_derivatives(given, reliability):
    family, working = lt.Formula(**given).family, np.log([0.6, 1.7])
    levels = np.array([1e-16 if "t^a/b" in str(given) else 1e-40, 1e-12, 1e-5, 1, 13, 15, 40, 150])
    s = family.log_time(levels, *working)
    log_rate, hazard = family.hazards(s, *(variable(value, index) for index, value in enumerate(working)))
    slopes = dense(hazard, s.shape, 2)
    with decimal.localcontext(prec=150):
        step = Decimal("1e-20")

        def exact(s, da=0, db=0):
            return -reliability(s.exp(), *((Decimal(w) + d).exp() for w, d in zip(working, (da, db), strict=True))).ln()

        for row, at in enumerate(map(Decimal, s)):
            middle, up, down = exact(at), exact(at, db=step), exact(at, db=-step)
            expected = [
                middle,
                middle,
                (exact(at + step) - middle) / step / at.exp(),
                (exact(at, step) - middle) / step,
            ]
            found = [levels[row], hazard.value[row], exp(log_rate.value[row]), slopes.gradient[row, 0]]
            assert found == pytest.approx(list(map(float, expected)), rel=1e-6, abs=0)
            bend = float((up + down - 2 * middle) / step**2)
            assert slopes.hessian[row, 1, 1] == pytest.approx(bend, rel=1e-6, abs=1e-7 * levels[row])


@pytest.mark.parametrize("scale", [1e-9, 1, 1e12])
@pytest.mark.parametrize(
    ("given", "name"),
    [
        ({"reliability": "exp(-rate*t^b)"}, "weibull"),
        ({"cdf": "Phi((ln(t) - mu)/sigma)", "real": ["mu"]}, "lognormal"),
        ({"cumulative_hazard": "a/b*(exp(b*t) - 1)", "real": ["b"]}, "gompertz"),
        ({"cdf": "(1 - e^(-λ*t))^α"}, "generalized_exponential"),
        ({"cdf": "exp(-a*t^-b)"}, "gumbel2"),
    ],
)
def test_a_fit_starts_itself_at_any_scale_of_time(given, name, scale):
    data = lt.simulate(lt.Model("weibull"), {"shape": 2.5, "scale": scale}, TYPE_II)
    ours, theirs = lt.fit(data, lt.Model(lt.Formula(**given))), lt.fit(data, lt.Model(name))
    assert ours.loglik == pytest.approx(theirs.loglik, abs=1e-7)
    for target in (lt.Quantile(0.01), lt.Mean()):
        assert ours.interval(target).lower == pytest.approx(theirs.interval(target).lower, rel=1e-4, abs=0)
    assert not any("time unit" in note for note in ours.notes)


@pytest.mark.parametrize(
    "given", [{"reliability": "exp(-c*t^b)"}, {"cumulative_hazard": "a/b*expm1(b*t)", "real": "b"}]
)
def test_default_priors_do_not_depend_on_the_time_unit(given):
    answers = []
    for scale in (1e-4, 1e6):
        data = lt.simulate(lt.Model("weibull"), {"shape": 2, "scale": scale}, lt.schemes.TypeII(12, 8))
        answers.append(lt.posterior(data, lt.Model(lt.Formula(**given)), draws=4000).estimate(lt.Reliability(scale)))
    assert answers[0] == pytest.approx(answers[1], rel=1e-3)


def test_a_formula_without_a_scale_cautions_of_the_time_unit():
    for name, words in {"chen": "Chen has no scale parameter", "kumaraswamy": "only lives below 1"}.items():
        model = lt.Model(formula := lt.Formula.ready(name))
        fit = lt.fit(lt.simulate(model, truth_of(formula), TYPE_II), model)
        assert any(words in caution.text for caution in lt.cautions(fit))


@pytest.mark.parametrize(
    ("text", "mean", "values"),
    [
        ("exp(-t^b)", lambda b: special.gamma(1 + 1 / b), [0.03, 1, 300]),
        ("(1 + t)^-b", lambda b: 1 / (b - 1), [1.001, 3, 1e4]),
        ("(1 - t/7)^b", lambda b: 7 / (b + 1), [0.02, 1, 50]),
        ("1 - Phi(ln(t)/b)", lambda b: exp(b * b / 2), [0.01, 8]),
        ("0.7*exp(-t^4) + 0.3*exp(-(t/b)^4)", lambda b: special.gamma(1.25) * (0.7 + 0.3 * b), [2, 10, 1000]),
    ],
)
@quiet
def test_the_mean_against_closed_forms(text, mean, values):
    assert exp(lt.Formula(text).family.log_mean(np.log(values))) == pytest.approx(mean(np.array(values)), rel=1e-5)


@pytest.mark.parametrize(("b", "mean"), [(0.9, np.inf), (1, np.inf), (1.25, 4.0)])
def test_a_heavy_tail_has_no_mean(b, mean):
    model = lt.Model(lt.Formula("(1 + t/s)^-b"), fixed={"b": b})
    fit = lt.fit(lt.simulate(model, {"s": 1}, TYPE_II), model)
    assert fit.estimate(lt.Mean()) == pytest.approx(mean * fit.estimates["s"], rel=1e-6)


@pytest.mark.parametrize("text", ["(1 - t/end)^b", "(1 - t/(end*b))^b"])
def test_lives_that_end_at_a_parameter(text):
    model = lt.Model(lt.Formula(text))
    data = lt.simulate(model, {"end": 5000, "b": 4}, lt.schemes.TypeII(500, 500), seed=1)
    fit, (shape, _, scale) = (
        lt.fit(data, model),
        stats.genpareto.fit(data.lower, -0.25, floc=0, scale=data.lower.mean()),
    )
    assert fit.loglik == pytest.approx(stats.genpareto.logpdf(data.lower, shape, 0, scale).sum(), abs=1e-4)
    assert fit.estimate(lt.Reliability(-1.01 * scale / shape)) == 0
    assert fit.interval(lt.Quantile(0.999999)).lower > data.lower.max() * 0.95
    with pytest.raises(lt.DataError, match="end sets where lives begin or end"):
        lt.design.assess(model, fit.estimates, TYPE_II)


def test_lives_that_begin_at_a_parameter():
    built_in = lt.Model(lt.Threshold("weibull"))
    data = lt.simulate(built_in, {"shape": 2.5, "scale": 300, "threshold": 1000}, TYPE_II)
    fit = lt.fit(data, lt.Model(lt.Formula("exp(-((t - threshold_)/scale)^shape)")))
    assert fit.loglik == pytest.approx(lt.fit(data, built_in).loglik, abs=1e-7)
    assert fit.estimate(lt.Reliability(500)) == 1


def test_a_maximum_at_the_edge_of_the_data_is_refused_and_has_a_posterior():
    model = lt.Model(lt.Formula(cdf="t/end"))
    data = lt.simulate(model, {"end": 70}, lt.schemes.TypeII(20, 20))
    with pytest.raises(lt.NoEstimateError, match="range of lives depends on end"):
        lt.fit(data, model)
    with pytest.raises(lt.NoEstimateError, match="give a prior that keeps them there"):
        lt.posterior(data, model)
    post = lt.posterior(data, model, {"end": lt.priors.Uniform(data.lower.max(), 1000)})
    assert post.estimate("end") == pytest.approx(data.lower.max() * 19 / 18, rel=0.005)  # a Pareto's mean


def test_an_inspection_after_the_end():
    model, times = lt.Model(lt.Formula("(1 - (t/3000)^a)^b")), np.array([500, 1000, 1500, 2000, 4400])
    data = lt.simulate(model, {"a": 2, "b": 3}, lt.schemes.PeriodicInspection(600, times))
    fit = lt.fit(data, model)
    a, b = fit.estimates.values()
    chances = np.subtract(*(stats.beta.cdf((end / 3000) ** a, 1, b) for end in (data.upper, data.lower)))
    assert fit.loglik == pytest.approx(data.count @ np.log(chances)) and (a, b) == pytest.approx((2, 3), rel=0.15)


def test_one_parameter_that_is_valid_on_one_side_only():
    model = lt.Model(lt.Formula("a^ln(t)"))  # a Pareto distribution from 1, if a is below 1
    data = lt.simulate(model, {"a": 0.2}, lt.schemes.TypeII(50, 50))
    assert lt.fit(data, model).estimates["a"] == pytest.approx(exp(-1 / np.log(data.lower).mean()))


def test_data_beyond_a_constant_end_is_refused():
    data = lt.simulate(lt.Model("weibull"), {"shape": 2, "scale": 1}, TYPE_II)
    for method in (lt.fit, lt.posterior):
        with pytest.raises(lt.NoEstimateError, match="only lives below 1"):
            method(data, lt.Model(lt.Formula.ready("kumaraswamy")))


def test_values_that_give_no_distribution_are_never_an_answer():
    model = lt.Model(lt.Formula(cdf="(1 + c)*(1 - exp(-a*t)) - c*(1 - exp(-a*t))^2", real=["c"]))
    with pytest.raises(lt.DataError, match="no distribution"):
        lt.simulate(model, {"c": 1.2, "a": 1}, TYPE_II)
    data = lt.simulate(model, {"c": 0.9, "a": 0.01}, lt.schemes.TypeII(40, 10))
    assert "Uniform" in lt.posterior(data, model, draws=2000).priors["c"]
    draws = lt.posterior(data, model, {"c": lt.priors.Normal(0, 0.4)}, draws=4000).draws["c"]
    assert 0.95 < np.abs(draws).max() <= 1.001


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"reliability": "1 - exp(-a*t)"}, "no reliability.*it rises"),
        ({"cdf": "exp(-a*t)"}, "no CDF.*it falls"),
        ({"cumulative_hazard": "a*t - b*t^2"}, "no cumulative hazard.*it falls"),
        ({"reliability": "exp(-a*t)*(1 + sin(9*a*t))"}, "it rises"),
        ({"reliability": "exp(-a - t)"}, "it starts at 0.3012"),
        ({"cdf": "(1 - exp(-a*t))/2"}, "levels off at 0.5000.*defective share"),
        ({"reliability": "ln(-a*t)"}, "no value"),
        ({"reliability": "exp(-a*t/0)"}, "no reliability"),
        ({"reliability": "exp(-at)"}, "does not depend on time"),
        ({"reliability": "exp(-a*b*t^c)"}, "a and b cannot be told apart"),
        ({"reliability": "exp(-a*(t/b)^c)"}, "a and b cannot be told apart"),
        ({"cdf": "1 - exp(-a*t)*exp(-b*t)"}, "a and b cannot be told apart"),
        ({"reliability": "exp(-a*t + b - b)"}, "does not change with b"),
        ({"reliability": "exp(-a*t)", "real": ["b"]}, "real names 'b'"),
        ({"reliability": "exp(-a*t)", "start": {"a": -1}}, "start of a must be"),
        ({"reliability": "exp(-a*t)", "cdf": "t"}, "Give one of"),
        ({"reliability": 3}, "Give one of"),
    ],
)
def test_refusals(given, words):
    with pytest.raises(lt.DataError, match=words):
        lt.Formula(**given)


def test_given_starts_show_where_a_formula_is_a_distribution():
    text = "exp(-(t/b)^(a - 500))"
    with pytest.raises(lt.DataError, match="no reliability"):
        lt.Formula(text)
    data = lt.simulate(lt.Model("weibull"), {"shape": 2, "scale": 1}, TYPE_II)
    fit = lt.fit(data, lt.Model(lt.Formula(text, start={"a": 502})))
    assert fit.loglik == pytest.approx(lt.fit(data, lt.Model("weibull")).loglik, abs=1e-6)


def test_a_profile_goes_on_along_the_edge_of_a_weights_range():
    model = lt.Model(lt.Formula(cdf="(1+lam)*(1-exp(-t/s))-lam*(1-exp(-t/s))^2", real=["lam"]))
    data = lt.simulate(model, {"lam": -0.7, "s": 1}, lt.schemes.Complete(60), seed=7)
    lam, s = np.linspace(-1, 1, 201)[:, None], np.linspace(0.4, 4, 1801)
    loglik = sum(
        np.log((1 - lam + 2 * lam * np.exp(-t / s)) / s) - t / s for t in np.repeat(data.lower, data.count.astype(int))
    )
    allowed, fit = loglik > loglik.max() - 3.8415 / 2, lt.fit(data, model)
    failed = 1 - np.exp(-1 / s)
    for target, values in (
        ("lam", lam + 0 * s),
        ("s", s + 0 * lam),
        (lt.Reliability(1), (1 - failed) * (1 - lam * failed)),
    ):
        found = fit.interval(target)
        assert [found.lower, found.upper] == pytest.approx([values[allowed].min(), values[allowed].max()], abs=0.011)
