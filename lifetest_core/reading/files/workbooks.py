"""Sheets of xlsx, xls and ods workbooks."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.etree import ElementTree

from lifetest_core.errors import DataError
from lifetest_core.limits import MAX_BYTES
from lifetest_core.reading.files.table import MARGIN_ROWS, Grid, check_cells, check_size, columns_of, typed_cells
from lifetest_core.reading.questions import Question
from lifetest_core.reading.values.cell_patterns import is_value
from lifetest_core.text import listed

_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb' r="([A-Z]{1,3})(\d+)"[^>/]*>')
_ERROR_CELL = re.compile(rb' r="([A-Z]{1,3})(\d+)"[^>]* t="e"[^>]*>(?:<f[^>]*/>|<f[^<]*</f>)?<v>([^<]*)')
_ODS_TAG = re.compile(rb"<table:(?:covered-)?(table|table-row|table-cell)([ />][^>]*)")


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _XLS))


def sheet_names(content: bytes) -> list[str]:
    with _opened(content) as book:
        return list(book.sheet_names)


def sheet_grid(content: bytes, sheet: Any) -> Grid:
    with _opened(content) as book:
        name = _chosen(book, sheet)
        found = book.get_sheet_by_name(name)
        check_size(found.height, found.width, MARGIN_ROWS)
        rows = found.to_python(skip_empty_area=False)
        for row, column, text in _error_cells(content, name):
            rows.extend([] for _ in range(row + 1 - len(rows)))
            rows[row].extend([""] * (column + 1 - len(rows[row])))
            rows[row][column] = text
        notes = [f"Sheet '{name}' was read."] if len(book.sheet_names) > 1 else []
    columns = [typed_cells(values.tolist()) for values in columns_of(rows, object)[0]]
    return Grid([cells for cells, _ in columns], [typed for _, typed in columns], notes=notes)


@contextmanager
def _opened(content: bytes) -> Iterator[Any]:
    from python_calamine import CalamineWorkbook

    try:
        if content.startswith(_ZIP):
            _check_unpacked(content)
        yield CalamineWorkbook.from_filelike(io.BytesIO(content))
    except (DataError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine's Rust code is not an Exception
        raise DataError(
            "The file could not be opened as a workbook: it may be damaged, protected by a password, or another kind "
            "of file. Save it again as xlsx or CSV."
        ) from error


def _chosen(book: Any, sheet: Any) -> str:
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    names: list[str] = book.sheet_names
    if sheet is not None:
        if type(sheet) is int and 0 <= sheet < len(names):
            return names[sheet]
        if isinstance(sheet, str) and sheet in names:
            return sheet
        raise DataError(f"There is no sheet {sheet!r}. The sheets are {listed(map(repr, names))}.")
    shown = [
        entry.name
        for entry in book.sheets_metadata
        if entry.visible == SheetVisibleEnum.Visible and entry.typ == SheetTypeEnum.WorkSheet
    ]
    with_data = shown if len(shown) == 1 else [name for name in shown if _has_values(book.get_sheet_by_name(name))]
    if len(with_data) > 1:
        raise Question("Which sheet holds the data?", "sheet", {name: {"sheet": name} for name in with_data})
    return (with_data or shown or names)[0]


def _has_values(sheet: Any) -> bool:
    return any(is_value(cell) for row in sheet.to_python(nrows=2 * MARGIN_ROWS) for cell in typed_cells(row)[0])


def _check_unpacked(content: bytes) -> None:
    """Refuse by size before calamine, which makes room for the whole rectangle out to the farthest cell."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise DataError(f"Unpacked, the workbook is over the limit of {MAX_BYTES // 10**6} MB. Save it as CSV.")
        for member in archive.infolist():
            with archive.open(member) as stream:
                xml = stream.read(member.file_size + 1)
            if member.filename == "content.xml":
                _check_ods_extent(xml)
            elif "worksheets/" in member.filename and member.filename.endswith(".xml"):
                _check_xlsx_extent(xml)


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _check_xlsx_extent(xml: bytes) -> None:
    check_size(min(xml.count(b"</row>"), xml.count(b"</c>")), margin=MARGIN_ROWS)
    width = max(map(_column_number, set(re.findall(rb' r="([A-Z]{1,3})\d+"[^>/]*>', xml))), default=1)
    last = _FILLED_CELL.findall(xml, max(0, xml.rfind(b"</c>") - 20_000))
    height = max((int(row) for _, row in last), default=1)
    check_cells(height * width)


def _check_ods_extent(xml: bytes) -> None:
    rows = columns = width = 0
    for tag in _ODS_TAG.finditer(xml):
        repeated = re.search(rb'-repeated="(\d+)"', tag[2])
        step = int(repeated[1]) if repeated else 1
        if tag[1] == b"table":
            rows = width = 0
        elif tag[1] == b"table-row":
            rows, columns = rows + step, 0
        else:
            columns += step
            if b"value-type" in tag[2]:
                width = max(width, columns)
                check_size(rows, width, MARGIN_ROWS)


def _error_cells(content: bytes, sheet: str) -> list[tuple[int, int, str]]:
    """Where an xlsx sheet shows #DIV/0! and the like. Calamine gives blanks, which would pass for open ends."""
    if not content.startswith(_ZIP) or "xl/workbook.xml" not in zipfile.ZipFile(io.BytesIO(content)).namelist():
        return []
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).findall(".//{*}sheet")
        entry = next(entry for entry in sheets if entry.get("name") == sheet)
        link = next(value for key, value in entry.items() if key.endswith("}id"))
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        target = next(item.attrib["Target"] for item in links if item.get("Id") == link)
        xml = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
    found = _ERROR_CELL.findall(xml) if b't="e"' in xml else []
    return [(int(row) - 1, _column_number(letters) - 1, text.decode()) for letters, row, text in found]
