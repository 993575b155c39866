"""Finding the column that says in which way each unit failed."""

import numpy as np

from lifetest_core.input_limits import MAX_GROUPS
from lifetest_core.reading.files.table import Column
from lifetest_core.reading.roles import known_words as known
from lifetest_core.reading.roles.assignment import Roles
from lifetest_core.reading.values.group_and_mode_names import names_a_mode
from lifetest_core.reading.values.statuses import distinct_values, normal_form, status_of


def find_mode(roles: Roles) -> None:
    if not roles.is_open("mode") or roles.layout == "columns":
        return
    named = [column for column in roles.free("mode") if distinct_values(column) and not column.holds_dates]
    named = [column for column in named if len(distinct_values(column)) <= MAX_GROUPS]
    plainly = [column for column in named if column.meaning.words & {"mode", "modes"}]
    if len(plainly or named) == 1:
        roles.assign("mode", *(plainly or named))


def status_with_modes(roles: Roles, failed_rows: np.ndarray) -> Column | None:
    """The status column, if its failures have names of their own."""
    status = roles.one("status")
    if not status or not roles.is_open("mode") or status.meaning.role == "other" or status.holds_dates:
        return None
    if not 0 < len(distinct_values(status)) <= MAX_GROUPS:
        return None
    cells = [status.levels[0][at] for at in np.flatnonzero(np.bincount(status.levels[1][failed_rows]))]
    names = {normal_form(cell) for cell in cells if names_a_mode(cell) and not status_of(cell)}
    if status.meaning.role == "mode":
        return status if names else None
    return status if len(names) > 1 and not (names <= known.YES or names <= known.NO) else None
