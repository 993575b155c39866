"""What to simulate: a published study, a grid of one's own, or a saved study."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import pandas as pd
import streamlit as st

from lifetest_core.errors import DataError
from lifetest_core.examples.study_presets import STUDY_PRESETS
from lifetest_core.formatting import counted
from lifetest_core.input_limits import number
from lifetest_core.schemes.plans import Plan, describe
from lifetest_core.studies.cells import grid
from lifetest_core.studies.saved_study import digest, from_json
from lifetest_core.studies.spec import Spec
from lifetest_ui.drawing import frame, show
from lifetest_ui.editors import (
    PlannedTest,
    Scope,
    arms_of,
    plan_input,
    planned_test_input,
    truth_input,
    typical_life,
    widgets,
)
from lifetest_ui.editors.scope import numbers_in
from lifetest_ui.study_page.background_job import Job
from lifetest_ui.study_page.from_fit import follow_the_data, trial_like
from lifetest_ui.visitor import compute, state

# Once the visitor has set a study up, loading other data leaves its inputs as they are.
KEY = f"{state.SOURCE_KEYS}.study"
_SOURCES = {
    "own": "My own grid",
    "published": "A published study",
    "saved": "A saved study",
    "last": "My earlier study",
}
_MOST_VARIANTS = 4
_PLACE_WIDTH = 300


class Start(NamedTuple):
    """`spec` has the cells, and the settings that the other inputs start from. `key` tells one start from another."""

    title: str
    key: str
    spec: Spec


def choose(job: Job | None) -> Start | None:
    """A tab that opens on a study begun before it starts from that study's settings."""
    starts: dict[str, Callable[[], Start | None]] = {"own": _own, "published": _published, "saved": _saved}
    if last := st.session_state.setdefault("last study", job and _as_start(job)):
        starts["last"] = lambda: last
    help = "Set up a grid of sizes, schemes and true values, run the study of a paper, or open a study file."
    titles, first = {name: _SOURCES[name] for name in starts}, "last" if last else "own"
    source = widgets.segments("Study", f"{KEY}.source", first, help, titles, label_visibility="collapsed")
    start = starts[source]()
    if start and source == "last":
        show.caption(f"{start.title}, in {counted(len(start.spec.cells), 'cell')}, as you set it up before.")
    if start and source != "own" and len(start.spec.cells) > 1:
        start = start._replace(spec=_some_cells(start))
    if start and widgets.toggle(
        "List the cells", f"{KEY}.list", False, "A cell is one size, scheme and set of true values."
    ):
        cells = zip(start.spec.numbers, start.spec.cells, strict=True)
        rows = [(i, c.experiment.units, " ".join(describe(c.plan)), c.scenario) for i, c in cells]
        show.table(pd.DataFrame(rows, columns=["Cell", "Units", "Plan", "True values"]), "study cells", download=False)
    return start


def _some_cells(start: Start) -> Spec:
    spec = start.spec
    titles = {number: f"{number}: {cell.title}" for number, cell in zip(spec.numbers, spec.cells, strict=True)}
    help = "Type to search. A cell gives the same figures alone as in the whole study."
    everything = f"All {len(titles):,} cells"
    chosen = widgets.multiselect("Cells to run", f"{KEY}.{start.key}.cells", [], help, titles, placeholder=everything)
    return spec.only(chosen) if chosen else spec


def take_up(title: str, spec: Spec) -> None:
    """Make this the study that the page's settings describe."""
    st.session_state["last study"] = Start(title, "last", spec)
    for part in ("source", "last"):
        widgets.forget(f"{KEY}.{part}")


def _as_start(job: Job) -> Start:
    return Start(job.title, "last", job.ledger.spec)


def _published() -> Start:
    titles = {name: preset.title for name, preset in STUDY_PRESETS.items()}
    help = "Each is the model, the censoring and the methods of one paper."
    name = widgets.select("Published study", f"{KEY}.preset", "system_a", help, titles)
    preset = STUDY_PRESETS[name]
    show.caption(preset.note)
    show.notes(filter(None, [preset.our_settings]))
    show.warnings(filter(None, [preset.warning]))
    return Start(f"System {titles[name]}", name, compute.run("Setting up the cells", _preset_spec, name))


def _preset_spec(name: str) -> Spec:
    return STUDY_PRESETS[name].spec()


def _saved() -> Start | None:
    help = "A file saved from this page, or the study.json in the folder of a study run from the command line."
    if upload := st.file_uploader("Study file", "json", key=f"{KEY}.upload", help=help):
        st.session_state["study file"] = upload.name, upload.getvalue()
    if "study file" not in st.session_state:
        return None
    name, content = st.session_state["study file"]
    if not upload:  # the uploader empties on a page switch
        show.caption(f"From {name}.")
    spec = compute.cached(from_json, content)
    return Start(name, f"saved {digest(spec)}", spec)


def _variants(label: str, noun: str, help: str) -> list[Any]:
    count = widgets.segments(label, f"{KEY}.count {noun}", 1, help, range(1, _MOST_VARIANTS + 1))
    return list(st.tabs([f"{noun} {i + 1}" for i in range(count)])) if count > 1 else [st.container()]


def _own() -> Start:
    follow_the_data(f"{KEY}.life")
    help = "Take your model, a test like that of your data, and its estimates or simulated truth as the true values."
    if st.button("Start from my data's fit", "study from fit", help, icon=":material/show_chart:"):
        with frame.section():
            st.session_state["study trial"] = trial_like(state.current())
            widgets.forget(f"{KEY}.life")
    earlier_life, trial = st.session_state.get("study trial", (1.0, None))
    with st.container(horizontal=True, gap="medium"):  # unlike columns, these wrap on a narrow screen
        model_place, truth_place, plan_place = (st.container(width=_PLACE_WIDTH) for _ in range(3))
    with model_place:
        help = "About the median life at use conditions. Changing it starts the true values and the plan afresh."
        life = widgets.number_input("Typical life", f"{KEY}.life", earlier_life, help, follow=False)
        life = number("The typical life", life, above=1e-30, below=1e30)
    with truth_place:
        truth_tabs = _variants("Sets of true values", "Set", "Every scheme and size is simulated under each set.")
    with plan_place:
        plan_tabs = _variants("Schemes", "Scheme", "How many censoring schemes to compare.")
    places = model_place, truth_tabs[0], plan_tabs[0]
    trial = planned_test_input(f"{KEY}.trial", trial if life == earlier_life else None, life, places=places)
    st.session_state["study trial"] = life, trial
    st.session_state.setdefault("study trial followed", trial)
    truths, plans = _others(trial, life, truth_tabs[1:], plan_tabs[1:])
    with plan_place:
        sizes = _sizes(trial)
    spec = Spec(grid(trial.model, truths, plans, sizes), ["wald", "log_wald", "profile"])
    return Start(trial.model.describe(), "own", spec)


def _others(
    trial: PlannedTest, life: float, truth_tabs: list[Any], plan_tabs: list[Any]
) -> tuple[list[Mapping[str, float]], list[Plan]]:
    """Further truths and plans start as copies of the first, and afresh when the model's form changes."""
    arms, truths, plans = arms_of(trial), [trial.truth], [trial.plan]
    form = (life, trial.model.family, getattr(trial.model.stress, "relations", None), list(trial.truth), len(arms))
    earlier_form, held = st.session_state.get("study variants", (form, {}))
    held = held if form == earlier_form else {}
    st.session_state["study variants"] = form, held
    for index, tab in enumerate(truth_tabs):
        with tab:
            key = f"{KEY}.truth {index}"
            held[key] = truth_input(key, held.get(key, trial.truth), trial.model, arms, life)
            truths.append(held[key])
    scope = Scope.for_planning(typical_life(trial.model, trial.truth, arms))
    for index, tab in enumerate(plan_tabs):
        with tab:
            key = f"{KEY}.plan {index}"
            held[key] = plan_input(key, held.get(key, trial.plan), arms, scope)
            plans.append(held[key])
    return truths, plans


def _sizes(trial: PlannedTest) -> list[int | None]:
    help = (
        "Each scheme runs as set above, and again at each of these sizes, which count the units of all groups "
        "together. Groups, failures and removals keep their shares; times stay as they are."
    )
    usual = ", ".join(str(size * len(arms_of(trial))) for size in (15, 60, 120))
    text = widgets.text_input("Further sample sizes", f"{KEY}.sizes", usual, help, placeholder="None")
    sizes = numbers_in(text, "the sample sizes") if text.strip() else ()
    if any(size % 1 for size in sizes):
        raise DataError("A sample size must be a whole number.")
    return [None, *map(int, sizes)]
