"""Medians, flags, prediction intervals, charts against r, and studies of lives made of parts."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lifetest_core as lt
from lifetest_core.autodiff import quiet
from lifetest_core.bayes.posterior import density_of, weights_of, working_draws
from lifetest_core.data.batch import data_of
from lifetest_core.inference.spacings import spacings
from lifetest_core.plots import studies as plots
from lifetest_core.studies import medians, verdict
from lifetest_core.studies.cells import Cell, grid
from lifetest_core.studies.chunks import outcomes, simulated
from lifetest_core.studies.predictions import Prediction
from lifetest_core.studies.saved_study import to_json
from lifetest_core.studies.spec import Spec
from lifetest_ui.cli.main_command import main

R, SCALE = 6, 3.0
EXPONENTIAL = lt.Model("exponential"), {"scale": SCALE}, lt.schemes.TypeII(15, R)
RATIO = stats.gamma(R, scale=1 / R)
COMPOSITE = {
    "modes": (lt.Modes("weibull"), {"shape[a]": 1, "scale[a]": 2, "shape[b]": 3, "scale[b]": 1.2}),
    "mixture": (
        lt.Mixture(["weibull"] * 2),
        {"shape[1]": 4, "scale[1]": 0.3, "shape[2]": 5, "scale[2]": 1.2, "share[1]": 0.4},
    ),
    "defective": (lt.Defective("weibull"), {"shape": 2, "scale": 0.5, "share": 0.4}),
    "threshold": (lt.Threshold("weibull"), {"shape": 2.5, "scale": 0.7, "threshold": 0.4}),
}


def near(row, name, exact):
    assert row[name] == pytest.approx(exact, abs=4 * row[f"{name}_se"])


@pytest.mark.parametrize("kept", [10_000, 1_000])
def test_medians_and_mean_limits(kept, monkeypatch):
    monkeypatch.setattr(medians, "MOST_REPLICATES", kept)
    (row,) = lt.study(*EXPONENTIAL, replicates=3000, workers=1).table.iloc
    half = stats.norm.ppf(0.975) / R**0.5
    near(row, "median", SCALE * RATIO.median())
    near(row, "median_length", 2 * half * SCALE * RATIO.median())
    assert [row["mean_lower"], row["mean_upper"]] == pytest.approx(row["mean"] * np.array([1 - half, 1 + half]))
    exact_error = SCALE / (2 * RATIO.pdf(RATIO.median()) * np.sqrt(min(kept, 3000)))
    assert row["median_se"] == pytest.approx(exact_error, rel=0.25)
    assert not row["unsteady_mean"] and not row["unsteady_length"]


def test_a_mean_that_a_few_replicates_make_gives_way_to_the_median():
    model, truth = lt.Model("burr12", lt.StepStress(0.1959)), {"alpha": 2.5, "beta": 2.5, "factor": 2.5}
    study = lt.study(model, truth, lt.schemes.TypeI(30, 1), ["log_wald"], replicates=200, workers=1)
    row = study.table.set_index("target").loc["beta"]
    assert row["unsteady_length"] and row["length"] > 100 * row["median_length"]
    assert any("go by the median" in note for note in study.notes)
    assert str(study).index("median_length") < str(study).index(" length") and r"$\dagger$" in study.to_latex()
    assert np.isnan(plots.study(study, "length", "beta").data[0].y).all()
    flagged = study.table.assign(unsteady_mean=True, interval="")
    assert verdict.headline(flagged, "beta", 0.95).startswith("The median estimate of beta")


@pytest.mark.parametrize("count", [10, 100, 1000])
def test_one_extreme_value_is_flagged_and_a_skewed_sample_is_not(count):
    sizes = np.random.default_rng(0).exponential(size=(200, count))
    sizes[0, 0] = 1e6
    flags = medians.made_by_a_few(sizes.sum(axis=1), count, medians.summary(sizes)[:, 2])
    assert np.flatnonzero(flags).tolist() == [0]


def test_prediction_intervals_have_their_exact_coverage_and_limits():
    """Under the prior 1/x, the first of 5 new failures is the estimate / 5 x F(2, 2 r)."""
    options = {
        "priors": {"scale": lt.priors.Reciprocal()},
        "draws": 1000,
        "level": 0.8,
        "predictions": [(1, 5), (3, 5)],
    }
    study = lt.study(*EXPONENTIAL, ["wald", "importance"], replicates=500, workers=1, **options)
    ml, _, first, third = study.table.iloc
    exact = ml["mean"] / 5 * stats.f.ppf([0.1, 0.5, 0.9], 2, 2 * R)
    assert first[["mean_lower", "mean", "mean_upper"]].tolist() == pytest.approx(exact, rel=0.01)
    assert first["truth"] == pytest.approx(SCALE / 5 * np.log(2))
    for row in (first, third):
        near(row, "coverage", 0.8)
    assert "prediction intervals hold it" in verdict.headline(study.table, third["target"], 0.8)


@pytest.mark.parametrize("name", ["modes", "defective"])
def test_a_batch_predicts_what_predict_does(name):
    model, truth = lt.Model(COMPOSITE[name][0]), COMPOSITE[name][1]
    post = lt.posterior(lt.simulate(model, truth, lt.schemes.TypeI(100, 1.4)), model, draws=4000)
    arguments = density_of(post).space, working_draws(post)[None], weights_of(post), np.array([0.025, 0.5, 0.975])
    one = lt.predict(post, 2, 8)
    found = quiet(Prediction(2, 8).quantiles)(*arguments)[:, 0]
    assert found == pytest.approx([one.lower, one.estimate, one.upper], rel=0.02)
    assert (one.upper == np.inf) == (name == "defective")


def test_a_chart_against_the_failures_wanted():
    plans = [lt.schemes.TypeII(15, r) for r in (9, 3, 6)] + [lt.schemes.TypeI(15, 2)]
    study = lt.study(*EXPONENTIAL[:2], plans, sizes=[15, 30], replicates=5)
    (line,) = plots.study(study, "rmse", against="failures").data
    assert list(line.x) == [3, 6, 9] and list(line.y) == study.table.set_index("cell")["rmse"][[3, 5, 1]].tolist()
    with pytest.raises(lt.DataError, match="has no r or m"):
        plots.study(study, cell=7, against="failures")


@pytest.mark.parametrize("name", COMPOSITE)
def test_each_replicate_of_a_composite_life_gets_what_it_would_alone(name):
    plan = lt.schemes.GeneralizedProgressiveHybrid("10, 0*69", 5, 1.4)
    cell = Cell(lt.Model(COMPOSITE[name][0]), COMPOSITE[name][1], plan)
    likelihood = quiet(simulated)(cell, 3, np.random.SeedSequence(1, spawn_key=(0,)))
    for method, alone in [("wald", lt.fit), ("spacings", spacings)][: 1 + (name != "modes")]:
        found = quiet(dict)(outcomes(Spec([cell], [method]), cell, 3, np.random.SeedSequence(1)))
        for member in range(3):
            expected = alone(data_of([block.take(member) for block in likelihood.blocks]), cell.model).estimates
            assert [one.estimate[member] for one in found.values()] == pytest.approx(list(expected.values()), rel=1e-3)


@pytest.mark.parametrize("name", COMPOSITE)
def test_the_command_tabulates_a_composite_life(name, tmp_path):
    family, truth = COMPOSITE[name]
    cells = grid(lt.Model(family), truth, lt.schemes.TypeI(200, 1.4))
    (tmp_path / "s.json").write_text(
        to_json(Spec(cells, ["wald", "mcmc"], replicates=6, draws=400, predictions=[(1, 20)]))
    )
    assert main(["study", str(tmp_path / "s.json"), "--out", str(tmp_path / "out"), "--quiet", "--workers", "1"]) == 0
    table = pd.read_csv(tmp_path / "out/table.csv")
    assert table["target"].tolist() == [*truth, *truth, "Failure 1 of 20 new units"]
    assert table["truth"][:-1].tolist() == pytest.approx(2 * list(truth.values()))
    assert table["median"].tolist() == pytest.approx(table["truth"].tolist(), rel=0.3)
    assert table["failed"].max() == 0 and table["coverage"].mean() > 0.75


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"predictions": [(1, 5)]}, "needs a posterior"),
        ({"methods": ["mcmc"], "predictions": (1, 5)}, "Each prediction is a rank"),
        ({"methods": ["mcmc"], "predictions": [(6, 5)]}, "from 1 to 5"),
        ({"methods": ["spacings"], "plan": lt.schemes.PeriodicInspection(9, [1, 2])}, "known only by interval"),
    ],
)
def test_refusals_name_their_cause(changes, cause):
    with pytest.raises(lt.DataError, match=cause):
        lt.study(**dict(zip(("model", "truth", "plan"), EXPONENTIAL, strict=True)) | changes)
