"""Probability plots: the data, and the fitted life as a line on its paper."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from lifetest_core.autodiff import quiet
from lifetest_core.data import nonparametric
from lifetest_core.data.lifedata import LifeData
from lifetest_core.families.composite.parts import FamilyOfParts
from lifetest_core.formatting import chance, figure, percent, with_unit
from lifetest_core.inference.fit import Fit, maxima_of, space_of
from lifetest_core.inference.intervals.confidence_bands import band_method, fitted_curve
from lifetest_core.inference.intervals.methods import METHODS
from lifetest_core.inference.model_checks.residuals import residuals as residuals_of
from lifetest_core.models.populations import Population
from lifetest_core.models.related_models import parts_of
from lifetest_core.models.reported_conditions import Reported
from lifetest_core.models.target_formulas import quantity_of
from lifetest_core.models.targets import Quantile, Reliability
from lifetest_core.plots import style
from lifetest_core.plots.curves import chosen_conditions
from lifetest_core.plots.panels import Panel, single
from lifetest_core.plots.paper import Paper, paper_of
from lifetest_core.progress import part

_POINTS, _MOST_DOTS = 30, 400
_MOST_PARTS, _MOST_PARAMETERS = 7, 8
_WEIBULL_NAMES = {"shape": " (beta, β)", "scale": " (eta, η)"}


class _Positions(NamedTuple):
    times: np.ndarray
    shares: np.ndarray


def _failed_by(fitted: Fit, at: Any, times: Any, mode: str | None = None) -> np.ndarray:
    space = space_of(fitted)
    life = space.life(space.named(maxima_of(fitted).working[0]), *space.locate(at), () if mode is None else (mode,))
    return -np.expm1(-life.cumulative(times))


def _positions(fitted: Fit, condition: Reported, mode: str | None = None) -> _Positions:
    """Truncated data shows only the ages of its window. The model supplies the shares that lie outside it."""
    if not len(condition.rows) or (mode is not None and fitted.data.truncated_above is not None):
        return _Positions(np.empty(0), np.empty(0))
    data = fitted.data.select(condition.rows)
    steps = nonparametric.estimate(data if mode is None else data.of_mode(mode))
    times, shares = steps.plotting_positions()
    if data.truncated:
        before, by = _failed_by(fitted, condition.at, [steps.given_after, steps.given_by], mode)
        shares = before + shares * (by - before)
    kept = style.thinned(len(times), _MOST_DOTS)
    return _Positions(times[kept], shares[kept])


class _Sheet(NamedTuple):
    """The part of the paper that is shown, as rising `shares`."""

    paper: Paper
    shares: np.ndarray

    def line(self, times: Any, shares: Any, lane: int, name: str, **look: Any) -> dict[str, Any]:
        return style.line(times, self.height(shares), style.colour(lane), name, **_tip(shares, lane, name), **look)

    def dots(self, positions: _Positions, lane: int, name: str) -> dict[str, Any]:
        symbol, (times, shares) = style.SYMBOLS[lane % len(style.SYMBOLS)], positions
        return style.dots(times, self.height(shares), style.colour(lane), symbol=symbol, **_tip(shares, lane, name))

    def suspensions(self, data: LifeData, lane: int) -> dict[str, Any]:
        times = np.unique(data.lower[data.survived & (data.lower > 0)])
        times, foot = times[style.thinned(len(times), _MOST_DOTS)], self.height(self.shares[0])
        look = {"symbol": "triangle-right-open", "size": 8, "cliponaxis": False, "legendgroup": f"lane {lane}"}
        tip = "Still running at %{x:,.4~g}<extra></extra>"
        return style.dots(times, np.full(len(times), foot), style.colour(lane), hovertemplate=tip, **look)

    def height(self, shares: Any) -> np.ndarray:
        return self.paper.height(np.clip(shares, self.shares[0] / 1e3, 1 - (1 - self.shares[-1]) / 1e3))


def _tip(shares: Any, lane: int, name: str) -> dict[str, Any]:
    template = f"%{{customdata:.3~p}} by %{{x:,.4~g}}<extra>{style.escaped(name)}</extra>"
    return {"customdata": shares, "hovertemplate": template, "legendgroup": f"lane {lane}"}


def _fitted_line(
    fitted: Fit, condition: Reported, sheet: _Sheet, seen: np.ndarray, level: float, method: str
) -> tuple[_Positions, dict[str, Any]]:
    """With its band. A composite life may never reach a share, so it is followed along time instead."""
    space, colour, group = space_of(fitted), style.colour(condition.lane), {"legendgroup": f"lane {condition.lane}"}
    quantile = quantity_of(space, Quantile(0.5, condition.at)).over(sheet.shares)
    if isinstance(fitted.model.family, Population):
        lives = quantile.values(maxima_of(fitted).working[0])
        known = np.r_[lives, seen if len(condition.rows) else []]
        known = known[(known > 0) & (known < np.inf)]
        times = np.unique(np.r_[np.geomspace(known.min(), known.max(), _POINTS), lives[lives < np.inf][::2]])
        curve = fitted_curve(fitted, quantity_of(space, Reliability(1.0, condition.at)).over(times), level, method)
        band = style.band(times, sheet.height(1 - curve.upper), sheet.height(1 - curve.lower), colour, **group)
        return _Positions(times, 1 - curve.value), band
    life, lower, upper = fitted_curve(fitted, quantile, level, method)
    lower, upper = np.clip(
        [lower, upper], life.min() / 1e4 if sheet.paper.log_time else -life.max() * 1e4, life.max() * 1e4
    )
    band = style.band(sheet.paper.height(sheet.shares), lower, upper, colour, **group)
    return _Positions(life, sheet.shares), band | {"x": band["y"], "y": band["x"]}


def _parts(fitted: Fit, condition: Reported, sheet: _Sheet, times: np.ndarray, first_lane: int) -> Iterator[Any]:
    """Each failure mode as if it acted alone, or each part of a mixture."""
    space = space_of(fitted)
    labels = space.family.labels if isinstance(space.family, FamilyOfParts) else ()
    for lane, label in enumerate(labels[:_MOST_PARTS], first_lane):
        name = f"{label} alone" if space.modes else f"Part {label} alone"
        yield sheet.line(times, _failed_by(fitted, condition.at, times, label), lane, name, dash="dash", width=1.5)
        if label in fitted.data.modes and space.modes:
            yield sheet.dots(_positions(fitted, condition, label), lane, name)


def _b_life(fitted: Fit, target: Quantile, sheet: _Sheet, life: float, left: float) -> dict[str, Any]:
    top, foot = sheet.paper.height(np.array([target.p, sheet.shares[0]]))
    name = f"{target.symbol}: {with_unit(chance(life), fitted.data.unit)}"
    return style.line([left, life, life], [top, top, foot], style.NEUTRAL, name, hover="", dash="dot", width=1.5)


def _summary(fitted: Fit, level: float, method: str) -> dict[str, Any]:
    data, weibull = fitted.data, set(parts_of(fitted.model)) == {"weibull"}
    values = [
        f"{name}{_WEIBULL_NAMES.get(name.partition('[')[0], '') * weibull} = {figure(value)}"
        for name, value in fitted.estimates.items()
    ]
    lines = [
        *(values if len(values) <= _MOST_PARAMETERS else [f"{len(values)} parameters"]),
        f"{data.failures:,} failed, {data.units - data.failures:,} suspended",
        "Maximum likelihood",
        f"{percent(level)} bands: {METHODS[band_method(fitted, method)].title}",
    ]
    place = {"x": 0.01, "y": 0.99, "xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "top"}
    look = {"align": "left", "showarrow": False, "borderpad": 6, "bgcolor": style.faded(style.NEUTRAL, 0.1)}
    return place | look | {"text": "<br>".join(map(style.escaped, lines))}


@quiet
def probability(
    fit: Fit,
    level: float = 0.95,
    *,
    method: str = "profile",
    conditions: Sequence[str] | None = None,
    b_life: Quantile | None = None,
) -> go.Figure:
    """The data and the fitted line of each condition, with pointwise bands. Points near the line support the family.

    With a `b_life` to draw in, the plot stands by itself: it is larger, and carries the estimates and the counts.
    """
    shown = chosen_conditions(fit, conditions)
    positions = [_positions(fit, condition) for condition in shown]
    life = np.nan if b_life is None else float(quantity_of(space_of(fit), b_life).values(maxima_of(fit).working[0]))
    marked = [b_life.p] if b_life and np.isfinite(life) else []
    seen = np.concatenate([*(one.shares for one in positions), marked])
    least, most = min(0.05, seen.min(initial=1) / 2), seen.max(initial=0) or 0.05
    most = max(min(3 * most, (1 + most) / 2), 10 * least)
    sheet = _Sheet(paper_of(fit, shown[0].at), -np.expm1(-np.geomspace(-np.log1p(-least), -np.log1p(-most), _POINTS)))
    bands, marks, reach = [], [], [one.times for one in positions]
    whole = "All modes" if space_of(fit).modes else space_of(fit).family.title
    for index, (condition, dots) in enumerate(zip(shown, positions, strict=True)):
        name, lane = condition.label if fit.model.stress else whole, condition.lane
        with part(index, len(shown)):
            line, band = _fitted_line(fit, condition, sheet, fit.data.last_seen[condition.rows], level, method)
        bands.append(band)
        marks += [sheet.line(*line, lane, name), sheet.dots(dots, lane, name)]
        if len(condition.rows):
            marks.append(sheet.suspensions(fit.data.select(condition.rows), lane))
            reach.append(marks[-1]["x"][-1:])
        if condition is next((one for one in shown if b_life and one.at == b_life.at), shown[0]):
            marks += _parts(fit, condition, sheet, line.times, 1 + max(one.lane for one in shown))
        reach.append(line.times)
    x_axis = sheet.paper.time_axis(np.concatenate([*reach, [life]]), fit.data.unit)
    if fit.data.survived.any():
        marks.append(style.dots([None], [None], style.NEUTRAL, "Suspended", symbol="triangle-right-open"))
    if b_life and marked:
        left = x_axis["range"][0]
        marks.append(_b_life(fit, b_life, sheet, life, 10**left if sheet.paper.log_time else left))
    chart = single(Panel(bands + marks, x_axis, sheet.paper.share_axis(least, most)), 540 if b_life else 440)
    return chart.update_layout(showlegend=True, annotations=[_summary(fit, level, method)] if b_life else [])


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
