"""A test to simulate that is like the one being analysed."""

from __future__ import annotations

from contextlib import suppress

import streamlit as st

from lifetest_core.analysis.analysis import Analysis
from lifetest_core.errors import DataError, NoEstimateError
from lifetest_ui.editors import PlannedTest, arms_of, typical_life, widgets
from lifetest_ui.like_the_data import like_the_data
from lifetest_ui.visitor import state

_TRIAL, _FOLLOWED, _DATA = "study trial", "study trial followed", "study data"


def trial_like(analysis: Analysis) -> tuple[float, PlannedTest]:
    """With its typical life. Raises NoEstimateError if the data has neither a truth nor a fit."""
    trial = like_the_data(analysis)
    return widgets.rounded(typical_life(trial.model, trial.truth, arms_of(trial))), trial


def follow_the_data(life_key: str) -> None:
    """Start the study's test from the present analysis, for as long as the visitor has not changed that test."""
    analysis, session = state.current(), st.session_state
    basis = analysis.source.digest, analysis.plan, analysis.model
    untouched = _TRIAL not in session or session[_TRIAL][1] == session.get(_FOLLOWED)
    with st.container(), suppress(DataError, NoEstimateError):  # the fit's progress bar must not shift the inputs
        if untouched and session.get(_DATA) != basis:
            session[_TRIAL], session[_DATA] = trial_like(analysis), basis
            session.pop(_FOLLOWED, None)
            widgets.forget(life_key)
