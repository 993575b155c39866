"""`read`, from any source to LifeData."""

from collections.abc import Sequence
from typing import Any, Literal

from lifetest_core.data.lifedata import LifeData
from lifetest_core.reading.files.sources import content_of, table_of
from lifetest_core.reading.layouts.to_lifedata import assembled
from lifetest_core.reading.options import Options
from lifetest_core.reading.roles.assignment import Roles
from lifetest_core.reading.roles.status_column import find_roles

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
) -> LifeData:
    """Read life data from a path, a file object or a DataFrame. The result's `notes` say how it was read.

    An ordinary file needs no arguments. An ambiguous one raises a `Question` that names the argument to pass, and
    cells that cannot be used raise `BadRows`; both are kinds of `DataError`.

    `time`, `status`, `count`, `group`, `lower`, `upper`, `removals`, `start` and `end` each name a column, and
    `stresses` several; False says that there is none. `time` and `count` take a list in the layouts that have
    several such columns. `failed` is the status value, or the list of them, that means failure. `as_of` is the date
    on which the survivors were last seen, or a column of such dates. docs/data-formats.md has the rest.
    """
    options = Options(**{name: value for name, value in locals().items() if name != "source"})
    roles = Roles(table_of(content_of(source), options), options)
    find_roles(roles)
    return assembled(roles)
