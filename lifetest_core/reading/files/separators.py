"""Text to cells: finding the separator, and splitting on it."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from lifetest_core.errors import DataError
from lifetest_core.input_limits import MAX_ROWS
from lifetest_core.reading.files.bracketed_lists import lists_as_columns
from lifetest_core.reading.files.table import MARGIN_ROWS, MAX_COLUMNS, Grid, check_cells, check_size, columns_of
from lifetest_core.reading.questions import Question
from lifetest_core.reading.roles.header_meanings import is_time_unit, meaning_of
from lifetest_core.reading.values.cell_patterns import is_missing, is_number, is_value
from lifetest_core.reading.values.statuses import status_of

_NO_SEPARATOR = "\x1f"
_FILLED_LINE = re.compile(r"[^\s,;].*")
_INVISIBLE = re.compile("[\0\x1a\x1f\ufeff\u200b]|\x1b\\[[0-9;]*m")
_MOST_LINES = 4 * MAX_ROWS  # blank ones included
_SAMPLE_LINES = 300


def split_into_cells(text: str, decimal: str | None) -> Grid:
    if len(re.findall("[\x01-\x08\x0e-\x19]", text[:2000])) > 5:
        raise DataError("The file is neither text nor a workbook. Save it as CSV, xlsx, xls or ods.")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    _check_lines(text)
    if any(char in text for char in "\0\x1a\x1b\x1f\ufeff\u200b"):
        text = _INVISIBLE.sub("", text)
    text = lists_as_columns(text)
    lines = [found[0] for found in islice(re.finditer(r"\S.*", text), _SAMPLE_LINES)]
    separator = _separator([line[:5000] for line in lines], decimal)
    if separator == " ":
        text = re.sub(r"(?m)^ +| +$", "", text.replace("\t", " "))
        text = re.sub(r"(?m)\A(?:[^\d\n]*\n)+", lambda top: _with_whole_headings(top[0], lines), text)
    check_cells(text.count(separator) / (4 if separator == " " else 1))
    try:
        rows = _records(text, separator)
        if any(line.count(separator) >= MAX_COLUMNS for line in lines):
            rows = _one_to_a_row(text, separator)
        cells, widths = columns_of(rows)
        if len(widths) < text.count("\n") and '"' in text:
            # Some cell spans lines. A stray quote does that too, and would swallow the rows after it.
            _check_quotes(text, separator)
    except csv.Error:
        raise DataError("The file has a cell of enormous length. Look for a quotation mark left open.") from None
    for position, column in enumerate(cells):
        cells[position] = np.strings.strip(column)
    return Grid(cells, separator=separator.strip(_NO_SEPARATOR), widths=widths)


def _check_lines(text: str) -> None:
    breaks = text.count("\n")
    if breaks > _MOST_LINES:
        check_size(breaks)
    if breaks > MAX_ROWS + MARGIN_ROWS:
        check_size(sum(1 for _ in islice(_FILLED_LINE.finditer(text), MAX_ROWS + MARGIN_ROWS + 1)), margin=MARGIN_ROWS)


def _records(text: str, separator: str, strict: bool = False) -> Any:
    lines = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), encoding="utf-8", newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _one_to_a_row(text: str, separator: str) -> Iterator[list[str]]:
    """A single long line of times, stood on end so that the limit on columns does not apply."""
    *titles, last = text.strip().split("\n", MARGIN_ROWS)
    if any(line.count(separator) >= MAX_COLUMNS for line in titles) or "\n" in last:
        check_size(0, MAX_COLUMNS + 1)
    check_size(last.count(separator) - last.count(separator * 2), margin=MARGIN_ROWS)
    return iter([[title] for title in titles] + [[cell] for cell in next(_records(last, separator))])


def _check_quotes(text: str, separator: str) -> None:
    done = 0
    try:
        for _ in _records(text, separator, strict=True):
            done += 1
    except csv.Error:
        raise DataError(f"Row {done + 1} has a quotation mark that is not closed. Close or delete it.") from None


def _cells(line: str, separator: str) -> list[str]:
    line = line.strip().replace("\t", " ") if separator == " " else line
    return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]


def _usual_width(lines: list[str], separator: str) -> int:
    return Counter(len(_cells(line, separator)) for line in lines).most_common(1)[0][0]


def _with_whole_headings(top: str, lines: list[str]) -> str:
    """The lines above space-separated data, with headings of several words quoted."""

    def quoted(line: str) -> str:
        for gap in (r" {2,}", r" +(?![ (\[])"):
            if '"' not in line and len(headings := re.split(gap, line)) == _usual_width(lines, " "):
                return " ".join(f'"{heading}"' for heading in headings)
        return line

    return "\n".join(map(quoted, top.split("\n")))


def _separator(lines: list[str], decimal: str | None) -> str:
    if lines and (declared := re.fullmatch(r'"?sep=([^"\w])"?', lines[0])):
        return declared[1]
    split_lines = {
        separator: [line for line in lines if len(cells := _cells(line, separator)) > 1 and any(map(is_value, cells))]
        for separator in "\t;|, "
    }
    # A title with a number in it splits on spaces too, so a line that does only that must look like a row.
    spaced = [line for line in split_lines[" "] if _clean_share([line], " ") >= 1 / 3 and not _heads_levels(line)]
    found = {*spaced, *(line for separator in "\t;|," for line in split_lines[separator])}
    data = [line for line in lines if line in found or is_value(line.strip('" \t'))]
    if not data:
        return max(",;\t", key="".join(lines).count)
    texts = [line for line in lines[: lines.index(data[len(data) // 2])] if line not in data]
    for separator in "\t;|":
        own = split_lines[separator]
        headed = own and any(len(_cells(line, separator)) == _usual_width(own, separator) for line in texts[-2:])
        if 2 * len(own) > len(data) or headed:
            return separator
    header = texts[-1] if texts else ""
    lone = [line for line in data if is_value(line.strip())]
    if 5 * len(lone) >= 4 * len(data) and _is_one_column(lone, header, decimal):
        return _NO_SEPARATOR if any("," in line for line in lone) or len(_cells(header, ",")) < 3 else ","
    if len(_cells(header, ",")) > 1 and len(_cells(header, ",")) >= _usual_width(data, ",") > 1:
        return ","
    return " " if 2 * len(spaced) >= len(data) and _clean_share(data, " ") > _clean_share(data, ",") else ","


def _heads_levels(line: str) -> bool:
    """As "32 kV,34 kV" does."""
    return "," in line and all(is_number(cell) and not is_value(cell) for cell in _cells(line, ","))


def _clean_share(lines: list[str], separator: str) -> float:
    cells = [cell for line in lines for cell in _cells(line, separator)]
    clean = sum(" " not in cell and bool(is_value(cell) or status_of(cell) or is_missing(cell)) for cell in cells)
    return (clean - sum(cell.endswith(",") for cell in cells)) / max(len(cells), 1)


def _is_one_column(lines: list[str], header: str, decimal: str | None) -> bool:
    """Whether lines that each spell a number, such as 12,5 or 1 200, are that and not two cells."""
    headings = _cells(header, ",")
    if len(headings) > 1 and not (len(headings) == 2 and ", " in header and is_time_unit(headings[1])):
        return False
    if all(re.search(r"\d \d", line) for line in lines):
        return bool(header) and len(_cells(header, " ")) != _usual_width(lines, " ")
    pairs = [line.strip().split(",", 1) for line in lines if "," in line]
    if len(pairs) < len(lines) or meaning_of(header).role == "time" or decimal == ",":
        return True
    if any("." in part for pair in pairs for part in pair) or (len(pairs) == 1 and "," in pairs[0][1]):
        return len(pairs) > 1 and all(re.fullmatch(r"\d{1,2},\d{3}\.\d+\+?", line.strip()) for line in lines)
    chained = {first for first, _ in pairs} & {second for _, second in pairs}
    telling = any(first == "0" or re.match(r"0\d", second) for first, second in pairs)
    if not chained and (telling or all(re.fullmatch(r"\d{3}\+?", second) for _, second in pairs)):
        return True
    if decimal is None:
        raise Question(
            f"Is a line such as '{lines[0].strip()}' one number with a decimal comma, or two columns?",
            "decimal",
            {"One number": {"decimal": ","}, "Two columns": {"decimal": "."}},
        )
    return False
