"""What surrounds every page: the navigation, the present analysis, and plain words in place of any traceback."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import streamlit as st

from lifetest_core.errors import DataError, NoEstimateError
from lifetest_core.models.life_stress import LifeStress
from lifetest_core.report.analysis import Analysis
from lifetest_ui import compute, show, state
from lifetest_ui.data_page import unloaded

APOLOGY = "Sorry, Lifetest went wrong here. Your data and choices are unchanged, and the server's log has the details."
_log = logging.getLogger("lifetest")
_STYLE = """<style>
[data-testid="stMainBlockContainer"] {padding: 3.2rem clamp(1rem, 3vw, 3rem) 4rem; max-width: 1400px}
[data-testid="stSidebarUserContent"] {padding-top: 0}
[data-testid="stElementContainer"]:has(> [data-testid="stEmpty"]) {display: none}
[data-testid="stCaptionContainer"] {opacity: 0.8}
[data-testid="stAlertContainer"] {padding: 0.6rem 0.9rem}
[data-testid="stAlertContainer"] :is(p, li) {font-size: 0.93rem}
[data-testid="stColumn"]:has([data-testid="stPlotlyChart"]) {min-width: min(100%, 380px)}
@media (max-width: 900px) {
    [data-testid="stTable"] :is(th, td) {padding-inline: 0.3rem}
    [data-testid="stTable"] :is(th, td, p) {font-size: 0.78rem}
}
</style>"""
# The library warns of a doubtful result, but the pages say so in their own words.
warnings.filterwarnings("ignore", category=UserWarning, module="lifetest_core")


class Page(NamedTuple):
    script: str
    icon: str
    purpose: str


PAGES = {
    "Data": Page("app.py", "table", "Load life data, and say how the test was run."),
    "Fit": Page("pages/Fit.py", "show_chart", "Fit a life distribution, and read off lives and reliabilities."),
    "Intervals": Page("pages/Intervals.py", "align_horizontal_center", "See how sure the estimates are."),
    "Bayes": Page("pages/Bayes.py", "area_chart", "Combine the data with what you knew before the test."),
    "Predict": Page("pages/Predict.py", "update", "Predict failures that are still to come."),
    "Compare": Page("pages/Compare.py", "balance", "Check how well the model fits, and compare it with others."),
    "Stress": Page("pages/Stress.py", "device_thermostat", "See how stress shortens life."),
    "Design": Page("pages/Design.py", "tune", "Plan a test, and see what it would teach you."),
    "Study": Page("pages/Study.py", "science", "Compare methods over many simulated tests."),
    "Report": Page("pages/Report.py", "description", "Take the results away, or save the analysis for later."),
}


@contextmanager
def page(name: str) -> Iterator[Analysis]:
    """Draw the frame and title of the page `name`, and give the analysis as it stands when the page starts.

    After `state.update`, go on with the analysis that it returns.
    """
    st.set_page_config(f"{name} · Lifetest", ":material/hourglass_bottom:", "wide", initial_sidebar_state=240)
    st.session_state["page"] = name
    compute.start_page()
    st.html(_STYLE)
    with st.sidebar:
        st.markdown("### :material/hourglass_bottom: Lifetest", anchors=False)
        with st.container(gap="xsmall"):
            for other in PAGES:
                link(other)
        summary = st.empty()
    with st.container(gap=None):
        st.title(name, anchor=False)
        st.caption(PAGES[name].purpose)
    analysis = state.current()
    _summarise(summary, analysis)
    unloaded.show_notice()
    with section():
        yield analysis
    if state.current() is not analysis:
        _summarise(summary, state.current())


@contextmanager
def section() -> Iterator[None]:
    """A part of a page. If it cannot be finished it says why, and the rest of the page goes on."""
    try:
        yield
    except DataError as error:
        show.error(error)
    except NoEstimateError as error:
        show.warnings([str(error)])
    except compute.Stopped as stopped:
        stopped.offer_restart()
    except Exception:
        _log.exception("The %s page failed", st.session_state.get("page"))
        show.error(APOLOGY)


def link(name: str, label: str = "") -> None:
    script, icon, _ = PAGES[name]
    st.page_link(Path(script), label=show.escaped(label or name), icon=f":material/{icon}:")


def go_to(name: str) -> None:
    st.switch_page(PAGES[name].script)


def _summarise(place: Any, analysis: Analysis) -> None:
    try:
        counts = analysis.data.summary()
    except DataError:
        counts = "The data contradicts its plan. Mend that on the Data page."
    model, stress = analysis.model.describe(), analysis.model.stress
    if isinstance(stress, LifeStress):
        model += f"; use at {stress.label(stress.use)}"
    name, counts, model = map(show.escaped, (analysis.name.strip() or "Your data", counts, model))
    place.container(border=True).caption(f"**{name}**  \n{counts}\n\n**Model**  \n{model}")
