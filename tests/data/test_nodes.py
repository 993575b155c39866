"""Nodes against the full sum, and the work that rests on them against the same work on all rows."""

from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lifetest_core as lt
from lifetest_core import progress
from lifetest_core.data import nodes
from lifetest_core.families import FAMILIES
from lifetest_core.inference.fit import likelihood_of, maxima_of
from lifetest_core.inference.maximising import likelihood as likelihood_module
from lifetest_core.inference.model_checks.goodness_of_fit import distances, ks_distance

pytestmark = pytest.mark.usefixtures("quiet")

ROWS, B10, WEIBULL = 6_000, lt.Quantile(0.1), lt.Model("weibull")
MODELS = {
    "plain": lt.Model("lognormal"),
    "ties": lt.Model("lognormal"),
    "step": lt.Model("weibull", lt.StepStress(0.6)),
    "groups": lt.Model("weibull", lt.ConstantStress("use")),
    "levels": lt.Model("weibull", lt.LifeStress({"volts": "inverse_power"}, {"volts": 1})),
    "modes": lt.Model(lt.Modes("weibull")),
    "entry": lt.Model("loglogistic"),
    "capped": lt.Model("lognormal"),
    "inspected": lt.Model("lognormal"),
    "threshold": lt.Model(lt.Threshold("weibull")),
    "defective": lt.Model(lt.Defective("weibull")),
}


def fleet(kind):
    rng = np.random.default_rng(1)
    lives, ends, side, more = rng.weibull(2.5, ROWS), rng.uniform(0.1, 2, ROWS), rng.integers(2, size=ROWS), {}
    if kind == "step":
        lives = np.where(lives > 0.6, 0.6 + (lives - 0.6) / 20, lives)
    elif kind in ("groups", "levels"):
        lives /= 1 + side
        more = {"group": side, "groups": ("use", "hot")} if kind == "groups" else {"stresses": {"volts": 1.0 + side}}
    elif kind == "modes":
        other = 3 * rng.weibull(0.8, ROWS)
        lives, cause = np.minimum(lives, other), np.where(rng.random(ROWS) < 0.1, -1, other < lives)
        more = {"mode": np.where(lives <= ends, cause, -1), "modes": ("seal", "shaft")}
    elif kind == "entry":
        more = {"entry": side * rng.uniform(0, 0.9, ROWS) * np.minimum(lives, ends)}
    elif kind == "capped":
        more = {"truncated_above": np.where(lives <= ends, 2.0 + side, np.inf), "entry": 1e-3 * side}
    elif kind == "threshold":
        lives += 0.5
    elif kind == "defective":
        lives[side == 0] = np.inf
    elif kind == "ties":
        lives, ends = np.ceil(lives * 30) / 30, np.ceil(ends * 30) / 30
    lower, upper = np.minimum(lives, ends), np.where(lives <= ends, lives, np.inf)
    if kind == "inspected":
        found = (side == 1) & (upper < np.inf)
        lower, upper = np.where(found, np.floor(4 * lower) / 4, lower), np.where(found, np.ceil(4 * upper) / 4, upper)
    return lt.LifeData(lower, upper, rng.integers(1, 4, ROWS), **more)


@cache
def plain():
    return fleet("plain")


def check_sums(fit):
    """At the maximum, and five standard errors away along each axis."""
    maxima = maxima_of(fit)
    moves = 5 * np.linalg.cholesky(maxima.spread[0]).T
    points = maxima.likelihood.coordinates.working(np.vstack([maxima.x, maxima.x + moves, maxima.x - moves]))[None]
    quick, full = maxima.likelihood.on_nodes, maxima.likelihood.values(points)
    assert quick.width < ROWS / 4
    assert fit.loglik == pytest.approx(full[0, 0], abs=1e-8)
    assert_allclose(quick.values(points), full, rtol=0, atol=1e-3 if fit.model == MODELS["threshold"] else 1e-5)


@pytest.mark.parametrize("family", [name for name in FAMILIES if name != "burr12_scaled"])
def test_nodes_give_the_full_sum_in_every_family(family):
    check_sums(lt.fit(plain(), lt.Model(family)))


@pytest.mark.parametrize("kind", MODELS)
def test_fits_and_intervals_are_those_of_all_rows(kind, monkeypatch):
    fit = lt.fit(fleet(kind), MODELS[kind])
    check_sums(fit)
    interval = fit.interval(B10)
    monkeypatch.setattr(likelihood_module, "FEWEST_ROWS", ROWS)
    slow = lt.fit(fleet(kind), MODELS[kind])
    assert maxima_of(slow).likelihood.on_nodes is None
    assert dict(fit.estimates) == pytest.approx(dict(slow.estimates), rel=1e-6)
    assert dict(fit.standard_errors) == pytest.approx(dict(slow.standard_errors), rel=1e-4)
    expected = slow.interval(B10)
    assert (interval.lower, interval.upper) == pytest.approx((expected.lower, expected.upper), rel=1e-5)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_nodes_that_are_too_coarse_are_found_out(monkeypatch):
    def answers():
        fit = lt.fit(fleet("plain"), MODELS["plain"])
        post = lt.posterior(fit.data, fit.model, method="importance", draws=200)
        return [fit.loglik, fit.interval(B10).lower, post.interval(B10).lower], fit

    with monkeypatch.context() as patch:
        patch.setattr(nodes, "_ORDER", 1)
        found, fit = answers()
        maxima = maxima_of(fit)
        assert not maxima.likelihood.agrees(maxima.likelihood.on_nodes, maxima.working)
    expected, _ = answers()
    assert found[:2] == pytest.approx(expected[:2], rel=1e-7)
    assert found[2] == pytest.approx(expected[2], rel=0.01)


def test_a_stress_of_its_own_in_every_row_keeps_the_rows():
    data = plain()
    data = lt.LifeData(data.lower, data.upper, data.count, stresses={"volts": np.linspace(1, 2, ROWS)})
    assert likelihood_of(data, MODELS["levels"]).on_nodes is None
    assert likelihood_of(data, WEIBULL).on_nodes is not None


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("method", ["mcmc", "importance"])
def test_a_posterior_has_the_same_draws_and_shows_its_progress(method, monkeypatch):
    quick, shares = lt.posterior(plain(), WEIBULL, method=method, draws=1000), []
    monkeypatch.setattr(likelihood_module, "FEWEST_ROWS", ROWS)
    with progress.watching(shares.append):
        slow = lt.posterior(plain(), WEIBULL, method=method, draws=1000)
    assert_allclose(quick.draws, slow.draws, rtol=1e-4)
    bar = np.maximum.accumulate(shares)
    assert 0.75 < bar[-1] <= 1 and np.diff(bar).max() < 0.2


@pytest.mark.parametrize("kind", ["plain", "ties"])
@pytest.mark.parametrize("family", ["weibull", "exponential", "normal"])
def test_the_quick_ks_distance_is_the_full_one(kind, family):
    fit = lt.fit(fleet(kind), lt.Model(family))
    assert ks_distance(fit) == pytest.approx(distances(maxima_of(fit))[0, 0], rel=1e-9)


def test_very_many_failures_are_tested_on_a_random_share():
    lives = np.random.default_rng(0).lognormal(0, 1, 25_000)
    table = lt.goodness_of_fit(lt.fit(lt.LifeData(lives, lives, np.ones(len(lives))), WEIBULL), replicates=99)
    assert table["note"].str.startswith("Of a random").all() and (table["p_value"] <= 0.01).all()
