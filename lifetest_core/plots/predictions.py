"""Predictive distributions, with their bounds shaded."""

from __future__ import annotations

import numpy as np
import plotly.graph_objects as go

from lifetest_core.autodiff import quiet
from lifetest_core.bayes.posterior import Posterior
from lifetest_core.bayes.prediction import Forecast, new_units
from lifetest_core.errors import NoEstimateError
from lifetest_core.formatting import percent
from lifetest_core.inference.intervals.interval import Interval
from lifetest_core.models.stress_models import Condition
from lifetest_core.plots import style
from lifetest_core.plots.panels import Panel, single

_COLOUR = style.method_colour("mcmc")
_POINTS = 70
_LOG_AXIS_RATIO = 12
_EVER, _LAST_DRAWN = 1e300, 0.99


def _shaded(x: np.ndarray, y: np.ndarray, bounds: Interval, shape: str = "linear") -> list[dict[str, object]]:
    inside = (x >= bounds.lower) & (x <= bounds.upper)
    fill = {"fill": "tozeroy", "fillcolor": style.faded(_COLOUR, 0.25), "width": 0, "shape": shape, "hover": ""}
    return [
        style.line(x[inside], y[inside], _COLOUR, f"{percent(bounds.level)} prediction bounds", **fill),
        style.line(x, y, _COLOUR, hover="Prediction", shape=shape),
    ]


@quiet
def predictive_density(forecast: Forecast, bounds: Interval, unit: str = "", title: str = "Time") -> go.Figure:
    low, high = forecast.quantile(0.002), forecast.quantile(_LAST_DRAWN)
    if not 0 < low < high < np.inf:
        raise NoEstimateError("The prediction is too widely spread to draw. Firmer priors would narrow it.")
    logged = high > _LOG_AXIS_RATIO * bounds.estimate
    edges = (np.geomspace if logged else np.linspace)(low, high, _POINTS)
    centres = np.sqrt(edges[1:] * edges[:-1]) if logged else (edges[1:] + edges[:-1]) / 2
    density = forecast.density(edges) * (np.diff(edges) / np.diff(np.log10(edges)) if logged else 1)
    x = np.unique(np.r_[centres, np.clip([bounds.lower, bounds.upper], centres[0], centres[-1])])
    traces = _shaded(x, np.interp(x, centres, density), bounds)
    top = np.interp(bounds.estimate, centres, density)
    traces.append(style.line([bounds.estimate] * 2, [0, top], style.NEUTRAL, "Median", dash="dash"))
    x_axis = {"title": style.axis_title(title, unit)} | (style.log_axis(low, high) if logged else {})
    y_title = "Predictive density (per decade)" if logged else style.axis_title("Predictive density", unit, -1)
    return single(Panel(traces, x_axis, {"title": y_title, "rangemode": "tozero"}), 340)


@quiet
def chance_by_time(forecast: Forecast, unit: str = "", title: str = "Time") -> go.Figure:
    """For a failure that may never come: its chance levels off below 1."""
    ever = forecast.cdf(_EVER)
    if not (ever > 0 and 0 < (end := forecast.quantile(0.95 * ever)) < np.inf):
        raise NoEstimateError("That failure is too unlikely ever to come for its time to be drawn.")
    times = np.linspace(0, 1.5 * end, 40)
    traces = [
        style.line(times, [forecast.cdf(time) for time in times], _COLOUR, "By this time", width=2.5),
        style.line(times[[0, -1]], [ever, ever], style.NEUTRAL, "Ever", dash="dash"),
    ]
    y_axis = {"title": "Chance of the failure", "tickformat": ".3~p", "rangemode": "tozero"}
    return single(Panel(traces, {"title": style.axis_title(title, unit)}, y_axis), 340)


@quiet
def waiting_time(forecast: Forecast, bounds: Interval, unit: str = "", title: str = "Time") -> go.Figure:
    if forecast.cdf(_EVER) <= _LAST_DRAWN:
        return chance_by_time(forecast, unit, title)
    return predictive_density(forecast, bounds, unit, title)


def failure_counts(counts: np.ndarray, bounds: Interval) -> go.Figure:
    """The chance of each number of failures, in bins if there are many."""
    low, high = np.quantile(counts, [0.001, 0.999], method="inverted_cdf")
    width = max(1, int(np.ceil((high - low + 1) / 60)))
    edges = np.arange(low, high + width + 1, width) - 0.5
    x, chances = edges[:-1] + width / 2, np.histogram(counts, edges)[0] / len(counts)
    inside = (edges[1:] > bounds.lower) & (edges[:-1] < bounds.upper)
    bars = {"type": "bar", "x": x, "y": chances, "hovertemplate": "%{x:,.0f}: %{y:.3~p}<extra></extra>"}
    bars["marker"] = {"color": [style.faded(_COLOUR, 0.8 if within else 0.3) for within in inside]}
    x_axis = {"title": "Number of failures", "tickformat": ",d"} | ({"dtick": 1} if high - low < 12 else {})
    return single(Panel([bars], x_axis, {"title": "Chance", "tickformat": ".3~p"}), 340)


@quiet
def returns(forecast: Forecast, warranty: float, share: float, unit: str = "") -> go.Figure:
    """The expected share of returns against the length of the warranty."""
    if not 0 < warranty < np.inf:
        raise NoEstimateError("The posterior is too widely spread for a warranty. Firmer priors would narrow it.")
    times = np.linspace(0, 2.5 * warranty, 40)
    traces = [
        style.line(times, [forecast.cdf(time) for time in times], _COLOUR, "Expected returns", width=2.5),
        style.line([0, warranty, warranty], [share, share, 0], style.NEUTRAL, "Longest warranty", dash="dash"),
    ]
    y_axis = {"title": "Share returned", "tickformat": ".3~p", "rangemode": "tozero"}
    return single(Panel(traces, {"title": style.axis_title("Length of the warranty", unit)}, y_axis), 340)


def prediction(post: Posterior, rank: int = 1, of: int = 1, at: Condition = None, level: float = 0.95) -> go.Figure:
    """The predictive density of failure number `rank` among `of` new units."""
    forecast = new_units(post, rank, of, at)
    return waiting_time(forecast, forecast.interval(level), post.data.unit)
