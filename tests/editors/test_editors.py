"""The shared editors, and the widgets and cached work under them."""

import pytest
from page_support import Visitor
from streamlit.testing.v1 import AppTest

import lifetest_core as lt
from lifetest_core.families import FAMILIES
from lifetest_core.saving.model_encoding import SCHEMES
from lifetest_ui.drawing.frame import APOLOGY
from lifetest_ui.editors import PlannedTest, starting_truth, typical_life
from lifetest_ui.editors.scope import numbers_in


def visitor_of(script):
    return Visitor(app=AppTest.from_function(script, default_timeout=60).run())


def trial_page():
    import streamlit as st

    from lifetest_ui import editors
    from lifetest_ui.drawing import frame

    with frame.section():
        st.session_state["trial"] = editors.planned_test_input("trial", st.session_state.get("trial"), 1000.0)


def trial_of(visitor):
    assert not visitor.errors
    return visitor.app.session_state["trial"]


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("scale", [0.05, 1.0, 3000.0])
def test_every_family_starts_near_the_time_scale(family, scale):
    model = lt.Model(family)
    assert 0.5 < typical_life(model, starting_truth(model, (None,), scale), (None,)) / scale < 2


def test_every_family_and_stress_model_can_be_simulated():
    visitor = visitor_of(trial_page)
    stresses = ["Stress", "Groups", "ConstantStress", "StepStress", "LifeStress"]
    for index, family in enumerate(FAMILIES):
        stress = stresses[index % len(stresses)]
        trial = trial_of(visitor.set("Life distribution", family).set("Stress model", stress))
        assert trial.model.family == family and type(trial.model.stress).__name__ in (stress, "NoneType")
        assert lt.simulate(*trial).failures > 5


def test_every_scheme_can_be_chosen_and_then_stays_put():
    visitor = visitor_of(trial_page).set("Stress model", "ConstantStress").set("Units", 44)
    for name, kind in SCHEMES.items():
        trial = trial_of(visitor.set("Censoring scheme", name))
        assert isinstance(trial.plan if name.startswith("Joint") else trial.plan["use"], kind)
        assert lt.simulate(*trial).units == 88
        assert trial_of(visitor.run()) == trial


def test_groups_can_have_schemes_of_their_own():
    visitor = visitor_of(trial_page).set("Stress model", "ConstantStress").set("Censoring scheme", "mixed")
    visitor.set("Censoring scheme", "Progressive", index=2).set("Removals", "typed")
    plan = trial_of(visitor.set("Removed at each failure", "5, 0*8, 5")).plan
    assert isinstance(plan["use"], lt.schemes.TypeI)
    assert plan["accelerated"] == lt.schemes.Progressive([5, *[0] * 8, 5])
    assert "accelerated: Cannot read 'x'" in visitor.set("Removed at each failure", "x").errors[0]


def test_ranks_stay_in_order_as_the_test_shrinks():
    visitor = visitor_of(trial_page).set("Censoring scheme", "UnifiedHybrid").set("Units", 2)
    plan = trial_of(visitor).plan
    assert (plan.n, plan.r, plan.k) == (2, 2, 1)


def test_two_stresses_at_constant_levels_and_in_steps():
    visitor = visitor_of(trial_page).set("Stress model", "LifeStress")
    trial = trial_of(visitor.set("Stresses", ["temperature", "voltage"]))
    assert {"slope[temperature]", "slope[voltage]"} <= set(lt.fit(lt.simulate(*trial), trial.model).estimates)
    visitor.set("The stress changes in steps", True).set("Steps begin at", "0, 300, 600")
    assert "one level of temperature for each step" in visitor.errors[0]
    trial = trial_of(visitor.set("Levels of temperature", "60 80 100").set("Levels of voltage", "12, 12, 20"))
    assert trial.model.stress.steps[2] == (600, {"temperature": 100, "voltage": 20})


def test_an_editor_takes_a_value_from_elsewhere_without_rounding_it():
    visitor = visitor_of(trial_page).set("shape", 3.0).set("Censoring scheme", "Complete")
    given = PlannedTest(
        lt.Model("lognormal", lt.LifeStress({"heat": "eyring"}, {"heat": 300}, temperature="kelvin")),
        {"mu": -21.123456, "sigma": 0.0123456, "slope[heat]": -0.31},
        {350.5: lt.schemes.TypeI(5000, 1.234e-9), 1400.0: lt.schemes.Progressive("3, 0, 1")},
    )
    visitor.app.session_state["trial"] = given
    assert trial_of(visitor.run()) == given


@pytest.mark.parametrize("text", ["1,000, 2,000", "1,5; 2,5", "500 1,500"])
def test_a_list_with_commas_inside_its_numbers_is_refused(text):
    assert numbers_in("100,200,500", "times") == numbers_in("100, 200 500", "times") == (100, 200, 500)
    with pytest.raises(lt.DataError, match="inside a number"):
        numbers_in(text, "times")


def widget_page():
    import streamlit as st

    from lifetest_ui.editors import widgets

    if st.session_state.get("drawn", True):
        st.session_state["left"] = widgets.number_input("x", "page.x", st.session_state.get("given", 1e-9), "Help.")


def test_a_widget_outlives_being_hidden_and_follows_a_new_value():
    visitor = visitor_of(widget_page).set("x", 0.123456)
    held = visitor.app.session_state
    for drawn in (False, False, True):
        held["drawn"] = drawn
        visitor.run()
    assert held["left"] == 0.123456
    held["given"] = 7.0
    assert visitor.run().widget("x").value == 7


CALLS = []


def counted_work(outcome):
    CALLS.append(outcome)
    if outcome == "bug":
        raise KeyError("secret detail")
    if outcome == "refusal":
        raise lt.NoEstimateError("No *estimate*.")
    return outcome


def work_page():
    import streamlit as st
    from test_editors import counted_work

    from lifetest_ui.drawing import frame
    from lifetest_ui.visitor import compute

    with frame.section():
        st.markdown(compute.run("Working", counted_work, st.session_state.get("outcome", "fine")))


def test_results_and_refusals_are_remembered_for_one_visitor_only():
    CALLS.clear()
    visitor = visitor_of(work_page).run()
    visitor.app.session_state["outcome"] = "refusal"
    assert visitor.run().run().warnings == ["No *estimate*."]
    visitor_of(work_page)
    assert CALLS == ["fine", "refusal", "fine"]


def test_a_bug_is_logged_and_the_visitor_sees_only_an_apology(caplog):
    visitor = visitor_of(work_page)
    visitor.app.session_state["outcome"] = "bug"
    with pytest.raises(AssertionError, match="apologised"):
        visitor.run()
    assert visitor.errors == [APOLOGY] and "secret detail" in caplog.text


def test_sets_and_joint_removals_can_be_edited():
    visitor = visitor_of(trial_page).set("Censoring scheme", "FirstFailure").set("Units in a set", 4).set("Sets", 20)
    plan = trial_of(visitor.set("Failures wanted, m", 10).set("Removals", "first")).plan
    assert plan == lt.schemes.FirstFailure("10, 0*9", 4)
    visitor.set("Stress model", "Groups").set("Censoring scheme", "JointProgressive")
    visitor.set("Units of A", 5).set("Units of B", 7).set("Removals", "typed")
    assert "make 6 units, not 12" in visitor.set("Removed at each failure", "1*3").errors[0]
    plan = trial_of(visitor.set("Removed at each failure", "1*6")).plan
    assert plan == lt.schemes.JointProgressive({"A": 5, "B": 7}, "1*6")
