"""What every chart shares. Text takes its colour from the page, so one figure suits light and dark."""

from __future__ import annotations

import html
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

# Okabe and Ito's and Tol's colour-blind-safe hues, kept to the middle lightness that shows on white and on black.
PALETTE = ("#2b87c8", "#d55e00", "#009e73", "#cc79a7", "#c99400", "#8172d8", "#44aab5", "#c2455f")
NEUTRAL = "#858b94"
GRID = "rgba(133, 139, 148, 0.22)"
CLEAR = "rgba(0, 0, 0, 0)"
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross", "star", "triangle-down")
DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")
MOST_POINTS = 1_500

_METHODS = {
    "profile": 0, "wald": 4, "log_wald": 6, "bonferroni": 3, "simultaneous": 3,
    "percentile": 2, "percentile_shortest": 2, "bootstrap_t": 5, "bootstrap_t_shortest": 5, "calibrated": 7,
    "auto": 7,
    "mcmc": 1, "gibbs": 3, "importance": 4, "lindley": 6, "equal": 1, "hpd": 1,
}  # fmt: skip
_LAYOUT = {
    "template": "none",
    "paper_bgcolor": CLEAR,
    "plot_bgcolor": CLEAR,
    "colorway": PALETTE,
    "margin": {"l": 10, "r": 16, "t": 36, "b": 10},
    "hoverlabel": {"namelength": -1},
    "modebar": {"bgcolor": CLEAR, "color": NEUTRAL, "activecolor": PALETTE[0]},
}
_LEGEND = {
    "orientation": "h", "x": 0, "xanchor": "left", "y": 1.02, "yanchor": "bottom", "bgcolor": CLEAR,
    "traceorder": "normal",
}  # fmt: skip
_AXIS = {
    "gridcolor": GRID, "zeroline": False, "automargin": True, "exponentformat": "power", "minexponent": 5,
    "separatethousands": True,
}  # fmt: skip


def colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


def method_colour(method: str) -> str:
    """The colour of an interval method, a sampler or a kind of credible interval. Variants of one share it."""
    return colour(_METHODS[method]) if method in _METHODS else NEUTRAL


def faded(hex_colour: str, opacity: float = 0.18) -> str:
    red, green, blue = bytes.fromhex(hex_colour[1:])
    return f"rgba({red}, {green}, {blue}, {opacity})"


def escaped(text: object) -> str:
    """Text that Plotly shows as it is, and takes for neither HTML, LaTeX nor a hover template's field."""
    return html.escape(str(text), quote=False).replace("$", "&#36;").replace("%{", "%&#123;")


def axis_title(quantity: str, unit: str = "", power: int = 1) -> str:
    """`titled`, escaped for an axis."""
    return escaped(titled(quantity, unit, power))


def titled(quantity: str, unit: str = "", power: int = 1) -> str:
    """Such as "Time (hours)", or with power -1, "Hazard (per hour)"."""
    if not unit or not power:
        return quantity
    if power == -1:
        unit = f"per {unit if unit[0].isdigit() or len(unit) <= 2 else unit.removesuffix('s')}"
    elif power != 1:
        unit = f"{unit} to the power {power}"
    elif unit[0].isdigit():
        unit = f"× {unit}"
    return f"{quantity} ({unit})"


def styled(traces: Sequence[Any], layout: Mapping[str, Any], height: int = 380) -> go.Figure:
    """A figure with the shared look, made in one step since updating one is slow. The legend sits on top."""
    axes = {name: _AXIS | axis for name, axis in layout.items() if name.startswith(("xaxis", "yaxis"))}
    legend = _LEGEND | layout.get("legend", {})
    return go.Figure(list(traces), {**_LAYOUT, **layout, **axes, "legend": legend, "height": height})


def base_figure(x: str = "", y: str = "", *, log_x: bool = False, log_y: bool = False, height: int = 380) -> go.Figure:
    """An empty chart. The titles must be escaped already, as those from `axis_title` are."""
    axes = {
        name: {"title": {"text": title, "standoff": 14}} | ({"type": "log"} if log else {})
        for name, title, log in (("xaxis", x, log_x), ("yaxis", y, log_y))
    }
    return styled([], axes, height)


def band(x: Any, lower: Any, upper: Any, hex_colour: str, name: str = "", **options: Any) -> dict[str, Any]:
    """A shaded band, left out where a limit is not finite. It is in the legend only if it has a `name`."""
    x, lower, upper = np.broadcast_arrays(*(np.asarray(values, dtype=float) for values in (x, lower, upper)))
    known = np.flatnonzero(np.isfinite(x) & np.isfinite(lower) & np.isfinite(upper))
    runs = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
    outline = {
        "x": np.concatenate([np.r_[x[run], x[run][::-1], np.nan] for run in runs])[:-1],
        "y": np.concatenate([np.r_[upper[run], lower[run][::-1], np.nan] for run in runs])[:-1],
    }
    look = {"type": "scatter", "mode": "lines", "fill": "toself", "fillcolor": faded(hex_colour), "line": {"width": 0}}
    return outline | look | {"name": escaped(name), "showlegend": bool(name), "hoverinfo": "skip"} | options


def thinned(size: int, most: int = MOST_POINTS) -> np.ndarray:
    """Indices of at most `most` of `size` ordered points: evenly spread, and denser at the ends, where tails show."""
    if size <= most:
        return np.arange(size)
    ends = np.geomspace(1, size / 2, most // 4).astype(int) - 1
    return np.unique(np.r_[ends, np.linspace(0, size - 1, most // 2).astype(int), size - 1 - ends])


def line(x: Any, y: Any, hex_colour: str, name: str = "", /, **options: Any) -> dict[str, Any]:
    """A curve, which is in the legend only if it has a `name`. It takes `dash`, `width`, `shape` and `hover`."""
    look = {"color": hex_colour, "width": 2} | {k: options.pop(k) for k in ("dash", "width", "shape") if k in options}
    return _scatter(x, y, name, options.pop("hover", None)) | {"mode": "lines", "line": look} | options


def dots(x: Any, y: Any, hex_colour: str, name: str = "", /, **options: Any) -> dict[str, Any]:
    """As `line`, for points. `symbol`, `size` and `opacity` style them."""
    look = {"color": hex_colour, "size": 7} | {k: options.pop(k) for k in ("symbol", "size", "opacity") if k in options}
    return _scatter(x, y, name, options.pop("hover", None)) | {"mode": "markers", "marker": look} | options


def _scatter(x: Any, y: Any, name: str, hover: str | None) -> dict[str, Any]:
    """`hover` is the text beside the coordinates: the name by default, and "" for no hovering."""
    tip = f"%{{x:,.4~g}}, %{{y:,.4~g}}<extra>{escaped(name if hover is None else hover)}</extra>"
    hovering = {"hoverinfo": "skip"} if hover == "" else {"hovertemplate": tip}
    return {"type": "scatter", "x": x, "y": y, "name": escaped(name), "showlegend": bool(name)} | hovering


def log_axis(low: float, high: float) -> dict[str, Any]:
    """A logarithmic axis over this range, with every label written in full."""
    decades = np.log10([low, high])
    axis = {"type": "log", "range": decades.tolist()}
    width = decades[1] - decades[0]
    if not 0.45 < width < 12:
        return axis
    powers = np.arange(np.floor(decades[0]), decades[1], 1 if width < 7 else 2)
    steps = (1, 2, 3, 5, 7) if width < 1.2 else (1, 2, 5) if width < 2.7 else (1,)
    ticks = [float(f"{step}e{power:.0f}") for power in powers for step in steps]
    labels = [f"{tick:,.10g}" if 1e-4 <= tick < 1e7 else _power(tick) for tick in ticks]
    return axis | {"tickvals": ticks, "ticktext": labels}


def _power(value: float) -> str:
    step, power = f"{value:.0e}".split("e")
    return f"{'' if step == '1' else step + '×'}10<sup>{int(power)}</sup>"
