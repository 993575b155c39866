"""Data simulated from sliders."""

from __future__ import annotations

import streamlit as st

from lifetest_core.analysis.analysis import Analysis
from lifetest_core.input_limits import MAX_SEED, number
from lifetest_core.schemes.simulation import simulate as simulated
from lifetest_ui.data_page.loading import adopt
from lifetest_ui.editors import PlannedTest, planned_test_input, widgets
from lifetest_ui.first_model import fresh_settings
from lifetest_ui.visitor import compute, state

_KEY, _ORIGIN = f"{state.SOURCE_KEYS}.simulate", "simulation"


def simulate() -> None:
    places = widgets.columns("data_simulation", 3, 230, gap="medium")
    for place, heading in zip(places, ("True model", "True values", "Test plan"), strict=True):
        place.markdown(f"**{heading}**")
    with places[0]:
        help = "About the median life at use conditions. Changing it starts all these settings afresh."
        life = widgets.number_input("Typical life", f"{_KEY}.life", 1.0, help)
        life = number("The typical life", life, above=1e-30, below=1e30)
    earlier_life, trial = st.session_state.get("trial", (life, None))
    trial = planned_test_input(f"{_KEY}.trial", trial if life == earlier_life else None, life, places=places)
    st.session_state["trial"] = (life, trial)
    with places[1]:
        help = "The same seed gives the same data. Change it for another random test."
        seed = widgets.whole_input("Seed", f"{_KEY}.seed", 0, help, 0, MAX_SEED)
    adopt(_KEY, _ORIGIN, (trial, seed), lambda: _analysis(trial, seed), at_once=False)


def _analysis(trial: PlannedTest, seed: int) -> Analysis:
    data, present = compute.cached(simulated, *trial, seed), state.current()
    credit = f"Simulated with seed {seed}, not measured."
    same = present.true_model == trial.model and present.source.groups == data.groups
    if state.origin() == _ORIGIN and same:
        return present.updated(source=data, truth=trial.truth, credit=credit)
    truth = {"true_model": trial.model, "truth": trial.truth}
    return Analysis(data, trial.model, "Simulated test", credit, settings=fresh_settings(present.settings), **truth)  # type: ignore[arg-type]
