"""`read`, from any source to LifeData, and `preview`, a first look for a form that maps the columns."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from lifetest_core.data.lifedata import LifeData
from lifetest_core.errors import DataError
from lifetest_core.progress import report
from lifetest_core.reading.files.sources import Returns, content_of, table_of
from lifetest_core.reading.files.table import Table
from lifetest_core.reading.files.workbooks import is_workbook, sheet_names
from lifetest_core.reading.layouts.detection import find_roles
from lifetest_core.reading.layouts.readouts import with_readouts
from lifetest_core.reading.layouts.returns import returns_data
from lifetest_core.reading.layouts.to_lifedata import to_lifedata
from lifetest_core.reading.options import Options
from lifetest_core.reading.questions import BadRows, Question
from lifetest_core.reading.roles.assignment import Roles
from lifetest_core.reading.roles.unused_columns import unused_column_doubts

if TYPE_CHECKING:
    import pandas as pd

_PREVIEW_ROWS = 10
Name = str | Literal[False] | None
Names = Name | Sequence[str | Literal[False]]


def read(
    source: Any,
    *,
    time: Names = None,
    status: Name = None,
    failed: Any = None,
    count: Names = None,
    group: Name = None,
    lower: Name = None,
    upper: Name = None,
    removals: Name = None,
    stresses: Names = None,
    start: Name = None,
    end: Name = None,
    as_of: Any = None,
    layout: str | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    encoding: str | None = None,
    skip_bad_rows: bool = False,
    unit: str | None = None,
    mode: Name = None,
    entry: Name = None,
    truncated_above: Name = None,
    ignore: Names = None,
    runouts: str | Literal[False] | None = None,
    returned: str | None = None,
    limit: int | Literal[False] | None = None,
    cumulative: bool | None = None,
) -> LifeData:
    """Read life data from a path, a file object or a DataFrame. The result's `notes` say how it was read.

    An ordinary file needs no arguments. An ambiguous one raises a `Question` that names the argument to pass, and
    cells that cannot be used raise `BadRows`; both are kinds of `DataError`. Where one reading is likelier than the
    rest, it is returned with a `UserWarning` that names the column and the arguments that settle it.

    `time`, `status`, `count`, `group`, `lower`, `upper`, `removals`, `start`, `end`, `mode`, `entry` and
    `truncated_above` each name a column, and `stresses` several; False says that there is none. `time` and `count`
    take a list in the layouts that have several such columns. `failed` is the status value, or the list of them, that
    means failure. `as_of` is the date on which the survivors were last seen, or a column of such dates.
    `ignore` lists the columns that do not matter. `runouts` says which times are survivors where no status does:
    "marked" or "unmarked" with a sign such as *, "longest", or False for none.

    In a table of shipments and returns by period, `returned` says when a unit failed: "within" its period of return
    (the default) or at its "end". `limit` is the number of periods for which returns are recorded, and `cumulative`
    says that the cells are running totals, as it does of the failures in the layout "readouts".
    docs/data-formats.md has the rest.
    """
    options = Options(**{name: value for name, value in locals().items() if name != "source"})
    data, doubts = read_with_doubts(source, options)
    for doubt in doubts:
        warnings.warn(str(doubt), UserWarning, stacklevel=2)
    return data


class Reading(NamedTuple):
    """The first choice of each doubt is the reading that `data` follows."""

    data: LifeData
    doubts: tuple[Question, ...]


def read_with_doubts(source: Any, options: Options) -> Reading:
    """As `read`, for a caller that puts the doubts to the user in its own way."""
    table = table_of(content_of(source), options)
    report(0.5)
    if isinstance(table, Returns):
        data, doubts = returns_data(table.table, options, table.notes)
        return Reading(data, (*table.doubts, *doubts))
    if options.limit is not None or (options.cumulative is not None and options.layout != "readouts"):
        raise DataError("limit and cumulative are for a table of shipments and returns, and this is not one.")
    roles = Roles(table, options)
    try:
        find_roles(roles)
        report(0.7)
        try:
            data = to_lifedata(roles)
            report(0.9)
        except BadRows:
            # Rows may look bad only because their time is one of a pair, and the other was left out.
            for doubt in unused_column_doubts(roles, has_survivors=True):
                if any("upper" in answer for answer in doubt.choices.values()):
                    raise doubt from None
            raise
        doubts = roles.doubts + unused_column_doubts(roles, data.failures < data.units)
    except Question as question:
        raise roles.completed(with_readouts(roles, question)) from None
    doubts[:1] = [with_readouts(roles, doubt) for doubt in doubts[:1]]
    return Reading(data, tuple(map(roles.completed, doubts)))


@dataclass(frozen=True, eq=False)
class Preview:
    """`head` is indexed by the file's row numbers. `roles` holds `read` arguments; its layout is None if in doubt."""

    sheets: tuple[str, ...]
    columns: tuple[str, ...]
    head: pd.DataFrame
    roles: dict[str, Any]


def preview(source: Any, **options: Any) -> Preview:
    """What `read` sees with these arguments. Where it would ask which sheet, this shows the first with data."""
    import pandas as pd

    chosen, content = Options(**options), content_of(source)
    table = _table_by_first_answers(content, chosen)
    sheets = sheet_names(content) if isinstance(content, bytes) and is_workbook(content) else []
    if isinstance(table, Returns):
        names = table.table.names
        head = pd.DataFrame(table.table.rows[:_PREVIEW_ROWS], columns=names)
        return Preview(tuple(sheets), tuple(names), head, {"layout": "returns", "count": names[table.table.shipped]})
    try:
        roles = Roles(table, chosen)
    except DataError:
        # The form must still show the columns when the names that it holds belong to another sheet.
        roles = Roles(table, Options())
    with suppress(DataError):
        find_roles(roles)
    cells = {column.name: column.cells[:_PREVIEW_ROWS].tolist() for column in table.columns}
    head = pd.DataFrame(cells, index=table.row_numbers[:_PREVIEW_ROWS])
    return Preview(tuple(sheets), tuple(cells), head, roles.as_arguments())


def _table_by_first_answers(content: Any, options: Options) -> Table | Returns:
    try:
        return table_of(content, options)
    except Question as question:
        return _table_by_first_answers(content, replace(options, **next(iter(question.choices.values()))))
