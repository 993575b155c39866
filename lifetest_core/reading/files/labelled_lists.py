"""Lists of failures and survivors that were typed as two lines, or one under the other, stood side by side."""

import numpy as np

from lifetest_core.reading.files.table import MARGIN_ROWS, TEXT, Column, Grid, Table
from lifetest_core.reading.roles.header_meanings import meaning_of
from lifetest_core.reading.values.cell_patterns import is_value


def as_lines(grid: Grid) -> Table | None:
    """From "Failures: 5, 7, 9" and "Suspensions: 12, 15", or from a label in the first cell of each line."""
    if not grid.cells or len(grid.cells[0]) > MARGIN_ROWS:
        return None
    lists: dict[str, tuple[int, list[str], list[bool]]] = {}
    colons = ""
    for index in range(len(grid.cells[0])):
        row = grid.row(index)
        places = [at for at, cell in enumerate(row) if cell]
        if not places:
            continue
        last = next((at for at in places[:4] if ":" in row[at] and not is_value(row[at])), places[0])
        label, colon, first = " ".join(row[places[0] : last + 1]).partition(":")
        places, colons = places[places.index(last) :], colons + colon
        cells = [first.strip(), *(row[at] for at in places[1:])]
        typed = [bool(grid.typed and grid.typed[at][index]) for at in places]
        if not first.strip():
            cells, typed = cells[1:], typed[1:]
        if label in lists or not cells or not is_value(cells[0]):
            return None
        lists[label] = grid.number(index), cells, typed
    # Bare lines of one length may be two records, each a status, a time and a count.
    if not _are_both_sides(list(lists)) or not (colons or len({len(cells) for _, cells, _ in lists.values()}) > 1):
        return None
    parts = [(label, np.array(cells, TEXT), np.array(typed)) for label, (_, cells, typed) in lists.items()]
    row_numbers = np.concatenate([np.full(len(cells), row) for row, cells, _ in lists.values()])
    return Table(_staggered(parts), row_numbers, grid.separator, grid.notes)


def unstacked(table: Table) -> Table:
    """A lone column with a second heading part of the way down, as two columns."""
    if len(table.columns) != 1 or not (column := table.columns[0]).meaning.side:
        return table
    worded = np.flatnonzero(np.strings.isalpha(column.cells.astype("U1")))[:MARGIN_ROWS].tolist()
    at = next((at for at in worded if _are_both_sides([column.heading, column.cells[at]])), None)
    if at is None or at == len(table) - 1 or any(fault.rows.any() for fault in table.faults):
        return table
    typed = np.zeros(len(table), bool) if column.typed is None else column.typed
    parts = [
        (column.heading.rstrip(":"), column.cells[:at], typed[:at]),
        (column.cells[at].rstrip(":"), column.cells[at + 1 :], typed[at + 1 :]),
    ]
    return Table(_staggered(parts), np.delete(table.row_numbers, at), table.separator, table.notes)


def _are_both_sides(labels: list[str]) -> bool:
    meanings = list(map(meaning_of, labels))
    sides = sorted(meaning.side for meaning in meanings if meaning.role in ("time", "status"))
    return len(labels) == 2 and sides == ["failed", "survived"]


def _staggered(parts: list[tuple[str, np.ndarray, np.ndarray]]) -> list[Column]:
    """One time to a row, so that each keeps its own row number for messages."""
    size, start, columns = sum(len(cells) for _, cells, _ in parts), 0, []
    for label, cells, typed in parts:
        own_cells, own_typed = np.full(size, "", TEXT), np.zeros(size, bool)
        own_cells[start : start + len(cells)], own_typed[start : start + len(cells)] = cells, typed
        columns.append(Column(label, own_cells, own_typed))
        start += len(cells)
    return columns
