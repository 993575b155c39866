import csv
import io
import json
import re
from html.parser import HTMLParser

import pandas as pd
import pytest
from page_support import AWKWARD_NAMES
from python_calamine import CalamineWorkbook
from results_support import document, quick, table

import lifetest_core as lt
from lifetest_core.analysis.analysis import Analysis
from lifetest_core.analysis.saved_analysis import to_json
from lifetest_core.exports import spreadsheets
from lifetest_core.exports.html_report import html_report
from lifetest_core.exports.report_contents import document_of, warnings_in
from lifetest_core.results.blocks import Charts
from lifetest_core.results.shared_results import Work
from lifetest_ui.cli.main_command import main


class Parsed(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.words, self.scripts = [], [], []
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        (self.scripts if self.cdata_elem == "script" else self.words).append(text)


def test_the_report_has_every_part_and_the_published_estimates():
    report = document("system_e")
    assert list(report.sections)[:-1] == ["Data", "Fit", "Intervals", "Bayes", "Predict", "Compare", "Methods"]
    page = Parsed(html_report(report))
    text = " ".join(page.words)
    for expected in ("0.4168", "0.6295", "1.8518", "R-hat", "changes with the time unit", "seed is 0", lt.__version__):
        assert expected in text
    assert lt.schemes.JointTypeII.title in text
    assert not [attributes for _, attributes in page.tags if "src" in attributes or "://" in attributes.get("href", "")]


@pytest.mark.parametrize("name", ["system_e", "motorettes"])
def test_titles_and_chart_keys_are_unique_and_no_nan_is_written(name):
    report = document(name)
    keys = [key for blocks in report.sections.values() for b in blocks if isinstance(b, Charts) for key in b.figures]
    titles = [one.title for one in report.tables]
    assert len(set(keys)) == len(keys) > 8 and len(set(titles)) == len(titles)
    assert not re.search(r"\bnan\b", " ".join(Parsed(html_report(report)).words), re.IGNORECASE)


def test_names_stay_text_in_the_report_and_its_charts():
    page = Parsed(html_report(document("awkward")))
    assert set(AWKWARD_NAMES) <= set(page.words)
    assert not {"i"} & {tag for tag, _ in page.tags} and "x" not in page.words
    legends = {one.get("name") for script in page.scripts[:-2] for one in json.loads(script)["data"]}
    assert {"&lt;b&gt;x&lt;/b&gt;", "&#36;a_b&#36;", "50% &amp; more"} <= legends


def test_the_workbook_has_every_table_with_every_digit_and_no_formula():
    report = document("awkward")
    book = CalamineWorkbook.from_filelike(io.BytesIO(spreadsheets.workbook(report)))
    assert book.sheet_names == ["Notes", *(one.title for one in report.tables)]
    assert [row[0] for row in book.get_sheet_by_name("Counts").to_python()[1:]] == AWKWARD_NAMES
    estimates = [row[1] for row in book.get_sheet_by_name("Parameters").to_python()[1:]]
    assert estimates == pytest.approx(list(table(report, "Parameters")["Estimate"]), rel=1e-15)


def test_csv_keeps_numbers_and_disarms_formulas():
    frame = pd.DataFrame({"=name": AWKWARD_NAMES, "value": [-1.5, 1 / 3, float("nan"), float("inf"), 2]})
    rows = list(csv.reader(io.StringIO(spreadsheets.csv_text(frame))))
    assert [row[0] for row in rows] == ["'=name", "'=1+1", *AWKWARD_NAMES[1:]]
    assert [row[1] for row in rows[1:]] == ["-1.5", repr(1 / 3), "", "inf", "2.0"]


def test_without_failures_the_report_warns_and_gives_the_weibayes_bound():
    data = lt.LifeData([500], [float("inf")], [20])
    report = document_of(Work(Analysis(data).updated(draws=2000)))
    assert "No unit has failed" in warnings_in(report.sections["Fit"])[0]
    assert "rest on the priors" in " ".join(warnings_in(report.sections["Intervals"]))
    assert "Parameters" not in [one.title for one in report.tables]
    assert table(report, "Weibayes bounds").iloc[1, 0] == pytest.approx(10_000 / 2.995732)


def test_the_command_writes_the_report_and_the_workbook(tmp_path, capsys):
    saved = tmp_path / "fans.json"
    saved.write_text(to_json(quick("generator_fans").updated(pages={"Report": {"sections": ["Fit"]}})))
    assert main(["report", str(saved), "--workbook", str(tmp_path / "fans.xlsx")]) == 0
    text = " ".join(Parsed((tmp_path / "fans.html").read_text(encoding="utf-8")).words)
    assert "10% fail by 3,137 hours" in text and "R-hat" not in text
    assert "Parameters" in CalamineWorkbook.from_path(str(tmp_path / "fans.xlsx")).sheet_names
    assert "Warning: With 12 failures" in capsys.readouterr().err


def test_the_command_overwrites_no_analysis_and_refuses_other_files(tmp_path, capsys):
    saved, text = tmp_path / "fans.html", to_json(quick("generator_fans"))
    saved.write_text(text)
    assert main(["report", str(saved)]) == 1 and saved.read_text() == text
    saved.write_text("time\n1\n")
    assert main(["report", str(saved), "--out", str(tmp_path / "out.html")]) == 1
    assert [len(capsys.readouterr().err.splitlines()), (tmp_path / "out.html").exists()] == [2, False]
