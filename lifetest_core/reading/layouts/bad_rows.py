"""Rows that cannot be used: reporting them, or leaving them out when asked."""

import re
from collections import Counter

import numpy as np

from lifetest_core.formatting import counted
from lifetest_core.reading.files.table import Fault, Table
from lifetest_core.reading.layouts.records import Records
from lifetest_core.reading.questions import MOST_NAMED, MOST_PROBLEMS_KEPT, BadRows, Problem, first_few
from lifetest_core.reading.roles.assignment import Roles
from lifetest_core.reading.values.statuses import SURVIVED, status_of


def kept_rows(roles: Roles, parts: list[Records], shared: list[Fault], notes: list[str]) -> list[np.ndarray]:
    """For each part, the rows of the table that become records."""
    table = roles.table
    faults = [[f._replace(rows=f.rows & part.present) for f in part.faults + shared if f.rows.any()] for part in parts]
    bad = [np.any([np.zeros(len(table), bool), *(fault.rows for fault in own)], axis=0) for own in faults]
    bad_rows = np.flatnonzero(np.any(bad, axis=0))
    if len(bad_rows):
        if not roles.options.skip_bad_rows:
            problems = _problems(table, faults, bad_rows[:MOST_PROBLEMS_KEPT])
            raise BadRows(problems, len(bad_rows), _loss(roles, parts, bad, problems))
        what = "the bad cells of " if roles.layout in ("lists", "columns") else ""
        notes.append(f"Left out {what}{_rows(table, bad_rows)}, which could not be used.")
    kept = [part.present & ~own & (part.count != 0) for part, own in zip(parts, bad, strict=True)]
    if len(empty := np.flatnonzero(~np.any(kept + bad, axis=0))):
        notes.append(f"Left out {_rows(table, empty)}, which held no units.")
    return [np.flatnonzero(own) for own in kept]


def _rows(table: Table, rows: np.ndarray) -> str:
    numbers = list(map(str, table.row_numbers[rows[:MOST_NAMED]]))
    return f"{counted(len(rows), 'row')} ({'row' if len(rows) == 1 else 'rows'} {first_few(numbers, len(rows))})"


def _problems(table: Table, faults: list[list[Fault]], rows: np.ndarray) -> list[Problem]:
    """The first fault of each part in each of these rows, since later ones tend to follow from it."""
    problems: dict[Problem, None] = {}
    for row in rows.tolist():
        for own in faults:
            if fault := next((fault for fault in own if fault.rows[row]), None):
                value = fault.column.cells[row][:80]
                problems[Problem(int(table.row_numbers[row]), fault.column.name, value, fault.reason)] = None
    return list(problems)


def _loss(roles: Roles, parts: list[Records], bad: list[np.ndarray], problems: list[Problem]) -> str:
    """The good data that would go with the bad rows. Slips fall here and there; these follow a pattern."""
    for kind, survived in (("failure", False), ("survivor", True)):
        rows = [part.present & (part.count != 0) & (np.isinf(part.upper) == survived) for part in parts]
        lost = sum(int(np.sum(own & faulty)) for own, faulty in zip(rows, bad, strict=True))
        if lost > survived and lost == sum(int(own.sum()) for own in rows):
            return f"every {kind}"
    times = {column.name for role in ("time", "lower", "upper") for column in roles.every(role)}
    unread = [p.value for p in problems if p.column in times and p.reason.startswith(("not a number", "a negative"))]
    marks = [re.sub(r"[\d.,\s]", "", cell) for cell in unread if re.search(r"\d", cell) and cell[0] != "#"]
    for mark, rows_marked in Counter(filter(None, marks)).items():
        if rows_marked > 1 or status_of(mark) == SURVIVED:
            return "times that are marked in a way not understood; write a survivor as 120+"
    conditions = {column.name for role in ("group", "stresses") for column in roles.every(role)}
    if len(problems) > 1 and all(problem.column in conditions for problem in problems):
        return f"units whose times are good; to keep them, fill in or ignore column '{problems[0].column}'"
    return ""
