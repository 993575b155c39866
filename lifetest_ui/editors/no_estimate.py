"""What can be done when the data has no maximum-likelihood estimate."""

from __future__ import annotations

from dataclasses import replace

import streamlit as st

from lifetest_core.results.sections import fit
from lifetest_core.results.shared_results import Work
from lifetest_ui.drawing import frame, results, show
from lifetest_ui.editors import settings, widgets
from lifetest_ui.visitor import state

_SHAPE_HELP = "From earlier tests or from the way that units fail. A Weibull shape is 1 at random, and 2 to 4 for wear."


def explain(work: Work) -> None:
    show.answer("This model has no estimate for this data.")
    show.warnings([work.no_estimate])


def _fix(name: str, value: float) -> None:
    model = state.current().model
    state.update(model=replace(model, fixed={**(model.fixed or {}), name: value}))


def offer(work: Work) -> None:
    shapes = [
        p.name for p in work.space.family.parameters if not p.time_power and p.name not in (work.model.fixed or {})
    ]
    if work.data.failures and shapes and len(work.space.free) > 1:
        with settings.bar():
            value = widgets.number_input(f"Known {shapes[0]}", "remedy.value", 1.0, _SHAPE_HELP, 1e-6, width=190)
            help = "Hold it at this value, and estimate the rest. Undo this under Change the model."
            st.button(f"Fix {shapes[0]} and fit", "remedy fix", help, _fix, (shapes[0], value), type="primary")
    if fit.has_weibayes(work):
        st.subheader("What the test does show", anchor=False)
        with settings.bar():
            assumed = work.choices(fit.FitChoices).assumed_shape
            shape = widgets.number_input(
                "Assumed Weibull shape", "remedy.shape", assumed, _SHAPE_HELP, 0.01, 1000, width=190
            )
            results.keep(fit.FitChoices, assumed_shape=shape)
            settings.b_life(work)
            settings.level()
            settings.mission_time(work)
        results.draw(fit.lower_bounds, work=results.present_work())
    frame.link("Bayes", "Add what you know as a prior")
    frame.link("Compare", "Try the other families")
