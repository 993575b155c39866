"""Every family, stress model and scheme in a study; grids; and what a study refuses."""

from dataclasses import replace

import numpy as np
import pytest

import lifetest_core as lt
from lifetest_core import schemes
from lifetest_core.examples.study_presets import STUDY_PRESETS
from lifetest_core.families import FAMILIES
from lifetest_core.saving.model_encoding import SCHEMES
from lifetest_core.studies import time_estimate, verdict
from lifetest_core.studies.cells import grid
from lifetest_core.studies.result import study_of
from lifetest_core.studies.running import Ledger, run
from lifetest_core.studies.spec import TITLES, check
from lifetest_ui.editors import starting_truth

WEIBULL, TRUTH, PLAN = lt.Model("weibull"), {"shape": 2, "scale": 1}, schemes.TypeII(20, 10)
QUICK = {"replicates": 8, "bootstrap": 39, "draws": 400, "workers": 1}
PLANS = [
    schemes.Complete(80),
    schemes.TypeI(80, 1.2),
    schemes.TypeII(80, 60),
    schemes.HybridTypeI(80, 60, 1.2),
    schemes.HybridTypeII(80, 60, 1.2),
    schemes.GeneralizedHybridTypeI(80, 30, 60, 1.2),
    schemes.GeneralizedHybridTypeII(80, 60, 0.8, 1.2),
    schemes.UnifiedHybrid(80, 30, 60, 0.8, 1.2),
    schemes.Progressive("10, 0*58, 10"),
    schemes.ProgressiveHybrid("10, 0*58, 10", 1.2),
    schemes.AdaptiveProgressive("10, 0*58, 10", 0.8),
    schemes.GeneralizedProgressiveHybrid("10, 0*58, 10", 30, 1.2),
    schemes.BinomialRemovals(80, 60, 0.1),
    schemes.FirstFailure("2, 0*37", 2),
    schemes.JointProgressive({"A": 40, "B": 40}, "10, 0*58, 10"),
    schemes.JointTypeII({"A": 40, "B": 40}, 60),
    schemes.PeriodicInspection(80, [0.3, 0.6, 0.9, 1.2]),
]
STEPS = [(0, {"volts": 10}), (0.6, {"volts": 20})]
STRESSED = {
    "constant": (lt.ConstantStress(effect="hazard"), {"factor": 2}, PLANS[1]),
    "step": (lt.StepStress(0.7), {"factor": 2}, schemes.TypeI(200, 1.2)),
    "groups": (lt.Groups(["shape"]), {}, PLANS[-2]),
    "levels": (lt.LifeStress({"heat": "arrhenius"}, {"heat": 20}), {"slope[heat]": 0.1}, {40: PLANS[-1], 90: PLANS[2]}),
    "profile": (lt.LifeStress({"volts": "inverse_power"}, {"volts": 10}, STEPS), {"slope[volts]": 1}, PLANS[0]),
}


def assert_sound(table):
    """With this many failures, every method is near the truth and its intervals mostly hold."""
    assert table["failed"].max() == 0
    assert (table["bias"].abs() < 0.35 * table["truth"].abs() + 4 * table["bias_se"]).all()
    assert (table["rmse"] > 0).all() and np.isfinite(table["rmse"]).all()
    assert table.groupby("method")["coverage"].mean().min() >= 0.7


@pytest.mark.parametrize("family", FAMILIES)
def test_every_family(family):
    model = lt.Model(family)
    truth = starting_truth(model, (None,), 1.0)
    options = QUICK | {"targets": [lt.Quantile(0.5), lt.Reliability(1)]}
    assert_sound(lt.study(model, truth, schemes.Complete(300), ["log_wald", "lindley", "mcmc"], **options).table)


def test_every_scheme_at_two_sizes():
    assert {type(plan) for plan in PLANS} == set(SCHEMES.values())
    table = lt.study(WEIBULL, TRUTH, PLANS, ["wald", "percentile"], sizes=[60, 80], **QUICK).table
    assert_sound(table)
    assert table.groupby("design")["units"].unique().map(list).tolist() == [[60, 80]] * len(PLANS)


@pytest.mark.parametrize("name", STRESSED)
def test_every_stress_model(name):
    stress, more, plan = STRESSED[name]
    methods = (
        [m for m in TITLES if m != "spacings"]
        if name == "levels"
        else ["profile", "bootstrap_t", "spacings", "lindley", "importance"]
    )
    table = lt.study(lt.Model("weibull", stress), TRUTH | more, plan, methods, **QUICK).table
    assert list(table["method"].unique()) == methods
    assert_sound(table)


@pytest.mark.parametrize(
    ("plan", "units", "expected"),
    [
        (schemes.UnifiedHybrid(40, 10, 32, 1, 2, 2), 20, schemes.UnifiedHybrid(20, 5, 16, 1, 2, 2)),
        (schemes.Progressive("0*4, 12, 0*3"), 40, schemes.Progressive("0*8, 24, 0*7")),
        (schemes.Progressive("3, 0*4, 1"), 20, schemes.Progressive("6, 0*10, 2")),
        (schemes.JointTypeII({"A": 10, "B": 30}, 20), 8, schemes.JointTypeII({"A": 2, "B": 6}, 4)),
        (
            {"A": schemes.Complete(1), "B": schemes.Complete(99)},
            5,
            {"A": schemes.Complete(1), "B": schemes.Complete(4)},
        ),
    ],
)
def test_a_size_keeps_the_shares_of_the_plan(plan, units, expected):
    assert grid(WEIBULL, TRUTH, plan, [units])[0].plan == expected


def test_plans_of_one_kind_and_size_get_lines_of_their_own():
    cells = grid(WEIBULL, TRUTH, [PLAN, schemes.TypeII(40, 20), schemes.TypeII(20, 15)])
    assert [cell.design for cell in cells] == ["Type-II", "Type-II", "Type-II (2)"]


def test_adding_a_method_or_a_prior_changes_no_other_row():
    firm = {"firm": {"shape": lt.priors.Gamma(20, 10)}}
    few = lt.study(WEIBULL, TRUTH, PLAN, ["percentile", "mcmc"], priors=firm, **QUICK).table
    methods = ["importance", "wald", "bootstrap_t", "percentile", "mcmc"]
    many = lt.study(WEIBULL, TRUTH, PLAN, methods, priors={"weak": {}} | firm, **QUICK).table
    assert many[many["method"].isin(few["method"]) & (many["prior"] != "weak")].reset_index(drop=True).equals(few)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"methods": []}, "at least one method"),
        ({"methods": ["magic"]}, "not 'magic'"),
        ({"replicates": 1}, "replicates must be"),
        ({"level": 95}, "A level must be"),
        ({"workers": 0}, "workers must be"),
        ({"targets": ["size"]}, "not 'size'"),
        ({"truth": {"shape": 2}}, "needs a value for scale"),
        ({"truth": {"shape": 1e-4, "scale": 1}}, "0 or infinity"),
        ({"truth": [TRUTH] * 1001}, "has 1,001"),
        ({"plan": "Type-II"}, "A plan is a scheme"),
        ({"sizes": [2.5]}, "A sample size must be"),
        ({"model": lt.Model("weibull", fixed={"shape": 2}), "targets": ["shape"]}, "shape is fixed"),
        ({"model": lt.Model("loglogistic"), "truth": {"shape": 0.9, "scale": 1}, "targets": [lt.Mean()]}, "infinite"),
        ({"plan": [PLAN, schemes.UnifiedHybrid(40, 10, 39, 0.1, 0.2, case=1)]}, "Cell 2: Case 1 is too rare"),
        ({"methods": ["mcmc"], "priors": {"size": lt.priors.Gamma(1, 1)}}, "priors names 'size'"),
        ({"methods": ["mcmc"], "priors": [1]}, "priors must map"),
        ({"methods": ["mcmc"], "losses": ["squared"]}, "A loss must come from"),
    ],
)
def test_refusals_name_their_cause(changes, cause):
    with pytest.raises(lt.DataError, match=cause):
        lt.study(**{"model": WEIBULL, "truth": TRUTH, "plan": PLAN} | changes)


@pytest.mark.parametrize("name", STUDY_PRESETS)
def test_published_studies_run(name):
    spec = STUDY_PRESETS[name].spec()
    check(spec)
    quick = {setting: QUICK[setting] for setting in ("replicates", "bootstrap", "draws")}
    cell = spec.cells[2 if name == "system_b" else -1]  # B's best change times leave most cells few early failures
    run(ledger := Ledger(replace(spec, cells=[cell], **quick)), 1)
    assert_sound(study_of(ledger).table.query("not prior.str.contains('far from the truth')"))


def test_the_verdict_names_only_what_luck_cannot_explain():
    table = lt.study(WEIBULL, TRUTH, schemes.TypeII(20, 4), ["log_wald", "lindley"], targets=["shape"]).table
    assert "Log-Wald (down to" in verdict.on_coverage(table, "shape", 0.95)
    assert "that of “Lindley”, on average" in verdict.on_error(table, "shape")
    lucky = table.assign(coverage=0.941, rmse=[1.0, 1.001])
    assert verdict.on_coverage(lucky, "shape", 0.95).startswith("In no cell")
    assert "too alike" in verdict.on_error(lucky, "shape")


def test_durations_are_rounded_as_people_say_them():
    said = [time_estimate.duration(seconds) for seconds in (1, 43, 200, 9_000, 300_000)]
    assert said == ["a moment", "about 45 seconds", "about 3 minutes", "about 2 hours", "about 3 days"]
