"""Finding the column that says which units failed."""

import numpy as np

from lifetest_core.errors import DataError
from lifetest_core.reading.files.table import Column
from lifetest_core.reading.roles import known_words as known
from lifetest_core.reading.roles.assignment import Roles
from lifetest_core.reading.roles.possible_roles import possible_roles
from lifetest_core.reading.values import statuses
from lifetest_core.reading.values.cell_patterns import is_missing
from lifetest_core.reading.values.statuses import (
    distinct_values,
    holds_codes,
    holds_status_words,
    normal_form,
    speaks_of_survival,
    status_of,
)

_NO_STATUS = ("lists", "columns", "tallies", "readouts", "current_status", "times")


def find_status(roles: Roles) -> None:
    turned_off = roles.options.status is False and roles.layout != "status"
    if turned_off or roles.layout in _NO_STATUS or roles.every("status"):
        return
    named = [column for column in roles.free("status", "censor") if not column.holds_dates]
    named = [column for column in named if column.meaning.role == "censor" or _may_be_status(column)]
    worded = [c for c in roles.free("", "mode", "group", "removals", "id") if holds_status_words(c)]
    modes = [
        c for c in roles.free("mode") + roles.every("mode") if distinct_values(c) and _reading(roles, c) is not None
    ]
    if roles.options.failed is None and not any(column.sample for column in named):
        worded = list(dict.fromkeys(worded + modes))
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
            coded = [column for column in _coded(roles) if len(distinct_values(column)) > 1]
            _settle_status(roles, _modes_with_survivors(roles) or coded)
    elif roles.layout != "bounds" and not roles.every("removals"):
        _doubtful_status(roles, named)
    if roles.layout == "status" or (roles.options.failed is not None and not roles.every("status")):
        roles.require("status", "the status", [])


def _may_be_status(column: Column) -> bool:
    """A header such as "failure load" or "state" may stand above something else altogether."""
    return bool(distinct_values(column)) or not column.sample or "status" in column.meaning.words


def _dates_of_failure(roles: Roles) -> list[Column]:
    if roles.layout == "dates":
        return []
    dated = [column for column in roles.free() if column.holds_dates and column.meaning.side == "failed"]
    return [column for column in dated if column.where(is_missing).any()]


def _reading(roles: Roles, column: Column) -> np.ndarray | None:
    try:
        return statuses.statuses_in(column, roles.options.failed, notes=[])
    except DataError:
        return None


def _agreed(roles: Roles, candidates: list[Column]) -> Column:
    if len(candidates) == 1:
        return candidates[0]
    readings = {column: kinds for column in candidates if (kinds := _reading(roles, column)) is not None}
    if readings:
        first, *others = readings.values()
        same = [_agree(first, kinds) for kinds in others]
        rivals = [column for column in candidates if column not in readings and holds_codes(column)]
        # A second column of codes may be the real status, unless it only restates the first.
        if all(same) and all(_restates(column, first) for column in rivals):
            return next(iter(readings))
    raise roles.which("status", "the status", candidates)


def _agree(first: np.ndarray, second: np.ndarray) -> bool:
    unknown = (first == statuses.UNKNOWN) | (second == statuses.UNKNOWN)
    return bool(np.all(unknown | ((first == statuses.SURVIVED) == (second == statuses.SURVIVED))))


def _restates(column: Column, kinds: np.ndarray) -> bool:
    pairs = {*zip(kinds.tolist(), column.levels[1].tolist(), strict=True)}
    return len(pairs) == len({kind for kind, _ in pairs}) == len({code for _, code in pairs})


def is_yes_or_no(column: Column) -> bool:
    """Whatever its header seems to say, such a column may tell which units failed."""
    keys = distinct_values(column)
    return len(keys) == 2 < len(column.sample) and keys <= known.YES | known.NO


def _coded(roles: Roles) -> list[Column]:
    kinds = [column for column in roles.free("group") if column.meaning.words <= {"type", "class", "category"}]
    others = roles.free("id", "start", "end", "lower", "upper", "as_of", "removals", "other") + kinds
    return [*filter(holds_codes, roles.free("")), *filter(is_yes_or_no, others)]


def _doubtful_status(roles: Roles, empty: list[Column]) -> None:
    """A column that could be a status is taken only when the user says how to read it, and is never passed over."""
    unknown = [column for column in roles.free("") if column.sample]
    if roles.layout == "flag" and roles.is_open("group") and not roles.free("flag", "group"):
        roles.require("group", "the group flag", [column for column in unknown if holds_codes(column)])
        return
    paired = [
        c for c in unknown if len(distinct_values(c)) == 2 < len(c.sample) and not (c.holds_numbers or c.holds_dates)
    ]
    hinted = [c for c in roles.free("", "other") if not c.holds_numbers and any(map(speaks_of_survival, c.sample))]
    hinted += [c for c in roles.free("group") if c.meaning.vague and distinct_values(c) & known.FAILED]
    counts = [c for c in roles.numeric("count") if c.meaning.side]
    _settle_status(roles, _modes_with_survivors(roles) or _coded(roles) or counts or hinted or paired or empty)


def _settle_status(roles: Roles, doubtful: list[Column]) -> None:
    if doubtful and roles.options.failed is None:
        others = possible_roles(roles, doubtful[0]) if doubtful[0].sample else {}
        # A mode alone would leave open which units failed.
        others = {label: answer for label, answer in others.items() if not answer.keys() & {"status", "mode"}}
        raise statuses.status_question(doubtful[0], others)
    if doubtful:
        roles.require("status", "the status", doubtful)


def _modes_with_survivors(roles: Roles) -> list[Column]:
    return [c for c in roles.free("mode") + roles.every("mode") if c.sample and _may_have_survivors(c)]


def _may_have_survivors(modes: Column) -> bool:
    if modes.holds_numbers:
        return True
    cells = modes.levels[0][:1000]
    return any(
        not normal_form(cell) or status_of(cell) == statuses.SURVIVED or speaks_of_survival(cell) for cell in cells
    )
