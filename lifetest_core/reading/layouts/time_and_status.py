"""One column of times, alone or with a status or a group flag."""

import re
from typing import Any

from lifetest_core.errors import DataError
from lifetest_core.reading.files.table import Column
from lifetest_core.reading.layouts.group_columns import column_records
from lifetest_core.reading.layouts.records import RecordReader, Records
from lifetest_core.reading.roles.assignment import Roles
from lifetest_core.reading.values.statuses import holds_codes


def find_time(roles: Roles) -> None:
    if len(roles.every("time")) > 1 and roles.layout != "times":
        raise DataError(f"The layout '{roles.layout}' takes one column as time.")
    if roles.every("time"):
        return
    if roles.layout == "times" and not roles.table.has_header and roles.numeric():
        roles.assign("time", *roles.numeric())
        return
    named = [column for column in roles.numeric("time") if "date" not in column.meaning.words]
    named = named or [column for column in roles.free("time") if column.sample and not column.holds_dates]
    plain = [column for column in named if re.fullmatch(r"time( ?[(\[].*)?", column.name, re.IGNORECASE)]
    if any(c.meaning.side or re.search(r"\d$", c.name) for c in named):
        plain = []
    numeric = [column for column in roles.numeric() if column.meaning.role not in ("id", "truncation")]
    varied = [column for column in numeric if not holds_codes(column)] or numeric
    unnamed = [c for c in varied if c.meaning.role in ("", "status", "end", "as_of") and not c.is_row_numbers]
    unnamed = [column for column in unnamed if not (column.meaning.side and len(column.name) == 1)]
    alone = numeric if len(roles.table.columns) == 1 or (len(numeric) == 1 and not numeric[0].named) else []
    candidates = plain or [column for column in named if not column.meaning.vague] or named or unnamed or alone
    if len(candidates) != 1:
        ways = _ways_to_use_all(candidates) if candidates else {}
        raise roles.which("time", "the times", candidates or roles.numeric(), **ways)
    roles.require("time", "the times", candidates)


def _ways_to_use_all(columns: list[Column]) -> dict[str, dict[str, Any]]:
    names = [column.name for column in columns]
    ways: dict[str, dict[str, Any]] = {"Each of them is a group": {"layout": "columns", "time": names}}
    if len(names) == 2:
        ways["They list the failures and the survivors"] = {"layout": "lists", "time": names}
        ways["They are lower and upper bounds"] = {"lower": names[0], "upper": names[1]}
    return ways


def time_records(reader: RecordReader) -> list[Records]:
    if len(reader.roles.every("time")) > 1:
        return column_records(reader)
    if not reader.roles.every("status") and not reader.roles.every("removals"):
        reader.notes.append("There is no status column, so each time is a failure unless it is marked +.")
    return [reader.timed(reader.roles.every("time")[0], reader.roles.one("count"))]
