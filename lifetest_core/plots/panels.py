"""Figures put together from panels: one, or a grid of small ones."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import plotly.graph_objects as go

from lifetest_core.plots import style

_LINE_PIXELS, _TITLE_GAP, _AXIS_PIXELS = 16, 10, 56
_ROW_LETTERS = 30  # what fits across a phone, beside the labels of an axis


@dataclass
class Panel:
    """`x` and `y` are Plotly axes, whose "title" is escaped already. `title` is plain text."""

    traces: list[Any]
    x: Mapping[str, Any] = field(default_factory=dict)
    y: Mapping[str, Any] = field(default_factory=dict)
    title: str = ""


def _axis(given: Mapping[str, Any]) -> dict[str, Any]:
    return {**given, "title": {"text": given.get("title", ""), "standoff": 14}}


def _lines(title: str, letters: int) -> list[str]:
    """A long title breaks before its brackets, as in "B10 life [32 kV] (hours)"."""
    return re.split(r" (?=[\[(])|(?<=\w)(?=\[)", title, maxsplit=2) if len(title) > letters else [title] * bool(title)


def single(panel: Panel, height: int = 420) -> go.Figure:
    return style.styled(panel.traces, {"xaxis": _axis(panel.x), "yaxis": _axis(panel.y)}, height)


def grid(panels: Sequence[Panel | None], columns: int, height: int = 170, gap: float = 0.08) -> go.Figure:
    """Row by row, each `height` pixels high. None leaves a place empty. Much quicker than `make_subplots`."""
    rows, traces, titles = -(-len(panels) // columns), [], []
    lines = [_lines(panel.title, _ROW_LETTERS // columns) if panel else [] for panel in panels]
    above = max(map(len, lines)) * _LINE_PIXELS + _TITLE_GAP * any(lines)
    pitch = above + height + _AXIS_PIXELS
    total, width = rows * pitch - _AXIS_PIXELS, (1 - gap * (columns - 1)) / columns
    layout: dict[str, Any] = {"legend": {"y": 1 + 6 / total}}
    for index, panel in enumerate(panels):
        if panel is None:
            continue
        row, column = divmod(index, columns)
        left, top, n = column * (width + gap), 1 - (row * pitch + above) / total, index + 1 if index else ""
        layout[f"xaxis{n}"] = _axis(panel.x) | {"domain": [left, min(1, left + width)], "anchor": f"y{n}"}
        layout[f"yaxis{n}"] = _axis(panel.y) | {"domain": [max(0, top - height / total), top], "anchor": f"x{n}"}
        traces += [trace | {"xaxis": f"x{n}", "yaxis": f"y{n}"} for trace in panel.traces]
        if panel.title:
            place = {"x": left, "y": top, "xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "bottom"}
            text = "<br>".join(map(style.escaped, lines[index]))
            titles.append(place | {"text": f"<b>{text}</b>", "align": "left", "showarrow": False})
    return style.styled(traces, layout | {"annotations": titles}, total + 100)
