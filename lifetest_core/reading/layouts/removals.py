"""The progressive plan that a column of removals declares."""

import numpy as np

from lifetest_core.data.lifedata import Arm, LifeData
from lifetest_core.errors import DataError
from lifetest_core.limits import MAX_PLANNED_UNITS


def under_removals(failures: LifeData, removals: np.ndarray) -> LifeData:
    """The failures with the survivors that left at each, under one plan for each group or stress level."""
    from lifetest_core.schemes import Progressive
    from lifetest_core.schemes.plans import recorded_under

    if not failures.exact.all():
        raise DataError(
            "With a column of removals every row must be a failure, since the removals are the survivors. "
            "Delete the other rows, or read the file with removals=False."
        )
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
    return recorded_under(failures, plans.get(None, plans))


def _rows_by_arm(data: LifeData) -> dict[Arm, np.ndarray]:
    if data.group is None and data.stresses:
        levels, index = data.levels(tuple(data.stresses))
        if len(levels) > 1:
            arms = [level[0] if len(level) == 1 else tuple(level) for level in levels.tolist()]
            rows = np.split(np.argsort(index, kind="stable"), np.cumsum(np.bincount(index))[:-1])
            return dict(zip(arms, rows, strict=True))
    return dict(data.rows_by_group().items())
