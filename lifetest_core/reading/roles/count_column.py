"""Finding the column that says how many units each row stands for."""

from lifetest_core.reading.files.table import Column
from lifetest_core.reading.questions import Question
from lifetest_core.reading.roles.assignment import Roles


def find_count(roles: Roles) -> None:
    if not roles.is_open("count") or roles.layout == "columns":
        return
    named = [column for column in roles.free("count") if column.sample and not column.meaning.side]
    sure = [column for column in named if not column.meaning.vague]
    likely = sure or [column for column in named if column.holds_numbers]
    if len(likely) > 1:
        raise roles.which("count", "the number of units in each row", likely, **{"None": {"count": False}})
    if sure or (likely and not _may_be_labels(likely[0])):
        roles.assign("count", likely[0])
    elif likely and likely[0].is_row_numbers and likely[0] is roles.table.columns[0]:
        return
    elif doubtful := likely or [column for column in roles.free("weight") if column.holds_whole_numbers]:
        raise Question(
            f"Is column '{doubtful[0].name}' the number of units that each row stands for?",
            "count",
            {"Yes": {"count": doubtful[0].name}, "No, each row is one unit": {"count": False}},
        )


def _may_be_labels(column: Column) -> bool:
    """Under a header such as "number", values that never repeat may be serial numbers, or the units at risk."""
    return column.is_row_numbers or len(set(column.sample)) == len(column.sample) > 7
