"""What is drawn of a posterior: curves with credible bands, and each parameter's prior beside its posterior."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lifetest_core.autodiff import quiet
from lifetest_core.bayes.credible_intervals import quantiles
from lifetest_core.bayes.posterior import Posterior, chains_of, density_of, weights_of, working_draws
from lifetest_core.bayes.prediction import even_draws
from lifetest_core.inference.intervals.confidence_bands import Curve
from lifetest_core.inference.intervals.interval import tails
from lifetest_core.models.target_formulas import Quantity

_CURVE_DRAWS = 2_000
_BINS = 50
_LOG_AXIS_RATIO = 20


@quiet
def posterior_curve(post: Posterior, quantity: Quantity, level: float) -> Curve:
    """The posterior median and equal-tail limits, at each of the quantity's arguments."""
    values = quantity.values(even_draws(post, _CURVE_DRAWS)[:, None])
    lower, upper = tails(level, "both")
    return Curve(*np.quantile(values, [0.5, lower, upper], axis=0, method="inverted_cdf"))


class Marginal(NamedTuple):
    """Densities at `x`, of ln x if `logged`. An improper prior has no scale, so it gets the posterior's."""

    x: np.ndarray
    posterior: np.ndarray
    prior: np.ndarray
    logged: bool
    proper: bool


@quiet
def marginal(post: Posterior, name: str) -> Marginal:
    """A prior that depends on other parameters is taken at their posterior medians."""
    prior, space = density_of(post).prior, density_of(post).space
    draws, weights = chains_of(post)[space.free.index(name)].ravel(), weights_of(post)
    low, middle, high = quantiles(draws, weights, np.array([0.003, 0.5, 0.997]))
    domain = space.parameters[name].domain
    logged = bool(space.parameters[name].logged and high > _LOG_AXIS_RATIO * low)
    forth, back = (np.log, np.exp) if logged else (np.asarray, np.asarray)
    least, most = (forth(bound) for bound in prior.support(name))
    margin = 0.3 * (forth(high) - forth(low)) or 1e-3 * abs(forth(middle)) or 1.0
    edges = np.linspace(max(forth(low) - margin, least), min(forth(high) + margin, most), _BINS + 1)
    centres = (edges[1:] + edges[:-1]) / 2
    posterior = np.histogram(forth(draws), edges, weights=weights)[0] / np.diff(edges)

    medians = space.named(quantiles(working_draws(post).T, weights, np.array([0.5]))[0])

    def log_prior(x: np.ndarray) -> np.ndarray:
        logs = prior.term(name, medians | {name: np.log(x) if space.parameters[name].logged else x})
        return np.where((x >= prior.support(name)[0]) & (x <= prior.support(name)[1]), logs, -np.inf)

    logs = log_prior(back(centres)) + (centres if logged else 0)
    proper = not any((prior.given | prior.defaults)[name].improper_ends)
    if not proper:
        return Marginal(back(centres), posterior, np.exp(logs - logs.max()) * posterior.max() / 3, logged, False)
    # Nodes crowd around the posterior and thin out far from it, so that they serve a firm prior and a vague one.
    steps = np.sinh(np.linspace(-12, 12, 6_001))
    if domain == "real":
        nodes = middle + steps * (high - low) / 10
        terms = log_prior(nodes)
    else:
        nodes = np.unique(np.clip(np.log(middle) + steps * np.log(high / middle) / 10, -700, 700))
        terms = log_prior(np.exp(nodes)) + nodes
    terms = np.nan_to_num(terms, nan=-np.inf, neginf=-np.inf)
    total = np.log(np.trapezoid(np.exp(terms - terms.max()), nodes)) + terms.max()
    return Marginal(back(centres), posterior, np.exp(logs - total), logged, True)
