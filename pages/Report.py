"""Reports, exports, and saved analyses."""

import streamlit as st

from lifetest_core.analysis import saved_analysis
from lifetest_core.errors import DataError
from lifetest_core.exports import report_contents, spreadsheets
from lifetest_core.exports.html_report import html_report
from lifetest_core.exports.report_contents import SUMMARY, ReportChoices, document_of
from lifetest_core.results.sections import fit, summary
from lifetest_core.results.shared_results import Work, choices_of
from lifetest_ui.drawing import downloads, frame, results, show
from lifetest_ui.editors import widgets
from lifetest_ui.visitor import compute, state

UPLOAD, REFUSAL = "report.upload", "report.refusal"
MOST_LETTERS = 1_000


def write_first_page() -> None:
    help = "It heads the report and names the files."
    state.update(name=widgets.text_input("Title", "report.name", state.current().name, help))
    present, help = choices_of(state.current(), ReportChoices).remarks, "Your own words, under the title."
    look = {
        "placeholder": "What was tested, for whom, and what you conclude.",
        "max_chars": max(MOST_LETTERS, len(present)),
    }
    if (remarks := widgets.text_area("Remarks", "report.remarks", present, help, **look)) != present:
        results.keep(ReportChoices, remarks=remarks)


def choose_sections(work: Work) -> None:
    present, offered = report_contents.chosen_sections(work)[1:], report_contents.offered_sections(work)[1:]
    help = "These follow the first page, each with the choices made on its page. They start as those you worked on."
    chosen = widgets.multiselect("Further sections", "report.sections", present, help, offered, placeholder="None")
    if chosen != present:
        results.keep(ReportChoices, sections=[SUMMARY, *chosen])


def offer_files() -> None:
    with st.container(horizontal=True):
        help = "One file, which opens offline in any browser. Print it there for a PDF."
        downloads.button("HTML report", ".html", lambda work: html_report(document_of(work)), help, primary=True)
        help = "Every table of the report, each on its own sheet."
        downloads.button("Workbook", ".xlsx", lambda work: spreadsheets.workbook(document_of(work)), help)
    show.caption("The first page is complete by itself: the answer, cautions, plot, data, model and date.")


def preview(work: Work) -> None:
    if work.unsettled or work.no_estimate:
        show.warnings([work.unsettled or work.no_estimate])
        results.draw(*([] if work.unsettled else [fit.without_estimate]), summary.facts, work=work)
    else:
        results.draw(*summary.HEADLINE, fit.paper, summary.facts, summary.each_mode, work=work)


def look_inside() -> None:
    work = Work(state.current(), compute.run)
    report = document_of(work)
    show.warnings(report.warnings)
    tables = {table.title: table for table in report.tables}
    first = "Parameters" if "Parameters" in tables else next(iter(tables))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        help = "Look at any table, and download it as CSV."
        title = widgets.select("Table", "report.table", first, help, list(tables), width=300)
        if "Diagnostics" in tables:
            post = work.posterior()
            show.csv_button("Posterior draws", "posterior draws", lambda: spreadsheets.csv_text(post.draws))
    show.table(tables[title].frame, title, tables[title].writers)


def open_saved() -> None:
    st.session_state[REFUSAL] = ""
    if (file := st.session_state[UPLOAD]) is not None:
        try:
            state.replace(saved_analysis.from_json(file.getvalue()), origin=f"saved {file.file_id}")
        except DataError as error:
            st.session_state[REFUSAL] = f"{file.name}: {error} Your analysis is unchanged."


def save_and_open() -> None:
    help = "One file with the data, the plan, the model, the priors and every setting."
    downloads.button("Save the analysis", ".json", lambda work: saved_analysis.to_json(work.analysis), help)
    help = "A .json file from Save the analysis. It takes the place of the present one, and gives the same numbers."
    file = st.file_uploader("Saved analysis", key=UPLOAD, help=help, on_change=open_saved)
    if file is not None and st.session_state.get(REFUSAL):
        show.error(st.session_state[REFUSAL])
    elif file is not None:
        st.success(show.escaped(f"Opened {file.name}."), icon=":material/check:")


with results.page("Report"):
    # The files come first, so that they wait for no result, and no caution that fills in moves their buttons.
    choices, first_page = st.columns([2, 3], gap="medium")
    with choices:
        with st.container(border=True), frame.section():
            write_first_page()
            choose_sections(results.present_work())
            offer_files()
        with st.container(border=True):
            st.subheader("Keep it for later", anchor=False)
            save_and_open()
    work = results.present_work()
    with first_page, frame.section():
        preview(work)
    box = st.expander("The report's warnings and tables", key="inside", icon=":material/table:", on_change="rerun")
    if box.open:
        with box, frame.section():
            look_inside()
    results.as_python(work, *report_contents.chosen_sections(work))
