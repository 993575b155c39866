"""The choices among demonstration tests, and the chance of passing one."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from lifetest_core.formatting import counted
from lifetest_core.plots import style
from lifetest_core.plots.panels import Panel, single

Points = tuple[Sequence[float], Sequence[float]]


def _marked(x: float, y: float, name: str) -> dict[str, Any]:
    return style.dots([x], [y], style.colour(1), name, size=12)


def units_against_time(curves: Mapping[int, Points], failures: int, plan: tuple[float, int], title: str) -> go.Figure:
    """A curve for each number of failures allowed, of which the plan allows `failures`."""
    traces = []
    for index, (allowed, (durations, units)) in enumerate(curves.items()):
        look = {"width": 3} if allowed == failures else {"width": 1.5, "dash": style.DASHES[1 + index % 4]}
        colour = style.colour(0) if allowed == failures else style.NEUTRAL
        traces.append(style.line(durations, units, colour, counted(allowed, "failure"), **look))
    sizes = np.concatenate([units for _, units in curves.values()])
    y_axis = {"title": "Units"} | style.log_axis(0.8 * sizes.min(), 1.25 * sizes.max())
    return single(Panel([*traces, _marked(*plan, "This plan")], {"title": style.escaped(title)}, y_axis), 380)


def curve(points: Points, mark: tuple[float, float], name: str, x_title: str, y_title: str) -> go.Figure:
    """One curve with one point on it, such as the chance to pass with the target."""
    traces = [style.line(*points, style.colour(0), hover=y_title, width=3), _marked(*mark, name)]
    return single(Panel(traces, {"title": style.escaped(x_title)}, {"title": style.escaped(y_title)}), 380)
