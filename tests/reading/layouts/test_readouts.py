"""Tables that follow the same units from one readout to the next."""

import pytest
from reading_support import question, records, text

from lifetest_core.errors import DataError
from lifetest_core.reading import read
from lifetest_core.reading.options import Options
from lifetest_core.reading.reader import read_with_doubts

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

TRUE = "0..100x2 100..200x5 200..300x7 300+x36"
COUNTS = [
    "failed,surviving / 100,2,48 / 200,5,43 / 300,7,36",
    "Failures,Sample size / 100,2,50 / 200,5,48 / 300,7,43",
    "Failures,at risk / 300,7,43 / 100,2,50 / 200,5,48",
    "Units on test,Cumulative failures / 100,50,2 / 200,50,7 / 300,50,14",
    "cum failures,still working / 100,2,48 / 200,7,43 / 300,14,36",
]


def read_text(lines, **options):
    return read(text(lines), **options)


def asked(lines):
    return question(text(lines))


def rows(data):
    return sorted(records(data).split())


@pytest.mark.parametrize("counts", COUNTS)
def test_each_way_to_count_gives_the_same_intervals(counts):
    assert rows(read_text(f"Inspection (h),{counts}")) == sorted(TRUE.split())
    (answer,) = (one for one in asked(f"hours,{counts}").choices.values() if one.get("layout") == "readouts")
    assert rows(read_text(f"hours,{counts}", **answer)) == sorted(TRUE.split())


def test_units_that_go_missing_may_have_been_withdrawn():
    lines = "hours,failed,surviving / 100,2,48 / 200,5,40 / 300,7,33"
    with pytest.warns(UserWarning, match="same units"):
        assert read_text(lines).units == 135
    assert rows(read_text(lines, layout="readouts")) == ["0..100x2", "100+x3", "100..200x5", "200..300x7", "300+x33"]


def test_each_stress_level_has_its_own_readouts():
    data = read_text("readout (h),volts,failed,surviving / 100,5,1,9 / 100,8,4,16 / 200,5,2,7 / 200,8,6,10")
    assert [data.count[data.stresses["volts"] == level].sum() for level in (5, 8)] == [10, 20]


def test_a_running_total_is_never_dropped_unless_it_restates_the_rows():
    assert "add a column of the units" in asked("hours,cumulative failures / 168,0 / 500,2 / 1000,5").prompt
    assert read_text("hours,cumulative failures / 168,1 / 500,2 / 1000,3").failures == 3
    assert read_text("hours,qty,cumulative failures / 168,2,2 / 500,4,6 / 1000,1,7").failures == 7


def test_counts_that_do_not_add_up_name_their_row():
    with pytest.raises(DataError, match="Row 2, column 'surviving': too few units"):
        read_text("hours,failed,surviving / 100,2,48 / 200,5,47", layout="readouts")


def test_units_inspected_once_are_offered_under_any_headers():
    lines = "Age (h),Seen,Cracked / 400,39,0 / 1000,53,4 / 1400,33,2"
    doubt = read_with_doubts(text(lines), Options()).doubts[0]
    (answer,) = (one for one in doubt.choices.values() if one.get("layout") == "current_status")
    assert rows(read_text(lines, **answer)) == ["0..1000x4", "0..1400x2", "1000+x49", "1400+x31", "400+x39"]
