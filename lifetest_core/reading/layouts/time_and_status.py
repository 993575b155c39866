"""One column of times, alone or with a status or a group flag."""

import re
from itertools import permutations

from lifetest_core.errors import DataError
from lifetest_core.reading.files.table import Column
from lifetest_core.reading.layouts.group_columns import column_records
from lifetest_core.reading.layouts.records import RecordReader, Records
from lifetest_core.reading.questions import Question
from lifetest_core.reading.roles import known_words as known
from lifetest_core.reading.roles.assignment import Roles
from lifetest_core.reading.roles.possible_roles import Answers, pair_readings
from lifetest_core.reading.values.statuses import holds_codes

_MOST_PAIRED = 4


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
    named = [column for column in named if not column.holds_years]
    plain = [column for column in named if re.fullmatch(r"time( ?[(\[].*)?", column.name, re.IGNORECASE)]
    if any(c.meaning.side or re.search(r"\d$", c.name) for c in named):
        plain = []
    numeric = [column for column in roles.numeric() if column.meaning.role not in ("id", "truncation")]
    varied = [column for column in numeric if not holds_codes(column)] or numeric
    unnamed = [c for c in varied if c.meaning.role in ("", "status", "end", "as_of") and not c.is_row_numbers]
    unnamed = [column for column in unnamed if not (column.meaning.side and len(column.name) == 1)]
    if unnamed and unnamed[0].name != "x":  # one bound may be the other's partner, but SurPyval's x stands alone
        unnamed += [c for c in varied if c.meaning.role in ("lower", "upper", "start") and not c.is_row_numbers]
    alone = numeric if len(roles.table.columns) == 1 or (len(numeric) == 1 and not numeric[0].named) else []
    # A header such as "34 kV" or "accelerated" names one condition, so the numbers under it may be times.
    levels = [c for c in varied if (c.meaning.role == "stress" and c.name[0].isdecimal()) or c.meaning.role == "flag"]
    levels = [column for column in levels if len(set(column.sample)) > 2]
    unsure = named + unnamed + levels if levels and (named or unnamed) else named or unnamed or alone
    candidates = plain or [column for column in named if not column.meaning.vague] or unsure
    if len(candidates) != 1:
        candidates = [column for column in roles.table.columns if column in (candidates or roles.numeric())]
        raise roles.which("time", "the times", candidates, **_ways_to_use_several(candidates))
    roles.require("time", "the times", candidates)
    if prompt := _unlike_times(roles, candidates[0]):
        roles.doubts.append(Question(prompt, "time", {"The column holds the times": {"time": candidates[0].name}}))


def _unlike_times(roles: Roles, column: Column) -> str:
    """Why a column that was taken for want of another may not be what it was taken for."""
    name, values = column.name, column.sampled_numbers
    if column.named and re.fullmatch(r"\W*\d[\d.,]*\W*\w?\W*", name) and not column.meaning.role:
        return f"'{name}' was read as the header. If it is a time, write it as a number, with + for a survivor."
    falling = len(values) > 2 and values == sorted(values, reverse=True) and roles.table.columns[0].is_row_numbers
    if max(values, default=2) <= 1 and (column.meaning.words & known.CURVE or (falling and not column.meaning.role)):
        return f"Column '{name}' was read as times, but looks like reliabilities. Lifetest needs the time of each unit."
    return ""


def _ways_to_use_several(columns: list[Column]) -> Answers:
    ways = Answers()
    for first, second in permutations(columns[:_MOST_PAIRED], 2):
        ways |= pair_readings(first, second)
    names = [column.name for column in columns]
    if len(names) == 2 and not any(answer.get("layout") == "lists" for answer in ways.values()):
        ways[f"'{names[0]}' lists the failures, and '{names[1]}' the survivors"] = {"layout": "lists", "time": names}
    if len(names) > 1:
        ways["Each of them is a group"] = {"layout": "columns", "time": names}
    if 2 < len(names) <= _MOST_PAIRED:
        for name in names:
            others = [other for other in names if other != name]
            ways[f"Each but '{name}' is a group"] = {"layout": "columns", "time": others}
    return ways


def time_records(reader: RecordReader) -> list[Records]:
    if len(reader.roles.every("time")) > 1:
        return column_records(reader)
    if not reader.roles.every("status") and not reader.roles.every("removals"):
        reader.notes.append("There is no status column, so each time is a failure unless it is marked +.")
    return [reader.timed(reader.roles.every("time")[0], reader.roles.one("count"))]
