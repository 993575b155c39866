"""Input on the Data page that is not loaded yet, of which the other pages must warn."""

import streamlit as st

from lifetest_ui.drawing import show
from lifetest_ui.visitor import state

_KEY = "unloaded input"


def remember(name: str) -> None:
    st.session_state[_KEY] = name, state.current().source.digest


def forget() -> None:
    st.session_state.pop(_KEY, None)


def show_notice() -> None:
    """The Data page says so itself. Other data, once opened, ends the matter."""
    name, earlier = st.session_state.get(_KEY, ("", ""))
    if name and st.session_state.get("page") != "Data" and earlier == state.current().source.digest:
        show.warnings(
            [
                f"Your new input ({name}) is not loaded yet: it needs an answer or a correction on the Data page. "
                "Everything here is for your earlier data."
            ]
        )
