"""The head of the page: the answer in a sentence, what the design is judged by, and what can be done with it."""

from __future__ import annotations

import math
from dataclasses import replace

import streamlit as st

from lifetest_core.analysis.analysis import Analysis
from lifetest_core.design.expected.duration import Duration
from lifetest_core.design.expected.expectations import Expectations
from lifetest_core.design.expected.precision_criteria import precision_factor
from lifetest_core.design.planned_test import PlannedTest, experiment_of, plan_of, schemes_of
from lifetest_core.errors import NoEstimateError
from lifetest_core.formatting import counted, figure, listed, percent, with_unit
from lifetest_core.models.stress_models import Groups
from lifetest_core.models.targets import Quantile
from lifetest_core.schemes.joint import Joint
from lifetest_core.schemes.simulation import simulate
from lifetest_ui.design_page import kept_designs
from lifetest_ui.design_page.kept_designs import Brief
from lifetest_ui.drawing import frame, show
from lifetest_ui.editors import widgets
from lifetest_ui.visitor import state

_SHARES = (0.001, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.25, 0.5, 0.632, 0.9)
_LEVELS = (0.8, 0.9, 0.95, 0.99)
HOPELESS = 1e6  # a precision factor beyond which the figure itself says nothing more


def brief_input(trial: PlannedTest, unit: str) -> Brief:
    settings = state.current().settings
    share, level = (kept_designs.number(name, getattr(settings, name), above=0, below=1) for name in ("share", "level"))
    help = "The life that the test is to estimate. B10 is the time by which 10% of units fail at use conditions."
    titles = {p: f"B{100 * p:.6g} life" for p in sorted({*_SHARES, share})}
    share = widgets.select("Life to estimate", "design.share", share, help, titles, width=150)
    group = None
    if isinstance(trial.model.stress, Groups):
        groups = [str(arm) for arm in schemes_of(trial)]
        help = "The group whose life is to be estimated."
        group = widgets.select(
            "Of group", "design.group", kept_designs.word("group", groups[0]), help, groups, width=130
        )
    help = "The confidence level of the interval that the test is to give."
    titles = {choice: percent(choice) for choice in sorted({*_LEVELS, level})}
    level = widgets.select("Confidence", "design.level", level, help, titles, width=120)
    kept_designs.keep(share=share, level=level, group=group)
    return Brief(trial, Quantile(share, group), level, unit)


def factor_words(factor: float) -> str:
    return figure(factor) if factor < HOPELESS else "over a million"


def duration_words(duration: Duration, unit: str) -> str:
    if duration.shortest == duration.longest == duration.mean:
        return with_unit(figure(duration.mean), unit)
    return f"about {with_unit(figure(duration.mean if duration.mean < math.inf else duration.median), unit)}"


def lead(brief: Brief, expected: Expectations) -> None:
    units, lasts = counted(expected.experiment.units, "unit"), duration_words(expected.duration, brief.unit)
    lasts = lasts if brief.unit else f"a time of {lasts}"
    name = brief.target.symbol + (f" of {brief.target.at}" if brief.target.at else "")
    try:
        point = expected.point(brief.target)
    except NoEstimateError:
        show.answer(f"Testing {units} for {lasts} cannot give the {name}.")
        failures = "; ".join(f"{own}: {count:.1f}" for own, count in expected.failures_by_name.items())
        show.caption(f"Failures expected. {failures}.")
        return
    life, factor = float(point.value), float(precision_factor(expected.error(brief.target), brief.level))
    show.answer(f"Testing {units} for {lasts} should give the {name} within a factor of {factor_words(factor)}.")
    source = kept_designs.word("source")
    which = "an earlier" if kept_designs.is_of_an_earlier_fit() else "the"
    basis = f"{which} fit to {source}" if source else "your planning values"
    basis = "the truth behind the simulated data" if source and kept_designs.word("simulated") else basis
    ends = f"{figure(life / factor)} to {with_unit(figure(life * factor), brief.unit)}"
    interval = f", and its {percent(brief.level)} interval would run from about {ends}" * (factor < HOPELESS)
    doubt = " These are large-sample figures, and rough with so few failures." * bool(expected.cautions)
    show.caption(f"By {basis}, the {name} is {with_unit(figure(life), brief.unit)}{interval}.{doubt}")
    if fixed := brief.trial.model.fixed:
        show.caption(f"That takes {listed(fixed)} as known. A test that must estimate it will be less precise.")


def actions(brief: Brief) -> None:
    pinned = kept_designs.pins()
    is_pinned = brief.trial in pinned.values()
    help = f"Keep this design, to compare it with others. Up to {kept_designs.MOST_PINS} can be pinned."
    label, full = "Pinned" if is_pinned else "Pin", len(pinned) >= kept_designs.MOST_PINS
    st.button(
        label, "design.pin", help, kept_designs.pin, (brief.trial,), icon=":material/keep:", disabled=is_pinned or full
    )
    help = "Simulate one test of this design and open it on the Fit page. It replaces the data that is loaded now."
    if st.button("Analyse a simulated test", "design.send", help, icon=":material/send:"):
        state.replace(_simulated(brief), "design")
        frame.go_to("Fit")


def _simulated(brief: Brief) -> Analysis:
    """Each press gives another test. The design itself stays in the settings."""
    kept_designs.keep(sent=(seed := int(kept_designs.number("sent", 0)) + 1))
    (model, truth, plan), settings = brief.trial, state.current().settings
    if not isinstance(plan, Joint):
        plan = plan_of({arms[0]: scheme for scheme, arms in experiment_of(brief.trial).stations})
    data = replace(simulate(model, truth, plan, seed), unit=brief.unit)
    pages = {kept_designs.PAGE: settings.pages[kept_designs.PAGE]}
    settings = replace(settings, share=brief.target.p, level=brief.level, mission_time=None, pages=pages)
    credit = f"Simulated from the Design page with seed {seed}, not measured."
    return Analysis(data, model, "Simulated test", credit, true_model=model, truth=truth, settings=settings)
