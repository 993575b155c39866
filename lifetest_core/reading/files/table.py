"""Cells as text: the form that every source takes before anything is interpreted."""

import datetime as dt
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, zip_longest
from typing import Any, NamedTuple

import numpy as np

from lifetest_core.errors import DataError
from lifetest_core.formatting import listed
from lifetest_core.input_limits import MAX_ROWS
from lifetest_core.reading.questions import Question
from lifetest_core.reading.roles.header_meanings import Meaning, meaning_of
from lifetest_core.reading.values.cell_patterns import (
    any_number_in,
    infinity_in,
    is_date,
    is_missing,
    is_number,
    unescaped,
)

TEXT = np.dtypes.StringDType()
MAX_COLUMNS = 1_000
MAX_TABLE_CELLS = 25_000_000
MARGIN_ROWS = 100  # room for a title, a header and notes
_SAMPLE = 300
_CHUNK = 250  # rows; with more lists alive at once, the garbage collector keeps running


@dataclass
class Grid:
    """A whole sheet, column by column. `typed` marks the cells that the source held as numbers."""

    cells: list[np.ndarray]
    typed: list[np.ndarray] | None = None
    separator: str = ""
    widths: np.ndarray | None = None
    notes: list[str] = field(default_factory=list)
    row_numbers: np.ndarray | None = None  # where empty stretches were closed up

    def number(self, index: Any) -> Any:
        """Of a row, or of an array of them, as the user's file counts."""
        return index + 1 if self.row_numbers is None else self.row_numbers[index]

    def row(self, index: int) -> list[str]:
        return [column[index] for column in self.cells]


@dataclass(eq=False)
class Column:
    name: str
    cells: np.ndarray
    typed: np.ndarray | None = None
    unit: str = ""  # from a row of units under the header
    named: bool = True

    @cached_property
    def heading(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    @cached_property
    def meaning(self) -> Meaning:
        return meaning_of(self.heading if self.named else "")

    @cached_property
    def filled(self) -> np.ndarray:
        return self.cells != ""

    @cached_property
    def sample(self) -> list[str]:
        """Values from the whole length of the column, without the missing ones."""
        rows = np.flatnonzero(self.filled)
        return [cell for cell in self.cells[rows[:: len(rows) // _SAMPLE + 1]].tolist() if not is_missing(cell)]

    @cached_property
    def levels(self) -> tuple[list[str], np.ndarray]:
        """The distinct cells in order of first appearance, and each row's index into them."""
        cells = self.cells.tolist()
        distinct = list(dict.fromkeys(cells))
        if len(distinct) == len(cells):
            return distinct, np.arange(len(cells))
        index = dict(zip(distinct, range(len(distinct)), strict=True))
        return distinct, np.fromiter(map(index.__getitem__, cells), np.int64, len(cells))

    @cached_property
    def holds_dates(self) -> bool:
        return self._mostly(is_date)

    @cached_property
    def holds_numbers(self) -> bool:
        return self._mostly(lambda cell: is_number(cell) or infinity_in(cell) is not None)

    @cached_property
    def sampled_numbers(self) -> list[float]:
        return [number.value for cell in self.sample if (number := any_number_in(cell))]

    @cached_property
    def probe(self) -> np.ndarray:
        """The numbers in some rows, which are the same rows in every column of a table. NaN where there is none."""
        cells = self.cells[:: len(self.cells) // _SAMPLE + 1].tolist()
        return np.array([n.value if (n := any_number_in(cell) or infinity_in(cell)) else np.nan for cell in cells])

    def share_not_above(self, other: "Column") -> float:
        """Among the probed rows that have a number in both columns, or 1 if none has."""
        both = ~np.isnan(self.probe) & ~np.isnan(other.probe)
        return float(np.mean(self.probe[both] <= other.probe[both])) if both.any() else 1.0

    @cached_property
    def has_gaps(self) -> bool:
        """Whether some rows have an entry and others have none."""
        probed = self.cells[:: len(self.cells) // _SAMPLE + 1].tolist()
        return bool(self.sample) and (not self.filled.all() or any(map(is_missing, probed)))

    @cached_property
    def holds_years(self) -> bool:
        in_range = self.holds_whole_numbers and all(1900 <= value <= 2100 for value in self.sampled_numbers)
        return in_range and bool(self.meaning.words & {"year", "yr"})

    @cached_property
    def holds_whole_numbers(self) -> bool:
        finite = self.holds_numbers and not any(map(infinity_in, self.sample))
        return finite and all(value % 1 == 0 for value in self.sampled_numbers)

    @cached_property
    def is_row_numbers(self) -> bool:
        """Whether it runs 1, 2, 3 or the like."""
        cells = self.cells[:50].tolist()
        whole = len(cells) > 2 and all(cell.isdecimal() and len(cell) < 16 for cell in cells)
        return whole and set(np.diff(list(map(int, cells)))) in ({1}, {-1})

    def _mostly(self, test: Callable[[str], bool]) -> bool:
        return bool(self.sample) and 2 * sum(map(test, self.sample)) >= len(self.sample)

    def where(self, test: Callable[[str], bool]) -> np.ndarray:
        values, codes = self.levels
        return np.array([test(value) for value in values], dtype=bool)[codes]


class Fault(NamedTuple):
    """The rows whose cell in `column` cannot be used, and why."""

    rows: np.ndarray
    column: Column
    reason: str


@dataclass
class Table:
    """The data rows of a sheet. `row_numbers` counts as the user's file does."""

    columns: list[Column]
    row_numbers: np.ndarray
    separator: str = ""
    notes: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    doubts: list[Question] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.row_numbers)

    @property
    def has_header(self) -> bool:
        return any(column.named for column in self.columns)

    def column(self, name: Any, argument: str) -> Column:
        for spelled in (str, lambda text: str(text).strip().casefold()):
            for column in self.columns:
                if spelled(name) in (spelled(column.name), spelled(column.meaning.stress_name or column.name)):
                    return column
        names = listed(f"'{column.name}'" for column in self.columns[:20])
        raise DataError(f"There is no column {name!r} to use as {argument}. The columns are {names}.")


def check_size(rows: int, columns: int = 1, margin: int = 0) -> None:
    if rows > MAX_ROWS + margin:
        raise DataError(f"The data has more than the limit of {MAX_ROWS:,} rows. Merge equal rows with a count column.")
    check_cells(rows * columns, columns)


def check_cells(cells: float, columns: int = 1) -> None:
    if columns > MAX_COLUMNS or cells > MAX_TABLE_CELLS:
        raise DataError(
            f"The table is larger than the limit of {MAX_COLUMNS:,} columns and {MAX_TABLE_CELLS:,} cells. "
            "Delete the columns and the stray cells that are not needed."
        )


def columns_of(rows: Iterable[Sequence[Any]], dtype: Any = TEXT) -> tuple[list[np.ndarray], np.ndarray]:
    """Rows of any lengths as padded columns, and the length of each row."""
    pieces: list[list[np.ndarray]] = []
    widths: list[int] = []
    remaining = iter(rows)
    while chunk := list(islice(remaining, _CHUNK)):
        before = len(widths)
        widths.extend(map(len, chunk))
        width = max(len(pieces), *widths[before:])
        check_cells(len(widths) * width, width)
        pieces.extend([np.full(before, "", dtype)] for _ in range(width - len(pieces)))
        for column, cells in zip_longest(pieces, zip_longest(*chunk, fillvalue="")):
            column.append(np.array(cells or [""] * len(chunk), dtype))
    return [np.concatenate(pieces.pop(0)) for _ in range(len(pieces))], np.array(widths, dtype=np.int64)


def cell_text(value: Any) -> str:
    """A workbook's or a DataFrame's value as a person would type it."""
    if isinstance(value, str):
        return value.encode(errors="replace").decode().replace("\0", "").strip()
    if isinstance(value, float | np.floating):
        return "" if value != value else str(value).removesuffix(".0")
    if isinstance(value, dt.timedelta):
        return f"{value.total_seconds() / 3600} h"
    return "" if value is None else cell_text(str(value))


def typed_cells(values: Sequence[Any]) -> tuple[np.ndarray, np.ndarray]:
    typed = [isinstance(value, float | np.floating | dt.timedelta) for value in values]
    return np.array([cell_text(value) for value in values], TEXT), np.array(typed, dtype=bool)


def distinct_names(header: Iterable[Any]) -> list[str]:
    names: dict[str, None] = {}
    for position, cell in enumerate(header, 1):
        name = unescaped(cell_text(cell)) or f"Column {position}"
        while name in names:
            name = f"{name} #{position}"
        names[name] = None
    return list(names)
