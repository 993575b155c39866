"""The address in the tab, which names the page and the analysis."""

from __future__ import annotations

import json
from collections.abc import Collection
from contextlib import suppress
from urllib.parse import urlsplit

import streamlit as st

from lifetest_core import examples
from lifetest_core.errors import DataError
from lifetest_ui.store.database import StoreError
from lifetest_ui.visitor import browser, state

ANALYSIS, EXAMPLE = "analysis", "example"


class NotFound(Exception):
    """The analysis that was asked for cannot be opened. The message says why."""


def resume() -> None:
    """Open what the address names; failing that, this browser's latest analysis; for a newcomer, the example.

    Only a tab without an analysis looks at the address. Later requests may still carry an address that is out of date.
    """
    if state.is_open():
        return
    _remove_expired()
    key, example = st.query_params.get(ANALYSIS), st.query_params.get(EXAMPLE)
    if key is None and example is None and (store := browser.analyses()):
        try:
            key = next((listed.key for listed in store.recent()), None)
        except StoreError as error:
            state.open_example(examples.OPENING)
            state.tab().autosave.trouble = str(error)
            return
    try:
        if key is not None:
            state.open_kept(key)
        else:
            state.open_example(examples.OPENING if example is None else example)
    except (DataError, StoreError) as error:
        raise NotFound(str(error)) from None


def _remove_expired() -> None:
    analyses, studies = browser.analyses(), browser.studies()
    if analyses and studies:
        with suppress(StoreError, OSError):  # the first save reports a fault
            analyses.remove_expired()
            studies.remove_expired()


def query() -> dict[str, str]:
    """What follows the page in the address."""
    if not state.is_open():
        return st.query_params.to_dict()
    autosave = state.tab().autosave
    if autosave.key:
        return {ANALYSIS: autosave.key}
    return {EXAMPLE: autosave.example} if autosave.example else {}


def publish() -> None:
    if st.query_params.to_dict() != (wanted := query()):
        st.query_params.from_dict(wanted)


def redirect_near_miss(pages: Collection[str], home: str) -> None:
    """Send /fit on to /Fit, and the home page's name to /. Streamlit knows one spelling, and runs `home` for others."""
    if state.is_open():
        return
    parent, _, asked = urlsplit(st.context.url or "").path.rpartition("/")
    if f"{parent}/{asked}".strip("/") == st.get_option("server.baseUrlPath").strip("/"):
        return
    for page in pages:
        if page.lower() == asked.lower():
            path = json.dumps(f"{parent}/{'' if page == home else page}").replace("<", r"\u003c")
            st.html('<style>[data-testid="stDialog"] {display: none}</style>')  # "Page not found"
            st.html(
                f"<script>location.replace(location.origin + {path} + location.search)</script>",
                unsafe_allow_javascript=True,
            )
            st.stop()
