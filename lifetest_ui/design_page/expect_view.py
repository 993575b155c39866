"""What the test would be like, and what it would teach."""

from __future__ import annotations

import math

import pandas as pd
import streamlit as st
from scipy import special

from lifetest_core.design.expected.expectations import Expectations
from lifetest_core.design.expected.simulated_tests import SimulatedTests, quick_count, simulate_tests
from lifetest_core.design.planned_test import arm_name
from lifetest_core.formatting import figure, percent, with_unit
from lifetest_core.models.target_formulas import LINKS, quantity_of
from lifetest_core.models.targets import Target
from lifetest_core.plots import designs
from lifetest_core.schemes.hybrid import CASES
from lifetest_ui.design_page.kept_designs import Brief
from lifetest_ui.drawing import show
from lifetest_ui.editors import widgets
from lifetest_ui.visitor import compute, state

_TEST_COUNTS = {0: "Few, for quick sliders", 2_000: "2,000", 10_000: "10,000"}
_WORRYING = 0.05


def show_view(brief: Brief, expected: Expectations) -> None:
    expected.point(brief.target)  # refuses a test that settles nothing, before any is simulated
    above = st.container()
    help = "More tests give a surer chance of no estimate and surer simulated ranges, but the sliders answer later."
    tests = widgets.select("Simulated tests", "design.tests", 0, help, _TEST_COUNTS, width=240)
    with above:
        seed = state.current().settings.seed
        simulated_tests = compute.run(
            "Simulating tests", simulate_tests, brief.trial, tests or quick_count(brief.trial), seed
        )
        _figures(brief, expected, simulated_tests)
        show.chart(designs.fan(expected, simulated_tests, brief.target, brief.level, brief.unit), "simulated fits")
        # The place is always taken, so that a warning that comes and goes does not make the tables draw anew.
        with st.container():
            show.warnings([*_failure_warning(simulated_tests), *expected.cautions])
        show.table(_precision(brief, expected, simulated_tests), "expected precision", download=False)
        show.caption(
            f"The range holds {percent(brief.level)} of the estimates that such a test gives. The expected one comes "
            f"from large-sample theory (the expected information), and the simulated one from the "
            f"{len(simulated_tests.working):,} tests with an estimate. Where they differ, trust the simulated one."
        )
        if len(failures := expected.failures_by_name) > 1:
            table = pd.DataFrame({"Where": list(failures), "Failures expected": list(failures.values())})
            show.table(table, "expected failures", download=False)
        if expected.cases:
            show.table(_cases(brief, expected), "cases", dict.fromkeys(_case_columns(brief, expected), _share), False)


def _share(chance: float) -> str:
    return "under 0.1%" if 0 < chance < 0.0005 else f"{100 * chance:.1f}%"


def _figures(brief: Brief, expected: Expectations, simulated_tests: SimulatedTests) -> None:
    duration, lost, tests = expected.duration, simulated_tests.without_estimate, simulated_tests.tests
    if duration.shortest == duration.longest == duration.mean:
        spread = "Fixed by the plan"
    else:
        spread = f"9 in 10 tests: {figure(duration.shortest)} to {figure(duration.longest)}"
    mean = with_unit(figure(duration.mean), brief.unit) if duration.mean < math.inf else "Infinite"
    # Clopper and Pearson's upper limit, so that "none" in a few hundred tests is not read as "never".
    most = special.betaincinv(lost + 1, tests - lost, 0.95) if lost < tests else 1.0
    figures = [
        ("Mean duration", mean, spread),
        ("Failures expected", figure(expected.total_failures), f"Of {expected.experiment.units:,} units"),
        (
            "Chance of no estimate",
            _share(lost / tests),
            f"{lost:,} of {tests:,} simulated; likely under {_share(most)}",
        ),
    ]
    for place, (label, value, detail) in zip(st.columns(3), figures, strict=True):
        place.markdown(f":small[{label}]  \n**{show.escaped(value)}**  \n:small[:gray[{show.escaped(detail)}]]")


def _failure_warning(simulated_tests: SimulatedTests) -> list[str]:
    if (share := simulated_tests.without_estimate / simulated_tests.tests) < _WORRYING:
        return []
    return [
        f"{_share(share)} of such tests end without an estimate, and the ranges below leave them out. Test more "
        f"units or for longer, or fix a parameter under Model."
    ]


def _span(low: float, high: float) -> str | None:
    return None if math.isnan(low) else f"{figure(low)} to {figure(high)}"


def _precision(brief: Brief, expected: Expectations, simulated_tests: SimulatedTests) -> pd.DataFrame:
    space, z, rows = expected.experiment.space, special.ndtri((1 + brief.level) / 2), []
    targets: list[Target] = [brief.target, *space.free]
    for target in targets:
        quantity, point = quantity_of(space, target), expected.point(target)
        link = LINKS["identity"] if quantity.boundary_sign else quantity.link
        centre, error = (point.value, point.error) if quantity.boundary_sign else (point.linked, point.linked_error)
        low, high = (float(link.natural(min(centre + side * z * error, link.reach[1]))) for side in (-1, 1))
        ranges = _span(max(low, quantity.link.valid[0]), high), _span(*simulated_tests.spread(target, brief.level))
        name = quantity.label + (f" ({brief.unit})" if brief.unit and target is brief.target else "")
        rows.append([name, float(point.value), float(point.error), *ranges])
    return pd.DataFrame(
        rows, columns=["Quantity", "Planning value", "Standard error", "Expected range", "Simulated range"]
    )


def _case_columns(brief: Brief, expected: Expectations) -> list[str]:
    return ["Chance" if arm is None else f"Chance: {arm_name(brief.trial.model, arm)}" for arm in expected.cases]


def _cases(brief: Brief, expected: Expectations) -> pd.DataFrame:
    chances = (list(own.values()) for own in expected.cases.values())
    meanings = {"Unified hybrid case": [f"{case}: {meaning}" for case, meaning in CASES.items()]}
    return pd.DataFrame(meanings | dict(zip(_case_columns(brief, expected), chances, strict=True)))
