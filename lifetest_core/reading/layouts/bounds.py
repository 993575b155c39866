"""Lower and upper bounds on each failure, from inspections."""

import numpy as np

from lifetest_core.reading.files.table import Column, Fault
from lifetest_core.reading.layouts.records import AT_ZERO, RecordReader, Records
from lifetest_core.reading.layouts.tallies import tallied
from lifetest_core.reading.roles.assignment import Roles, bound_columns
from lifetest_core.reading.values.statuses import INTERVAL, LEFT, SURVIVED


def upper_columns(roles: Roles) -> list[Column]:
    # R is the partner of L, and otherwise a number of removals.
    return (
        bound_columns(roles, "upper")
        or bound_columns(roles, "end")
        or [c for c in bound_columns(roles, "removals") if len(c.name) == 1]
    )


def find_bounds(roles: Roles) -> None:
    if roles.options.lower is not False:
        roles.require("lower", "the lower bounds", bound_columns(roles, "lower") or bound_columns(roles, "start"))
    roles.require("upper", "the upper bounds", upper_columns(roles) or roles.numeric("time"))


def bounds_records(reader: RecordReader) -> list[Records]:
    faults: list[Fault] = []
    first, last = reader.roles.one("lower"), reader.roles.every("upper")[0]
    lower = np.full(reader.size, np.nan)
    if first:
        lower, sides, _, _ = reader.time_values(first, faults)
        faults.append(Fault((lower == np.inf) | (sides < 0), first, "not a lower bound"))
    upper, sides, _, _ = reader.time_values(last, faults)
    faults.append(Fault((upper == -np.inf) | (sides > 0), last, "not an upper bound"))
    no_lower, no_upper = ~np.isfinite(lower), ~np.isfinite(upper)
    faults.append(Fault(no_lower & no_upper, first or last, "both bounds are missing"))
    lower, upper = np.where(no_lower, 0, lower), np.where(no_upper, np.inf, upper)
    if (kinds := reader.statuses(faults)) is not None:
        lower, upper = _under_status(reader.roles, kinds, lower, upper, faults)
    faults.append(Fault(lower > upper, first or last, f"the lower bound is above the upper one in '{last.name}'"))
    reader.notes.append("Each failure lies between its bounds. With no upper bound, the unit is still running.")
    if len(reader.roles.columns.get("count", [])) > 1:
        return tallied(reader, lower, upper, last, faults)
    faults.append(Fault(upper == 0, last, AT_ZERO))
    count = reader.whole_numbers(reader.roles.one("count"), faults)
    return [Records(np.ones(reader.size, dtype=bool), lower, upper, count, faults)]


def _under_status(
    roles: Roles, kinds: np.ndarray, lower: np.ndarray, upper: np.ndarray, faults: list[Fault]
) -> tuple[np.ndarray, np.ndarray]:
    """With a status beside them, programs put a lone time in either column or in both."""
    status, last = roles.every("status")[0], roles.every("upper")[0]
    lone = np.where(np.isfinite(upper), upper, lower)
    spans = (lower > 0) & (lower < upper) & np.isfinite(upper)
    clash = ((kinds == LEFT) & spans) | ((kinds == INTERVAL) & np.isinf(upper))
    if last.meaning.role == "upper":
        clash |= (kinds == SURVIVED) & spans
    faults.append(Fault(clash | (lower > upper), status, "the status contradicts the bounds"))
    return (
        np.select([kinds == SURVIVED, kinds == LEFT], [lone, 0], lower),
        np.select([kinds == SURVIVED, kinds == INTERVAL], [np.inf, upper], lone),
    )
