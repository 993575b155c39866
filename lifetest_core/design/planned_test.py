"""A test that has not been run, and the same test at another size or length."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from lifetest_core.data.lifedata import Arm
from lifetest_core.errors import DataError
from lifetest_core.models.life_stress_relations import LifeStress
from lifetest_core.models.model import Model, default_arms
from lifetest_core.models.populations import Defective, Threshold
from lifetest_core.models.stress_models import StepStress
from lifetest_core.schemes import UnifiedHybrid
from lifetest_core.schemes.joint import Joint
from lifetest_core.schemes.plans import Plan, arm_label, stations
from lifetest_core.schemes.progressive import Removing
from lifetest_core.schemes.removals import parse, pattern_of, removal_pattern
from lifetest_core.schemes.scheme import Scheme
from lifetest_core.schemes.simulation import Experiment
from lifetest_core.schemes.stop_rule import Stopping

NEVER = 1e200  # as the start of a step
_TIMES = ("end", "t1", "t2", "after")


class PlannedTest(NamedTuple):
    """The arguments of `simulate`, in order."""

    model: Model
    truth: Mapping[str, float]
    plan: Plan


def experiment_of(trial: PlannedTest) -> Experiment:
    """Nobody can choose which unified hybrid case comes up, so a design counts them all."""
    experiment = Experiment.of(*trial)
    held, family = experiment.stations, trial.model.family
    if isinstance(family, Threshold) and any(name.startswith("threshold") for name in experiment.space.free):
        raise DataError(
            "A threshold has no sound expected precision, since the first few failures alone settle it. Fix it "
            "at its planning value, or run a study."
        )
    if ends := [name for name in experiment.space.free if name.split("[")[0] in experiment.space.family.end_parameters]:
        raise DataError(
            f"{ends[0]} sets where lives begin or end, so it has no sound expected precision. Fix it at its planning "
            "value, or run a study."
        )
    if isinstance(family, Defective) and any(_waits_for_a_failure(station.scheme) for station in held):
        raise DataError("With a defective share, a test that waits for a failure may never end. Give it a time limit.")
    freed = [s._replace(scheme=s.scheme.any_case()) if isinstance(s.scheme, UnifiedHybrid) else s for s in held]
    return replace(experiment, stations=freed)


def _waits_for_a_failure(scheme: Scheme) -> bool:
    if isinstance(scheme, Stopping):
        return scheme.stop_rule.k > 0 or scheme.stop_rule.t2 == np.inf
    return scheme.planned_failures is not None


def schemes_of(trial: PlannedTest) -> dict[Arm, Scheme]:
    default = default_arms(trial.model, trial.truth)
    return {arm: station.scheme for station in stations(trial.plan, default) for arm in station.arms}


def sizes_of(trial: PlannedTest) -> dict[Arm, int]:
    if isinstance(trial.plan, Joint):
        return dict(trial.plan.n)
    return {arm: scheme.sizes[0] for arm, scheme in schemes_of(trial).items()}


def units_of(trial: PlannedTest) -> int:
    return sum(sizes_of(trial).values())


def arm_name(model: Model, arm: Arm) -> str:
    """A group's name, or a stress level with its unit."""
    if isinstance(model.stress, LifeStress) and not isinstance(arm, str | None):
        return model.stress.label(model.stress.arm(arm)[1])
    return arm_label(arm)


def step_starts(model: Model) -> list[float]:
    """When each step of stress begins: only 0 if the stress stays as it is."""
    stress = model.stress
    if isinstance(stress, StepStress) or (isinstance(stress, LifeStress) and stress.steps):
        return [span.start for span in stress.spans(None, {})]
    return [0.0]


def with_step_starts(model: Model, starts: Sequence[float]) -> Model:
    stress = model.stress
    if isinstance(stress, StepStress):
        return replace(model, stress=replace(stress, change=starts[1]))
    if isinstance(stress, LifeStress) and stress.steps:
        steps = [(start, levels) for start, (_, levels) in zip(starts, stress.steps, strict=True)]
        return replace(model, stress=replace(stress, steps=steps))
    return model


def least_units(scheme: Scheme) -> int:
    return 2 if hasattr(scheme, "k") else scheme.set_size


def apportioned(total: int, weights: Sequence[float], least: int = 1) -> list[int]:
    """Whole numbers of `least` or more that add up to `total`, as nearly in proportion to `weights` as can be."""
    wanted = total * np.array(weights, dtype=float) / sum(weights)
    sizes = np.maximum(np.floor(wanted + 1e-9), least)
    while sizes.sum() < total:
        sizes[np.argmax(wanted - sizes)] += 1
    while sizes.sum() > max(total, least * len(sizes)):
        sizes[np.argmin(np.where(sizes > least, wanted - sizes, np.inf))] -= 1
    return sizes.astype(int).tolist()


def resized(scheme: Scheme, units: int, length: float = 1.0) -> Scheme:
    """The scheme for `units` units, or the nearest number of whole sets, with the same share of failures and the
    same pattern of removals.

    `length` multiplies its times, and the cumulative hazard that its failure counts stand for.
    """
    if (units, length) == (sum(scheme.sizes), 1):
        return scheme
    if isinstance(scheme, Joint):
        return regrouped(scheme, dict(zip(scheme.n, apportioned(units, scheme.sizes), strict=True)), length)
    before, sets = scheme.sizes[0] // scheme.set_size, max(int(units / scheme.set_size + 0.5), 1)

    def rank(old: int, least: int, most: int) -> int:
        return min(max(int(sets * (1 - (1 - old / before) ** length) + 0.5 + 1e-9), least), most)

    held = vars(scheme)
    changes: dict[str, Any] = {name: held[name] * length for name in _TIMES if name in held}
    if "times" in held:
        changes["times"] = [time * length for time in held["times"]]
    failures = rank(scheme.planned_failures or 0, 1 + ("k" in held), sets)
    changes |= {name: failures for name in ("r", "m") if name in held}
    if "k" in held:
        changes["k"] = rank(held["k"], 1, failures - 1)
    if isinstance(scheme, Removing):
        changes["removals"] = _spread_alike(parse(scheme.removals), sets, failures)
    return replace(scheme, n=sets * scheme.set_size, **changes)  # type: ignore[type-var]


def regrouped(scheme: Joint, sizes: Mapping[Arm, int], length: float = 1.0) -> Joint:
    """The joint scheme for these groups and sizes."""
    pooled = vars(resized(scheme.pooled, sum(sizes.values()), length))
    return replace(scheme, **pooled | {"n": sizes})


def _spread_alike(removals: tuple[int, ...], units: int, failures: int) -> tuple[int, ...]:
    if pattern := pattern_of(removals):
        return removal_pattern(units, failures, pattern)
    places = np.rint(np.linspace(0, failures - 1, len(removals))).astype(int)
    running = np.cumsum(np.bincount(places, removals, failures)) * (units - failures) / sum(removals)
    return tuple(np.diff(np.rint(running), prepend=0).astype(int).tolist())


def plan_of(schemes: Mapping[Arm, Scheme]) -> Plan:
    return schemes[None] if list(schemes) == [None] else dict(schemes)


def with_sizes(trial: PlannedTest, sizes: Mapping[Arm, int], length: float = 1.0) -> PlannedTest:
    """An arm that is new takes the scheme of the arm in its place, or else of the last."""
    if isinstance(trial.plan, Joint):
        return trial._replace(plan=regrouped(trial.plan, sizes, length))
    known, schemes = schemes_of(trial), {}
    if (size := math.gcd(*(scheme.set_size for scheme in known.values()))) > 1:  # or rounding would change the total
        sets = apportioned(int(sum(sizes.values()) / size + 0.5), list(sizes.values()))
        sizes = {arm: size * count for arm, count in zip(sizes, sets, strict=True)}
    in_order = list(known.values())
    for index, (arm, size) in enumerate(sizes.items()):
        scheme = known.get(arm, in_order[min(index, len(known) - 1)])
        schemes[arm] = resized(scheme, max(size, least_units(scheme)), length)
    return trial._replace(plan=plan_of(schemes))


def fewest_per_arm(trial: PlannedTest) -> int:
    return max(map(least_units, schemes_of(trial).values()))


def with_units(trial: PlannedTest, units: int, length: float = 1.0) -> PlannedTest:
    """The test with `units` units in all, shared as before. `length` also moves any stress changes."""
    sizes = sizes_of(trial)
    shares = apportioned(units, list(sizes.values()), fewest_per_arm(trial))
    model = with_step_starts(trial.model, [start * length for start in step_starts(trial.model)])
    return with_sizes(trial, dict(zip(sizes, shares, strict=True)), length)._replace(model=model)
