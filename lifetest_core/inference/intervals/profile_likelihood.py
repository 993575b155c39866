"""The profile likelihood of any quantity, and the values at which it has fallen by a stated amount."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from lifetest_core.inference.intervals.constrained_maxima import constrained, onto, quantity_derivatives, range_edges
from lifetest_core.inference.maximising.coordinates import Coordinates
from lifetest_core.inference.maximising.likelihood import outermost
from lifetest_core.inference.maximising.maxima import Maxima
from lifetest_core.models.target_formulas import LINKS, Quantity, is_off_scale, quantity_of
from lifetest_core.models.targets import Quantile, Reliability

_FAR = 25.0  # on the log scale: how far below a small value the search from an estimate of 0 is centred
_MOST_FAILED_SOLVES = 12
_FAR_OUT = 15.0  # on the log scale: this far from the data's own sizes, a profile that is flattening only flattens more
_ROOT_STEPS = 25
_DUAL_ROUNDS, _DUAL_POINTS = 4, 11


class ProfilePoints(NamedTuple):
    """Linked values of a quantity, each with the best fit that was found at or next to it, in coordinates."""

    linked: np.ndarray
    x: np.ndarray


def signed_roots(maxima: Maxima, quantity: Quantity, truth: np.ndarray) -> np.ndarray:
    """The signed likelihood root of each member at the quantity's true value. `truth` holds working values.

    A member without an estimate counts too: its root lies on the side to which its profile likelihood rises.
    """
    members, level = np.arange(len(maxima.x)), quantity.linked(truth)
    start = _better_starts(maxima, quantity, maxima.likelihood.coordinates.of(truth[None]))
    best, rate = constrained(maxima.likelihood, quantity, np.full(len(members), level), start, members, _ROOT_STEPS)
    side = np.where(maxima.found, level - quantity.linked(maxima.working), -rate)
    return np.nan_to_num(np.sign(side) * np.sqrt(2 * np.maximum(maxima.loglik - best.value, 0)))


def _better_starts(maxima: Maxima, quantity: Quantity, x: np.ndarray) -> np.ndarray:
    """For each member: `x`, or if it is higher, the best point beside `x` were the likelihood a parabola."""
    likelihood, (level, normal, _) = maxima.likelihood, quantity_derivatives(maxima.likelihood.coordinates, quantity, x)
    heading = np.vecdot(maxima.spread, normal[:, None])
    guess = maxima.x - heading * (np.vecdot(maxima.x - x, normal) / np.vecdot(heading, normal))[:, None]
    guess = np.where(maxima.found[:, None], guess, x)
    guess = onto(likelihood.coordinates, quantity, np.repeat(level, len(guess)), guess).x
    heights = likelihood.values(
        likelihood.coordinates.working(np.stack([guess, np.broadcast_to(x, guess.shape)], axis=1))
    )
    return np.where((heights[:, 0] > heights[:, 1])[:, None], guess, x)


def where_root_is(maxima: Maxima, quantity: Quantity, roots: np.ndarray, members: np.ndarray) -> ProfilePoints:
    """The linked values at which the signed root, which rises with them, equals `roots`.

    Infinite where it never does, as far as the profile can be followed, and NaN where it cannot be followed at all.
    A second peak or a ridge that is high enough adds its own stretch, so that no value the data allows is left out.
    """
    likelihood = maxima.likelihood
    if quick := likelihood.on_nodes:
        points = where_root_is(replace(maxima, likelihood=quick), quantity, roots, members)
        reached = likelihood.coordinates.working(points.x[np.isfinite(points.x).all(axis=1)])
        if len(reached) and likelihood.agrees(quick, np.vstack([maxima.working, outermost(reached)])):
            return points
    result, x = _followed(maxima, quantity, roots, members)
    side = np.sign(roots)
    centre = np.broadcast_to(quantity.linked(maxima.working[members]), roots.shape)
    if len(off := np.flatnonzero(is_off_scale(centre))) and isinstance(quantity.target, Quantile | Reliability):
        result[off] = np.copysign(np.inf, centre[off])
        if len(off := off[side[off] * centre[off] < 0]):
            result[off], x[off] = _by_dual(maxima, quantity.take(off), roots[off], members[off])
    for rival in maxima.rivals(np.nan_to_num(roots * roots).max(initial=0) / 2):
        left = roots * roots - 2 * (maxima.loglik[0] - rival.loglik[0])
        own = np.broadcast_to(quantity.linked(rival.working), roots.shape)
        # A ridge is slow to follow, so it counts only where its own value is not yet covered.
        some = np.flatnonzero((left > 0) & np.isfinite(result) & (rival.found | (side * (own - result) > 0)))
        if not len(some):
            continue
        if not rival.found[0]:
            rival = replace(rival, spread=0.01 * np.eye(rival.x.shape[1])[None], found=np.ones(1, dtype=bool))
        ends = _followed(rival, quantity.take(some), (side * np.sqrt(left))[some], members[some])
        farther = side[some] * (ends.linked - result[some]) > 0
        x[some[farther]] = ends.x[farther]
        result[some] = side[some] * np.fmax.reduce(side[some] * [result[some], own[some], ends.linked])
    return ProfilePoints(result, x)


def _by_dual(maxima: Maxima, quantity: Quantity, roots: np.ndarray, members: np.ndarray) -> ProfilePoints:
    """For an estimate that is off its scale, and so gives no direction to follow.

    A limit of the B-life at the share p is the time t at which the like limit of R(t) is 1 - p, and conversely.
    """
    target = cast(Quantile | Reliability, quantity.target)
    is_life, own, entries = (
        isinstance(target, Quantile),
        np.broadcast_to(quantity.argument, roots.shape),
        np.arange(len(roots)),
    )
    dual = quantity_of(quantity.space, (Reliability if is_life else Quantile)(0.5, target.at, mode=target.mode))
    wanted = np.log(-np.log1p(-own)) if is_life else np.log(own)
    start = maxima.likelihood.coordinates.log_time + np.array([-12.0, 24]) if is_life else np.array([-30.0, 3])
    low, high = np.repeat(start[:, None], len(roots), axis=1)
    crossed = np.ones(len(roots), dtype=bool)
    for _ in range(_DUAL_ROUNDS):  # each narrows the bracket to one of its sections, which run along a second axis
        levels = np.linspace(low, high, _DUAL_POINTS, axis=1)
        arguments = np.exp(levels) if is_life else -np.expm1(-np.exp(levels))
        found = _followed(
            maxima, dual.over(arguments.ravel()), *(np.repeat(a, _DUAL_POINTS) for a in (-roots, members))
        )
        excess = found.linked.reshape(levels.shape) - wanted[:, None]
        after = np.clip(np.argmax(excess >= 0, axis=1), 1, None)
        crossed &= (excess[entries, after] >= 0) & ~(excess[:, 0] >= 0)
        low, high = levels[entries, after - 1], levels[entries, after]
    share = np.nan_to_num(excess[entries, after - 1] / (excess[entries, after - 1] - excess[entries, after]), nan=0.5)
    linked = np.where(crossed, low + share * (high - low), np.inf if is_life else -np.inf)
    return ProfilePoints(linked, found.x.reshape(*levels.shape, -1)[entries, after])


def _followed(maxima: Maxima, quantity: Quantity, roots: np.ndarray, members: np.ndarray) -> ProfilePoints:
    """The same, by safeguarded Newton steps outward from one peak of each member.

    Every array has an entry for each of `roots`, and `going` indexes those that are not yet solved.
    """
    likelihood, coordinates = maxima.likelihood, maxima.likelihood.coordinates
    side, wanted, inside_x = np.sign(roots), np.abs(roots), maxima.x[members]
    centre, normal, _ = quantity_derivatives(coordinates, quantity, inside_x)
    heading = np.vecdot(maxima.spread[members], normal[:, None])
    variance = np.vecdot(heading, normal)
    heading *= (side / variance)[:, None]
    # Distances run outward from the centre. `inside` and `outside` bracket the answer.
    distance, inside = wanted * np.sqrt(variance), np.zeros(len(roots))
    result = np.where((wanted == 0) | ((variance == 0) & ~is_off_scale(centre)), centre, np.nan)
    if quantity.boundary_sign:
        zero = np.flatnonzero(centre == -np.inf)
        result[zero[side[zero] <= 0]] = -np.inf
        centre[zero] = _near_zero(maxima, quantity, members[zero]) - _FAR
        distance[zero], inside[zero], heading[zero] = _FAR, _FAR - 3, 0
    distance = np.minimum(distance, inside + 4 / np.abs(heading).max(axis=1))
    room = np.where(side > 0, quantity.link.reach[1] - centre, centre - quantity.link.reach[0])
    distance = np.where(room > inside, np.minimum(distance, room + 1), distance)
    outside, reached, failed = np.full(len(roots), np.inf), np.zeros(len(roots)), np.zeros(len(roots))
    latest_x, far_out = inside_x.copy(), _FAR_OUT + side * (_usual_size(coordinates, quantity) - centre)
    inside_root, inside_pace = np.zeros(len(roots)), np.zeros(len(roots))
    going = np.flatnonzero(
        np.isnan(result) & maxima.found[members] & np.isfinite(centre + distance) & ~is_off_scale(centre)
    )
    for _ in range(80):
        if not len(going):
            break
        d, low, goal = distance[going], inside[going], wanted[going]
        stride = d - low
        start = inside_x[going] + heading[going] * stride[:, None]
        level = centre[going] + side[going] * d
        best, rate = constrained(likelihood, quantity.take(going), level, start, members[going])
        root = np.sqrt(2 * np.maximum(maxima.loglik[members[going]] - best.value, 0))
        falling = -rate * side[going]
        newton = d + (goal - root) * root / falling
        within, beyond = best.settled & (root < goal), best.settled & (root >= goal)
        failed[going] += ~best.settled
        latest_x[going[best.settled]] = best.x[best.settled]
        # After a failed solve, come nearer and trust the last good point rather than the heading.
        trend = np.nan_to_num((best.x - inside_x[going]) / (d - low)[:, None])
        heading[going] = np.where(best.settled[:, None], trend * (d > low)[:, None], heading[going] / 2)
        inside_x[going[within]], inside[going[within]], reached[going[within]] = best.x[within], d[within], d[within]
        outside[going[beyond]], inside[going[beyond]] = d[beyond], np.where(d > low, low, reached[going])[beyond]
        farthest = d + 1.5 * np.where(failed[going] > 0, np.abs(d - low), d)
        low, high = inside[going], outside[going]
        fallback = np.where(high < np.inf, (low + high) / 2, farthest)
        following = np.where((newton > low) & (newton < np.minimum(high, farthest)), newton, fallback)
        distance[going] = np.where(best.settled, following, (low + d) / 2)
        solved = best.settled & (np.abs(root - goal) < 3e-4) & (falling > 0)
        pinched = high - low < 1e-9 * high
        level_off = (high == np.inf) & (np.abs(falling) * (1 + d) < 1e-6) & (d > 5)
        # Rounding can spoil `falling` on a ridge. The roots still show whether the goal is out of reach at this pace.
        pace = np.abs(root - inside_root[going]) / stride
        out_of_reach = (pace < inside_pace[going] / 2) & (pace * (room[going] - d) < goal - root)
        level_off |= (high == np.inf) & (d > far_out[going]) & (stride > 1) & out_of_reach
        inside_root[going[within]], inside_pace[going[within]] = root[within], pace[within]
        never = within & ~solved & (level_off | (d > room[going]))
        ends = np.select([solved, pinched], [newton, high], np.inf)
        over = solved | pinched | never
        result[going[over]] = (centre[going] + side[going] * ends)[over]
        going = going[~over & (np.abs(distance[going] - low) > 1e-10 * d) & (failed[going] < _MOST_FAILED_SOLVES)]
    # Lost on the way out: the nearest value known to be rejected, if there is one, errs on the safe side.
    lost = np.isnan(result) & ((reached > 0) | (outside < np.inf))
    for place, edges in range_edges(coordinates):
        if coordinates.space.free[place] == quantity.parameter:  # followed right up to the end of its own range
            for edge in edges:
                at_edge = lost & (np.abs(centre + side * reached - edge) < 0.01)
                outside = np.where(at_edge, np.abs(np.round(edge) - centre), outside)
    return ProfilePoints(np.where(lost, centre + side * outside, result), latest_x)


def _usual_size(coordinates: Coordinates, quantity: Quantity) -> float:
    """ln of the size that the data's times give to a quantity on the log scale. NaN if that is not known."""
    about = coordinates.space.parameters[quantity.parameter] if quantity.parameter else quantity.target
    power = getattr(about, "time_power", 0)
    return np.nan if isinstance(power, str) or quantity.link is not LINKS["log"] else power * coordinates.log_time


def _near_zero(maxima: Maxima, quantity: Quantity, members: np.ndarray) -> np.ndarray:
    """ln of a value that an estimate of exactly 0 can hardly be told from."""
    index = maxima.likelihood.space.free.index(str(quantity.parameter))
    x = maxima.x[members]
    x[:, index] = np.minimum(np.sqrt(maxima.spread[members, index, index]), 0.3 * np.abs(x).max(axis=1) + 0.01)
    return quantity.linked(maxima.likelihood.coordinates.working(x))
