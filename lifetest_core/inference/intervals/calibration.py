"""Calibrated limits: the values of a quantity that a simulated likelihood-ratio test just fails to reject.

A value is judged by simulating the test from the best fit among the parameters that give it, and ranking the data's
signed likelihood root among the simulated ones. The search runs along that root, since the normal quantile of the
p-value follows it closely.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import special

from lifetest_core.inference.intervals.bootstrap import Resamples, sample_quantiles
from lifetest_core.inference.intervals.constrained_maxima import quantity_derivatives
from lifetest_core.inference.intervals.profile_likelihood import signed_roots, where_root_is
from lifetest_core.inference.maximising.likelihood import Likelihood
from lifetest_core.inference.maximising.maxima import Maxima, maxima_from
from lifetest_core.inference.maximising.spikes import is_regular
from lifetest_core.models.stress_models import Groups, StepStress
from lifetest_core.models.target_formulas import Quantity
from lifetest_core.progress import part

_MOST_ROUNDS = 10
_USUAL_ROUNDS = 3  # for the progress bar
_TIE = 2e-5  # roots this close are equal: with counts alone, a resample is often the very same data
_BATCH_CELLS = 400_000  # few of a batch are fitted to the end, so it pays to pool them
# With this many failures for each parameter the score follows the root, so only the likeliest share need be fitted.
_FEWEST_SCREENED, _SHARE_FITTED = 10, 0.4
_SOLVER_TOLERANCE = 1e-4
_SOLVER_STEPS = 25  # a resample that needs more has no estimate, and is by then as high as it gets
# A miss this small is mended without another round. It is about the Monte Carlo error of 1,999 resamples.
_CLOSE = 0.05
# With a fixed number of failures the root has no lumps and its distribution hardly moves, so a longer step is safe.
_CLOSE_IF_FIXED_FAILURES = 0.3
_ONLY_MEMBER = np.zeros(1, dtype=int)


def critical_roots(maxima: Maxima, quantity: Quantity, chances: np.ndarray, resamples: Resamples) -> np.ndarray:
    """For each chance, the signed root of the limit that has this chance below it. An open end, 0 or 1, gives 0."""
    closed = (chances > 0) & (chances < 1)
    if is_pivotal(quantity, resamples):
        return np.where(closed, sample_quantiles(_pivot_roots(quantity, resamples), chances), 0)
    roots = np.zeros(len(chances))
    for stage, end in enumerate(np.flatnonzero(closed)):
        with part(stage, int(closed.sum())):
            roots[end] = _critical_root(maxima, quantity, float(chances[end]), resamples)
    return roots


def is_pivotal(quantity: Quantity, resamples: Resamples) -> bool:
    """Whether the root has one distribution at all parameters, so that the resamples of the fit serve every value.

    That is exact for a B-life or a parameter. For other targets it is close, as the coverage map shows.
    """
    space, stress = quantity.space, quantity.space.stress
    if not (space.family.location_scale and resamples.resampler.failure_censored):
        return False
    if stress.effect != "time" or isinstance(stress, StepStress) or getattr(stress, "steps", None):
        return False
    tied = [*(space.model.fixed or {}), *(stress.shared if isinstance(stress, Groups) else ())]
    return not any(p.time_power and p.name == name.partition("[")[0] for p in space.family.parameters for name in tied)


def _pivot_roots(quantity: Quantity, resamples: Resamples) -> np.ndarray:
    key = repr(quantity.target)
    if key not in resamples.pivot_roots:
        roots = [signed_roots(batch, quantity, resamples.truth) for batch in resamples.batches()]
        resamples.pivot_roots[key] = np.sort(np.concatenate(roots))
    return resamples.pivot_roots[key]


def _critical_root(maxima: Maxima, quantity: Quantity, chance: float, resamples: Resamples) -> float:
    """By safeguarded secant steps from the profile limit. Distances are roots that count outward from the estimate."""
    side = 1 if chance > 0.5 else -1
    tail = max(min(chance, 1 - chance), 1 / (resamples.replicates + 1))
    distance = goal = -float(special.ndtri(tail))
    close = _CLOSE_IF_FIXED_FAILURES if resamples.resampler.fixed_failures else _CLOSE
    # The p-value moves in steps, and may never come nearer to the tail than half of one.
    close = max(close, float(goal + special.ndtri(tail + 0.51 / (resamples.replicates + 1))))
    accepted, rejected, earlier = -np.inf, np.inf, None
    for round_number in range(_MOST_ROUNDS):
        with part(min(round_number, _USUAL_ROUNDS - 1), _USUAL_ROUNDS):
            miss = goal + float(special.ndtri(_p_value(maxima, quantity, side, distance, resamples)))
        if np.isnan(miss):  # the likelihood never falls this far, so no limit is nearer than the last one accepted
            if distance - accepted < 2 * _CLOSE or accepted == -np.inf:
                return side * distance
            rejected, distance = distance, (accepted + distance) / 2
            continue
        accepted, rejected = (distance, rejected) if miss > 0 else (accepted, distance)
        slope = 1.0 if earlier is None else np.clip((earlier[1] - miss) / (distance - earlier[0]), 0.3, 3)
        earlier, distance = (distance, miss), distance + miss / slope
        if not accepted <= distance <= rejected:
            distance = (accepted + rejected) / 2
        if abs(miss) < close or rejected - accepted < _CLOSE:
            return side * distance
    return side * (rejected if rejected < np.inf else distance)


def _p_value(maxima: Maxima, quantity: Quantity, side: int, distance: float, resamples: Resamples) -> float:
    """One-sided, of the value at this distance on this side of the estimate. NaN if there is no such value.

    It is (count + 1/2) / (resamples + 1), which passes a tail just where (count + 1) / (resamples + 1) leaves it.
    """
    point = where_root_is(maxima, quantity, np.array([side * distance]), _ONLY_MEMBER)
    if not np.isfinite(point.linked[0] + point.x.sum()):
        return np.nan
    null = maxima.likelihood.coordinates.working(point.x)[0]
    height = maxima.likelihood.values(null[None, None])[0, 0]
    observed = np.copysign(np.sqrt(2 * max(maxima.loglik[0] - height, 0)), distance) - _TIE
    counts = [_as_extreme(batch, quantity, null, side, observed) for batch in resamples.drawn_at(null, _BATCH_CELLS)]
    return (sum(count.extreme for count in counts) + 0.5) / (sum(count.ranked for count in counts) + 1)


class _Count(NamedTuple):
    extreme: int
    ranked: int


def _as_extreme(batch: Likelihood, quantity: Quantity, null: np.ndarray, side: int, observed: float) -> _Count:
    """How many resamples have a root of `observed` or more on this side. Those that cannot are dropped early.

    Where the likelihood has no supremum, only resamples with a regular peak are ranked, as the data has one.
    """
    can_spike, ranked = batch.space.family.can_spike, batch.size
    members, x = np.arange(batch.size), batch.coordinates.of(null[None])
    at_null, scores, _ = batch.derivatives(np.repeat(x, batch.size, axis=0), members)
    failures = sum(block.failed.sum(axis=-1).mean() for block in batch.blocks)
    smooth = failures >= _FEWEST_SCREENED * len(null) and not can_spike and np.isfinite(scores).all()
    if smooth and observed > 1 and batch.size >= 100:
        # A step by the method of scoring. Those that it moves least toward this side will not end far out on it.
        steps = scores @ np.linalg.pinv(scores.T @ scores, hermitian=True)
        outward = -side * steps @ quantity_derivatives(batch.coordinates, quantity, x)[1][0]
        members = np.flatnonzero(outward >= np.quantile(outward, 1 - _SHARE_FITTED))
    maxima = maxima_from(batch.take(members), null, _SOLVER_TOLERANCE, _SOLVER_STEPS)
    possible = np.ones(len(members), dtype=bool)
    if can_spike:
        possible = maxima.found & is_regular(maxima.likelihood, maxima.working, members)
        ranked = int(possible.sum())
    if observed > 0:  # the best fit at the value is at least as high as `null`
        other_side = maxima.found & (side * (quantity.linked(null) - quantity.linked(maxima.working)) < 0)
        possible &= (2 * (maxima.loglik - at_null[members]) >= observed**2) & ~other_side
    if not possible.any():
        return _Count(0, ranked)
    roots = signed_roots(maxima.take(np.flatnonzero(possible)), quantity, null)
    return _Count(int((side * roots >= observed).sum()), ranked)
