"""Charts of a study, most of them of its rows for one target. A bar spans two Monte Carlo errors each way."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import plotly.graph_objects as go

from lifetest_core.errors import DataError
from lifetest_core.formatting import percent
from lifetest_core.inference.intervals.methods import METHODS
from lifetest_core.input_limits import one_of, whole
from lifetest_core.plots.style import DASHES, NEUTRAL, PALETTE, SYMBOLS, base_figure, colour, escaped, method_colour
from lifetest_core.studies.result import Study
from lifetest_core.studies.table import estimators, intervals

if TYPE_CHECKING:
    import pandas as pd

MEASURES = {
    "rmse": "Root mean squared error",
    "mse": "Mean squared error",
    "bias": "Bias",
    "rab": "Relative absolute bias",
    "length": "Mean length of the interval",
}
_UNITS = "Units on test, in all"
_COVERAGE = "Tests whose interval holds the truth"
_DODGE = 0.06  # of the axis, shared among the series, so that their bars do not hide each other
_REFERENCE = {"color": NEUTRAL, "dash": "dash", "width": 1.5}


def series_names(rows: pd.DataFrame) -> pd.Series:
    """For each row, what its cell shares with those that differ from it only in size."""
    if rows["scenario"].nunique() == 1:
        return rows["design"]
    return rows["scenario"] + (("; " + rows["design"]) if rows["design"].nunique() > 1 else "")


def _colours(methods: list[str], by: str) -> list[str]:
    """A method's own colour. Its variants, and designs, take those that are left, for as long as any are."""
    own = [method_colour("profile" if by == "estimator" and name in METHODS else name) for name in methods]
    if by == "series":
        return [colour(index) for index in range(len(methods))]
    spare = (hue for hue in PALETTE if hue not in own)
    return [next(spare, hue) if hue in own[:index] else hue for index, hue in enumerate(own)]


def _draw(figure: go.Figure, rows: pd.DataFrame, by: str, x: str, y: str, digits: str) -> None:
    groups = list(rows.groupby(by, sort=False))
    hues = _colours([own["method"].iloc[0] for _, own in groups], by)
    by_size = x == "units"
    width = (np.ptp(np.log(rows[x])) or 1.0) if by_size else np.ptp(rows[x]) / 2
    for index, ((name, own), hue) in enumerate(zip(groups, hues, strict=True)):
        own, shift = own.sort_values(x), _DODGE * width * (index - (len(groups) - 1) / 2) / max(len(groups), 4)
        values, errors = (own[column].where(np.isfinite(own[column])).to_numpy() for column in (y, f"{y}_se"))
        above = np.minimum(2 * errors, 1 - values) if y == "coverage" else 2 * errors
        place = "%{customdata[0]:,} units" if by_size else "Promised %{customdata[0]:.1%}"
        figure.add_scatter(
            x=own[x] * np.exp(shift) if by_size else own[x] + shift,
            y=values,
            error_y={"array": above, "arrayminus": 2 * errors, "thickness": 1, "width": 0},
            customdata=np.column_stack([own[x], errors]),
            hovertemplate=f"{place}: %{{y:{digits}}} ± %{{customdata[1]:{digits}}}<extra>{escaped(name)}</extra>",
            name=escaped(name),
            mode="lines+markers",
            showlegend=True,
            marker={"color": hue, "symbol": SYMBOLS[index % len(SYMBOLS)], "size": 8},
            line={"color": hue, "width": 1.6, "dash": DASHES[hues[:index].count(hue) % len(DASHES)]},
        )
    figure.update_layout(height=380 + 16 * len(groups))


def _against_size(rows: pd.DataFrame, by: str, y: str, title: str, digits: str = ".4~g") -> go.Figure:
    figure, sizes = base_figure(_UNITS, escaped(title), log_x=True), sorted(set(rows["units"]))
    _draw(figure, rows, by, "units", y, digits)
    margin = 0.07 * np.log10(sizes[-1] / sizes[0]) or 0.1
    reach = [np.log10(sizes[0]) - margin, np.log10(sizes[-1]) + margin]
    return figure.update_xaxes(tickvals=sizes, ticktext=[f"{size:,}" for size in sizes], range=reach)


def coverage_against_size(rows: pd.DataFrame, level: float) -> go.Figure:
    rows = intervals(rows[rows["level"] == level])
    figure = _against_size(rows, "interval", "coverage", _COVERAGE, ".1%")
    promised: dict[str, Any] = {"name": f"Promised: {percent(level)}", "mode": "lines", "hoverinfo": "skip"}
    figure.add_scatter(x=10 ** np.array(figure.layout.xaxis.range), y=[level] * 2, line=_REFERENCE, **promised)
    return figure.update_yaxes(tickformat=".1~%")


def coverage_against_level(rows: pd.DataFrame) -> go.Figure:
    """Of one cell. An interval that keeps its promise at every level lies on the diagonal."""
    rows, figure = intervals(rows), base_figure("Promised (nominal) level", _COVERAGE)
    _draw(figure, rows, "interval", "level", "coverage", ".1%")
    levels = sorted(set(rows["level"]))
    figure.add_scatter(x=levels, y=levels, line=_REFERENCE, name="As promised", mode="lines", hoverinfo="skip")
    return figure.update_xaxes(tickformat=".1~%", tickvals=levels).update_yaxes(tickformat=".1~%")


def _measured(rows: pd.DataFrame, by: str, measure: str) -> go.Figure:
    figure = _against_size(rows, by, measure, f"{MEASURES[measure]}, {rows['target'].iloc[0]}")
    return figure.update_yaxes(rangemode="tozero", zeroline=True, zerolinecolor=NEUTRAL)


def error_against_size(rows: pd.DataFrame, measure: str = "rmse") -> go.Figure:
    """Of one design and truth: a line for each estimator, or for "length", each interval."""
    by = "interval" if measure == "length" else "estimator"
    return _measured(intervals(rows) if measure == "length" else estimators(rows), by, measure)


def designs_against_size(rows: pd.DataFrame, measure: str = "rmse") -> go.Figure:
    """Of one estimator: a line for each design and truth."""
    return _measured(estimators(rows.assign(series=series_names(rows))), "series", measure)


def study(result: Study, measure: str = "coverage", target: str | None = None, cell: int = 1) -> go.Figure:
    """A column of the table against the sample size, for `cell` and those that differ from it only in size.

    `measure` is "coverage", "length", "rmse", "mse", "bias" or "rab". `target` is as the table names it, and the
    first by default. Coverage at several levels is drawn against the level, for `cell` alone.
    """
    table = result.table
    names, chosen = series_names(table), table["cell"] == whole("cell", cell, 1, int(table["cell"].max()))
    targets = table.loc[chosen, "target"].unique().tolist()
    rows = table[
        (names == names[chosen].iloc[0]) & (table["target"] == one_of("target", target or targets[0], targets))
    ]
    if one_of("measure", measure, ["coverage", *MEASURES]) not in ("coverage", "length"):
        return error_against_size(rows, measure)
    if not (levels := rows["level"].dropna().unique().tolist()):
        raise DataError("This study has no intervals. Choose the measure rmse, mse, bias or rab.")
    if measure == "length":
        return error_against_size(rows[rows["level"] == levels[0]], measure)
    return coverage_against_level(rows[rows["cell"] == cell]) if levels[1:] else coverage_against_size(rows, levels[0])
