"""The expected information of a test, and the failures that it is expected to see.

Whatever the stopping rule, the information is the integral of N g g' over the cumulative hazard, where N is the
number expected to be at risk and g the gradient of ln h. The integral of N alone counts the failures.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from lifetest_core.autodiff import Value, lifted, value_of
from lifetest_core.data.lifedata import Arm
from lifetest_core.design.expected.at_risk import LAST_HAZARD, AtRisk, at_risk_under
from lifetest_core.errors import DataError
from lifetest_core.models.competing_lives import CompetingLives
from lifetest_core.models.life import Life
from lifetest_core.schemes import PeriodicInspection
from lifetest_core.schemes.simulation import EXTREME, Experiment

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(7)
_PANEL = 0.75  # in ln H
_MOST_PANELS = 60
_EARLY_TAIL = np.array([2.0, 5, 9, 14, 21])
_AFTER_A_STEP = np.array([0.03, 0.2])
_LEAST_HAZARD = 1e-200


class ArmInformation(NamedTuple):
    """Of one arm: the information on the working parameters, and the failures in each step of stress."""

    information: np.ndarray
    failures: np.ndarray


def gauss(edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Nodes and weights for the panels between `edges`."""
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + _NODES)).ravel(), (half * _WEIGHTS).ravel()


def panel_edges(risk_set: AtRisk, arm: int) -> np.ndarray:
    """In ln H, with an edge wherever the integrand is not smooth. Empty if nothing can fail."""
    life = risk_set.lives[arm]
    end, *marks = life.cumulative([risk_set.end, *life.starts[1:], *risk_set.marks])
    if np.isnan([end, *marks]).any():
        raise DataError(EXTREME)
    if end < _LEAST_HAZARD:
        return np.zeros(0)
    top, special = np.log(min(end, LAST_HAZARD)), np.log(np.maximum([*marks, *risk_set.bends(arm)], _LEAST_HAZARD))
    low = min(top, special.min(initial=0)) - 3
    ladder = np.linspace(low, top, min(int((top - low) / _PANEL) + 2, _MOST_PANELS))
    steps = special[: len(life.starts) - 1, None] + _AFTER_A_STEP
    last = top - _PANEL * np.arange(12) if len(ladder) == _MOST_PANELS else ()
    edges = np.unique(np.concatenate([low - _EARLY_TAIL, ladder, special, steps.ravel(), last]))
    return edges[(edges <= top) & (edges >= low - _EARLY_TAIL[-1])]


def information_by_arm(
    experiment: Experiment, known: dict[Any, list[ArmInformation]] | None = None
) -> dict[Arm, ArmInformation]:
    """`known` remembers stations between designs that have the same planning values."""
    known = {} if known is None else known
    found: dict[Arm, ArmInformation] = {}
    for scheme, arms in experiment.stations:
        lives = [experiment.life(arm) for arm in arms]
        key = repr(scheme) if len(arms) > 1 else scheme, arms, lives[0].starts
        if key not in known:
            risk_set, size = at_risk_under(scheme, lives), len(experiment.working)
            known[key] = [
                _inspected(scheme, life, size)
                if isinstance(scheme, PeriodicInspection)
                else _timed(risk_set, i, life, size)
                for i, life in enumerate(experiment.life(arm, derivatives=True) for arm in arms)
            ]
        found |= zip(arms, known[key], strict=True)
    return found


def by_time(life: Life, size: int) -> tuple[np.ndarray, np.ndarray]:
    """ln of some times, and the information of one unit at constant stress that is watched until each."""
    edges = np.r_[-25:-8:2, -8:-3:0.25, -3 : np.log(LAST_HAZARD) : 0.125]
    log_hazard, weights = gauss(edges)
    plain, hazard = life.without_derivatives(), np.exp(log_hazard)
    scores = np.nan_to_num(
        _gradient(life.hazards(None, plain.log_time(hazard))[0], len(hazard), size), posinf=0, neginf=0
    )
    terms = (weights * hazard * np.exp(-hazard))[:, None, None] * scores[:, :, None] * scores[:, None]
    return plain.log_time(np.exp(edges[1:])), np.cumsum(terms, axis=0)[len(_NODES) - 1 :: len(_NODES)]


def _gradient(x: Value, rows: int, size: int) -> np.ndarray:
    gradient = np.zeros((rows, size))
    for index, column in lifted(x).first.items():
        gradient[:, index] = column
    return gradient


def _timed(risk_set: AtRisk, arm: int, life: Life, size: int) -> ArmInformation:
    log_hazard, weights = gauss(panel_edges(risk_set, arm))
    hazard = np.exp(log_hazard)
    t = risk_set.lives[arm].time_at(hazard)
    scores = _gradient(life.hazards(t)[0], len(t), size)
    usable = (t != 0) & (t < np.inf) & np.isfinite(scores).all(axis=1)
    if not usable.all():
        _refuse_if_it_matters(risk_set, arm, t, usable, weights * hazard * np.exp(-hazard))
    t, scores = t[usable], scores[usable]
    failures = (weights * hazard)[usable] * risk_set.at_risk(arm, t)
    by_step = np.bincount(np.searchsorted(life.starts[1:], t), failures, len(life.starts))
    information = scores.T * failures @ scores
    if isinstance(life, CompetingLives) and life.names:
        information += _from_causes(life.log_shares_at(t), failures, size)
    return ArmInformation(information, by_step)


def _from_causes(log_shares: list[Value], failures: np.ndarray, size: int) -> np.ndarray:
    """What knowing the mode of each failure adds to knowing its time."""
    total = np.zeros((size, size))
    for log_share in log_shares:
        scores = np.nan_to_num(_gradient(log_share, len(failures), size), posinf=0, neginf=0)
        total += scores.T * np.nan_to_num(failures * np.exp(value_of(log_share))) @ scores
    return total


def _refuse_if_it_matters(risk_set: AtRisk, arm: int, t: np.ndarray, usable: np.ndarray, shares: np.ndarray) -> None:
    """Times beyond the range of floating point may be left out only if hardly a failure is seen there."""
    if not usable.any():
        raise DataError(EXTREME)
    late = ~usable & ~(t < t[usable].max())
    reached = risk_set.running(t[usable][-1:])[0]
    if shares[~usable & ~late].sum() + reached * shares[late].sum() > 1e-6 * shares.sum():
        raise DataError(EXTREME)


def _inspected(scheme: PeriodicInspection, life: Life, size: int) -> ArmInformation:
    """The counts are multinomial: each inspection is a binomial trial of the units that passed the one before."""
    times = np.array(scheme.times)
    reached = life.hazards(times)[1]
    hazard = np.append(0, value_of(reached))
    gaps, slopes = np.diff(hazard), np.diff(_gradient(reached, len(times), size), axis=0, prepend=0)
    weights = scheme.n * np.exp(-hazard[:-1]) / np.expm1(gaps)
    usable = (gaps > _LEAST_HAZARD) & (weights > 0) & np.isfinite(slopes).all(axis=1)
    failed = -np.expm1(-life.without_derivatives().cumulative(np.minimum([*life.starts, np.inf], times[-1])))
    information = slopes[usable].T * weights[usable] @ slopes[usable]
    if isinstance(life, CompetingLives) and life.names:
        found = -scheme.n * np.diff(np.exp(-hazard))
        information += _from_causes(life.log_shares_within(np.append(0, times[:-1]), times), found, size)
    return ArmInformation(information, scheme.n * np.diff(failed))
