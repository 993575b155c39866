"""Reports, exports, and saved analyses."""

import re
from collections.abc import Callable
from typing import Any

import streamlit as st

from lifetest_core.analysis import saved_analysis
from lifetest_core.errors import DataError
from lifetest_core.exports import report_contents, spreadsheets
from lifetest_core.exports.html_report import html_report
from lifetest_core.exports.report_contents import ReportChoices
from lifetest_core.results.shared_results import Work
from lifetest_ui.drawing import frame, results, show
from lifetest_ui.editors import widgets
from lifetest_ui.visitor import state

UPLOAD, REFUSAL = "report.upload", "report.refusal"


def download(label: str, ending: str, content: Callable[[], str | bytes], help: str, primary: bool = False) -> None:
    """`content` runs only when the button is pressed."""
    name = re.sub(r"\W+", "-", state.current().name).strip("-")[:80] or "analysis"
    look: dict[str, Any] = {"icon": ":material/download:", "type": "primary" if primary else "secondary"}
    st.download_button(label, content, name + ending, help=help, on_click="ignore", **look)


def open_saved() -> None:
    st.session_state[REFUSAL] = ""
    if (file := st.session_state[UPLOAD]) is not None:
        try:
            state.replace(saved_analysis.from_json(file.getvalue()), origin=f"saved {file.file_id}")
        except DataError as error:
            st.session_state[REFUSAL] = f"{file.name}: {error} Your analysis is unchanged."


def save_and_open() -> None:
    save, load = st.columns(2, border=True)
    with save:
        st.subheader("Save this analysis", anchor=False)
        help = "It heads the report and names the files."
        analysis = state.update(name=widgets.text_input("Title", "report.name", state.current().name, help))
        help = "One file with the data, the plan, the model, the priors and every setting."
        download("Save the analysis", ".json", lambda: saved_analysis.to_json(analysis), help)
    with load:
        st.subheader("Open a saved one", anchor=False)
        help = "A .json file from Save the analysis. It takes the place of the present one, and gives the same numbers."
        file = st.file_uploader("Saved analysis", key=UPLOAD, help=help, on_change=open_saved)
        if file is not None and st.session_state.get(REFUSAL):
            show.error(st.session_state[REFUSAL])
        elif file is not None:
            st.success(show.escaped(f"Opened {file.name}."), icon=":material/check:")


def take_away(work: Work) -> None:
    report = report_contents.document_of(work)
    with st.container(horizontal=True):
        help = "One file with every table and chart. It opens offline in any browser, and prints well."
        download("HTML report", ".html", lambda: html_report(report), help, primary=True)
        download("Workbook", ".xlsx", lambda: spreadsheets.workbook(report), "Every table, each on its own sheet.")
        if "Bayes" in report.sections and any(table.title == "Diagnostics" for table in report.tables):
            post = work.posterior()
            show.csv_button("Posterior draws", "posterior draws", lambda: spreadsheets.csv_text(post.draws))
    warnings = [message for blocks in report.sections.values() for message in report_contents.warnings_in(blocks)]
    if warnings:
        show.caption("The report carries these warnings.")
        show.warnings(warnings)
    tables = {table.title: table for table in report.tables}
    first = "Parameters" if "Parameters" in tables else next(iter(tables))
    title = widgets.select(
        "Table", "report.table", first, "Look at any table, and download it as CSV.", list(tables), width=300
    )
    show.table(tables[title].frame, title, tables[title].writers)


with frame.page("Report"):
    saved = st.container()
    st.subheader("Take the results away", anchor=False)
    with frame.section():
        work = results.present_work()
        usual, help = report_contents.chosen_sections(work), "Each follows the choices that you made on its page."
        if (
            chosen := widgets.multiselect(
                "Sections", "report.sections", usual, help, report_contents.offered_sections(work)
            )
        ) != usual:
            results.keep(ReportChoices, sections=chosen)
    with saved:
        save_and_open()
    work = results.present_work()
    with frame.section():
        take_away(work)
    results.as_python(work, *report_contents.chosen_sections(work))
