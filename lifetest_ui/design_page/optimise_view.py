"""The best stress-change time, levels, allocation or removals, and how sure that best is."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd
import streamlit as st

from lifetest_core.design.expected.expectations import Expectations, expectations
from lifetest_core.design.expected.precision_criteria import Criterion
from lifetest_core.design.optimisers.allocation import Allocation
from lifetest_core.design.optimisers.optimum import DOUBT, Optimum, Shift, choices_for, optimise, shifts
from lifetest_core.design.optimisers.removal_pattern import Removals
from lifetest_core.design.optimisers.stress_levels import MIDDLE_SHARE, Levels
from lifetest_core.design.planned_test import fewest_per_arm, sizes_of
from lifetest_core.formatting import figure, percent, with_unit
from lifetest_core.plots import designs
from lifetest_ui.design_page import kept_designs
from lifetest_ui.design_page.kept_designs import Brief
from lifetest_ui.drawing import show
from lifetest_ui.editors import widgets
from lifetest_ui.visitor import compute

_AXES = {"D": "Typical relative error (D)", "A": "Mean relative error (A)"}
_AIM_HELP = (
    "What is to be as precise as it can be. D-optimal makes the joint confidence region of the parameters smallest. "
    "A-optimal makes the mean of their relative variances least."
)
_AS_GOOD = 0.995


def show_view(brief: Brief, expected: Expectations) -> None:
    choices = {choice.title(brief.trial): choice for choice in choices_for(brief.trial)}
    if not choices:
        show.notes(
            [
                "This test has nothing to optimise but its size and length, which are under Units and cost. Choose "
                "a stress model under Model to find the best stress-change time, levels or allocation, or a "
                "progressive scheme under Test to find the best removals."
            ]
        )
        return
    left, right = st.columns(2)
    with left:
        help = "The choice to make as well as it can be made. Everything else stays as you have set it."
        choice = choices[widgets.select("Choose", "design.choice", kept_designs.word("choice"), help, list(choices))]
    with right:
        aims = {
            "life": f"The {brief.target.symbol}",
            "D": "All parameters (D-optimal)",
            "A": "Each parameter (A-optimal)",
        }
        aim = widgets.select("To best estimate", "design.aim", kept_designs.word("aim", "life"), _AIM_HELP, aims)
    kept_designs.keep(choice=choice.title(brief.trial), aim=aim)
    criterion: Criterion = brief.target if aim == "life" else aim
    optimum = compute.run("Searching", optimise, brief.trial, choice, criterion)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            f"**{show.escaped(f'Best: {choice.words(optimum.best, brief.unit)}.')}** {_gain(optimum)}", width="stretch"
        )
        help = "Set the sliders to this design."
        st.button(
            "Use it", "design.use_best", help, kept_designs.adopt, (optimum.best,), disabled=optimum.best == brief.trial
        )
    title = _AXES.get(aim, f"Relative error of the {brief.target.symbol}")
    show.chart(designs.criterion_curve(optimum, title, brief.unit), "criterion")
    with st.container():
        show.notes(_notes(optimum, brief.unit))
        show.warnings(
            f"In the best design: {text[0].lower()}{text[1:]}"
            for text in compute.cached(expectations, optimum.best).cautions
        )
    st.markdown(f"**If a planning value is off by {percent(DOUBT)}**")
    moved = compute.run("Trying other planning values", shifts, optimum.best, choice, criterion)
    show.table(_doubts(moved, optimum, brief.unit), "sensitivity", {"Efficiency kept": _whole_percent}, download=False)
    show.caption(
        "Efficiency kept is how the best design above then compares with the one that would have been best: at 90%, "
        "that one would do as well with 90% of the units."
        + " For mu, it is the median life that is off."
        * (brief.trial.model.family == "lognormal")
    )


def _whole_percent(share: float) -> str:
    return f"{100 * share:.0f}%"


def _gain(optimum: Optimum) -> str:
    if optimum.efficiency > 1 / _AS_GOOD:
        return f"Your design is more precise: this one would need {_whole_percent(optimum.efficiency - 1)} more units."
    if optimum.efficiency >= _AS_GOOD:
        return "Your design is as good."
    if optimum.efficiency < 0.005:
        return "Your design is far worse."
    return f"It would match your design with {_whole_percent(1 - optimum.efficiency)} fewer units."


def _notes(optimum: Optimum, unit: str) -> Iterator[str]:
    choice = optimum.choice
    if choice.is_time and optimum.at_an_end:
        yield (
            "The error is still falling where the search stops: for this aim, one of the two steps is hardly worth "
            "running. Such a test would not settle the acceleration, so look at the D-optimal time too."
        )
    elif choice.is_time and (dip := optimum.second_dip):
        when, efficiency = with_unit(figure(dip[0]), unit), _whole_percent(dip[1])
        yield f"There is a second dip near {when}, {efficiency} as efficient. In a small test it may do better."
    if isinstance(choice, Levels):
        yield "The highest level stays where you set it: put it as high as it can be without new ways of failing."
        yield (
            "Two levels cannot show whether the relation holds. The compromise plan can, at a small cost."
            if choice.count == 2
            else f"{percent(MIDDLE_SHARE)} of the units run halfway between the others, to check the relation."
        )
    if isinstance(choice, Allocation | Levels) and min(sizes_of(optimum.best).values()) == fewest_per_arm(optimum.best):
        yield "One group gets as few units as it can have: for this aim it adds less than the others do."
    if isinstance(choice, Removals):
        yield "Early removals make a test longer. The search is for precision alone, so check the duration too."


def _doubts(moved: list[Shift], optimum: Optimum, unit: str) -> pd.DataFrame:
    rows = [
        [
            f"{shift.parameter} {percent(DOUBT)} {'lower' if shift.factor < 1 else 'higher'}",
            optimum.choice.words(shift.best, unit) if shift.best else "none: the test could not settle the parameters",
            shift.efficiency,
        ]
        for shift in moved
    ]
    return pd.DataFrame(rows, columns=["If the truth has", "The best would be", "Efficiency kept"])
