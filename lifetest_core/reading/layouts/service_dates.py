"""Dates in service and of failure, or two readings of a clock."""

import numpy as np

from lifetest_core.errors import DataError
from lifetest_core.formatting import counted
from lifetest_core.reading.files.table import Column, Fault
from lifetest_core.reading.layouts.records import AT_ZERO, RecordReader, Records
from lifetest_core.reading.questions import Question
from lifetest_core.reading.roles.assignment import Roles, bound_columns, date_columns
from lifetest_core.reading.values.dates import (
    day_comes_first,
    days_in,
    given_day,
    holds_calendar_days,
    holds_recent_days,
)
from lifetest_core.reading.values.statuses import FAILED, LEFT, SURVIVED


def find_dates(roles: Roles) -> None:
    if roles.is_open("as_of") and (
        latest := [c for c in date_columns(roles) if c.meaning.role == "as_of"]
        or [c for c in date_columns(roles) if c.meaning.side == "survived" or c.meaning.role == "censor"]
        or [c for c in roles.free("as_of") if not c.sample]
    ):
        roles.require("as_of", "the dates when the survivors were last seen", latest)
    starts = [column for column in date_columns(roles) if column.meaning.role == "start"] or bound_columns(
        roles, "start"
    )
    roles.require("start", "the dates in service", starts or date_columns(roles))
    ends = [column for column in date_columns(roles) if column.meaning.side == "failed"]
    ends = ends or [column for column in date_columns(roles) if column.meaning.role == "end"]
    roles.require("end", "the dates of failure", ends or date_columns(roles) or bound_columns(roles, "end"))


def date_records(reader: RecordReader) -> list[Records]:
    faults: list[Fault] = []
    first, last = reader.roles.every("start")[0], reader.roles.every("end")[0]
    start, end, as_of = _clock_readings(reader, first, last, faults)
    kinds = reader.statuses(faults)
    if kinds is None:
        kinds = np.where(np.isnan(end), SURVIVED, FAILED)
        reader.notes.append(f"Column '{last.name}': an entry read as failed; a blank as still running.")
    running = (kinds == SURVIVED) & np.isnan(end)
    unexplained = running & ~np.any([fault.rows for fault in faults], axis=0)
    if unexplained.any() and np.isnan(as_of).all():
        if reader.units[:1] != ["days"]:
            raise DataError(f"Column '{last.name}' has blanks. Give each survivor's last reading, and a status.")
        units = counted(int(unexplained.sum()), "row")
        prompt = f"Column '{last.name}' has no date in {units}. On what date were those units last known to work?"
        dated = {f"On the date in '{c.name}'": {"as_of": c.name} for c in date_columns(reader.roles)}
        raise Question(prompt, "as_of", dated, example="'YYYY-MM-DD'")
    age = np.where(running, as_of, end) - start
    faults += [
        Fault(np.isnan(start), first, "the start is missing"),
        Fault(running & np.isnan(as_of), reader.roles.one("as_of") or last, "a survivor needs an as-of date"),
        Fault(~np.isfinite(age), last, "a failure needs a date"),
        Fault(running & (age < 0), first, "the start is after the as-of date"),
        Fault(age < 0, last, "the end is before the start"),
        Fault(np.floor(end) > as_of, last, "the end is after the as-of date"),
        Fault((age == 0) & (kinds != SURVIVED), last, f"{AT_ZERO}, since it is the same as the start"),
    ]
    lower, upper = np.where(kinds == LEFT, 0, age), np.where(kinds == SURVIVED, np.inf, age)
    count = reader.whole_numbers(reader.roles.one("count"), faults)
    records = Records(np.ones(reader.size, dtype=bool), lower, upper, count, faults, clock=end)
    if (seen := reader.roles.one("entry")) and seen.holds_dates:
        dayfirst = day_comes_first([first, last, seen], reader.roles.options.dayfirst, reader.notes)
        records.entry = np.fmax(days_in(seen, dayfirst, faults) - start, 0)
    return [records]


def _clock_readings(reader: RecordReader, first: Column, last: Column, faults: list[Fault]) -> list[np.ndarray]:
    """The start, the end and the as-of date of each row: in days for dates, or as the numbers that they are."""
    latest, given = reader.roles.one("as_of"), reader.roles.options.as_of
    columns = [first, last, *reader.roles.every("as_of")]
    told_days = reader.roles.options.unit == "days" or given not in (None, False) or last.has_gaps
    by_calendar = holds_calendar_days(first) or (told_days and holds_recent_days(first))
    if first.holds_numbers and not by_calendar and not any("date" in column.meaning.words for column in columns):
        readings = [reader.time_values(column, faults).values for column in columns]
        return [*readings, np.full(reader.size, np.nan)][:3]
    reader.units.append("days")
    dayfirst = day_comes_first(columns, reader.roles.options.dayfirst, reader.notes)
    days = [days_in(column, dayfirst, faults) for column in columns]
    if not latest:
        days.append(np.full(reader.size, np.nan if given in (None, False) else given_day(given)))
        reader.notes += [] if given in (None, False) else [f"Survivors' ages were counted up to {given}."]
    elif np.isfinite(days[2][0]) and np.isnan(days[2][1:]).all() and latest.meaning.role == "as_of":
        days[2] = np.full(reader.size, days[2][0])
    return days
