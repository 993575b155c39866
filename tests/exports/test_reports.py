import csv
import datetime
import io
import json
import re

import pandas as pd
import pytest
from exports_support import Parsed, cheap, full_report, report_of
from page_support import AWKWARD_NAMES
from python_calamine import CalamineWorkbook
from results_support import table

import lifetest_core as lt
from lifetest_core.analysis.analysis import Analysis
from lifetest_core.exports import spreadsheets
from lifetest_core.exports.html_report import html_report
from lifetest_core.exports.report_contents import chosen_sections, warnings_in
from lifetest_core.results.blocks import Answer, Charts
from lifetest_core.results.shared_results import Work


def test_the_report_has_every_part_and_the_published_estimates():
    report = full_report("system_e")
    assert next(iter(report.sections)) == "Summary"
    assert {"Data", "Fit", "Intervals", "Bayes", "Predict", "Every method", "Methods"} < set(report.sections)
    page = Parsed(html_report(report))
    text = page.text
    for expected in ("0.4168", "0.6295", "1.8518", "R-hat", "changes with the time unit", "seed is 0", lt.__version__):
        assert expected in text
    assert lt.schemes.JointTypeII.title in text
    assert not [attributes for _, attributes in page.tags if "src" in attributes or "://" in attributes.get("href", "")]


@pytest.mark.parametrize("name", ["generator_fans", "motorettes"])
def test_titles_and_chart_keys_are_unique_and_no_nan_is_written(name):
    report = full_report(name)
    keys = [key for blocks in report.sections.values() for b in blocks if isinstance(b, Charts) for key in b.figures]
    titles = [one.title for one in report.tables]
    assert len(set(keys)) == len(keys) > 8 and len(set(titles)) == len(titles)
    assert not re.search(r"\bnan\b", " ".join(Parsed(html_report(report)).words), re.IGNORECASE)


def test_names_stay_text_in_the_report_and_its_charts():
    page = Parsed(html_report(full_report("awkward")))
    assert set(AWKWARD_NAMES) <= set(page.words)
    assert not {"i"} & {tag for tag, _ in page.tags} and "x" not in page.words
    legends = {one.get("name") for script in page.scripts[:-2] for one in json.loads(script)["data"]}
    assert {"&lt;b&gt;x&lt;/b&gt;", "&#36;a_b&#36;", "50% &amp; more"} <= legends


def test_the_workbook_has_every_table_with_every_digit_and_no_formula():
    report = full_report("awkward")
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


def test_without_failures_the_report_warns_once_and_gives_the_weibayes_bound():
    report = report_of(Analysis(lt.LifeData([500], [float("inf")], [20])).updated(draws=1000), ["Fit", "Intervals"])
    assert "No unit has failed" in warnings_in(report.sections["Summary"])[0]
    assert " ".join(report.warnings).count("No unit has failed") == 1
    assert "rest on the priors" in " ".join(warnings_in(report.sections["Intervals"]))
    assert "Parameters" not in [one.title for one in report.tables]
    assert table(report, "Weibayes bounds").iloc[1, 0] == pytest.approx(10_000 / 2.995732)


def test_the_first_page_has_the_answer_cautions_plot_data_model_date_and_remarks():
    days = [datetime.date.today()]
    analysis = cheap("generator_fans").updated(name="Fans", pages={"Report": {"remarks": "<i>Keep</i> & sell"}})
    report = report_of(analysis, [])
    first = Parsed(html_report(report).partition("</section>")[0])
    for words in ("Fans", "<i>Keep</i> & sell", "10% fail by 3,137 hours", "With 12 failures", "70 units", "Weibull"):
        assert words in first.text
    assert [attributes["aria-label"] for _, attributes in first.tags if attributes.get("role")] == ["probability plot"]
    assert dict(first.tags)["time"]["datetime"] in map(str, [*days, datetime.date.today()])
    notes = CalamineWorkbook.from_filelike(io.BytesIO(spreadsheets.workbook(report))).get_sheet_by_name("Notes")
    assert ["Remarks", "<i>Keep</i> & sell"] in notes.to_python()


def test_each_mode_has_the_life_that_its_own_failures_give():
    analysis = cheap("failure_modes")
    modes = table(report_of(analysis, []), "Each mode alone")
    assert dict(modes["Failures"]) == {"seal": 17, "bearing": 35}
    for mode, row in modes.iterrows():
        alone = lt.fit(analysis.data.of_mode(mode), lt.Model("weibull")).interval(lt.Quantile(0.1))
        assert list(row[1:4]) == pytest.approx([alone.estimate, alone.lower, alone.upper], rel=1e-4)


@pytest.mark.parametrize(
    ("name", "changes", "further"),
    [
        ("generator_fans", {}, ["Fit"]),
        ("generator_fans", {"pages": {"Predict": {"of": 1}, "Compare": {"criterion": "aic"}}}, ["Fit"]),
        (
            "generator_fans",
            {"pages": {"Predict": {"of": 5}, "Calculator": {"times": [9]}}},
            ["Fit", "Calculator", "Predict"],
        ),
        ("generator_fans", {"priors": {"shape": lt.priors.Between(1, 2)}}, ["Fit", "Bayes"]),
        ("motorettes", {}, ["Fit", "Stress"]),
        ("motorettes", {"pages": {"Report": {"sections": ["Summary"]}}}, []),
        ("generator_fans", {"pages": {"Report": {"sections": ["Stress", "Compare"]}}}, ["Compare"]),
    ],
)
def test_sections_start_as_those_worked_on(name, changes, further):
    assert chosen_sections(Work(cheap(name).updated(**changes))) == ["Summary", *further]


def test_a_method_is_reported_only_if_it_was_chosen():
    analysis = cheap("generator_fans")
    page = Parsed(html_report(report_of(analysis, ["Intervals"])))
    assert "Profile likelihood" in page.text
    assert not re.search("Wald|Gibbs|Lindley|valid range", page.text + " ".join(page.scripts[:-2]))
    chosen = report_of(analysis.updated(pages={"Intervals": {"methods": ["profile", "bonferroni"]}}), ["Intervals"])
    assert table(chosen, "Chosen intervals")["Lower 95%"].min() < 0
    assert "Gibbs" in " ".join(table(full_report("system_e"), "Estimates by method").columns)


@pytest.mark.parametrize("name", ["generator_fans", "system_e", "motorettes"])
def test_each_warning_is_said_once(name):
    warnings = full_report(name).warnings
    assert warnings and all(" ".join(warnings).count(warning) == 1 for warning in warnings)


def test_a_life_that_is_never_reached_is_said_in_words():
    analysis = cheap("defective_share").updated(pages={"Predict": {"returns": 0.1, "rank": 5, "of": 10}})
    report = report_of(analysis, ["Intervals", "Bayes", "Predict"])
    answers = [one.text for blocks in report.sections.values() for one in blocks if isinstance(one, Answer)]
    assert len(answers) == 6 and "∞" not in " ".join(answers)
    assert "never comes" in answers[3] and "any warranty will do" in answers[5]
