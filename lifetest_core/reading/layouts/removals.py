"""Failure times with the numbers removed at each, which declare a progressive plan."""

from dataclasses import replace
from typing import Any

import numpy as np

from lifetest_core.data.lifedata import Arm, LifeData
from lifetest_core.errors import DataError
from lifetest_core.input_limits import MAX_PLANNED_UNITS
from lifetest_core.reading.files.table import Column
from lifetest_core.reading.questions import Question
from lifetest_core.reading.roles.assignment import Roles
from lifetest_core.reading.roles.status_column import is_yes_or_no
from lifetest_core.schemes import Progressive
from lifetest_core.schemes.plans import recorded_under


def find_removals(roles: Roles) -> None:
    named = [column for column in roles.free("removals") if column.holds_numbers]
    named = [column for column in named if len(column.name) > 1 or column.holds_whole_numbers]
    if roles.layout == "removals" or (roles.layout in (None, "status", "flag") and named and roles.is_open("removals")):
        if not roles.layout and not roles.free("status", "censor") and roles.is_open("status"):
            _check_not_flags(roles, named[0])
        roles.require("removals", "the numbers removed at each failure", named)


def _check_not_flags(roles: Roles, column: Column) -> None:
    if column.meaning.words <= {"removed", "withdrawn"} and is_yes_or_no(column) and roles.options.failed is None:
        choices: dict[str, dict[str, Any]] = {
            "1 means that this unit left without failing": {"status": column.name, "failed": "0"},
            "1 means that this unit failed": {"status": column.name, "failed": "1"},
            "It counts the survivors removed at each failure": {"removals": column.name},
        }
        raise Question(f"Column '{column.name}' holds only 0 and 1. What does it say?", "removals", choices)


def under_removals(failures: LifeData, removals: np.ndarray) -> LifeData:
    """The failures with the survivors that left at each, under one plan for each group or stress level."""
    if not failures.exact.all():
        raise DataError(
            "With a column of removals every row must be a failure, since the removals are the survivors. "
            "Delete the other rows, or read the file with removals=False."
        )
    if failures.truncated:
        raise DataError("A progressive plan watches every unit from new, so removals cannot go with truncation.")
    if failures.units + removals.sum() > MAX_PLANNED_UNITS:
        raise DataError(f"The failures and removals add up to more than the limit of {MAX_PLANNED_UNITS:,} units.")
    plans = {}
    for arm, rows in _rows_by_arm(failures).items():
        rows = rows[np.argsort(failures.lower[rows], kind="stable")]
        # When a row stands for several tied failures, its removals follow the last of them.
        ends = np.cumsum(failures.count[rows]).astype(np.int64)
        scheme = np.zeros(ends[-1], dtype=np.int64)
        scheme[ends - 1] = removals[rows]
        plans[arm] = Progressive(tuple(scheme.tolist()))
    data = recorded_under(failures, plans.get(None, plans))
    return data if failures.mode is None else _with_modes(failures, data)


def _with_modes(failures: LifeData, planned: LifeData) -> LifeData:
    """The failures as they were read, followed by the survivors of their plan."""

    def joined(own: Any, added: Any) -> np.ndarray:
        return np.concatenate([own, added[planned.survived]])

    columns: dict[str, Any] = {
        name: joined(getattr(failures, name), getattr(planned, name)) for name in ("lower", "upper", "count")
    }
    if planned.group is not None:
        renumbered = np.array([failures.groups.index(name) for name in planned.groups])
        columns["group"] = joined(failures.group, renumbered[planned.group])
    stresses = {name: joined(levels, planned.stresses[name]) for name, levels in failures.stresses.items()}
    mode = joined(failures.mode, np.full(len(planned), -1))
    return replace(failures, **columns, stresses=stresses, mode=mode, plan=planned.plan)


def _rows_by_arm(data: LifeData) -> dict[Arm, np.ndarray]:
    if data.group is None and data.stresses:
        levels, index = data.levels(tuple(data.stresses))
        if len(levels) > 1:
            arms = [level[0] if len(level) == 1 else tuple(level) for level in levels.tolist()]
            rows = np.split(np.argsort(index, kind="stable"), np.cumsum(np.bincount(index))[:-1])
            return dict(zip(arms, rows, strict=True))
    return dict(data.rows_by_group().items())
