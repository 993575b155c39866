"""A table to type data into, or to correct the present data in."""

from __future__ import annotations

import io

import pandas as pd
import streamlit as st

from lifetest_core.reading import LAYOUTS, to_csv
from lifetest_ui.data_page.loading import adopt_data
from lifetest_ui.data_page.reading_form import Given, read_form
from lifetest_ui.editors import widgets
from lifetest_ui.visitor import state

_KEY = f"{state.SOURCE_KEYS}.table"
_MOST_ROWS = 5_000
_BLANK_ROWS = 6
_COLUMNS = {
    "status": ["time", "status", "count", "group", "stress", "mode", "entry", "truncated_above"],
    "bounds": ["lower", "upper", "count", "group", "stress", "mode", "entry", "truncated_above"],
    "removals": ["time", "removals", "group", "mode"],
}
_HINTS = {
    "time": "When the unit failed, or was last seen running. 500+ also marks a survivor.",
    "status": "F or failed; S or censored for a unit that was still running.",
    "lower": "The last inspection at which the unit was running; blank if there was none.",
    "upper": "The inspection that found it failed; blank for a survivor.",
    "removals": "How many survivors were taken off at this failure.",
    "count": "Optional: how many units the row stands for.",
    "group": "Optional: the product or condition.",
    "stress": "Optional: the level of temperature, voltage or load.",
    "mode": "Optional: the way in which the unit failed; ? if that is not known.",
    "entry": "Optional: the unit's age when it was first seen, if it was not watched from new.",
    "truncated_above": "Optional: if only failures are known, the age by which the unit had to fail to be listed.",
}


def _begin(table: pd.DataFrame) -> None:
    st.session_state["table"] = table
    st.session_state["table number"] = st.session_state.get("table number", 0) + 1


def _begin_blank(layout: str) -> None:
    _begin(pd.DataFrame("", index=range(_BLANK_ROWS), columns=_COLUMNS[layout]))


def _begin_from_present() -> None:
    _begin(pd.read_csv(io.StringIO(to_csv(state.current().source)), dtype=str, keep_default_na=False))


def edit() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        help = "Which columns an empty table has. Columns that you leave empty are ignored."
        layout = widgets.select(
            "Columns", f"{_KEY}.layout", "status", help, {name: LAYOUTS[name][0] for name in _COLUMNS}
        )
        st.button(
            "New empty table", f"{_KEY}.new", "Clear the table, and give it these columns.", _begin_blank, (layout,)
        )
        help = f"Copy the present data into the table, to correct it or add to it. Up to {_MOST_ROWS:,} rows."
        too_long = len(state.current().source) > _MOST_ROWS
        st.button("Copy in the present data", f"{_KEY}.copy", help, _begin_from_present, disabled=too_long)
    table = st.session_state.get("table")
    if table is None or (list(table.columns) != _COLUMNS[layout] and _filled(table).empty):
        _begin_blank(layout)
    filled = _filled(_editor())
    if filled.empty:
        st.caption("Type into the cells, or paste from a spreadsheet. Only the times are needed.")
    elif (data := read_form(_KEY, Given.of("Typed data", filled), mapping=False)) is not None:
        adopt_data(_KEY, f"table {st.session_state['table number']}", "Typed data", data)


def _editor() -> pd.DataFrame:
    # The editor holds changes to the table that it began with, and loses them when it leaves the screen.
    key = f"{_KEY}.editor.{st.session_state['table number']}"
    if key not in st.session_state:
        st.session_state["table at first"] = st.session_state["table"].reset_index(drop=True)
    first = st.session_state["table at first"]
    columns = {name: st.column_config.TextColumn(help=_HINTS.get(name), default="") for name in first.columns}
    st.session_state["table"] = st.data_editor(
        first, key=key, num_rows="dynamic", hide_index=True, column_config=columns
    )
    return st.session_state["table"]


def _filled(table: pd.DataFrame) -> pd.DataFrame:
    """Without the columns that were left empty, and the empty rows at the end."""
    table = table.fillna("").astype(str).reset_index(drop=True)
    used = table.map(str.strip) != ""
    if not used.to_numpy().any():
        return table.iloc[:0]
    return table.loc[: used.any(axis=1)[::-1].idxmax(), used.any() | table.columns.isin(["lower", "upper"])]
