"""The arguments of `read`, checked once."""

import codecs
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from lifetest_core.errors import DataError
from lifetest_core.input_limits import one_of
from lifetest_core.reading.layouts.templates import LAYOUTS

COLUMN_ARGUMENTS = (
    *("time", "status", "count", "group", "lower", "upper", "removals", "stresses", "start", "end"),
    *("mode", "entry", "truncated_above", "ignore"),
)
RUNOUTS = ("marked", "unmarked", "longest")
_LIST_ARGUMENTS = ("time", "count", "stresses", "ignore", "failed")


@dataclass(frozen=True)
class Options:
    """None asks for detection, and False in place of a column says that there is none."""

    time: Any = None
    status: Any = None
    failed: Any = None
    count: Any = None
    group: Any = None
    lower: Any = None
    upper: Any = None
    removals: Any = None
    stresses: Any = None
    start: Any = None
    end: Any = None
    as_of: Any = None
    layout: str | None = None
    sheet: str | int | None = None
    decimal: str | None = None
    dayfirst: bool | None = None
    encoding: str | None = None
    skip_bad_rows: bool = False
    unit: str | None = None
    mode: Any = None
    entry: Any = None
    truncated_above: Any = None
    ignore: Any = None
    runouts: Any = None

    def __post_init__(self) -> None:
        for name in (*COLUMN_ARGUMENTS, "failed"):
            value = getattr(self, name)
            if isinstance(value, Iterable) and not isinstance(value, str):
                if name not in _LIST_ARGUMENTS:
                    raise DataError(f"{name} must be the name of one column, not {value!r}.")
                object.__setattr__(self, name, list(value))
        if self.layout is not None:
            one_of("layout", self.layout, LAYOUTS)
        if self.runouts is not None and self.runouts is not False:
            one_of("runouts", self.runouts, RUNOUTS)
        if self.decimal is not None:
            one_of("decimal", self.decimal, (".", ","))
        if not isinstance(self.dayfirst, bool | None) or not isinstance(self.skip_bad_rows, bool):
            raise DataError("dayfirst and skip_bad_rows must each be True or False.")
        if not isinstance(self.unit, str | None):
            raise DataError(f"unit must be text such as 'hours', not {self.unit!r}.")
        if self.encoding is not None:
            try:
                codecs.lookup(self.encoding)
            except (LookupError, TypeError, ValueError):
                raise DataError(f"encoding must be a name such as 'cp1252', not {self.encoding!r}.") from None
