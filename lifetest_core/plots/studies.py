"""Charts of a study, most of them of its rows for one target. A bar spans two Monte Carlo errors each way."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from lifetest_core.errors import DataError
from lifetest_core.formatting import percent
from lifetest_core.inference.intervals.methods import METHODS
from lifetest_core.input_limits import one_of, whole
from lifetest_core.plots.style import DASHES, NEUTRAL, PALETTE, SYMBOLS, base_figure, colour, escaped, method_colour
from lifetest_core.studies.result import Study
from lifetest_core.studies.table import estimators, intervals, is_unsteady

if TYPE_CHECKING:
    import pandas as pd

MEASURES = {
    "rmse": "Root mean squared error",
    "mse": "Mean squared error",
    "bias": "Bias",
    "rab": "Relative absolute bias",
    "median": "Median estimate",
    "length": "Mean length of the interval",
    "median_length": "Median length of the interval",
}
LENGTHS = ("length", "median_length")


class _Axis(NamedTuple):
    column: str
    title: str
    hover: str


AXES = {
    "units": _Axis("units", "Units on test, in all", "%{customdata[0]:,} units"),
    "failures": _Axis("planned_failures", "Failures wanted (r or m), in all", "%{customdata[0]:,} failures"),
}
_LEVEL = _Axis("level", "Promised (nominal) level", "Promised %{customdata[0]:.1%}")
_COVERAGE = "Tests whose interval holds the truth"
_DODGE = 0.06  # of the axis, shared among the series, so that their bars do not hide each other
_REFERENCE = {"color": NEUTRAL, "dash": "dash", "width": 1.5}


def series_names(rows: pd.DataFrame, against: str = "units") -> pd.Series:
    """For each row, what its cell shares with those that differ from it only in size, or in the failures wanted."""
    design = rows["design"]
    if against == "failures":
        size = rows["units"].map("; {:,} units".format)
        plain = design.str.replace(r" \([^()]*\)$", "", regex=True) + size
        # Plans with the same failures differ in something else, and keep lines of their own.
        alike = rows.groupby([rows["scenario"], plain, "planned_failures"], dropna=False)["cell"].transform("nunique")
        design = plain.where(alike.groupby([rows["scenario"], plain]).transform("max") == 1, design + size)
    if rows["scenario"].nunique() == 1:
        return design
    return rows["scenario"] + (("; " + design) if design.nunique() > 1 else "")


def has_lines(table: pd.DataFrame, against: str) -> bool:
    """Whether some design has cells at two or more places along this axis."""
    return bool(table.groupby(series_names(table, against))[AXES[against].column].nunique().max() > 1)


def _colours(methods: list[str], by: str) -> list[str]:
    """A method's own colour. Its variants, and designs, take those that are left, for as long as any are."""
    own = [method_colour("profile" if by == "estimator" and name in METHODS else name) for name in methods]
    if by == "series":
        return [colour(index) for index in range(len(methods))]
    spare = (hue for hue in PALETTE if hue not in own)
    return [next(spare, hue) if hue in own[:index] else hue for index, hue in enumerate(own)]


def _draw(figure: go.Figure, rows: pd.DataFrame, by: str, axis: _Axis, y: str, digits: str) -> None:
    x, unsteady = axis.column, is_unsteady(rows, y)
    if np.any(unsteady):
        rows = rows.assign(**{name: rows[name].mask(unsteady) for name in (y, f"{y}_se")})
        corner: dict[str, Any] = {"xref": "paper", "yref": "paper", "x": 1, "y": 0, "showarrow": False}
        figure.add_annotation(text="Left out: figures that a few extreme replicates make", **corner)
    groups = list(rows.groupby(by, sort=False))
    hues = _colours([own["method"].iloc[0] for _, own in groups], by)
    by_size = axis is not _LEVEL
    width = (np.ptp(np.log(rows[x])) or 1.0) if by_size else np.ptp(rows[x]) / 2
    for index, ((name, own), hue) in enumerate(zip(groups, hues, strict=True)):
        own, shift = own.sort_values(x), _DODGE * width * (index - (len(groups) - 1) / 2) / max(len(groups), 4)
        values, errors = (own[column].where(np.isfinite(own[column])).to_numpy() for column in (y, f"{y}_se"))
        above = np.minimum(2 * errors, 1 - values) if y == "coverage" else 2 * errors
        figure.add_scatter(
            x=own[x] * np.exp(shift) if by_size else own[x] + shift,
            y=values,
            error_y={"array": above, "arrayminus": 2 * errors, "thickness": 1, "width": 0},
            customdata=np.column_stack([own[x], errors]),
            hovertemplate=f"{axis.hover}: %{{y:{digits}}} ± %{{customdata[1]:{digits}}}<extra>{escaped(name)}</extra>",
            name=escaped(name),
            mode="lines+markers",
            showlegend=True,
            marker={"color": hue, "symbol": SYMBOLS[index % len(SYMBOLS)], "size": 8},
            line={"color": hue, "width": 1.6, "dash": DASHES[hues[:index].count(hue) % len(DASHES)]},
        )
    figure.update_layout(height=380 + 16 * len(groups))


def _against_size(rows: pd.DataFrame, by: str, y: str, title: str, against: str, digits: str = ".4~g") -> go.Figure:
    axis = AXES[against]
    figure, sizes = base_figure(axis.title, escaped(title), log_x=True), sorted(set(rows[axis.column].astype(int)))
    _draw(figure, rows, by, axis, y, digits)
    margin = 0.07 * np.log10(sizes[-1] / sizes[0]) or 0.1
    reach = [np.log10(sizes[0]) - margin, np.log10(sizes[-1]) + margin]
    return figure.update_xaxes(tickvals=sizes, ticktext=[f"{size:,}" for size in sizes], range=reach)


def coverage_against_size(rows: pd.DataFrame, level: float, against: str = "units") -> go.Figure:
    rows = intervals(rows[rows["level"] == level])
    figure = _against_size(rows, "interval", "coverage", _COVERAGE, against, ".1%")
    promised: dict[str, Any] = {"name": f"Promised: {percent(level)}", "mode": "lines", "hoverinfo": "skip"}
    figure.add_scatter(x=10 ** np.array(figure.layout.xaxis.range), y=[level] * 2, line=_REFERENCE, **promised)
    return figure.update_yaxes(tickformat=".1~%")


def coverage_against_level(rows: pd.DataFrame) -> go.Figure:
    """Of one cell. An interval that keeps its promise at every level lies on the diagonal."""
    rows, figure = intervals(rows), base_figure(_LEVEL.title, _COVERAGE)
    _draw(figure, rows, "interval", _LEVEL, "coverage", ".1%")
    levels = sorted(set(rows["level"]))
    figure.add_scatter(x=levels, y=levels, line=_REFERENCE, name="As promised", mode="lines", hoverinfo="skip")
    return figure.update_xaxes(tickformat=".1~%", tickvals=levels).update_yaxes(tickformat=".1~%")


def _measured(rows: pd.DataFrame, by: str, measure: str, against: str) -> go.Figure:
    figure = _against_size(rows, by, measure, f"{MEASURES[measure]}, {rows['target'].iloc[0]}", against)
    if measure == "median" and rows["truth"].nunique() == 1:
        ends, truth = 10 ** np.array(figure.layout.xaxis.range), [rows["truth"].iloc[0]] * 2
        figure.add_scatter(x=ends, y=truth, line=_REFERENCE, name="True value", mode="lines", hoverinfo="skip")
    return figure.update_yaxes(rangemode="tozero", zeroline=True, zerolinecolor=NEUTRAL)


def error_against_size(rows: pd.DataFrame, measure: str = "rmse", against: str = "units") -> go.Figure:
    """Of one design and truth: a line for each estimator, or for a length, each interval."""
    if measure in LENGTHS:
        return _measured(intervals(rows), "interval", measure, against)
    return _measured(estimators(rows), "estimator", measure, against)


def designs_against_size(rows: pd.DataFrame, measure: str = "rmse", against: str = "units") -> go.Figure:
    """Of one estimator: a line for each design and truth."""
    return _measured(estimators(rows.assign(series=series_names(rows, against))), "series", measure, against)


def study(
    result: Study, measure: str = "coverage", target: str | None = None, cell: int = 1, *, against: str = "units"
) -> go.Figure:
    """A column of the table against the sample size, for `cell` and those that differ from it only in size.

    `measure` is "coverage", "length", "median_length", "rmse", "mse", "bias", "rab" or "median". `target` is as the
    table names it, and the first by default. `against="failures"` draws it against r or m, at the size of `cell`.
    Otherwise coverage at several levels is drawn against the level, for `cell` alone.
    """
    table = result.table
    names = series_names(table, one_of("against", against, AXES))
    if not (chosen := table["cell"] == whole("cell", cell, 1, int(table["cell"].max()))).any():
        raise DataError(f"This study has no cell {cell}. Its first is {table['cell'].min()}.")
    targets = table.loc[chosen, "target"].unique().tolist()
    rows = table[
        (names == names[chosen].iloc[0]) & (table["target"] == one_of("target", target or targets[0], targets))
    ]
    if rows[AXES[against].column].isna().any():
        raise DataError(f"The plan of cell {cell} stops by the clock alone, so it has no r or m to draw against.")
    if one_of("measure", measure, ["coverage", *MEASURES]) not in ("coverage", *LENGTHS):
        return error_against_size(rows, measure, against)
    if not (levels := rows["level"].dropna().unique().tolist()):
        raise DataError("This study has no intervals. Choose the measure rmse, mse, bias, rab or median.")
    if measure in LENGTHS:
        return error_against_size(rows[rows["level"] == levels[0]], measure, against)
    if levels[1:] and against == "units":
        return coverage_against_level(rows[rows["cell"] == cell])
    return coverage_against_size(rows, levels[0], against)
