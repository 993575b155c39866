"""Months, quarters, weeks and years, however a spreadsheet spells them."""

import datetime as dt
import re
import unicodedata
from collections.abc import Collection, Sequence
from typing import NamedTuple

from lifetest_core.reading.values.cell_patterns import date_parts
from lifetest_core.reading.values.dates import calendar_day

NUMBERED = "periods"
_PER_YEAR = {"months": 12, "quarters": 4}
_FEWEST_DAYS = {"years": 360, "quarters": 85, "months": 25, "weeks": 6}
# English, German, French, Spanish, Italian, Portuguese, Dutch and Swedish, without accents.
_MONTH_NAMES = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei maj",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus augusti",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_MONTHS = {
    name[:size]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for size in range(3, 11)
    if name[:size] != "jui"
}
_UNIT_WORDS = {
    "months": {"m", "mo", "month", "months", "mis", "monat", "mois", "mes", "mese"},
    "quarters": {"q", "qtr", "quarter", "quarters"},
    "weeks": {"w", "wk", "week", "weeks", "cw", "kw", "ww"},
    "years": {"year", "years", "yr"},
    "days": {"day", "days"},
    NUMBERED: {"p", "period", "periods"},
}
_FILLERS = {"de", "of", "in", "fy", "service", "return", "returns", "returned", "failures", "claims", "年", "月"}


class Period(NamedTuple):
    """`ordinal` counts `unit`s: from a fixed date if it is `dated`, else from January or as the table numbers it."""

    unit: str
    ordinal: int
    dated: bool = True
    numbered: bool = False

    def __str__(self) -> str:
        if self.numbered:
            return f"{self.unit[:-1].title()} {self.ordinal}"
        if self.unit not in _PER_YEAR:
            day = dt.date.fromordinal(7 * self.ordinal + 1 if self.unit == "weeks" else self.ordinal)
            return {"weeks": f"{day:%G-W%V}", "days": str(day), "years": str(self.ordinal)}[self.unit]
        year, part = divmod(self.ordinal, _PER_YEAR[self.unit])
        if self.unit == "quarters":
            return f"{year}-" * self.dated + f"Q{part + 1}"
        return f"{year}-{part + 1:02}" if self.dated else _MONTH_NAMES[part][:3].title()

    def later(self, periods: int) -> "Period":
        return self._replace(ordinal=self.ordinal + periods)


def period_in(cell: str, dayfirst: bool = True) -> Period | None:
    """A full date is a day, until `in_one_unit` has seen the dates beside it."""
    if not 0 < len(cell) < 40:
        return None
    if re.fullmatch(r"[345]\d{4}", cell) or date_parts(cell):
        day = calendar_day(cell, dayfirst) or calendar_day(cell, not dayfirst)
        if day:
            return Period("days", day.toordinal())
    if re.fullmatch(r"(19|20)\d{4}", cell):
        cell = f"{cell[:4]}-{cell[4:]}"
    text = "".join(c for c in unicodedata.normalize("NFKD", cell.lower()) if not unicodedata.combining(c))
    numbers = re.findall(r"[0-9]+", text)
    words = [word for word in re.findall(r"[^\W\d_]+", text) if word not in _FILLERS]
    if len(words) > 1 or len(numbers) > 2:
        return None
    word = "".join(words)
    if word in _MONTHS:
        year = _year(numbers[0]) if len(numbers) == 1 else None
        return None if numbers and year is None else Period("months", 12 * (year or 0) + _MONTHS[word] - 1, bool(year))
    unit = next((unit for unit, own in _UNIT_WORDS.items() if word in own), "")
    if not numbers or (word and not unit):
        return None
    if len(numbers) == 2:
        return _part_of_year(unit or "months", numbers, text)
    if len(numbers[0]) == 4:
        return Period("years", year) if unit in ("", "years") and (year := _year(numbers[0])) else None
    if unit == "quarters" and text[1:] in ("1", "2", "3", "4"):
        return Period(unit, int(text[1:]) - 1, dated=False)
    return Period(unit or NUMBERED, int(numbers[0]), dated=False, numbered=True) if len(numbers[0]) < 4 else None


def _year(digits: str) -> int | None:
    year = int(digits) + (len(digits) == 2) * (2000 if int(digits) < 69 else 1900)
    return year if 1950 <= year < 2100 else None


def _part_of_year(unit: str, numbers: list[str], text: str) -> Period | None:
    """Such as 2026-03, 3/26, Q1 2026 or 2026-W05."""
    if re.fullmatch(r"\d+[.,]\d\d?", text) and len(numbers[0]) < 4:  # a decimal number
        return None
    year_first = len(numbers[0]) == 4 or (unit != "weeks" and len(numbers[1]) < 4 and int(numbers[0]) > 12)
    year, part = _year(numbers[not year_first]), int(numbers[year_first])
    if year is None or not 1 <= part <= _PER_YEAR.get(unit, 53 if unit == "weeks" else 0):
        return None
    if unit == "weeks":
        return Period(unit, dt.date.fromisocalendar(year, 1, 1).toordinal() // 7 + part - 1)
    return Period(unit, _PER_YEAR[unit] * year + part - 1)


def _day_as(unit: str, period: Period) -> Period:
    if period.unit != "days" or period.numbered:
        return period
    day = dt.date.fromordinal(period.ordinal)
    months = 12 * day.year + day.month - 1
    indices = {"years": day.year, "quarters": months // 3, "months": months, "weeks": (period.ordinal - 1) // 7}
    return Period(unit, indices[unit]) if unit in indices else period


def in_one_unit(headings: Sequence[str], others: Sequence[str], dayfirst: bool | None) -> list[Period | None]:
    """The periods of `headings`, then of `others`. Dates stand for the longest unit that tells the headings apart.

    That also settles whether 01/02/2026 gives the day first: the months of a table are not three days in January.
    """
    cells, orders = [*headings, *others], [True, False] if dayfirst is None else [dayfirst]
    readings = [[period_in(cell, first) for cell in cells] for first in orders]
    for unit in ("years", "quarters", "months", "weeks"):
        for periods in readings:
            spelled = {p.unit for p in periods if p and not p.numbered and p.unit != "days"}
            days = {p for p in periods[: len(headings)] if p and p.dated}
            days = days if len(days) > 1 else {p for p in periods if p and p.dated}
            if spelled == {unit} or (not spelled and _are_steps(unit, sorted(days))):
                return [period and _day_as(unit, period) for period in periods]
    return readings[0]


def _are_steps(unit: str, days: list[Period]) -> bool:
    """Two months may lie on either side of a new year, so the dates must also be about a unit apart."""
    steps = {_day_as(unit, day).ordinal for day in days}
    if not 1 < len(steps) == len(days) or max(steps) - min(steps) >= 2 * len(days):
        return False
    return days[-1].ordinal - days[0].ordinal >= (len(days) - 1) * _FEWEST_DAYS[unit]


def unwrapped(periods: Sequence[Period], restarts: Collection[int] = ()) -> list[Period]:
    """Months or quarters without a year, each put nearest to the one before; at `restarts`, to the first of all."""
    found = list(periods[:1])
    for place, period in enumerate(periods[1:], 1):
        near, year = found[0 if place in restarts else -1].ordinal, _PER_YEAR[period.unit]
        found.append(period._replace(ordinal=near + year // 2 - (near + year // 2 - period.ordinal) % year))
    return found


def from_on(periods: Sequence[Period], start: Period) -> list[Period]:
    """Periods without a year, moved by whole years so that the earliest is at `start` or as soon after as can be."""
    years = (start.ordinal - min(period.ordinal for period in periods) - 1) // _PER_YEAR[start.unit] + 1
    return [start._replace(ordinal=period.ordinal + years * _PER_YEAR[start.unit]) for period in periods]


def year_before(period: Period) -> Period:
    """The first of the year's worth of periods that end with this one."""
    return period.later(1 - _PER_YEAR[period.unit])
