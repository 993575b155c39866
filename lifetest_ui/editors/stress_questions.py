"""What the visitor must settle before any life is given: what a stress is, and the scale of a temperature."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import streamlit as st

from lifetest_core.analysis.analysis import Analysis
from lifetest_core.errors import DataError
from lifetest_core.formatting import listed, plain
from lifetest_core.models.life_stress_relations import TEMPERATURES, LifeStress, header_scale
from lifetest_core.models.temperature_scales import names_a_temperature
from lifetest_core.results.shared_results import SharedChoices, open_stresses
from lifetest_ui.drawing import show
from lifetest_ui.editors import widgets
from lifetest_ui.first_model import Reading, header_reading, varying_stresses
from lifetest_ui.visitor import state

_TEMPERATURES = {
    f"A temperature in {symbol}": Reading("arrhenius", scale) for scale, (symbol, _) in TEMPERATURES.items()
}
_POWER, _NO_STRESS = "A voltage, load or pressure (inverse power)", "Not a stress: leave it out"
_ANSWERS = _TEMPERATURES | {
    _POWER: Reading("inverse_power"),
    "Another stress, whose zero is arbitrary (exponential)": Reading("exponential"),
}
_HELP = "A temperature gets the Arrhenius relation. You can change the relation later, and Compare ranks the others."


def ask_about_stresses(analysis: Analysis) -> bool:
    """Draws the question if there is one, and says whether there is."""
    if not (unexplained := open_stresses(analysis)):
        return False
    show.answer(f"What is {listed(map(repr, unexplained))}?")
    show.text(
        "The header does not say enough, and the life at use conditions can change many times over with the answer."
    )
    readings, use, answered = {}, {}, True
    for name, (lowest, highest) in varying_stresses(analysis.source).items():
        reading = header_reading(name, lowest)
        if name in unexplained:
            offered = [*(_TEMPERATURES if names_a_temperature(name) else _ANSWERS), _NO_STRESS]
            label = f"{name}, from {plain(lowest)} to {plain(highest)}, is"
            answer = widgets.question(label, f"question.{name}", _HELP, offered)
            reading, answered = _ANSWERS.get(answer or ""), answered and answer is not None
        if reading:
            help = (
                "The level at which the product runs in service, in the column's unit. It starts at the lowest tested."
            )
            use[name] = widgets.number_input(f"Use level of {name}", f"question.use.{name}", lowest, help, width=260)
            readings[name] = reading
    help = "Fit the model that these answers give."
    if st.button("Use these answers", "question answered", help, type="primary", disabled=not answered):
        state.update(model=replace(analysis.model, stress=_stress(readings, use)))
        state.remember(SharedChoices.page, unexplained=())
        st.rerun()
    return True


def _stress(readings: dict[str, Reading], use: dict[str, float]) -> LifeStress | None:
    scales = {reading.scale for reading in readings.values() if reading.scale}
    if len(scales) > 1:
        raise DataError("The temperatures are on different scales. Convert them to one in the file.")
    relations = {name: reading.relation for name, reading in readings.items()}
    return LifeStress(relations, use, temperature=next(iter(scales), "celsius")) if relations else None


def offer_the_header_scale(analysis: Analysis) -> bool:
    """Draws the mend for a model that contradicts a header, and says whether it does."""
    stress = analysis.model.stress
    if not isinstance(stress, LifeStress) or not (conflict := stress.scale_conflict()):
        return False
    show.warnings([conflict])
    with suppress(DataError):  # the use level may be impossible on that scale
        mended = replace(stress, temperature=header_scale(stress.thermal) or stress.temperature)
        if not mended.scale_conflict():
            label = f"Read it as {mended.temperature.title()}, with use at {mended.label(mended.use)}"
            help, model = "Change the model's scale, and keep the numbers.", replace(analysis.model, stress=mended)
            st.button(show.escaped(label), "mend scale", help, state.updater(model=model), type="primary")
    return True
