"""The best fit among the parameters that give a quantity a stated value."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lifetest_core.autodiff import IMPOSSIBLE, Derivatives
from lifetest_core.inference.maximising.coordinates import Coordinates
from lifetest_core.inference.maximising.likelihood import Likelihood
from lifetest_core.inference.maximising.newton_solver import Evaluation, Solution, maximise
from lifetest_core.models.target_formulas import Quantity

_INSIDE = 1e-9


def quantity_derivatives(coordinates: Coordinates, quantity: Quantity, x: np.ndarray) -> Derivatives:
    place = coordinates.at(x)
    return place.in_coordinates(quantity.derivatives(place.working))


def _holding(held: int | None, derivatives: Derivatives) -> Derivatives:
    """As if the coordinate `held` could not move."""
    if held is None:
        return derivatives
    value, gradient, hessian = derivatives
    moves = np.arange(gradient.shape[1]) != held
    return Derivatives(value, gradient * moves, np.where(np.outer(moves, moves), hessian, 0))


def onto(
    coordinates: Coordinates, quantity: Quantity, level: np.ndarray, x: np.ndarray, held: int | None = None
) -> Evaluation:
    """The linked quantity at nearby points where it equals `level`. A point is NaN where none is found."""
    if quantity.boundary_sign:
        working = coordinates.working(x).copy()
        working[:, coordinates.space.free.index(str(quantity.parameter))] = quantity.boundary_sign * np.exp(level)
        x = coordinates.of(working)
    here = Evaluation(x.copy(), *_holding(held, quantity_derivatives(coordinates, quantity, x)))
    damping, close = np.ones(len(x)), 1e-10 * (np.fmin(np.abs(here.gradient).max(axis=1), 1) + np.abs(level))
    for _ in range(50):
        off = np.flatnonzero((np.abs(level - here.value) > close) & (damping > 1e-6))
        if not len(off):
            break
        miss, normal = level[off] - here.value[off], here.gradient[off]
        steepness = np.sqrt(np.vecdot(normal, normal))
        moved = here.x[off] + normal * (np.clip(miss / steepness, -8, 8) * damping[off] / steepness)[:, None]
        trial = Evaluation(moved, *_holding(held, quantity_derivatives(coordinates, quantity.take(off), moved)))
        nearer = np.abs(level[off] - trial.value) < np.abs(miss)
        for kept, new in zip(here, trial, strict=True):
            kept[off[nearer]] = new[nearer]
        damping[off] = np.where(nearer, np.minimum(1, 2 * damping[off]), damping[off] / 4)
    here.x[~(np.abs(level - here.value) <= 1e3 * close)] = np.nan
    return here


def constrained(
    likelihood: Likelihood,
    quantity: Quantity,
    level: np.ndarray,
    start: np.ndarray,
    members: np.ndarray,
    steps: int = 60,
) -> tuple[Solution, np.ndarray]:
    """The maxima where the linked quantity is `level`, and how fast each rises with that level.

    A search that is stopped by the edge of a formula's valid values goes on along that edge.
    """
    best, rates = _climbed(likelihood, quantity, level, start, members, steps)
    for held, edges in range_edges(likelihood.coordinates):
        if len(stuck := np.flatnonzero(~best.settled)):
            x = np.where(np.isfinite(best.x), best.x, start)[stuck]
            x[:, held] = edges[np.abs(x[:, held, None] - edges).argmin(axis=1)]
            along, rate = _climbed(likelihood, quantity.take(stuck), level[stuck], x, members[stuck], steps, held)
            better = along.settled & ~(along.value < best.value[stuck] - 1e-3)
            for kept, new in zip((*best, rates), (*along, rate), strict=True):
                kept[stuck[better]] = new[better]
    return best, rates


def range_edges(coordinates: Coordinates) -> Iterator[tuple[int, np.ndarray]]:
    """The place of each parameter that has a valid range, and the coordinates just inside its ends."""
    for place, name in enumerate(coordinates.space.free):
        if ends := (parameter := coordinates.space.parameters[name]).valid_range:
            inside = np.array(ends) + [_INSIDE, -_INSIDE]
            yield place, np.log(inside[1:]) if parameter.logged else inside


def _climbed(
    likelihood: Likelihood,
    quantity: Quantity,
    level: np.ndarray,
    start: np.ndarray,
    members: np.ndarray,
    steps: int,
    held: int | None = None,
) -> tuple[Solution, np.ndarray]:
    rates, identity = np.full(len(start), np.nan), np.eye(start.shape[1])

    def objective(x: np.ndarray, active: np.ndarray) -> Evaluation:
        x, _, normal, bend = onto(likelihood.coordinates, quantity.take(active), level[active], x, held)
        value, gradient, hessian = _holding(held, likelihood.derivatives(x, members[active]))
        steepness = np.vecdot(normal, normal)
        rates[active] = rate = np.vecdot(gradient, normal) / steepness
        # Within the surface, the Hessian of the Lagrangian; across it, any curvature that keeps a step from leaving.
        across = normal[:, :, None] * normal[:, None] / steepness[:, None, None]
        along = identity - across
        hessian = along @ (hessian - rate[:, None, None] * bend) @ along - across
        if held is not None:
            hessian[:, held, held] = -1
        return Evaluation(x, value, gradient - rate[:, None] * normal, hessian)

    best = maximise(objective, start, steps=steps)
    # A start that puts a failure before a threshold has no slope to climb, and says nothing of the best fit.
    return best._replace(settled=best.settled & (best.value > IMPOSSIBLE / 2)), rates
