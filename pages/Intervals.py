"""Confidence and credible intervals side by side."""

import streamlit as st

from lifetest_core.results.sections import fit, intervals
from lifetest_core.results.sections.intervals import MOST_TARGETS, IntervalChoices
from lifetest_core.results.shared_results import Work
from lifetest_ui.drawing import frame, results
from lifetest_ui.editors import settings, widgets

VIEWS = {
    "Every method": intervals.every_method,
    "All in one table": intervals.every_interval,
    "Bootstrap": intervals.bootstrap,
    "Profile likelihood": intervals.profile,
    "Estimates": intervals.estimates,
}


def choose(work: Work) -> None:
    methods, targets = intervals.chosen_methods(work), list(intervals.chosen_targets(work))
    help = "For large data, the slow methods start switched off."
    if (chosen := widgets.multiselect("Methods", "intervals.methods", methods, help, intervals.OFFERED)) != methods:
        results.keep(IntervalChoices, methods=chosen)
    help = "The panels of the chart."
    chosen = widgets.multiselect(
        "Quantities", "intervals.targets", targets, help, list(work.targets), max_selections=MOST_TARGETS
    )
    if chosen != targets:
        results.keep(IntervalChoices, targets=[work.role_of(title) for title in chosen])


with results.page("Intervals"):
    results.stop_if_unsettled()
    lead = st.container()
    work = settings.row(results.present_work())
    with st.expander("Choose methods and quantities", icon=":material/checklist:"):
        choose(work)
    overview = st.container()  # drawn after the headline, whose limits and checks are then worked out first
    st.divider()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        view = results.view("intervals", VIEWS)
        if view not in ("All in one table", "Estimates"):
            help = "The quantity that is shown in detail here, and in the sentence at the top."
            focus = widgets.select(
                "In detail", "intervals.focus", intervals.focus(work), help, list(work.targets), width=260
            )
            if focus != intervals.focus(work):
                results.keep(IntervalChoices, focus=work.role_of(focus))
    work = results.present_work()
    with lead:
        results.draw(intervals.answer, fit.moved_share, intervals.checks, work=work)
    with overview:
        results.draw(intervals.forest, intervals.side_by_side, work=work)
    results.draw(VIEWS[view], work=work)
    results.as_python(work, "Intervals")
    frame.link("Bayes", "Next: set the priors and check the sampler")
