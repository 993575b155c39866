"""Data simulated from sliders."""

from __future__ import annotations

import re

import streamlit as st

from lifetest_core.analysis.analysis import Analysis
from lifetest_core.input_limits import MAX_SEED, number
from lifetest_core.schemes.simulation import simulate as simulated
from lifetest_ui.data_page.loading import adopt
from lifetest_ui.editors import PlannedTest, Scope, planned_test_input, widgets
from lifetest_ui.first_model import fresh_settings
from lifetest_ui.visitor import compute, state

_KEY, _ORIGIN = f"{state.SOURCE_KEYS}.simulate", "simulation"
_CREDIT = "Simulated with seed {}, not measured."


def _settings_of_the_data() -> tuple[float, PlannedTest | None, int]:
    """The typical life, the test and the seed that made the present data, if it was simulated here."""
    present = state.current()
    seed = re.fullmatch(_CREDIT.format(r"(\d{1,20})"), present.credit)
    if not seed or present.true_model is None or present.truth is None or present.source.plan is None:
        return 1.0, None, 0
    trial = PlannedTest(present.true_model, present.truth, present.source.plan)
    return widgets.rounded(Scope.of(present.source).time_scale, 1), trial, int(seed[1])


def simulate() -> None:
    first_life, first_trial, first_seed = st.session_state.setdefault("first trial", _settings_of_the_data())
    places = widgets.columns("data_simulation", 3, 230, gap="medium")
    for place, heading in zip(places, ("True model", "True values", "Test plan"), strict=True):
        place.markdown(f"**{heading}**")
    with places[0]:
        help = "About the median life at use conditions. Changing it starts all these settings afresh."
        life = widgets.number_input("Typical life", f"{_KEY}.life", first_life, help)
        life = number("The typical life", life, above=1e-30, below=1e30)
    earlier_life, trial = st.session_state.get("trial", (first_life, first_trial))
    trial = planned_test_input(f"{_KEY}.trial", trial if life == earlier_life else None, life, places=places)
    st.session_state["trial"] = (life, trial)
    with places[1]:
        help = "The same seed gives the same data. Change it for another random test."
        seed = widgets.whole_input("Seed", f"{_KEY}.seed", first_seed, help, 0, MAX_SEED)
    adopt(_KEY, _ORIGIN, (trial, seed), lambda: _analysis(trial, seed), at_once=False)


def _analysis(trial: PlannedTest, seed: int) -> Analysis:
    data, present = compute.cached(simulated, *trial, seed), state.current()
    credit = _CREDIT.format(seed)
    same = present.true_model == trial.model and present.source.groups == data.groups
    if state.origin() == _ORIGIN and same:
        return present.updated(source=data, truth=trial.truth, credit=credit)
    truth = {"true_model": trial.model, "truth": trial.truth}
    return Analysis(data, trial.model, "Simulated test", credit, settings=fresh_settings(present.settings), **truth)  # type: ignore[arg-type]
