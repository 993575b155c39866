"""The inputs that make up the design: the test, the planning values and the model."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from lifetest_core.data.lifedata import Arm
from lifetest_core.design.optimisers.allocation import allocation_words
from lifetest_core.design.planned_test import (
    NEVER,
    PlannedTest,
    apportioned,
    arm_name,
    fewest_per_arm,
    regrouped,
    schemes_of,
    sizes_of,
    step_starts,
    units_of,
    with_sizes,
    with_step_starts,
)
from lifetest_core.errors import DataError, NoEstimateError
from lifetest_core.input_limits import MAX_PLANNED_UNITS
from lifetest_core.models.model import Model
from lifetest_core.models.populations import Defective
from lifetest_core.models.stress_models import ConstantStress, StepStress
from lifetest_core.schemes import TypeI
from lifetest_core.schemes.joint import Joint
from lifetest_ui.design_page import first_design, kept_designs
from lifetest_ui.drawing import show
from lifetest_ui.editors import (
    Scope,
    Start,
    arms_input,
    model_input,
    plan_input,
    starting_truth,
    truth_input,
    typical_life,
    widgets,
)
from lifetest_ui.editors.planned_test import still_true
from lifetest_ui.visitor import state

_KEY, _SHARES = kept_designs.TEST_KEYS, "design shares"
_LONGER_THAN_MEDIAN = 1.2
_LAYOUT = """<style>
@media (min-width: 1051px) {
  [data-testid="stColumn"]:has(.st-key-design_inputs) {position: sticky; top: 3.8rem; align-self: flex-start}
}
@media (max-width: 1050px) {
  [data-testid="stHorizontalBlock"]:has(.st-key-design_inputs) > [data-testid="stColumn"] {min-width: 100%}
  :has(> .st-key-design_inputs) {max-height: 340px}
}
</style>"""


def panel(column: DeltaGenerator) -> DeltaGenerator:
    """It scrolls by itself and stays on the screen, so that any slider can be moved with any figure in sight."""
    st.html(_LAYOUT)
    return column.container(height=640, border=True, key="design_inputs")


def _adopt(trial: PlannedTest, source: str, simulated: str = "") -> PlannedTest:
    """`source` says where the values come from. `simulated` is the digest of the data whose truth they are."""
    kept_designs.adopt(trial, life=first_design.median_life(trial), source=source, simulated=simulated)
    kept_designs.keep(fitted=kept_designs.analysis_digest())
    if isinstance(trial.model.family, Defective):  # a later B-life may never be reached
        ever = min((share for name, share in trial.truth.items() if name.startswith("share")), default=1.0)
        if kept_designs.number("share", state.current().settings.share) > ever / 2:
            kept_designs.keep(share=10.0 ** math.floor(math.log10(ever / 2)))
    return trial


def _opening() -> PlannedTest:
    analysis = state.current()
    with suppress(DataError, NoEstimateError):
        if analysis.truth is not None:
            return _adopt(first_design.first_test(), analysis.name or "your data", analysis.source.digest)
        return _adopt(first_design.first_test(), analysis.name or "your data")
    return _adopt(first_design.plain_test(), "")


def _present() -> PlannedTest:
    """Unchanged values follow the simulation whose truth they were, and an untouched design follows the fit."""
    simulated = kept_designs.word("source") and kept_designs.word("simulated")
    stale = simulated and simulated != state.current().source.digest and state.origin() == "simulation"
    untouched = kept_designs.trial() == kept_designs.trial("opening")
    if stale or not (trial := kept_designs.trial()) or (untouched and kept_designs.is_of_an_earlier_fit()):
        kept_designs.keep(opening=(trial := _opening()))
    return trial


def planned_test_input(unit: str) -> PlannedTest:
    with st.container(gap=None):
        # Few runs fit, so each fit gets a container: its progress bar would shift, and so rebuild, the inputs below.
        with st.container():
            before = _present()
        test_tab, values_tab, model_tab = st.tabs(["Test", "Planning values", "Model"])
    with values_tab, st.container():
        before = _offer_the_fit(before)
    units_place, stress_place, shares_place, scheme_place = (test_tab.container() for _ in range(4))
    life = kept_designs.number("life", 0.0) or first_design.median_life(before)
    with model_tab:
        # Without its times, which would look to the editor like a new model each time that their sliders move.
        untimed = with_step_starts(before.model, range(len(step_starts(before.model))))
        model = model_input(f"{_KEY}.model", untimed, _scope(life, unit))
    with stress_place:
        arms = arms_input(f"{_KEY}.arms", tuple(schemes_of(before)), model)
    if model.family != before.model.family:
        life = first_design.median_life(before)
    with values_tab:
        help = "On: type each value, of any size. Off: move sliders, which range around the present life."
        typed = widgets.toggle("Type exact values", "design.typed", False, help)
        given = still_true(before, model) or starting_truth(model, arms, life)
        truth = truth_input(f"{_KEY}.truth", given, model, arms, life, typed)
    median = first_design.median_life(PlannedTest(model, truth, dict.fromkeys(arms, TypeI(1, 1.0))))
    with stress_place:
        model = _changes_input(model, truth, before, unit)
    scope = _scope(typical_life(model, truth, arms), unit)
    shape = _carried_over(kept_designs.trial("shape") or before, model, truth, arms, scope)
    with units_place:
        total = _units_input(shape, units_of(before), scope)
    with shares_place:
        sizes = _shares_input(shape, list(sizes_of(before).values()), total) if len(arms) > 1 else {arms[0]: total}
    sized = with_sizes(shape, sizes)
    with scheme_place:
        end = widgets.rounded(_LONGER_THAN_MEDIAN * scope.time_scale)
        starts = {arm: Start(size, max(1, round(0.8 * size)), end) for arm, size in sizes_of(sized).items()}
        trial = PlannedTest(model, truth, plan_input(f"{_KEY}.plan", sized.plan, starts, scope))
    # Sizes are always applied to the plan as last edited, so that rounding does not pile up as a slider moves.
    shape = shape if trial.plan == sized.plan else trial
    same_values = (model.family, truth) == (before.model.family, before.truth)
    kept_designs.keep(
        trial=trial, shape=shape, life=median if typed else life, source=kept_designs.word("source") * same_values
    )
    if sizes_of(trial) != sizes and sizes_of(trial) != sizes_of(before):  # typed removals have set the size
        kept_designs.keep(shape=trial)
        widgets.forget(f"{_KEY}.size")
        st.rerun()
    return trial


def _scope(time_scale: float, unit: str) -> Scope:
    return replace(Scope.for_planning(time_scale, unit), designing=True)


def _offer_the_fit(trial: PlannedTest) -> PlannedTest:
    show.caption("Your best guess at the life of the product. Every figure on this page assumes it.")
    help = "Take the model and its estimates from the data that is loaded now."
    if st.button("Take them from the current fit", "design.from_fit", help, icon=":material/download:"):
        try:
            return _adopt(first_design.with_the_fitted_values(trial), state.current().name or "your data")
        except (DataError, NoEstimateError) as refusal:
            show.warnings([f"There is no fit to take them from. {refusal}"])
    return trial


def _changes_input(model: Model, truth: Mapping[str, float], before: PlannedTest, unit: str) -> Model:
    """A slider for each change of stress. Their range follows the life in the first step."""
    if (steps := len(step_starts(model))) == 1:
        return model
    life = typical_life(with_step_starts(model, [NEVER * step for step in range(steps)]), truth, (None,))
    # A change that comes after the present test has stopped would be a poor first sight.
    first = 0.6 * min(life, *(vars(scheme).get("end", life) for scheme in schemes_of(before).values()))
    starts = step_starts(before.model)[:steps]
    while len(starts) < steps:
        starts.append(widgets.rounded(1.3 * starts[-1] or first))
    for step in range(1, steps):
        label = "Stress raised at time" if isinstance(model.stress, StepStress) else f"Step {step + 1} begins at"
        help = "At this time all units that are still running move on to the next stress."
        starts[step] = _scope(life, unit).time_input(label, f"{_KEY}.change.{step}", starts[step], help)
    return with_step_starts(model, starts)


def _carried_over(
    old: PlannedTest, model: Model, truth: Mapping[str, float], arms: Sequence[Arm], scope: Scope
) -> PlannedTest:
    """The plan of `old` for these arms. A level that has moved keeps its scheme; a joint scheme needs two arms."""
    schemes = list(schemes_of(old).values())
    if isinstance(old.plan, Joint):
        if len(arms) > 1:
            weights = old.plan.sizes if len(arms) == len(schemes) else [1] * len(arms)
            sizes = dict(zip(arms, apportioned(units_of(old), weights), strict=True))
            return PlannedTest(model, truth, regrouped(old.plan, sizes))
        schemes = [TypeI(units_of(old), widgets.rounded(_LONGER_THAN_MEDIAN * scope.time_scale))]
    return PlannedTest(model, truth, {arm: schemes[min(index, len(schemes) - 1)] for index, arm in enumerate(arms)})


def _units_input(shape: PlannedTest, units: int, scope: Scope) -> int:
    arms = len(schemes_of(shape))
    help = "How many units start the test. Failure counts and removals keep their share as this changes."
    label, least = "Units" if arms == 1 else "Units in all", arms * fewest_per_arm(shape)
    return scope.count_input(label, f"{_KEY}.size.units", units, help, least, MAX_PLANNED_UNITS)


def _shares_input(shape: PlannedTest, sizes: list[int], total: int) -> dict[Arm, int]:
    """The shares are held apart from the sizes, which are rounded."""
    arms, least = list(schemes_of(shape)), fewest_per_arm(shape)
    weights = st.session_state.get(_SHARES, ())
    if len(sizes) != len(arms):
        weights = [1] * len(arms)
    elif len(weights) != len(arms) or apportioned(sum(sizes), weights, least) != sizes:
        weights = sizes
    shares = [100 * weight / sum(weights) for weight in weights]
    keys = {index: f"{_KEY}.size.share.{len(arms)}.{index}" for index in _adjustable(shape.model, arms)}
    # A move is taken up before any slider is drawn, since the others must follow it.
    for index, key in keys.items():
        if (moved := widgets.moved(key)) is not None:
            rest = (100 - moved) / (100 - shares[index])
            shares = [moved if other == index else share * rest for other, share in enumerate(shares)]
    st.session_state[_SHARES] = shares
    for index, key in keys.items():
        name = arm_name(shape.model, arms[index])
        label = f"Share {'in' if isinstance(arms[index], str) else 'at'} {name}"
        label = "Share accelerated" if isinstance(shape.model.stress, ConstantStress) else label
        help = "The share of the units that this group or level gets. The others share the rest as before."
        widgets.slider(f"{label} (%)", key, min(max(round(shares[index]), 1), 99), help, 1, 99)
    sized = dict(zip(arms, apportioned(total, shares, least), strict=True))
    show.caption(f"Units: {allocation_words(with_sizes(shape, sized))}.")
    return sized


def _adjustable(model: Model, arms: list[Arm]) -> list[int]:
    """With two arms, one share says it all."""
    if isinstance(model.stress, ConstantStress):
        return [index for index, arm in enumerate(arms) if arm != model.stress.use]
    return list(range(len(arms))) if len(arms) > 2 else [1]
