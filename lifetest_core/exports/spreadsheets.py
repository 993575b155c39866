"""Tables as CSV and as a workbook, in which no text can run as a formula."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Iterable
from numbers import Real
from typing import TYPE_CHECKING, Any

from lifetest_core.reading import spreadsheet_safe
from lifetest_core.results.blocks import Answer, Caption, Facts, Notes, Table, is_missing

if TYPE_CHECKING:
    import pandas as pd

    from lifetest_core.exports.report_contents import Document


def csv_text(frame: pd.DataFrame) -> str:
    def safe(value: Any) -> Any:
        return "" if is_missing(value) else value if isinstance(value, Real) else spreadsheet_safe(str(value))

    file = io.StringIO()
    writer = csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([map(safe, row) for row in (frame.columns, *frame.itertuples(index=False, name=None))])
    return file.getvalue()


def _write_row(sheet: Any, row: int, values: Iterable[Any], style: Any = None) -> None:
    for column, value in enumerate(values):
        if isinstance(value, Real) and math.isfinite(value):
            sheet.write_number(row, column, value, style)
        elif not is_missing(value):
            sheet.write_string(row, column, str(value), style)


def _remarks(document: Document) -> list[tuple[str, str]]:
    """The warnings, notes and methods, which must travel with the numbers."""
    rows = [("Analysis", document.title), ("Model", document.model), ("Date", document.date.isoformat())]
    rows += [("Remarks", document.remarks)] * bool(document.remarks)
    for name, blocks in document.sections.items():
        for block in blocks:
            if isinstance(block, Notes):
                rows += [(f"{name}: {'warning' if block.serious else 'note'}", message) for message in block.messages]
            elif isinstance(block, Answer | Caption):
                rows.append((name, block.text))
            elif isinstance(block, Facts):
                rows += [(f"{name}: {label.lower()}", text) for label, text in block.lines.items()]
    return rows


def workbook(document: Document) -> bytes:
    """A sheet of notes, and a sheet for each table, with every digit."""
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        bold, wrapped = book.add_format({"bold": True}), book.add_format({"text_wrap": True, "valign": "top"})
        notes = book.add_worksheet("Notes")
        notes.set_column(0, 0, 22)
        notes.set_column(1, 1, 120)
        for row, values in enumerate(_remarks(document)):
            _write_row(notes, row, values, wrapped)
        for table in document.tables:
            _write_table(book, table, bold)
    return file.getvalue()


def _write_table(book: Any, table: Table, bold: Any) -> None:
    sheet, frame = book.add_worksheet(re.sub(r"[\[\]:*?/\\]", " ", table.title)[:31]), table.frame
    for column, name in enumerate(frame.columns):
        texts = [name, *(value for value in frame[name].head(100) if isinstance(value, str))]
        sheet.set_column(column, column, min(60, max(12, *map(len, texts)) + 2))
    sheet.freeze_panes(1, 0)
    _write_row(sheet, 0, frame.columns, bold)
    for row, values in enumerate(frame.itertuples(index=False, name=None), start=1):
        _write_row(sheet, row, values)
