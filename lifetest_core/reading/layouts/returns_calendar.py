"""How many periods after its shipping each cell of a returns table stands."""

from typing import NamedTuple

import numpy as np

from lifetest_core.errors import DataError
from lifetest_core.formatting import counted
from lifetest_core.reading.options import Options
from lifetest_core.reading.questions import Question
from lifetest_core.reading.values.periods import (
    NUMBERED,
    Period,
    from_on,
    in_one_unit,
    period_in,
    unwrapped,
    year_before,
)

SURELY_SOME = 10  # where this many returns are due, none at all is no accident


class Calendar(NamedTuple):
    """`lags` is by row and column. `ages` is the lag of the last period counted, for each row."""

    shipping: list[Period]
    lags: np.ndarray
    ages: np.ndarray
    unit: str


def calendar_of(
    headings: list[str],
    labels: list[str] | None,
    restarts: list[int],
    cells: np.ndarray,
    options: Options,
    notes: list[str],
) -> Calendar:
    """`cells` holds the returns, and NaN for a blank. Rows without `labels` are periods 1, 2, 3 and so on.

    `restarts` are the rows at which another group begins.
    """
    periods = [period for period in in_one_unit(headings, labels or [], options.dayfirst) if period]
    columns, rows = periods[: len(headings)], periods[len(headings) :]
    rows = rows or [Period(NUMBERED, index + 1, False, True) for index in range(len(cells))]
    units = {period.unit: cell for period, cell in zip(periods, [*headings, *(labels or [])], strict=True)}
    units.pop(NUMBERED, None)
    if len(units) > 1 or len({p.numbered for p in columns}) > 1 or len({p.numbered for p in rows}) > 1:
        examples = [*units.values(), *headings[:1], *headings[-1:]]
        raise DataError(f"The table mixes kinds of period, as in '{examples[0]}' and '{examples[1]}'. Use one kind.")
    if not rows[0].numbered and not all(period.dated for period in rows):
        rows = unwrapped([row._replace(dated=False) for row in rows], restarts)
    if not columns[0].numbered:
        rows, columns = _on_one_calendar(rows, columns)
    start, place = np.array([row.ordinal for row in rows]), np.array([column.ordinal for column in columns])
    _check_steps(columns, headings)
    if not columns[0].numbered or not _counts_ages(start, place, cells, rows[0].numbered):
        if columns[0].numbered and (labels is None or not rows[0].numbered or place.min() < start.min()):
            place = place - place.min() + start.min() + (place.min() > 0)
            notes.append(
                f"Column '{headings[int(place.argmin())]}' was taken for {rows[0].later(int(place.min() - start[0]))}."
            )
        lags = place - start[:, None]
    else:
        notes.append("The columns were read as periods in service.")
        lags = np.tile(place, (len(start), 1))
    if lags[start.argmin()].min() > 1:
        raise DataError(
            f"The first shipment is of {rows[int(start.argmin())]}, but the returns start only with column "
            f"'{headings[int(place.argmin())]}'. Add the periods between, with zeros if nothing came back."
        )
    last = _last_counted(start[:, None] + lags, cells, rows[int(start.argmin())], options, notes)
    return Calendar(rows, lags, last - start, next(iter(units), NUMBERED))


def _on_one_calendar(rows: list[Period], columns: list[Period]) -> tuple[list[Period], list[Period]]:
    if rows[0].numbered:
        raise DataError("The returns are by calendar period, so the table needs a column with the periods of shipping.")
    if not all(column.dated for column in columns):
        return rows, from_on(unwrapped(columns), min(rows))
    return (rows if rows[0].dated else from_on(rows, year_before(min(columns)))), columns


def _check_steps(columns: list[Period], headings: list[str]) -> None:
    ordered = sorted(zip(columns, headings, strict=True), key=lambda pair: pair[0].ordinal)
    for (one, before), (other, after) in zip(ordered, ordered[1:], strict=False):
        if one.ordinal == other.ordinal:
            raise DataError(f"Columns '{before}' and '{after}' are the same period. Add them up, or mend a heading.")
        if other.ordinal - one.ordinal > 1:
            raise DataError(
                f"No column lies between '{before}' and '{after}'. Add {one.later(1)}, with zeros if nothing came back."
            )


def _counts_ages(start: np.ndarray, place: np.ndarray, cells: np.ndarray, rows_numbered: bool) -> bool:
    """Whether columns 1, 2, 3 are periods in service. Later shipments then end sooner, and else they begin later."""
    if rows_numbered and place.min() > 1:
        return False
    later, column = (start - start.min())[:, None], place - place.min()
    before, beyond = column < later, column > column.max() - later
    for used in (cells > 0, ~np.isnan(cells)):
        if (early := (used & before).any()) != (used & beyond).any():
            return bool(early)
        if early:  # neither corner is empty, so every shipment has been followed for all these periods
            return True
    if not later.any():
        return True
    raise DataError(
        "The table does not show whether its numbered columns are periods in service or periods of the calendar. Head "
        "them with their dates, or write 0 where nothing came back and leave the other cells blank."
    )


def _last_counted(when: np.ndarray, cells: np.ndarray, first: Period, options: Options, notes: list[str]) -> int:
    """The last period whose returns are in the table. A template may have columns for periods still to come."""
    if options.as_of is not None:
        given, end = period_in(str(options.as_of)), first._replace(ordinal=int(when.max()))
        if given and given.unit == "days" and first.unit != "days":
            given = in_one_unit([str(first), str(first.later(1))], [str(options.as_of)], None)[-1]
        if not given or (given.unit, given.dated) != (first.unit, first.dated):
            raise DataError(f"as_of must be a period such as '{first}', not {options.as_of!r}.")
        last = given.ordinal if given.dated or given.numbered else from_on([given], year_before(end))[0].ordinal
        if not first.ordinal < last <= when.max():
            raise DataError(f"as_of is {given}, which is not among the table's periods of return.")
        return int(last)
    if np.isnan(cells).all():
        raise DataError("The table has no returns filled in. Write 0 where nothing came back.")
    last = int(when[~np.isnan(cells)].max())
    if last < when.max() and (when == when[0]).all():
        notes.append(f"The last {counted(when.max() - last, 'column')} had nothing filled in, and counted as not yet.")
    latest = int(when[cells > 0].max(initial=last if not (cells > 0).any() else when.min()))
    if np.nansum(cells[when == latest]) * (last - latest) >= SURELY_SOME:
        ends = [first.later(index - first.ordinal) for index in (latest, last)]
        raise Question(
            f"Nothing came back after {ends[0]}, though the table goes on to {ends[1]}. When did the counting end?",
            "as_of",
            {f"In {end}": {"as_of": str(end)} for end in ends},
        )
    return last
