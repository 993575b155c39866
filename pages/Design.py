"""Plan a test: one that estimates a life, with sliders, or one that demonstrates a target."""

import streamlit as st

from lifetest_core.design.expected.expectations import expectations
from lifetest_ui.design_page import (
    compare_view,
    demonstration_view,
    design_inputs,
    expect_view,
    headline,
    optimise_view,
    units_and_cost_view,
)
from lifetest_ui.drawing import frame
from lifetest_ui.editors import widgets
from lifetest_ui.visitor import compute

VIEWS = {
    "What to expect": expect_view.show_view,
    "Optimise": optimise_view.show_view,
    "Units and cost": units_and_cost_view.show_view,
    "Compare": compare_view.show_view,
}

AIMS = ("Estimate a life", "Demonstrate a target", "What did my test demonstrate?")


def estimate_a_life(unit: str) -> None:
    head = st.container(gap=None)
    left, right = st.columns([1, 2], gap="medium")
    inputs = design_inputs.panel(left)
    with right, frame.section():
        with inputs:
            trial = design_inputs.planned_test_input(unit)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            brief = headline.brief_input(trial, unit)
            headline.actions(brief)
        expected = compute.run("Working out the design", expectations, trial)
        with head, frame.section():
            headline.lead(brief, expected)
        help = "See what this test would give, find a better one, size and cost it, or compare it with pinned ones."
        view = widgets.segments(
            "View", "design.view", "What to expect", help, list(VIEWS), label_visibility="collapsed"
        )
        VIEWS[view](brief, expected)


with frame.page("Design") as analysis:
    help = "Plan a test that measures a life, or one that is passed or failed; or judge one of those after it has run."
    aim = widgets.segments("Kind of test", "design.kind", AIMS[0], help, AIMS, label_visibility="collapsed")
    if aim == AIMS[0]:
        estimate_a_life(analysis.source.unit)
    else:
        demonstration_view.show_view(finished=aim == AIMS[2])
