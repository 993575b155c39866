"""Probability plots, on the paper that makes the fitted family a straight line."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from lifetest_core.autodiff import quiet
from lifetest_core.data import nonparametric
from lifetest_core.inference.fit import Fit, maxima_of, space_of
from lifetest_core.inference.intervals.confidence_bands import fitted_curve
from lifetest_core.inference.model_checks.residuals import residuals as residuals_of
from lifetest_core.models.model import family_of
from lifetest_core.models.reported_conditions import Reported
from lifetest_core.models.target_formulas import quantity_of
from lifetest_core.models.targets import Quantile
from lifetest_core.plots import style
from lifetest_core.plots.curves import chosen_conditions
from lifetest_core.plots.panels import Panel, single
from lifetest_core.progress import part

# In the order in which they earn a place on the axis.
_PERCENTS = (50, 10, 1, 90, 99, 0.1, 0.01, 1e-3, 1e-4, 1e-6, 1e-8, 99.9, 5, 20, 2, 70, 30, 0.5, 0.2, 0.05, 0.02)
_POINTS, _MOST_TICKS = 30, 15


def _share_axis(height: Callable[[Any], np.ndarray], least: float, most: float) -> dict[str, Any]:
    low, high = height(np.array([least, most]))
    ticks: dict[float, float] = {}
    for percent, place in zip(_PERCENTS, height(np.array(_PERCENTS) / 100).tolist(), strict=True):
        if low <= place <= high and all(abs(place - other) > (high - low) / _MOST_TICKS for other in ticks):
            ticks[place] = percent
    labels = [f"{percent:g}%" for percent in ticks.values()]
    return {"range": [low, high], "tickvals": list(ticks), "ticktext": labels}


def _positions(fitted: Fit, condition: Reported) -> tuple[np.ndarray, np.ndarray]:
    if not len(condition.rows):
        return np.empty(0), np.empty(0)
    times, shares = nonparametric.estimate(fitted.data.select(condition.rows)).plotting_positions()
    kept = style.thinned(len(times), 400)
    return times[kept], shares[kept]


@quiet
def probability(
    fit: Fit, level: float = 0.95, *, method: str = "profile", conditions: Sequence[str] | None = None
) -> go.Figure:
    """The data and the fitted line of each condition, with pointwise bands. Points near the line support the family."""
    shown, space = chosen_conditions(fit, conditions), space_of(fit)
    # The paper is ruled by the fitted life's own log quantiles: for a log-location-scale family, the usual paper.
    paper = quantity_of(space, Quantile(0.5, shown[0].at if space.separate else None))

    def ruled(shares: Any) -> np.ndarray:
        return paper.over(shares).linked(maxima_of(fit).working[0])

    positions = [_positions(fit, condition) for condition in shown]
    seen = np.concatenate([shares for _, shares in positions])
    least, most = min(0.05, seen.min(initial=1) / 2), seen.max(initial=0.05)
    most = min(3 * most, (1 + most) / 2)
    shares = -np.expm1(-np.geomspace(-np.log1p(-least), -np.log1p(-most), _POINTS))
    bands, marks, reach = [], [], [times for times, _ in positions]
    for index, ((label, at, _, lane), (times, failed)) in enumerate(zip(shown, positions, strict=True)):
        colour, group = style.colour(lane), {"legendgroup": f"lane {lane}"}
        with part(index, len(shown)):
            life, lower, upper = fitted_curve(fit, quantity_of(space, Quantile(0.5, at)).over(shares), level, method)
        lower, upper = np.clip([lower, upper], life.min() / 1e4, life.max() * 1e4)
        band = style.band(ruled(shares), lower, upper, colour, **group)
        bands.append(band | {"x": band["y"], "y": band["x"]})
        name = label if fit.model.stress else family_of(fit.model).title
        tip = f"%{{customdata:.3~p}} by %{{x:,.4~g}}<extra>{style.escaped(label)}</extra>"
        marks.append(style.line(life, ruled(shares), colour, name, customdata=shares, hovertemplate=tip, **group))
        symbol = style.SYMBOLS[lane % len(style.SYMBOLS)]
        marks.append(
            style.dots(times, ruled(failed), colour, symbol=symbol, customdata=failed, hovertemplate=tip, **group)
        )
        reach.append(life)
    times = np.clip(np.concatenate(reach), 1e-300, 1e300)
    margin = (np.nanmax(times) / np.nanmin(times)) ** 0.06
    x_axis = style.log_axis(np.nanmin(times) / margin, np.nanmax(times) * margin)
    x_axis["title"] = style.axis_title("Time", fit.data.unit)
    y_axis = _share_axis(ruled, least, most)
    y_axis["title"] = f"Share failed, on {family_of(fit.model).title} paper"
    return single(Panel(bands + marks, x_axis, y_axis), 440).update_layout(showlegend=True)


@quiet
def residuals(fit: Fit, *, conditions: Sequence[str] | None = None) -> go.Figure:
    """Cox-Snell residuals against their own cumulative hazard. If the model holds, all follow the diagonal."""
    shown, values = chosen_conditions(fit, conditions), residuals_of(fit)
    traces, reach = [], [np.ones(1)]
    for label, _, rows, lane in (condition for condition in shown if len(condition.rows)):
        x, shares = nonparametric.estimate(values.select(rows)).plotting_positions()
        kept = style.thinned(len(x), 400)
        x, y = x[kept], -np.log1p(-shares[kept])
        if len(x):
            traces.append(style.dots(x, y, style.colour(lane), label, symbol=style.SYMBOLS[lane % len(style.SYMBOLS)]))
            reach += [x, y]
    ends = [np.concatenate(reach).min() / 1.5, np.concatenate(reach).max() * 1.5]
    traces.insert(0, style.line(ends, ends, style.NEUTRAL, "If the model holds", hover="", dash="dash"))
    x_axis = {"title": "Cumulative hazard by the model (Cox-Snell residual)"} | style.log_axis(*ends)
    return single(Panel(traces, x_axis, {"title": "Cumulative hazard seen"} | style.log_axis(*ends)))
