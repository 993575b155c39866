"""What the visitor tells about the data: its time unit, how the test was run, and the model."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import streamlit as st

from lifetest_core.data.lifedata import LifeData
from lifetest_core.errors import DataError
from lifetest_core.inference.fit_notes import lowest_level_notes, pooling_notes
from lifetest_core.input_limits import MAX_SEED
from lifetest_core.models.model import Model
from lifetest_core.models.parameter_space import ParameterSpace
from lifetest_core.results.shared_results import open_stresses
from lifetest_core.schemes.plans import stations
from lifetest_ui.drawing import show
from lifetest_ui.editors import Scope, model_input, plan_input, starts_for, stress_questions, widgets
from lifetest_ui.visitor import compute, state

_PLAN_USES = {
    "none": "Every unit, failed or not: use it as it is",
    "recorded": "What a planned test recorded: add the survivors",
    "censor": "A complete sample: censor it as a plan would",
}
_PLAN_HELP = (
    "Most files list every unit, and need no plan. If yours lists only the failures, declare the censoring scheme, "
    "and the survivors that it implies are added. A declared scheme is also what the bootstrap replays."
)


def declare_test() -> None:
    st.subheader("How the test was run", anchor=False)
    analysis = state.current()
    help = "Such as hours, cycles or km. It labels the results, and does not convert the numbers."
    unit = widgets.text_input("Time unit", "data.unit", analysis.source.unit, help, placeholder="Such as hours").strip()
    if unit != analysis.source.unit:
        analysis = state.update(source=replace(analysis.source, unit=unit))
    source = analysis.source
    if source.plan is not None and analysis.plan is None:
        st.caption("This data came with its plan, which is described under the timeline.")
        return
    uses = {use: title for use, title in _PLAN_USES.items() if use != "censor" or source.exact.all()}
    use = widgets.radio("What the data holds", "data.plan_use", analysis.plan_use, _PLAN_HELP, uses)
    if use == "none":
        state.update(plan=None, plan_use=use)
        return
    present = analysis.plan if use == analysis.plan_use else None
    starts = compute.cached(starts_for, source, use == "censor", present)
    try:
        plan = plan_input(f"data.plan.{use}", present, starts, compute.cached(Scope.of, source))
    except DataError as error:
        raise DataError(f"{error} Until this is mended, the plan stays as it was.") from None
    analysis = state.update(plan=plan, plan_use=use)
    if use == "censor" and any(station.scheme.removes_at_random for station in stations(plan)):
        help = "Units are removed at random. The same seed removes the same ones."
        seed = widgets.whole_input("Seed for the removals", "data.censor_seed", analysis.censor_seed, help, 0, MAX_SEED)
        analysis = state.update(censor_seed=seed)
    show.caption(f"With this plan: {analysis.data.summary()}.")


def choose_model() -> LifeData:
    """Gives the data that the model is for."""
    st.subheader("Model", anchor=False)
    analysis = state.current()
    data = analysis.source
    with suppress(DataError):  # a plan may add a group in which nothing failed
        data = analysis.data
    model = model_input("data.model", analysis.model, compute.cached(Scope.of, data))
    state.update(model=model)
    ParameterSpace.of(model, data)  # refuses a model that does not suit the data
    return data


def set_up_model() -> None:
    """The editor, with what the model ignores, and a use level that may be only a start."""
    if open_stresses(state.current()):
        st.subheader("Model", anchor=False)
        st.caption("Answer the question above, and the model follows from it.")
        return
    data, analysis = choose_model(), state.current()
    if not stress_questions.offer_the_header_scale(analysis):
        show.warnings(compute.cached(_remarks, data, analysis.model))


def ask_about_stresses() -> None:
    if open_stresses(state.current()):
        with st.container(border=True):
            stress_questions.ask_about_stresses(state.current())


def _remarks(data: LifeData, model: Model) -> list[str]:
    space = ParameterSpace.of(model, data)
    return [*pooling_notes(data, space), *lowest_level_notes(data, space)]
