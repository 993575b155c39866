"""Finding the age at which each unit was first seen, and the age by which it had to fail to be known."""

from lifetest_core.reading.files.table import Column
from lifetest_core.reading.roles import known_words as known
from lifetest_core.reading.roles.assignment import Roles
from lifetest_core.reading.values.statuses import distinct_values

MOSTLY = 0.9  # the other rows are then reported as bad
_ABOVE = {"right", "above", "upper", "tr"}


def find_truncation(roles: Roles) -> None:
    """Headers say "truncation" for either side, so the values tell which it is."""
    if roles.layout == "dates":
        named = [column for column in roles.free("truncation") if column.holds_dates]
        if len(named) == 1 and roles.is_open("entry") and not named[0].meaning.words & _ABOVE:
            roles.assign("entry", named[0])
        return
    times = roles.every("upper") or roles.every("time")
    if len(times) != 1 or roles.layout in ("lists", "columns"):
        return
    if roles.is_open("entry") and len(entries := entry_columns(roles, times[0])) == 1:
        roles.assign("entry", entries[0])
    if roles.is_open("truncated_above") and len(limits := _limit_columns(roles, times[0])) == 1:
        roles.assign("truncated_above", limits[0])


def entry_columns(roles: Roles, time: Column) -> list[Column]:
    if tidy := [column for column in roles.numeric("start") if column.name == "entry" and _is_tidy(roles)]:
        return tidy
    named = [column for column in roles.numeric("truncation") if not column.meaning.words & _ABOVE]
    if not roles.numeric("end"):  # beside an exit, the time may be the length of the stay
        named += [c for c in roles.numeric("start") if c.meaning.words & known.ENTRY and not c.is_row_numbers]
    named += [column for column in roles.numeric("lower") if column.name.lower() == "tl"]
    return [column for column in named if _holds_ages(column) and column.share_not_above(time) >= MOSTLY]


def _limit_columns(roles: Roles, time: Column) -> list[Column]:
    named = [column for column in roles.numeric("truncation") if not column.meaning.words & {"left", "below", "lower"}]
    named += [column for column in roles.numeric("upper") if column.name.lower() == "tr"]
    # Beside survivors, a bare "truncation time" is when the test was stopped.
    if (status := roles.one("status")) and len(distinct_values(status)) > 1:
        named = [column for column in named if column.meaning.words & _ABOVE]
    fitting = [column for column in named if _holds_ages(column) and time.share_not_above(column) >= MOSTLY]
    return [column for column in named if column.name == "truncated_above"] or fitting


def _is_tidy(roles: Roles) -> bool:
    names = {column.name.partition(" (")[0] for column in roles.table.columns}
    return "count" in names and (names >= {"time", "status"} or names >= {"lower", "upper"})


def _holds_ages(column: Column) -> bool:
    """Zeros and ones may only flag the units that are truncated."""
    return set(column.sampled_numbers) not in ({0, 1}, {1})
