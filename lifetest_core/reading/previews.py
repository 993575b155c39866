"""A first look at a file, for a form that maps its columns."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from lifetest_core.errors import DataError
from lifetest_core.reading.files.sources import content_of, table_of
from lifetest_core.reading.files.table import Table
from lifetest_core.reading.files.workbooks import is_workbook, sheet_names
from lifetest_core.reading.options import Options
from lifetest_core.reading.questions import Question
from lifetest_core.reading.roles.assignment import Roles
from lifetest_core.reading.roles.status_column import find_roles

if TYPE_CHECKING:
    import pandas as pd

_HEAD_ROWS = 10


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
    try:
        roles = Roles(table, chosen)
    except DataError:
        # The form must still show the columns when the names that it holds belong to another sheet.
        roles = Roles(table, Options())
    with suppress(DataError):
        find_roles(roles)
    cells = {column.name: column.cells[:_HEAD_ROWS].tolist() for column in table.columns}
    sheets = sheet_names(content) if isinstance(content, bytes) and is_workbook(content) else []
    head = pd.DataFrame(cells, index=table.row_numbers[:_HEAD_ROWS])
    return Preview(tuple(sheets), tuple(cells), head, roles.as_arguments())


def _table_by_first_answers(content: Any, options: Options) -> Table:
    try:
        return table_of(content, options)
    except Question as question:
        return _table_by_first_answers(content, replace(options, **next(iter(question.choices.values()))))
