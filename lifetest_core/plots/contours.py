"""Likelihood contours of two parameters, which show whether groups differ."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import plotly.graph_objects as go

from lifetest_core.autodiff import quiet
from lifetest_core.errors import DataError, NoEstimateError
from lifetest_core.formatting import percent
from lifetest_core.inference.fit import Fit, maxima_of, space_of
from lifetest_core.inference.fit import fit as fitted
from lifetest_core.input_limits import number
from lifetest_core.models.model import Model
from lifetest_core.models.populations import Population
from lifetest_core.plots import style
from lifetest_core.plots.curves import chosen_conditions
from lifetest_core.plots.intervals import target_title
from lifetest_core.plots.panels import Panel, single
from lifetest_core.progress import part

_RAYS, _HALVINGS, _FURTHEST = 120, 14, 60.0  # the last in standard errors


def has_contours(fit: Fit) -> bool:
    space = space_of(fit)
    stepped = any(len(space.locate(at)[1]) > 1 for at in space.stress.conditions(space.groups).values())
    return len(space.family.parameters) == 2 and not isinstance(fit.model.family, Population) and not stepped


def contour_of(fit: Fit, level: float) -> np.ndarray:
    """Points round the joint confidence region of two free parameters, with NaN where it is open."""
    maxima, angles = maxima_of(fit), np.linspace(0, 2 * np.pi, _RAYS)
    rays = np.column_stack([np.cos(angles), np.sin(angles)]) @ np.linalg.cholesky(maxima.spread[0]).T
    floor, likelihood = maxima.loglik[0] + np.log1p(-level), maxima.likelihood.on_nodes or maxima.likelihood

    def at(distance: np.ndarray) -> np.ndarray:
        return likelihood.coordinates.working(maxima.x[0] + rays * np.sinh(distance)[:, None])

    inner, outer = np.zeros(_RAYS), np.full(_RAYS, np.arcsinh(_FURTHEST))
    for _ in range(_HALVINGS):
        middle = (inner + outer) / 2
        inside = likelihood.values(at(middle)[None])[0] > floor
        inner, outer = np.where(inside, middle, inner), np.where(inside, outer, middle)
    return np.where((outer < np.arcsinh(_FURTHEST))[:, None], likelihood.space.natural(at((inner + outer) / 2)), np.nan)


@quiet
def contours(fit: Fit, level: float = 0.95, *, conditions: Sequence[str] | None = None) -> go.Figure:
    """Of each group or stress level, fitted by itself. Groups whose contours do not meet differ clearly."""
    shown, level = chosen_conditions(fit, conditions), number("level", level, 0, 1)
    if not has_contours(fit):
        raise DataError("Contours need a plain family with two parameters, and each unit at one stress.")
    traces, model, own = [], Model(fit.model.family), None
    for index, (label, _, rows, lane) in enumerate(shown):
        with part(index, len(shown)), suppress(NoEstimateError):
            if len(rows):
                own, colour = fitted(fit.data.select(rows), model), style.colour(lane)
                y, x = contour_of(own, level).T
                name = label if fit.model.stress else f"{percent(level)} joint region"
                traces.append(
                    style.line(x, y, colour, name, legendgroup=label, fill="toself", fillcolor=style.faded(colour))
                )
                y, x = ([value] for value in own.estimates.values())
                traces.append(style.dots(x, y, colour, hover=label, symbol="cross", legendgroup=label))
    if own is None:
        raise NoEstimateError("No group has enough failures for an estimate of its own.")
    axes = []
    for name, column in zip(own.estimates, "yx", strict=True):
        values = np.concatenate([trace[column] for trace in traces])
        low, high = np.clip([np.nanmin(values), np.nanmax(values)], 1e-300, 1e300)
        wide = space_of(own).parameters[name].logged and high > 10 * low
        title = style.escaped(target_title(space_of(own), fit.data.unit, name))
        axes.append({"title": title} | (style.log_axis(low / 1.3, high * 1.3) if wide else {}))
    return single(Panel(traces, axes[1], axes[0]), 480).update_layout(showlegend=True)
