"""Bad cells, bad arguments and limits."""

import io
import zipfile

import pandas as pd
import pytest
from reading_support import notes, records, text

from lifetest_core.errors import DataError
from lifetest_core.input_limits import MAX_BYTES, MAX_GROUPS, MAX_ROWS
from lifetest_core.reading import BadRows, read


@pytest.mark.parametrize(
    ("row", "column", "reason"),
    [
        ("soon,F,1,80,a", "time", "not a number"),
        ("1_0,F,1,80,a", "time", "not a number"),
        ("5 min,F,1,80,a", "time", "same unit"),
        (",F,1,80,a", "time", "missing"),
        ("-5,F,1,80,a", "time", "negative"),
        ("inf,S,1,80,a", "time", "finite"),
        ("0,F,1,80,a", "time", "time 0"),
        ("5+,F,1,80,a", "time", "contradicts"),
        ("5,Faild,1,80,a", "status", "not a known status"),
        ("5,,1,80,a", "status", "missing"),
        ("5,F,1.5,80,a", "count", "whole number"),
        ("5,F,,80,a", "count", "missing"),
        ("5,F,1,hot,a", "temp", "not a number"),
        ("5,F,1,80,", "group", "missing"),
    ],
)
def test_a_bad_cell_is_placed_and_can_be_left_out(row, column, reason):
    lines = f"Trial /  / time,status,count,temp,group / 3,F,1,80,a /  / {row} / 9,S,2,90,b"
    with pytest.raises(BadRows, match="skip_bad_rows") as caught:
        read(text(lines))
    (problem,) = caught.value.problems
    assert (problem.row, problem.column, caught.value.total) == (6, column, 1)
    assert reason in problem.reason
    data = read(text(lines), skip_bad_rows=True)
    assert records(data) == "3 9+x2"
    assert "Left out 1 row (row 6)" in notes(data)


def test_lower_above_upper():
    with pytest.raises(BadRows, match=r"row 3, column 'lower' \('9'\): the lower bound is above"):
        read(text("lower,upper / 1,2 / 9,3"))


def test_a_bad_cell_in_one_list_spares_its_neighbour():
    assert records(read(text("failures,survivors / 5,10 / x,12 / 7,"), skip_bad_rows=True)) == "5 7 10+ 12+"


def test_problems_are_capped_and_counted():
    with pytest.raises(BadRows) as caught:
        read(pd.DataFrame({"time": [-1.5] * 250}))
    assert (len(caught.value.problems), caught.value.total) == (100, 250)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time": "life"}, "no column 'life'"),
        ({"time": "time", "count": "time"}, "cannot be both"),
        ({"status": ["a", "b"]}, "one column"),
        ({"layout": "wide"}, "layout must be one of"),
        ({"layout": "lists", "time": "time", "status": "status"}, "no use for status"),
        ({"decimal": ";"}, "decimal must be one of"),
        ({"encoding": "latin-99"}, "encoding must be"),
        ({"unit": 3}, "unit must be"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(DataError, match=message):
        read(text("time,status / 5,F"), **options)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("no such file.csv", "no such file.csv"),
        (".", "could not be read"),
        ("time\n5\n", "io.StringIO"),
        (42, "not int"),
        (io.BytesIO(b""), "empty"),
        (io.BytesIO(b"time,status\n"), "no data rows"),
        (io.BytesIO(bytes(range(256))), "neither text nor a workbook"),
        (io.BytesIO(b"PK\x03\x04 and no more"), "could not be opened"),
        (pd.DataFrame({"time": [None]}), "no data rows"),
    ],
)
def test_sources_without_data(source, message):
    with pytest.raises(DataError, match=message):
        read(source)


def test_too_many_rows():
    for source in (io.StringIO("5\n" * (MAX_ROWS + 1)), pd.DataFrame({"time": range(MAX_ROWS + 1)})):
        with pytest.raises(DataError, match="limit of 1,000,000 rows"):
            read(source)


def test_too_many_columns():
    with pytest.raises(DataError, match="limit of 1,000 columns"):
        read(io.StringIO(("5," * 1001 + "\n") * 2))


def test_too_many_groups():
    frame = pd.DataFrame({"time": 5.5, "group": range(MAX_GROUPS + 1)})
    assert len(read(frame[1:]).groups) == MAX_GROUPS
    with pytest.raises(DataError, match="the limit is 50"):
        read(frame)


def test_too_many_bytes(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(DataError, match="limit of 100 MB"):
        read(tmp_path / "large.csv")


def test_too_many_bytes_once_unpacked():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(MAX_BYTES + 1))
    with pytest.raises(DataError, match="Unpacked"):
        read(io.BytesIO(packed.getvalue()))
