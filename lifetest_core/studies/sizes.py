"""The same plan for another number of units."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lifetest_core.input_limits import MAX_PLANNED_UNITS, whole
from lifetest_core.schemes.joint import JointTypeII
from lifetest_core.schemes.plans import Plan
from lifetest_core.schemes.progressive import Removing
from lifetest_core.schemes.removals import PATTERNS, parse, removal_pattern
from lifetest_core.schemes.scheme import Scheme
from lifetest_core.schemes.simulation import Experiment


def pattern_of(scheme: Removing) -> str | None:
    """Which of the usual patterns the removals follow, if any."""
    removals = parse(scheme.removals)
    return next((p for p in PATTERNS if removal_pattern(scheme.sizes[0], len(removals), p) == removals), None)


def resized(experiment: Experiment, units: int) -> Plan:
    """Its plan with `units` in all. Groups, failures and removals keep their shares, and times stay as they are."""
    sizes = [size for station in experiment.stations for size in station.scheme.sizes]
    units = whole("A sample size", units, len(sizes), MAX_PLANNED_UNITS)
    shared = _apportioned(sizes, units)
    while 0 in shared:  # no group may vanish
        shared[shared.index(max(shared))] -= 1
        shared[shared.index(0)] = 1
    first, arms = experiment.stations[0]
    if isinstance(first, JointTypeII):
        return JointTypeII(dict(zip(arms, shared, strict=True)), _scaled(first.r, units / sum(sizes), 1, units))
    plan = {s.arms[0]: _with_units(s.scheme, size) for s, size in zip(experiment.stations, shared, strict=True)}
    return plan.get(None, plan)


def _apportioned(weights: Sequence[float], total: int) -> list[int]:
    return np.diff(np.round(np.cumsum(weights) * total / sum(weights)), prepend=0).astype(int).tolist()


def _scaled(count: int, ratio: float, least: int, most: int) -> int:
    return min(max(int(count * ratio + 0.5), least), most)


def _with_units(scheme: Scheme, n: int) -> Scheme:
    ratio, held = n / scheme.sizes[0], vars(scheme)
    changes: dict[str, Any] = {"n": n}
    if isinstance(scheme, Removing):
        changes["removals"] = _removals(scheme, n, _scaled(len(scheme.removals), ratio, 1, n))
    if "r" in held:
        changes["r"] = _scaled(held["r"], ratio, 1 + ("k" in held), n)
    if "k" in held:
        changes["k"] = _scaled(held["k"], ratio, 1, max(1, changes["r"] - 1))
    return replace(scheme, **changes)  # type: ignore[type-var]


def _removals(scheme: Removing, n: int, m: int) -> Sequence[int]:
    old = parse(scheme.removals)
    if pattern := pattern_of(scheme):
        return removal_pattern(n, m, pattern)
    places = np.round(np.linspace(0, m - 1, len(old))).astype(int)
    return _apportioned(np.bincount(places, old, m).tolist(), n - m)
