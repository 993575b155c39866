"""Workbooks, DataFrames, file objects and previews."""

import datetime as dt
import io
import re
import zipfile

import pandas as pd
import pytest
import xlsxwriter
from reading_support import notes, question, records, text

from lifetest_core.errors import DataError
from lifetest_core.reading import BadRows, preview, read

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

ROWS = [["time", "status"], [1.234, "F"], [980, "S"]]


def xlsx(change=None, **sheets):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "dd/mm/yyyy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
        if change:
            change(sheet)
    return io.BytesIO(file.getvalue())


def ods(rows, repeated=1):
    def cell(value):
        kind = 'value-type="string"' if isinstance(value, str) else f'value-type="float" office:value="{value}"'
        return f"<table:table-cell office:{kind}><text:p>{value}</text:p></table:table-cell>"

    row_tag = f'<table:table-row table:number-rows-repeated="{repeated}">'
    body = "".join(f"{row_tag}{''.join(map(cell, row))}</table:table-row>" for row in rows)
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="Data">'
            f"{body}</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return io.BytesIO(file.getvalue())


def test_xlsx_ods_and_xls_are_known_by_their_content(request):
    xls = io.BytesIO((request.path.parent / "two_rows.xls").read_bytes())
    assert [records(read(book)) for book in (xlsx(Data=ROWS), ods(ROWS), xls)] == ["1.234 980+"] * 3


def test_a_workbook_number_keeps_its_value_beside_text_with_decimal_commas():
    assert records(read(xlsx(Data=[["time"], [1.234], ["0,5"]]))) == "1.234 0.5"


def test_workbook_dates_are_never_in_doubt():
    rows = [["Installed", "Failed"], [dt.date(2020, 2, 1), dt.datetime(2020, 3, 1, 12)]]
    assert records(read(xlsx(Data=rows))) == "29.5"


def test_a_choice_of_sheet():
    book = xlsx(About=[["Pump trial"]], One=ROWS, Two=[["time"], [7]])
    assert question(book).choices == {"One": {"sheet": "One"}, "Two": {"sheet": "Two"}}
    assert records(read(book, sheet="Two")) == records(read(book, sheet=2)) == "7"
    assert (preview(book).sheets, preview(book).columns) == (("About", "One", "Two"), ("time", "status"))
    with pytest.raises(DataError, match="no sheet 'Three'"):
        read(book, sheet="Three")


def test_the_only_sheet_with_data_is_taken():
    assert "Sheet 'Data' was read" in notes(read(xlsx(About=[["Pump trial"]], Empty=[], Data=ROWS)))


def test_a_formula_error_is_not_an_open_end():
    book = xlsx(
        lambda sheet: sheet.write_formula(3, 1, "=1/0", None, "#DIV/0!"), Data=[[], ["lower", "upper"], [1, 2], [3]]
    )
    with pytest.raises(BadRows, match=r"row 4, column 'upper' \('#DIV/0!'\)"):
        read(book)


def rewritten(book, change):
    file = io.BytesIO()
    with zipfile.ZipFile(book) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            new.writestr(
                name, change(old.read(name)) if name.endswith(("sheet1.xml", "content.xml")) else old.read(name)
            )
    return io.BytesIO(file.getvalue())


def test_a_formula_error_is_seen_behind_a_namespace_prefix():
    book = xlsx(lambda sheet: sheet.write_formula(2, 1, "=NA()", None, "#N/A"), Data=[["lower", "upper"], [1, 2], [3]])
    prefixed = rewritten(book, lambda xml: re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x="))
    with pytest.raises(BadRows, match=r"row 3, column 'upper' \('#N/A'\)"):
        read(prefixed)


@pytest.mark.parametrize("stray", [1, "x"])
@pytest.mark.parametrize("place", ["Y999001", "XFD900001"])
def test_a_stray_far_cell_is_skipped_and_named(place, stray):
    data = read(xlsx(lambda sheet: sheet.write(place, stray), Data=ROWS))
    assert records(data) == "1.234 980+"
    assert f"Skipped row {place[-6:]} below the table ('{stray}')" in notes(data)


def test_a_far_row_under_the_header_keeps_its_number():
    gap = b'<table:table-row table:number-rows-repeated="899997"><table:table-cell/></table:table-row>'
    in_ods = rewritten(
        ods([*ROWS, [-5, "F"]]), lambda xml: (gap + b"<table:table-row ").join(xml.rsplit(b"<table:table-row ", 1))
    )
    for book in (xlsx(lambda sheet: sheet.write_row(900_000, 0, [-5, "F"]), Data=ROWS), in_ods):
        with pytest.raises(BadRows, match="row 900001, column 'time'"):
            read(book)


def test_a_vast_sheet_is_refused_by_name_and_only_if_it_is_chosen():
    book = xlsx(lambda sheet: [sheet.write(at, at, 1) for at in range(1200)], Data=ROWS, Scatter=[])
    assert records(read(book, **question(book).choices["Data"])) == "1.234 980+"
    with pytest.raises(DataError, match="Sheet 'Scatter'.*limit of"):
        read(book, sheet="Scatter")
    with pytest.raises(DataError, match="Sheet 'Data'.*limit of"):
        read(ods(ROWS, repeated=10**9))


def test_a_dataframe_of_mixed_types():
    frame = pd.DataFrame(
        {
            "time": pd.array([0.1 + 0.2, None, 1.234], dtype="Float64"),
            "failed": [True, None, False],
            "group": pd.Categorical([2, None, 1]),
        }
    )
    data = read(frame)
    assert (data.lower.tolist(), data.exact.tolist(), data.groups) == ([0.1 + 0.2, 1.234], [True, False], ("2", "1"))


def test_durations_are_hours():
    data = read(pd.DataFrame({"time": pd.to_timedelta([90, 30], unit="min")}))
    assert (records(data), data.unit) == ("1.5 0.5", "h")


def test_a_file_object_can_be_read_again_with_the_answer():
    file = text("time,cens / 5,0 / 6,1")
    assert records(read(file, **question(file).choices["0 means failed"])) == "5 6+"


def test_a_preview_has_the_roles_found_despite_a_question():
    seen = preview(text("Trial / hours,cens,qty,temp / 5,0,2,80 / x,1,1,90"))
    assert seen.roles == {"layout": "status", "time": "hours", "status": "cens", "count": "qty", "stresses": ["temp"]}
    assert seen.head["hours"].to_dict() == {3: "5", 4: "x"}
    assert seen.sheets == ()


def test_a_preview_shows_the_columns_when_the_time_is_in_doubt_or_misnamed():
    assert preview(text("x,y,group / 5,6,a / 7,9,b")).roles == {"layout": None, "group": "group"}
    assert preview(text("time / 5"), time="gone").columns == ("time",)
