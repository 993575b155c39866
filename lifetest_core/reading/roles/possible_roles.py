"""What a column could be, judged from its values alone. Each answer is a label with its arguments of `read`."""

from typing import Any

import numpy as np

from lifetest_core.input_limits import MAX_GROUPS
from lifetest_core.reading.files.table import Column
from lifetest_core.reading.options import COLUMN_ARGUMENTS
from lifetest_core.reading.roles import known_words as known
from lifetest_core.reading.roles.assignment import Roles
from lifetest_core.reading.roles.truncation_columns import MOSTLY
from lifetest_core.reading.values.dates import holds_recent_days
from lifetest_core.reading.values.statuses import holds_codes

Answers = dict[str, dict[str, Any]]
_MOST_PARTNERS = 3


def possible_roles(roles: Roles, column: Column) -> Answers:
    """The roles that its values allow, but for those that are taken or that the caller has turned off."""
    name, answers = column.name, Answers()
    if column.holds_numbers:
        answers |= _as_counts(roles, column) | _as_ages(roles, column)
        if not column.has_gaps and np.isfinite(column.probe).all() and roles.layout != "columns":
            answers["It is a stress"] = {"stresses": [*(c.name for c in roles.every("stresses")), name]}
    elif column.holds_dates and roles.layout == "dates":
        what = {"start": "went into service", "end": "failed", "as_of": "was last seen", "entry": "was first seen"}
        answers |= {f"It is when each unit {event}": {role: name} for role, event in what.items()}
    if _has_few_values(column) and not column.holds_dates and roles.layout != "columns":
        if not column.has_gaps and (not roles.every("group") or roles.every("group")[0].meaning.vague):
            answers["It names the groups"] = {"group": name}
        if not roles.every("mode") and (column.has_gaps or not roles.every("group") or not column.holds_numbers):
            answers["It names the failure modes"] = {"mode": name}
        if lacks_status(roles) and (not column.holds_numbers or len(set(column.sample)) <= 4):
            answers["It tells the failures from the survivors"] = {"status": name}
    turned_off = {role for role in COLUMN_ARGUMENTS if getattr(roles.options, role) is False}
    return {label: answer for label, answer in answers.items() if not turned_off & answer.keys()}


def lacks_status(roles: Roles) -> bool:
    """Whether nothing but a status column, of which there is none, could tell the survivors."""
    if roles.layout == "dates" and any(end.has_gaps for end in roles.every("end")):
        return False
    by_status = roles.layout in (None, "times", "flag", "dates") and roles.options.layout != "times"
    return by_status and roles.is_open("status") and not roles.every("removals") and len(roles.every("time")) < 2


def pair_readings(first: Column, second: Column) -> Answers:
    """What two columns of numbers could be together, in this order."""
    names, answers = [first.name, second.name], Answers()
    if first.share_not_above(second) >= MOSTLY:
        answers[f"'{names[0]}' and '{names[1]}' are lower and upper bounds"] = {"lower": names[0], "upper": names[1]}
        if holds_recent_days(first) and holds_recent_days(second):
            label = f"'{names[0]}' and '{names[1]}' are dates, stored as a spreadsheet's day numbers"
            answers[label] = {"start": names[0], "end": names[1], "unit": "days"}
    if first.meaning.side != "survived" and second.meaning.side != "failed":
        sided = first.meaning.side or second.meaning.side
        if sided or first.has_gaps or second.has_gaps:
            label = f"'{names[0]}' lists the failures, and '{names[1]}' the survivors"
            answers[label] = {"layout": "lists", "time": names}
    return answers


def _has_few_values(column: Column) -> bool:
    """As groups and modes have, and names and measurements have not."""
    distinct, size = len(set(column.sample)), len(column.sample)
    return distinct <= min(MAX_GROUPS, max(2, 2 * size / 3), size - 1) and not np.isinf(column.probe).any()


def _as_counts(roles: Roles, column: Column) -> Answers:
    name, answers = column.name, Answers()
    if not column.holds_whole_numbers or min(column.sampled_numbers) < 0 or roles.layout == "columns":
        return answers
    counts = [other.name if other else False for other in roles.columns.get("count", [])]
    if roles.layout in ("lists", "tallies"):
        failed, survived = [*counts, False, False][:2]
        if not failed:
            answers["It counts the failures"] = {"count": [name, survived]}
        if not survived:
            answers["It counts the survivors"] = {"count": [failed, name]}
        return answers
    if not column.has_gaps and (not counts or roles.options.count is None and roles.every("count")[0].meaning.vague):
        answers["It counts the units in each row"] = {"count": name}
    timed = lacks_status(roles) and roles.layout != "dates"
    if timed and 0 in column.sampled_numbers:
        answers["It counts the survivors removed at each failure"] = {"removals": name}
    if timed or (roles.layout == "bounds" and not roles.every("status")):
        others = roles.every("count") + roles.free("count", "status", "removals", "")
        for other in [c for c in others if c is not column and c.holds_whole_numbers][:_MOST_PARTNERS]:
            for failed_in, survived_in in ((column, other), (other, column)):
                pair = [failed_in.name, survived_in.name]
                sides_fit = failed_in.meaning.side != "survived" and survived_in.meaning.side != "failed"
                if sides_fit and (0 in column.probe or 0 in other.probe or column.meaning.side or other.meaning.side):
                    answers[f"'{pair[0]}' counts the failures, and '{pair[1]}' the survivors"] = {"count": pair}
    return answers


def _as_ages(roles: Roles, column: Column) -> Answers:
    name, answers = column.name, Answers()
    times = roles.every("upper") or roles.every("time")
    if not times or holds_codes(column) or min(column.sampled_numbers, default=0) < 0:
        return answers
    if roles.layout == "columns":
        return {"It holds the times of another group": {"time": [*(time.name for time in times), name]}}
    if roles.layout == "lists":
        return {} if len(times) > 1 else pair_readings(column, times[0]) | pair_readings(times[0], column)
    if roles.layout != "bounds":
        if roles.options.time is None and np.isfinite(column.probe).all() and len(set(column.sample)) > 1:
            answers["It holds the times"] = {"time": name}
        if roles.layout != "removals":
            pairs = pair_readings(column, times[0]) | pair_readings(times[0], column)
            answers |= {label: a for label, a in pairs.items() if "time" not in a or not roles.every("status")}
        if lacks_status(roles) and (column.has_gaps or times[0].has_gaps or not times[0].meaning.role):
            answers["Each of the two is a group"] = {"layout": "columns", "time": [times[0].name, name]}
    if not roles.every("entry") and column.share_not_above(times[0]) >= MOSTLY:
        answers["It is the age at which each unit was first seen"] = {"entry": name}
    elif column.meaning.words & known.ENTRY and roles.every("time") and not roles.every("entry"):
        for other in [
            c for c in roles.numeric("time", "end") if c is not column and column.share_not_above(c) >= MOSTLY
        ]:
            label = f"It and '{other.name}' are the ages at which each unit was first and last seen"
            answers[label] = {"entry": name, "time": other.name}
    if not roles.every("truncated_above") and times[0].share_not_above(column) >= MOSTLY:
        answers["Only the units that failed by this age are listed"] = {"truncated_above": name}
    return answers
