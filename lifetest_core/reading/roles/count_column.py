"""Finding the column that says how many units each row stands for."""

from typing import Any

from lifetest_core.reading.files.table import Column
from lifetest_core.reading.questions import Question
from lifetest_core.reading.roles import known_words as known
from lifetest_core.reading.roles.assignment import Roles
from lifetest_core.reading.roles.header_meanings import words_in


def find_count(roles: Roles) -> None:
    if not roles.is_open("count") or roles.layout == "columns":
        return
    named = [column for column in roles.free("count") if column.sample and not column.meaning.side]
    sure = [column for column in named if not column.meaning.vague]
    likely = sure or [column for column in named if column.holds_numbers]
    if len(likely) > 1:
        raise roles.which("count", "the number of units in each row", likely, **{"None": {"count": False}})
    if sure or (likely and not _may_be_labels(likely[0])):
        roles.assign("count", column := likely[0])
        if column.meaning.words - known.COUNT - known.VAGUE_COUNT - known.COUNTED and set(column.sample) != {"1"}:
            prompt = f"Column '{column.name}' was read as the number of units that each row stands for. Is it that?"
            roles.doubts.append(Question(prompt, "count", _yes_or_no(column)))
    elif likely and likely[0].is_row_numbers and likely[0] is roles.table.columns[0]:
        return
    elif doubtful := likely or [column for column in roles.free("weight") if column.holds_whole_numbers]:
        prompt = f"Is column '{doubtful[0].name}' the number of units that each row stands for?"
        raise Question(prompt, "count", _yes_or_no(doubtful[0]))


def may_count_units(column: Column) -> bool:
    """For a header that was taken for an ID's: "number inspected" counts, where "serial number" does not."""
    return not column.is_row_numbers and len(words := words_in(column.name)) > 1 and words[0] in known.VAGUE_COUNT


def _yes_or_no(column: Column) -> dict[str, dict[str, Any]]:
    return {"Yes": {"count": column.name}, "No, leave it out": {"ignore": [column.name]}}


def _may_be_labels(column: Column) -> bool:
    """Under a header such as "number", values that never repeat may be serial numbers, or the units at risk."""
    return column.is_row_numbers or len(set(column.sample)) == len(column.sample) > 7
