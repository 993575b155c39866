"""A table with its roles to LifeData: groups, modes, stresses, the plan and the notes."""

from dataclasses import replace
from typing import Any

import numpy as np

from lifetest_core.data.lifedata import LifeData
from lifetest_core.errors import DataError
from lifetest_core.formatting import counted, listed
from lifetest_core.reading.files.table import Column, Fault
from lifetest_core.reading.layouts.bad_rows import kept_rows
from lifetest_core.reading.layouts.bounds import bounds_records
from lifetest_core.reading.layouts.group_columns import column_records
from lifetest_core.reading.layouts.readouts import readout_records
from lifetest_core.reading.layouts.records import RecordReader
from lifetest_core.reading.layouts.removals import under_removals
from lifetest_core.reading.layouts.runouts import with_runouts
from lifetest_core.reading.layouts.service_dates import date_records
from lifetest_core.reading.layouts.tallies import tally_records
from lifetest_core.reading.layouts.time_and_status import time_records
from lifetest_core.reading.layouts.two_lists import list_records
from lifetest_core.reading.questions import first_few
from lifetest_core.reading.roles.assignment import Roles
from lifetest_core.reading.roles.mode_column import status_with_modes
from lifetest_core.reading.values.group_and_mode_names import group_codes, in_order_of_appearance, mode_codes

_ROLE_NAMES = {
    "time": "times",
    "lower": "lower bounds",
    "upper": "upper bounds",
    "start": "start",
    "end": "end",
    "as_of": "as-of date",
    "count": "counts",
    "removals": "removals",
    "group": "groups",
    "stresses": "stress",
    "mode": "failure modes",
    "entry": "entry ages",
    "truncated_above": "truncation ages",
}
_RECORDS = {
    "bounds": bounds_records,
    "dates": date_records,
    "lists": list_records,
    "tallies": tally_records,
    "readouts": readout_records,
    "current_status": readout_records,
    "columns": column_records,
}
_UNUSED_IN = {
    "bounds": ("time", "start", "end", "removals"),
    "dates": ("time", "lower", "upper", "removals"),
    "lists": ("status", "lower", "upper", "start", "end", "removals"),
    "columns": ("status", "group", "mode", "lower", "upper", "start", "end", "removals"),
    "tallies": ("status", "lower", "upper", "start", "end", "removals"),
    "readouts": ("status", "mode", "lower", "upper", "start", "end", "removals"),
    "current_status": ("status", "mode", "lower", "upper", "start", "end", "removals"),
}


def to_lifedata(roles: Roles) -> LifeData:
    table = roles.table
    for argument in _UNUSED_IN.get(roles.layout or "", ("lower", "upper", "start", "end")):
        if roles.every(argument):
            raise DataError(f"The layout '{roles.layout}' has no use for {argument}. Leave it out, or set layout.")
    notes = [*table.notes, _roles_note(roles)]
    shared = list(table.faults)
    names, group = group_codes(roles.one("group"), shared, notes)
    reader = RecordReader(roles, notes)
    parts = _RECORDS.get(roles.layout or "", time_records)(reader)
    for part in parts:
        reader.truncate(part)
    stresses = {c.meaning.stress_name or c.name: _stress(reader, c, shared) for c in roles.every("stresses")}
    removals = reader.whole_numbers(roles.one("removals"), shared, blank=0) if roles.every("removals") else None
    kept = kept_rows(roles, parts, shared, notes)
    rows = np.concatenate(kept)
    if not len(rows):
        raise DataError("The file has no rows that can be used.")
    codes = None if group is None else group[rows]
    if roles.layout == "columns":
        names, codes = [part.group or "" for part in parts], np.repeat(np.arange(len(parts)), list(map(len, kept)))
    codes, groups = in_order_of_appearance(codes, names)
    if unused := [f"'{column.name}'" for column in roles.free() + roles.every("ignore")]:
        notes.append(f"Columns not used: {first_few(unused)}.")
    fields: dict[str, Any] = {
        name: np.concatenate([getattr(part, name)[own] for part, own in zip(parts, kept, strict=True)])
        for name in ("lower", "upper", "count", "entry", "truncated_above")
        if getattr(parts[0], name) is not None
    }
    fields |= _modes(roles, rows, np.isfinite(fields["upper"]), notes)
    levels = {name: values[rows] for name, values in stresses.items()}
    data = LifeData(**fields, group=codes, groups=groups, stresses=levels, unit=_unit(reader.units, roles.options.unit))
    data = with_runouts(roles, data, data.lower if parts[0].clock is None else parts[0].clock[rows], notes)
    if removals is not None:
        data = under_removals(data, removals[rows])
        notes.append(f"The removals declare a progressive plan, and add {counted(removals[rows].sum(), 'survivor')}.")
    return replace(data, notes=tuple(dict.fromkeys([*notes, *data.notes])))


def _modes(roles: Roles, rows: np.ndarray, failed: np.ndarray, notes: list[str]) -> dict[str, Any]:
    if not (column := roles.one("mode") or status_with_modes(roles, rows[failed])):
        return {}
    mode, modes = mode_codes(column, rows, failed, notes)
    if modes:
        notes.append(f"Column '{column.name}' gives the failure modes: {first_few(modes)}.")
    return {"mode": mode, "modes": modes}


def _roles_note(roles: Roles) -> str:
    taken = {what: [repr(column.name) for column in roles.every(argument)] for argument, what in _ROLE_NAMES.items()}
    return f"Took {'; '.join(f'{what} from {first_few(names)}' for what, names in taken.items() if names)}."


def _unit(found: list[str], given: str | None) -> str:
    if given is not None:
        return given.strip()
    units = [unit for unit in found if unit]
    # Spellings of one unit, such as h and hours, are told from different units by their first letter.
    if len({unit[0].lower() for unit in units}) > 1:
        raise DataError(f"The columns of times are in different units: {listed(dict.fromkeys(units))}. Convert them.")
    return units[0] if units else ""


def _stress(reader: RecordReader, column: Column, faults: list[Fault]) -> np.ndarray:
    numbers = reader.numbers.read(column, faults)
    faults.append(Fault(numbers.missing, column, "the stress is missing"))
    faults.append(Fault(~np.isfinite(numbers.values) | (numbers.sides != 0), column, "not a plain number"))
    return numbers.values
