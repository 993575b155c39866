"""Finding the columns that say under which conditions each unit ran."""

from lifetest_core.input_limits import MAX_GROUPS
from lifetest_core.reading.files.table import Column
from lifetest_core.reading.roles.assignment import Roles


def find_group(roles: Roles) -> None:
    if not roles.is_open("group") or roles.layout == "columns":
        return
    named = [column for column in roles.free("group", "flag") if column.filled.any()]
    sure = [column for column in named if not column.meaning.vague]
    sure = [column for column in sure if column.name.lower() == "group"] or sure
    if len(sure) > 1:
        raise roles.which("group", "the groups", sure, **{"There are no groups": {"group": False}})
    levels = [column for column in roles.free("stress") if column.sample and not column.holds_numbers]
    likely = sure or [column for column in named + levels if _repeats(column)]
    if len(likely) == 1 or roles.layout == "flag":
        roles.require("group", "the group flag", likely)


def _repeats(column: Column) -> bool:
    if not column.filled.all() or len(set(column.sample)) > MAX_GROUPS:
        return False
    return 1 < len(column.levels[0]) <= min(MAX_GROUPS, len(column.cells) - 1)


def find_stresses(roles: Roles) -> None:
    if roles.is_open("stresses") and roles.layout != "columns":
        roles.assign("stresses", *roles.numeric("stress"))
