"""Accounting for each column that has no role: it cannot change the result, or the user is told."""

import re

import numpy as np

from lifetest_core.reading.files.table import Column
from lifetest_core.reading.questions import Question, first_few
from lifetest_core.reading.roles import known_words as known
from lifetest_core.reading.roles.assignment import Roles
from lifetest_core.reading.roles.header_meanings import is_time_unit, words_in
from lifetest_core.reading.roles.possible_roles import lacks_status, possible_roles
from lifetest_core.reading.values.statuses import ANY_ENTRY, holds_codes, holds_status_words

_ARGUMENTS = {"stress": "stresses", "flag": "group", "censor": "status", "weight": "count"}
_FEWEST_ROW_NUMBERS = 6  # fewer, and not in the first column, may be counts that happen to rise by one


def unused_column_doubts(roles: Roles, has_survivors: bool) -> list[Question]:
    doubts = [doubt for column in roles.free() if (doubt := _doubt(roles, column, has_survivors))]
    if len(doubts) < 3:
        return doubts
    names = [name for doubt in doubts for name in next(iter(doubt.choices.values()))["ignore"]]
    all_out = {f"Leave out all of {first_few([repr(name) for name in names])}": {"ignore": names}}
    return [doubts[0].with_choices(doubts[0].choices | all_out), *doubts[1:]]


def _doubt(roles: Roles, column: Column, has_survivors: bool) -> Question | None:
    name, meaning = column.name, column.meaning
    leave_out = {"Leave it out": {"ignore": [name]}}
    all_failed = lacks_status(roles) and not has_survivors
    if not column.sample:
        if all_failed and meaning.role in ("status", "censor"):
            prompt = f"Column '{name}' is empty, so every unit was read as failed. If some did not fail, fill it in."
            return Question(prompt, "ignore", {"Every unit failed": {"ignore": [name]}})
        return None
    if _holds_several_time_units(column):
        prompt = (
            f"Column '{name}' names more than one unit of time. If those are the times' units, convert them to one."
        )
        raise Question(prompt, "ignore", {"They are not: leave it out": {"ignore": [name]}})
    if meaning.words & known.REMARKS and not any(known.FAILED & {*words_in(cell)} for cell in column.sample):
        return None
    if all_failed and _is_curve(roles, column):
        prompt = (
            f"Column '{name}' looks like a reliability curve. Lifetest needs the time of each unit, or the numbers "
            "failed and censored at each time, and not shares. Is each row one unit that failed?"
        )
        question = Question(prompt, "ignore", {"Each row is one failure": {"ignore": [name]}})
        if _evenly_spaced(roles.every("time")[0].probe):
            raise question
        return question
    answers = {} if _cannot_matter(roles, column) else possible_roles(roles, column)
    if has_survivors and not column.has_gaps:
        answers = {label: answer for label, answer in answers.items() if "truncated_above" not in answer}
    if meaning.role in ("group", "flag"):
        answers = {label: answer for label, answer in answers.items() if answer.keys() & {"group", "mode", "status"}}
    if all_failed and column.has_gaps and meaning.role not in ("group", "flag"):
        answers = {
            "An entry means failed, and a blank still running": {"status": name, "failed": ANY_ENTRY},
            "A blank means failed, and an entry still running": {"status": name, "failed": ""},
        } | answers
    if not answers:
        return None
    return Question(
        f"Column '{name}' was left out, but could change the result. What is it?", "ignore", leave_out | answers
    )


def _cannot_matter(roles: Roles, column: Column) -> bool:
    meaning, values = column.meaning, set(column.sample)
    if getattr(roles.options, _ARGUMENTS.get(meaning.role, meaning.role), None) is not None:
        return True  # the caller has said which column plays the role that this one's header suggests
    truncating = meaning.role == "truncation" or meaning.words & (known.ENTRY | {"tl", "tr"})
    if truncating and (False in (roles.options.entry, roles.options.truncated_above) or values == {"0"}):
        return True
    if len(values) == 1 and not column.has_gaps:
        return meaning.role not in ("", "count", "truncation") or not column.holds_numbers or column.probe[0] in (0, 1)
    first = column is roles.table.columns[0]
    if column.is_row_numbers and (first or len(column.cells) >= _FEWEST_ROW_NUMBERS):
        return True
    if meaning.role == "id" or (first and not column.named and roles.table.has_header):
        return _holds_labels(column)
    if meaning.words & known.REMARKS:
        return True
    if meaning.role == "time":
        # An age or a year describes the unit, once the times are known to be elsewhere.
        return bool(meaning.words & known.VAGUE_TIME) and not meaning.side
    if meaning.role in ("status", "censor", "mode"):
        return (roles.layout == "bounds" or bool(roles.every("status"))) and _restates_status(roles, column)
    if column.holds_dates:
        return bool(meaning.role)
    return meaning.role == "other" and column.holds_numbers and _steps_with_time(roles, column) is not None


def _holds_several_time_units(column: Column) -> bool:
    cells = {cell.casefold() for cell in column.sample}
    if not all(map(is_time_unit, cells)) or max(map(len, cells)) < 2:
        return False
    return len({cell[:3] if cell[0] == "m" else cell[0] for cell in cells}) > 1  # hours may also be h or hrs


def _holds_labels(column: Column) -> bool:
    """A header such as "No." or "unit" stands above counts as readily as above serial numbers."""
    named = column.meaning.words & {"id", "serial", "sn"} or re.search(r"(?i)\w\W*(number|no|nr|#)\W*$", column.name)
    values = column.sampled_numbers
    distinct = len(set(values)) == len(values) and (len(values) > 2 * _FEWEST_ROW_NUMBERS or values == sorted(values))
    return bool(named) or distinct or not column.holds_numbers


def _restates_status(roles: Roles, column: Column) -> bool:
    """Codes under a header of statuses were compared with the status when that was chosen."""
    return (
        holds_codes(column) or holds_status_words(column) or (roles.layout == "bounds" and len(set(column.sample)) <= 4)
    )


def _steps_with_time(roles: Roles, column: Column) -> np.ndarray | None:
    """Its changes from each time to the next, if it only rises or only falls, as one worked out from the times does."""
    times = roles.every("time") or roles.every("lower")
    if not times:
        return None
    known_in_both = np.isfinite(times[0].probe) & np.isfinite(column.probe)
    time, values = times[0].probe[known_in_both], column.probe[known_in_both]
    for sign in (1, -1):
        if np.all((steps := np.diff(np.asarray(sign * values)[np.lexsort((sign * values, time))])) >= 0):
            return steps
    return None


def _is_curve(roles: Roles, column: Column) -> bool:
    """Shares that only fall or only rise with time, other than the ranks that a list of lives has."""
    named = column.meaning.words & known.CURVE or "%" in column.heading + column.sample[0]
    if (
        not column.holds_numbers
        or roles.layout == "dates"
        or len(set(column.sample)) < 3
        or "rank" in column.meaning.words
    ):
        return False
    values, steps = column.sampled_numbers, _steps_with_time(roles, column)
    return steps is not None and min(values, default=-1) >= 0 and max(values) <= (100 if named else 1)


def _evenly_spaced(times: np.ndarray) -> bool:
    steps = np.diff(np.sort(times[np.isfinite(times)]))
    return len(steps) > 2 and bool(np.allclose(steps, steps[0]))
