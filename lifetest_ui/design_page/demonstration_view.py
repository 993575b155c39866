"""Demonstration tests: the inputs. What is said about them is in the core's section."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import streamlit as st

from lifetest_core.input_limits import MAX_PLANNED_UNITS
from lifetest_core.plots.style import titled
from lifetest_core.results.sections import demonstration
from lifetest_core.results.sections.demonstration import DemonstrationChoices
from lifetest_core.results.shared_results import choices_of
from lifetest_ui.drawing import frame, results
from lifetest_ui.editors import Scope, widgets
from lifetest_ui.visitor import state

_KEY = "design.demonstration"
_GOALS = {"reliability": "A reliability", "mtbf": "An MTBF"}
_WANTED = {"units": "Units", "duration": "Test time"}
_HELP = {
    "percent": "The share of units that must survive the mission.",
    "mission": "The time in use at which the reliability is to hold, such as the warranty or the design life.",
    "mtbf": "The mean time between failures to be shown, for a failure rate that does not change with age.",
    "confidence": "How sure the test is to make you. A product that only just misses the target fails it this often.",
    "duration": "How long each unit runs on test.",
    "shape": "Taken as known, from earlier tests: 1 for a constant failure rate, more for wear-out. It carries the "
    "test time to the mission.",
    "factor": "How many hours in use an hour on test stands for. 1 if the test runs at use conditions.",
}


def _inputs(chosen: DemonstrationChoices, unit: str, finished: bool) -> DemonstrationChoices:
    values: dict[str, Any] = {}

    def pick(name: str, label: str, help: str, choices: dict[str, str]) -> str:
        values[name] = widgets.segments(label, f"{_KEY}.{name}", getattr(chosen, name), help, choices)
        return str(values[name])

    def number(name: str, label: str, most: float | None = None) -> None:
        with row:
            value = getattr(chosen, name)
            look = {
                "width": 150,
                "step": 1.0 if most else 10.0 ** math.floor(math.log10(value if value > 0 else 1) - 1),
            }
            values[name] = widgets.number_input(label, f"{_KEY}.{name}", value, _HELP[name], 0, most, **look)

    def count(name: str, label: str, help: str, least: int) -> None:
        with row:
            value = getattr(chosen, name)
            values[name] = widgets.whole_input(
                label, f"{_KEY}.{name}", value, help, least, MAX_PLANNED_UNITS, width=150
            )

    goal = pick("goal", "Demonstrate", "The share that survives a mission, or a mean time between failures.", _GOALS)
    row = st.container(horizontal=True, vertical_alignment="bottom")
    if not finished:
        number("percent", "Reliability (%)", 100) if goal == "reliability" else number("mtbf", titled("MTBF", unit))
    if goal == "reliability":
        number("mission", titled("Mission", unit))
    number("confidence", "Confidence (%)", 100)
    wanted = "" if finished else pick("wanted", "Work out", "Give one of the two, and get the other.", _WANTED)
    row = st.container(horizontal=True, vertical_alignment="bottom")
    if wanted != "units":
        count("units", "Units tested" if finished else "Units at hand", "How many units run in the test.", 1)
    if wanted != "duration":
        number("duration", titled("Test time", unit))
    help = (
        "How many failed."
        if finished
        else "The test is passed with this many or fewer. More make it larger, but fairer."
    )
    count("failures", "Failures seen" if finished else "Failures allowed", help, 0)
    number("factor", "Acceleration factor")
    if goal == "reliability":
        number("shape", "Weibull shape")
    return replace(chosen, **values)


def show_view(finished: bool) -> None:
    analysis, head = state.current(), st.container()
    chosen = choices_of(analysis, DemonstrationChoices)
    if not state.choices(chosen.page):  # times of the size of the data's
        time = widgets.rounded(Scope.of(analysis.source).time_scale, 1)
        chosen = replace(chosen, mission=time, duration=time, mtbf=widgets.rounded(5 * time))
    left, right = st.columns([2, 3], gap="medium")
    with left, st.container(border=True):
        if finished:
            st.caption("Type in how your test went. These figures are not taken from the loaded data.")
        chosen = _inputs(chosen, analysis.source.unit, finished)
    results.keep(DemonstrationChoices, **vars(chosen))
    with head, frame.section():
        test = demonstration.Answers(chosen, analysis.source.unit, finished)
        results.draw_blocks(test.answer())
        with right:
            results.draw_blocks(test.cautions())
            views = test.views()
            results.draw_blocks(views[results.view(_KEY, views) if len(views) > 1 else next(iter(views))]())
