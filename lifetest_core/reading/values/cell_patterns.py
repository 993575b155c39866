"""What one cell's text spells: a number, a date, or nothing."""

import re
import unicodedata
from typing import NamedTuple

from lifetest_core.reading.roles.header_meanings import is_time_unit

MARKED = 2
_SIDES = {"": 0, "+": 1, ">": 1, "≥": 1, "<": -1, "≤": -1}
_MISSING = {"", "*", "-", "--", "–", "—", ".", "?", "na", "n/a", "n.a.", "nan", "nat", "<na>", "null", "none"}
_INFINITE = {"inf", "+inf", "infinity", "+infinity", "∞", "+∞"}
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_NUMBER = re.compile(
    r"(?P<before>[<>≤≥]=?|[*†‡])? ?(?P<sign>[-+]?)"
    r"(?P<digits>[0-9](?:[0-9.,'’ ]{0,60}[0-9])?[.,]?|[.,][0-9]+)"
    r"(?P<power>[eE][-+]?[0-9]+)? ?(?P<unit>[^\W\d_]{1,12}(?:/[^\W\d_]{1,3})?|° ?[CFK]?|% ?(?:RH)?)?"
    r" ?(?P<after>[+*†‡]?)"
)
_CLOCK = re.compile(r"([0-9]{1,9}):([0-5][0-9]):([0-5][0-9](?:\.[0-9]+)?) ?(\+?)")
_DATE = re.compile(
    r"(?:[A-Za-z]{3,9},? )??(\d{1,4}|[^\W\d_]{3,9})(?:st|nd|rd|th)?([-/., ]+)(\d{1,2}|[^\W\d_]{3,9})(?:st|nd|rd|th)?"
    r"[-/., ]+(\d{1,4})(?:[ T,]+(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([AaPp][Mm])? ?(Z|[-+]\d\d:?\d\d)?)?"
)
_MONTH_NAMES = "january february march april may june july august september october november december"
MONTHS = {name[:size]: n for n, name in enumerate(_MONTH_NAMES.split(), 1) for size in (3, 4, 9)}


def _digits(mark: str, thousands: str) -> re.Pattern[str]:
    in_threes = rf"[1-9]\d{{0,2}}([{thousands}'’ ])\d{{3}}(?:\1\d{{3}})*"
    indian = rf"[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"  # 1,23,456
    return re.compile(rf"(?:\d*|{in_threes}|{indian})(?:[{mark}]\d*)?")


_DIGITS = {".": _digits(".", ","), ",": _digits(",", ".")}


class Number(NamedTuple):
    """`side` is 1 for "more than", as in 120+, -1 for "less than", and MARKED for a sign such as that of 120*."""

    value: float
    side: int = 0
    unit: str = ""


def number_in(cell: str, mark: str) -> Number | None:
    """The number in a cell, if it has one when `mark` is the decimal mark."""
    text = cell if cell.isascii() else unicodedata.normalize("NFKC", cell).replace("−", "-")
    if found := _NUMBER.fullmatch(text):
        if not _DIGITS[mark].fullmatch(found["digits"]) or (found["before"] and found["after"]):
            return None
        digits = re.sub(rf"[^0-9{mark}]", "", found["digits"]).replace(",", ".")
        side = _SIDES.get((found["before"] or found["after"])[:1], MARKED)
        return Number(float(found["sign"] + digits + (found["power"] or "")), side, found["unit"] or "")
    if found := _CLOCK.fullmatch(text):
        return Number(int(found[1]) + int(found[2]) / 60 + float(found[3]) / 3600, len(found[4]), "h")
    return None


def any_number_in(cell: str) -> Number | None:
    return number_in(cell, ".") or number_in(cell, ",")


def is_number(cell: str) -> bool:
    return any_number_in(cell) is not None


def date_parts(cell: str) -> re.Match[str] | None:
    found = _DATE.fullmatch(cell)
    if not found:
        return None
    names = [part.lower() for part in found.group(1, 3) if not part.isdecimal()]
    if names:
        return found if len(names) == 1 and names[0] in MONTHS else None
    return found if found[2] in ("-", "/", ".", ". ") and cell.count(found[2]) >= 2 else None


def is_date(cell: str) -> bool:
    return date_parts(cell) is not None


def is_value(cell: str) -> bool:
    """Whether a cell is a time or a date. "32 kV" is not: it may well head a column."""
    number = any_number_in(cell)
    return is_date(cell) if number is None else not number.unit or is_time_unit(number.unit)


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def infinity_in(cell: str) -> Number | None:
    return Number(float("-inf" if cell[0] == "-" else "inf")) if cell.removeprefix("-").lower() in _INFINITE else None


def spreadsheet_safe(text: str) -> str:
    """`text`, behind an apostrophe if a spreadsheet would run it as a formula. `read` takes the apostrophe off."""
    return f"'{text}" if _FORMULA.match(text) else text


def unescaped(cell: str) -> str:
    """A name as it was before `spreadsheet_safe`, with accents in one form so that equal names compare equal."""
    return unicodedata.normalize("NFC", cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell)
