"""The failures in one list and the survivors in another."""

from lifetest_core.errors import DataError
from lifetest_core.reading.files.table import Column
from lifetest_core.reading.layouts.records import RecordReader, Records
from lifetest_core.reading.questions import Question
from lifetest_core.reading.roles.assignment import Roles, status_columns
from lifetest_core.reading.values.statuses import FAILED, SURVIVED, distinct_values, holds_codes


def _lists_of(roles: Roles, side: str) -> list[Column]:
    return [c for c in roles.free("time", "status") if c.meaning.side == side and (c.holds_numbers or not c.sample)]


def survivor_lists(roles: Roles) -> list[Column]:
    return [column for column in _lists_of(roles, "survived") if column.meaning.role == "time" or not _is_coded(column)]


def _is_coded(column: Column) -> bool:
    """Zeros down a full column are codes or counts, and not the ages of survivors."""
    zeros = column.filled.all() and (holds_codes(column) or 0 in column.sampled_numbers)
    return bool(zeros) or distinct_values(column) in ({"0"}, {"1"}, {"0", "1"})


def are_lists(roles: Roles) -> bool:
    survivors = survivor_lists(roles)
    if not survivors or any(not c.meaning.side and not c.holds_dates for c in roles.free("time")):
        return False
    lists = survivors + _lists_of(roles, "failed")
    if any(column not in lists and column.sample for column in status_columns(roles)):
        return False
    return len(lists) > len(survivors) or (len(survivors[0].name) > 1 and not roles.numeric(""))


def find_lists(roles: Roles) -> None:
    if not roles.every("time"):
        lists = [_lists_of(roles, "failed"), survivor_lists(roles)]
        if not all(lists) and len(pair := roles.numeric("", "time", "status")) == 2:
            lists = [[column] for column in sorted(pair, key=lambda column: column.meaning.side == "survived")]
        if not any(lists) or max(map(len, lists)) > 1:
            pairs = [[first.name, second.name] for first in lists[0] for second in lists[1]][:12]
            choices = {" and ".join(pair): {"layout": "lists", "time": pair} for pair in pairs}
            raise Question("Which two columns list the failures and the survivors?", "time", choices, "[name, name]")
        roles.assign("time", *(found[0] if found else None for found in lists))
    elif len(roles.columns["time"]) == 1 and len(survivors := survivor_lists(roles)) == 1:
        roles.columns["time"].append(survivors[0])
    if len(roles.columns["time"]) > 2:
        raise DataError("With two lists, time must name two columns: the failures, then the survivors.")
    if roles.is_open("count"):
        counts: list[Column | None] = [None, None]
        for column in roles.numeric("count"):
            before = roles.table.columns[: roles.table.columns.index(column)]
            nearest = [roles.columns["time"].index(other) for other in before if other in roles.columns["time"]]
            place = {"failed": 0, "survived": 1}.get(column.meaning.side, nearest[-1] if nearest else 0)
            counts[place] = counts[place] or column
        times = roles.every("time")
        if len(times) == 2 and not all(counts) and not (times[0].filled & times[1].filled).any():
            # With one time to a row, a count that is filled for both lists serves both.
            counts = [c if c else next((o for o in counts if o and o.filled.all()), None) for c in counts]
        roles.assign("count", *counts)


def list_records(reader: RecordReader) -> list[Records]:
    parts = []
    for place, (kind, name) in enumerate([(FAILED, "failed"), (SURVIVED, "still running")]):
        if column := reader.roles.one("time", place):
            reader.notes.append(f"Column '{column.name}': each time read as {name}.")
            parts.append(reader.timed(column, reader.roles.one("count", place), kind, ragged=True))
    return parts
