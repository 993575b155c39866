"""Telling which layout a table has, and so which roles to look for."""

from typing import Any

from lifetest_core.errors import DataError
from lifetest_core.reading.layouts.bounds import find_bounds, layout_of_two_ends
from lifetest_core.reading.layouts.group_columns import are_groups, are_lettered, find_group_columns
from lifetest_core.reading.layouts.readouts import find_readouts
from lifetest_core.reading.layouts.removals import find_removals
from lifetest_core.reading.layouts.service_dates import find_dates
from lifetest_core.reading.layouts.tallies import find_tallies
from lifetest_core.reading.layouts.time_and_status import find_time
from lifetest_core.reading.layouts.two_lists import are_lists, find_lists
from lifetest_core.reading.questions import Question
from lifetest_core.reading.roles.assignment import Roles, date_columns
from lifetest_core.reading.roles.count_column import find_count
from lifetest_core.reading.roles.group_and_stress_columns import find_group, find_stresses
from lifetest_core.reading.roles.mode_column import find_mode
from lifetest_core.reading.roles.possible_roles import pair_readings
from lifetest_core.reading.roles.status_column import find_status
from lifetest_core.reading.roles.truncation_columns import find_truncation
from lifetest_core.reading.values.cell_patterns import any_number_in
from lifetest_core.reading.values.statuses import distinct_values, holds_codes


def find_roles(roles: Roles) -> None:
    """Fills in every part that it can before it raises the first question, so that a preview has them."""
    questions = []
    for step in _STEPS:
        try:
            step(roles)
        except DataError as question:
            questions.append(question)
    if roles.layout is None and roles.every("time"):
        group = roles.one("group")
        plain = "flag" if group and distinct_values(group) == {"0", "1"} else "times"
        roles.layout = next((layout for layout in ("removals", "status") if roles.every(layout)), plain)
    if questions:
        raise _with_way_past_an_age(roles, questions[0])


def _with_way_past_an_age(roles: Roles, error: DataError) -> DataError:
    """A column such as "age" is taken for the time for want of a better one, and the question may rest on that."""
    times = roles.every("time") or roles.numeric("time")
    vague = len(times) == 1 and times[0].meaning.vague and roles.options.time is None and roles.numeric("")
    if not isinstance(error, Question) or not vague or roles.layout in ("bounds", "dates", "lists", "columns"):
        return error
    return error.with_choices(error.choices | {f"'{times[0].name}' is not the time": {"ignore": [times[0].name]}})


def find_layout(roles: Roles) -> None:
    """Leaves the layout None if it has one time column, since then the other columns decide it."""
    roles.layout = roles.layout or _implied(roles) or _guessed(roles)
    finders = {"bounds": find_bounds, "dates": find_dates, "lists": find_lists, "columns": find_group_columns}
    finders.get(roles.layout or "", find_time)(roles)
    if roles.layout in (None, "readouts", "current_status"):
        find_readouts(roles)
    if roles.layout in (None, "tallies", "bounds"):
        find_tallies(roles)


_STEPS = (find_layout, find_count, find_removals, find_status, find_mode, find_truncation, find_group, find_stresses)


def _implied(roles: Roles) -> str | None:
    if roles.every("lower") or roles.every("upper"):
        return "bounds"
    if roles.every("start") or roles.every("end"):
        return "dates"
    if len(times := roles.columns.get("time", [])) > 1:
        return "lists" if not times[0] or (times[1] and times[1].meaning.side == "survived") else "columns"
    return "tallies" if len(roles.columns.get("count", [])) > 1 else None


def _guessed(roles: Roles) -> str | None:
    if roles.every("time"):
        return None
    if not roles.table.has_header:
        return _without_header(roles)
    times = [
        column for column in roles.numeric("time") if "date" not in column.meaning.words and not column.holds_years
    ]
    if layout := layout_of_two_ends(roles, times):
        return layout
    if not [column for column in times if not column.meaning.vague] and len(date_columns(roles)) > 1:
        return "dates"
    if are_lists(roles):
        return "lists"
    grouped = are_lettered(roles) or are_groups(roles, times or roles.numeric("", "stress", "group", "flag"))
    return "columns" if grouped else None


def _without_header(roles: Roles) -> str | None:
    columns = roles.table.columns
    if len(date_columns(roles)) > 1 and not roles.numeric():
        return "dates"
    numeric = [column for column in roles.numeric() if not holds_codes(column)]
    numeric = [column for column in numeric if not (column is columns[0] and column.is_row_numbers)] or numeric
    if len(numeric) < 2:
        return None
    if numeric == columns and len(columns) > 2:
        numbers = [any_number_in(column.cells[row]) for row in range(min(len(roles.table), 50)) for column in columns]
        values = [number.value for number in numbers if number]
        if values == sorted(values):
            return "times"
    first, second, *more = (column.name for column in numeric)
    choices: dict[str, dict[str, Any]] = {
        f"Times in {first} and counts in {second}": {"time": first, "count": second},
        f"Lower bounds in {first} and upper bounds in {second}": {"lower": first, "upper": second}
        | ({"count": more[0]} if more else {}),
        f"Failures in {first} and survivors in {second}": {"layout": "lists", "time": [first, second]},
        "One column for each group": {"layout": "columns"},
        "Every number is a time": {"layout": "times"},
    }
    choices |= {f"Times in {a} alone": {"time": a, "ignore": [b]} for a, b in ((first, second), (second, first))}
    choices |= {label: answer for label, answer in pair_readings(*numeric[:2]).items() if "unit" in answer}
    raise Question("The file has no header. What do its columns hold?", "layout", choices)
