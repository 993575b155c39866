"""What surrounds every page: the navigation, the present analysis, and plain words in place of any traceback."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from lifetest_core import examples
from lifetest_core.analysis.analysis import Analysis
from lifetest_core.errors import DataError, NoEstimateError
from lifetest_core.models.life_stress_relations import LifeStress
from lifetest_ui.data_page import unloaded
from lifetest_ui.drawing import show
from lifetest_ui.visitor import address, browser, compute, notices, presence, recent, state

APOLOGY = "Sorry, Lifetest went wrong here. Your data and choices are unchanged, and the server's log has the details."
_log = logging.getLogger("lifetest")
_SCRIPT = "".join(Path(__file__).with_name(name).read_text("utf-8") for name in ("close_sidebar.js", "hold_clicks.js"))
_ICON = "⏳"  # a Material icon would be fetched from Google
_STYLE = """<style>
.st-key-navigation [data-testid="stCaptionContainer"] {margin-bottom: 0}
.st-key-navigation [data-testid="stCaptionContainer"] p {margin: 0 0 0.2rem; font-weight: 600}
.st-key-navigation [data-testid="stElementContainer"] {margin-block: 0}
.st-key-navigation [data-testid="stPageLink-NavLink"] {margin-block: 0}
[data-testid="stMainBlockContainer"] {padding: 3.2rem clamp(1rem, 3vw, 3rem) 4rem; max-width: 1400px}
[data-testid="stSidebarUserContent"] {padding-top: 0}
[data-testid="stElementContainer"]:has(> [data-testid="stEmpty"]) {display: none}
.st-key-heading [data-testid="stElementContainer"]:has([data-testid="stHtml"]) {display: none}
.st-key-heading :is([data-testid="stAlert"], [data-testid="stMarkdownContainer"]:has(.stMarkdownBadge)) {
    margin-top: 0.6rem
}
[data-testid="stCaptionContainer"] {opacity: 0.8}
[data-testid="stAlertContainer"] {padding: 0.6rem 0.9rem}
[data-testid="stAlertContainer"] :is(p, li) {font-size: 0.93rem}
[data-testid="stColumn"]:has([data-testid="stPlotlyChart"]) {min-width: min(100%, 380px)}
.holds-a-click * {cursor: progress !important}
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
    "Compare": Page("pages/Compare.py", "balance", "Check how well the model fits, and compare it with others."),
    "Stress": Page("pages/Stress.py", "device_thermostat", "See how stress shortens life."),
    "Bayes": Page("pages/Bayes.py", "area_chart", "Combine the data with what you knew before the test."),
    "Predict": Page("pages/Predict.py", "update", "Predict failures that are still to come."),
    "Warranty": Page(
        "pages/Warranty.py", "assignment_return", "Forecast returns and their cost, and find a bad batch."
    ),
    "Design": Page("pages/Design.py", "tune", "Plan a test, and see what it would teach you."),
    "Study": Page("pages/Study.py", "science", "Compare methods over many simulated tests."),
    "Report": Page("pages/Report.py", "description", "Take the results away, or save the analysis for later."),
    "Recent": Page("pages/Recent.py", "history", "Go back to an earlier analysis."),
    "Manual": Page("pages/Manual.py", "menu_book", "Look up how Lifetest works."),
}
TASKS = {
    "Analyse": ("Data", "Fit", "Intervals", "Compare", "Stress", "Bayes", "Predict", "Warranty"),
    "Plan": ("Design", "Study"),
    "Share": ("Report", "Recent"),
    "Help": ("Manual",),
}
_HOME = "Data"


@contextmanager
def page(name: str) -> Iterator[Analysis]:
    """Draw the frame and title of the page `name`, and give the analysis as it stands when the page starts.

    After `state.update`, go on with the analysis that it returns.
    """
    st.set_page_config(f"{name} · Lifetest", _ICON, "wide", initial_sidebar_state=240)
    st.session_state["page"] = name
    compute.start_page()
    st.html(_STYLE)
    if name == _HOME:
        address.redirect_near_miss(PAGES, _HOME)
    tab = state.tab()
    presence.arrive(browser.identity(), lambda: tab.autosave.is_kept)
    heading = st.container(gap=None, key="heading")
    with heading:
        browser.set_cookie()
        st.html(f"<script>{_SCRIPT}</script>", unsafe_allow_javascript=True)
        st.title(name, anchor=False)
        st.caption(PAGES[name].purpose)
    st.sidebar.markdown("### :material/hourglass_bottom: Lifetest", anchors=False)
    navigation = _navigation()
    try:
        address.resume()
    except address.NotFound as reason:
        for other, place in navigation.items():
            _link(place, other)
        _say_not_found(str(reason))
        st.stop()
    if tab.page != name:
        tab.autosave.copied = False  # it was said on the page where it happened
    analysis, standing = state.current(), (tab.autosave.key, tab.autosave.trouble)
    places = _follow_analysis(_Places(navigation, None, st.sidebar.container(border=True), heading, heading))
    unloaded.show_notice()
    with state.on_page(name), section():
        yield analysis
    if state.current() is not analysis or (tab.autosave.key, tab.autosave.trouble) != standing:
        _follow_analysis(places)
    _offer_undo()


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


def _navigation() -> dict[str, DeltaGenerator]:
    """The place of each page's link, under the heading of its task."""
    places: dict[str, DeltaGenerator] = {}
    with st.sidebar.container(gap="xsmall", key="navigation"):
        for task, names in TASKS.items():
            group = st.container(gap=None)
            group.caption(task)
            places |= dict.fromkeys(names, group)
    return places


def link(name: str, label: str = "") -> None:
    _link(st, name, label)


def _link(place: Any, name: str, label: str = "") -> DeltaGenerator:
    script, icon, _ = PAGES[name]
    label = show.escaped(label or name)
    return place.page_link(Path(script), label=label, icon=f":material/{icon}:", query_params=address.query())


def go_to(name: str) -> None:
    st.switch_page(PAGES[name].script, query_params=address.query())


class _Places(NamedTuple):
    links: dict[str, DeltaGenerator]
    query: dict[str, str] | None  # that the links carry
    summary: DeltaGenerator
    label: DeltaGenerator
    warning: DeltaGenerator


def _follow_analysis(places: _Places) -> _Places:
    """Draw what depends on the analysis. Drawing on the places that this gives replaces it, with no flicker."""
    address.publish()
    label, warning, query = notices.example_label(), show.escaped(notices.warning()), address.query()
    return _Places(
        places.links if query == places.query else {name: _link(place, name) for name, place in places.links.items()},
        query,
        places.summary.caption(_summary(state.current())),
        places.label.markdown(label) if label else places.label.empty(),
        places.warning.warning(warning, icon=":material/warning:") if warning else places.warning.empty(),
    )


def _say_not_found(reason: str) -> None:
    show.error(f"That analysis cannot be opened. {reason}")
    help = "Open the bundled example. Load your own data on the Data page."
    st.button("Start afresh", "start afresh", help, state.open_example, (examples.OPENING,))
    with section():
        recent.show_list()


def _offer_undo() -> None:
    if earlier := state.tab().earlier:
        help = show.escaped(f"Go back to {earlier.analysis.name.strip() or 'the earlier analysis'}, as it was.")
        st.sidebar.button("Undo the new data", "undo", help, state.undo, icon=":material/undo:", width="stretch")


def _summary(analysis: Analysis) -> str:
    try:
        counts = analysis.data.summary()
    except DataError:
        counts = "The data contradicts its plan. Mend that on the Data page."
    model, stress = analysis.model.describe(), analysis.model.stress
    if isinstance(stress, LifeStress):
        model += f"; use at {stress.label(stress.use)}"
    name, counts, model = map(show.escaped, (analysis.name.strip() or "Your data", counts, model))
    return f"**{name}**  \n{counts}\n\n**Model**  \n{model}\n\n{notices.in_brief()}"
