"""This browser's analyses: open, rename, duplicate and delete."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial

import streamlit as st

from lifetest_core import examples
from lifetest_core.errors import DataError
from lifetest_core.formatting import counted
from lifetest_ui.drawing import show
from lifetest_ui.editors import widgets
from lifetest_ui.store.analyses import Analyses, Listed
from lifetest_ui.store.database import StoreError
from lifetest_ui.visitor import browser, state

_REFUSAL, _ASKING = "recent.refusal", "recent.asking"
_MOST_LISTED = 20


def show_list() -> None:
    if (store := browser.analyses()) is None:
        return
    if refusal := st.session_state.pop(_REFUSAL, ""):
        show.error(refusal)
    try:
        recent = store.recent()
    except StoreError as error:
        show.error(error)
        return
    if not recent:
        show.text("This browser has no analyses here yet. Load data or change an example, and it is listed.")
    if len(recent) > _MOST_LISTED:
        words = widgets.text_input("Find by name", "recent.find", "", "Any part of the name.", width=300)
        recent = [listed for listed in recent if words.strip().casefold() in listed.name.casefold()]
    for listed in recent[:_MOST_LISTED]:
        _row(store, listed)
    if len(recent) > _MOST_LISTED:
        show.caption(f"The latest {_MOST_LISTED} of {len(recent):,}. Find the others by name.")


def _row(store: Analyses, listed: Listed) -> None:
    key, is_open = listed.key, _is_open(listed.key)
    badges = " :orange-badge[Example]" * bool(listed.example) + " :blue-badge[Open in this tab]" * is_open

    def button(label: str, help: str, action: Callable[[], object], primary: bool = False) -> None:
        st.button(label, f"recent.{label}.{key}", help, _attempt, (action,), type="primary" if primary else "secondary")

    with st.container(border=True, horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        with st.container(gap=None, width=380):
            st.markdown(f"**{show.escaped(listed.name.strip() or 'Your data')}**{badges}")
            show.caption(f"{listed.summary}. Used {_ago(listed.used)}.")
        with st.container(horizontal=True, vertical_alignment="center", width="content", gap="xsmall"):
            asking = st.session_state.get(_ASKING)
            if asking == ("name", key):
                _name_form(store, listed)
            elif asking == ("delete", key):
                button("Delete for good", "This cannot be undone.", lambda: _delete(store, key), primary=True)
                button("Cancel", "Keep the analysis.", lambda: None)
            else:
                if not is_open:
                    button("Open", "Go on with this analysis.", lambda: state.open_kept(key), primary=True)
                button("Rename", "Give it another name.", lambda: _ask("name", key))
                button("Duplicate", "Make a copy, to try something else on.", lambda: store.duplicate(key))
                button("Delete", "Remove it and its data. You are asked first.", lambda: _ask("delete", key))


def _name_form(store: Analyses, listed: Listed) -> None:
    """A form, so that Enter saves."""
    box = f"recent.name.{listed.key}"
    with st.form("recent.naming", border=False, width="content"), st.container(horizontal=True, gap="xsmall"):
        st.text_input("New name", listed.name, key=box, label_visibility="collapsed", width=260)
        rename = partial(_rename, store, listed.key, box)
        st.form_submit_button("Save the name", "It heads the report too.", _attempt, (rename,), type="primary")
        st.form_submit_button("Cancel", "Keep the name.", _attempt, (lambda: None,))


def _attempt(action: Callable[[], object]) -> None:
    st.session_state.pop(_ASKING, None)
    try:
        action()
    except (DataError, StoreError) as error:
        st.session_state[_REFUSAL] = f"That could not be done. {error}"


def _ask(question: str, key: str) -> None:
    st.session_state[_ASKING] = question, key


def _is_open(key: str) -> bool:
    return state.is_open() and state.tab().autosave.key == key


def _rename(store: Analyses, key: str, box: str) -> None:
    name = st.session_state[box].strip()
    if _is_open(key):
        state.update(name=name)
    else:
        store.rename(key, name)


def _delete(store: Analyses, key: str) -> None:
    store.delete(key)
    here = state.tab()
    if here.earlier and here.earlier.autosave.key == key:
        here.earlier = None
    if _is_open(key):
        state.open_example(examples.OPENING)
    here.autosave.retry_at = 0.0  # there may be room now for what could not be kept


def _ago(moment: float) -> str:
    seconds = time.time() - moment
    for unit, length in (("day", 86_400), ("hour", 3_600), ("minute", 60)):
        if seconds >= length:
            return f"{counted(int(seconds // length), unit)} ago"
    return "just now"
