"""Tables of shipments and returns, in the ways that they are kept."""

import datetime as dt
import io
import pickle

import pandas as pd
import pytest
import xlsxwriter
from reading_support import notes, question, records, text

from lifetest_core.analysis import saved_analysis
from lifetest_core.analysis.analysis import Analysis
from lifetest_core.errors import DataError
from lifetest_core.reading import BadRows, preview, read
from lifetest_ui.cli import main
from lifetest_ui.store import packing

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

PLAIN = "Shipped in,Shipped,{1},{2},{3} / {0},100,3,3,5 / {1},140,,2,4 / {2},150,,,4"
MONTHS = ["2025-11", "2025-12", "2026-01", "2026-02"]
TABLE = PLAIN.format(*MONTHS)
RECORDS = "0..1x9 1..2x7 2..3x5 1+x146 2+x134 3+x89"
SPELLINGS = [
    "Nov 2025|Dec 2025|Jan 2026|Feb 2026",
    "Nov-25|Dec-25|Jan-26|Feb-26",
    "25-Nov|25-Dec|26-Jan|26-Feb",
    "Nov '25|Dec '25|Jan '26|Feb '26",
    "November|December|January|February",
    "NOV25|DEC25|JAN26|FEB26",
    "11/2025|12/2025|1/2026|2/2026",
    "11/25|12/25|01/26|02/26",
    "11.2025|12.2025|01.2026|02.2026",
    "202511|202512|202601|202602",
    "2025M11|2025M12|2026M01|2026M02",
    "2025年11月|2025年12月|2026年1月|2026年2月",
    "2025-11-01|2025-12-01|2026-01-01|2026-02-01",
    "2025-11-30|2025-12-31|2026-01-31|2026-02-28",
    "01/01/2026|01/02/2026|01/03/2026|01/04/2026",
    "1/1/2026|2/1/2026|3/1/2026|4/1/2026",
    "45962|45992|46023|46054",
    "Dez 25|Jän 26|Feb 26|März 26",
    "mai 2026|juin 2026|juil. 2026|août 2026",
]


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("separator", ",;\t")
def test_months_in_any_spelling(spelling, separator):
    data = read(text(PLAIN.format(*spelling.split("|")).replace(",", separator)))
    assert (records(data), data.unit) == (RECORDS, "months")


@pytest.mark.parametrize(
    ("spelling", "unit"),
    [
        ("2025 Q3|2025 Q4|2026 Q1|2026 Q2", "quarters"),
        ("Q3|Q4|Q1|Q2", "quarters"),
        ("2025-07-01|2025-10-01|2026-01-01|2026-04-01", "quarters"),
        ("2026-W52|2026-W53|2027-W01|2027-W02", "weeks"),
        ("2025-12-22|2025-12-29|2026-01-05|2026-01-12", "weeks"),
        ("2022|2023|2024|2025", "years"),
        ("Month 1|Month 2|Month 3|Month 4", "months"),
        ("1|2|3|4", "periods"),
    ],
)
def test_other_periods(spelling, unit):
    data = read(text(PLAIN.format(*spelling.split("|"))))
    assert (records(data), data.unit) == (RECORDS, unit)


@pytest.mark.parametrize(
    "table",
    [
        "Pump returns /  / ,,Returned in / Month,Qty,Feb,Mar,Apr,Total / Jan,100,3,3,5,11 / Feb,140,-,2,4,6 / "
        "Mar,150,-,-,4,4 / Total,390,3,5,13,21 / Source: service desk",
        "Month,Sold,Returns / ,,Feb,Mar,Apr / Jan,100,3,3,5 / Feb,140,,2,4 / Mar,150,,,4",
        "Shipped,Month,Jan,Feb,Mar,Apr,May / 100,Jan,0,3,3,5, / 140,Feb,0,0,2,4, / 150,Mar,0,0,0,4,",
        ",Feb 26,Mar 26,Apr 26,Units,Rate % / Jan 26,3,3,5,100,11 / Feb 26,,2,4,140,4.3 / Mar 26,,,4,150,2.7",
        "Month,Shipped,2026-04,2026-03,2026-02 / 2026-03,150,4,, / 2026-02,140,4,2, / 2026-01,100,5,3,3",
        "Month,Shipped,Feb,Mar,Apr / Jan 2026,100,3,3,5 / Feb 2026,140,,2,4 / Mar 2026,150,,,4 / May 2026,900,,,",
        "Month,Shipped,Feb 2026,Mar 2026,Apr 2026 / Jan,100,3,3,5 / Feb,140,,2,4 / Mar,150,,,4",
        "Month,Shipped,1,2,3 / 2026-01,100,3,3,5 / 2026-02,140,2,4, / 2026-03,150,4,,",
        "Month,Shipped,MIS 1,MIS 2,MIS 3 / 2026-01,100,3,3,5 / 2026-02,140,2,4, / 2026-03,150,4,,",
        "Month,Shipped,Feb,Mar,Apr, / Jan,100,3,3,5,11 / Feb,140,,2,4,6 / Mar,150,,,4,4 / ,390,3,5,13,21",
        "Date,Shipped,2026-02-01,2026-03-01,2026-04-01 / 2026-01-14,100,3,3,5 / 2026-02-09,140,,2,4 / "
        "2026-03-20,150,,,4",
        "Ship,Month1,Month2,Month3 / 100,3,3,5 / 140,*,2,4 / 150,*,*,4",
        "Shipped in,Jan 26,Feb 26,Mar 26 / Shipped,100,140,150 / Feb 26,3,, / Mar 26,3,2, / Apr 26,5,4,4",
        "Month,Shipped,Feb,Mar,Apr / Jan,60,1,3,2 / Jan,40,2,0,3 / Feb,140,,2,4 / Mar,150,,,4",
    ],
)
def test_tables_as_they_are_kept(table):
    assert records(read(text(table))) == RECORDS


def test_a_workbook_with_real_dates_and_a_pivot_table():
    file, months = io.BytesIO(), [dt.date(2026, month, 1) for month in range(1, 5)]
    rows = [["Month", "Shipped", *months[1:]], [months[0], 100, 3, 3, 5], [months[1], 140, None, 2, 4]]
    rows.append([months[2], 150, None, None, 4])
    with xlsxwriter.Workbook(file, {"default_date_format": "mmm-yy"}) as book:
        sheet = book.add_worksheet()
        for index, row in enumerate(rows):
            sheet.write_row(index + 2, 1, row)
    frame = pd.DataFrame(rows[1:], columns=rows[0])
    assert {records(read(source)) for source in (file, frame, frame.set_index("Month"))} == {RECORDS}


@pytest.mark.parametrize(
    ("returned", "expected"),
    [
        (None, RECORDS),
        ("end", "1x9 2x7 3x5 1+x146 2+x134 3+x89"),
        ("middle", "0.5..1.5x9 1.5..2.5x7 2.5..3.5x5 1.5+x146 2.5+x134 3.5+x89"),
        ("start", "1..2x9 2..3x7 3..4x5 2+x146 3+x134 4+x89"),
    ],
)
def test_the_convention_is_used_and_said(returned, expected):
    data = read(text(TABLE), returned=returned)
    assert records(data) == expected and f"returned='{returned or 'within'}'" in notes(data)


def test_a_return_in_the_month_of_shipping_is_a_question():
    table = TABLE.replace("140,,", "140,1,")
    assert "row 3, column '2025-12'" in question(text(table)).prompt
    assert records(read(text(table), returned="middle")).startswith("0..0.5 0.5..1.5x9")


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("100,3,3,5", "10,3,3,5", r"row 2, column '2026-02' \('5'\): this makes 11 returns of only 10 shipped"),
        ("150,,,4", "150,2,,4", r"row 4, column '2025-12' \('2'\): returned before it was shipped, in 2026-01"),
        ("140,,2,4", "140,,2.5,4", "row 3, column '2026-01' .*not a whole number"),
        ("140,,2,4", "140,,-2,4", "row 3, column '2026-01' .*not a whole number"),
        ("140,,2,4", ",,2,4", "row 3, column 'Shipped': the number shipped is missing"),
        ("/ 2025-12,", "/ Dcember,", "row 3, column 'Shipped in' .*not a period"),
    ],
)
def test_a_bad_cell_is_named_and_its_shipment_can_be_left_out(old, new, said):
    with pytest.raises(BadRows, match=said):
        read(text(TABLE.replace(old, new)))
    data = read(text(TABLE.replace(old, new)), skip_bad_rows=True)
    assert len(data.shipments) == 2 and "Left out 1 shipment" in notes(data)


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ("Month,Feb,Mar,Apr / Jan,3,3,5 / Feb,,2,4 / Mar,,,4", "no column gives the units shipped"),
        ("Lot,Qty,Feb 26,Mar 26 / A,100,3,3 / B,140,,2", "a column with the periods of shipping"),
        ("Month,Shipped,Feb,Mar / Jan,100,3%,3% / Feb,140,,2%", "row 2, column 'Feb' .*not a whole number"),
        ("Month,Shipped,Feb,Apr / Jan,100,3,5 / Feb,140,,4", "No column lies between 'Feb' and 'Apr'"),
        ("Month,Shipped,Mar,Apr / Jan,100,3,5 / Feb,140,2,4", "returns start only with column 'Mar'"),
        ("Month,Shipped,2026-02,2026 Q2 / 2026-01,100,3,5", "mixes kinds of period"),
        ("Month,Shipped,Feb,Mar,Aprl / Jan,100,3,3,5 / Feb,140,,2,4", "'Aprl'"),
        ("Month,Built,Sold,Feb,Mar / Jan,120,100,3,5 / Feb,150,140,,4", "Which column holds the units shipped"),
        ("Month,Shipped,Returned / 2026-01,100,11 / 2026-02,140,6 / 2026-03,150,4", "returns table"),
        ("Ship month,Return month,Shipped,Returns / 2026-01,2026-02,100,3 / 2026-01,2026-03,100,3", "returns table"),
    ],
)
def test_a_table_that_cannot_be_read_is_not_read_as_something_else(table, said):
    with pytest.raises(DataError, match=said):
        read(text(table))


def banded(beyond):
    header = "Month,Shipped," + ",".join(f"2026-{month:02}" for month in range(2, 8))
    cells = {1: "9", 2: "8"}
    rows = [[cells.get(m - s, beyond if m > s else "") for m in range(2, 8)] for s in range(1, 7)]
    return " / ".join([header, *(f"2026-{s:02},100,{','.join(row)}" for s, row in enumerate(rows, 1))])


def test_units_past_the_warranty_are_not_taken_for_survivors():
    expected = "0..1x54 1..2x40 1+x91 2+x415"
    assert records(read(text(banded("")))) == expected == records(read(text(banded("0")), limit=2))
    with pytest.warns(UserWarning, match="later than 2 months"):
        assert records(read(text(banded("0")))) == expected
    assert records(read(text(banded("0")), limit=False)).endswith("6+x83")


def test_running_totals_are_doubted_and_can_be_declared():
    totals = "Month,Shipped,Feb,Mar,Apr / Jan,100,3,6,11 / Feb,140,,2,6 / Mar,150,,,4"
    assert records(read(text(totals), cumulative=True)) == RECORDS
    with pytest.warns(UserWarning, match="cumulative=True"):
        read(
            text("Month,Shipped," + ",".join(map(str, range(1, 13))) + " / Jan,900," + ",".join(map(str, range(3, 15))))
        )


def test_zeros_for_months_still_to_come_are_a_question():
    table = "Month,Shipped,Feb,Mar,Apr,May / Jan,100,3,3,5,0 / Feb,140,,2,4,0 / Mar,150,,,4,0"
    answers = list(question(text(table)).choices.values())
    assert records(read(text(table), **answers[0])) == RECORDS
    assert records(read(text(table), **answers[1])).endswith("4+x89")


def test_a_total_that_differs_from_its_cells_is_pointed_out():
    table = "Month,Shipped,Feb,Mar,Total / Jan,100,3,3,6 / Feb,140,,2,{}"
    assert "row 3, column 'Total' ('7'): the cells add up to 2" in notes(read(text(table.format(7))))
    assert "Check" not in notes(read(text(table.format(2))))


def test_groups_and_thousands():
    data = read(text("Product;Month;Sold;Feb;Mar / A;Jan;1.200;3;3 / ;Feb;1.000;;2 / B;Jan;90;1;0"))
    assert [tuple(lot) for lot in data.shipments] == [
        ("Jan", "A", 1200, 6, 2, 2),
        ("Feb", "A", 1000, 2, 1, 1),
        ("Jan", "B", 90, 1, 2, 2),
    ]


def test_other_tables_with_months_or_dates_stay_what_they_are():
    assert read(text("Jan,Feb,Mar / 410,95,300 / 655,160,220"), layout="columns").groups == ("Jan", "Feb", "Mar")
    assert not read(text("shipped,failed,as of / 2023-01-16,2023-11-02, / 2023-02-20,,2024-06-30")).shipments
    mileages = "lower,upper,repair date / 35000,41000, / 36000,44000,2024-03-01 / 31000,33000,2024-05-07"
    assert read(text(mileages), ignore="repair date").failures == 3 == preview(text(mileages)).head.shape[0]
    with pytest.raises(DataError, match="No returns table was found"):
        read(text("time,status / 5,failed / 7,censored"), returned="end")


def test_shipments_survive_saving_the_store_and_pickling():
    analysis = Analysis(data := read(text(TABLE)))
    copies = [
        saved_analysis.from_json(saved_analysis.to_json(analysis)).source,
        packing.unpacked(packing.packed_choices(analysis), packing.packed_data(data)).source,
        pickle.loads(pickle.dumps(data)),
    ]
    assert data.shipments[0] == ("2025-11", "", 100, 11, 3, 3)
    assert all((copy.shipments, copy.digest) == (data.shipments, data.digest) for copy in copies)


def test_the_command_takes_and_states_the_convention(tmp_path, capsys):
    (file := tmp_path / "returns.csv").write_text(text(TABLE).read())
    main(["fit", str(file), "--returned", "end"])
    printed = capsys.readouterr().out
    assert "2.493" in printed and "returned='end'" in printed
