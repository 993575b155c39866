"""Finding the status, counts, removals, groups and stresses that go with the times."""

from typing import Any

import numpy as np

from lifetest_core.errors import DataError
from lifetest_core.limits import MAX_GROUPS
from lifetest_core.reading.files.table import Column
from lifetest_core.reading.layouts.detection import find_layout
from lifetest_core.reading.questions import Question
from lifetest_core.reading.roles import known_words as known
from lifetest_core.reading.roles.assignment import Roles, counts_off, holds_whole_numbers
from lifetest_core.reading.roles.header_meanings import words_in
from lifetest_core.reading.values.cell_patterns import is_missing
from lifetest_core.reading.values.statuses import (
    SURVIVED,
    UNKNOWN,
    holds_codes,
    holds_status_words,
    keys_in,
    kind_of,
    status_question,
    statuses_in,
)

_NO_STATUS = ("lists", "columns", "tallies", "times")


def find_roles(roles: Roles) -> None:
    """Fills in every part that it can before it raises the first question, so that a preview has them."""
    questions = []
    for step in (find_layout, _count, _removals, _status, _group, _stresses):
        try:
            step(roles)
        except DataError as question:
            questions.append(question)
    if roles.layout is None and roles.every("time"):
        group = roles.one("group")
        fits = {
            "removals": roles.every("removals"),
            "status": roles.every("status"),
            "flag": group and keys_in(group) == {"0", "1"},
        }
        roles.layout = next((layout for layout, fit in fits.items() if fit), "times")
    if questions:
        raise questions[0]


def _count(roles: Roles) -> None:
    if not roles.is_open("count") or roles.layout == "columns":
        return
    named = [column for column in roles.free("count") if column.sample and not column.meaning.side]
    sure = [column for column in named if not column.meaning.vague]
    likely = sure or [column for column in named if column.holds_numbers]
    if len(likely) > 1:
        raise roles.which("count", "the number of units in each row", likely, **{"None": {"count": False}})
    if sure or (likely and not _may_be_labels(likely[0])):
        roles.assign("count", likely[0])
    elif likely and counts_off(likely[0]) and likely[0] is roles.table.columns[0]:
        return
    elif doubtful := likely or [column for column in roles.free("weight") if holds_whole_numbers(column)]:
        raise Question(
            f"Is column '{doubtful[0].name}' the number of units that each row stands for?",
            "count",
            {"Yes": {"count": doubtful[0].name}, "No, each row is one unit": {"count": False}},
        )


def _may_be_labels(column: Column) -> bool:
    """Under a header such as "number", values that never repeat may be serial numbers, or the units at risk."""
    return counts_off(column) or len(set(column.sample)) == len(column.sample) > 7


def _removals(roles: Roles) -> None:
    named = [column for column in roles.free("removals") if column.holds_numbers]
    named = [column for column in named if len(column.name) > 1 or holds_whole_numbers(column)]
    if roles.layout == "removals" or (roles.layout in (None, "status", "flag") and named and roles.is_open("removals")):
        if not roles.layout and not roles.free("status", "censor") and roles.is_open("status"):
            _check_not_flags(roles, named[0])
        roles.require("removals", "the numbers removed at each failure", named)


def _check_not_flags(roles: Roles, column: Column) -> None:
    if column.meaning.words <= {"removed", "withdrawn"} and _is_yes_or_no(column) and roles.options.failed is None:
        choices: dict[str, dict[str, Any]] = {
            "1 means that this unit left without failing": {"status": column.name, "failed": "0"},
            "1 means that this unit failed": {"status": column.name, "failed": "1"},
            "It counts the survivors removed at each failure": {"removals": column.name},
        }
        raise Question(f"Column '{column.name}' holds only 0 and 1. What does it say?", "removals", choices)


def _status(roles: Roles) -> None:
    if roles.layout in _NO_STATUS or roles.every("status"):
        return
    if roles.options.status is False and roles.layout != "status":
        return
    named = [column for column in roles.free("status", "censor") if not column.holds_dates]
    named = [column for column in named if column.meaning.role == "censor" or _may_be_status(column)]
    worded = [c for c in roles.free("", "mode", "group", "removals", "id") if holds_status_words(c)]
    if roles.layout == "bounds":
        # The bounds say it all, so a column of codes adds nothing that is worth a question.
        told = roles.options.failed is not None
        candidates = [column for column in named if column.sample and (told or _reading(roles, column) is not None)]
    else:
        candidates = [column for column in named if column.sample] or worded or _dates_of_failure(roles)
        candidates += [column for column in worded if column not in candidates and column.meaning.role != "group"]
    if candidates:
        roles.assign("status", _agreed(roles, candidates))
    elif roles.layout == "dates":
        # With an end for every unit, the dates cannot tell the survivors.
        if not any(end.where(is_missing).any() for end in roles.every("end")):
            _settle_status(roles, [column for column in _coded(roles) if len(keys_in(column)) > 1])
    elif roles.layout != "bounds" and not roles.every("removals"):
        _doubtful_status(roles, named)
    if roles.layout == "status" or (roles.options.failed is not None and not roles.every("status")):
        roles.require("status", "the status", [])


def _may_be_status(column: Column) -> bool:
    """A header such as "failure load" or "state" may stand above something else altogether."""
    return bool(keys_in(column)) or not column.sample or "status" in column.meaning.words


def _dates_of_failure(roles: Roles) -> list[Column]:
    if roles.layout == "dates":
        return []
    dated = [column for column in roles.free() if column.holds_dates and column.meaning.side == "failed"]
    return [column for column in dated if column.where(is_missing).any()]


def _reading(roles: Roles, column: Column) -> np.ndarray | None:
    try:
        return statuses_in(column, roles.options.failed).kinds
    except DataError:
        return None


def _agreed(roles: Roles, candidates: list[Column]) -> Column:
    if len(candidates) == 1:
        return candidates[0]
    readings = {column: kinds for column in candidates if (kinds := _reading(roles, column)) is not None}
    if readings:
        first, *others = readings.values()
        same = [
            (first == UNKNOWN) | (kinds == UNKNOWN) | ((first == SURVIVED) == (kinds == SURVIVED)) for kinds in others
        ]
        rivals = [column for column in candidates if column not in readings and holds_codes(column)]
        # A second column of codes may be the real status, unless it only restates the first.
        if all(rows.all() for rows in same) and all(_restates(column, first) for column in rivals):
            return next(iter(readings))
    raise roles.which("status", "the status", candidates)


def _restates(column: Column, kinds: np.ndarray) -> bool:
    pairs = {*zip(kinds.tolist(), column.levels[1].tolist(), strict=True)}
    return len(pairs) == len({kind for kind, _ in pairs}) == len({code for _, code in pairs})


def _is_yes_or_no(column: Column) -> bool:
    """Whatever its header seems to say, such a column may tell which units failed."""
    keys = keys_in(column)
    return len(keys) == 2 < len(column.sample) and keys <= known.YES | known.NO


def _coded(roles: Roles) -> list[Column]:
    kinds = [column for column in roles.free("group") if column.meaning.words <= {"type", "class", "category"}]
    others = roles.free("id", "start", "end", "lower", "upper", "as_of", "removals", "other") + kinds
    return [*filter(holds_codes, roles.free("")), *filter(_is_yes_or_no, others)]


def _doubtful_status(roles: Roles, empty: list[Column]) -> None:
    """A column that could be a status is taken only when the user says how to read it, and is never passed over."""
    unknown = [column for column in roles.free("") if column.sample]
    if roles.layout == "flag" and roles.is_open("group") and not roles.free("flag", "group"):
        roles.require("group", "the group flag", [column for column in unknown if holds_codes(column)])
        return
    paired = [c for c in unknown if len(keys_in(c)) == 2 < len(c.sample) and not (c.holds_numbers or c.holds_dates)]
    hinted = [c for c in roles.free("", "other") if not c.holds_numbers and any(map(_speaks_of_survival, c.sample))]
    hinted += [c for c in roles.free("group") if c.meaning.vague and keys_in(c) & known.FAILED]
    modes = [c for c in roles.free("mode") if c.sample and (c.holds_numbers or _has_survivors(c))]
    counts = [c for c in roles.numeric("count") if c.meaning.side]
    _settle_status(roles, modes or _coded(roles) or counts or hinted or paired or empty)


def _settle_status(roles: Roles, doubtful: list[Column]) -> None:
    if doubtful and roles.options.failed is None:
        raise status_question(doubtful[0], may_be_other=roles.is_open("group") and bool(doubtful[0].sample))
    if doubtful:
        roles.require("status", "the status", doubtful)


def _speaks_of_survival(cell: str) -> bool:
    said = words_in(cell)
    denied = bool({"no", "not", "never", "without"} & {*said} and known.FAILED & {*said})
    return denied or bool((known.SURVIVED | known.STOPPED) & {*said}) or (len(cell) > 1 and kind_of(cell) == SURVIVED)


def _has_survivors(column: Column) -> bool:
    return bool(column.where(lambda cell: is_missing(cell) or kind_of(cell) == SURVIVED).any())


def _group(roles: Roles) -> None:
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


def _stresses(roles: Roles) -> None:
    if roles.is_open("stresses") and roles.layout != "columns":
        roles.assign("stresses", *roles.numeric("stress"))
