"""Columns of text to numbers, under the right decimal mark."""

import re
from collections import Counter
from itertools import islice
from typing import NamedTuple

import numpy as np

from lifetest_core.reading.files.table import Column, Fault
from lifetest_core.reading.questions import Question
from lifetest_core.reading.values.cell_patterns import any_number_in, infinity_in, is_missing, number_in

_PLAIN = {mark: re.compile(rf"[0-9]+(?:[{mark}][0-9]+)?(?:[eE][-+]?[0-9]+)?\+?") for mark in ".,"}
_MARK_NAMES = {".": "point", ",": "comma"}
_OTHER_MARK = {".": ",", ",": "."}
_MOST_CELLS_ASKED = 5_000


class Numbers(NamedTuple):
    """`values` is NaN where a cell is missing or unreadable. `sides` is 1 for 120+ and -1 for <120."""

    values: np.ndarray
    sides: np.ndarray
    missing: np.ndarray
    unit: str = ""


class NumberReader:
    """Reads the numeric columns of one table, which share their evidence about the decimal mark."""

    def __init__(self, columns: list[Column], separator: str, decimal: str | None, notes: list[str]) -> None:
        self.columns, self.separator, self.decimal, self.notes = columns, separator, decimal, notes

    def read(self, column: Column, faults: list[Fault]) -> Numbers:
        points, commas = (_typed_in(column, mark) for mark in ".,")
        mark = self.decimal or self._mark(column, points, commas)
        if commas and mark == ",":
            self.notes.append(f"Column '{column.name}': the comma was read as a decimal mark.")
        if {".": commas, ",": points}[mark]:
            self.notes.append(f"Column '{column.name}': the {_MARK_NAMES[_OTHER_MARK[mark]]} separates thousands.")
        if not commas and (mark == "." or not points) and (plain := _plain_numbers(column)):
            return plain
        return _spelled_numbers(column, mark, faults)

    def _mark(self, column: Column, points: list[str], commas: list[str]) -> str:
        if votes := _votes(points + commas):
            return votes.most_common(1)[0][0]
        doubtful = [cell for cell in points + commas if any_number_in(cell)]
        if not doubtful or (self.separator == "," and not commas):
            return "."
        others = [cell for other in self.columns for mark in ".," for cell in _typed_in(other, mark)]
        if len(votes := _votes(others)) == 1:
            return next(iter(votes))
        # Every mark stands before three digits, as in 1,234, so only the company it keeps can tell.
        seen = "," if "," in doubtful[0] else "."
        wholes = [int(cell) for cell in column.sample if cell.isdecimal() and len(cell) < 16]
        as_fractions = [number.value for cell in doubtful if (number := number_in(cell, seen))]
        padded = any(cell.endswith("0") for cell in doubtful) and any(wholes)
        like_thousands = padded or max(wholes, default=0) > max(as_fractions, default=0)
        if all(seen in cell for cell in doubtful):
            if self.separator == "," and like_thousands:
                return "."
            if not like_thousands and (seen == ",") == (self.separator == ";"):
                self.notes.append(f"Column '{column.name}': {doubtful[0]} was read as a number with three decimals.")
                return seen
        raise Question(
            f"In column '{column.name}', is the {_MARK_NAMES[seen]} in {doubtful[0]} a decimal mark, or does it "
            "separate thousands?",
            "decimal",
            {"A decimal mark": {"decimal": seen}, "It separates thousands": {"decimal": _OTHER_MARK[seen]}},
        )


def _typed_in(column: Column, mark: str) -> list[str]:
    """Some cells with this mark, among those that a person spelled and a program did not hold as numbers."""
    marked = np.strings.find(column.cells, mark) >= 0
    rows = np.flatnonzero(marked if column.typed is None else marked & ~column.typed)
    return list(column.cells[rows[:: len(rows) // _MOST_CELLS_ASKED + 1]].tolist())


def _votes(cells: list[str]) -> Counter[str]:
    """How many cells are numbers under only one of the marks."""
    fits = ([mark for mark in ".," if number_in(cell, mark)] for cell in cells)
    return Counter(islice((marks[0] for marks in fits if len(marks) == 1), 500))


def _plain_numbers(column: Column) -> Numbers | None:
    """The quick way, for a column with nothing in it but what `float` reads."""
    values = np.full(len(column.cells), np.nan)
    cells = list(filter(None, column.cells.tolist()))
    if "_" in "".join(cells):
        return None
    try:
        values[column.filled] = np.fromiter(map(float, cells), float, len(cells))
    except ValueError:
        return None
    return Numbers(values, np.zeros(len(values), dtype=np.int8), np.isnan(values))


def _spelled_numbers(column: Column, mark: str, faults: list[Fault]) -> Numbers:
    cells, codes = column.levels
    # A number that a workbook held as one always has a point, whatever the text around it uses.
    typed = set() if column.typed is None else set(codes[column.typed].tolist())
    values, sides, missing = np.full(len(cells), np.nan), np.zeros(len(cells), np.int8), np.zeros(len(cells), bool)
    units: dict[int, str] = {}
    is_plain = _PLAIN[mark].fullmatch
    for at, cell in enumerate(cells):
        if is_plain(cell):
            if cell[-1] == "+":
                sides[at], cell = 1, cell[:-1]
            values[at] = float(cell.replace(",", "."))
        elif is_missing(cell):
            missing[at] = True
        elif number := infinity_in(cell) or number_in(cell, "." if at in typed else mark):
            values[at], sides[at] = number.value, number.side
            if number.unit:
                units[at] = number.unit
    faults.append(Fault((np.isnan(values) & ~missing)[codes], column, "not a number"))
    unit = Counter(units.values()).most_common(1)[0][0] if units else ""
    # A unit on a few cells only may be a slip, or a different unit from the rest.
    if 2 * len(units) <= np.isfinite(values).sum() and unit.lower() not in column.meaning.words:
        unit = ""
    odd = np.zeros(len(cells), dtype=bool)
    odd[[at for at, own in units.items() if own.lower().rstrip("s") != unit.lower().rstrip("s") or not unit]] = True
    faults.append(Fault(odd[codes], column, "not a number in the same unit as the rest of the column"))
    return Numbers(values[codes], sides[codes], missing[codes], unit)
