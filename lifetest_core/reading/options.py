"""The arguments of `read`, checked once."""

import codecs
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from lifetest_core.errors import DataError
from lifetest_core.input_limits import one_of, whole
from lifetest_core.reading.layouts.templates import LAYOUTS

COLUMN_ARGUMENTS = (
    *("time", "status", "count", "group", "lower", "upper", "removals", "stresses", "start", "end"),
    *("mode", "entry", "truncated_above", "ignore"),
)
RUNOUTS = ("marked", "unmarked", "longest")
_LIST_ARGUMENTS = ("time", "count", "stresses", "ignore", "failed")


class Convention(NamedTuple):
    """How a returns table gives ages. `head_start` is the age of a unit when its period of shipping ends."""

    title: str
    rule: str
    head_start: float = 0.0


_AFTER = "A return k {period}s after shipping failed"
RETURNED = {
    "within": Convention("Within the period of return", f"{_AFTER} at an age between k - 1 and k"),
    "end": Convention("At the end of the period of return", f"{_AFTER} at the age of exactly k"),
    "middle": Convention("Units ship in the middle of a period", f"{_AFTER} at an age between k - ½ and k + ½", 0.5),
    "start": Convention("Units ship at the start of a period", f"{_AFTER} at an age between k and k + 1", 1.0),
}


def convention_note(returned: str, period: str) -> str:
    return (
        f"{RETURNED[returned].rule.format(period=period)} (returned='{returned}'); other conventions give other fits."
    )


def states_a_convention(note: str) -> bool:
    return any(f"(returned='{name}')" in note for name in RETURNED)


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
    returned: str | None = None
    limit: Any = None
    cumulative: bool | None = None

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
        if self.returned is not None:
            one_of("returned", self.returned, RETURNED)
        if self.limit is not None and self.limit is not False:
            object.__setattr__(self, "limit", whole("limit", self.limit, 1, 10_000))
        if not isinstance(self.cumulative, bool | None):
            raise DataError("cumulative must be True or False.")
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
