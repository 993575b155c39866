"""The columns that could hold dates, bounds or lists of times."""

from lifetest_core.reading.files.table import Column
from lifetest_core.reading.roles.assignment import Roles, sampled_values
from lifetest_core.reading.values.dates import holds_day_numbers
from lifetest_core.reading.values.statuses import holds_codes, keys_in


def date_columns(roles: Roles) -> list[Column]:
    """Columns of dates, among them those that a spreadsheet has left as day numbers."""
    free = [column for column in roles.free() if column.meaning.role != "id"]
    has_dates = any("date" in column.meaning.words for column in roles.table.columns)
    return [
        column
        for column in free
        if column.holds_dates
        or "date" in column.meaning.words
        or (has_dates and column.meaning.role in ("start", "end", "as_of") and holds_day_numbers(column))
    ]


def end_columns(roles: Roles, *meanings: str) -> list[Column]:
    """Columns that could be bounds, which may be open in every row."""
    return [c for c in roles.free(*meanings) if c not in date_columns(roles) and (c.holds_numbers or not _has_text(c))]


def _has_text(column: Column) -> bool:
    return any("inf" not in cell.lower() for cell in column.sample)


def upper_columns(roles: Roles) -> list[Column]:
    # R is the partner of L, and otherwise a number of removals.
    return (
        end_columns(roles, "upper")
        or end_columns(roles, "end")
        or [c for c in end_columns(roles, "removals") if len(c.name) == 1]
    )


def _lists_of(roles: Roles, side: str) -> list[Column]:
    return [
        column
        for column in roles.free("time", "status")
        if column.meaning.side == side and (column.holds_numbers or not column.sample)
    ]


def failure_lists(roles: Roles) -> list[Column]:
    return _lists_of(roles, "failed")


def survivor_lists(roles: Roles) -> list[Column]:
    # Zeros down a full column are codes or counts, and not the ages of survivors.
    return [
        column
        for column in _lists_of(roles, "survived")
        if column.meaning.role == "time"
        or not (
            keys_in(column) in ({"0"}, {"1"}, {"0", "1"})
            or (column.filled.all() and (holds_codes(column) or 0 in sampled_values(column)))
        )
    ]
