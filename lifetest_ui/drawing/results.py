"""Draws the blocks that the core's sections give, so that pages and reports say the same."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

import streamlit as st

from lifetest_core.exports import python_script, spreadsheets
from lifetest_core.progress import Pending
from lifetest_core.reading import to_csv
from lifetest_core.results.blocks import Answer, Block, Caption, Cautions, Charts, Facts, Heading, Notes, Table
from lifetest_core.results.shared_results import Choices, Work
from lifetest_ui.drawing import charts, frame, show
from lifetest_ui.editors import stress_questions, widgets
from lifetest_ui.visitor import compute, state


@contextmanager
def page(name: str) -> Iterator[None]:
    """A page of results. It is drawn at once, and again as its slow limits and checks become known."""
    with frame.page(name):
        compute.start_putting_off()
        yield
    with st.sidebar, frame.section():  # where a progress bar moves nothing
        compute.fill_in()


def stop_if_unsettled() -> None:
    """Ends the page with its question, if there is one that no result may go without."""
    if stress_questions.ask_about_stresses(state.current()) or stress_questions.offer_the_header_scale(state.current()):
        st.stop()


def present_work() -> Work:
    """Of the analysis as it stands now. Ask again after a widget has changed it."""
    return Work(state.current(), compute.run, compute.later)


def keep(kind: type[Choices], **values: Any) -> None:
    state.remember(kind.page, **values)


def draw(*parts: Callable[[Work], Iterable[Block]], work: Work) -> None:
    """A part that fails says why, and the next goes on."""
    for part in parts:
        with frame.section():
            try:
                draw_blocks(part(work))
            except Pending:
                show.caption("Working this out…")


def draw_blocks(blocks: Iterable[Block]) -> None:
    footer = None
    for block in blocks:
        with footer if footer and isinstance(block, Caption) else nullcontext():
            footer = _draw(block)


def _draw_cautions(block: Cautions) -> None:
    """Always in three places, so that what follows does not shift when a slow check ends."""
    words, buttons, waiting = st.empty(), st.empty(), st.empty()
    with words:
        show.warnings(caution.text for caution in block.found)
    if remedies := {one.remedy.label: one.remedy for one in block.found if one.remedy}:
        with buttons.container(horizontal=True, gap="xsmall"):
            for label, remedy in remedies.items():
                help = "Change the analysis in this way, on every page."
                st.button(show.escaped(label), f"remedy {label}", help, state.updater(**remedy.changes))
    if block.pending:
        waiting.caption("Still checking this result…")


def _draw_in_halves(table: Table) -> Any:
    """Side by side, or on a phone one under the other. The download is of the whole."""
    with st.container(gap="xxsmall"):
        for place, columns in zip(widgets.columns(re.sub(r"\W", "_", table.title), 2, 340), table.halves, strict=True):
            with place:
                show.table(table.frame[list(columns)], table.title, table.writers, download=False)
        footer = st.container(horizontal=True, vertical_alignment="center", wrap=False)
    with footer:
        show.csv_button("CSV", table.title, lambda: spreadsheets.csv_text(table.frame), type="tertiary")
    return footer


def _draw(block: Block) -> Any:
    """Gives the row under a table, for its caption."""
    match block:
        case Answer(text):
            show.answer(text)
        case Heading(text):
            st.subheader(show.escaped(text), anchor=False)
        case Caption(text):
            show.caption(text)
        case Facts(lines):
            for label, text in lines.items():
                show.caption(f"{label}: {text}")
        case Notes(messages, serious):
            (show.warnings if serious else show.notes)(messages)
        case Cautions():
            _draw_cautions(block)
        case Table() if block.halves:
            return _draw_in_halves(block)
        case Table():
            return show.table(block.frame, block.title, block.writers)
        case Charts(figures) if len(figures) == 1:
            charts.draw(*next((figure, key) for key, figure in figures.items()))
        case Charts(figures):
            keys = list(figures)
            for start in range(0, len(keys), 2):
                for column, key in zip(st.columns(2), keys[start : start + 2], strict=False):
                    with column:
                        charts.draw(figures[key], key)
    return None


def view(page: str, views: Iterable[str], label: str = "View") -> str:
    """Which of a page's views is shown. Only that one is computed."""
    views = list(views)
    return widgets.segments(label, f"{page}.view", views[0], "What to show.", views, label_visibility="collapsed")


def as_python(work: Work, *sections: str) -> None:
    box = st.expander("Show as Python", key="as python", icon=":material/code:", on_change="rerun")
    if not box.open:
        return
    with box, frame.section():
        source = python_script.script_of(work, sections)
        st.code(source, "python", height=420 if source.count("\n") > 20 else "content")
        with st.container(horizontal=True):
            options: dict[str, Any] = {"icon": ":material/download:", "on_click": "ignore"}
            st.download_button("Script", source, "analysis.py", help="Download this script.", **options)
            if len(work.data) > python_script.MOST_ROWS_WRITTEN_OUT:
                help = "The script reads this file. Save it in the same folder."
                st.download_button(
                    python_script.DATA_FILE, lambda: to_csv(work.data), python_script.DATA_FILE, help=help, **options
                )
