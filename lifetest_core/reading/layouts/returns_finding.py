"""Telling a returns table (a Nevada chart) from other sheets, and finding its parts.

It is looked for among the bare cells, since a header made of dates looks like a row of data.
"""

from dataclasses import dataclass

import numpy as np

from lifetest_core.errors import DataError
from lifetest_core.reading.files.table import MARGIN_ROWS, MAX_COLUMNS, Grid, distinct_names
from lifetest_core.reading.options import Options
from lifetest_core.reading.questions import Question
from lifetest_core.reading.roles import known_words as known
from lifetest_core.reading.roles.header_meanings import meaning_of, unit_in, words_in
from lifetest_core.reading.values.cell_patterns import is_date, is_missing, is_number
from lifetest_core.reading.values.periods import NUMBERED, Period, period_in

_SHIPPED = {"ship", "shipped", "shipment", "shipments", "shipping", "sold", "sales", "delivered", "deliveries"}
_SHIPPED |= {"built", "produced", "production", "installed", "verkauft", "geliefert", "vendus", "ventas"}
_AMOUNTS = {"quantity", "qty", "units", "volume", "count", "number", "n", "menge", "anzahl"}
_WHEN = {"month", "date", "period", "week", "quarter", "year", "in"}
_RETURNED = {"returns", "returned", "failed", "failures", "claims"}
_NOT_SHIPPED = {*_RETURNED, "rate", "remaining", "surviving", "left"}
_TOTALS = {*known.TOTALS, "average", "mean", "grand", "all", "totaal"}
_MOST_TITLE_ROWS = 20
_OTHER_LAYOUTS = ("time", "status", "lower", "upper", "removals", "start", "end")


@dataclass(frozen=True)
class ReturnsTable:
    """`rows` are those under the header, and `numbers` counts them as the file does. The rest are places in a row.

    If the table was `turned`, a row here is a column of the file, and `numbers` counts the places.
    """

    header: list[str]
    rows: list[list[str]]
    numbers: list[int]
    returns: list[int]
    shipped: int
    period: int | None
    group: int | None
    turned: bool

    @property
    def names(self) -> list[str]:
        return distinct_names(self.header)


def is_total(cell: str) -> bool:
    return bool(_TOTALS & set(words_in(cell)[:2]))


def returns_table_in(grid: Grid, options: Options) -> ReturnsTable | None:
    """None for any other sheet, or if the arguments ask for another layout."""
    asked = options.layout == "returns" or options.returned is not None
    if options.layout not in (None, "returns") or any(getattr(options, name) for name in _OTHER_LAYOUTS):
        if asked:
            raise DataError("returned and layout='returns' are for a returns table, which has no column of times.")
        return None
    table = _found(grid, options) if len(grid.cells) > 1 else None
    if table is None and asked:
        raise DataError(
            "No returns table was found. It needs a row for each period of shipping, a column such as 'Shipped' with "
            "the units, and a column for each period of return, headed by that period, such as 2026-02."
        )
    return table


def _found(grid: Grid, options: Options) -> ReturnsTable | None:
    """The sheet is tried as it lies, and then turned. What is wrong with it is said only if neither way works."""
    top = np.column_stack([column[: MARGIN_ROWS + MAX_COLUMNS] for column in grid.cells]).tolist()
    numbers, refusals = [int(grid.number(index)) for index in range(len(top))], []
    for turned, rows in ((False, top), (True, [list(column) for column in zip(*top, strict=True)])):
        filled = [at for at, row in enumerate(rows) if any(row)]
        for place, at in enumerate(filled[:_MOST_TITLE_ROWS], 1):
            if place > 1 and _goes_on_from(rows[filled[place - 2]], rows[at]):
                break
            if turned and not any(_SHIPPED & set(words_in(cell)) for cell in rows[at][:_MOST_TITLE_ROWS]):
                continue
            own = numbers if turned else [numbers[index] for index in filled[place:]]
            try:
                table = _under(_with_the_line_above(rows, at), [rows[i] for i in filled[place:]], own, turned, options)
            except DataError as refusal:
                refusals.append(refusal)
                break
            if table and any((column[len(top) :] != "").any() for column in grid.cells):
                raise DataError(f"A returns table has up to {MAX_COLUMNS:,} rows. Add up the lots of each period.")
            if table:
                return table
    if refusals:
        raise refusals[0]
    return None


def _refuse_a_list(header: list[str], rows: list[list[str]]) -> None:
    """Counts shipped and counts returned side by side would otherwise pass for times, or for bounds."""

    def counts(meaning: set[str]) -> str | None:
        for at, name in enumerate(header):
            if (words := set(words_in(name))) & meaning and not words & _WHEN and not unit_in(name):
                cells = [row[at] for row in rows[:10] if not is_missing(row[at])]
                if _mostly([is_number(cell) and not _names_a_period(period_in(cell)) for cell in cells]):
                    return name
        return None

    if (shipped := counts(_SHIPPED)) and (returned := counts(_RETURNED)) and shipped != returned:
        columns = zip(*rows[:10], strict=True)
        if any(_mostly([_names_a_period(period_in(cell)) for cell in column]) for column in columns):
            raise DataError(
                f"'{shipped}' and '{returned}' look like units shipped and returned. Lay them out as a returns table, "
                "with a row for each period of shipping and a column for each period of return: see the template."
            )


def _goes_on_from(above: list[str], row: list[str]) -> bool:
    """Whether the numbers of a row are data under the headings above them, and so are no headings themselves."""
    headings = [upper for upper, cell in zip(above, row, strict=True) if is_number(cell)]
    return len(headings) > 1 and all(headings) and not all(map(period_in, headings))


def _with_the_line_above(rows: list[list[str]], at: int) -> list[str]:
    """A heading that spans two lines of a sheet is in the upper one."""
    above = rows[at - 1] if at and sum(map(bool, rows[at - 1])) > 1 else rows[at]
    return [cell or ("" if period_in(upper) else upper) for cell, upper in zip(rows[at], above, strict=True)]


def _mostly(found: list[bool]) -> bool:
    return 2 * sum(found) > len(found)


def _names_a_period(period: Period | None) -> bool:
    """A bare number may be anything."""
    return period is not None and period.unit not in (NUMBERED, "years")


def _under(
    header: list[str], rows: list[list[str]], numbers: list[int], turned: bool, options: Options
) -> ReturnsTable | None:
    ignored = options.ignore if isinstance(options.ignore, list) else [options.ignore]
    periods = {at: period for at, cell in enumerate(header) if cell not in ignored and (period := period_in(cell))}
    if not periods and not turned:
        _refuse_a_list(header, rows)
    if not periods or not rows:
        return None
    sample = [row for row in rows[:MARGIN_ROWS] if not any(map(is_total, row[: min(periods)]))]
    cells = [[row[at] for row in sample if not is_missing(row[at])] for at in range(len(header))]
    counts = [is_number(cell) and not is_date(cell) for at in periods for cell in cells[at][:10]]
    if counts and not _mostly(counts):
        return None
    others = [at for at, cell in enumerate(header) if at not in periods and cells[at] and cell not in ignored]
    words = {at: set(words_in(header[at])) for at in others}
    dated = [at for at in others if _mostly([_names_a_period(period_in(cell)) for cell in cells[at][:10]])]
    dated = [at for at in dated if words[at] & _WHEN or not all(len(c) == 5 and c.isdecimal() for c in cells[at])]
    numeric = [at for at in others if at not in dated and _mostly([is_number(cell) for cell in cells[at][:10]])]
    timed = [at for at in numeric if words[at] & _WHEN and not words[at] & _AMOUNTS and at < min(periods)]
    if not dated and timed and len(numeric) > 1 and _mostly([bool(period_in(cell)) for cell in cells[timed[0]]]):
        dated = [numeric.pop(numeric.index(timed[0]))]
    numeric = [at for at in numeric if not words[at] & _NOT_SHIPPED and "%" not in header[at]]
    shipped = [at for at in numeric if words[at] & _SHIPPED]
    named = all(map(_names_a_period, periods.values()))
    if turned and not (shipped and named):
        return None
    if options.layout != "returns" and options.returned is None:
        indices = sorted(period.ordinal for period in periods.values())
        in_a_run = indices == list(range(indices[0], indices[0] + len(indices))) and len(periods) > 1
        by_words = bool(shipped) and (in_a_run or named) and (len(periods) > 1 or bool(dated))
        by_words = by_words or (named and in_a_run and any(words[at] & _AMOUNTS for at in numeric))
        if not by_words and not (dated and len(periods) > 1 and (named or in_a_run) and _is_a_header(header, dated)):
            return None
    elif not shipped and not (dated and _is_a_header(header, dated)):
        return None
    plain = [at for at in numeric if not is_total(header[at])]
    candidates = shipped or [at for at in plain if words[at] & _AMOUNTS] or plain
    groups = [at for at in others if at not in dated and meaning_of(header[at]).role == "group" and at not in numeric]
    group = _place(header, options.group, "group") if options.group else next(iter(groups), None)
    units = _place(header, options.count, "count") if options.count else _only(header, candidates)
    for at in plain:
        beside = at - 1 in periods or (at + 1 in periods and at > units)
        if beside and at not in (units, group) and header[at] and not words[at] & (_SHIPPED | _AMOUNTS):
            prompt = f"'{header[at]}' stands among the periods of return, but does not spell one. Mend it if it is one."
            raise Question(prompt, "ignore", {"It holds no returns": {"ignore": [*filter(None, ignored), header[at]]}})
    return ReturnsTable(
        header,
        rows,
        numbers,
        list(periods),
        units,
        next((at for at in dated if words[at] & _SHIPPED), next(iter(dated), None)),
        None if options.group is False else group,
        turned,
    )


def _is_a_header(row: list[str], dated: list[int]) -> bool:
    """A row of data has a period in the column of periods too."""
    return period_in(row[dated[0]]) is None


def _place(header: list[str], name: object, argument: str) -> int:
    names = [own.casefold() for own in distinct_names(header)]
    if str(name).strip().casefold() not in names:
        raise DataError(f"The returns table has no column {name!r} to use as {argument}.")
    return names.index(str(name).strip().casefold())


def _only(header: list[str], candidates: list[int]) -> int:
    if not candidates:
        raise DataError(
            "This looks like a table of returns by period of shipping, but no column gives the units shipped in each "
            "period. Add one, headed 'Shipped'."
        )
    if len(candidates) > 1:
        names = [distinct_names(header)[at] for at in candidates]
        raise Question("Which column holds the units shipped?", "count", {name: {"count": name} for name in names})
    return candidates[0]
