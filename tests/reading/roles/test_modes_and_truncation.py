"""Failure modes, entry ages and truncation above."""

import io
import math

import pytest
from reading_support import question, records, text

from lifetest_core.reading import BadRows, read, to_csv

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def modes(data):
    return [data.modes[index] if index >= 0 else None for index in data.mode]


@pytest.mark.parametrize(
    "lines",
    [
        "time,status,mode / 5,F,seal / 6,S, / 7,F,? / 8,F,shaft",
        "time,failed,Cause / 5,1,seal / 6,0,none / 7,1, / 8,1,shaft",
        "time,event,Failure Mode / 5,Failed,seal / 6,Censored,Censored / 7,Failed,Unknown / 8,Failed,shaft",
        "time,failure mode / 5,seal / 6,censored / 7,? / 8,shaft",
        "time,status / 5,seal / 6,suspended / 7,unknown / 8,shaft",
        "lower,upper,mode / 5,5,seal / 6,, / 7,7,masked / 8,8,shaft",
    ],
)
def test_modes_from_their_own_column_or_from_the_status(lines):
    data = read(text(lines))
    assert (records(data), modes(data)) == ("5 6+ 7 8", ["seal", None, None, "shaft"])
    pooled = read(text(lines), mode=False)
    assert (records(pooled), pooled.mode) == ("5 6+ 7 8", None)


def test_several_codes_for_a_failure_are_modes_but_several_words_for_it_are_not():
    assert modes(read(text("time,status / 5,1 / 6,0 / 7,2"), failed=[1, 2])) == ["1", None, "2"]
    assert read(text("time,status / 5,F / 6,S / 7,failed / 8,left")).mode is None


@pytest.mark.parametrize("word", ["removed", "censord", "no failure found"])
def test_a_word_that_may_mean_a_survivor_is_not_taken_for_a_mode(word):
    assert question(text(f"time,failure mode / 5,seal / 6,censored / 7,{word}")).argument == "failed"


def test_modes_go_with_removals():
    data = read(text("time,removals,cause,group / 7,1,a,x / 5,2,b,y / 6,0,a,y"))
    assert (records(data), modes(data)) == ("7 5 6 7+ 5+x2", ["a", "b", "a", None, None])
    assert data.group.tolist() == [0, 1, 1, 0, 1] and data.plan is not None


@pytest.mark.parametrize("header", ["entry", "Age at entry", "Truncation time", "left_trunc", "tl", "first seen"])
def test_entry_ages(header):
    lines = f"time,status,{header} / 12,F,8 / 20,S, / 9,F,3"
    assert read(text(lines)).entry.tolist() == [8, 0, 3]
    assert read(text(lines), entry=False).entry is None


@pytest.mark.parametrize("header", ["truncated_above", "Truncation time", "right truncation", "tr"])
def test_truncation_above(header):
    data = read(text(f"time,{header} / 12,30 / 20, / 9,25"))
    assert (data.truncated_above.tolist(), data.entry) == ([30, math.inf, 25], None)


def test_entry_and_exit_are_offered_as_ages():
    lines = "entry,exit,event / 3,5,1 / 4,12,0"
    data = read(text(lines), **question(text(lines)).choices["The ages at which each unit was first and last seen"])
    assert (records(data), data.entry.tolist()) == ("5 12+", [3, 4])


def test_a_date_of_entry_becomes_an_age():
    lines = (
        "installed,failure date,first observed / 2020-01-01,2020-01-31,2020-01-11 / 2020-01-21,2020-01-26,2020-01-11"
    )
    assert read(text(lines)).entry.tolist() == [10, 0]


@pytest.mark.parametrize(("role", "row"), [("entry", "5,F,5"), ("entry", "5,S,6"), ("truncated_above", "5,S,9")])
def test_a_row_outside_its_window_is_placed(role, row):
    with pytest.raises(BadRows) as caught:
        read(text(f"time,status,x / 7,F, / {row}"), **{role: "x"})
    assert [(problem.row, problem.column) for problem in caught.value.problems] == [(3, "x")]


@pytest.mark.parametrize("first", ["0,5", "5,5"])
def test_the_tidy_file_and_frame_read_back(first):
    data = read(text(f"lower,upper,mode,entry,truncated_above / {first},=a,2,9 / 6,,,0, / 7,7,?,1, / 8,8,S,1,8"))
    assert data.modes == ("=a", "S") and data.entry is not None and data.truncated_above is not None
    assert read(io.StringIO(to_csv(data))).digest == read(data.to_frame()).digest == data.digest
