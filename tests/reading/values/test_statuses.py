"""Status words and codes."""

import pickle

import pytest
from reading_support import notes, question, records, text

from lifetest_core.errors import DataError
from lifetest_core.reading import read

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def sample(header, failure, survivor):
    return text(f"time,{header} / 5,{failure} / 6,{survivor} / 7,{failure}")


@pytest.mark.parametrize(
    ("header", "failure", "survivor"),
    [
        *[(header, "1", "0") for header in ("failed", "Failure", "EVENT", "status", "is_failed")],
        *[(header, "0", "1") for header in ("censored", "Suspended", "right censored", "status (0 = failed)")],
        ("status", "2", "1"),
        ("status", "1.0", "0.0"),
        ("Failed?", "yes", "No"),
        ("censored", "FALSE", "TRUE"),
        ("censored", "F", "T"),
        ("censored", "F", "C"),
        ("censor", "Failed.", "Still running"),
        ("anything", "F", "S"),
        ("type", "failure", "suspension"),
        ("code (1=censored; 2=failed)", "failed", "right-censored"),
    ],
)
def test_a_clear_status_is_read_and_echoed(header, failure, survivor):
    data = read(sample(header, failure, survivor))
    assert records(data) == "5 6+ 7"
    assert f"Column '{header}': {failure} read as failed" in notes(data)


@pytest.mark.parametrize(
    ("header", "failure", "survivor"),
    [
        *[(header, "0", "1") for header in ("censor", "cens", "c", "censura", "Censoring status", "not failed", "z")],
        ("status (1 = heil)", "0", "1"),
        ("event", "1", "2"),
        ("state", "0", "1"),
        ("z", "no", "yes"),
        ("z", "kaputt", "heil"),
        ("failure mode", "wear", ""),
        ("status", "x", ""),
        ("Remarks", "crack", "stopped with no failure"),
    ],
)
def test_a_doubtful_status_is_asked_about(header, failure, survivor):
    asked = question(sample(header, failure, survivor))
    assert asked.argument == "failed"
    assert header in str(asked) and "failed=" in str(asked)
    assert records(read(sample(header, failure, survivor), **asked.choices[f"{failure} means failed"])) == "5 6+ 7"
    assert records(read(sample(header, failure, survivor), ignore=[header])) == "5 6 7"


def test_failed_takes_numbers_and_lists():
    assert records(read(sample("cens", 0, 1), failed=0)) == "5 6+ 7"
    assert records(read(text("time,status / 5,1 / 6,0 / 7,2"), failed=[1, 2])) == "5 6+ 7"


def test_failed_must_be_among_the_values():
    with pytest.raises(DataError, match="not among the values"):
        read(sample("status", "F", "S"), failed="Faild")


def test_a_remark_can_mark_the_survivors():
    asked = question(sample("Remarks", "", "suspended"))
    assert (
        records(read(sample("Remarks", "", "suspended"), **asked.choices["suspended means still running"])) == "5 6+ 7"
    )


def test_two_status_columns_must_agree():
    assert records(read(text("time,status,censored / 5,1,0 / 6,0,1"))) == "5 6+"
    assert question(text("time,status,censored / 5,1,1 / 6,0,0")).argument == "status"


def test_a_question_survives_pickling():
    asked = question(sample("cens", 0, 1))
    copy = pickle.loads(pickle.dumps(asked))
    assert (str(copy), copy.choices) == (str(asked), asked.choices)
