"""The first rows of a file, with the role of each column above them, to be changed there."""

from __future__ import annotations

from collections.abc import Callable
from itertools import cycle
from typing import Any, NamedTuple

import streamlit as st

from lifetest_core.reading import LAYOUTS, Preview
from lifetest_ui.drawing import show
from lifetest_ui.editors import widgets

_AUTOMATIC = " automatic"  # no sheet's name starts with a space
_ROWS_SHOWN = 5
_MOST_COLUMNS = 24
_MOST_PERIODS = 10
_LONGEST_CELL = 20


class _Role(NamedTuple):
    """`place` is the column's position in an argument that takes a pair. `several` columns may have some roles."""

    argument: str
    place: int | None = None
    several: bool = False


_UNUSED = _Role("ignore", several=True)
_TITLES = {
    _UNUSED: "Not used",
    _Role("time"): "Time",
    _Role("status"): "Status",
    _Role("count"): "Count",
    _Role("group"): "Group",
    _Role("stresses", several=True): "Stress",
    _Role("mode"): "Failure mode",
    _Role("lower"): "Lower bound",
    _Role("upper"): "Upper bound",
    _Role("entry"): "Entry age",
    _Role("truncated_above"): "Truncated above",
    _Role("removals"): "Removals",
    _Role("time", 0): "Failure times",
    _Role("time", 1): "Survivor times",
    _Role("count", 0): "Number failed",
    _Role("count", 1): "Number running",
    _Role("time", several=True): "A group's times",
    _Role("start"): "Date in service",
    _Role("end"): "Date of failure",
    _Role("as_of"): "As-of date",
}
_ROLES = {title: role for role, title in _TITLES.items()}
_HELP = (
    "What this column holds. A count is the units that a row stands for; an entry age is a unit's age when first "
    "seen; truncated above is the age by which it had to fail to be listed; removals are the survivors taken off "
    "at a failure."
)


def mapping_input(key: str, look: Callable[[dict[str, Any]], Preview]) -> dict[str, Any]:
    """The arguments of `read` that the visitor has set. `look` previews the file under such arguments."""
    head = st.container()
    chosen: dict[str, Any] = {}
    places = cycle(widgets.columns("data_mapping", 3, 200))

    def option(name: str, label: str, help: str, choices: dict[str, str]) -> None:
        with next(places):
            value = widgets.select(label, f"{key}.{name}", _AUTOMATIC, help, {_AUTOMATIC: "Automatic"} | choices)
        if value != _AUTOMATIC:
            chosen[name] = value

    if len(sheets := look({}).sheets) > 1:
        option("sheet", "Sheet", "The sheet of the workbook that holds the data.", {name: name for name in sheets})
    titles = {name: title for name, (title, _) in LAYOUTS.items()}
    option("layout", "Layout", "How the file is laid out. The templates show each layout.", titles)
    option("decimal", "Decimal mark", "The mark in a number such as 1.5 or 1,5.", {".": "Point", ",": "Comma"})
    if (seen := look(dict(chosen))).roles["layout"] == "returns":
        with head:
            show.table(seen.head.head(_ROWS_SHOWN).iloc[:, :_MOST_PERIODS], "returns table", download=False)
        return chosen
    chosen = _as_arguments(_roles_set(key, look(dict(chosen)).columns)) | chosen
    seen = look(dict(chosen))
    with head:
        _columns(key, seen)
    if seen.roles.get("status"):
        with next(places):
            help = "The status of a failed unit, such as 1 or F. Put commas between several."
            failed = widgets.text_input("Status that means failed", f"{key}.failed", "", help, placeholder="Automatic")
        if values := [value.strip() for value in failed.split(",") if value.strip()]:
            chosen["failed"] = values
    return chosen


def forget_roles(key: str) -> None:
    st.session_state[f"{key}.set"], st.session_state[f"{key}.shown"] = {}, {}


def _roles_set(key: str, columns: tuple[str, ...]) -> dict[str, _Role]:
    """The roles that the visitor has chosen. The other columns are left to the reader."""
    roles, shown = st.session_state[f"{key}.set"], st.session_state[f"{key}.shown"]
    for name in columns:
        if (title := widgets.moved(f"{key}.role.{name}")) is None:
            continue
        role = _ROLES[title]
        # A column joins the others in a pair or a list, and otherwise takes the role from the one that had it.
        for other, held in shown.items():
            if held.argument != role.argument or role == _UNUSED:
                continue
            if (role.several and held.several) or {role.place, held.place} == {0, 1}:
                roles[other] = held
            else:
                roles.pop(other, None)
        roles[name] = role
    return {name: roles[name] for name in columns if name in roles}


def _as_arguments(roles: dict[str, _Role]) -> dict[str, Any]:
    arguments: dict[str, Any] = {}
    for name, (argument, place, several) in roles.items():
        if several:
            arguments.setdefault(argument, []).append(name)
        elif place is None:
            arguments[argument] = name
        else:
            arguments.setdefault(argument, [False, False])[place] = name
        if argument == "time" and (several or place is not None):
            arguments["layout"] = "columns" if several else "lists"
    return arguments


def _roles_found(seen: Preview) -> dict[str, _Role]:
    found: dict[str, _Role] = {}
    for argument, names in seen.roles.items():
        paired = argument == "count" or (argument == "time" and seen.roles["layout"] == "lists")
        if isinstance(names, list):
            roles = [_Role(argument, place) if paired else _Role(argument, several=True) for place in range(len(names))]
            found = dict(zip(names, roles, strict=True)) | found
        elif argument != "layout":
            found.setdefault(names, _Role(argument))
    return {name: found[name] if found.get(name) in _TITLES else _UNUSED for name in seen.columns}


def _columns(key: str, seen: Preview) -> None:
    roles = st.session_state[f"{key}.shown"] = _roles_found(seen)
    first = sorted(roles, key=lambda name: roles[name] == _UNUSED)[:_MOST_COLUMNS]
    with st.container(horizontal=True):
        for name in filter(first.__contains__, roles):
            with st.container(width=158, gap="xsmall"):
                widgets.select(name, f"{key}.role.{name}", _TITLES[roles[name]], _HELP, list(_ROLES))
                cells = [cell[:_LONGEST_CELL] or "·" for cell in seen.head[name].head(_ROWS_SHOWN)]
                st.text("\n".join(cells))
    if len(roles) > len(first):
        show.caption(f"{len(first)} of the {len(roles):,} columns are shown.")
