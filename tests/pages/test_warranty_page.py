"""The Warranty page, demonstration tests, the manual, and the test that Design and Study start from."""

import io

import numpy as np
import pytest
from page_support import Visitor

import lifetest_core as lt
from lifetest_core import examples
from lifetest_core.analysis import saved_analysis
from lifetest_core.analysis.analysis import Analysis
from lifetest_core.design.planned_test import PlannedTest
from lifetest_ui.drawing.frame import PAGES, TASKS

TABLE = "Shipped in,Shipped,2026-02,2026-03,2026-04\n2026-01,100,3,3,5\n2026-02,140,,2,4\n2026-03,150,,,4"


def designed(visitor):
    return PlannedTest(*visitor.go_to("Design").analysis.settings.pages["design"]["trial"])


def studied(visitor):
    return visitor.go_to("Study").app.session_state["study trial"][1]


def test_a_pasted_table_is_forecast_under_the_chosen_convention():
    visitor = Visitor().set("Data source", "Paste").set("Times, or columns from a spreadsheet", TABLE)
    assert "returned='within'" in visitor.text
    visitor.set("When units failed", "end").go_to("Warranty").set("Periods ahead", 3).set("Cost of a return", 10.0)
    assert "Expect about 123 returns in the next 3 months" in visitor.text and "returned='end'" in visitor.text
    shown = visitor.tables[0][["Month of return", "Expected", "Cost"]].to_numpy().tolist()
    assert shown == [["2026-05", "28.6", "286"], ["2026-06", "42.2", "422"], ["2026-07", "52.1", "521"]]
    visitor.set("Warranty (months)", 3.0).set("Future sales", "1,000 0")
    fit = lt.fit(visitor.analysis.data, visitor.analysis.model)
    assert f"about {lt.forecast(fit, 3, limit=3, sales=[1000])['expected'].sum():.1f} returns" in visitor.text
    assert "Cannot read 'many'" in visitor.set("Future sales", "many").errors[0]


def test_a_bad_batch_stands_out_after_saving():
    saved = saved_analysis.from_json(saved_analysis.to_json(examples.load("warranty_returns")))
    visitor = Visitor("Warranty", saved)
    assert any("shipped in 2024-08" in warning for warning in visitor.warnings) and "simulated" in visitor.text
    assert "Units shipped in 2024-08 stand out, with 68 returns" in visitor.set("View", "By shipment").text


def test_data_without_survivors_or_without_a_fit_says_what_would_help():
    visitor = Visitor("Warranty", "poison")
    assert "future sales" in visitor.errors[0] and "Expect about" in visitor.set("Future sales", "100").text
    visitor = Visitor("Warranty", Analysis(lt.read(io.StringIO("100+\n200+\n"))))
    assert "Expect about" not in visitor.text and visitor.warnings
    assert "Expect about" in visitor.set("Use the priors", True).text and "prior" in " ".join(visitor.warnings)


def test_a_demonstration_is_planned_and_judged():
    visitor = Visitor("Design").set("Kind of test", "Demonstrate a target")
    assert "Test 22 units" in visitor.text and not visitor.warnings
    visitor.set("Mission (hours)", 100.0).set("Confidence (%)", 95.0).set("Weibull shape", 1.5)
    assert "Test 86 units for 48 hours" in visitor.set("Test time (hours)", 48.0).text
    assert "rests on the Weibull shape" in visitor.warnings[0]
    assert (
        "Test 20 units for 126.5 hours" in visitor.set("Work out", "duration").text
    )  # 126.43, rounded to the safe side
    assert visitor.set("View", "Chance to pass").tables[0].iloc[0].tolist() == ["90.00", "5.0000"]
    assert "more units than failures" in visitor.set("Failures allowed", 20).errors[0]
    visitor.set("Kind of test", "What did my test demonstrate?").set("Failures seen", 0).set("Test time (hours)", 100.0)
    assert "demonstrated at least 86.0% reliability" in visitor.text  # 0.05 ** (1 / 20) is 0.8609
    assert "an MTBF of at least 667.6 hours" in visitor.set("Demonstrate", "mtbf").text
    assert [node.label for node in visitor.inputs if not node.proto.help] == []
    assert "Test 20 units" in visitor.set("Kind of test", "Demonstrate a target").text


def test_design_and_study_start_from_the_truth_of_a_simulation():
    model, truth = lt.Model("weibull", lt.StepStress(0.8)), {"shape": 2, "scale": 1, "factor": 2}
    data = lt.simulate(model, truth, plan := lt.schemes.TypeII(20, 15))
    visitor = Visitor(analysis=Analysis(data, lt.Model("lognormal"), true_model=model, truth=truth))
    assert designed(visitor) == (model, truth, plan) and "By the truth behind" in visitor.text
    assert studied(visitor) == (model, truth, plan)
    assert designed(visitor.go_to("Design").click("design.from_fit")).model == lt.Model("lognormal")


def test_design_follows_the_sliders_of_a_simulation():
    visitor = Visitor().set("Data source", "Simulate").click("Use this data")
    designed(visitor)
    assert designed(visitor.go_to("Data").set("shape", 3.0)).truth["shape"] == 3


def test_a_test_like_field_data_has_as_many_failures_and_a_changed_study_stays():
    visitor = Visitor(analysis="generator_fans")
    _, truth, plan = trial = designed(visitor)
    assert -plan.n * np.expm1(-((plan.end / truth["scale"]) ** truth["shape"])) == pytest.approx(12, abs=0.05)
    assert studied(visitor) == trial
    assert studied(visitor.go_to("Data").click("Poison survival")).plan == lt.schemes.Complete(48)
    visitor.set("Life distribution", "gamma")
    assert studied(visitor.go_to("Data").click("Turbine wheels")).model.family == "gamma"


def test_every_page_has_a_task_and_the_manual_links_its_topics():
    assert [name for names in TASKS.values() for name in names] == list(PAGES)
    visitor = Visitor("Manual").set("Topic", "data-formats")
    assert "Read as 6 units" in visitor.text and "topic=warranty)" in visitor.text and ".md)" not in visitor.text
