"""Lower and upper bounds on each failure, from inspections."""

import numpy as np

from lifetest_core.reading.files.table import Column, Fault
from lifetest_core.reading.layouts.records import AT_ZERO, RecordReader, Records
from lifetest_core.reading.layouts.tallies import tallied
from lifetest_core.reading.questions import Question
from lifetest_core.reading.roles import known_words as known
from lifetest_core.reading.roles.assignment import Roles, bound_columns, status_columns
from lifetest_core.reading.roles.truncation_columns import entry_columns
from lifetest_core.reading.values.statuses import INTERVAL, LEFT, SURVIVED, holds_codes, status_of


def upper_columns(roles: Roles) -> list[Column]:
    # R is the partner of L, and otherwise a number of removals.
    return (
        bound_columns(roles, "upper")
        or bound_columns(roles, "end")
        or [c for c in bound_columns(roles, "removals") if len(c.name) == 1]
    )


def layout_of_two_ends(roles: Roles, times: list[Column]) -> str | None:
    lowers = bound_columns(roles, "lower") or bound_columns(roles, "start")
    if not lowers or False in (roles.options.lower, roles.options.upper):
        return None
    uppers = upper_columns(roles)
    times = times or [column for column in roles.numeric("") if column.name == "x"]  # as SurPyval calls them
    if times and lowers[0] in entry_columns(roles, times[0]):
        return None
    if uppers and times:
        if lowers[0].meaning.role == "start":
            return None
        raise Question(
            f"Are the times in column '{times[0].name}', or between '{lowers[0].name}' and '{uppers[0].name}'?",
            "layout",
            {times[0].name: {"time": times[0].name}, "Between the two bounds": {"layout": "bounds"}},
        )
    if not (uppers or times) or (not uppers and not lowers[0].sample):
        return None
    statuses = [c for c in status_columns(roles) if holds_codes(c) or not c.holds_numbers] + roles.every("status")
    by_interval = any(status_of(cell) in (LEFT, INTERVAL) for column in statuses for cell in column.sample)
    tallied = {column.meaning.side for column in roles.numeric("status", "count")} >= {"failed", "survived"}
    entering = bool(lowers[0].meaning.words & known.ENTRY)
    if uppers and (lowers[0].meaning.role == "lower" or by_interval or tallied or not (statuses or entering)):
        return "bounds"
    first, last = lowers[0].name, (uppers or times)[0].name
    raise Question(
        f"What do columns '{first}' and '{last}' hold?",
        "layout",
        {
            "Two inspections, with any failure between them": {"layout": "bounds", "lower": first, "upper": last},
            "Two readings of a clock, and the life is their difference": {"start": first, "end": last},
            "The ages at which each unit was first and last seen": {"entry": first, "time": last},
            f"The life is '{last}' alone": {"time": last},
        },
    )


def find_bounds(roles: Roles) -> None:
    if roles.options.lower is not False:
        roles.require("lower", "the lower bounds", bound_columns(roles, "lower") or bound_columns(roles, "start"))
    roles.require("upper", "the upper bounds", upper_columns(roles) or roles.numeric("time"))


def bounds_records(reader: RecordReader) -> list[Records]:
    faults: list[Fault] = []
    first, last = reader.roles.one("lower"), reader.roles.every("upper")[0]
    lower = np.full(reader.size, np.nan)
    if first:
        lower, sides, _, _ = reader.time_values(first, faults)
        faults.append(Fault((lower == np.inf) | (sides < 0), first, "not a lower bound"))
    upper, sides, _, _ = reader.time_values(last, faults)
    faults.append(Fault((upper == -np.inf) | (sides > 0), last, "not an upper bound"))
    no_lower, no_upper = ~np.isfinite(lower), ~np.isfinite(upper)
    faults.append(Fault(no_lower & no_upper, first or last, "both bounds are missing"))
    lower, upper = np.where(no_lower, 0, lower), np.where(no_upper, np.inf, upper)
    if (kinds := reader.statuses(faults)) is not None:
        lower, upper = _under_status(reader.roles, kinds, lower, upper, faults)
    faults.append(Fault(lower > upper, first or last, f"the lower bound is above the upper one in '{last.name}'"))
    reader.notes.append("Each failure lies between its bounds. With no upper bound, the unit is still running.")
    if len(reader.roles.columns.get("count", [])) > 1:
        return tallied(reader, lower, upper, last, faults)
    faults.append(Fault(upper == 0, last, AT_ZERO))
    count = reader.whole_numbers(reader.roles.one("count"), faults)
    return [Records(np.ones(reader.size, dtype=bool), lower, upper, count, faults)]


def _under_status(
    roles: Roles, kinds: np.ndarray, lower: np.ndarray, upper: np.ndarray, faults: list[Fault]
) -> tuple[np.ndarray, np.ndarray]:
    """With a status beside them, programs put a lone time in either column or in both."""
    status, last = roles.every("status")[0], roles.every("upper")[0]
    lone = np.where(np.isfinite(upper), upper, lower)
    spans = (lower > 0) & (lower < upper) & np.isfinite(upper)
    clash = ((kinds == LEFT) & spans) | ((kinds == INTERVAL) & np.isinf(upper))
    if last.meaning.role == "upper":
        clash |= (kinds == SURVIVED) & spans
    faults.append(Fault(clash | (lower > upper), status, "the status contradicts the bounds"))
    return (
        np.select([kinds == SURVIVED, kinds == LEFT], [lone, 0], lower),
        np.select([kinds == SURVIVED, kinds == INTERVAL], [np.inf, upper], lone),
    )
