"""Life against stress, and stress against time."""

from __future__ import annotations

from typing import Any

import numpy as np
import plotly.graph_objects as go

from lifetest_core.autodiff import quiet
from lifetest_core.data.lifedata import LifeData
from lifetest_core.errors import DataError
from lifetest_core.inference.fit import Fit, maxima_of, space_of
from lifetest_core.inference.intervals.confidence_bands import along_stress, fitted_curve
from lifetest_core.input_limits import one_of
from lifetest_core.models.life_stress_relations import RELATIONS, LifeStress
from lifetest_core.models.reported_conditions import reported_conditions
from lifetest_core.models.stress_models import StepStress
from lifetest_core.models.targets import Quantile
from lifetest_core.plots import style
from lifetest_core.plots.panels import Panel, grid, single

_POINTS = 25


def _stress_title(stress: LifeStress, name: str) -> str:
    return style.escaped(stress.axis_name(name))


def _stress_axis(stress: LifeStress, name: str, levels: np.ndarray) -> dict[str, Any]:
    """Ticks at the use level and at as many tested ones as there is room for."""
    ticks: dict[float, float] = {}
    room = np.ptp(stress.transformed(name, levels)) / 16
    for level in [stress.use[name], *levels[:: -(-len(levels) // 200)].tolist()]:
        if all(abs(stress.transformed(name, level) - other) > room for other in ticks):
            ticks[float(stress.transformed(name, level))] = level
    title = f"{_stress_title(stress, name)}, on the {RELATIONS[stress.relations[name]].title} scale"
    return {"title": title, "tickvals": list(ticks), "ticktext": [f"{level:g}" for level in ticks.values()]}


def _observations(fitted: Fit, stress: LifeStress, name: str) -> list[dict[str, Any]]:
    """With several stresses, each time is carried to the use level of the others."""
    data, space = fitted.data, space_of(fitted)
    named = space.named(maxima_of(fitted).working[0])
    ran, drawn = (space.life(named, None, stress.spans(None, at)) for at in (data.stresses, _only(data, stress, name)))
    times = drawn.time_at(ran.cumulative(data.last_seen))
    x, traces = stress.transformed(name, data.stresses[name]), []
    kinds = {"Failed": (data.exact, "x"), "Found failed": (data.inspected, "triangle-down")}
    for title, (chosen, symbol) in (kinds | {"Still running": (data.survived, "triangle-up-open")}).items():
        rows = np.flatnonzero(chosen & (times > 0))
        rows = rows[np.argsort(times[rows])][style.thinned(len(rows), 600)]
        tip = {
            "customdata": data.count[rows],
            "hovertemplate": f"{title}: %{{customdata:,}} at %{{y:,.4~g}}<extra></extra>",
        }
        traces += [style.dots(x[rows], times[rows], style.NEUTRAL, title, symbol=symbol, size=8, **tip)][: len(rows)]
    return traces


def _only(data: LifeData, stress: LifeStress, name: str) -> dict[str, Any]:
    return {**stress.use, name: data.stresses[name]}


@quiet
def life_stress(
    fit: Fit, stress: str | None = None, p: float = 0.1, level: float = 0.95, *, method: str = "profile"
) -> go.Figure:
    """Percentile lines with pointwise bands, from the tested levels of `stress` to its use level."""
    relation = fit.model.stress if isinstance(fit, Fit) else None
    if not isinstance(relation, LifeStress):
        raise DataError("A life-stress plot needs a fit whose model has a LifeStress relation.")
    name = next(iter(relation.relations)) if stress is None else one_of("stress", stress, relation.relations)
    tested = [levels[name] for _, levels in relation.steps] if relation.steps else fit.data.stresses[name]
    known = np.unique(np.r_[tested, relation.use[name]])
    if len(known) == 1:
        raise DataError(f"Every unit ran at the use level of {name}, so there is no range of stress to draw.")
    levels = np.unique(np.r_[np.linspace(known[0], known[-1], _POINTS), relation.use[name]])
    x, bands, lines = relation.transformed(name, levels), [], []
    for index, share in enumerate(dict.fromkeys((p, 0.5, 0.9))):
        quantity, colour = along_stress(space_of(fit), share, name, levels), style.colour(index)
        life, lower, upper = fitted_curve(fit, quantity, level, method)
        title = Quantile(share).symbol
        lower, upper = np.clip([lower, upper], life / 1e6, life * 1e6)
        bands.append(style.band(x, lower, upper, colour, legendgroup=title))
        tip = {"customdata": levels, "hovertemplate": f"%{{y:,.4~g}} at %{{customdata:.4~g}}<extra>{title}</extra>"}
        lines.append(style.line(x, life, colour, title, legendgroup=title, **tip))
    marks = [] if relation.steps else _observations(fit, relation, name)
    lives = np.concatenate([trace["y"] for trace in lines + marks])
    lives = np.clip(lives[(lives > 0) & (lives < np.inf)] if np.isfinite(lives).any() else np.ones(1), 1e-300, 1e300)
    margin = (lives.max() / lives.min()) ** 0.12
    ends, at_use = [lives.min() / margin, lives.max() * margin], [relation.transformed(name, relation.use[name])] * 2
    marks.append(style.line(at_use, ends, style.NEUTRAL, "Use level", hover="", dash="dash", width=1.5))
    x_axis = _stress_axis(relation, name, known) | {"range": [x[0] - 0.04 * np.ptp(x), x[-1] + 0.04 * np.ptp(x)]}
    y_axis = {"title": style.axis_title("Life", fit.data.unit)} | style.log_axis(*ends)
    return single(Panel(bands + lines + marks, x_axis, y_axis), 460)


@quiet
def stress_profile(fit: Fit) -> go.Figure:
    """What the units went through: each stress against time, or the fitted acceleration if levels are not known."""
    space, data = space_of(fit), fit.data
    stress, time_axis = space.stress, {"title": style.axis_title("Time", data.unit), "rangemode": "tozero"}
    if not space.stress_names:
        raise DataError("This model has no stress to draw.")
    ran = [condition for condition in reported_conditions(data, fit.model) if len(condition.rows)]
    panels: list[Panel] = []
    for name in stress.relations if isinstance(stress, LifeStress) else space.stress_names:
        traces, factor = [], fit.estimates.get(name, 1.0)
        for label, at, rows, lane in ran:
            if isinstance(stress, LifeStress):
                constant = at if isinstance(at, dict) else stress.use
                steps = [(t, levels[name]) for t, levels in stress.steps or [(0.0, constant)]]
            elif isinstance(stress, StepStress):
                steps = [(0.0, 1.0), (stress.change, factor)]
            else:
                steps = [(0.0, 1.0 if at is None else factor)]
            end = data.last_seen[rows].max()
            x, y = np.array([step for step in steps if step[0] <= end]).T
            look = {"shape": "hv", "showlegend": not panels, "legendgroup": label}
            traces.append(style.line(np.r_[x, end], np.r_[y, y[-1]], style.colour(lane), label, **look))
        y_axis: dict[str, Any] = {
            "title": "Fitted acceleration" + style.escaped(name.removeprefix("factor")),
            "rangemode": "tozero",
        }
        if isinstance(stress, LifeStress):
            look = {"dash": "dash", "width": 1.5, "showlegend": not panels}
            use = [stress.use[name]] * 2
            traces.append(style.line([0, data.last_seen.max()], use, style.NEUTRAL, "Use level", **look))
            y_axis = {"title": _stress_title(stress, name)}
        panels.append(Panel(traces, time_axis, y_axis))
    return grid(panels, 1, height=280 if len(panels) == 1 else 180)
