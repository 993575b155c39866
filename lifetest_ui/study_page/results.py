"""What a study found: the answer, the charts and the tables."""

from __future__ import annotations

import math
from typing import Any

import pandas as pd
import streamlit as st

from lifetest_core.formatting import figure, percent
from lifetest_core.plots import studies as plots
from lifetest_core.studies import verdict
from lifetest_core.studies.result import Study
from lifetest_core.studies.table import estimators, intervals, is_unsteady
from lifetest_ui.drawing import show
from lifetest_ui.editors import widgets
from lifetest_ui.study_page.grid import KEY

_KEY = f"{KEY}.results"
_VIEWS = {"intervals": "Do the intervals hold?", "estimates": "How close are the estimates?"}
_ERRORS = (
    "± is the Monte Carlo standard error: how far the luck of the simulation moves a figure. Bars span two each way."
)
_UNSTEADY = "† A few extreme replicates make this figure, so go by the median."
_MOST_LINES = 8  # beyond this, only the designs of one set of true values are drawn together
_COUNTS = {"failed": "No estimate", "no_interval": "No interval", "unbounded": "Without end"}
_MEASURE_HELP = (
    "Bias is how far the mean estimate lies from the truth; relative absolute bias (RAB) is that as a share of the "
    "truth. The mean squared error (MSE) and its root (RMSE) count the scatter too."
)


def show_study(study: Study, title: str, answer_place: Any) -> None:
    table = study.table
    with st.container(horizontal=True):
        help = "The answer, the charts and the tables are about this. The downloads have everything."
        target = _pick("Results for", "target", table["target"], help)
        against = _axis(table)
        table["series"] = plots.series_names(table, against)
        rows = table[table["target"] == target]
        if rows[plots.AXES[against].column].isna().all():
            against = "units"
        rows = rows.dropna(subset=plots.AXES[against].column)
        series = _pick("Design", "series", rows["series"], "The scheme and true values whose cells are drawn.")
        level = _pick("Level", "level", rows["level"].dropna(), "The level that the intervals promise.", 0.95)
        own, view = rows[rows["series"] == series], "estimates"
        if own["coverage"].notna().any():
            help = "Coverage and length of the intervals, or the errors of the estimates."
            view = widgets.segments("Question", f"{_KEY}.view", "intervals", help, _VIEWS)
    with answer_place:
        show.answer(verdict.headline(table, target, level))
        show.text(f"{verdict.on_coverage(table, target, level)} {verdict.on_error(table, target)}".strip())
    designs = plots.series_names(own, against)
    about = f"{title}. {designs.iloc[0]}. True values: {own['scenario'].iloc[0]}."
    if view == "intervals":
        _intervals(own, level, against, about)
    elif rows["rmse"].notna().any():
        _estimates(own, rows, against, about)
    with st.container(horizontal=True):
        show.csv_button("Whole table as CSV", "study", study.to_csv)
        help = "Tables of the estimates and the intervals, for the packages booktabs and longtable."
        st.download_button(
            "LaTeX tables",
            study.to_latex,
            "study.tex",
            "application/x-tex",
            "study latex",
            help,
            "ignore",
            icon=":material/download:",
        )


def _axis(table: pd.DataFrame) -> str:
    if not plots.has_lines(table, "failures"):
        return "units"
    help = "What the charts run along. Plans that stop by the clock alone have no r or m, and are found under Units."
    usual = "units" if plots.has_lines(table, "units") else "failures"
    return widgets.segments("Against", f"{_KEY}.against", usual, help, {"units": "Units", "failures": "r or m"})


def _pick(label: str, key: str, column: pd.Series, help: str, usual: Any = None) -> Any:
    """One of a column's values. It asks only if there is a choice."""
    values = column.drop_duplicates().tolist()
    if len(values) < 2:
        return values[0] if values else usual
    titles = {value: percent(value) if isinstance(value, float) else str(value) for value in values}
    width = min(max(150, 60 + 7 * max(map(len, titles.values()))), 900)
    return widgets.select(label, f"{_KEY}.{key}", usual if usual in values else values[0], help, titles, width=width)


def _with_error(value: float, error: float) -> str:
    if math.isnan(value):
        return "–"
    if not (math.isfinite(value) and 0 < error < math.inf):
        return figure(value)
    places = 1 - math.floor(math.log10(error))  # digits beyond the error's second are noise
    if not -6 <= places <= 7:
        return f"{figure(value)}\u00a0±\u00a0{error:.1e}"
    return "\u00a0±\u00a0".join(f"{round(part, places):z,.{max(places, 0)}f}" for part in (value, error))


def _columns(rows: pd.DataFrame, titles: dict[str, str], counts: list[str]) -> dict[str, Any]:
    def written(row: dict[Any, Any], name: str) -> str:
        return f"{figure(row[name])}\u00a0†" if is_unsteady(row, name) else _with_error(row[name], row[f"{name}_se"])

    records = rows.to_dict("records")
    figures = {title: [written(row, name) for row in records] for name, title in titles.items()}
    return figures | {_COUNTS[name]: rows[name].tolist() for name in counts if name == "failed" or rows[name].any()}


def _shares(column: pd.Series) -> list[str]:
    return ["–" if math.isnan(share) else f"{share:.1%}" for share in column]


def _along(rows: pd.DataFrame, against: str) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The rows in the order of the chart, and the first column of their table."""
    rows = rows.sort_values(column := plots.AXES[against].column, kind="stable")
    return rows, {"Units" if against == "units" else "Failures wanted": rows[column].astype(int).tolist()}


def _intervals(rows: pd.DataFrame, level: float, against: str, about: str) -> None:
    show.chart(plots.coverage_against_size(rows, level, against), "study coverage")
    show.caption(f"{about}  \n{_ERRORS}")
    if rows["level"].nunique() > 1:
        st.subheader("Coverage at every level", anchor=False)
        ((label, places),) = _along(rows, against)[1].items()
        place = _pick(label, against, pd.Series(places), "The cell that is drawn.")
        show.chart(plots.coverage_against_level(rows[rows[plots.AXES[against].column] == place]), "study levels")
    rows, shown = _along(intervals(rows[rows["level"] == level]), against)
    unsteady = rows["unsteady_length"].any()
    if widgets.toggle(
        "Chart the lengths", f"{_KEY}.lengths", False, "Of two intervals that both hold, the shorter is the better."
    ):
        show.chart(plots.error_against_size(rows, "median_length" if unsteady else "length", against), "study lengths")
    coverage = [
        f"{share}\u00a0±\u00a0{100 * error:.1f}" if share != "–" else share
        for share, error in zip(_shares(rows["coverage"]), rows["coverage_se"], strict=True)
    ]
    shown = {"Cell": rows["cell"].tolist()} | shown | {"Interval": rows["interval"].tolist(), "Coverage": coverage}
    shown |= {"Wholly too low": _shares(rows["too_low"]), "Wholly too high": _shares(rows["too_high"])}
    titles = {"median_length": "Median length"} if unsteady else {}
    titles |= {"length": "Mean length"} | ({} if unsteady else {"mean_lower": "Mean lower", "mean_upper": "Mean upper"})
    show.table(pd.DataFrame(shown | _columns(rows, titles, list(_COUNTS))), "study intervals", download=False)
    if unsteady:
        show.caption(_UNSTEADY)


def _estimates(rows: pd.DataFrame, every_design: pd.DataFrame, against: str, about: str) -> None:
    measures = {name: title for name, title in plots.MEASURES.items() if name not in plots.LENGTHS}
    unsteady = rows["unsteady_mean"].any()
    usual = "median" if unsteady else "rmse"
    measure = widgets.select("Measure", f"{_KEY}.measure", usual, _MEASURE_HELP, measures, width=280)
    show.chart(plots.error_against_size(rows, measure, against), "study error")
    show.caption(f"{about}  \n{_ERRORS}")
    rows, shown = _along(estimators(rows), against)
    titles = {"median": "Median"} if unsteady else {}
    titles |= {"mean": "Mean", "median": "Median", "bias": "Bias", "mse": "MSE", "rmse": "RMSE", "rab": "RAB"}
    titles |= {"risk": "Posterior risk"} if rows["risk"].notna().any() else {}
    shown = {"Cell": rows["cell"].tolist()} | shown | {"Estimator": rows["estimator"].tolist()}
    show.table(pd.DataFrame(shown | _columns(rows, titles, ["failed"])), "study estimates", download=False)
    if unsteady:
        show.caption(_UNSTEADY)
    if every_design["series"].nunique() > 1:
        st.subheader("The designs side by side", anchor=False)
        estimator = _pick("Estimator", "estimator", every_design["estimator"], "The estimator whose errors are drawn.")
        drawn = every_design[every_design["estimator"] == estimator]
        if drawn["series"].nunique() > _MOST_LINES:
            drawn = drawn[drawn["scenario"] == rows["scenario"].iloc[0]]
        show.chart(plots.designs_against_size(drawn, measure, against), "study designs")
