"""Lower and upper bounds on each failure, from inspections."""

import numpy as np

from lifetest_core.reading.files.table import Column, Fault
from lifetest_core.reading.layouts.records import AT_ZERO, RecordReader, Records
from lifetest_core.reading.layouts.tallies import tallied
from lifetest_core.reading.questions import Question
from lifetest_core.reading.roles import known_words as known
from lifetest_core.reading.roles.assignment import Roles, bound_columns, status_columns
from lifetest_core.reading.roles.possible_roles import Answers, pair_readings
from lifetest_core.reading.roles.truncation_columns import MOSTLY, entry_columns
from lifetest_core.reading.values.statuses import INTERVAL, LEFT, SURVIVED, holds_codes, status_of

_LOW_WORDS = known.LOWER | {"min", "low", "from", "start"}
_HIGH_WORDS = known.UPPER | {"high", "up", "to", "end"}


def upper_columns(roles: Roles) -> list[Column]:
    # R is the partner of L, and otherwise a number of removals.
    return (
        bound_columns(roles, "upper")
        or bound_columns(roles, "end")
        or [c for c in bound_columns(roles, "removals") if len(c.name) == 1]
    )


def _named_pair(roles: Roles) -> tuple[Column, Column] | None:
    """Headers that differ only in their side, such as "Load Lower" and "Load Upper"."""
    lowers = [c for c in roles.numeric() if c.meaning.words & _LOW_WORDS]
    uppers = [c for c in roles.numeric() if c.meaning.words & _HIGH_WORDS]
    pairs = [(a, b) for a in lowers for b in uppers if a.meaning.words - _LOW_WORDS == b.meaning.words - _HIGH_WORDS]
    # Beside a column that could be the time, they may as well be the range of a stress.
    rivals = [column for column in roles.numeric("", "time") if not holds_codes(column) and not column.is_row_numbers]
    alone = len(pairs) == 1 and not set(rivals) - set(pairs[0])
    return pairs[0] if alone and pairs[0][0].share_not_above(pairs[0][1]) >= MOSTLY else None


def layout_of_two_ends(roles: Roles, times: list[Column]) -> str | None:
    lowers = bound_columns(roles, "lower") or bound_columns(roles, "start")
    if not lowers and roles.is_open("lower") and roles.is_open("upper") and (pair := _named_pair(roles)):
        roles.assign("lower", pair[0])
        roles.assign("upper", pair[1])
        return "bounds"
    if not lowers or False in (roles.options.lower, roles.options.upper):
        return None
    first, uppers = lowers[0], upper_columns(roles)
    times = sorted(times, key=lambda column: column.meaning.vague)
    named = times or [column for column in roles.numeric("") if column.name == "x"]  # as SurPyval calls the times
    if named and first in entry_columns(roles, named[0]):
        return None
    if uppers and times:
        if first.meaning.role == "start":
            return None
        time, bounds = times[0].name, [first.name, uppers[0].name]
        choices: Answers = {
            time: {"time": time, "ignore": bounds},
            "Between the two bounds": {"layout": "bounds", "ignore": [time]},
        }
        raise Question(
            f"Are the times in column '{time}', or between '{bounds[0]}' and '{bounds[1]}'?", "layout", choices
        )
    if not (uppers or times) or (not uppers and not first.sample):
        return None
    last = (uppers or times)[0]
    as_bounds: Answers = {"Two inspections, with any failure between them": {"lower": first.name, "upper": last.name}}
    as_dates = {label: answer for label, answer in pair_readings(first, last).items() if "start" in answer}
    if uppers and _are_bounds(roles, first):
        if as_dates and first.meaning.role == "start":
            prompt = f"Columns '{first.name}' and '{last.name}' were read as bounds, but may be dates. Which are they?"
            roles.doubts.append(Question(prompt, "layout", as_bounds | as_dates))
        return "bounds"
    others: Answers = {
        "Two readings of a clock, and the life is their difference": {"start": first.name, "end": last.name},
        "The ages at which each unit was first and last seen": {"entry": first.name, "time": last.name},
        f"The life is '{last.name}' alone": {"time": last.name, "ignore": [first.name]},
    }
    raise Question(f"What do columns '{first.name}' and '{last.name}' hold?", "layout", as_bounds | as_dates | others)


def _are_bounds(roles: Roles, first: Column) -> bool:
    """Beside a status, a start and an end may as well be ages or readings of a clock."""
    statuses = [c for c in status_columns(roles) if holds_codes(c) or not c.holds_numbers] + roles.every("status")
    by_interval = any(status_of(cell) in (LEFT, INTERVAL) for column in statuses for cell in column.sample)
    tallied = {column.meaning.side for column in roles.numeric("status", "count")} >= {"failed", "survived"}
    otherwise = statuses or first.meaning.words & known.ENTRY
    return first.meaning.role == "lower" or by_interval or tallied or not otherwise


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
        if "max" in last.meaning.words and "min" not in last.meaning.words and reader.units[-1] == "min":
            reader.units.pop()  # a minimum, and not minutes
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
