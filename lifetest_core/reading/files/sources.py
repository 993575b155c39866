"""Paths, file objects and DataFrames to a Table."""

from __future__ import annotations

import os
import sys
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lifetest_core.errors import DataError
from lifetest_core.formatting import counted
from lifetest_core.input_limits import MAX_BYTES
from lifetest_core.reading.files.encodings import decoded
from lifetest_core.reading.files.header_and_footer import table_in
from lifetest_core.reading.files.labelled_lists import as_lines, unstacked
from lifetest_core.reading.files.separators import split_into_cells
from lifetest_core.reading.files.table import (
    MARGIN_ROWS,
    MAX_COLUMNS,
    TEXT,
    Column,
    Grid,
    Table,
    check_size,
    distinct_names,
    typed_cells,
)
from lifetest_core.reading.files.workbooks import is_workbook, sheet_grid
from lifetest_core.reading.layouts.returns_finding import ReturnsTable, returns_table_in
from lifetest_core.reading.options import Options
from lifetest_core.reading.questions import Question

if TYPE_CHECKING:
    import pandas as pd


class Returns(NamedTuple):
    """A returns table, with what was noted and doubted on the way to its cells."""

    table: ReturnsTable
    notes: list[str]
    doubts: list[Question]


def content_of(source: Any) -> bytes | str | pd.DataFrame:
    # Nothing can be a DataFrame until pandas has been imported, and importing it is slow.
    if (pandas := sys.modules.get("pandas")) and isinstance(source, pandas.DataFrame | pandas.Series):
        return pandas.DataFrame(source)
    if isinstance(source, str) and "\n" in source:
        raise DataError("The source is text and not the path of a file. Pass text as io.StringIO(text).")
    try:
        if isinstance(source, str | os.PathLike):
            with open(os.path.expanduser(source), "rb") as file:
                content: Any = file.read(MAX_BYTES + 1)
        else:
            content = _whole(source) if hasattr(source, "read") else None
    except (OSError, ValueError, TypeError) as error:
        name = f" '{source}'" if isinstance(source, str | os.PathLike) else ""
        raise DataError(f"The file{name} could not be read: {getattr(error, 'strerror', None) or error}.") from error
    if not isinstance(content, bytes | str):
        raise DataError(f"The source must be a path, a file object or a DataFrame, not {type(source).__name__}.")
    if len(content) > MAX_BYTES:
        raise DataError(f"The file is over the limit of {MAX_BYTES // 10**6} MB. Delete the columns not needed.")
    return content


def _whole(file: Any) -> Any:
    """The rest of a file object, which is left where it was so that it can be read again with an answer."""
    if not (hasattr(file, "seekable") and file.seekable()):
        content = file.read(MAX_BYTES + 1)
        while content and len(content) <= MAX_BYTES and (more := file.read(MAX_BYTES + 1 - len(content))):
            content += more
        return content
    position = file.tell()
    content = file.read(MAX_BYTES + 1)
    if not content:
        file.seek(0)
        content = file.read(MAX_BYTES + 1)
    file.seek(position)
    return content


def table_of(content: bytes | str | pd.DataFrame, options: Options) -> Table | Returns:
    if not isinstance(content, bytes | str):
        found = returns_table_in(_frame_grid(content), options)
        return Returns(found, [], []) if found else _frame_table(content)
    doubts: list[Question] = []
    if isinstance(content, bytes) and is_workbook(content):
        grid = sheet_grid(content, options.sheet)
    else:
        notes: list[str] = []
        text = content if isinstance(content, str) else decoded(content, options.encoding, notes, doubts)
        grid = replace(split_into_cells(text, options.decimal), notes=notes)
    if found := returns_table_in(grid, options):
        return Returns(found, grid.notes, doubts)
    return replace(as_lines(grid) or unstacked(table_in(grid)), doubts=doubts)


def _frame_grid(frame: pd.DataFrame) -> Grid:
    """Its first rows under its header, which counts as row 0. A pivot table has its periods in the index."""
    check_size(*frame.shape)
    top = frame.head(MARGIN_ROWS + MAX_COLUMNS)
    columns = [[name, *_frame_cells(top.iloc[:, at])[0].tolist()] for at, name in enumerate(top.columns)]
    if top.index.dtype.kind != "i" or top.index.name:
        columns = [[name, *top.index.get_level_values(at)] for at, name in enumerate(top.index.names)] + columns
    return Grid([typed_cells(column)[0] for column in columns], row_numbers=np.arange(len(top) + 1))


def _frame_table(frame: pd.DataFrame) -> Table:
    check_size(*frame.shape)
    unnamed = list(map(str, frame.columns)) == list(map(str, range(frame.shape[1])))
    names = distinct_names(frame.columns)
    cells = {name: _frame_cells(frame.iloc[:, position]) for position, name in enumerate(names)}
    rows = np.flatnonzero(np.any([text != "" for text, _ in cells.values()], axis=0)) if cells else np.arange(0)
    if not len(rows):
        raise DataError("The table has no data rows.")
    columns = [Column(n, text[rows], typed[rows], named=not unnamed) for n, (text, typed) in cells.items()]
    empty = len(frame) - len(rows)
    return Table(columns, rows + 1, notes=[f"Skipped {counted(empty, 'empty row')}."] if empty else [])


def _frame_cells(series: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    missing = series.isna().to_numpy()
    if isinstance(series.dtype, np.dtype) and series.dtype.kind in "iuf":
        values = series.to_numpy()
        known = values[~missing]
        whole = bool(np.all((known == np.floor(known)) & (np.abs(known.astype(float)) < 2**53)))
        text = (np.where(missing, 0, values).astype(np.int64) if whole else values).astype(TEXT)
        typed = ~missing
    else:
        text, typed = typed_cells(series.tolist())
    text[missing] = ""
    return text, typed
