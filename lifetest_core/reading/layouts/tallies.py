"""The numbers failed and censored at each time."""

import numpy as np

from lifetest_core.errors import DataError
from lifetest_core.reading.files.table import Column, Fault
from lifetest_core.reading.layouts.records import AT_ZERO, RecordReader, Records
from lifetest_core.reading.questions import Question
from lifetest_core.reading.roles.assignment import Roles
from lifetest_core.reading.roles.count_column import may_count_units
from lifetest_core.reading.values.statuses import distinct_values, holds_codes, holds_status_words


def find_tallies(roles: Roles) -> None:
    """Columns that count the failures and the survivors at each time, in place of a status."""
    if not roles.is_open("count") or roles.every("status") or roles.options.failed is not None:
        if roles.layout == "tallies" and not roles.every("count"):
            raise DataError("The layout 'tallies' needs count=[failures' column, survivors' column].")
        return
    sides = [[c for c in roles.free("count", "status") if c.meaning.side == side] for side in ("failed", "survived")]
    failed, survived = (next((c for c in side if c.holds_whole_numbers), None) for side in sides)
    survived = survived or next((c for c in roles.free("removals") if c.holds_whole_numbers), None)
    if not failed:
        if roles.layout == "tallies":
            raise roles.which("count", "the numbers failed", roles.numeric())
        return
    sizes = [column for column in roles.numeric("count") if not column.meaning.side]
    # A status of 0, 1 and 2 is as likely as such counts, so only a larger number or the header settles it.
    counting = failed.meaning.role == "count" or (max(failed.sampled_numbers) > 2 and len({*failed.sample}) > 2)
    flags = holds_codes(failed) and survived and holds_codes(survived)
    if roles.layout != "tallies" and (not (counting or survived) or (flags and sizes)):
        return
    if roles.layout is None and not survived and distinct_values(failed) == {"0", "1"}:  # "no failure" may be a status
        return
    if any(map(holds_status_words, roles.free())) or (not survived and roles.options.status is False):
        return
    exposed = sizes + [c for c in roles.numeric("", "other") if not c.meaning.role or "risk" in c.meaning.words]
    exposed += filter(may_count_units, roles.numeric("id"))
    if exposed and not survived and roles.layout != "tallies":
        raise Question(
            f"Column '{failed.name}' seems to count failures, and '{exposed[0].name}' may count the units tested, "
            "which does not tell when the others were last seen. If some survived, add a column of the numbers "
            "censored. Which is it?",
            "count",
            {"Every unit failed": {"count": failed.name, "ignore": [exposed[0].name]}}
            | {
                f"'{c.name}' counts the survivors": {"count": [failed.name, c.name]}
                for c in exposed
                if not c.meaning.role
            },
        )
    roles.assign("count", failed, survived)
    roles.layout = roles.layout or "tallies"


def tally_records(reader: RecordReader) -> list[Records]:
    faults: list[Fault] = []
    column = reader.roles.every("time")[0]
    time = reader.time_values(column, faults)
    faults.append(Fault(~np.isfinite(time.values) | (time.sides != 0), column, "not a plain time"))
    return tallied(reader, time.values, time.values, column, faults)


def tallied(
    reader: RecordReader, lower: np.ndarray, upper: np.ndarray, last: Column, faults: list[Fault]
) -> list[Records]:
    """Failures between the bounds, and survivors at the later one."""
    everywhere = np.ones(reader.size, dtype=bool)
    left_at = np.where(np.isfinite(upper), upper, lower)
    parts = []
    for place, bounds in enumerate([(lower, upper), (left_at, np.full(reader.size, np.inf))]):
        if column := reader.roles.one("count", place):
            count = reader.whole_numbers(column, faults, blank=0)
            parts.append(Records(everywhere, *bounds, count, faults))
            if place == 0:
                faults.append(Fault((upper == 0) & (count > 0), last, AT_ZERO))
                faults.append(Fault(np.isinf(upper) & (count > 0), last, "failures need a time"))
            what = "failures" if place == 0 else f"units still running at '{last.name}'"
            reader.notes.append(f"Column '{column.name}' counts the {what}.")
    return parts
