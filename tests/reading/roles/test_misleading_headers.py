"""Files that look like one thing and are another. Each is read rightly or asked about, and never guessed."""

import pytest
from reading_support import notes, question, records, text

from lifetest_core.reading import BadRows, read

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize(
    "lines",
    [
        "Failures: 5, 7, 9 / Suspensions: 12, 15",
        "Failure times: 5 7 9 / Right censored: 12 15",
        "Suspensions;12;15 / Failures;5;7;9",
        "Failures / 5 / 7 / 9 /  / Suspensions: / 12 / 15",
        "Survivors / 12 / 15 / Failed / 5 / 7 / 9",
    ],
)
def test_two_lists_as_lines_or_one_under_the_other(lines):
    assert records(read(text(lines))) == "5 7 9 12+ 15+"


@pytest.mark.parametrize(
    ("lines", "row"),
    [
        ("Failures,5,7,9 / Suspensions,12,x", 2),
        ("Failures / 5 / Suspensions / -1 / 15", 4),
        ("hours / 5 / 7 / 12 (still running)", 4),
    ],
)
def test_a_bad_entry_in_a_list_keeps_its_row(lines, row):
    with pytest.raises(BadRows) as caught:
        read(text(lines))
    assert [problem.row for problem in caught.value.problems] == [row]


@pytest.mark.parametrize("second", ["n", "n.1"])
def test_a_repeated_header_keeps_its_meaning(second):
    assert records(read(text(f"failures,n,suspensions,{second} / 5,1,10,3 / 7,2,,"))) == "5 7x2 10+x3"


@pytest.mark.parametrize(
    ("header", "failed", "survived"),
    [
        ("no failure", "0", "1"),
        ("never failed", "0", "1"),
        ("code", "1", "0"),
        ("type", "1", "0"),
        ("removed", "0", "1"),
        ("removed", "no", "yes"),
        ("returned", "yes", "no"),
        ("in service", "no", "yes"),
        ("condition", "failed", "fine"),
        ("comment", "", "test stopped"),
    ],
)
def test_a_status_under_a_misleading_header_is_asked_about(header, failed, survived):
    lines = f"time,{header} / 5,{failed} / 7,{survived} / 9,{failed}"
    answers = question(text(lines)).choices.values()
    assert "5 7+ 9" in [records(read(text(lines), **answer)) for answer in answers if "failed" in answer]


def test_dates_with_an_end_for_every_unit_do_not_pass_over_a_code():
    lines = "start,end,x / 2020-01-01,2020-01-06,1 / 2020-01-01,2020-01-08,0"
    assert records(read(text(lines), **question(text(lines)).choices["1 means failed"])) == "5 7+"


@pytest.mark.parametrize(
    "lines", ["time,status,censor / 5,F,1 / 7,F,0", "time,status / 1,200,F / 2,500,S", "failed,5,3 / censored,12,15"]
)
def test_rival_readings_are_asked_about(lines):
    assert len(question(text(lines)).choices) > 1


def test_the_s_of_f_or_s_is_not_seconds():
    assert read(text("State F or S,Time to F or S / F,10 / S,20")).unit == ""


def test_a_gap_within_a_list_is_noted():
    assert "skipped 1 blank within the list" in notes(read(text("failures,survivors / 5,10 / ,12 / 7,")))
    assert "blank" not in notes(read(text("failures,survivors / 5, / ,12 / 7,")))
