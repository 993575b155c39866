"""The form that tells the reader which column is which."""

from __future__ import annotations

from collections.abc import Callable
from itertools import cycle
from typing import Any

import streamlit as st

from lifetest_core.reading import LAYOUTS, Preview
from lifetest_core.text import listed
from lifetest_ui import show, widgets

# No column's name starts with a space, so these cannot be taken for one.
_AUTOMATIC, _NONE = " automatic", " none"
_ROLES = {
    "time": ("Time", "When each unit failed, or was last seen running."),
    "status": ("Status", "Whether each unit failed or was still running."),
    "lower": ("Lower bound", "The last inspection at which the unit was running."),
    "upper": ("Upper bound", "The inspection that found it failed; blank for a survivor."),
    "start": ("Date in service", "When each unit started to run."),
    "end": ("Date of failure", "When it failed; blank for a survivor."),
    "count": ("Count", "How many units each row stands for."),
    "removals": ("Removals", "How many survivors were taken off at each failure."),
    "group": ("Group", "The product or condition that each unit belongs to."),
    "stresses": ("Stresses", "The levels, such as temperature or voltage, at which each unit ran."),
    "mode": ("Failure mode", "The way in which each unit failed."),
    "entry": ("Entry age", "The age at which each unit was first seen."),
    "truncated_above": ("Truncated above", "The age by which a unit had to fail to be in the data."),
}
_SHARED_ROLES = ("count", "group", "stresses", "mode", "entry", "truncated_above")
_ROLES_OF = {
    "bounds": ("lower", "upper", *_SHARED_ROLES),
    "dates": ("start", "end", "status", *_SHARED_ROLES),
    "lists": ("time", *_SHARED_ROLES),
    "columns": ("time", "stresses"),
    "tallies": ("time", *_SHARED_ROLES),
}
_USUAL_ROLES = ("time", "status", "removals", *_SHARED_ROLES)
_SEVERAL_COLUMNS = {"lists": ("time", "count"), "columns": ("time",), "tallies": ("count",)}


def mapping_input(key: str, look: Callable[[dict[str, Any]], Preview]) -> dict[str, Any]:
    """The arguments of `read` that the visitor has set. `look` previews the file under such arguments."""
    head = st.container()
    chosen: dict[str, Any] = {}
    places = cycle(widgets.columns("data_mapping", 3, 200))

    def option(name: str, label: str, help: str, choices: dict[str, str]) -> None:
        with next(places):
            value = widgets.select(label, f"{key}.{name}", _AUTOMATIC, help, {_AUTOMATIC: "Automatic"} | choices)
        if value != _AUTOMATIC:
            chosen[name] = False if value == _NONE else value

    if len(sheets := look({}).sheets) > 1:
        option("sheet", "Sheet", "The sheet of the workbook that holds the data.", {name: name for name in sheets})
    titles = {name: title for name, (title, _) in LAYOUTS.items()}
    option("layout", "Layout", "How the file is laid out. The templates show each layout.", titles)
    option("decimal", "Decimal mark", "The mark in a number such as 1.5 or 1,5.", {".": "Point", ",": "Comma"})
    seen = look(dict(chosen))
    layout, columns = chosen.get("layout") or seen.roles["layout"], {name: name for name in seen.columns}
    for role in _ROLES_OF.get(layout, _USUAL_ROLES):
        label, help = _ROLES[role]
        if found := seen.roles.get(role):
            label += f" (found: {listed(filter(None, found)) if isinstance(found, list) else found})"
        if role != "stresses" and role not in _SEVERAL_COLUMNS.get(layout, ()):
            option(role, label, help, {_NONE: "None"} | columns)
            continue
        with next(places):
            help += "" if role == "stresses" else " Choose the failures' column first."
            names = widgets.multiselect(
                label, f"{key}.{role}.list", [], help, {_NONE: "None"} | columns, placeholder="Automatic"
            )
        if names:
            chosen[role] = False if names == [_NONE] else [False if name == _NONE else name for name in names]
    if chosen.get("status", seen.roles.get("status")):
        with next(places):
            help = "The status of a failed unit, such as 1 or F. Put commas between several."
            failed = widgets.text_input("Status that means failed", f"{key}.failed", "", help, placeholder="Automatic")
        if values := [value.strip() for value in failed.split(",") if value.strip()]:
            chosen["failed"] = values
    with head:
        rows = seen.head.copy()
        rows.insert(0, " Row", rows.index)
        show.table(rows.head(5), "file", download=False)
    return chosen
