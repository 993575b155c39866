"""Readouts: the same units are checked again and again, so each row's counts carry on from the row before.

Current-status data is the case in which each row is the only readout of its units.
"""

from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from lifetest_core.errors import DataError
from lifetest_core.reading.files.table import Column, Fault
from lifetest_core.reading.layouts.records import AT_ZERO, RecordReader, Records
from lifetest_core.reading.questions import Question
from lifetest_core.reading.roles import known_words as known
from lifetest_core.reading.roles.assignment import Roles, status_columns
from lifetest_core.reading.roles.count_column import may_count_units

_MOST_COLUMNS, _MOST_OFFERED = 6, 4
_COUNTING = ("count", "status", "other", "id", "")  # the roles that the header of a count may suggest


class _Followed(NamedTuple):
    """For each row: the readout before it, the failures since, and the units that leave the test unfailed."""

    since: np.ndarray
    failed: np.ndarray
    leaving: np.ndarray
    is_last: np.ndarray
    units_are: str

    @property
    def adds_up(self) -> bool:
        return bool(np.all((self.failed >= 0) & (self.leaving >= 0)))

    @property
    def leaving_early(self) -> float:
        return float(self.leaving[~self.is_last].sum())


def _is_cumulative(roles: Roles, failures: Column) -> bool:
    told = roles.options.cumulative
    return bool(failures.meaning.words & known.CUMULATIVE) if told is None else told


def _follow(roles: Roles, columns: list[Column], values: list[np.ndarray]) -> _Followed:
    """Of the times, the failures and the units. Each group and stress level has readouts of its own."""
    labels = [column.levels[1] for column in (*roles.every("group"), *roles.every("stresses"))]
    labels += [column.levels[1] for column in roles.free("group", "stress", "flag")]
    labels += [np.arange(len(values[0]))] * (roles.layout == "current_status")
    order = np.lexsort([values[0], *labels])
    time, failed, units = (column[order] for column in values)
    is_first = np.append(True, np.diff(np.reshape(labels, (-1, len(time)))[:, order]).any(axis=0))
    is_last, first = np.roll(is_first, -1), np.maximum.accumulate(np.where(is_first, np.arange(len(time)), 0))
    if _is_cumulative(roles, columns[1]):
        failed = failed - np.where(is_first, 0, np.roll(failed, 1))
    total = np.cumsum(failed)
    working = {"working after each readout": units}
    if columns[2].meaning.side != "survived":
        working = {"on test before each readout": units - failed} | (
            {} if columns[2].meaning.words & {"risk", "size"} else working
        )
        if np.all(units == units[first]):
            working = {"that began the test": units - (total - total[first] + failed[first])}
    since, back = np.where(is_first, 0, np.roll(time, 1)), np.argsort(order)
    ways = [
        _Followed(since[back], failed[back], leaving[back], is_last[back], units_are)
        for units_are, after in working.items()
        for leaving in [after - np.where(is_last, 0, np.roll(after + failed, -1))]
    ]
    return min(ways, key=lambda way: (not way.adds_up, way.leaving_early))


def _count_columns(roles: Roles) -> tuple[Column | None, Column | None]:
    """Those of the failures and of the units."""
    whole = [c for c in roles.free(*_COUNTING) if c.holds_whole_numbers and not c.has_gaps]
    whole = [c for c in whole if c.meaning.role != "id" or may_count_units(c)]
    failures = [c for c in whole if c.meaning.side == "failed" and not (c.meaning.role == "other" and c.is_row_numbers)]
    failures = [c for c in failures if c.meaning.role != "other" or c.meaning.words & known.CUMULATIVE]
    units = [c for c in whole if c.meaning.side == "survived" and not c.meaning.words & known.CUMULATIVE]
    units += [c for c in whole if not c.meaning.side and (c.meaning.role != "other" or "risk" in c.meaning.words)]
    return min(failures, key=lambda c: c.meaning.role == "other", default=None), next(iter(units), None)


def _likely(roles: Roles, *columns: Column) -> _Followed | None:
    """The times, the failures and the units as readouts, if their counts allow that."""
    if len(columns) != 3 or len(columns[0].probe) < len(roles.table):
        return None
    followed = _follow(roles, list(columns), [column.probe for column in columns])
    return followed if followed.adds_up and followed.failed[followed.since > 0].any() else None


def with_readouts(roles: Roles, question: Question) -> Question:
    """With the answers that the values allow, whatever the headers say."""
    columns = [column for column in roles.table.columns if column.holds_numbers and not column.has_gaps]
    has_status = roles.options.status or any(not column.holds_numbers for column in roles.every("status"))
    if roles.options.layout or roles.options.count or has_status or len(columns) > _MOST_COLUMNS:
        return question
    readouts, once = {}, {}
    counts = [c for c in columns if c.holds_whole_numbers and c.meaning.role in _COUNTING]
    times = [c for c in columns if c.meaning.role == "time" and not c.meaning.vague]
    times = times or [c for c in columns if c.meaning.role in ("", "time")]
    for time, (failures, units) in product(times, permutations(counts, 2)):
        if time in (failures, units) or failures.meaning.side == "survived" or units.meaning.side == "failed":
            continue
        answer, (found, of) = {"time": time.name, "count": [failures.name, units.name]}, (failures.name, units.name)
        if _likely(roles, time, failures, units):
            label = f"The same units ('{of}') were checked at each '{time.name}', and '{found}' counts those failed"
            readouts[label] = {"layout": "readouts"} | answer
        if _could_be_inspected_once(roles, failures, units):
            label = f"Other units ('{of}') were inspected at each '{time.name}', and '{found}' counts those failed"
            once[label] = {"layout": "current_status"} | answer
    return question.with_choices(question.choices | dict(list((readouts | once).items())[:_MOST_OFFERED]))


def _could_be_inspected_once(roles: Roles, failures: Column, units: Column) -> bool:
    return failures.share_not_above(units) == 1 and not units.meaning.side and not _is_cumulative(roles, failures)


def find_readouts(roles: Roles) -> None:
    failures, units = _count_columns(roles)
    if roles.layout in ("readouts", "current_status"):
        if roles.is_open("count"):
            roles.assign("count", failures, units)
        if len(roles.every("count")) != 2:
            raise DataError(f"The layout '{roles.layout}' needs count=[failures' column, column of the units].")
        return
    statuses = [c for c in status_columns(roles) if c not in (failures, units) and not c.meaning.side]
    if not failures or not roles.is_open("count") or not roles.is_open("status") or statuses:
        return
    followed = _likely(roles, *(times := roles.every("time")), failures, units) if units else None
    if followed and times[0].meaning.words & known.READOUT and not followed.leaving_early:
        roles.assign("count", failures, units)
        roles.layout = "readouts"
    elif (
        not followed
        and units
        and "inspected" in units.meaning.words
        and _could_be_inspected_once(roles, failures, units)
    ):
        roles.assign("count", failures, units)
        roles.layout = "current_status"
    elif _is_cumulative(roles, failures):
        if not (units and np.array_equal(np.cumsum(units.probe), failures.probe)):
            prompt = f"Column '{failures.name}' seems to count the failures so far."
            prompt += " What is it?" if followed else " To read it so, add a column of the units on test."
            raise Question(prompt, "layout", {"Leave it out": {"ignore": [failures.name]}})
    elif followed and units and units.meaning.side == "survived" and (~followed.is_last).sum() > 1:
        prompt = f"Column '{units.name}' falls as the failures add up, so it may count the same units in every row."
        apart = {"Each row has other units": {"layout": "tallies", "count": [failures.name, units.name]}}
        question = Question(f"{prompt} Which is it?", "layout", apart)
        if not followed.leaving_early:
            raise question
        roles.doubts.append(question)


def readout_records(reader: RecordReader) -> list[Records]:
    faults: list[Fault] = []
    _, failures, units = columns = [*reader.roles.every("time"), *reader.roles.every("count")]
    time = reader.time_values(columns[0], faults)
    faults.append(Fault(~np.isfinite(time.values) | (time.sides != 0), columns[0], "not a plain time"))
    values = [time.values, *(reader.whole_numbers(column, faults) for column in (failures, units))]
    since, failed, leaving, _, units_are = _follow(reader.roles, columns, values)
    faults.append(Fault(failed < 0, failures, "a running total that falls"))
    faults.append(Fault(leaving < 0, units, "too few units for the failures and units that follow"))
    faults.append(Fault((time.values == 0) & (failed > 0), columns[0], AT_ZERO))
    faults.append(Fault((time.values == since) & (since > 0), columns[0], "a second readout at this time"))
    if wrong := [fault for fault in faults if fault.rows.any()]:  # no row can be skipped, since the next rests on it
        row = reader.roles.table.row_numbers[int(np.argmax(wrong[0].rows))]
        raise DataError(f"Row {row}, column '{wrong[0].column.name}': {wrong[0].reason}. Mend the file.")
    counted = "so far" if _is_cumulative(reader.roles, failures) else "since the readout before"
    if reader.roles.layout == "current_status":
        counted, units_are = "found", "that were inspected, once"
    reader.notes.append(
        f"Column '{failures.name}' counts the failures {counted}, and '{units.name}' the units {units_are}."
    )
    everywhere, never = np.ones(reader.size, dtype=bool), np.full(reader.size, np.inf)
    return [Records(everywhere, since, time.values, failed, []), Records(everywhere, time.values, never, leaving, [])]
