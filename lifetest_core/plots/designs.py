"""Charts for planning a test."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from lifetest_core.autodiff import quiet
from lifetest_core.design.expected.expectations import Expectations
from lifetest_core.design.expected.precision_criteria import precision_factor
from lifetest_core.design.expected.simulated_tests import SimulatedTests
from lifetest_core.design.optimisers.optimum import Optimum
from lifetest_core.design.optimisers.sample_size import Scaling
from lifetest_core.formatting import percent
from lifetest_core.models.target_formulas import quantity_of
from lifetest_core.models.targets import Quantile
from lifetest_core.plots import style
from lifetest_core.plots.panels import Panel, single

FAN_CURVES = 60
_PRESENT, _BEST = style.colour(1), style.colour(2)
_SHARE_TICKS = np.array([0.0001, 0.001, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.95])
_LENGTHS = {0.5: "Half as long", 1.0: "As planned", 2.0: "Twice as long"}
_WORST_SHOWN = 2.5  # times the best; beyond it the curve would flatten the part that matters


def _line(name: str, x: Any, y: Any, colour: str, hover: str = "", **line: Any) -> dict[str, Any]:
    tip = {"hovertemplate": f"{hover}<extra></extra>"} if hover else {"hoverinfo": "skip"}
    look = {"mode": "lines", "line": {"color": colour, "width": 2.5} | line}
    return {"type": "scatter", "name": name, "showlegend": bool(name), "x": x, "y": y} | look | tip


def _mark(name: str, x: float, y: float, colour: str, symbol: str, hover: str) -> dict[str, Any]:
    marker = {"color": colour, "size": 13, "symbol": symbol, "line": {"color": colour, "width": 2.5}}
    return _line(name, [x], [y], colour, f"{name}: {hover}") | {"mode": "markers", "marker": marker}


def _paper(share: Any) -> np.ndarray:
    return np.log(-np.log1p(-share))


def _log_ticks(low: float, high: float) -> dict[str, Any]:
    """Plotly labels the minor ticks of a logarithmic axis with bare digits, which read as other numbers."""
    powers = 10.0 ** np.arange(np.floor(np.log10(low)), np.log10(high) + 1)
    for mantissas in ([1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8], [1, 1.5, 2, 3, 5, 7], [1, 2, 5], [1, 3], [1]):
        ticks = np.outer(powers, mantissas).ravel()
        if len(ticks := ticks[(ticks >= low) & (ticks <= high)]) <= 8:
            break
    ticks = ticks[:: len(ticks) // 9 + 1]
    return {"tickvals": ticks, "ticktext": [f"{tick:,.7g}" for tick in ticks]} if len(ticks) > 1 else {}


def _log_axis(*values: Any, margin: float = 0.03) -> dict[str, Any]:
    shown = np.hstack(values)
    if not len(shown := shown[np.isfinite(shown)]):
        return {}
    ends = np.log10(np.clip([shown.min(), shown.max()], 1e-300, 1e300))
    ends += max(margin * np.ptp(ends), 0.01) * np.array([-1, 1])
    return {"type": "log", "range": ends.tolist()} | _log_ticks(*10**ends)


def _chart(x: str, y: str, traces: Sequence[Any], xaxis: Any, yaxis: Any, height: int = 360) -> go.Figure:
    return single(Panel(list(traces), {"title": x} | xaxis, {"title": y} | yaxis), height)


@quiet
def fan(
    expected: Expectations, simulated_tests: SimulatedTests, target: Quantile, level: float, unit: str = ""
) -> go.Figure:
    """The share failed against time, as fitted to simulated tests, around the truth. Weibull paper."""
    experiment = expected.experiment
    paper = np.linspace(_paper(min(0.01, target.p / 3)), _paper(max(0.95, (1 + target.p) / 2)), 21)
    shares = -np.expm1(-np.exp(paper))
    lives = quantity_of(experiment.space, target).over(shares)
    truth, life = lives.point(experiment.working, expected.covariance), float(expected.point(target).value)
    factor = precision_factor(truth.linked_error, level)
    fitted = lives.values(simulated_tests.working[:FAN_CURVES, None])
    gaps = np.full((len(fitted), 1), np.nan)
    x, y = np.hstack([np.clip(fitted, 1e-300, 1e300), gaps]).ravel(), np.tile(np.append(paper, np.nan), len(fitted))
    edges = np.clip(np.r_[truth.value / factor, np.nan, truth.value * factor], 1e-300, 1e300)
    reading = {"customdata": 100 * shares}
    traces = [
        _line(f"{len(fitted)} simulated fits", x, y, style.faded(style.colour(0), 0.3), width=1),
        _line(
            f"Expected {percent(level)} range", edges, np.r_[paper, np.nan, paper], style.NEUTRAL, dash="dash", width=2
        ),
        _line("Planning values", truth.value, paper, _PRESENT, "%{customdata:.3~g}% fail by %{x:,.4~g}") | reading,
        _mark(target.symbol, life, float(_paper(target.p)), _PRESENT, "diamond", "%{x:,.4~g}"),
    ]
    ticks = _SHARE_TICKS[(shares[0] * 0.99 <= _SHARE_TICKS) & (shares[-1] * 1.01 >= _SHARE_TICKS)]
    yaxis = {"tickvals": _paper(ticks), "ticktext": [percent(tick) for tick in ticks], "range": paper[[0, -1]].tolist()}
    # The range follows the truth alone, so that the fan is seen to narrow as the design improves.
    reach = min(max(truth.value[-1] / truth.value[0], 1.0) ** 0.25, 1e20)
    xaxis = _log_axis(truth.value[0] / reach, truth.value[-1] * reach, life / 3, life * 3)
    where = "Time at use conditions" if experiment.space.stress_names else "Time"
    return _chart(style.axis_title(where, unit), "Share failed", traces, xaxis, yaxis)


def criterion_curve(optimum: Optimum, criterion: str, unit: str = "") -> go.Figure:
    """The criterion, which `criterion` names, against the choice."""
    choice, hover = optimum.choice, "%{y:.4~g}% at %{x:,.4~g}"
    known = np.isfinite(optimum.y)
    x, y = optimum.x[known], 100 * optimum.y[known]
    traces = [_line("", x, y, style.colour(0), hover, shape="spline", smoothing=0.6)]
    marks = [
        ("Best", optimum.best, optimum.error, _BEST, "diamond"),
        ("Your design", optimum.present, optimum.present_error, _PRESENT, "circle-open"),
    ]
    across, top = [x], min(y.max(initial=0), _WORST_SHOWN * 100 * optimum.error)
    for name, trial, error, colour, symbol in marks:
        if not np.isfinite(error):
            continue
        top = max(top, min(100 * error, 2 * _WORST_SHOWN * 100 * optimum.error))
        if (position := choice.position(trial)) is not None:
            traces.append(_mark(name, position, 100 * error, colour, symbol, hover))
            across.append(np.array([position]))
        elif len(x):  # a design that is off the axis, such as removals spread over several failures
            traces.append(_line(name, x[[0, -1]], [100 * error] * 2, colour, f"{name}: %{{y:.4~g}}%", dash="dash"))
    bottom = min(y.min(initial=np.inf), 100 * optimum.error)
    margin = max(0.07 * (top - bottom), 0.01 * bottom)
    spread = np.hstack(across)
    xaxis = _log_axis(spread) if choice.is_time and spread.max() > 30 * spread.min() else {}
    title = style.axis_title(choice.axis(optimum.present), unit if choice.is_time else "")
    yaxis = {"range": [bottom - margin, top + margin], "ticksuffix": "%"}
    return _chart(title, style.escaped(criterion), traces, xaxis, yaxis, height=330)


def _factor_axis(*values: Any) -> dict[str, Any]:
    shown = np.minimum(np.hstack(values), 1e6)
    return (_log_axis(shown, margin=0.06) if shown.max() > 10 else {}) | {"tickprefix": "× "}


def _precision_title(target: Quantile) -> str:
    return f"{target.symbol} known within a factor of"


def precision_by_units(curve: Scaling, present: int, fewest: int | None, within: float, target: Quantile) -> go.Figure:
    hover, factors = "× %{y:.4~g} with %{x:,} units", dict(zip(curve.units.tolist(), curve.factor, strict=True))
    traces = [
        _line("", curve.units, curve.factor, style.colour(0), hover),
        _line("Wanted", curve.units[[0, -1]], [within] * 2, style.NEUTRAL, dash="dash", width=1.5),
        _mark("Your design", present, factors[present], _PRESENT, "circle-open", hover),
    ]
    if fewest is not None:
        traces.append(_mark("Fewest units", fewest, factors[fewest], _BEST, "diamond", hover))
    axes = _log_axis(curve.units), _factor_axis(curve.factor, within)
    return _chart("Units", _precision_title(target), traces, *axes, height=330)


def precision_by_cost(
    curves: Sequence[Scaling], present: int, per_unit: float, per_time: float, target: Quantile
) -> go.Figure:
    """A line for each length of test, along which the number of units grows."""
    traces, hover = [], "× %{y:.4~g} for %{x:,.4~g}"
    for curve, dash, colour in zip(curves, ("dot", "solid", "dash"), (5, 0, 4), strict=True):
        cost, name = curve.cost(per_unit, per_time), _LENGTHS[curve.length]
        line = _line(name, cost, curve.factor, style.colour(colour), f"{hover}: %{{customdata:,}} units", dash=dash)
        traces.append(line | {"customdata": curve.units})
    planned = next(curve for curve in curves if curve.length == 1)
    here = planned.units.tolist().index(present)
    cost = planned.cost(per_unit, per_time)[here]
    traces.append(_mark("Your design", cost, planned.factor[here], _PRESENT, "circle-open", hover))
    costs = np.hstack([curve.cost(per_unit, per_time) for curve in curves])
    axes = _log_axis(costs), _factor_axis(*(curve.factor for curve in curves))
    return _chart("Expected cost", _precision_title(target), traces, *axes, height=330)


def compared(designs: Mapping[str, tuple[float, float]], target: Quantile, unit: str = "") -> go.Figure:
    """Each design's median duration and precision factor, by name. The first is the present one."""
    traces = []
    for index, (name, (duration, factor)) in enumerate(designs.items()):
        colour, symbol = (style.colour(0), "circle") if index else (_PRESENT, "circle-open")
        mark = _mark(style.escaped(name), duration, factor, colour, symbol, "× %{y:.4~g} in %{x:,.4~g}")
        label = {"text": [mark["name"]], "textposition": "top center" if index else "bottom center"}
        traces.append(mark | label | {"mode": "markers+text", "showlegend": False, "cliponaxis": False})
    durations, factors = np.array(list(designs.values())).T
    xaxis = {"range": [0, 1.2 * durations.max()]}
    yaxis = (
        _factor_axis(factors) if factors.max() > 10 else {"range": [1, 1.2 * factors.max() - 0.2], "tickprefix": "× "}
    )
    return _chart(style.axis_title("Median duration", unit), _precision_title(target), traces, xaxis, yaxis, height=330)
