"""The fitted model."""

from collections.abc import Callable, Iterable

import streamlit as st

from lifetest_core.plots.contours import has_contours
from lifetest_core.plots.curves import KINDS
from lifetest_core.results.blocks import Block
from lifetest_core.results.sections import calculator, cautions, estimators, fit
from lifetest_core.results.shared_results import Work
from lifetest_ui.drawing import frame, results
from lifetest_ui.editors import calculations, no_estimate, settings


def curves(kinds: list[str]) -> Callable[[Work], Iterable[Block]]:
    return lambda work: fit.curve_charts(work, work.fit, kinds)


PICTURES = {
    "Probability plot": fit.paper,
    "Reliability": curves(["reliability"]),
    "CDF": curves(["cdf"]),
    "PDF": curves(["pdf"]),
    "Hazard": curves(["hazard"]),
    "All four": curves(list(KINDS)),
    "Contours": fit.contours,
}


def show_numbers(work: Work) -> str:
    """Gives the section that they belong to."""
    match results.view("fit.numbers", ["Estimates", "Calculator", "Other estimators", "Covariance"], "Numbers"):
        case "Calculator":
            with frame.section():
                calculations.ask_calculator(work)
                results.draw(calculator.table, work=results.present_work())
            return "Calculator"
        case "Other estimators":
            calculations.ask_rank_regression(work)
            results.draw(estimators.side_by_side, work=results.present_work())
        case "Covariance":
            results.draw(estimators.covariance, work=work)
        case _:
            results.draw(*fit.TABLES, work=work)
            return "Fit"
    return "Estimators"


with results.page("Fit"):
    lead, section = st.container(), "Fit"
    settings.model()
    with lead:
        results.stop_if_unsettled()
    work = results.present_work()
    if work.no_estimate:
        with lead:
            no_estimate.explain(work)
        no_estimate.offer(work)
    else:
        work = settings.row(work, with_method=True, curves=True)
        with lead:
            results.draw(fit.answer, fit.moved_share, cautions.of_fit, work=work)
        offered = [name for name in PICTURES if name != "Contours" or has_contours(work.fit)]
        results.draw(PICTURES[results.view("fit", offered)], cautions.use_level, work=work)
        section = show_numbers(work)
    results.as_python(results.present_work(), section)
    if not work.no_estimate:
        frame.link("Report", "Next: make a report to send")
