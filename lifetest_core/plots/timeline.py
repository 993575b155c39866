"""What happened when, with a lane for each group or stress level."""

from __future__ import annotations

from typing import Any

import numpy as np
import plotly.graph_objects as go

from lifetest_core.data.lifedata import Arm, LifeData
from lifetest_core.formatting import plain
from lifetest_core.models.life_stress_relations import LifeStress
from lifetest_core.models.model import Model
from lifetest_core.models.stress_models import StepStress
from lifetest_core.plots import style
from lifetest_core.schemes.plans import arm_label, rows_by_arm

_MOST_INTERVALS = 40
_MOST_NUMBERED = 12
_LOG_AXIS_RATIO = 30
_FOUND = "Failed within this interval"
_MARKS = {
    "Failed": ("x-thin", 0.13),
    "Removed while running": ("triangle-up-open", -0.13),
    "Still running": ("triangle-right-open", -0.13),
}


def timeline(data: LifeData, model: Model | None = None, log_time: bool | None = None) -> go.Figure:
    """`model` adds its stress changes. The axis is logarithmic, unless told, if a linear one would crowd the data."""
    arms = rows_by_arm(data, data.plan)
    seen = data.last_seen[data.last_seen > 0]
    if log_time is None:
        log_time = bool(len(seen) and seen.max() > _LOG_AXIS_RATIO * np.median(seen))
    log_time = log_time and len(seen) > 0
    origin = seen.min() / 2 if log_time else 0.0
    lane_height = 170 if data.inspected.any() else 84 if len(arms) <= 8 else 36
    figure = style.base_figure(
        style.axis_title("Time", data.unit), log_x=log_time, height=130 + lane_height * len(arms)
    )
    traces, most = [], max(40, style.MOST_POINTS // len(arms))
    for lane, rows in enumerate(arms.values()):
        traces += _lane(data, rows, lane, origin, most)
    traces += _stress_changes(model, len(arms))
    figure.add_traces(traces + _legend(traces))
    labels = [style.escaped(arm_title(data, arm, model)) for arm in arms]
    figure.update_yaxes(
        tickvals=list(range(len(arms))), ticktext=labels, range=[len(arms) - 0.5, -0.5], showgrid=False, fixedrange=True
    )
    figure.update_yaxes(ticklabelstandoff=8)
    return figure.update_xaxes(
        {"dtick": 1 + int(np.log10(seen.max() / origin)) // 9, "tickformat": ",~g"}
        if log_time
        else {"rangemode": "tozero"}
    )


def arm_title(data: LifeData, arm: Arm, model: Model | None = None) -> str:
    """A group's name, or a stress level with its name or unit."""
    if arm is None or isinstance(arm, str):
        return arm_label(arm)
    levels = dict(zip(data.stresses, np.atleast_1d(arm).tolist(), strict=True))
    if model and isinstance(model.stress, LifeStress) and set(model.stress.relations) == set(levels):
        return model.stress.label(levels)
    return ", ".join(f"{name} {plain(level)}" for name, level in levels.items())


def _lane(data: LifeData, rows: np.ndarray, lane: int, origin: float, most: int) -> list[dict[str, Any]]:
    colour, end = style.colour(lane), data.last_seen[rows].max()
    # Only a plan tells a unit that was taken off from one that was merely last seen early.
    removed = data.survived[rows] & (data.lower[rows] < end) & (data.plan is not None)
    kinds = dict(zip(_MARKS, (data.exact[rows], removed, data.survived[rows] & ~removed), strict=True))
    traces = [_line("", [origin, end], [lane, lane], style.faded(colour, 0.45), width=1.5)]
    if (found := rows[data.inspected[rows]]).size:
        traces += _intervals(data, found, lane, origin)
    for name, chosen in kinds.items():
        if chosen.any():
            traces.append(_events(name, data.lower[rows[chosen]], data.count[rows[chosen]], lane, most))
    if data.plan is not None:
        traces.append(_line("Test stopped", [end, end], [lane - 0.34, lane], colour, width=2))
    return traces


def _events(name: str, times: np.ndarray, counts: np.ndarray, lane: int, most: int) -> dict[str, Any]:
    times, index = np.unique(times, return_inverse=True)
    kept = style.thinned(len(times), most)
    counts = np.bincount(index, counts)[kept]
    (symbol, rise), colour = _MARKS[name], style.colour(lane)
    size = np.minimum(8 + 2.5 * np.log(counts), 18)
    outline = {"color": colour, "width": 1.6}
    several = np.flatnonzero(counts > 1)
    # A mark that stands for several units says how many, unless so many do that the numbers would collide.
    numbered = {"text": [f"{count:,.0f}" if count > 1 else "" for count in counts], "textfont": {"size": 11}}
    numbered["textposition"] = "top center" if rise > 0 else "bottom center"
    return _trace(name, times[kept], np.full(len(kept), lane - rise)) | {
        **({"mode": "markers+text"} | numbered if 0 < len(several) <= _MOST_NUMBERED else {"mode": "markers"}),
        "marker": {"symbol": symbol, "size": size, "color": colour, "opacity": 1, "line": outline},
        "cliponaxis": False,
        "customdata": counts,
        "hovertemplate": f"{name}: %{{customdata:,}} at %{{x:,.6~g}}<extra></extra>",
    }


def _intervals(data: LifeData, rows: np.ndarray, lane: int, origin: float) -> list[dict[str, Any]]:
    bounds, index = np.unique(data.upper[rows] + 1j * data.lower[rows], return_inverse=True)
    kept = style.thinned(len(bounds), _MOST_INTERVALS)
    lower, upper, counts = bounds.imag[kept], bounds.real[kept], np.bincount(index, data.count[rows])[kept]
    x = np.column_stack([np.maximum(lower, origin), upper, np.full(len(kept), np.nan)]).ravel()
    y = np.repeat(lane - np.linspace(0.06, 0.44, len(kept)), 3)
    # The counts have a trace of their own, since Plotly drops some of the labels along a line with gaps.
    numbers = _trace("", upper, y[::3]) | {
        "legendgroup": _FOUND,
        "mode": "text",
        "text": [f"\u00a0{count:,.0f}" for count in counts],
        "textposition": "middle right",
        "textfont": {"size": 10},
        "cliponaxis": False,
        "hoverinfo": "skip",
    }
    bars = _trace(_FOUND, x, y) | {
        "mode": "lines+markers",
        "cliponaxis": False,
        "line": {"color": style.colour(lane), "width": 2},
        "marker": {"symbol": "line-ns", "size": 5, "line": {"color": style.colour(lane), "width": 2}},
        "customdata": np.repeat(np.column_stack([counts, lower, upper]), 3, axis=0),
        "hovertemplate": "Failed: %{customdata[0]:,} between %{customdata[1]} and %{customdata[2]}<extra></extra>",
    }
    return [bars, numbers] if len(kept) <= _MOST_NUMBERED else [bars]


def _stress_changes(model: Model | None, lanes: int) -> list[dict[str, Any]]:
    stress = model.stress if model else None
    if not isinstance(stress, StepStress) and not (isinstance(stress, LifeStress) and stress.steps):
        return []
    changes = [span.start for span in stress.spans(None, {})[1:]]
    return [_line("Stress changed", [t, t], [-0.5, lanes - 0.5], style.NEUTRAL, dash="dash") for t in changes]


def _trace(name: str, x: Any, y: Any) -> dict[str, Any]:
    return {"type": "scatter", "name": name, "legendgroup": name, "showlegend": False, "x": x, "y": y}


def _line(name: str, x: Any, y: Any, colour: str, **line: Any) -> dict[str, Any]:
    hover = {"hovertemplate": f"{name} at %{{x:,.6~g}}<extra></extra>"} if name else {"hoverinfo": "skip"}
    return _trace(name, x, y) | {"mode": "lines", "line": {"color": colour, **line}} | hover


def _legend(traces: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """One grey entry for each kind of mark, since colour stands for the lane."""
    entries = []
    kinds = {trace["name"]: trace for trace in traces if trace["name"]}
    for name in sorted(kinds, key=lambda name: (name not in _MARKS, name)):
        trace = kinds[name]
        if name == "Test stopped":  # an upright stroke, as on the chart
            trace = {"mode": "markers", "marker": {"symbol": "line-ns"}}
        entry = _trace(name, [None], [None]) | {"showlegend": True, "mode": trace["mode"].removesuffix("+text")}
        if "marker" in trace:
            grey = {"size": 9, "color": style.NEUTRAL, "line": {"color": style.NEUTRAL, "width": 1.6}}
            entry["marker"] = trace["marker"] | grey
        if "line" in trace:
            entry["line"] = trace["line"] | {"color": style.NEUTRAL}
        entries.append(entry)
    return entries
