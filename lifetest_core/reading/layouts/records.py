"""What the layouts share: rows as bounds and counts, with the faults found on the way."""

from dataclasses import dataclass

import numpy as np

from lifetest_core.formatting import counted
from lifetest_core.input_limits import MAX_UNITS
from lifetest_core.reading.files.table import Column, Fault
from lifetest_core.reading.layouts.runouts import marked_sides
from lifetest_core.reading.questions import MOST_PROBLEMS_KEPT
from lifetest_core.reading.roles.assignment import Roles
from lifetest_core.reading.roles.header_meanings import is_time_unit, unit_in
from lifetest_core.reading.values.cell_patterns import MARKED
from lifetest_core.reading.values.numbers import NumberReader, Numbers
from lifetest_core.reading.values.statuses import (
    FAILED,
    INTERVAL,
    LEFT,
    SURVIVED,
    UNKNOWN,
    normal_form,
    status_question,
    statuses_in,
)

AT_ZERO = "a failure at time 0"
_NUMERIC_ROLES = ("time", "lower", "upper", "count", "stresses", "entry", "truncated_above")


@dataclass
class Records:
    """At most one record from each row of the table. Lists that stand side by side have one each."""

    present: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    count: np.ndarray
    faults: list[Fault]
    group: str | None = None
    clock: np.ndarray | None = None  # where run-outs would tie, if not at their age
    entry: np.ndarray | None = None
    truncated_above: np.ndarray | None = None


class RecordReader:
    def __init__(self, roles: Roles, notes: list[str]) -> None:
        self.roles, self.notes, self.size = roles, notes, len(roles.table)
        self.units: list[str] = []
        numeric = [c for name in _NUMERIC_ROLES for c in roles.every(name)]
        self.numbers = NumberReader(numeric, roles.table.separator, roles.options.decimal, notes)

    def whole_numbers(self, column: Column | None, faults: list[Fault], blank: float = np.nan) -> np.ndarray:
        if column is None:
            return np.ones(self.size)
        numbers = self.numbers.read(column, faults)
        values = np.where(numbers.missing, blank, numbers.values)
        whole = (values >= 0) & (values <= MAX_UNITS) & (values == np.floor(values)) & (numbers.sides == 0)
        faults.append(Fault(numbers.missing & ~whole, column, "the number of units is missing"))
        faults.append(Fault(~whole, column, f"not a whole number from 0 to {MAX_UNITS:,}"))
        return values

    def time_values(self, column: Column, faults: list[Fault]) -> Numbers:
        numbers = self.numbers.read(column, faults)
        self.units.append(numbers.unit or (unit_in(column.heading) if column.named else ""))
        faults.append(Fault(np.isfinite(numbers.values) & (numbers.values < 0), column, "a negative time"))
        if numbers.unit and not is_time_unit(numbers.unit) and column.meaning.role != "stress":
            faults.append(Fault(~numbers.missing, column, f"'{numbers.unit}' is not a unit of time"))
        if (marked := numbers.sides == MARKED).any():
            numbers = numbers._replace(sides=marked_sides(self.roles, column, numbers, marked, self.notes))
        elif (numbers.sides > 0).any():
            self.notes.append(f"Column '{column.name}': a time marked + or > read as still running.")
        if (numbers.sides < 0).any():
            self.notes.append(f"Column '{column.name}': a time marked < read as failed before then.")
        return numbers

    def truncate(self, records: Records) -> None:
        """Give the records their entry ages and limits. A blank says that there is none."""
        faults, held = records.faults, records.count != 0
        if column := self.roles.one("entry"):
            if records.entry is None:
                records.entry = self._ages(column, faults, blank=0)
            found_failed = (records.lower == 0) & np.isfinite(records.upper)
            faults.append(Fault(held & (records.upper <= records.entry), column, "the unit failed by its entry age"))
            late = held & (records.lower < records.entry) & ~found_failed
            faults.append(Fault(late, column, "the entry age is after the unit's time"))
            self.notes.append(f"Column '{column.name}': units that failed before this age would not be in the data.")
        if column := self.roles.one("truncated_above"):
            limit = records.truncated_above = self._ages(column, faults, blank=np.inf)
            survived = held & np.isinf(records.upper) & np.isfinite(limit)
            faults.append(Fault(survived, column, "a survivor, where only failures by this age could be known"))
            faults.append(Fault(held & (records.upper > limit), column, "the failure is after this age"))
            self.notes.append(f"Column '{column.name}': units that outlived this age would not be in the data.")

    def _ages(self, column: Column, faults: list[Fault], blank: float) -> np.ndarray:
        ages = self.time_values(column, faults)
        faults.append(Fault(ages.sides != 0, column, "not a plain time"))
        return np.where(ages.missing | (ages.values == -np.inf), blank, ages.values)

    def statuses(self, faults: list[Fault]) -> np.ndarray | None:
        if not (column := self.roles.one("status")):
            return None
        kinds = statuses_in(column, self.roles.options.failed, self.notes)
        strange = column.cells[kinds == UNKNOWN][:MOST_PROBLEMS_KEPT].tolist()
        words = [cell for cell in strange if cell[:1].isalpha() and normal_form(cell)]
        # One strange word is a slip. Several, or the only failures, are more likely the file's own terms.
        own_terms = len(words) > 1 or (words and np.all((kinds == UNKNOWN) | (kinds == SURVIVED)))
        if own_terms and self.roles.options.failed is None and not self.roles.options.skip_bad_rows:
            raise status_question(column)
        faults.append(Fault((kinds == UNKNOWN) & ~column.filled, column, "the status is missing"))
        faults.append(Fault(kinds == UNKNOWN, column, "not a known status, such as failed or censored"))
        return kinds

    def timed(self, column: Column, count: Column | None, kind: int = FAILED, ragged: bool = False) -> Records:
        faults: list[Fault] = []
        time, sides, missing, _ = self.time_values(column, faults)
        faults.append(Fault(missing, column, "the time is missing"))
        faults.append(Fault(np.isinf(time), column, "not a finite time"))
        marked = np.select([sides > 0, sides < 0], [SURVIVED, LEFT], kind)
        kinds = None if ragged else self.statuses(faults)
        if kinds is None:
            kinds = marked
        else:
            clash = (sides != 0) & (kinds != marked) & ((sides > 0) | (kinds == SURVIVED))
            faults.append(Fault(clash, column, "its mark contradicts the status"))
            faults.append(Fault(kinds == INTERVAL, column, "an interval needs a lower and an upper column"))
            kinds = np.where(sides != 0, marked, kinds)
        lower, upper = np.where(kinds == LEFT, 0, time), np.where(kinds == SURVIVED, np.inf, time)
        faults.append(Fault(upper == 0, column, AT_ZERO))
        present = np.ones(self.size, dtype=bool)
        if ragged:
            # A list may be padded out with NA or *, but one of those in mid-list stands for a lost value.
            padding = np.logical_and.accumulate(missing[::-1])[::-1]
            present = column.filled & ~padding
            alone = sum(other.filled.astype(int) for other in self.roles.every("time")) <= 1
            if (gaps := int(np.sum(~column.filled & ~padding))) and not np.all(alone):
                self.notes.append(f"Column '{column.name}': skipped {counted(gaps, 'blank')} within the list.")
        return Records(present, lower, upper, self.whole_numbers(count, faults), faults)
