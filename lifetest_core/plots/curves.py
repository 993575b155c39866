"""Reliability, CDF, density and hazard curves, over the nonparametric estimate."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from lifetest_core.autodiff import quiet
from lifetest_core.bayes.credible_bands import posterior_curve
from lifetest_core.bayes.credible_intervals import quantiles
from lifetest_core.bayes.posterior import Posterior, density_of, weights_of, working_draws
from lifetest_core.data import nonparametric
from lifetest_core.data.lifedata import LifeData
from lifetest_core.errors import DataError
from lifetest_core.inference.fit import Fit, maxima_of, space_of
from lifetest_core.inference.intervals.confidence_bands import Curve, fitted_curve, true_values
from lifetest_core.input_limits import not_negative, one_of
from lifetest_core.models.life import Life
from lifetest_core.models.parameter_space import ParameterSpace
from lifetest_core.models.reported_conditions import Reported, reported_conditions
from lifetest_core.models.target_formulas import quantity_of
from lifetest_core.models.targets import Density, Hazard, Reliability
from lifetest_core.plots import style
from lifetest_core.plots.panels import Panel, single
from lifetest_core.progress import part

MOST_CONDITIONS = 8
_POINTS = 70


class Kind(NamedTuple):
    title: str
    target: Any


KINDS = {
    "reliability": Kind("Reliability", Reliability),
    "cdf": Kind("Share failed, CDF", Reliability),
    "pdf": Kind("Density, PDF", Density),
    "hazard": Kind("Hazard", Hazard),
}


def chosen_conditions(result: Fit | Posterior, labels: Sequence[str] | None) -> list[Reported]:
    """Those with these labels, or the first few."""
    if not isinstance(result, Fit | Posterior):
        raise DataError("Give the result of `fit` or of `posterior`.")
    known = {condition.label: condition for condition in reported_conditions(result.data, result.model)}
    return [known[one_of("A condition", label, known)] for label in labels or list(known)[:MOST_CONDITIONS]]


def _centre(result: Fit | Posterior) -> tuple[ParameterSpace, np.ndarray]:
    if isinstance(result, Fit):
        return space_of(result), maxima_of(result).working[0]
    return density_of(result).space, quantiles(working_draws(result).T, weights_of(result), np.array([0.5]))[0]


def _times(
    result: Fit | Posterior, shown: list[Reported], log_time: bool | None, until: float
) -> tuple[np.ndarray, bool]:
    """They cover the data, and most of the life at a condition where nothing ran."""
    (space, working), data, spans = _centre(result), result.data, []
    for condition in shown:
        life = space.life(space.named(working), *space.locate(condition.at))
        early, middle, late = np.clip(np.nan_to_num(life.time_at(-np.log([0.99, 0.5, 0.05])), nan=1), 1e-200, 1e200)
        seen = data.last_seen[condition.rows]
        if (seen := seen[seen > 0]).size:
            early, late = max(min(early, seen.min()), seen.min() / 10), np.clip(late, seen.max(), 1.5 * seen.max())
        else:
            late = min(late, 5 * middle, 1e4 * early)
        spans.append((early, min(middle, late), late))
    earliest, middles, latest = np.array(spans).T
    if log_time is None:
        log_time = bool(latest.max() > 15 * middles.min())
    first, last = earliest.min(), 1.03 * max(latest.max(), until)
    if log_time:
        times = np.geomspace(min(first, last / 10), last, _POINTS)
    else:  # evenly spread, with more points wherever a life is short or sharply defined
        own = [np.linspace(early, late, _POINTS // len(spans)) for early, _, late in spans if late - early < last / 3]
        times = np.concatenate([np.linspace(0, 1, _POINTS)[1:] ** 1.3 * last, *own])
    changes = [span.start for condition in shown for span in space.locate(condition.at)[1][1:] if span.start < last]
    return np.unique(np.r_[times, changes, np.multiply(changes, 1 + 1e-9)]), log_time


def _steps(data: LifeData, start: float, life: Life) -> tuple[np.ndarray, np.ndarray, str]:
    """Truncated data shows only the ages of its window, so its curve is hung between the model's values there."""
    steps = nonparametric.estimate(data).thinned()
    top, foot = np.exp(-life.cumulative([steps.given_after, steps.given_by]))
    heights, start = foot + (top - foot) * np.r_[1.0, steps.reliability], max(start, steps.given_after)
    x = np.r_[start, np.column_stack([np.maximum(steps.start, start), steps.time]).ravel(), steps.last_seen]
    return x, np.repeat(heights, 2), steps.title


def _value_axis(kind: str, values: np.ndarray, unit: str, log_time: bool) -> dict[str, Any]:
    """A band can be very wide, and a hazard infinite at 0, so the fitted curves alone set the range."""
    if KINDS[kind].target is Reliability:
        least = float(np.nanmin(values) if kind == "reliability" else 1 - np.nanmax(values))
        depth = 1.0 if least < 0.6 else min(1.0, max(2 * (1 - least), 1e-12))
        ends = [-0.02 * depth, 1.02 * depth]
        return {"title": KINDS[kind].title, "range": ends if kind == "cdf" else [1 - ends[1], 1 - ends[0]]}
    title, usable = style.axis_title(KINDS[kind].title, unit, -1), np.where(np.isfinite(values), values, 0)
    if not (usable > 0).any():
        return {"title": title}
    if log_time:
        peaks = usable.max(axis=1)
        floor = max(usable[usable > 0].min() / 3, peaks[peaks > 0].min() * 1e-4)
        return {"title": title} | style.log_axis(floor, 3 * peaks.max())
    return {"title": title, "range": [0, 1.6 * usable[:, 2:].max()]}


@quiet
def curves(
    result: Fit | Posterior,
    kind: str = "reliability",
    level: float = 0.95,
    *,
    method: str = "profile",
    conditions: Sequence[str] | None = None,
    log_time: bool | None = None,
    truth: Mapping[str, float] | None = None,
    until: float = 0.0,
    beside: Fit | None = None,
) -> go.Figure:
    """The "reliability", "cdf", "pdf" or "hazard", with a pointwise confidence band, or a credible one for a posterior.

    `conditions` picks curves by their labels in the legend. `truth` adds the curve of known parameters, and
    `beside` that of a fit. The time axis reaches `until` at least.
    """
    target, shown = KINDS[one_of("kind", kind, KINDS)].target, chosen_conditions(result, conditions)
    (space, working), data = _centre(result), result.data
    times, log_time = _times(result, shown, log_time, not_negative("until", until))
    bands, lines, values = [], [], []
    keys: dict[str, dict[str, Any]] = {}

    def turned(reliability: np.ndarray) -> np.ndarray:
        return 1 - reliability if kind == "cdf" else reliability

    def add(x: np.ndarray, y: np.ndarray, name: str, lane: int, **look: Any) -> None:
        lines.append(style.line(x, y, style.colour(lane), hover=name, legendgroup=f"lane {lane}", **look))
        keys[name] = look

    for index, (label, at, rows, lane) in enumerate(shown):
        quantity, colour, group = quantity_of(space, target(1.0, at)).over(times), style.colour(lane), f"lane {lane}"
        with part(index, len(shown)):
            curve: Curve = (
                fitted_curve(result, quantity, level, method)
                if isinstance(result, Fit)
                else posterior_curve(result, quantity, level)
            )
        values.append(turned(curve.value))
        ceiling = 1e3 * np.nanmax(curve.value[np.isfinite(curve.value)], initial=1e-300)
        lower, upper = (np.clip(turned(end), 1e-300, max(ceiling, 1.0)) for end in (curve.lower, curve.upper))
        bands.append(style.band(times, lower, upper, colour, legendgroup=group))
        lines.append(style.line(times, values[-1], colour, label, legendgroup=group, width=2.5))
        if target is Reliability and len(rows):
            x, y, title = _steps(
                data.select(rows), times[0] * log_time, space.life(space.named(working), *space.locate(at))
            )
            add(x, turned(y), f"{title}, from the data alone", lane, width=1.2)
        if beside is not None:
            own = quantity_of(space_of(beside), target(1.0, at)).over(times).values(maxima_of(beside).working[0])
            add(times, turned(own), "Maximum likelihood", lane, dash="dash")
        if truth is not None:
            add(times, turned(true_values(space, truth, target(1.0, at), times)), "Truth", lane, dash="dot")
    # A key serves the curves of every colour, so it is grey unless there is only one.
    key_colour = style.NEUTRAL if len(shown) > 1 else style.colour(shown[0].lane)
    lines += [style.line([None], [None], key_colour, name, **look) for name, look in keys.items()]
    span = style.log_axis(times[0], times[-1]) if log_time else {"range": [0, times[-1]]}
    x_axis = {"title": style.axis_title("Time", data.unit)} | span
    return single(Panel(bands + lines, x_axis, _value_axis(kind, np.array(values), data.unit, log_time)))
