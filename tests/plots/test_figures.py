"""What the figures draw is checked against scipy and against the library's own single results."""

import numpy as np
import pytest
from scipy import stats

import lifetest_core as lt
from lifetest_core import examples
from lifetest_core.bayes.credible_bands import marginal


@pytest.fixture(scope="module")
def fans():
    return lt.fit(examples.load("generator_fans").data, lt.Model("weibull"))


@pytest.fixture(scope="module")
def exponential(fans):
    """Its rate has the posterior Gamma(12, total time)."""
    return lt.posterior(fans.data, lt.Model("exponential"), {"scale": lt.priors.Reciprocal()}, draws=20_000)


def trace(figure, name):
    found = next(one for one in figure.data if one.name == name)
    return np.array(found.x, dtype=float), np.array(found.y, dtype=float)


def band_at(figure, index):
    """The band comes first: its upper edge, then its lower edge backwards."""
    return figure.data[0].y[-1 - index], figure.data[0].y[index]


@pytest.mark.parametrize("kind", ["reliability", "cdf", "pdf", "hazard"])
def test_curves_match_scipy(fans, kind):
    life = stats.weibull_min(fans.estimates["shape"], scale=fans.estimates["scale"])
    x, y = trace(lt.plots.curves(fans, kind), "All units")
    expected = {"reliability": life.sf(x), "cdf": life.cdf(x), "pdf": life.pdf(x), "hazard": life.pdf(x) / life.sf(x)}
    assert y == pytest.approx(expected[kind], rel=1e-9)


@pytest.mark.parametrize("method", ["profile", "log_wald"])
def test_a_band_is_the_interval_at_each_time(fans, method):
    figure = lt.plots.curves(fans, level=0.9, method=method)
    found = fans.interval(lt.Reliability(figure.data[0].x[20]), method, 0.9)
    assert band_at(figure, 20) == pytest.approx((found.lower, found.upper), rel=1e-4)


def test_the_steps_are_kaplan_meier_and_the_truth_is_drawn(fans):
    figure = lt.plots.curves(fans, truth={"shape": 1, "scale": 30_000})
    steps, truth = (next(t for t in figure.data if name in (t.hovertemplate or "")) for name in ("Kaplan", "Truth"))
    assert (steps.x[1], steps.y[1], steps.y[2]) == pytest.approx((450, 1, 69 / 70))
    assert truth.y == pytest.approx(np.exp(-truth.x / 30_000))


def test_a_credible_band_matches_the_conjugate_posterior(exponential):
    figure, data = lt.plots.curves(exponential, "hazard"), exponential.data
    expected = stats.gamma(12, scale=1 / (data.count @ data.lower)).ppf([0.025, 0.975])
    assert band_at(figure, 10) == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize(
    ("prior", "density"),
    [
        (lt.priors.Gamma(3, 2), stats.gamma(3, scale=0.5)),
        (lt.priors.Uniform(0.8, 1.3), stats.uniform(0.8, 0.5)),
        (lt.priors.LogNormal(0, 4), stats.lognorm(4)),
        (lt.priors.Normal(1, 2, lower=0.5), stats.truncnorm(-0.25, np.inf, 1, 2)),
    ],
)
def test_a_prior_is_drawn_to_scale(fans, prior, density):
    found = marginal(lt.posterior(fans.data, fans.model, {"shape": prior}, draws=2000), "shape")
    assert found.prior == pytest.approx(density.pdf(found.x), rel=0.01)
    assert np.trapezoid(found.posterior, found.x) == pytest.approx(1, abs=0.05)


def test_an_improper_prior_is_said_to_be_out_of_scale(exponential):
    assert "not to scale" in lt.plots.prior_and_posterior(exponential).data[1].name


@pytest.mark.parametrize(
    ("family", "ruling"), [("weibull", lambda p: np.log(-np.log1p(-p))), ("lognormal", stats.norm.ppf)]
)
def test_the_paper_is_the_usual_one_and_the_fit_is_straight_on_it(fans, family, ruling):
    figure = lt.plots.probability(lt.fit(fans.data, lt.Model(family)))
    axis, line, points = figure.layout.yaxis, figure.data[1], figure.data[2]
    shares = np.array([float(text[:-1]) / 100 for text in axis.ticktext])
    assert len(shares) > 4 and np.corrcoef(axis.tickvals, ruling(shares))[0, 1] == pytest.approx(1, abs=1e-12)
    assert np.corrcoef(np.log(line.x), line.y)[0, 1] == pytest.approx(1, abs=1e-12)
    assert (points.x[0], points.customdata[0]) == pytest.approx((450, 0.5 / 70))


def test_life_against_stress_is_the_b_life_at_each_level():
    analysis = examples.load("motorettes")
    fit = lt.fit(analysis.data, analysis.model)
    figure = lt.plots.life_stress(fit)
    x, y = trace(figure, "B10 life")
    level = -11604.518 / x[5] - 273.15
    found = fit.interval(lt.Quantile(0.1, {"temperature": level}))
    assert (y[5], *band_at(figure, 5)) == pytest.approx((found.estimate, found.lower, found.upper), rel=1e-4)
    assert y[0] == pytest.approx(fit.estimate(lt.Quantile(0.1)))
    assert sorted(trace(figure, "Failed")[1]) == pytest.approx(sorted(fit.data.lower[fit.data.exact]))


def test_the_profile_of_an_exponential_mean_has_its_closed_form(fans):
    fit = lt.fit(fans.data, lt.Model("exponential"))
    x, y = trace(lt.plots.profile(fit, "scale"), "Profile likelihood")
    ratio = fit.estimates["scale"] / x
    assert y == pytest.approx(ratio**12 * np.exp(12 * (1 - ratio)), rel=1e-4)


def test_the_predictive_density_of_an_exponential_is_lomax(exponential):
    data, figure = exponential.data, lt.plots.prediction(exponential)
    x, y = np.array(figure.data[1].x), np.array(figure.data[1].y)
    assert y == pytest.approx(stats.lomax(12, scale=data.count @ data.lower).pdf(x), rel=0.03)


def test_the_forest_marks_an_open_end_with_an_arrow(fans):
    figure = lt.plots.forest([fans.interval("shape", side="lower"), fans.interval("shape", "wald")])
    assert [one.marker.symbol[2] for one in figure.data] == ["triangle-right", "line-ns"]
    assert figure.data[0].x[0] == fans.interval("shape", side="lower").lower


def test_a_figure_that_cannot_apply_says_why(fans, exponential):
    weighted = lt.posterior(fans.data, fans.model, method="importance", draws=1000)
    refusals = {
        "no chains": lambda: lt.plots.traces(weighted),
        "two parameters": lambda: lt.plots.pairs(exponential),
        "LifeStress": lambda: lt.plots.life_stress(fans),
        "kind must be": lambda: lt.plots.curves(fans, "survival"),
        "result of `fit`": lambda: lt.plots.curves(fans.data),
    }
    for reason, draw in refusals.items():
        with pytest.raises(lt.DataError, match=reason):
            draw()
