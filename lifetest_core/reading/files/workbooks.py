"""Sheets of xlsx, xls and ods workbooks."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from lifetest_core.errors import DataError
from lifetest_core.formatting import listed
from lifetest_core.reading.files.table import MARGIN_ROWS, Grid, check_size, columns_of, typed_cells
from lifetest_core.reading.files.workbook_xml import ZIP, Extent, prepared
from lifetest_core.reading.questions import Question
from lifetest_core.reading.values.cell_patterns import is_value

_XLS = b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP, _XLS))


def sheet_names(content: bytes) -> list[str]:
    with _opened(content) as (book, _):
        return list(book.sheet_names)


def sheet_grid(content: bytes, sheet: Any) -> Grid:
    with _opened(content) as (book, extents):
        name = _chosen(book, sheet, extents)
        extent = extents.get(name, Extent(0, 0))
        try:
            extent.check()
            found = book.get_sheet_by_name(name)
            check_size(found.height, found.width, MARGIN_ROWS)
        except DataError as error:
            raise DataError(f"Sheet '{name}': {error}") from None
        rows = found.to_python(skip_empty_area=False)
        notes = [f"Sheet '{name}' was read."] if len(book.sheet_names) > 1 else []
    columns = [typed_cells(values.tolist()) for values in columns_of(rows, object)[0]]
    cells, typed = [cells for cells, _ in columns], [typed for _, typed in columns]
    return Grid(cells, typed, notes=notes, row_numbers=extent.row_numbers)


@contextmanager
def _opened(content: bytes) -> Iterator[tuple[Any, dict[str, Extent]]]:
    from python_calamine import CalamineWorkbook

    try:
        content, extents = prepared(content) if content.startswith(ZIP) else (content, {})
        yield CalamineWorkbook.from_filelike(io.BytesIO(content)), extents
    except (DataError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine's Rust code is not an Exception
        raise DataError(
            "The file could not be opened as a workbook: it may be damaged, protected by a password, or another kind "
            "of file. Save it again as xlsx or CSV."
        ) from error


def _chosen(book: Any, sheet: Any, extents: dict[str, Extent]) -> str:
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
    with_data = shown if len(shown) == 1 else [name for name in shown if _has_values(book, name, extents.get(name))]
    if len(with_data) > 1:
        raise Question("Which sheet holds the data?", "sheet", {name: {"sheet": name} for name in with_data})
    return (with_data or shown or names)[0]


def _has_values(book: Any, name: str, extent: Extent | None) -> bool:
    try:
        if extent:
            extent.check()
    except DataError:
        return True  # too large to look into, which is said only if it is chosen
    sheet = book.get_sheet_by_name(name)
    return any(is_value(cell) for row in sheet.to_python(nrows=2 * MARGIN_ROWS) for cell in typed_cells(row)[0])
