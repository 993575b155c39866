"""A posterior's parameters, and the chains that sampled them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from lifetest_core.autodiff import quiet
from lifetest_core.bayes.credible_bands import marginal
from lifetest_core.bayes.credible_intervals import thinned
from lifetest_core.bayes.posterior import Posterior, chains_of, weights_of
from lifetest_core.bayes.samplers import convergence
from lifetest_core.errors import DataError
from lifetest_core.input_limits import one_of
from lifetest_core.plots import style
from lifetest_core.plots.panels import Panel, grid

MOST_PARAMETERS = 6
_TRACE_POINTS, _PAIR_POINTS, _LAGS = 1_600, 500, 40


def _chosen(post: Posterior, names: Sequence[str] | None) -> dict[str, np.ndarray]:
    """Each parameter's draws, a row to a chain."""
    if not isinstance(post, Posterior):
        raise DataError("Give the result of `posterior`.")
    draws = dict(zip(post.priors, chains_of(post), strict=True))
    return {name: draws[one_of("A parameter", name, draws)] for name in names or list(draws)[:MOST_PARAMETERS]}


def _chains(post: Posterior, names: Sequence[str] | None) -> dict[str, np.ndarray]:
    chosen = _chosen(post, names)
    if post.method == "importance":
        raise DataError("Importance sampling draws independently, so it has no chains to trace.")
    return chosen


def _axis(name: str, draws: np.ndarray) -> dict[str, Any]:
    logged = draws.min() > 0 and draws.max() > 100 * draws.min()
    return {"title": style.escaped(name)} | (style.log_axis(draws.min() / 1.2, draws.max() * 1.2) if logged else {})


def _columns(panels: int) -> int:
    return panels if panels <= 3 else 2 if panels == 4 else 3


def prior_and_posterior(
    post: Posterior, parameters: Sequence[str] | None = None, truth: Mapping[str, float] | None = None
) -> go.Figure:
    """Where a prior depends on other parameters, it is drawn at their posterior medians."""
    panels: list[Panel] = []
    named = set()

    def once(name: str) -> dict[str, Any]:
        first = name not in named
        named.add(name)
        return {"showlegend": first, "legendgroup": name}

    for name in _chosen(post, parameters):
        x, posterior, prior, logged, proper = marginal(post, name)
        colour, top = style.method_colour("mcmc"), 1.15 * max(posterior.max(), min(prior.max(), 2 * posterior.max()))
        fill = {"fill": "tozeroy", "fillcolor": style.faded(colour, 0.25), "shape": "hvh", "width": 1.5}
        title = "Prior" if proper else "Improper prior, not to scale"
        traces = [
            style.line(x, posterior, colour, "Posterior", **fill, **once("Posterior")),
            style.line(x, prior, style.colour(0), title, dash="dash", **once(title)),
        ]
        if truth is not None:
            traces.append(style.line([truth[name]] * 2, [0, top], style.NEUTRAL, "Truth", dash="dot", **once("Truth")))
        x_axis = {"title": style.escaped(name)} | (style.log_axis(x[0], x[-1]) if logged else {})
        y_axis = {"range": [-0.02 * top, top], "showticklabels": False, "showgrid": False}
        panels.append(Panel(traces, x_axis, y_axis | {"title": "Density" * (not panels)}))
    return grid(panels, _columns(len(panels)), height=180, gap=0.05)


def _by_chain(x: np.ndarray, rows: np.ndarray, first: bool, width: float) -> list[dict[str, Any]]:
    return [
        style.line(x, row, style.colour(i), f"Chain {i + 1}", width=width, showlegend=first, legendgroup=f"chain {i}")
        | {"opacity": 0.75}
        for i, row in enumerate(rows)
    ]


def traces(post: Posterior, parameters: Sequence[str] | None = None) -> go.Figure:
    """Each chain's kept draws in order, thinned for drawing. Healthy chains overlap in a level, even band."""
    panels, chosen = [], _chains(post, parameters)
    for index, (name, draws) in enumerate(chosen.items()):
        kept = np.arange(0, draws.shape[1], -(-draws.size // _TRACE_POINTS))
        x_axis = {"title": "Draw" * (index == len(chosen) - 1)}
        panels.append(Panel(_by_chain(kept + 1, draws[:, kept], not index, 1), x_axis, _axis(name, draws[:, kept])))
    return grid(panels, 1, height=110)


@quiet
def autocorrelation(post: Posterior, parameters: Sequence[str] | None = None) -> go.Figure:
    """How alike draws are, by their distance in a chain. The sooner it falls to 0, the more each draw is worth."""
    panels = []
    for index, (name, draws) in enumerate(_chains(post, parameters).items()):
        found = convergence.autocorrelation(draws, _LAGS)
        y_axis = {"title": "Autocorrelation" * (not index), "range": [-0.25, 1.05]}
        panels.append(Panel(_by_chain(np.arange(found.shape[1]), found, not index, 2), {"title": "Lag"}, y_axis, name))
    return grid(panels, _columns(len(panels)))


def pairs(post: Posterior, parameters: Sequence[str] | None = None) -> go.Figure:
    """Draws of each parameter against each other one."""
    chosen = _chosen(post, parameters)
    kept = thinned(weights_of(post), _PAIR_POINTS)
    draws = [(name, chains.ravel()[kept]) for name, chains in chosen.items()]
    if len(draws) < 2:
        raise DataError("A pair plot needs two parameters or more.")
    look = {"size": 4, "opacity": 0.45, "hover": "Draw"}
    panels = [
        Panel([style.dots(x, y, style.method_colour("mcmc"), **look)], _axis(across, x), _axis(up, y))
        if column <= row
        else None
        for row, (up, y) in enumerate(draws[1:])
        for column, (across, x) in enumerate(draws[:-1])
    ]
    return grid(panels, len(draws) - 1, height=max(130, 380 // (len(draws) - 1)), gap=0.1)
