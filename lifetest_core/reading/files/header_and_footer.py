"""Finding the table on a sheet: its header, and the titles, totals and notes around it."""

import re

import numpy as np

from lifetest_core.errors import DataError
from lifetest_core.formatting import counted
from lifetest_core.reading.files.table import MARGIN_ROWS, TEXT, Column, Fault, Grid, Table, check_size, distinct_names
from lifetest_core.reading.roles import known_words as known
from lifetest_core.reading.roles.header_meanings import is_unit, meaning_of, words_in
from lifetest_core.reading.values.cell_patterns import is_date, is_missing, is_value
from lifetest_core.reading.values.statuses import status_of

_NOTE = re.compile(r"(#|\*|\+|```|(notes?|sources?|comments?|remarks?|legend|end)\b)", re.IGNORECASE)
_ERROR = re.compile(r"#[A-Z/0]{3,}")
_RULE = re.compile(r"[-=_:+ ]*[-=_]{3}[-=_:+ ]*")
_TOTALS = {spelled(word) + colon for word in known.TOTALS for spelled in (str.title, str.upper) for colon in ("", ":")}


def table_in(grid: Grid) -> Table:
    filled = np.flatnonzero(np.any([column != "" for column in grid.cells], axis=0)) if grid.cells else np.arange(0)
    check_size(len(filled), margin=MARGIN_ROWS)
    top = {index: grid.row(index) for index in filled[: 2 * MARGIN_ROWS].tolist()}
    rules = [index for index, row in top.items() if all(_RULE.fullmatch(cell) for cell in row if cell)]
    top = {index: row for index, row in top.items() if index not in rules}
    if not any(is_value(cell) for row in top.values() for cell in row):
        raise DataError(f"The file {'has no data rows: no times or dates were found in it' if top else 'is empty'}.")
    header_at = _header_row(top)
    first = next(index for index, row in top.items() if any(map(is_value, row))) if header_at is None else header_at + 1
    header = [""] * len(grid.cells) if header_at is None else top[header_at]
    notes = list(grid.notes)
    _note_skipped(notes, [index for index in top if index < first and index != header_at], grid, "above the table")
    rows = filled[(filled >= first) & ~np.isin(filled, rules)]
    units = [""] * len(header)
    if header_at is not None and _is_units_row(grid.row(rows[0])):
        units = [cell.strip("()[]") if is_unit(cell) else "" for cell in grid.row(rows[0])]
        notes.append(f"Row {grid.number(rows[0])} was read as the units of the columns.")
        rows = rows[1:]
    footer = _footer(grid, rows, header)
    _note_skipped(notes, footer, grid, "below the table")
    rows = rows[: len(rows) - len(footer)]
    check_size(len(rows))
    if gaps := int(rows[-1] - first + 1 - np.count_nonzero((filled >= first) & (filled <= rows[-1]))):
        notes.append(f"Skipped {counted(gaps, 'empty row')}.")
    if header_at is not None:
        rows = _without_repeats(grid, rows, header, notes)
    if len(rows) == 1 and (line := _line_of_times(grid, int(rows[0]), header, notes)):
        return line
    return _table(grid, rows, header_at, header, units, notes)


def _table(
    grid: Grid, rows: np.ndarray, header_at: int | None, header: list[str], units: list[str], notes: list[str]
) -> Table:
    width = len(header) if header_at is None or grid.widths is None else int(grid.widths[header_at])
    unbroken = slice(rows[0], rows[-1] + 1) if rows[-1] - rows[0] + 1 == len(rows) else rows
    cells = [column[unbroken] for column in grid.cells]
    if (
        0 < width == len(header) - 1
        and not (grid.separator == "," and (np.strings.str_len(cells[1]) == 3).all())  # 1,200 then 2,500
        and (cells[-1] != "").any()
        and (cells[0] == np.arange(1, len(rows) + 1).astype(TEXT)).all()
    ):
        # R writes row numbers with no heading above them.
        header, width = ["row", *header[:-1]], width + 1
    typed = [None] * len(header) if grid.typed is None else [column[unbroken] for column in grid.typed]
    names = distinct_names(header)
    columns = [Column(name, cells[at], typed[at], units[at], named=bool(header[at])) for at, name in enumerate(names)]
    faults = [Fault(column.filled, column, "the row has more cells than the header") for column in columns[width:]]
    columns = [column for column in columns[:width] if column.named or column.filled.any()]
    if not columns:
        raise DataError("The file has no data rows under its header.")
    if columns[0].meaning.role != "group" and not columns[0].holds_numbers:
        totals = np.fromiter(map(_TOTALS.__contains__, columns[0].cells.tolist()), bool)
        faults.append(Fault(totals, columns[0], "the row looks like a total"))
    return Table(columns, grid.number(rows), grid.separator, notes, faults)


def _note_skipped(notes: list[str], indices: list[int], grid: Grid, where: str) -> None:
    if indices:
        first, last = grid.number(indices[0]), grid.number(indices[-1])
        span = f"row {first}" if len(indices) == 1 else f"rows {first} to {last}"
        text = " ".join(filter(None, grid.row(indices[0])))
        notes.append(f"Skipped {span} {where} ('{text[:60]}{'…' if len(text) > 60 or len(indices) > 1 else ''}').")


def _is_units_row(row: list[str]) -> bool:
    cells = [cell for cell in row if not is_missing(cell)]
    if not cells:
        return set(row) <= {"", "-", "–", "—"}
    return all(map(is_unit, cells)) and not any(map(is_value, cells)) and not all(map(status_of, cells))


def _is_detail(row: list[str], width: int) -> bool:
    """Whether a row with a value in it could be a line such as "Samples, 20" above a table of this width."""
    cells = [cell for cell in row if cell]
    if is_value(cells[0]) or is_missing(cells[0]):
        return len(cells) == 1 and (width > 1 or is_date(cells[0]))
    short = len(cells) <= max(2, width / 2)
    return not any(map(status_of, cells)) and (short or cells[0].endswith(":") or cells[0].startswith("#"))


def _names_columns(row: list[str], roles: list[str], width: int) -> bool:
    """Whether a row is a header although it has a number in it, as a column for a year or a level may."""
    known_roles = sum(map(bool, roles))
    return "time" in roles and known_roles > 1 + any(map(status_of, row)) and 2 * len(roles) > width


def _header_row(top: dict[int, list[str]]) -> int | None:
    """The row of text that best covers and describes the values. It never comes after a row of data."""
    valued = [index for index, row in top.items() if any(map(is_value, row))]
    in_use = [any(cells) for cells in zip(*(top[index] for index in valued[len(valued) // 2 :]), strict=True)]
    width = sum(in_use)
    best, best_score, past_details = None, (0, 0), False
    for index in [index for index in top if index < valued[-1]]:
        row = top[index]
        roles = [meaning_of(cell).role for cell in row if cell and not (is_value(cell) or _ERROR.match(cell))]
        covered = sum(used and not is_missing(cell) for cell, used in zip(row, in_use, strict=True))
        score = (covered, sum(map(bool, roles)))
        if index in valued and not (best is None and _names_columns(row, roles, width)):
            if not _is_detail(row, width):
                break
            past_details = True
            continue
        # What looked like details may have been data, so only a convincing header may follow them.
        convincing = not past_details or score[1] or covered > 2 or index - 1 not in top
        like_a_record = any(status_of(cell) or re.search(r"\d", cell) for cell in row)
        wins_tie = not (score[1] and (past_details or like_a_record))
        only_units = _is_units_row(row) and covered <= best_score[0]
        if convincing and not only_units and (score > best_score or (score == best_score and wins_tie)):
            best, best_score, past_details = index, score, False
    if best is None or not best_score[0]:
        return None
    headings = [cell for cell in top[best] if cell]
    heads_times = meaning_of(headings[0]).role == "time" and (width == 2 or len(valued) == 1)
    return None if len(headings) == 1 < width and not heads_times else best


def _footer(grid: Grid, rows: np.ndarray, header: list[str]) -> list[int]:
    """The totals and notes that end the table. A row that could be a mistyped record stays, to be reported."""
    tail = rows[-MARGIN_ROWS:].tolist()
    gaps = [index for before, index in zip(tail, tail[1:], strict=False) if index - before > 1]
    footer: list[int] = []
    body = rows[rows < gaps[0]][-2 * MARGIN_ROWS :] if gaps else rows[:0]
    in_use = [bool((column[body] != "").any()) for column in grid.cells]
    for index in reversed(tail[1:]):
        row = grid.row(index)
        at, label = next((at, cell) for at, cell in enumerate(row) if cell)
        above = grid.cells[at][rows[0] : index][-2 * MARGIN_ROWS :].tolist()
        among_values = 2 * sum(map(is_value, above)) > sum(map(bool, above)) and not is_value(label)
        set_off = bool(gaps) and index >= gaps[-1]
        if set_off and not any(
            cell and (heading or used) for cell, heading, used in zip(row, header, in_use, strict=True)
        ):
            footer.append(index)  # a stray cell, outside the table's columns
            continue
        said = words_in(label)
        text_only = not any(map(is_value, row)) and not is_missing(label)
        if any(map(status_of, filter(None, row[at + 1 :]))) and not (text_only and set_off and len(said) > 1):
            break
        if among_values and label[0].isdecimal() and not set_off:  # such as "12 (still running)"
            break
        alone = sum(map(bool, row)) == 1
        is_note = text_only and (set_off or _NOTE.match(label) or _RULE.fullmatch(label) or (alone and len(said) > 2))
        is_summary = label not in above and (
            known.TOTALS & {*said[:2]} or (known.SUMMARIES & {*said[:1]} and (among_values or set_off or "" in row))
        )
        ends_in_total = any(
            cell.lower().rstrip(":") in known.TOTALS and meaning_of(heading).role != "group"
            for cell, heading in zip(row, header, strict=True)
        )
        if not (is_note or is_summary or ends_in_total or (among_values and (set_off or label.endswith(":")))):
            break
        footer.append(index)
    return footer[::-1]


def _without_repeats(grid: Grid, rows: np.ndarray, header: list[str], notes: list[str]) -> np.ndarray:
    repeats = rows
    for column, heading in zip(grid.cells, header, strict=True):
        repeats = repeats[(column == heading)[repeats]] if len(repeats) else repeats
    if len(repeats) in (0, len(rows)):
        return rows
    notes.append(
        f"Skipped {counted(len(repeats), 'repeat')} of the header, the first in row {grid.number(repeats[0])}."
    )
    return np.setdiff1d(rows, repeats)


def _line_of_times(grid: Grid, index: int, header: list[str], notes: list[str]) -> Table | None:
    """A lone row of times, with or without a label, as a column."""
    row = grid.row(index)
    places = [at for at, cell in enumerate(row) if cell]
    label = "".join(header)
    if sum(map(bool, header)) > 1:
        return None
    if not is_value(row[places[0]]):
        label, places = row[places[0]], places[1:]
        if places and (joined := re.fullmatch(r"(.+[:=]) *(\S+)", label)) and is_value(joined[2]):
            label, row[places[0] - 1], places = joined[1], joined[2], [places[0] - 1, *places]
    cells = [row[at] for at in places]
    if len(cells) < 2 or any(map(status_of, cells)) or any(map(is_date, cells)) or re.search(r"\d$", label):
        return None
    typed = None if grid.typed is None else np.array([grid.typed[at][index] for at in places])
    column = Column(label.rstrip(":= ") or "Column 1", np.array(cells, TEXT), typed, named=bool(label))
    return Table([column], np.full(len(cells), grid.number(index)), grid.separator, notes)
