"""What is asked of the results: which life, at which condition, and how sure."""

from __future__ import annotations

from typing import Any

import streamlit as st

from lifetest_core import input_limits
from lifetest_core.inference.intervals.methods import FEWEST_RESAMPLES, METHODS
from lifetest_core.plots.curves import MOST_CONDITIONS
from lifetest_core.plots.style import titled
from lifetest_core.results.sections.fit import TIME_AXES, FitChoices, drawn_conditions
from lifetest_core.results.shared_results import SharedChoices, Work
from lifetest_ui.data_page import plan_and_model
from lifetest_ui.drawing import frame, results, show
from lifetest_ui.editors import widgets
from lifetest_ui.visitor import state

PERCENTS = (0.001, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, *range(1, 10), *range(10, 100, 5), 99)
_LEVELS = (*range(50, 80, 5), *range(80, 100), 97.5, 99.5, 99.9)
_WIDTH, _DIAL_WIDTH = 150, 230
_SHARE_DIAL: dict[str, Any] = {"typed": (1e-6, 99.9999), "width": _DIAL_WIDTH}
_SIDES = {
    "both": "Both limits",
    "cautious": "Cautious bound",
    "lower": "Lower bound",
    "upper": "Upper bound",
}


def as_percent(share: float) -> float:
    return float(f"{100 * share:.12g}")


def as_share(percent: float) -> float:
    return float(f"{percent / 100:.12g}")


def model() -> None:
    """The model's editor, folded away under its description."""
    box = st.expander("Change the model", key="model box", icon=":material/edit:", on_change="rerun")
    if box.open:
        with box, frame.section():
            plan_and_model.choose_model()


def _choose_share(share: float) -> None:
    state.update(share=share)
    results.keep(SharedChoices, share_chosen=True)


def b_life(work: Work) -> None:
    help = "A B-life is the time by which this percentage of units fail: 10 gives the B10 life, and 50 the median."
    present = as_percent(work.share)
    if (left := widgets.dial("B-life (% failed)", "settings.share", present, help, PERCENTS, **_SHARE_DIAL)) != present:
        _choose_share(as_share(left))


def level() -> None:
    help = "How sure the intervals and bands are meant to be."
    present = as_percent(state.current().settings.level)
    state.update(
        level=as_share(
            widgets.dial("Level (%)", "settings.level", present, help, _LEVELS, typed=(1, 99.9999), width=_DIAL_WIDTH)
        )
    )


def mission_time(work: Work) -> None:
    help = "Reliability R(t) and hazard h(t) are given at this time, such as the length of a mission or a warranty."
    label = titled("Reliability at time", work.data.unit)
    if (
        time := widgets.number_input(label, "settings.time", work.mission_time, help, least=0, width=_WIDTH + 30)
    ) != work.mission_time:
        state.update(mission_time=time)


def condition(work: Work) -> None:
    if len(work.conditions) > 1:
        help = "The group or the stress that lives and reliabilities are given for."
        label = widgets.select(
            "Results for", "settings.condition", work.condition.label, help, list(work.conditions), width=_WIDTH
        )
        results.keep(SharedChoices, condition=label)


def method() -> None:
    titles = {name: one.title for name, one in METHODS.items()}
    help = "How confidence intervals are found. Automatic calibrates them by simulation unless failures are many."
    state.update(
        method=widgets.select("Interval method", "settings.method", state.current().settings.method, help, titles)
    )


def side() -> None:
    help = (
        "One bound is tighter than the same end of an interval. The cautious side answers 'at least how good?': "
        "it is the lower one for a life or a reliability, and the upper one for a hazard or a count of failures."
    )
    state.update(
        side=widgets.select("Sides", "settings.side", state.current().settings.side, help, _SIDES, width=_WIDTH)
    )


def more(work: Work, curves: bool = False, with_method: bool = False) -> None:
    with st.popover("More", icon=":material/settings:"):
        if with_method:
            method()
        settings, (left, right) = state.current().settings, st.columns(2)
        with left:
            help = "For the bootstrap and calibrated methods. More make the limits steadier, and take longer."
            most = input_limits.MAX_REPLICATES
            size = widgets.whole_input("Resamples", "settings.size", settings.replicates, help, FEWEST_RESAMPLES, most)
        with right:
            help = "The same seed always gives the same results. Try another to see how much is simulation noise."
            seed = widgets.whole_input("Seed", "settings.seed", settings.seed, help, 0, input_limits.MAX_SEED)
        state.update(replicates=size, seed=seed)
        if curves:
            _curve_options(work)


def _curve_options(work: Work) -> None:
    help = "A logarithmic axis shows short and long lives together."
    titles = {name: name.title() for name in TIME_AXES}
    axis = widgets.select("Time axis", "settings.axis", work.choices(FitChoices).time_axis, help, titles)
    results.keep(FitChoices, time_axis=axis)
    if len(work.conditions) > 2:
        help, drawn = f"Up to {MOST_CONDITIONS} at a time.", drawn_conditions(work)
        chosen = widgets.multiselect(
            "Curves", "settings.curves", drawn, help, list(work.conditions), max_selections=MOST_CONDITIONS
        )
        if chosen != drawn:
            results.keep(FitChoices, curves=chosen)
    if len(work.conditions) > MOST_CONDITIONS:
        show.caption(f"Charts show {MOST_CONDITIONS} of the {len(work.conditions)} conditions at most.")


def bar() -> Any:
    """A bordered row of inputs, which wraps on a narrow screen."""
    return st.container(horizontal=True, vertical_alignment="bottom", border=True)


def row(work: Work, *, with_method: bool = False, with_condition: bool = True, curves: bool = False) -> Work:
    """The settings that most pages share. Gives the work for what they now hold."""
    with bar():
        b_life(work)
        level()
        side()
        mission_time(work)
        if with_condition:
            condition(work)
        more(work, curves, with_method)
    return results.present_work()
