"""The rows of each layout as bounds and counts, with the faults found on the way."""

from dataclasses import dataclass, field

import numpy as np

from lifetest_core.errors import DataError
from lifetest_core.limits import MAX_UNITS
from lifetest_core.reading.files.table import Column, Fault
from lifetest_core.reading.questions import Question
from lifetest_core.reading.roles.assignment import Roles
from lifetest_core.reading.roles.header_meanings import is_time_unit, unit_in
from lifetest_core.reading.values.dates import day_comes_first, days_in, given_day
from lifetest_core.reading.values.numbers import NumberReader, Numbers
from lifetest_core.reading.values.statuses import FAILED, INTERVAL, LEFT, SURVIVED, UNKNOWN, statuses_in
from lifetest_core.text import counted

_AT_ZERO = "a failure at time 0"


@dataclass
class Part:
    """At most one record from each row of the table. Lists that stand side by side are a part each."""

    present: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    count: np.ndarray
    faults: list[Fault] = field(default_factory=list)
    group: str | None = None


class PartReader:
    def __init__(self, roles: Roles, notes: list[str]) -> None:
        self.roles, self.notes, self.size = roles, notes, len(roles.table)
        self.units: list[str] = []
        numeric = [c for name in ("time", "lower", "upper", "count", "stresses") for c in roles.every(name)]
        self.numbers = NumberReader(numeric, roles.table.separator, roles.options.decimal, notes)

    def parts(self) -> list[Part]:
        readers = {"bounds": self._bounds, "dates": self._dates, "lists": self._lists, "tallies": self._tallies}
        several = self.roles.layout == "columns" or len(self.roles.every("time")) > 1
        return readers.get(self.roles.layout or "", self._columns if several else self._times)()

    def whole_numbers(self, column: Column | None, faults: list[Fault], blank: float = np.nan) -> np.ndarray:
        if column is None:
            return np.ones(self.size)
        numbers = self.numbers.read(column, faults)
        values = np.where(numbers.missing, blank, numbers.values)
        whole = (values >= 0) & (values <= MAX_UNITS) & (values == np.floor(values)) & (numbers.sides == 0)
        faults.append(Fault(numbers.missing & ~whole, column, "the number of units is missing"))
        faults.append(Fault(~whole, column, f"not a whole number from 0 to {MAX_UNITS:,}"))
        return values

    def _time_values(self, column: Column, faults: list[Fault]) -> Numbers:
        numbers = self.numbers.read(column, faults)
        self.units.append(numbers.unit or (unit_in(column.heading) if column.named else ""))
        faults.append(Fault(np.isfinite(numbers.values) & (numbers.values < 0), column, "a negative time"))
        if numbers.unit and not is_time_unit(numbers.unit) and column.meaning.role != "stress":
            faults.append(Fault(~numbers.missing, column, f"'{numbers.unit}' is not a unit of time"))
        if (numbers.sides > 0).any():
            self.notes.append(f"Column '{column.name}': a time marked + or > read as still running.")
        if (numbers.sides < 0).any():
            self.notes.append(f"Column '{column.name}': a time marked < read as failed before then.")
        return numbers

    def _kinds(self, faults: list[Fault]) -> np.ndarray | None:
        if not (column := self.roles.one("status")):
            return None
        kinds, note = statuses_in(column, self.roles.options.failed)
        self.notes.append(note)
        faults.append(Fault((kinds == UNKNOWN) & ~column.filled, column, "the status is missing"))
        faults.append(Fault(kinds == UNKNOWN, column, "not a known status, such as failed or censored"))
        return kinds

    def _timed(self, column: Column, count: Column | None, kind: int = FAILED, ragged: bool = False) -> Part:
        faults: list[Fault] = []
        time, sides, missing, _ = self._time_values(column, faults)
        faults.append(Fault(missing, column, "the time is missing"))
        faults.append(Fault(np.isinf(time), column, "not a finite time"))
        marked = np.select([sides > 0, sides < 0], [SURVIVED, LEFT], kind)
        kinds = None if ragged else self._kinds(faults)
        if kinds is None:
            kinds = marked
        else:
            clash = (sides != 0) & (kinds != marked) & ((sides > 0) | (kinds == SURVIVED))
            faults.append(Fault(clash, column, "its mark contradicts the status"))
            faults.append(Fault(kinds == INTERVAL, column, "an interval needs a lower and an upper column"))
            kinds = np.where(sides != 0, marked, kinds)
        lower, upper = np.where(kinds == LEFT, 0, time), np.where(kinds == SURVIVED, np.inf, time)
        faults.append(Fault(upper == 0, column, _AT_ZERO))
        present = np.ones(self.size, dtype=bool)
        if ragged:
            # A list may be padded out with NA or *, but one of those in mid-list stands for a lost value.
            padding = np.logical_and.accumulate(missing[::-1])[::-1]
            present = column.filled & ~padding
            alone = sum(other.filled.astype(int) for other in self.roles.every("time")) <= 1
            if (gaps := int(np.sum(~column.filled & ~padding))) and not np.all(alone):
                self.notes.append(f"Column '{column.name}': skipped {counted(gaps, 'blank')} within the list.")
        return Part(present, lower, upper, self.whole_numbers(count, faults), faults)

    def _times(self) -> list[Part]:
        if not self.roles.every("status") and not self.roles.every("removals"):
            self.notes.append("There is no status column, so each time is a failure unless it is marked +.")
        return [self._timed(self.roles.every("time")[0], self.roles.one("count"))]

    def _lists(self) -> list[Part]:
        parts = []
        for place, (kind, name) in enumerate([(FAILED, "failed"), (SURVIVED, "still running")]):
            if column := self.roles.one("time", place):
                self.notes.append(f"Column '{column.name}': each time read as {name}.")
                parts.append(self._timed(column, self.roles.one("count", place), kind, ragged=True))
        return parts

    def _columns(self) -> list[Part]:
        columns = self.roles.every("time")
        parts = [self._timed(column, self.roles.one("count", at), ragged=True) for at, column in enumerate(columns)]
        if self.roles.layout == "columns":
            self.notes.append("Each column is a group, and each time a failure unless it is marked +.")
            for part, column in zip(parts, columns, strict=True):
                part.group = column.name
        return parts

    def _tallied(self, lower: np.ndarray, upper: np.ndarray, last: Column, faults: list[Fault]) -> list[Part]:
        """Failures between the bounds, and survivors at the later one."""
        everywhere = np.ones(self.size, dtype=bool)
        left_at = np.where(np.isfinite(upper), upper, lower)
        parts = []
        for place, bounds in enumerate([(lower, upper), (left_at, np.full(self.size, np.inf))]):
            if column := self.roles.one("count", place):
                count = self.whole_numbers(column, faults, blank=0)
                parts.append(Part(everywhere, *bounds, count, faults))
                if place == 0:
                    faults.append(Fault((upper == 0) & (count > 0), last, _AT_ZERO))
                    faults.append(Fault(np.isinf(upper) & (count > 0), last, "failures need a time"))
                what = "failures" if place == 0 else f"units still running at '{last.name}'"
                self.notes.append(f"Column '{column.name}' counts the {what}.")
        return parts

    def _tallies(self) -> list[Part]:
        faults: list[Fault] = []
        column = self.roles.every("time")[0]
        time = self._time_values(column, faults)
        faults.append(Fault(~np.isfinite(time.values) | (time.sides != 0), column, "not a plain time"))
        return self._tallied(time.values, time.values, column, faults)

    def _bounds(self) -> list[Part]:
        faults: list[Fault] = []
        first, last = self.roles.one("lower"), self.roles.every("upper")[0]
        lower = np.full(self.size, np.nan)
        if first:
            lower, sides, _, _ = self._time_values(first, faults)
            faults.append(Fault((lower == np.inf) | (sides < 0), first, "not a lower bound"))
        upper, sides, _, _ = self._time_values(last, faults)
        faults.append(Fault((upper == -np.inf) | (sides > 0), last, "not an upper bound"))
        no_lower, no_upper = ~np.isfinite(lower), ~np.isfinite(upper)
        faults.append(Fault(no_lower & no_upper, first or last, "both bounds are missing"))
        lower, upper = np.where(no_lower, 0, lower), np.where(no_upper, np.inf, upper)
        if (kinds := self._kinds(faults)) is not None:
            lower, upper = self._under_status(kinds, lower, upper, faults)
        faults.append(Fault(lower > upper, first or last, f"the lower bound is above the upper one in '{last.name}'"))
        self.notes.append("Each failure lies between its bounds. With no upper bound, the unit is still running.")
        if len(self.roles.columns.get("count", [])) > 1:
            return self._tallied(lower, upper, last, faults)
        faults.append(Fault(upper == 0, last, _AT_ZERO))
        count = self.whole_numbers(self.roles.one("count"), faults)
        return [Part(np.ones(self.size, dtype=bool), lower, upper, count, faults)]

    def _under_status(
        self, kinds: np.ndarray, lower: np.ndarray, upper: np.ndarray, faults: list[Fault]
    ) -> tuple[np.ndarray, np.ndarray]:
        """With a status beside them, programs put a lone time in either column or in both."""
        status, last = self.roles.every("status")[0], self.roles.every("upper")[0]
        lone = np.where(np.isfinite(upper), upper, lower)
        spans = (lower > 0) & (lower < upper) & np.isfinite(upper)
        clash = ((kinds == LEFT) & spans) | ((kinds == INTERVAL) & np.isinf(upper))
        if last.meaning.role == "upper":
            clash |= (kinds == SURVIVED) & spans
        faults.append(Fault(clash | (lower > upper), status, "the status contradicts the bounds"))
        return (
            np.select([kinds == SURVIVED, kinds == LEFT], [lone, 0], lower),
            np.select([kinds == SURVIVED, kinds == INTERVAL], [np.inf, upper], lone),
        )

    def _dates(self) -> list[Part]:
        faults: list[Fault] = []
        first, last = self.roles.every("start")[0], self.roles.every("end")[0]
        start, end, as_of = self._clock_readings(first, last, faults)
        kinds = self._kinds(faults)
        if kinds is None:
            kinds = np.where(np.isnan(end), SURVIVED, FAILED)
            self.notes.append(f"Column '{last.name}': an entry read as failed; a blank as still running.")
        running = (kinds == SURVIVED) & np.isnan(end)
        unexplained = running & ~np.any([fault.rows for fault in faults], axis=0)
        if unexplained.any() and np.isnan(as_of).all():
            if self.units[:1] != ["days"]:
                raise DataError(f"Column '{last.name}' has blanks. Give each survivor's last reading, and a status.")
            units = counted(int(unexplained.sum()), "row")
            prompt = f"Column '{last.name}' has no date in {units}. On what date were those units last known to work?"
            raise Question(prompt, "as_of", example="'YYYY-MM-DD'")
        age = np.where(running, as_of, end) - start
        faults += [
            Fault(np.isnan(start), first, "the start is missing"),
            Fault(running & np.isnan(as_of), self.roles.one("as_of") or last, "a survivor needs an as-of date"),
            Fault(~np.isfinite(age), last, "a failure needs a date"),
            Fault(running & (age < 0), first, "the start is after the as-of date"),
            Fault(age < 0, last, "the end is before the start"),
            Fault(np.floor(end) > as_of, last, "the end is after the as-of date"),
            Fault((age == 0) & (kinds != SURVIVED), last, f"{_AT_ZERO}, since it is the same as the start"),
        ]
        lower, upper = np.where(kinds == LEFT, 0, age), np.where(kinds == SURVIVED, np.inf, age)
        count = self.whole_numbers(self.roles.one("count"), faults)
        return [Part(np.ones(self.size, dtype=bool), lower, upper, count, faults)]

    def _clock_readings(self, first: Column, last: Column, faults: list[Fault]) -> list[np.ndarray]:
        """The start, the end and the as-of date of each row: in days for dates, or as the numbers that they are."""
        latest, given = self.roles.one("as_of"), self.roles.options.as_of
        columns = [first, last, *self.roles.every("as_of")]
        if first.holds_numbers and not any("date" in column.meaning.words for column in columns):
            readings = [self._time_values(column, faults).values for column in columns]
            return [*readings, np.full(self.size, np.nan)][:3]
        self.units.append("days")
        dayfirst = day_comes_first(columns, self.roles.options.dayfirst, self.notes)
        days = [days_in(column, dayfirst, faults) for column in columns]
        if not latest:
            days.append(np.full(self.size, np.nan if given in (None, False) else given_day(given)))
            self.notes += [] if given in (None, False) else [f"Survivors' ages were counted up to {given}."]
        elif np.isfinite(days[2][0]) and np.isnan(days[2][1:]).all() and latest.meaning.role == "as_of":
            days[2] = np.full(self.size, days[2][0])
        return days
