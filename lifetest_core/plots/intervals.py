"""Intervals side by side, and what lies behind the bootstrap and profile ones."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
from scipy import special

from lifetest_core.autodiff import quiet
from lifetest_core.bayes.credible_intervals import KINDS
from lifetest_core.errors import DataError, NoEstimateError
from lifetest_core.formatting import chance, percent
from lifetest_core.inference.fit import REPLICATES, Fit, resamples_of, space_of
from lifetest_core.inference.intervals.confidence_bands import profile_curve
from lifetest_core.inference.intervals.interval import Interval, tails
from lifetest_core.inference.intervals.methods import METHODS, studentised
from lifetest_core.models.parameter_space import ParameterSpace
from lifetest_core.models.target_formulas import quantity_of
from lifetest_core.models.targets import Target
from lifetest_core.plots import style
from lifetest_core.plots.panels import Panel, grid, single

METHOD_TITLES = {name: method.title for name, method in METHODS.items()} | KINDS
_MOST_COLUMNS = 4
_LOG_AXIS_RATIO = 60


def target_title(space: ParameterSpace, unit: str, target: Target) -> str:
    """The target's name with its unit, as plain text."""
    power: Any = getattr(target, "time_power", 0)
    if isinstance(target, str) and target in space.parameters and space.parameters[target].domain != "real":
        power = space.parameters[target].time_power
    return style.titled(quantity_of(space, target).label, unit, power if power in (1, -1, -2) else 0)


def _axis_title(fitted: Fit, target: Target) -> str:
    return style.escaped(target_title(space_of(fitted), fitted.data.unit, target))


def _value_axis(values: np.ndarray) -> tuple[dict[str, Any], float, float]:
    """An axis that holds these values, and where its ends lie."""
    values = values[np.isfinite(values)] if np.isfinite(values).any() else np.ones(1)
    values = np.clip(values, -1e100, 1e100)
    positive = np.maximum(values[values > 0], 1e-100)
    if values.min() >= 0 and len(positive) and positive.max() > _LOG_AXIS_RATIO * positive.min():
        margin = (positive.max() / positive.min()) ** 0.1
        low, high = positive.min() / margin, positive.max() * margin
        return style.log_axis(low, high), low, high
    margin = 0.1 * np.ptp(values) or 0.1 * abs(values[0]) or 1.0
    low, high = values.min() - margin, values.max() + margin
    return {"range": [low, high], "nticks": 5}, low, high


def _forest_panel(found: list[Interval], methods: list[str], labelled: bool) -> Panel:
    ends = [[one.estimate, *[one.lower][: one.side != "upper"], *[one.upper][: one.side != "lower"]] for one in found]
    axis, low, high = _value_axis(np.concatenate(ends))
    inset = (high / low) ** 0.03 if "type" in axis else 0.03 * (high - low)
    left, right = (low * inset, high / inset) if "type" in axis else (low + inset, high - inset)
    by_colour: dict[str, list[tuple[Any, ...]]] = {}  # a trace for each interval would be slow to redraw
    for one in found:
        places = np.clip([one.lower, one.estimate, one.upper, np.nan], left, right)  # NaN ends the line
        symbols = [
            "triangle-left" if one.lower < left else "line-ns",
            "diamond" if one.method in KINDS else "circle",
            "triangle-right" if one.upper > right else "line-ns",
            "circle",
        ]
        title = METHOD_TITLES.get(one.method, one.method)
        tip = style.escaped(f"{chance(one.estimate)}; {one.describe()}") + f"<extra>{title}</extra>"
        by_colour.setdefault(style.method_colour(one.method), []).extend(
            (x, methods.index(one.method), symbol, tip) for x, symbol in zip(places, symbols, strict=True)
        )
    traces = []
    for colour, points in by_colour.items():
        x, y, marks, tips = zip(*points[:-1], strict=True)
        marker = {"symbol": marks, "size": 8, "color": colour, "line": {"color": colour, "width": 2}}
        traces.append(style.line(np.array(x), y, colour, mode="lines+markers", marker=marker, hovertemplate=tips))
    names = [METHOD_TITLES.get(method, method) for method in methods]
    rows = {"tickvals": list(range(len(methods))), "ticktext": names, "range": [len(methods) - 0.4, -0.6]}
    return Panel(traces, axis, rows | {"showticklabels": labelled, "fixedrange": True}, found[0].target)


def forest(
    intervals: Sequence[Interval], titles: Mapping[str, str] | None = None, *, methods: Sequence[str] = ()
) -> go.Figure:
    """A panel for each target and a row for each method. An arrow marks a limit that lies off the axis.

    `titles` renames the panels, which are otherwise named by each interval's `target`. `methods` have the first
    rows, even without an interval.
    """
    if not intervals or not all(isinstance(one, Interval) for one in intervals):
        raise DataError("Give a list of intervals, such as those of `Fit.interval` and `Posterior.interval`.")
    methods = list(dict.fromkeys([*methods, *(one.method for one in intervals)]))
    targets = list(dict.fromkeys(one.target for one in intervals))
    rows = -(-len(targets) // _MOST_COLUMNS)
    columns = -(-len(targets) // rows)
    panels = [
        _forest_panel([one for one in intervals if one.target == target], methods, index % columns == 0)
        for index, target in enumerate(targets)
    ]
    for panel in panels:
        panel.title = (titles or {}).get(panel.title, panel.title)
    return grid(panels, columns, height=20 + 27 * len(methods), gap=0.035)


def _upright(x: float, top: float, colour: str, name: str, **look: Any) -> dict[str, Any]:
    return style.line([x, x], [0, top], colour, name, **look)


@quiet
def profile(fit: Fit, target: Target, level: float = 0.95, side: str = "both") -> go.Figure:
    """The profile likelihood. The profile interval is where the curve stays above the dashed line."""
    x, likelihood = profile_curve(fit, target)
    cut = float(np.exp(-(special.ndtri(tails(level, "both" if side == "both" else "lower")[0]) ** 2) / 2))
    axis, low, high = _value_axis(x)
    traces = [
        style.line(x, likelihood, style.method_colour("profile"), "Profile likelihood", width=2.5, shape="spline"),
        style.line([low, high], [cut, cut], style.NEUTRAL, f"Cut-off for {percent(level)}", dash="dash"),
    ]
    y_axis = {"title": "Likelihood, as a share of the highest", "range": [0, 1.05]}
    return single(Panel(traces, axis | {"title": _axis_title(fit, target), "nticks": 0}, y_axis), 360)


def _histogram(values: np.ndarray, method: str, title: str, mark: float, logged: bool) -> Panel:
    values = values[np.isfinite(values)]
    if len(values) < 2 or not np.ptp(values):
        raise NoEstimateError("The resamples do not vary in this, so there is no histogram to draw.")
    low, high = np.quantile(values, [0.003, 0.997])
    logged = bool(logged and high > _LOG_AXIS_RATIO * low > 0)
    edges = (np.geomspace if logged else np.linspace)(low, high if high > low else values.max(), 41)
    counts, colour = np.histogram(values, edges)[0], style.method_colour(method)
    outline = {"fill": "tozeroy", "fillcolor": style.faded(colour, 0.35), "width": 1}
    traces = [style.line(np.repeat(edges, 2), np.r_[0, np.repeat(counts, 2), 0], colour, hover="Resamples", **outline)]
    if np.isfinite(mark):
        traces.append(_upright(mark, 1.05 * counts.max(), style.NEUTRAL, "", hover="This data", dash="dash"))
    axis = style.log_axis(low, high) if logged else {}
    return Panel(traces, axis | {"title": title}, {"title": "Resamples", "rangemode": "tozero"})


@quiet
def bootstrap(fit: Fit, target: Target, replicates: int = REPLICATES, seed: int = 0) -> go.Figure:
    """The resampled estimates, and the studentised ones behind the bootstrap-t interval. Far tails are cut off."""
    resamples, quantity = resamples_of(fit, replicates, seed), quantity_of(space_of(fit), target)
    values = quantity.values(resamples.working)
    errors = studentised(resamples, quantity)
    panels = [
        _histogram(values, "percentile", _axis_title(fit, target), fit.estimate(target), logged=True),
        _histogram(errors, "bootstrap_t", "Error in standard errors (t)", 0.0, logged=False),
    ]
    return grid(panels, len(panels), height=260, gap=0.12)
