"""Mending the XML of an xlsx or ods workbook before calamine reads it.

Calamine makes room for the whole rectangle out to the farthest cell, so long empty stretches are closed up. It gives
error cells such as #DIV/0! as blanks, which would pass for open ends, so they are turned into text.
"""

import html
import io
import re
import zipfile
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np

from lifetest_core.errors import DataError
from lifetest_core.input_limits import MAX_BYTES
from lifetest_core.reading.files.table import MARGIN_ROWS, MAX_COLUMNS, check_size

ZIP = b"PK\x03\x04"
_ROOMY_CELLS = 200_000  # a rectangle this small costs little, however empty
_ERROR_TYPE = re.compile(rb"""(<(?:\w+:)?c\s[^>]*?\bt=["'])e(?=["'])""")
_EMPTY_CELL = re.compile(rb"<(?:\w+:)?c\s[^>]*(?:/>|></(?:\w+:)?c>)")
_EMPTY_ROW = re.compile(rb"<(?:\w+:)?row\s[^>]*(?:/>|>\s*</(?:\w+:)?row>)")
_PLACE = re.compile(rb"""(\sr=["'])([A-Z]{0,3})(\d+)""")
_ODS_ROW = re.compile(rb"<table:table-row(\s[^>]*?)?(?:/>|>(.*?)</table:table-row>)", re.DOTALL)
_ODS_CELL = re.compile(rb"<table:(?:covered-)?table-cell([^>]*)")
_ODS_REPEATS = re.compile(rb'(?<=-repeated=")\d+')
_ODS_ERROR = re.compile(rb'\soffice:string-value=""(?=[^>]*value-type="error")')


class Extent(NamedTuple):
    """The rectangle of a sheet. If it was closed up, `row_numbers` has each row's number as the user sees it."""

    rows: int
    columns: int
    row_numbers: np.ndarray | None = None

    def check(self) -> None:
        check_size(self.rows, self.columns, MARGIN_ROWS)


def prepared(content: bytes) -> tuple[bytes, dict[str, Extent]]:
    """The workbook as calamine should see it, and the extent of each sheet."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise DataError(f"Unpacked, the workbook is over the limit of {MAX_BYTES // 10**6} MB. Save it as CSV.")
        members = {member.filename: archive.read(member) for member in archive.infolist()}
    mended, extents = dict(members), dict[str, Extent]()
    if "content.xml" in members:
        mended["content.xml"], extents = _mended_ods(members["content.xml"])
    for name, path in _xlsx_sheets(members).items():
        mended[path], extents[name] = _mended_xlsx(members[path])
    if mended == members:
        return content, extents
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for path, xml in mended.items():
            archive.writestr(path, xml)
    return file.getvalue(), extents


def _xlsx_sheets(members: dict[str, bytes]) -> dict[str, str]:
    """The path of each sheet's XML."""
    if "xl/workbook.xml" not in members:
        return {}
    targets = {
        link.get("Id"): link.attrib["Target"] for link in ElementTree.fromstring(members["xl/_rels/workbook.xml.rels"])
    }
    paths = {}
    for sheet in ElementTree.fromstring(members["xl/workbook.xml"]).findall(".//{*}sheet"):
        target = next((targets.get(value, "") for key, value in sheet.items() if key.endswith("}id")), "")
        paths[sheet.attrib["name"]] = target.lstrip("/") if target.startswith(("/", "xl/")) else f"xl/{target}"
    return {name: path for name, path in paths.items() if path in members}


def _mended_xlsx(xml: bytes) -> tuple[bytes, Extent]:
    if b't="e"' in xml or b"t='e'" in xml:
        xml = _ERROR_TYPE.sub(rb"\1str", xml)
    letters = set(re.findall(rb"""r=["']([A-Z]{1,3})\d+["'][^>/]*>""", xml))
    last_cell = max(xml.rfind(b"</c>"), xml.rfind(b":c>"))
    height = max((int(found[3]) for found in _PLACE.finditer(xml, max(0, last_cell - 20_000), last_cell)), default=1)
    width = max(map(_column_number, letters), default=1)
    if height * width <= max(_ROOMY_CELLS, 2 * xml.count(b"c>")) and width <= MAX_COLUMNS:
        return xml, Extent(height, width)
    xml = _EMPTY_ROW.sub(b"", _EMPTY_CELL.sub(b"", xml))
    used = {int(found[3]) for found in _PLACE.finditer(xml)}
    # One empty row stays of each gap, since it sets a note off from the table.
    numbers = sorted(used | {number - 1 for number in used if number > 1})
    rows = {number: b"%d" % place for place, number in enumerate(numbers, 1)}
    columns = {old: _column_letters(place) for place, old in enumerate(sorted(letters, key=_column_number), 1)}
    xml = _PLACE.sub(lambda found: found[1] + columns.get(found[2], found[2]) + rows[int(found[3])], xml)
    return xml, Extent(len(rows), len(columns), np.array(numbers))


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _column_letters(number: int) -> bytes:
    return _column_letters((number - 1) // 26) + bytes([65 + (number - 1) % 26]) if number else b""


def _mended_ods(xml: bytes) -> tuple[bytes, dict[str, Extent]]:
    """Calamine reads every sheet of such a book at once, so one that is too large is emptied."""
    pieces, extents = re.split(rb"(?=<table:table\s)", _ODS_ERROR.sub(b"", xml)), {}
    for at, piece in enumerate(pieces[1:], 1):
        named = re.search(rb'table:name="([^"]*)"', piece)
        name = html.unescape(named[1].decode()) if named else ""
        pieces[at], extents[name] = _closed_up_ods(piece)
    return b"".join(pieces), extents


def _closed_up_ods(sheet: bytes) -> tuple[bytes, Extent]:
    runs: list[range] = []
    width = 0

    def closed_up(row: re.Match[bytes]) -> bytes:
        nonlocal width
        start, column, cells = runs[-1].stop if runs else 1, 0, row[2] or b""
        stop = start + _repeats(row[1] or b"")
        if b"value-type" not in cells:
            runs.append(range(stop - 1, stop))
            return b"<table:table-row><table:table-cell/></table:table-row>"
        runs.append(range(start, stop))
        for attributes in _ODS_CELL.findall(cells):
            column += _repeats(attributes)
            width = max(width, column) if b"value-type" in attributes else width
        return row[0]

    mended = _ODS_ROW.sub(closed_up, sheet)
    extent = Extent(sum(map(len, runs)), width)
    try:
        extent.check()
    except DataError:
        return _ODS_ROW.sub(b"", sheet), extent
    return mended, extent._replace(row_numbers=np.array([number for run in runs for number in run]))


def _repeats(attributes: bytes) -> int:
    return int(found[0]) if (found := _ODS_REPEATS.search(attributes)) else 1
