"""Plans applied to data: adding the survivors that a plan implies, and censoring a complete sample."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from lifetest_core.data.batch import Block, Intervals, Points, data_of
from lifetest_core.data.lifedata import Arm, LifeData
from lifetest_core.errors import DataError
from lifetest_core.formatting import listed, plain
from lifetest_core.input_limits import MAX_GROUPS, valid_seed
from lifetest_core.schemes.failure_modes import with_recorded_modes
from lifetest_core.schemes.joint import Joint
from lifetest_core.schemes.scheme import Rows, Scheme

Plan = Scheme | Mapping[Any, Scheme]


class Station(NamedTuple):
    """A scheme with the arms that it governs."""

    scheme: Scheme
    arms: tuple[Arm, ...]


def stations(plan: Plan, default_arms: Sequence[Arm] = (None,)) -> list[Station]:
    if isinstance(plan, Joint):
        return [Station(plan, tuple(plan.n))]
    if isinstance(plan, Scheme):
        return [Station(plan, (arm,)) for arm in default_arms]
    if not isinstance(plan, Mapping) or not 0 < len(plan) <= MAX_GROUPS:
        raise DataError(f"A plan is a scheme, or a scheme for each of up to {MAX_GROUPS} groups, not {plan!r}.")
    if any(not isinstance(scheme, Scheme) or isinstance(scheme, Joint) for scheme in plan.values()):
        raise DataError("Each group of a plan needs a scheme of its own. A joint scheme is the whole plan.")
    return [Station(scheme, (arm,)) for arm, scheme in plan.items()]


def arm_label(arm: Arm) -> str:
    if arm is None or isinstance(arm, str):
        return arm or "All units"
    return ", ".join(map(plain, np.atleast_1d(arm)))


def describe(plan: Plan) -> list[str]:
    """A sentence for each scheme of the plan."""
    named = plan.items() if isinstance(plan, Mapping) else [(None, plan)]
    return [f"{'' if arm is None else arm_label(arm) + ': '}{s.title}, {s.describe()}." for arm, s in named]


def rows_by_arm(data: LifeData, plan: Plan | None = None) -> dict[Arm, np.ndarray]:
    """The data's arms are its groups, or its stress levels if it has no groups or if the plan names levels."""
    named = [] if plan is None else [arm for station in stations(plan) for arm in station.arms]
    if data.stresses and (not data.groups or any(not isinstance(arm, str | None) for arm in named)):
        levels, index = data.levels(tuple(data.stresses))
        if len(levels) <= MAX_GROUPS:
            arms = [tuple(level) if len(level) > 1 else level[0] for level in levels.tolist()]
            return {arm: np.flatnonzero(index == i) for i, arm in enumerate(arms)}
    return {**data.rows_by_group()}  # type: ignore[dict-item]


class PlannedData:
    """Data matched with a plan, arm by arm. An arm of the plan may have no rows: nothing in it failed."""

    def __init__(self, data: LifeData, plan: Plan) -> None:
        if data.truncated:
            raise DataError(
                "A plan follows every unit from new, but this data has late entry or truncation. Declare no plan."
            )
        self.data, self.rows = data, rows_by_arm(data, plan)
        self.stations = stations(plan, list(self.rows))
        planned = [arm for station in self.stations for arm in station.arms]
        if missing := [arm_label(arm) for arm in self.rows if arm not in planned]:
            has = "The data has no groups" if None in self.rows else f"The data has {listed(missing)}"
            raise DataError(f"{has}, but the plan is for {listed(map(arm_label, planned))}.")
        self.rows = {arm: self.rows.get(arm, np.arange(0)) for arm in planned}

    def place(self, arm: Arm) -> tuple[str | None, dict[str, float]]:
        """The group and the stress levels that all units of the arm share."""
        data, rows = self.data, self.rows[arm]
        columns = [*data.stresses.values(), *([] if data.group is None else [data.group])]
        if not len(rows):
            if isinstance(arm, str) and not data.stresses:
                return arm, {}
            if not isinstance(arm, str | None) and not data.groups and np.size(arm) == len(data.stresses):
                return None, dict(zip(data.stresses, np.atleast_1d(arm).tolist(), strict=True))
            raise DataError(f"The plan names {arm_label(arm)}, which the data does not have.")
        if any(np.ptp(column[rows]) for column in columns):
            raise DataError(f"One scheme covers units of one group at one stress, but {arm_label(arm)} mixes several.")
        group = None if data.group is None else data.groups[data.group[rows[0]]]
        return group, {name: float(levels[rows[0]]) for name, levels in data.stresses.items()}

    def blocks(self, station: Station, records: list[Rows]) -> list[Block]:
        return [
            with_recorded_modes(Block(rows, *self.place(arm)), self.data, self.rows[arm])
            for arm, own in zip(station.arms, records, strict=True)
            for rows in own
        ]


@contextmanager
def _naming(station: Station) -> Iterator[None]:
    try:
        yield
    except DataError as error:
        if len(station.arms) > 1 or station.arms[0] is None:
            raise
        raise DataError(f"{arm_label(station.arms[0])}: {error}") from None


def recorded_under(data: LifeData, plan: Plan) -> LifeData:
    """The data holds the failures that a test recorded: add the survivors that its plan implies.

    Survivors that the data already lists must be the ones that the plan implies.
    """
    planned, blocks = PlannedData(data, plan), []
    for station in planned.stations:
        failed = [planned.rows[arm][~data.survived[planned.rows[arm]]] for arm in station.arms]
        left = [planned.rows[arm][data.survived[planned.rows[arm]]] for arm in station.arms]
        with _naming(station):
            records = station.scheme.recorded(
                [Intervals(data.lower[i], data.upper[i], data.count[i]) for i in failed],
                [Points(data.lower[i], np.zeros(len(i)), data.count[i]) for i in left],
            )
            for arm, record in zip(station.arms, records, strict=True):
                _check_survivors(data, planned.rows[arm], data_of([Block(rows) for rows in record]))
        blocks += planned.blocks(station, records)
    return data_of(blocks, plan=plan, unit=data.unit, notes=data.notes, modes=data.modes)


def _check_survivors(data: LifeData, rows: np.ndarray, implied: LifeData) -> None:
    def survivors(source: LifeData, chosen: np.ndarray) -> dict[float, float]:
        times, index = np.unique(source.lower[chosen], return_inverse=True)
        return dict(zip(times.tolist(), np.bincount(index, source.count[chosen]).tolist(), strict=True))

    listed_rows = rows[data.survived[rows]]
    if not len(listed_rows):
        return
    found, expected = survivors(data, listed_rows), survivors(implied, np.flatnonzero(implied.survived))
    for time in sorted(found | expected):
        if found.get(time, 0) != expected.get(time, 0):
            raise DataError(
                f"The survivors do not add up: at time {plain(time)} the data has {found.get(time, 0):,.0f} and "
                f"the plan implies {expected.get(time, 0):,.0f}."
            )


def censor(data: LifeData, plan: Plan, seed: int = 0) -> LifeData:
    """The data is a complete sample: keep what a test under this plan would have seen. `seed` picks any removals."""
    if not data.exact.all():
        raise DataError(
            "Only a complete sample can be censored, and this data has units without an exact failure time."
        )
    planned, rng, blocks = PlannedData(data, plan), np.random.default_rng(valid_seed(seed)), []
    for station in planned.stations:
        lifetimes = []
        for arm, size in zip(station.arms, station.scheme.sizes, strict=True):
            rows = planned.rows[arm]
            if (units := data.count[rows].sum()) != size:
                raise DataError(f"{arm_label(arm)}: the data has {units:,.0f} units, but the plan has {size:,}.")
            lifetimes.append(np.sort(np.repeat(data.upper[rows], data.count[rows].astype(int))))
        blocks += planned.blocks(station, station.scheme.censor(lifetimes, rng))
    return data_of(blocks, plan=plan, unit=data.unit, notes=data.notes, modes=data.modes)
