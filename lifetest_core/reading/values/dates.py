"""Columns of dates to days."""

import datetime as dt
import re
from typing import Any

import numpy as np

from lifetest_core.errors import DataError
from lifetest_core.reading.files.table import Column, Fault
from lifetest_core.reading.questions import Question
from lifetest_core.reading.roles import known_words as known
from lifetest_core.reading.roles.header_meanings import unit_in
from lifetest_core.reading.values.cell_patterns import MONTHS, date_parts, is_missing

_SPREADSHEET_EPOCH = dt.datetime(1899, 12, 30)
_SERIAL = re.compile(r"[1-7][0-9]{4}(\.[0-9]+)?")


def holds_day_numbers(column: Column) -> bool:
    return bool(column.sample) and all(map(_SERIAL.fullmatch, column.sample))


def day_comes_first(columns: list[Column], dayfirst: bool | None, notes: list[str]) -> bool:
    cells = ((column, date_parts(cell)) for column in columns for cell in column.levels[0] if not cell[:4].isdecimal())
    in_digits = [(column, found) for column, found in cells if found and found[1].isdecimal() and found[3].isdecimal()]
    swappable = [(column, found) for column, found in in_digits if int(found[1]) != int(found[3])]
    if not swappable:
        return True
    if dayfirst is None:
        day_first = any(int(found[1]) > 12 or "." in found[2] for _, found in swappable)
        month_first = any(int(found[3]) > 12 for _, found in swappable)
        if day_first == month_first:
            column, found = swappable[0]
            raise Question(
                f"In column '{column.name}', does a date such as {found[0]} give the day or the month first?",
                "dayfirst",
                {"Day first": {"dayfirst": True}, "Month first": {"dayfirst": False}},
            )
        dayfirst = day_first
    notes.append(f"Dates were read with the {'day' if dayfirst else 'month'} first.")
    return dayfirst


def days_in(column: Column, dayfirst: bool, faults: list[Fault]) -> np.ndarray:
    """Each cell as days since a fixed date, or NaN."""
    cells, codes = column.levels
    days = np.array([_days(cell, dayfirst) for cell in cells])[codes]
    faults.append(Fault(np.isnan(days) & ~column.where(is_missing), column, "not a date"))
    return days


def given_day(value: Any) -> float:
    try:
        return _since_epoch(dt.datetime.fromisoformat(str(value).strip()))
    except (ValueError, OverflowError):
        raise DataError(f"as_of must be a column's name or a date such as '2024-06-30', not {value!r}.") from None


def _since_epoch(moment: dt.datetime) -> float:
    if moment.tzinfo:
        moment = moment.astimezone(dt.UTC).replace(tzinfo=None)
    return (moment - _SPREADSHEET_EPOCH) / dt.timedelta(days=1)


def _days(cell: str, dayfirst: bool) -> float:
    if _SERIAL.fullmatch(cell):
        return float(cell)
    try:
        found = date_parts(cell)
        return _since_epoch(_moment(found, dayfirst) if found else dt.datetime.fromisoformat(cell))
    except (ValueError, OverflowError):
        return np.nan


def calendar_day(cell: str, dayfirst: bool) -> dt.date | None:
    days = _days(cell, dayfirst)
    return None if np.isnan(days) else (_SPREADSHEET_EPOCH + dt.timedelta(days=days)).date()


def _moment(found: re.Match[str], dayfirst: bool) -> dt.datetime:
    first, _, second, third, hour, minute, seconds, half, zone = found.groups()
    if first.isdecimal() and len(first) == 4:
        year, month, day = first, second, third
    elif first.isdecimal() and (dayfirst or not second.isdecimal()):
        day, month, year = first, second, third
    else:
        month, day, year = first, second, third
    if len(year) not in (2, 4):
        raise ValueError("A year has two or four digits.")
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
    hours = int(hour) % 12 + 12 * (half.lower() == "pm") if half else int(hour or 0)
    offset = dt.datetime.fromisoformat(f"2000-01-01T00:00{zone}").tzinfo if zone else None
    month_number = MONTHS.get(month.lower()) or int(month)
    start = dt.datetime(century + int(year), month_number, int(day), hours, int(minute or 0), tzinfo=offset)
    return start + dt.timedelta(seconds=float(seconds or 0))


def holds_recent_days(column: Column) -> bool:
    """Whether its numbers, as a spreadsheet's days, all lie between 1980 and 2050."""
    unitless = holds_day_numbers(column) and not unit_in(column.heading)
    return unitless and all(29_221 <= day < 54_789 for day in column.sampled_numbers)


def holds_calendar_days(column: Column) -> bool:
    """Day numbers under a header such as "installed", which a reading of a clock would not have."""
    return bool(column.meaning.words & known.CALENDAR) and holds_recent_days(column)
