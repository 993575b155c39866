"""When the data of a source becomes the analysis."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from lifetest_core.analysis.analysis import Analysis
from lifetest_core.data.lifedata import LifeData
from lifetest_ui.first_model import first_analysis
from lifetest_ui.visitor import state


def adopt(key: str, origin: str, version: object, make: Callable[[], Analysis], at_once: bool = True) -> None:
    """Start the analysis that `make` gives whenever `version` changes.

    Merely looking at a source again replaces nothing: that takes its button. Unless `at_once`, so does the first use.
    """
    changed, in_use = st.session_state.get(f"{key}.adopted") != (origin, version), state.origin() == origin
    if not (changed and (at_once or in_use)):
        help = "Replace the present analysis with this data."
        place = st.empty()
        if in_use or not place.button("Use this data", f"{key}.use", help, type="primary"):
            return
        place.empty()
    state.replace(make(), origin)
    st.session_state[f"{key}.adopted"] = (origin, version)


def adopt_data(key: str, origin: str, name: str, data: LifeData) -> None:
    """Data that was read. If it is only a correction of the present data, the visitor's choices stay."""

    def make() -> Analysis:
        present = state.current()
        if state.origin() == origin and _columns(present.source) == _columns(data):
            return present.updated(source=replace(data, unit=data.unit or present.source.unit))
        return first_analysis(data, name, present.settings)

    adopt(key, origin, (data.digest, data.notes), make)


def _columns(data: LifeData) -> tuple[object, ...]:
    return data.groups, list(data.stresses), data.plan is None
