"""The pinned designs beside the present one."""

from __future__ import annotations

import math
from dataclasses import replace

import pandas as pd
import streamlit as st

from lifetest_core.autodiff import quiet
from lifetest_core.design.expected.expectations import Expectations, expectations
from lifetest_core.design.expected.precision_criteria import precision_factor
from lifetest_core.design.expected.simulated_tests import quick_count, simulate_tests
from lifetest_core.design.planned_test import PlannedTest, schemes_of, step_starts, with_step_starts
from lifetest_core.errors import DataError
from lifetest_core.formatting import plain
from lifetest_core.models.stress_models import Groups
from lifetest_core.plots import designs
from lifetest_core.schemes.plans import describe
from lifetest_ui.design_page import kept_designs
from lifetest_ui.design_page.headline import HOPELESS, factor_words
from lifetest_ui.design_page.kept_designs import Brief
from lifetest_ui.design_page.units_and_cost_view import cost_of
from lifetest_ui.drawing import show
from lifetest_ui.visitor import compute, state

_PRESENT = "Your design"


def show_view(brief: Brief, expected: Expectations) -> None:
    if not (pinned := kept_designs.pins()):
        show.notes(["Press Pin to keep this design. Then move the sliders, and the two are compared here."])
        return
    trials = {_PRESENT: brief.trial} | {name: _revalued(trial, brief.trial) for name, trial in pinned.items()}
    found = {name: compute.cached(expectations, trial) for name, trial in trials.items()}
    factors = {name: _factor(own, brief) for name, own in found.items()}
    points = {name: (own.duration.median, factors[name]) for name, own in found.items()}
    if points := {name: point for name, point in points.items() if point[0] < math.inf and point[1] < HOPELESS}:
        show.chart(designs.compared(points, brief.target, brief.unit), "designs compared")
    lost, precision = "No estimate", f"{brief.target.symbol} within ×"
    columns = {
        "Design": list(found),
        "Units": [own.experiment.units for own in found.values()],
        "Failures": [own.total_failures for own in found.values()],
        "Mean duration" + (f" ({brief.unit})" if brief.unit else ""): [own.duration.mean for own in found.values()],
        lost: [_share_lost(trial) for trial in trials.values()],
        precision: list(factors.values()),
    }
    if any(costs := [cost_of(own) for own in found.values()]):
        columns["Cost"] = costs
    show.table(pd.DataFrame(columns), "designs", {lost: lambda share: f"{100 * share:.1f}%", precision: factor_words})
    for name, trial in list(trials.items())[1:]:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(f"**{show.escaped(name)}.** {show.escaped(_described(trial, brief.trial))}", width="stretch")
            st.button(
                "Use it", f"design.restore.{name}", "Set the sliders to this design.", kept_designs.adopt, (trial,)
            )
            st.button("Unpin", f"design.unpin.{name}", "Forget this design.", kept_designs.unpin, (name,))


def _same_model(one: PlannedTest, other: PlannedTest) -> bool:
    starts = step_starts(other.model)
    if len(step_starts(one.model)) != len(starts) or set(one.truth) != set(other.truth):
        return False
    return with_step_starts(one.model, starts) == other.model


def _revalued(pinned: PlannedTest, present: PlannedTest) -> PlannedTest:
    """Designs are compared fairly only at the same planning values."""
    return pinned._replace(truth=present.truth) if _same_model(pinned, present) else pinned


@quiet
def _factor(expected: Expectations, brief: Brief) -> float:
    """NaN if the design has no such life, or cannot settle it."""
    groups = list(schemes_of(expected.trial)) if isinstance(expected.trial.model.stress, Groups) else [None]
    group = brief.target.at if brief.target.at in groups else groups[0]
    try:
        error = expected.error(replace(brief.target, at=None if group is None else str(group)))
    except DataError:
        return math.nan
    return float(precision_factor(error, brief.level)) if error < math.inf else math.nan


def _share_lost(trial: PlannedTest) -> float:
    simulated_tests = compute.run(
        "Simulating tests", simulate_tests, trial, quick_count(trial), state.current().settings.seed
    )
    return simulated_tests.without_estimate / simulated_tests.tests


def _described(trial: PlannedTest, present: PlannedTest) -> str:
    words = [f"{trial.model.describe()}.", *describe(trial.plan)]
    if not _same_model(trial, present):
        values = ", ".join(f"{name} {plain(value)}" for name, value in trial.truth.items())
        words.append(f"Its model is another, so it is judged at its own planning values: {values}.")
    return " ".join(words)
