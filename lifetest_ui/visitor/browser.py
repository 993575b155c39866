"""Tells one browser from another by a cookie, since behind a proxy every request comes from the same address."""

from __future__ import annotations

import os
import re

import streamlit as st

from lifetest_core.errors import DataError
from lifetest_ui.store import options
from lifetest_ui.store.analyses import Analyses, new_key
from lifetest_ui.store.studies import Studies
from lifetest_ui.visitor import presence

COOKIE = "lifetest_browser"
_COOKIE_SECONDS = 400 * 24 * 3600  # the longest that browsers allow


def identity() -> str:
    if "browser" not in st.session_state:
        sent = st.context.cookies.get(COOKIE, "") if presence.is_served() else ""
        st.session_state["browser"] = sent if re.fullmatch(r"[0-9a-f]{32}", sent) else new_key()
    return st.session_state["browser"]


def set_cookie() -> None:
    """A page can read cookies but not set them, so a script does it. Each visit renews it."""
    cookie = f"{COOKIE}={identity()}; Path=/; Max-Age={_COOKIE_SECONDS}; SameSite=Lax"
    script = f'document.cookie = "{cookie}" + (location.protocol === "https:" ? "; Secure" : "")'
    st.html(f"<script>{script}</script>", unsafe_allow_javascript=True)


def keeping() -> options.Options | None:
    """None if nothing is kept: by choice, or for a bad option, which `options.chosen` explains."""
    if not presence.is_served() and not os.environ.get(options.FOLDER):
        return None  # a script that runs pages has no browser to come back, and must not fill the user's own store
    try:
        return options.chosen()
    except DataError:
        return None


def analyses() -> Analyses | None:
    return Analyses(chosen, identity()) if (chosen := keeping()) else None


def studies() -> Studies | None:
    return Studies(chosen, identity()) if (chosen := keeping()) else None
