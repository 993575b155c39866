"""Survivors that no status column tells: times marked with a sign such as *, or tied at the end of the test."""

from dataclasses import replace

import numpy as np

from lifetest_core.data.lifedata import LifeData
from lifetest_core.formatting import counted
from lifetest_core.input_limits import MAX_GROUPS
from lifetest_core.reading.files.table import Column
from lifetest_core.reading.questions import Question
from lifetest_core.reading.roles.assignment import Roles
from lifetest_core.reading.roles.possible_roles import Answers, lacks_status
from lifetest_core.reading.values.numbers import Numbers

_TIMES_COMPARED = 3


def marked_sides(roles: Roles, column: Column, numbers: Numbers, marked: np.ndarray, notes: list[str]) -> np.ndarray:
    """The sides of the numbers, with 1 for a survivor. Textbooks mark the survivors with *, but so do footnotes."""
    given, example = roles.options.runouts, column.cells[marked.argmax()]
    sides = np.where(marked, 0, numbers.sides)
    if given in (False, "longest") or (given is None and roles.every("status")):
        notes.append(f"Column '{column.name}': the mark in a time such as {example} was passed over.")
        return sides
    if given is None:
        choices: Answers = {
            "A marked time is a survivor": {"runouts": "marked"},
            "A marked time is a failure, and the others are survivors": {"runouts": "unmarked"},
            "The mark says nothing of failure": {"runouts": False},
        }
        prompt = f"In column '{column.name}', a marked time such as {example} was read as still running. Is that right?"
        roles.doubts.append(Question(prompt, "runouts", choices))
    survived = ~marked & (sides == 0) & ~numbers.missing if given == "unmarked" else marked
    notes.append(f"Column '{column.name}': {example} read as {'failed' if given == 'unmarked' else 'still running'}.")
    return np.where(survived, 1, sides)


def with_runouts(roles: Roles, data: LifeData, clock: np.ndarray, notes: list[str]) -> LifeData:
    """Where every unit seems to have failed, those tied at the last reading of the clock may not have."""
    if roles.options.runouts == "longest":
        rows = _tied_at_the_end(data, clock)
        rows = (rows if rows.any() else clock == clock.max()) & data.exact
        notes.append(f"{counted(int(data.count[rows].sum()), 'unit')} at the longest time read as still running.")
        mode = None if data.mode is None else np.where(rows, -1, data.mode)
        return replace(data, upper=np.where(rows, np.inf, data.upper), mode=mode)
    column = (roles.every("end") or roles.every("time") or roles.every("upper"))[0]
    untold = (lacks_status(roles) or roles.layout == "columns") and roles.options.runouts is None
    if untold and data.exact.all() and data.mode is None and data.truncated_above is None:
        if roles.layout == "dates" and column.meaning.side == "failed":
            return data
        if (rows := _tied_at_the_end(data, clock)).any():
            if roles.layout == "columns" and data.group is not None:
                column = roles.table.column(data.groups[data.group[rows.argmax()]], "time")
            prompt = (
                f"In column '{column.name}', {counted(int(data.count[rows].sum()), 'unit')} are tied at the end, as "
                "run-outs would be, and were read as failures. Did they fail?"
            )
            choices: Answers = {"They failed": {"runouts": False}, "They were still running": {"runouts": "longest"}}
            roles.doubts.append(Question(prompt, "runouts", choices))
    return data


def _tied_at_the_end(data: LifeData, clock: np.ndarray) -> np.ndarray:
    """The rows at the last time of each group or stress level, where that has far more units than those before it."""
    if data.group is not None:
        arm = data.group
    else:
        arm = data.levels(tuple(data.stresses))[1] if data.stresses else np.zeros(len(data), dtype=np.int64)
    tied = np.zeros(len(data), dtype=bool)
    # The whole test may have been stopped at once, or each arm at a time of its own.
    for index in (np.zeros_like(arm), arm) if 0 < arm.max() < MAX_GROUPS else (np.zeros_like(arm),):
        at_end, units = _last_rows(index, clock, data.count)
        if units.max() < 2:
            continue
        earlier, usual = np.where(at_end, -np.inf, clock), np.zeros_like(units)
        for _ in range(_TIMES_COMPARED):
            rows, before = _last_rows(index, earlier, data.count)
            earlier, usual = np.where(rows, -np.inf, earlier), np.maximum(usual, before)
        if usual.any():
            tied |= at_end & (units >= 2 * np.maximum(usual, 1))[index]
    return tied


def _last_rows(arm: np.ndarray, clock: np.ndarray, count: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rows at each arm's last reading, and each arm's units in them."""
    last = np.full(arm.max() + 1, -np.inf)
    np.maximum.at(last, arm, clock)
    rows = (clock == last[arm]) & np.isfinite(clock)
    return rows, np.bincount(arm[rows], count[rows], len(last)).astype(float)
