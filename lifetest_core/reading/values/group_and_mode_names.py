"""Cells to the names of groups and of failure modes."""

import numpy as np

from lifetest_core.errors import DataError
from lifetest_core.input_limits import MAX_GROUPS
from lifetest_core.reading.files.table import Column, Fault
from lifetest_core.reading.questions import first_few
from lifetest_core.reading.roles import known_words as known
from lifetest_core.reading.values.cell_patterns import is_missing, unescaped
from lifetest_core.reading.values.statuses import normal_form

_LOOKALIKES = {0xA0: 32, 0x202F: 32, 0x3000: 32} | {0xFEE0 + code: code for code in range(33, 127)}


def group_codes(column: Column | None, faults: list[Fault], notes: list[str]) -> tuple[list[str], np.ndarray | None]:
    if column is None:
        return [], None
    cells, codes = column.levels
    if len(cells) > 4 * MAX_GROUPS:
        raise _too_many_groups(f"Column '{column.name}' has {len(cells):,}")
    faults.append(Fault(~column.filled, column, "the group is missing"))
    spelled = [unescaped(cell) for cell in cells]
    keys = {normal_form(cell) for cell in cells if cell}
    is_flag = column.meaning.role == "flag" and not column.meaning.words & {"not", "non", "factor"}
    if is_flag and len(keys) <= 2 and keys <= known.YES | known.NO:
        spelled = ["accelerated" if normal_form(cell) in known.YES else "use" for cell in cells]
        notes.append(f"Column '{column.name}': 1 or yes read as the group accelerated; 0 or no as the group use.")
    names, index = _distinct_names(spelled, column, "groups", notes)
    return names, index[codes]


def mode_codes(column: Column, rows: np.ndarray, failed: np.ndarray, notes: list[str]) -> tuple[np.ndarray, list[str]]:
    """The modes of the records from these rows, in order of appearance. -1 for a survivor or an unknown mode."""
    cells, codes = column.levels[0], column.levels[1][rows]
    used = [at for at in dict.fromkeys(codes[failed].tolist()) if names_a_mode(cells[at])]
    if len(used) > MAX_GROUPS:
        raise DataError(
            f"Column '{column.name}' has {len(used):,} failure modes; the limit is {MAX_GROUPS}. "
            "Merge some, or read it with mode=False."
        )
    index = np.full(len(cells), -1)
    names, index[used] = _distinct_names([unescaped(cells[at]) for at in used], column, "modes", notes)
    return np.where(failed, index[codes], -1), names


def names_a_mode(cell: str) -> bool:
    """Letters such as F and S may well name modes, but "failed" and "censored" do not."""
    plain_status = len(cell) > 2 and normal_form(cell) in known.FAILED | known.SURVIVED
    return not (is_missing(cell) or plain_status or normal_form(cell) in known.UNKNOWN_MODE_CELLS)


def _distinct_names(spelled: list[str], column: Column, what: str, notes: list[str]) -> tuple[list[str], np.ndarray]:
    # No-break spaces and full-width letters look like the usual ones, so they make no name of their own.
    looks = [name.translate(_LOOKALIKES) for name in spelled]
    spelled = [look if look in spelled else spelled[looks.index(look)] for look in looks]
    names = list(dict.fromkeys(spelled))
    alike = [name.casefold().rstrip(".") for name in names]
    if twins := [f"'{name}'" for name, key in zip(names, alike, strict=True) if alike.count(key) > 1]:
        notes.append(
            f"Column '{column.name}': {first_few(twins)} are nearly the same, and were kept as separate {what}."
        )
    return names, np.array([names.index(name) for name in spelled], dtype=np.int64)


def _too_many_groups(subject: str) -> DataError:
    return DataError(f"{subject} groups; the limit is {MAX_GROUPS}. Merge some, or read it with group=False.")


def in_order_of_appearance(codes: np.ndarray | None, names: list[str]) -> tuple[np.ndarray | None, tuple[str, ...]]:
    """Without the groups whose rows were all left out."""
    if codes is None:
        return None, ()
    used, first = np.unique(codes, return_index=True)
    if len(used) > MAX_GROUPS:
        raise _too_many_groups(f"The data has {len(used):,}")
    order = used[np.argsort(first)]
    renumbered = np.zeros(len(names), dtype=np.int64)
    renumbered[order] = np.arange(len(order))
    return renumbered[codes], tuple(names[index] for index in order)
