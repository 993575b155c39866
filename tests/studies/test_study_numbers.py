"""A study's figures against exact sampling distributions, and against the same tests analysed one at a time."""

import numpy as np
import pytest
from scipy import optimize, signal, stats

import lifetest_core as lt
from lifetest_core.autodiff import quiet
from lifetest_core.data.batch import data_of
from lifetest_core.studies.cells import Cell
from lifetest_core.studies.chunks import outcomes, simulated
from lifetest_core.studies.effective_draws import effective_draws
from lifetest_core.studies.medians import summary
from lifetest_core.studies.outcomes import Outcome, each_replicate, summed
from lifetest_core.studies.spec import Spec
from lifetest_core.studies.table import figures

# The estimate of an exponential scale from r failures is scale x Gamma(r) / r, so every figure is known exactly.
R, SCALE = 6, 3.0
EXPONENTIAL = lt.Model("exponential"), {"scale": SCALE}, lt.schemes.TypeII(15, R)
RATIO = stats.gamma(R, scale=1 / R)
Z = stats.norm.ppf(0.975)


def near(row, name, exact):
    assert row[name] == pytest.approx(exact, abs=4 * row[f"{name}_se"])


def rows_of(study, by="method"):
    return {row[by]: row for row in study.table.to_dict("records")}


@pytest.fixture(scope="module")
def formulas():
    return rows_of(lt.study(*EXPONENTIAL, ["wald", "log_wald", "profile"], replicates=10_000, seed=3, workers=1))


def test_errors_of_the_estimate(formulas):
    row = formulas["wald"]
    for name, exact in {"mean": SCALE, "bias": 0, "rab": 0, "mse": SCALE**2 / R, "rmse": SCALE / R**0.5}.items():
        near(row, name, exact)
    assert row["bias_se"] == pytest.approx(SCALE / np.sqrt(R * 10_000), rel=0.05)
    fourth = RATIO.expect(lambda x: (x - 1) ** 4)
    assert row["mse_se"] == pytest.approx(SCALE**2 * np.sqrt((fourth - 1 / R**2) / 10_000), rel=0.15)


def test_coverage_and_length(formulas):
    half = Z / R**0.5
    roots = [optimize.brentq(lambda x: 2 * R * (x - 1 - np.log(x)) - Z**2, *ends) for ends in ((1e-3, 1), (1, 9))]
    holding = {"wald": (1 / (1 + half), 1 / (1 - half)), "log_wald": np.exp([-half, half]), "profile": roots}
    for method, (low, high) in holding.items():
        near(formulas[method], "coverage", RATIO.cdf(high) - RATIO.cdf(low))
        near(formulas[method], "length", SCALE * (1 / low - 1 / high))
        assert formulas[method]["too_low"] == pytest.approx(RATIO.cdf(low), abs=0.012)


def test_bootstrap_intervals_have_their_exact_coverage():
    methods = ["percentile", "bootstrap_t", "calibrated"]
    rows = rows_of(lt.study(*EXPONENTIAL, methods, replicates=400, bootstrap=99, level=0.5, workers=1))
    low, high = RATIO.ppf([0.25, 0.75])
    near(rows["percentile"], "coverage", RATIO.cdf(1 / low) - RATIO.cdf(1 / high))
    near(rows["percentile"], "length", SCALE * (high - low))
    for pivot in methods[1:]:
        near(rows[pivot], "coverage", 0.5)
        near(rows[pivot], "length", SCALE * (1 / low - 1 / high))


@pytest.mark.parametrize("method", ["mcmc", "gibbs", "importance", "lindley"])
def test_bayes_estimates_under_the_reciprocal_prior(method):
    """The posterior is inverse gamma, so each estimate is a known multiple of the ML one on the same tests."""
    losses = [lt.losses.SquaredError(), lt.losses.GeneralEntropy(1)]
    options = {"priors": {"scale": lt.priors.Reciprocal()}, "losses": losses, "credible": "equal", "draws": 2000}
    ml, mean, entropy = lt.study(*EXPONENTIAL, ["wald", method], replicates=100, workers=1, **options).table.iloc
    assert mean["mean"] == pytest.approx(ml["mean"] * (1 + 1 / (R - (method != "lindley"))), rel=0.012)
    assert entropy["mean"] == pytest.approx(ml["mean"], rel=0.012)
    if method != "lindley":
        low, high = RATIO.ppf([0.025, 0.975])
        assert mean["length"] == pytest.approx(ml["mean"] * (1 / low - 1 / high), rel=0.04)
        near(mean, "coverage", 0.95)


def test_tests_without_a_failure_are_counted():
    plan, priors = lt.schemes.TypeI(5, 0.6), {"flat": {"scale": lt.priors.Reciprocal()}, "proper": {}}
    study = lt.study(
        *EXPONENTIAL[:2], plan, ["wald", "importance"], replicates=300, priors=priors, draws=200, workers=1
    )
    ml, flat, proper = study.table["failed"]
    assert stats.binomtest(ml, 300, np.exp(-5 * 0.6 / SCALE)).pvalue > 1e-3
    assert (flat, proper) == (ml, 0)  # without a failure, 1/x gives no posterior
    assert f"Up to {ml} of 300" in study.notes[0]


def test_a_study_without_any_estimate_has_no_figures():
    study = lt.study(
        lt.Model("weibull"),
        {"shape": 2, "scale": 1},
        lt.schemes.TypeI(5, 1e-9),
        ["profile", "percentile", "lindley"],
        replicates=5,
    )
    assert set(study.table["failed"]) == {5}
    assert study.table[["mean", "mse", "coverage", "length"]].isna().all(axis=None)
    assert "nan" not in study.to_latex().lower()


def test_sums_give_what_numpy_gives_from_the_replicates():
    estimate = np.array([1.0, 2.5, np.nan, 4.0, 1.5, np.inf, -1.0])
    lower, upper = np.array([[0, 1], [2.2, 3], [0, 9], [1, np.inf], [np.nan, np.nan], [0, 9], [-2, 3]]).T
    outcome = Outcome(estimate, lower, upper)
    sums, medians = np.array([summed(outcome, 2.0, (0, np.inf))]), summary(each_replicate(outcome, 2.0, 7)[None])
    found = {name: value[0] for name, value in figures(sums, medians, np.array([2.0]), 7, np.array([True])).items()}
    kept, lengths = estimate[np.isfinite(estimate)], [1, 0.8, 5]
    expected = {"mean": kept.mean(), "mean_se": stats.sem(kept), "rab": abs(kept.mean() - 2) / 2}
    expected |= {"mse": ((kept - 2) ** 2).mean(), "mse_se": stats.sem((kept - 2) ** 2)}
    expected |= {"length": np.mean(lengths), "length_se": stats.sem(lengths), "coverage": 0.5, "too_low": 0.25}
    expected |= {"median": 1.5, "median_length": 3, "mean_lower": 0.2 / 3, "mean_upper": 7 / 3}
    expected |= {"failed": 2, "no_interval": 1, "unbounded": 1, "doubtful": 1}
    assert {name: found[name] for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize(
    "cell",
    [
        Cell(
            lt.Model("burr12", lt.StepStress(0.8)),
            {"alpha": 1.4, "beta": 0.9, "factor": 1.6},
            lt.schemes.TypeI(12, 1.5),
        ),
        Cell(lt.Model("linear_exponential"), {"a": 0.5, "b": 1.5}, lt.schemes.TypeI(4, 0.6)),
        Cell(lt.Model("lognormal"), {"mu": 0, "sigma": 0.5}, lt.schemes.PeriodicInspection(6, [0.3, 0.6, 1.2])),
    ],
    ids=["several peaks", "boundaries", "ridges"],
)
def test_each_replicate_gets_what_fit_gives(cell):
    likelihood = quiet(simulated)(cell, 30, np.random.SeedSequence(1, spawn_key=(0,)))
    found = quiet(dict)(outcomes(Spec([cell], ["profile"]), cell, 30, np.random.SeedSequence(1)))
    for member in range(30):
        try:
            fit = lt.fit(data_of([block.take(member) for block in likelihood.blocks]), cell.model)
            expected = list(fit.estimates.values())
        except lt.NoEstimateError:
            expected = [np.nan] * len(cell.truth)
        estimates = [outcome.estimate[member] for outcome in found.values()]
        assert estimates == pytest.approx(expected, rel=1e-3, nan_ok=True)


def test_effective_draws_of_autoregressive_and_of_stuck_chains():
    noise = np.random.default_rng(0).standard_normal((40, 4, 2000))
    assert effective_draws(signal.lfilter([1], [1, -0.8], noise)).mean() == pytest.approx(8000 * 0.2 / 1.8, rel=0.06)
    assert effective_draws(noise + 3 * np.arange(4)[:, None]).max() < 10
    assert quiet(effective_draws)(np.ones((1, 4, 100))).max() <= 2
