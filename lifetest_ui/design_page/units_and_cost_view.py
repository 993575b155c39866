"""The fewest units for a wanted precision, and what precision costs."""

from __future__ import annotations

import math

import streamlit as st

from lifetest_core.design.expected.expectations import Expectations
from lifetest_core.design.optimisers.sample_size import scaling, sizes_around, smallest
from lifetest_core.design.planned_test import units_of
from lifetest_core.errors import DataError
from lifetest_core.formatting import counted, figure, percent, plain
from lifetest_core.plots import designs
from lifetest_ui.design_page import kept_designs
from lifetest_ui.design_page.kept_designs import Brief
from lifetest_ui.drawing import show
from lifetest_ui.editors import widgets
from lifetest_ui.visitor import compute

_FACTORS = [n / 100 for n in (*range(102, 120), *range(120, 200, 5), *range(200, 300, 10), *range(300, 501, 25))]
_LENGTHS = (0.5, 1.0, 2.0)
_MOST_COST = 1e15


def show_view(brief: Brief, expected: Expectations) -> None:
    _fewest(brief)
    _cost(brief, expected)


def _fewest(brief: Brief) -> None:
    trial, target, level, _ = brief
    help = "A factor of 1.5 means an interval from the estimate divided by 1.5 to the estimate times 1.5."
    label = f"Wanted: the {target.symbol} within a factor of"
    within = widgets.dial(label, "design.within", kept_designs.number("within", 1.5, above=1), help, _FACTORS)
    kept_designs.keep(within=within)
    with st.container(horizontal=True, vertical_alignment="center"):
        try:
            enough = compute.run("Counting units", smallest, trial, target, within, level)
        except DataError as refusal:
            show.warnings([str(refusal)])
            fewest = None
        else:
            fewest = units_of(enough)
            needed = f"**{counted(fewest, 'unit')}** are the fewest that should give a factor of {plain(within)}"
            st.markdown(f"{needed} at {percent(level)} confidence.", width="stretch")
            help = "Set the sliders to this number of units."
            st.button(
                "Use it", "design.use_fewest", help, kept_designs.adopt, (enough,), disabled=fewest == units_of(trial)
            )
    sizes = sizes_around(trial, [fewest] if fewest else [], points=13)
    curve = compute.run("Trying other sizes", scaling, trial, target, level, sizes)
    show.chart(designs.precision_by_units(curve, units_of(trial), fewest, within, target), "precision by units")
    show.caption(
        "This is the precision to expect: about half of such tests give a wider interval, and more than half if "
        "failures are few. Allow a margin. Shares, failure counts and removals grow in proportion to the units."
    )


def _cost(brief: Brief, expected: Expectations) -> None:
    trial, target, level, unit = brief
    left, right = st.columns(2)
    with left:
        help = "Optional: what it costs to build and mount one unit, in any currency."
        per_unit = widgets.number_input(
            "Cost per unit", "design.per_unit", kept_designs.number("per_unit", 0), help, 0, _MOST_COST
        )
    with right:
        label = f"Cost {_per(unit)} of testing"
        help = "Optional: what it costs to keep the whole test running, in the same currency."
        per_time = widgets.number_input(
            label, "design.per_time", kept_designs.number("per_time", 0), help, 0, _MOST_COST
        )
    kept_designs.keep(per_unit=per_unit, per_time=per_time)
    if not per_unit and not per_time:
        show.caption("Give a cost to see what precision you get for your money.")
        return
    if (cost := cost_of(expected)) == math.inf:
        raise DataError("The mean duration is infinite, and so is the expected cost. Give the test a time limit.")
    st.markdown(f"This design should cost **{figure(cost)}**.")
    sizes = sizes_around(trial, points=6)
    curves = [compute.run("Costing", scaling, trial, target, level, sizes, length, True) for length in _LENGTHS]
    show.chart(designs.precision_by_cost(curves, units_of(trial), per_unit, per_time, target), "precision by cost")
    show.caption(
        "Along each line the units grow; the lowest line is the best buy. A longer test has later time limits and "
        "stress changes, and waits for more failures."
    )


def _per(unit: str) -> str:
    return f"per {unit if unit[0].isdigit() or len(unit) <= 2 else unit.removesuffix('s')}" if unit else "per time unit"


def cost_of(expected: Expectations) -> float:
    per_unit, per_time = kept_designs.number("per_unit", 0), kept_designs.number("per_time", 0)
    return per_unit * expected.experiment.units + (per_time * expected.duration.mean if per_time else 0)
