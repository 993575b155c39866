"""Every family, stress model and scheme goes through every view of every result page without an exception."""

import re
from itertools import cycle

import pytest
from page_support import Visitor

import lifetest_core as lt
from lifetest_core import examples, schemes
from lifetest_core.analysis.analysis import Analysis
from lifetest_core.families import FAMILIES
from lifetest_core.saving.model_encoding import SCHEMES

VOLTS, BOTH = {"volts": "inverse_power"}, {"volts": "exponential", "heat": "eyring"}
# Each stress model with its arms, and the true values that it adds to a Weibull life.
STRESSES = [
    (None, [None], {}),
    (lt.ConstantStress(), ["use", "accelerated"], {"factor": 2}),
    (lt.StepStress(0.6), [None], {"factor": 2}),
    (lt.LifeStress(VOLTS, {"volts": 4}), [5, 6, 8], {"slope[volts]": 1}),
    (lt.Groups(), ["A", "B"], {}),
    (lt.StepStress(0.6, "hazard"), [None], {"factor": 2}),
    (lt.LifeStress(VOLTS, {"volts": 4}, [(0, {"volts": 5}), (0.5, {"volts": 8})]), [None], {"slope[volts]": 1}),
    (lt.ConstantStress(effect="hazard"), ["use", "accelerated"], {"factor": 2}),
    (
        lt.LifeStress(BOTH, {"volts": 4, "heat": 20}),
        [(5, 30), (8, 30), (5, 60)],
        {"slope[volts]": 0.1, "slope[heat]": 0.1},
    ),
]
PLANS = [
    schemes.Complete(24),
    schemes.TypeI(30, 1.2),
    schemes.TypeII(30, 22),
    schemes.HybridTypeI(30, 24, 1.2),
    schemes.JointTypeII({"A": 20, "B": 20}, 32),
    schemes.HybridTypeII(30, 20, 1.0),
    schemes.GeneralizedHybridTypeI(30, 10, 24, 1.2),
    schemes.GeneralizedHybridTypeII(30, 22, 0.8, 1.4),
    schemes.UnifiedHybrid(30, 10, 22, 0.8, 1.4),
    schemes.Progressive("4, 0*20, 4"),
    schemes.ProgressiveHybrid("4, 0*20, 4", 1.3),
    schemes.AdaptiveProgressive("2, 0*10, 2, 0*10, 2", 0.6),
    schemes.PeriodicInspection(50, [0.3, 0.6, 0.9, 1.2, 1.6]),
    schemes.JointProgressive({"A": 20, "B": 20}, "4, 0*30, 4"),
    schemes.GeneralizedProgressiveHybrid("4, 0*20, 4", 10, 1.3),
    schemes.BinomialRemovals(30, 22, 0.1),
    schemes.FirstFailure("4, 0*20, 4", 2),
]
CASES = list(zip(range(max(len(FAMILIES), len(PLANS))), cycle(FAMILIES), cycle(STRESSES), cycle(PLANS)))


def visit_everything(analysis):
    visitor = Visitor("Data", analysis.updated(replicates=39, draws=400, burn_in=20))
    for page in ("Fit", "Intervals", "Bayes", "Predict", "Compare", "Stress"):
        visitor.go_to(page)
        switches = [one for one in visitor.inputs if (one.key or "").endswith(".view")]
        for key, view in [(None, None), *((one.key, view) for one in switches for view in one.options[1:])]:
            if view in ("CDF", "PDF", "Hazard", "Every family"):  # the same figures as in other views
                continue
            text = (visitor.set(key, view) if key else visitor).text
            assert not re.search(r"\b(nan|n/a|None|inf)\b", text), (page, view)
    return visitor


@pytest.mark.parametrize(
    ("family", "stress"),
    [
        (lt.Modes("weibull"), 1),
        (lt.Modes("exponential"), 3),
        (lt.Defective("lognormal"), 3),
        (lt.Defective("weibull"), 4),
    ],
    ids=str,
)
@pytest.mark.usefixtures("without_slow_results")
def test_composite_lives_under_stress(family, stress):
    (stress, arms, effects), life = STRESSES[stress], {"shape": 2.5, "scale": 0.9}
    truth = {"shape[a]": 1, "shape[b]": 3, "scale": 1.2} if isinstance(family, lt.Modes) else life | {"share": 0.6}
    true = lt.Model(type(family)("weibull"), stress)
    data = lt.simulate(true, truth | effects, dict.fromkeys(arms, schemes.TypeI(40, 2)))
    assert not visit_everything(Analysis(data, lt.Model(family, stress))).errors


def test_the_cases_cover_every_scheme():
    assert {type(plan).__name__ for *_, plan in CASES} == set(SCHEMES)


@pytest.mark.parametrize(
    ("seed", "family", "stress", "scheme"), CASES, ids=[f"{c[1]}-{type(c[3]).__name__}" for c in CASES]
)
def test_every_family_stress_model_and_scheme(seed, family, stress, scheme, request):
    stress, arms, effects = stress
    plan = scheme if arms == [None] or len(scheme.sizes) > 1 else dict.fromkeys(arms, scheme)
    data = lt.simulate(lt.Model("loglogistic", stress), {"shape": 2.5, "scale": 0.9} | effects, plan, seed)
    method = ("auto", "wald", "log_wald", "profile", "profile", "profile")[seed % 6]
    if method != "auto":  # the calibrated limits and slow checks of every case would take minutes
        request.getfixturevalue("without_slow_results")
    visitor = visit_everything(Analysis(data, lt.Model(family, stress)).updated(method=method))
    assert visitor.analysis.model == lt.Model(family, stress)


@pytest.mark.parametrize(
    "name", ["turbine_wheels", "motorettes", "failure_modes", "defective_share", "mixture", "threshold", "late_entry"]
)
def test_examples_without_a_plan(name):
    assert not visit_everything(examples.load(name)).errors
