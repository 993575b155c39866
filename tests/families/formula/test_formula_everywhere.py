"""The Weibull as a formula gives the built-in family's answers, wherever a family is used."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import lifetest_core as lt
from lifetest_core.analysis import saved_analysis
from lifetest_core.analysis.analysis import Analysis
from lifetest_core.exports.python_script import script_of
from lifetest_core.inference.intervals.methods import METHODS
from lifetest_core.results.shared_results import Work
from lifetest_core.saving.model_encoding import decoded, encoded, python_source
from lifetest_core.studies import saved_study
from lifetest_core.studies.cells import grid
from lifetest_core.studies.spec import Spec

TYPED = lt.Formula(cumulative_hazard="exp(shape*ln(t/scale))")  # with its parameters in the built-in order
TRUTH, PLAN, B10 = {"shape": 2, "scale": 900}, lt.schemes.TypeII(40, 30), lt.Quantile(0.1)
STEPS = [(0, {"volts": 10}), (400, {"volts": 20})]
STRESSES = {
    "none": (None, TRUTH, lt.schemes.Progressive("5, 0*18, 5")),
    "inspected": (None, TRUTH, lt.schemes.PeriodicInspection(60, [300, 600, 900, 1200])),
    "groups": (lt.Groups(["shape"]), {"shape": 2, "scale[A]": 900, "scale[B]": 500}, PLAN),
    "constant": (lt.ConstantStress(), TRUTH | {"factor": 3}, PLAN),
    "constant hazard": (lt.ConstantStress(effect="hazard"), TRUTH | {"factor": 3}, PLAN),
    "step": (lt.StepStress(600), TRUTH | {"factor": 3}, PLAN),
    "step hazard": (lt.StepStress(600, "hazard"), TRUTH | {"factor": 3}, PLAN),
    "life": (lt.LifeStress({"heat": "arrhenius"}, {"heat": 40}), TRUTH | {"slope[heat]": 0.5}, {80: PLAN, 120: PLAN}),
    "profile": (lt.LifeStress({"volts": "inverse_power"}, {"volts": 10}, STEPS), TRUTH | {"slope[volts]": 1.5}, PLAN),
}


def ends(interval):
    return interval.lower, interval.upper


def agree(answer, stress=None, rel=1e-5):
    ours, theirs = (np.hstack(answer(lt.Model(family, stress))) for family in (TYPED, "weibull"))
    assert ours == pytest.approx(theirs, rel=rel)


@pytest.mark.parametrize("name", STRESSES)
def test_every_stress_model_simulates_fits_and_is_planned(name):
    stress, truth, plan = STRESSES[name]

    def answer(model):
        data = lt.simulate(model, truth, plan)
        fit, held = lt.fit(data, model), lt.fit(data, replace(model, fixed={"shape": 1.5}))
        precision = lt.design.assess(model, truth, plan).standard_errors
        values = [*fit.estimates.values(), *fit.standard_errors.values(), held.loglik, *precision.values()]
        at = "B" if name == "groups" else None
        limits = fit.interval(lt.Quantile(0.1, at)), fit.interval(lt.Mean(at), "log_wald")
        return data.lower, values, *map(ends, limits)

    agree(answer, stress)


def test_every_interval_method():
    data = lt.simulate(lt.Model("weibull"), TRUTH, lt.schemes.TypeI(40, 1000))

    def answer(model):
        fit = lt.fit(data, model)
        return [ends(fit.interval(B10, method, replicates=199)) for method in METHODS]

    agree(answer, rel=1e-3)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("method", ["mcmc", "gibbs", "importance"])
def test_posteriors_and_predictions_with_default_priors(method):
    data = lt.simulate(lt.Model("weibull"), TRUTH, PLAN)

    def answer(model):
        post = lt.posterior(data, model, method=method, draws=2000)
        next_failure = lt.predict_survivors(post, 100).next_failure
        lives = [post.estimate(B10), post.estimate(lt.Mean()), lt.warranty(post, 0.01)]
        return lives, ends(lt.predict(post, 2, 10)), ends(next_failure)

    agree(answer, rel=0.02)


def test_lindley_and_checks_of_fit():
    data = lt.simulate(lt.Model("weibull"), TRUTH, PLAN)
    agree(lambda model: list(lt.lindley(lt.fit(data, model), {"shape": lt.priors.Gamma(2, 1)}).values()), rel=1e-4)
    agree(lambda model: [lt.goodness_of_fit(lt.fit(data, model), replicates=99)["statistic"]])
    agree(
        lambda model: [len(lt.cautions(lt.fit(data, model), B10)), len(lt.plots.probability(lt.fit(data, model)).data)]
    )


def test_the_best_design():
    agree(lambda model: [lt.design.best_change_time(model, TRUTH | {"factor": 3}, PLAN)], lt.StepStress(600), 1e-3)


TWO = {"shape[1]": 2, "scale[1]": 100, "shape[2]": 5, "scale[2]": 900}
COMPOSITES = {
    "modes": (lt.Modes, {"shape[a]": 1, "scale[a]": 900, "shape[b]": 3, "scale[b]": 700}),
    "named modes": (lambda one: lt.Modes({"1": one, "2": "weibull"}), TWO | {"scale[1]": 900}),
    "hidden modes": (lambda one: lt.Modes([one, one]), TWO | {"shape[1]": 0.7, "scale[1]": 2000}),
    "mixture": (lambda one: lt.Mixture([one, one]), TWO | {"share[1]": 0.3}),
    "defective": (lt.Defective, {"shape": 2, "scale": 300, "share": 0.4}),
    "threshold": (lt.Threshold, {"shape": 2, "scale": 500, "threshold": 300}),
}


@pytest.mark.parametrize("name", COMPOSITES)
def test_as_a_part(name):
    composed, truth = COMPOSITES[name]

    def answer(model):
        model = lt.Model(composed(model.family))
        data = lt.simulate(model, truth, lt.schemes.TypeI(150, 1000))
        assert decoded(encoded(model)) == eval(python_source(model)) == model
        fit = lt.fit(data, model)
        return data.lower, list(fit.estimates.values()), ends(fit.interval(B10))

    agree(answer, rel=1e-4)


def test_a_mode_without_an_estimate_is_named():
    frame = pd.DataFrame({"time": [1, 2, 3, 4, 9], "status": 1, "mode": ["a", "a", "a", "a", "b"]})
    with pytest.raises(lt.NoEstimateError, match="mode b has no estimate"):
        lt.fit(lt.read(frame), lt.Model(lt.Modes(TYPED)))


def study_of(model, **options):
    methods = ["profile", "percentile", "lindley", "mcmc"]
    return lt.study(
        model, TRUTH, PLAN, methods, replicates=20, bootstrap=19, draws=200, sizes=[20, 40], **options
    ).table


def test_a_study_on_workers_and_on_dask(tmp_path):
    distributed, model = pytest.importorskip("distributed"), lt.Model(TYPED)
    alone = study_of(model, workers=1)
    assert alone["mean"].to_numpy() == pytest.approx(study_of(lt.Model("weibull"), workers=1)["mean"], rel=0.02)
    assert study_of(model, workers=2).equals(alone)
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": str(tmp_path)}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster:
        assert study_of(model, scheduler=cluster.scheduler_address).equals(alone)


def test_saving_pickling_and_python():
    formula = lt.Formula(cdf="Phi((ln(t) - kind)\n/σ)", real=["kind"], start={"kind": 6}, title='It\'s "$mine$"')
    model, data = lt.Model(formula), lt.simulate(lt.Model("weibull"), TRUTH, PLAN)
    fit = lt.fit(data, model)
    assert pickle.loads(pickle.dumps(formula.family)) is formula.family
    assert saved_analysis.from_json(saved := saved_analysis.to_json(Analysis(data, model))).model == model
    with pytest.raises(lt.DataError, match="open is not a function"):
        saved_analysis.from_json(saved.replace("Phi", "open"))
    spec = Spec(grid(model, dict(fit.estimates), PLAN, None), ["wald"])
    assert saved_study.from_json(saved_study.to_json(spec)).cells[0].model == model
    exec(script_of(Work(Analysis(data, model)), ["Fit"]), names := {"print": lambda *_: None})
    assert names["model"] == model and names["fit"].loglik == fit.loglik


def test_bounded_lives_under_stress():
    model, truth = lt.Model(lt.Formula.ready("kumaraswamy"), lt.StepStress(0.4)), {"a": 1.5, "b": 3, "factor": 2}
    plan = lt.schemes.ProgressiveHybrid("20, 0*278, 100", 0.55)
    fit = lt.fit(data := lt.simulate(model, truth, plan), model)
    for found in (fit.interval("factor", "calibrated", replicates=199), lt.posterior(data, model).interval("factor")):
        assert 1 < found.lower < 2 < found.upper < 4
