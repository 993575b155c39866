"""How a test is run again: by its declared plan, or by the ways of watching units that its data implies."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lifetest_core.data.batch import Block
from lifetest_core.data.lifedata import LifeData
from lifetest_core.errors import DataError
from lifetest_core.input_limits import MAX_GROUPS, MAX_PLANNED_UNITS
from lifetest_core.models.parameter_space import ParameterSpace
from lifetest_core.schemes.failure_modes import masked_share, with_simulated_modes
from lifetest_core.schemes.hybrid import Complete, UnifiedHybrid
from lifetest_core.schemes.joint import Joint
from lifetest_core.schemes.plans import PlannedData, Station
from lifetest_core.schemes.progressive import Progressive
from lifetest_core.schemes.simulation import Experiment
from lifetest_core.schemes.truncated_follow_up import TruncatedFollowUp
from lifetest_core.schemes.undeclared_plan import FollowUp, bins_of

_SPARE_ROWS = 20  # in each arm, for survivors and for resamples with more failures than the data


@dataclass(frozen=True)
class Resampler:
    """`draw(working, tests, rng)` makes a batch of tests at these parameters, each of about `width` rows.

    In a `failure_censored` test, each arm stops and removes units at failures only, never by the clock. A joint test is
    not that, though it too has `fixed_failures` in all.
    """

    draw: Callable[[np.ndarray, int, np.random.Generator], list[Block]]
    width: int
    description: str
    failure_censored: bool = False
    fixed_failures: bool = False


class _Stratum(NamedTuple):
    """Units of one group at one stress."""

    group: str | None
    levels: dict[str, float]
    data: LifeData


def replaying(experiment: Experiment, failures: int) -> Resampler:
    """The test's own plan, run again. Which unified hybrid case came up is an outcome, so it is not held."""
    stations = [
        s._replace(scheme=s.scheme.any_case()) if isinstance(s.scheme, UnifiedHybrid) else s
        for s in experiment.stations
    ]

    def draw(working: np.ndarray, tests: int, rng: np.random.Generator) -> list[Block]:
        return replace(experiment, stations=stations, working=working).run(tests, rng)

    by_failures = all(station.scheme.failure_censored for station in stations)
    width = min(experiment.units, failures + len(experiment.places) * (1 if by_failures else _SPARE_ROWS))
    fixed = by_failures or isinstance(stations[0].scheme, Joint)
    return Resampler(draw, width, "Resamples replay the test's own plan.", by_failures, fixed)


def resampler_for(data: LifeData, space: ParameterSpace, working: np.ndarray) -> Resampler:
    if data.plan is not None:
        planned = PlannedData(data, data.plan)
        places = {arm: planned.place(arm) for arm in planned.rows}
        return replaying(Experiment(space, working, planned.stations, places, masked_share(data)), data.failures)
    if data.failures > MAX_PLANNED_UNITS:
        raise DataError(f"Resamples have up to {MAX_PLANNED_UNITS:,} failures, and the data has {data.failures:,}.")
    strata = list(_strata(data.select(np.flatnonzero(data.last_seen > 0))))
    schemes = [_failure_censoring(stratum.data) for stratum in strata]
    if None in schemes:
        return _following_up(strata, space, masked_share(data))
    stations = [Station(scheme, (str(index),)) for index, scheme in enumerate(schemes) if scheme]
    places = {s.arms[0]: (stratum.group, stratum.levels) for s, stratum in zip(stations, strata, strict=True)}
    description = (
        "No plan is declared, but every survivor left at a failure, so resamples stop and remove units likewise."
        if data.survived.any()
        else "Resamples are complete samples."
    )
    experiment = Experiment(space, working, stations, places, masked_share(data))
    return replace(replaying(experiment, data.failures), description=description)


def _strata(data: LifeData) -> Iterator[_Stratum]:
    """Where there are too many stress levels to simulate one by one, close levels are merged at their mean."""
    for group, rows in data.rows_by_group().items():
        bins = bins_of([levels[rows] for levels in data.stresses.values()], data.count[rows], MAX_GROUPS)
        for index in range(bins.max() + 1):
            own = data.select(rows[bins == index])
            means = {name: float(np.average(levels, weights=own.count)) for name, levels in own.stresses.items()}
            yield _Stratum(group, means, own)


def _failure_censoring(data: LifeData) -> Complete | Progressive | None:
    """The scheme of a sample whose survivors all left at failures, where that is too much for a coincidence."""
    if data.inspected.any() or data.truncated or data.units > MAX_PLANNED_UNITS:
        return None
    if not data.survived.any():
        return Complete(data.units)
    times, left = np.unique(data.lower[data.exact]), data.lower[data.survived]
    if len(times) < max(2, data.failures) or not np.isin(left, times).all():  # tied times may have been rounded
        return None
    removals = np.bincount(np.searchsorted(times, left), data.count[data.survived], len(times))
    return Progressive(removals.astype(int).tolist())


def _following_up(strata: list[_Stratum], space: ParameterSpace, masked: float) -> Resampler:
    follow_ups = [(TruncatedFollowUp if s.data.truncated else FollowUp).implied_by(s.data) for s in strata]

    def draw(working: np.ndarray, tests: int, rng: np.random.Generator) -> list[Block]:
        blocks = []
        for (group, levels, _), follow_up, own_rng in zip(strata, follow_ups, rng.spawn(len(strata)), strict=True):
            life = space.life(space.named(working), group, space.stress.spans(group, levels))
            for block in follow_up.simulate(life, tests, own_rng):
                blocks.append(with_simulated_modes(replace(block, group=group, stresses=levels), life, masked, own_rng))
        return [block.packed() for block in blocks]

    rows = sum(len(follow_up.exits) + _SPARE_ROWS for follow_up in follow_ups)
    how = "draw their censoring times from the reversed Kaplan-Meier curve"
    if any(stratum.data.truncated for stratum in strata):
        how = "watch each unit through its own window of ages"
    elif any(isinstance(follow_up, FollowUp) and follow_up.inspected_once for follow_up in follow_ups):
        how = "inspect each unit once, at the age when it was inspected"
    elif any(stratum.data.inspected.any() for stratum in strata):
        how = f"keep the inspections that the data implies, and {how}"
    failures = sum(stratum.data.failures for stratum in strata)
    return Resampler(draw, rows + failures, f"No plan is declared, so resamples {how}.")
