"""Each layout, the columns beside the times, and the questions asked when the layout is in doubt."""

import io
import json

import pandas as pd
import pytest
from reading_support import notes, question, records, text

from lifetest_core.errors import DataError
from lifetest_core.reading import LAYOUTS, preview, read
from lifetest_core.schemes import Progressive

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_template_is_its_layout(layout):
    template = LAYOUTS[layout][1]
    roles = preview(io.StringIO(template)).roles
    assert roles["layout"] == layout
    expected = read(io.StringIO(template)).digest
    assert read(io.StringIO(template), layout=layout).digest == expected
    assert read(io.StringIO(template), **roles).digest == expected


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("lower,upper,count / ,5,2 / 5,10,1 / 10,,3 / 7,7,1", "0..5x2 5..10 10+x3 7"),
        ("L,R / 0,5 / 10,Inf", "0..5 10+"),
        ("left,right / NA,5 / 10,NA", "0..5 10+"),
        ("Start,End / *,5 / 10,*", "0..5 10+"),
        ("lower,upper / 5, / 10,", "5+ 10+"),
        ("Lower,Upper,Censoring / 5,,Failed / 6,6,Right / 3,3,Left / 1,2,Interval", "5 6+ 0..3 1..2"),
        ("time,status / 5,left / 6,right / 7,exact", "0..5 6+ 7"),
        ("failures,right censored / 5,10 / 6,", "5 6 10+"),
        ("Suspensions,Failures / 10,5 / 12,NA", "5 10+ 12+"),
        ("Failure time,Qty,Suspension time,Qty / 5,2,10,7 / 6,1,,", "5x2 6 10+x7"),
        ("failures,survivors,number of failures,number of survivors / 5,10,2,7", "5x2 10+x7"),
        ("Age at failure,Current age,count / 5,,2 / ,7,3", "5x2 7+x3"),
        ("failure time,censored / 5,0 / 6,1", "5 6+"),
        ("time,failures,suspensions / 5,2,0 / 6,1,3", "5x2 6 6+x3"),
        ("from,to,failed,censored / 0,5,3,1 / 5,10,4,2", "0..5x3 5..10x4 5+ 10+x2"),
        ("Number in State,State F or S,State End Time / 1,F,50 / 2,S,60", "50 60+x2"),
        ("time,count / 5,0 / 6,2", "6x2"),
        ("Unit,x / 1,120 / 2,340 / 3,500", "120 340 500"),
        ("time,age,status / 306,74,2 / 455,68,1", "306 455+"),
        ("Date,Hours,Result / 2020-01-01,5,Fail / 2020-01-02,6,Pass", "5 6+"),
        ("hours,failure date / 5,2020-01-01 / 6,", "5 6+"),
    ],
)
def test_ordinary_files_need_no_arguments(lines, expected):
    assert records(read(text(lines))) == expected


@pytest.mark.parametrize("header", ["32 kV,34 kV", "A,B", "Time A,Time B", "old,new", "Brass,Steel"])
def test_one_column_for_each_group(header):
    data = read(text(f"{header} / 5,6 / 8,9+ / 13,"))
    assert (records(data), data.group.tolist()) == ("5 8 13 6 9+", [0, 0, 0, 1, 1])
    assert data.groups == tuple(header.split(","))


@pytest.mark.parametrize(
    ("lines", "answer", "expected"),
    [
        ("hours,cycles / 5,60 / 8,90", "cycles", "60 90"),
        ("x,y / 5,6 / 8,9", "'x' and 'y' are lower and upper bounds", "5..6 8..9"),
        ("time,censored time / 5,6 / 8,", "'time' lists the failures, and 'censored time' the survivors", "5 8 6+"),
        ("serial / 1001 / 1005", "serial", "1001 1005"),
        ("5.5 9 / 8.5 2", "Times in Column 1 and counts in Column 2", "5.5x9 8.5x2"),
        ("start,stop,event / 0,5,1 / 5,12,0", "Two readings of a clock, and the life is their difference", "5 7+"),
        ("start,stop,event / 0,5,1 / 5,12,0", "Two inspections, with any failure between them", "0..5 12+"),
        ("time,weight / 5,4 / 6,1", "Yes", "5x4 6"),
        ("time,at risk,deaths / 5,7,2 / 6,5,4 / 7,1,1", "Every unit failed", "5x2 6x4 7"),
        ("time,censored / 5,2 / 6,0 / 7,3", "It counts the units removed at each failure", "5 5+x2 6 7 7+x3"),
    ],
)
def test_a_doubtful_layout_is_asked_about(lines, answer, expected):
    asked = question(text(lines))
    assert "=" not in asked.prompt
    assert records(read(text(lines), **json.loads(json.dumps(asked.choices))[answer])) == expected


def test_removals_declare_a_plan_in_order_of_failure():
    data = read(text("time,R / 7,1 / 5,2 / 6,0"))
    assert (data.plan, data.units, data.failures) == (Progressive((2, 0, 1)), 6, 3)


def test_removals_declare_a_plan_for_each_group():
    data = read(text("time,removals,group,count / 5,2,a,2 / 6,1,a,1 / 3,4,b,1"))
    assert dict(data.plan) == {"a": Progressive((0, 2, 1)), "b": Progressive((4,))}


def test_removals_cannot_go_with_survivors():
    with pytest.raises(DataError, match="removals=False"):
        read(text("time,status,removals / 5,F,1 / 6,S,0"))


def test_group_names_stay_as_typed_in_order_of_appearance():
    names = ["z", "=1+1", "<b>x</b>", "$a_b$", "50% & more", 'it\'s "q"', "NA", "007", "7", "Total"]
    frame = pd.DataFrame({"time": range(11, 21), "group": names})
    assert read(frame).groups == read(io.StringIO(frame.to_csv(index=False))).groups == tuple(names)


def test_lookalike_group_names():
    data = read(text("time,group / 5,32\u00a0kV / 6,32 kV / 7,32 KV"))
    assert data.groups == ("32 kV", "32 KV")
    assert "nearly the same" in notes(data)


def test_group_flags():
    assert read(text("time,group / 5,0 / 6,1")).groups == ("0", "1")
    assert read(text("time,accelerated / 5,1 / 6,0")).groups == ("accelerated", "use")
    assert read(text("time,z / 5,1 / 6,0"), layout="flag").groups == ("1", "0")


@pytest.mark.parametrize("header", ["stress", "Celsius", "T (°C)", "Temp_K", "kV", "RH %", "Load", "Frequency (Hz)"])
def test_stresses_keep_their_headers(header):
    data = read(text(f"time,{header} / 5,-40 / 6,85.5"))
    assert {name: values.tolist() for name, values in data.stresses.items()} == {header: [-40, 85.5]}


@pytest.mark.parametrize(
    ("header", "unit"),
    [("Hours", "hours"), ("Time [h]", "h"), ("cycles_to_failure", "cycles"), ("time_s", "s"), ("TTF", "")],
)
def test_unit_from_the_header(header, unit):
    assert read(text(f"{header} / 5")).unit == unit
    assert read(text(f"{header} / 5"), unit="km").unit == "km"


def test_bounds_in_different_units_are_refused():
    with pytest.raises(DataError, match="different units"):
        read(text("lower (hours),upper (days) / 1,2"))


def test_columns_can_be_named_or_turned_off():
    lines = "a,b,count,temp,group / 5,3,2,80,x / 6,4,2,90,y"
    data = read(text(lines), time="A", count=False, group=False, stresses=["b"])
    assert (records(data), data.groups, list(data.stresses)) == ("5 6", (), ["b"])


@pytest.mark.parametrize(
    "dates",
    [
        "2020-01-13,2020-02-01",
        "13/01/2020,01/02/2020",
        "1/13/20,2/1/20",
        "13.01.2020,01.02.2020",
        '13-Jan-20,"February 1, 2020"',
        "2020/01/13 6:00 PM,2020-02-01T18:00:00",
        "43843,43862",
    ],
)
def test_dates_become_days(dates):
    data = read(text(f"Installed,Failure date / {dates}"))
    assert (records(data), data.unit) == ("19", "days")


def test_dates_ask_for_their_order_and_then_for_the_as_of_date():
    lines = "In service,Failed on / 01/02/2020,01/03/2020 / 01/02/2020,"
    assert question(text(lines)).argument == "dayfirst"
    asked = question(text(lines), dayfirst=True)
    assert (asked.argument, asked.choices) == ("as_of", {})
    assert records(read(text(lines), dayfirst=True, as_of="2020-04-01")) == "29 60+"
    assert records(read(text(lines), dayfirst=False, as_of="2020-04-01")) == "1 90+"
    with pytest.raises(DataError, match="after the as-of date"):
        read(text(lines), dayfirst=True, as_of="2020-02-15")


def test_a_status_beside_dates_marks_units_taken_out_unfailed():
    assert records(read(text("start,end,status / 2020-01-01,2020-01-03,F / 2020-01-01,2020-01-05,S"))) == "2 4+"
