"""Returns still to come, and those of each shipment so far."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import plotly.graph_objects as go

from lifetest_core.plots import style
from lifetest_core.plots.panels import Panel, single

if TYPE_CHECKING:
    import pandas as pd

_SOUND, _HIGH = style.colour(0), style.colour(1)
_MOST_TICKS = 12


def _bars(x: np.ndarray, y: Any, colour: str, name: str, labels: np.ndarray) -> dict[str, Any]:
    tip = "%{customdata}: %{y:,.4~g}<extra>" + name + "</extra>"
    look = {"marker": {"color": style.faded(colour, 0.65)}, "showlegend": True, "width": 0.75}
    return {"type": "bar", "x": x, "y": y, "name": name, "customdata": labels, "hovertemplate": tip} | look


def _ranges(x: np.ndarray, lower: Any, upper: Any, name: str) -> dict[str, Any]:
    y = np.column_stack([lower, upper, np.full(len(x), np.nan)]).ravel()
    return style.line(np.repeat(x, 3), y, style.NEUTRAL, name, hover="")


def _periods_axis(labels: np.ndarray, title: str) -> dict[str, Any]:
    ticks = np.arange(0, len(labels), -(-len(labels) // _MOST_TICKS))
    return {"title": style.escaped(title), "tickvals": ticks, "ticktext": labels[ticks], "showgrid": False}


def forecast(table: pd.DataFrame, periods: Sequence[str], title: str, bounds: str, noun: str) -> go.Figure:
    x, labels = np.arange(len(table)), np.array(list(map(style.escaped, periods)))
    traces = [
        _bars(x, table["expected"], _SOUND, "Expected", labels),
        _ranges(x, table["lower"], table["upper"], bounds),
    ]
    return single(Panel(traces, _periods_axis(labels, title), {"title": noun, "rangemode": "tozero"}), 380)


def shipments(table: pd.DataFrame, names: Sequence[str], title: str, usual: str) -> go.Figure:
    """As shares of the units shipped, since a large shipment is not thereby a bad one."""
    x, labels, high = np.arange(len(table)), np.array(list(map(style.escaped, names))), table["high"].to_numpy()
    percent = {
        name: (100 * table[name] / table["shipped"]).to_numpy() for name in ("returned", "expected", "lower", "upper")
    }
    traces = [
        _bars(x[rows], percent["returned"][rows], colour, name, labels[rows])
        for rows, colour, name in ((~high, _SOUND, "Returned"), (high, _HIGH, "Returned: too many"))
        if rows.any()
    ]
    traces.append(_ranges(x, percent["lower"], percent["upper"], usual))
    traces.append(style.dots(x, percent["expected"], style.NEUTRAL, "Expected", symbol="diamond", size=8))
    traces[-1] |= {"customdata": labels, "hovertemplate": "%{customdata}: %{y:,.4~g}<extra>Expected</extra>"}
    return single(
        Panel(traces, _periods_axis(labels, title), {"title": "Returned so far (%)", "rangemode": "tozero"}), 380
    )
