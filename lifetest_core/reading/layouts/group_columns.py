"""One column of times for each group."""

import re
from string import ascii_uppercase

from lifetest_core.reading.files.table import Column
from lifetest_core.reading.layouts.records import RecordReader, Records
from lifetest_core.reading.roles import known_words as known
from lifetest_core.reading.roles.assignment import Roles, status_columns
from lifetest_core.reading.values.statuses import holds_codes


def are_lettered(roles: Roles) -> bool:
    timed = (c.holds_numbers and not holds_codes(c) and not c.is_row_numbers for c in roles.table.columns)
    letters = [column.name for column in roles.table.columns]
    return len(letters) > 1 and letters == list(ascii_uppercase[: len(letters)]) and all(timed)


def are_groups(roles: Roles, columns: list[Column]) -> bool:
    """Whether headers that follow one pattern, such as "32 kV" and "34 kV", make each column a group."""
    columns = [column for column in columns if not column.is_row_numbers]
    if len(columns) < 2 or any(holds_codes(column) or column.meaning.side for column in columns):
        return False
    if status_columns(roles) or roles.free("count"):
        return False
    names = [column.name for column in columns]
    patterns = {re.sub(r"[\d.,]+|\b[A-Z]\b", "#", name) for name in names}
    if patterns & {"t#", "time#"} or {*names} & {"X", "Y", "N", "S", "T"}:
        return False
    ragged = len({int(column.filled.sum()) for column in columns}) > 1
    untimed = all(column.meaning.role != "time" for column in columns)
    return (
        len(patterns) == 1
        or all(column.meaning.words & known.GROUP_NAMES for column in columns)
        or (ragged and untimed and all(_ends_blank(column) and column.meaning.role != "stress" for column in columns))
    )


def _ends_blank(column: Column) -> bool:
    return bool(column.filled[: column.filled.sum()].all())


def find_group_columns(roles: Roles) -> None:
    if not roles.every("time"):
        columns = roles.numeric("time") or [c for c in roles.numeric() if c.meaning.role not in ("id", "other")]
        columns = [c for c in columns if not (c is roles.table.columns[0] and c.is_row_numbers)] or columns
        if not columns:
            raise roles.which("time", "the times", [])
        roles.assign("time", *columns)


def column_records(reader: RecordReader) -> list[Records]:
    columns = reader.roles.every("time")
    parts = [reader.timed(column, reader.roles.one("count", at), ragged=True) for at, column in enumerate(columns)]
    if reader.roles.layout == "columns":
        reader.notes.append("Each column is a group, and each time a failure unless it is marked +.")
        for part, column in zip(parts, columns, strict=True):
            part.group = column.name
    return parts
