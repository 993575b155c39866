"""Which column plays which part, as given by the caller or found so far."""

from typing import Any

from lifetest_core.errors import DataError
from lifetest_core.reading.files.table import Column, Table
from lifetest_core.reading.options import COLUMN_ARGUMENTS, Options
from lifetest_core.reading.questions import Question
from lifetest_core.reading.roles.header_meanings import unit_in
from lifetest_core.reading.values.dates import holds_calendar_days, holds_day_numbers
from lifetest_core.reading.values.statuses import holds_status_words

_MOST_CHOICES = 12
_MAY_SHARE_A_COLUMN = ({"group", "stresses"}, {"status", "mode"})


class Roles:
    """Columns by the `read` argument that would name them. In a list, None keeps the place of a missing column."""

    def __init__(self, table: Table, options: Options) -> None:
        self.table, self.options = table, options
        self.layout = options.layout
        self.doubts = list(table.doubts)
        self.columns: dict[str, list[Column | None]] = {}
        for argument in COLUMN_ARGUMENTS:
            if (given := getattr(options, argument)) is not None and given is not False:
                self.assign(argument, *(None if n is False else table.column(n, argument) for n in _listed(given)))
        if isinstance(options.as_of, str) and options.as_of in [column.name for column in table.columns]:
            self.assign("as_of", table.column(options.as_of, "as_of"))

    def assign(self, argument: str, *columns: Column | None) -> None:
        for column in columns:
            for other in self.columns:
                if column and column in self.columns[other] and {argument, other} not in _MAY_SHARE_A_COLUMN:
                    raise DataError(f"Column '{column.name}' cannot be both {other} and {argument}.")
        self.columns[argument] = list(columns)

    def is_open(self, argument: str) -> bool:
        """Whether this part is still to be detected."""
        return argument not in self.columns and getattr(self.options, argument) is None

    def every(self, argument: str) -> list[Column]:
        return [column for column in self.columns.get(argument, []) if column]

    def one(self, argument: str, place: int = 0) -> Column | None:
        columns = self.columns.get(argument, [])
        return columns[place] if place < len(columns) else None

    def free(self, *meanings: str) -> list[Column]:
        """The columns with no part yet, or those of them whose headers have one of these meanings."""
        taken = {column for columns in self.columns.values() for column in columns}
        return [c for c in self.table.columns if c not in taken and (not meanings or c.meaning.role in meanings)]

    def numeric(self, *meanings: str) -> list[Column]:
        return [column for column in self.free(*meanings) if column.holds_numbers]

    def require(self, argument: str, what: str, candidates: list[Column]) -> None:
        """Give the part to the only candidate, or ask."""
        if len(candidates) == 1 and self.is_open(argument):
            self.assign(argument, candidates[0])
        elif not self.every(argument):
            raise self.which(argument, what, candidates or [column for column in self.free() if column.sample])

    def which(self, argument: str, what: str, candidates: list[Column], **more: dict[str, Any]) -> DataError:
        if not candidates:
            return DataError(f"No column could hold {what}. Add one, or name it with {argument}=.")
        choices = {column.name: {argument: column.name} for column in candidates[:_MOST_CHOICES]}
        return Question(f"Which column holds {what}?", argument, choices | more)

    def completed(self, question: Question) -> Question:
        """With answers that can be laid over the arguments given, and that undo no more of them than they must."""
        choices = {}
        for label, answer in question.choices.items():
            named = [value for role in COLUMN_ARGUMENTS for value in _listed(answer.get(role))]
            choices[label] = answer = dict(answer)
            if "ignore" in answer:
                answer["ignore"] = [column.name for column in self.every("ignore")] + answer["ignore"]
            for role in COLUMN_ARGUMENTS:
                if (
                    role not in answer
                    and getattr(self.options, role)
                    and any(c.name in named for c in self.every(role))
                ):
                    answer[role] = None
        return question.with_choices(choices)

    def as_arguments(self) -> dict[str, Any]:
        arguments: dict[str, Any] = {"layout": self.layout}
        for argument, columns in self.columns.items():
            names = [column.name if column else False for column in columns]
            paired = self.layout in ("lists", "columns") or (argument, self.layout) == ("count", "tallies")
            several = argument in ("stresses", "ignore") or len(names) > 1 or paired
            if any(columns):
                arguments[argument] = (
                    names if several and argument in ("time", "count", "stresses", "ignore") else names[0]
                )
        return arguments


def _listed(given: Any) -> list[Any]:
    return given if isinstance(given, list) else [given]


def date_columns(roles: Roles) -> list[Column]:
    """Columns of dates, among them those that a spreadsheet has left as day numbers."""
    has_dates = any("date" in column.meaning.words for column in roles.table.columns)
    if any(map(holds_calendar_days, roles.free("start") + roles.every("start"))):
        serial = roles.free("start", "end", "as_of", "status", "removals")
    else:
        serial = roles.free("start", "end", "as_of") if has_dates else []
    serial = [column for column in serial if holds_day_numbers(column) and not unit_in(column.heading)]
    free = [column for column in roles.free() if column.meaning.role not in ("id", "truncation")]
    return [column for column in free if column.holds_dates or "date" in column.meaning.words or column in serial]


def bound_columns(roles: Roles, *meanings: str) -> list[Column]:
    """Columns that could be bounds, which may be open in every row."""
    return [c for c in roles.free(*meanings) if c not in date_columns(roles) and (c.holds_numbers or not c.sample)]


def status_columns(roles: Roles) -> list[Column]:
    return [c for c in roles.free() if c.meaning.role in ("status", "censor") or holds_status_words(c)]
