"""A returns table to LifeData: a row for each period of shipping, and a column for each period of return."""

from typing import NamedTuple

import numpy as np

from lifetest_core.data.lifedata import LifeData, Shipment
from lifetest_core.errors import DataError
from lifetest_core.formatting import counted
from lifetest_core.reading.layouts.returns_calendar import SURELY_SOME, Calendar, calendar_of
from lifetest_core.reading.layouts.returns_finding import ReturnsTable, is_total
from lifetest_core.reading.options import RETURNED, Options, convention_note
from lifetest_core.reading.questions import BadRows, Problem, Question, first_few
from lifetest_core.reading.values.cell_patterns import is_missing, is_number, number_in, unescaped
from lifetest_core.reading.values.periods import period_in

_FEWEST_RISES = 10  # among fewer, rows that never fall are no sign of running totals


class _Lots(NamedTuple):
    """The `rows` of the table that are shipments. `cells` holds their returns, and NaN for a blank."""

    rows: list[int]
    shipped: np.ndarray
    cells: np.ndarray
    groups: list[str]


class _Problems(dict[int, Problem]):
    """The first one of each row."""

    def __init__(self, table: ReturnsTable) -> None:
        self.table = table

    def add(self, row: int, at: int, reason: str) -> None:
        table = self.table
        if table.turned:
            number, column = table.numbers[at], table.rows[row][table.period or 0]
        else:
            number, column = table.numbers[row], table.names[at]
        self.setdefault(row, Problem(number, column, table.rows[row][at], reason))

    def settle(self, options: Options) -> None:
        if self and not options.skip_bad_rows:
            raise BadRows(sorted(self.values()), len(self))


def returns_data(table: ReturnsTable, options: Options, notes: list[str]) -> tuple[LifeData, list[Question]]:
    """Also gives the doubts, whose first choices the data follows."""
    notes, problems = [_roles_note(table), *notes], _Problems(table)
    doubts: list[Question] = []
    lots = _lots(table, options, problems, notes)
    headings = [table.header[at] for at in table.returns]
    labels = None if table.period is None else [table.rows[row][table.period] for row in lots.rows]
    restarts = [i for i, group in enumerate(lots.groups) if group != lots.groups[i - 1]]
    calendar = calendar_of(headings, labels, restarts, lots.cells, options, notes)
    counts = _per_period(table, lots, calendar, options, problems, doubts)
    limit = _limit(lots, counts, calendar, options, notes, doubts)
    _check_cells(table, lots, counts, calendar, limit, problems)
    problems.settle(options)
    _check_shipping_period(table, lots, counts, calendar, options)
    if problems:
        notes.append(f"Left out {counted(len(problems), 'shipment')}: {first_few(list(map(str, problems.values())))}.")
    notes += _totals_that_differ(table, lots, counts, options)
    if later := [str(period) for period, age in zip(calendar.shipping, calendar.ages, strict=True) if age < 0]:
        notes.append(f"Left out what is shipped after the last returns were counted: {first_few(later)}.")
    returned = options.returned or "within"
    unit = calendar.unit if options.unit is None else options.unit.strip()
    notes.insert(1, convention_note(returned, calendar.unit[:-1]))
    kept = [i for i, row in enumerate(lots.rows) if row not in problems and calendar.ages[i] >= 0 and lots.shipped[i]]
    if not kept:
        raise DataError("The returns table has no shipments that can be used.")
    return _lifedata(table, lots, counts, calendar, limit, kept, returned, unit, notes), doubts


def _roles_note(table: ReturnsTable) -> str:
    names, line = table.names, "row" if table.turned else "column"
    taken = {"units shipped": table.shipped, "periods of shipping": table.period, "groups": table.group}
    parts = [f"{what} from '{names[at]}'" for what, at in taken.items() if at is not None]
    parts.append(f"returns from '{names[table.returns[0]]}' to '{names[table.returns[-1]]}'")
    used = {*taken.values(), *table.returns}
    unused = [f"'{names[at]}'" for at in range(len(names)) if at not in used and any(row[at] for row in table.rows)]
    rest = f" Other {line}s are not used: {first_few(unused)}." if unused else ""
    return f"Read as a returns table. Took {'; '.join(parts)}.{rest}"


def _whole(cell: str, decimal: str | None) -> float | None:
    """A count has no fraction, so 1.200 and 1,200 are both twelve hundred unless the decimal mark is given."""
    if is_missing(cell):
        return np.nan
    found = [number for mark in decimal or ".," if (number := number_in(cell, mark))]
    wholes = [n.value for n in found if not n.side and not n.unit and n.value >= 0 and n.value % 1 == 0]
    return max(wholes, default=None)


def _or_zero(count: float | None) -> float:
    return 0 if count is None or np.isnan(count) else count


def _lots(table: ReturnsTable, options: Options, problems: _Problems, notes: list[str]) -> _Lots:
    values: list[list[float]] = []
    rows, skipped, places = [], [], [table.shipped, *table.returns]
    for index, row in enumerate(table.rows):
        label = "" if table.period is None else row[table.period]
        dated = table.period is None or period_in(label) is not None
        texts = [cell for cell in row if cell and not is_number(cell)]
        is_remark = not any(is_number(row[at]) for at in places)
        if is_remark or (not (label and dated) and any(map(is_total, texts))):
            skipped.append(f"'{(texts or [label])[0][:40]}'")
            continue
        own = [_whole(row[at], options.decimal) for at in places]
        if not label and len(values) > 1 and np.nansum(values, axis=0).tolist() == [_or_zero(x) for x in own]:
            skipped.append("the totals")
            continue
        if not dated:
            problems.add(index, table.period or 0, "not a period such as 2026-01; label a row of totals 'Total'")
        elif None in own:
            problems.add(index, places[own.index(None)], "not a whole number of units")
        elif is_missing(row[table.shipped]) and any(map(_or_zero, own)):
            problems.add(index, table.shipped, "the number shipped is missing")
        if dated:
            rows.append(index)
            values.append([np.nan if value is None else value for value in own])
    if skipped:
        notes.append(f"Skipped as no shipment: {first_few(skipped)}.")
    if not set(rows) - set(problems):
        problems.settle(options)
        raise DataError("The returns table has no shipments that can be used.")
    numbers = np.array(values)
    groups = ["" if table.group is None else unescaped(table.rows[row][table.group]) for row in rows]
    for index in range(1, len(groups)):  # a merged cell is filled in its first row alone
        groups[index] = groups[index] or groups[index - 1]
    return _Lots(rows, np.nan_to_num(numbers[:, 0]), numbers[:, 1:], groups)


def _totals_that_differ(table: ReturnsTable, lots: _Lots, counts: np.ndarray, options: Options) -> list[str]:
    for at in (at for at, name in enumerate(table.header) if is_total(name) and at > table.returns[0]):
        for row, found in zip(lots.rows, counts.sum(axis=1), strict=True):
            if (
                at != table.shipped
                and (total := _whole(table.rows[row][at], options.decimal))
                and abs(total - found) > 0
            ):
                odd = _Problems(table)
                odd.add(row, at, f"the cells add up to {found:,.0f}, and they are what is used")
                return [f"Check {odd[row]}."]
    return []


def _per_period(
    table: ReturnsTable, lots: _Lots, calendar: Calendar, options: Options, problems: _Problems, doubts: list[Question]
) -> np.ndarray:
    order = np.argsort(calendar.lags[0])
    cells = np.where(calendar.lags > calendar.ages[:, None], np.nan, lots.cells)[:, order]
    if not options.cumulative:
        steps = np.diff(cells, axis=1)[cells[:, :-1] > 0]
        if options.cumulative is None and (steps > 0).sum() >= _FEWEST_RISES and not (steps < 0).any():
            choices = {"Returns in each period": {"cumulative": False}, "Running totals": {"cumulative": True}}
            doubts.append(Question("No row of returns ever falls. What do the cells hold?", "cumulative", choices))
        return np.nan_to_num(lots.cells)
    highest = np.maximum.accumulate(np.nan_to_num(cells), axis=1)
    for row, column in np.argwhere(cells < highest):
        problems.add(lots.rows[row], table.returns[order[column]], "a running total cannot fall")
    return np.diff(highest, axis=1, prepend=0)[:, np.argsort(order)]


def _limit(
    lots: _Lots, counts: np.ndarray, calendar: Calendar, options: Options, notes: list[str], doubts: list[Question]
) -> int:
    """The lag beyond which returns are not recorded, as when the warranty has run out."""
    lags, widest = calendar.lags, int(calendar.lags.max())
    counted_yet = (lags > 0) & (lags <= calendar.ages[:, None])
    last = int(lags[counts > 0].max(initial=0))
    limit = widest if options.limit is False else min(options.limit or widest, widest)
    if options.limit is None and last:
        beyond, blank = counted_yet & (lags > last), np.isnan(lots.cells)
        written = int(lags[~blank].max())
        recent = counted_yet & (lags > last - 3) & ~beyond
        due = counts[recent].sum() / max((recent.T * lots.shipped).sum(), 1) * (beyond.T * lots.shipped).sum()
        if (counted_yet & (lags > written)).sum() > 1 and not (blank & counted_yet & (lags <= written)).any():
            limit = written
        elif due >= SURELY_SOME:
            limit, age = last, counted(last, calendar.unit[:-1])
            choices = {f"The warranty ends after {age}": {"limit": last}}
            choices["Nothing failed"] = {"limit": False}
            doubts.append(Question(f"Nothing came back later than {age} after shipping. Why?", "limit", choices))
    if limit < calendar.ages.max():
        notes.append(f"Units count only for {counted(limit, calendar.unit[:-1])} after shipping: no more is recorded.")
    if blanks := (np.isnan(lots.cells) & counted_yet & (lags <= limit)).sum():
        notes.append(f"Read {counted(blanks, 'blank cell')} as no returns.")
    return limit


def _check_cells(
    table: ReturnsTable, lots: _Lots, counts: np.ndarray, calendar: Calendar, limit: int, problems: _Problems
) -> None:
    order = np.argsort(calendar.lags[0])
    running = np.cumsum(counts[:, order], axis=1)[:, np.argsort(order)]
    faults = {
        "returned before it was shipped, in {shipping}": calendar.lags < 0,
        "returned after the date given by as_of": calendar.lags > calendar.ages[:, None],
        f"returned later than the limit of {counted(limit, calendar.unit[:-1])}": calendar.lags > limit,
        "this makes {so_far:,.0f} returns of only {shipped:,.0f} shipped": running > lots.shipped[:, None],
    }
    for reason, cells in faults.items():
        for row, column in np.argwhere(cells & (counts > 0)):
            facts = {"shipping": calendar.shipping[row], "so_far": running[row, column], "shipped": lots.shipped[row]}
            problems.add(lots.rows[row], table.returns[column], reason.format(**facts))


def _check_shipping_period(
    table: ReturnsTable, lots: _Lots, counts: np.ndarray, calendar: Calendar, options: Options
) -> None:
    """The usual conventions start the clock at the end of the period of shipping."""
    early = np.argwhere((calendar.lags == 0) & (counts > 0))
    if len(early) and not RETURNED[options.returned or "within"].head_start:
        (row, column), found = early[0], _Problems(table)
        found.add(lots.rows[row], table.returns[column], f"returned in the {calendar.unit[:-1]} of shipping")
        choices = {one.title: {"returned": name} for name, one in RETURNED.items() if one.head_start}
        raise Question(f"In {found[lots.rows[row]]}. When in it do units enter service?", "returned", choices)


def _lifedata(
    table: ReturnsTable,
    lots: _Lots,
    counts: np.ndarray,
    calendar: Calendar,
    limit: int,
    kept: list[int],
    returned: str,
    unit: str,
    notes: list[str],
) -> LifeData:
    head_start, shipments = RETURNED[returned].head_start, []
    records: dict[tuple[str, float, float], float] = {}
    for row in kept:
        name, lag, back = lots.groups[row], int(calendar.ages[row]), int(counts[row].sum())
        watched = min(lag, limit) + head_start
        shipments.append(Shipment(str(calendar.shipping[row]), name, int(lots.shipped[row]), back, lag, watched))
        ends = (calendar.lags[row] + head_start).tolist()
        spans = [(end if returned == "end" else max(end - 1, 0), end) for end in ends] + [(watched, np.inf)]
        for (lower, upper), count in zip(spans, [*counts[row], lots.shipped[row] - back], strict=True):
            if count:
                records[name, lower, upper] = records.get((name, lower, upper), 0) + count
    groups = list(dict.fromkeys(shipment.group for shipment in shipments))
    if table.group is not None and "" in groups:
        raise DataError(f"The first shipment has no group in column '{table.names[table.group]}'.")
    names, lower, upper = zip(*(keys := sorted(records, key=lambda key: (key[2], key[1]))), strict=True)
    return LifeData(
        np.array(lower),
        np.array(upper),
        np.array([records[key] for key in keys]),
        None if table.group is None else np.array(list(map(groups.index, names))),
        () if table.group is None else tuple(groups),
        unit=unit,
        notes=tuple(notes),
        shipments=tuple(shipments),
    )
