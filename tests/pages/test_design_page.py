"""The Design page, driven as a visitor would."""

import io
import json

import numpy as np
import pytest
from page_support import AWKWARD_NAMES, Visitor

import lifetest_core as lt
from lifetest_core import examples, schemes
from lifetest_core.analysis.analysis import Analysis
from lifetest_core.design.planned_test import PlannedTest, sizes_of
from lifetest_core.families import FAMILIES
from lifetest_core.formatting import figure
from lifetest_core.saving.model_encoding import SCHEMES

B10 = lt.Quantile(0.1)
VIEWS = ("What to expect", "Optimise", "Units and cost", "Compare")
STRESSES = ("Stress", "Groups", "ConstantStress", "StepStress", "LifeStress")


def trial_of(visitor):
    return PlannedTest(*visitor.analysis.settings.pages["design"]["trial"])


def charts(visitor):
    return [json.loads(chart.proto.spec) for chart in visitor.app.get("plotly_chart")]


def press(visitor, key):
    return visitor.click(f"design.{key}")


@pytest.mark.parametrize("name", examples.EXAMPLES)
def test_every_example_opens_on_its_fit_and_stays_put(name):
    visitor, analysis = Visitor("Design", name), examples.load(name)
    trial, fit = trial_of(visitor), lt.fit(analysis.data, analysis.model)
    assert trial.model.stress == analysis.model.stress
    assert {**trial.truth, **(trial.model.fixed or {})} == pytest.approx(dict(fit.estimates), rel=1e-3)
    assert sum(sizes_of(trial).values()) == min(analysis.data.units, 2_000)
    assert analysis.data.plan in (None, trial.plan)
    life = "B1" if name == "defective_share" else "B10"  # fewer than a tenth of those ever fail
    assert f"should give the {life} life" in visitor.text and charts(visitor) and not visitor.errors
    assert trial_of(visitor.set("View", "Optimise")) == trial and not visitor.errors


def test_the_page_shows_the_librarys_numbers_as_the_sliders_move():
    visitor = Visitor("Design").set("Units", 40).set("Time limit (hours)", 20_000.0).set("shape", 2.0)
    trial = trial_of(visitor)
    assert (trial.plan, trial.truth["shape"]) == (schemes.TypeI(40, 20_000), 2)
    assert f"within a factor of {figure(lt.design.assess(*trial, tests=1).precision(B10))}." in visitor.text
    assert figure(-40 * np.expm1(-((20_000 / trial.truth["scale"]) ** 2))) in visitor.text
    assert "By your planning values" in visitor.text
    trial = trial_of(press(visitor, "from_fit"))
    assert (trial.plan, trial.truth["shape"]) == (schemes.TypeI(40, 20_000), 1.058)
    assert "By the fit to Generator fans" in visitor.text


@pytest.mark.parametrize(("index", "scheme"), list(enumerate(SCHEMES)))
def test_every_family_stress_model_and_scheme_works_in_every_view(index, scheme):
    stress = "ConstantStress" if scheme.startswith("Joint") else STRESSES[index % len(STRESSES)]
    visitor = Visitor("Design", "poison").set("Life distribution", list(FAMILIES)[index % len(FAMILIES)])
    press(visitor.set("Stress model", stress).set("Censoring scheme", scheme), "pin")
    trial = trial_of(visitor)
    for view in VIEWS:
        visitor.set("View", view)
        assert charts(visitor) or "nothing to optimise" in visitor.text, (view, visitor.warnings)
        assert not visitor.errors and trial_of(visitor) == trial
        assert [node.label for node in visitor.inputs if not node.proto.help] == []


def test_failure_counts_keep_their_share_without_drifting():
    visitor = Visitor("Design").set("Censoring scheme", "TypeII").set("Failures wanted, r", 21)
    for units in (69, 3, 71, 72):
        visitor.set("Units", units)
    assert trial_of(visitor.set("Units", 140)).plan == schemes.TypeII(140, 42)


def test_the_share_accelerated_splits_the_units():
    visitor = Visitor("Design").set("Stress model", "ConstantStress").set("Censoring scheme", "TypeII")
    visitor.set("Failures wanted, r", 28).set("Units in all", 100).set("Share accelerated (%)", 30)
    assert trial_of(visitor).plan == {"use": schemes.TypeII(70, 56), "accelerated": schemes.TypeII(30, 24)}
    assert sizes_of(trial_of(visitor.set("Units in all", 7).set("Units in all", 200)))["accelerated"] == 60


def test_levels_and_their_shares_have_sliders():
    visitor = Visitor("Design", "motorettes").set("Share at 150 °C (%)", 55).set("Level 2 of temperature (°C)", 180.0)
    assert sizes_of(trial_of(visitor)) == {150: 22, 180: 6, 190: 6, 220: 6}
    assert visitor.widget("Share at 220 °C (%)").value == 15
    assert sizes_of(trial_of(visitor.set("Stress levels", 2))) == {150: 20, 180: 20}


def test_no_edit_is_lost_after_an_edit_in_another_tab():
    visitor = (
        Visitor("Design", "system_b").set("Stress raised at time", 0.5).set("What the raised stress does", "hazard")
    )
    visitor.set("Units", 30).set("Time limit", 2.0).set("alpha", 2.0).set("Removals", "first")
    model, truth, plan = trial_of(visitor.set("Stress raised at time", 0.6).set("Fixed parameters", ["beta"]))
    assert model == lt.Model("burr12", lt.StepStress(0.6, "hazard"), {"beta": 1})
    assert (truth["alpha"], plan) == (2, schemes.ProgressiveHybrid("5, 0*24", 2))


def test_each_step_of_a_profile_has_a_slider_and_a_best_time():
    visitor = Visitor("Design").set("Stress model", "LifeStress").set("The stress changes in steps", True)
    visitor.set("Levels of temperature", "60, 80, 100").set("Step 2 begins at (hours)", 1000.0)
    trial = trial_of(visitor.set("Step 3 begins at (hours)", 2000.0))
    assert [(start, at["temperature"]) for start, at in trial.model.stress.steps] == [(0, 60), (1000, 80), (2000, 100)]
    press(visitor.set("View", "Optimise").set("Choose", "Start of step 3"), "use_best")
    assert trial_of(visitor).model.stress.steps[2][0] == lt.design.best_change_time(*trial, B10, change=2)
    assert "each later one later" in visitor.set("Step 3 begins at (hours)", 500.0).errors[0]


def test_typed_removals_set_the_number_of_units():
    visitor = Visitor("Design").set("Censoring scheme", "Progressive").set("Removals", "typed")
    visitor.set("Removed at each failure", "5, 0*8, 5")
    assert visitor.widget("Units").value == 20
    assert trial_of(visitor.set("Units", 40)).plan == schemes.Progressive("10, 0*18, 10")


def test_the_best_change_time_can_be_used_left_and_used_again():
    visitor = Visitor("Design", "system_b").set("View", "Optimise").set("To best estimate", "D")
    best = lt.design.best_change_time(*trial_of(visitor))
    assert len(visitor.tables[0]) == 6
    for _ in range(2):
        assert trial_of(press(visitor, "use_best")).model.stress.change == best
        assert "Your design is as good" in visitor.text
        assert trial_of(visitor.set("Stress raised at time", 2.0)).model.stress.change == 2


@pytest.mark.parametrize(
    ("example", "choice", "best"),
    [
        ("motorettes", "Stress levels: best two", lt.design.best_stress_levels),
        ("motorettes", "Stress levels: compromise with three", lambda *a: lt.design.best_stress_levels(*a, levels=3)),
        ("system_a", "Allocation of the units", lt.design.best_allocation),
        ("system_b", "Removal pattern", lt.design.best_removals),
    ],
)
def test_the_sliders_take_the_best_plan_as_it_is(example, choice, best):
    visitor = Visitor("Design", example).set("View", "Optimise").set("Choose", choice)
    wanted = best(*trial_of(visitor), B10)
    assert trial_of(press(visitor, "use_best").run()).plan == wanted


def test_fewest_units_and_cost():
    visitor = Visitor("Design").set("View", "Units and cost").set("design.within", 1.3)
    fewest = lt.design.fewest_units(*trial_of(visitor), B10, 1.3)
    assert trial_of(press(visitor, "use_fewest")).plan.n == fewest
    visitor.set("Cost per unit", 100.0).set("Cost per hour of testing", 2.0)
    assert (
        f"should cost **{figure(100 * fewest + 2 * trial_of(visitor).plan.end)}**" in visitor.text
        and len(charts(visitor)) == 2
    )


def test_pinned_designs_are_compared_at_the_same_planning_values():
    visitor = press(Visitor("Design"), "pin").set("Units", 140).set("shape", 2.0).set("View", "Compare")
    table = visitor.tables[0]
    assert table["Units"].tolist() == ["140", "70"]
    assert float(table["Failures"][0]) == pytest.approx(2 * float(table["Failures"][1]), rel=1e-3)
    assert trial_of(press(visitor, "restore.Design A")).plan.n == 70
    assert "Press Pin" in press(visitor, "unpin.Design A").text


def test_a_simulated_test_goes_to_the_analysis_pages_and_the_design_stays():
    visitor = press(Visitor("Design", "system_a").set("Units in all", 50), "pin")
    trial = trial_of(visitor)
    analysis = press(visitor, "send").analysis
    assert visitor.app.title[0].value == "Fit"
    assert analysis.data.digest == lt.simulate(*trial, seed=1).digest and analysis.known_truth == trial.truth
    assert trial_of(visitor.go_to("Design")) == trial and visitor.widget("design.pin").label == "Pinned"


def test_a_test_that_stops_before_the_stress_rises_says_so():
    visitor = Visitor("Design", "system_b").set("Time limit", 0.5)
    assert "cannot give the B10 life" in visitor.text and "Step 2: 0.0" in visitor.text
    assert "cannot settle every parameter" in visitor.warnings[0] and not charts(visitor)
    assert charts(visitor.set("View", "Optimise"))


def test_a_risky_test_is_warned_of():
    visitor = Visitor("Design").set("Units", 5).set("Time limit (hours)", 3000.0)
    assert "end without an estimate" in visitor.warnings[0] and "Few failures" in visitor.warnings[0]


def test_data_without_a_fit_and_a_damaged_saved_design_give_a_plain_start():
    damaged = {"design": {"trial": (1, 2), "pins": {"x": "y"}, "life": "long", "share": 7, "within": -1}}
    visitor = Visitor("Design", Analysis(lt.read(io.StringIO("100+\n200+\n"))).updated(pages=damaged))
    assert trial_of(visitor).plan.n == 30 and not visitor.errors
    assert "There is no fit" in press(visitor, "from_fit").warnings[0]


def test_awkward_group_names_stay_text():
    plan = dict.fromkeys(AWKWARD_NAMES, schemes.Complete(8))
    model = lt.Model("weibull", lt.Groups(["shape"]))
    visitor = Visitor("Design", Analysis(lt.simulate(model, {"shape": 2, "scale": 1}, plan), model))
    assert visitor.tables[1]["Where"].tolist() == AWKWARD_NAMES
    visitor.set("Of group", "<b>x</b>").set("View", "Optimise")
    assert "the B10 life of <b>x</b> within" in visitor.text and not visitor.errors


def test_an_untouched_design_follows_the_fit_and_a_changed_one_says_that_it_does_not():
    visitor = Visitor("Design").go_to("Data").set("Life distribution", "lognormal").go_to("Design")
    assert trial_of(visitor).model.family == "lognormal" and "By the fit to" in visitor.text
    visitor.set("Units", 40).go_to("Data").set("Life distribution", "weibull").go_to("Design")
    assert trial_of(visitor).model.family == "lognormal" and "By an earlier fit to" in visitor.text
    assert "By the fit to" in press(visitor, "from_fit").text


def test_a_threshold_is_said_to_be_taken_as_known():
    assert "takes threshold as known" in Visitor("Design", "threshold").text
