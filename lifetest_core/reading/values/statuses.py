"""Which rows a status column marks as failed."""

import re
from difflib import get_close_matches
from typing import Any

import numpy as np

from lifetest_core.errors import DataError
from lifetest_core.formatting import listed
from lifetest_core.reading.files.table import Column, cell_text
from lifetest_core.reading.questions import Question
from lifetest_core.reading.roles import known_words as known
from lifetest_core.reading.roles.header_meanings import words_in
from lifetest_core.reading.values.cell_patterns import is_date, is_missing, is_number

UNKNOWN, FAILED, SURVIVED, LEFT, INTERVAL = range(5)
_KIND_NAMES = {FAILED: "failed", SURVIVED: "still running", LEFT: "failed before then", INTERVAL: "failed in between"}
_KINDS = {
    **dict.fromkeys(known.FAILED_CELLS, FAILED),
    **dict.fromkeys(known.SURVIVED_CELLS, SURVIVED),
    **dict.fromkeys(known.LEFT_CELLS, LEFT),
    **dict.fromkeys(known.INTERVAL_CELLS, INTERVAL),
}
ANY_ENTRY = "any"  # as `failed`, for a column that is filled only for failures
_MOST_VALUES = 200
_MOST_OFFERED = 8


def normal_form(cell: str) -> str:
    """One spelling for cells that mean the same, such as "Failed." and "failed", or 1.0 and 1."""
    if is_missing(cell):
        return "?" if cell == "?" else ""
    if code := re.fullmatch(r"(-?[0-9]+)(?:[.,]0*)?(?:[eE]\+?0+)?", cell):
        return code[1].lstrip("0") or "0"
    return cell if is_number(cell) else "".join(words_in(cell)) or cell


def status_of(cell: str) -> int:
    return _KINDS.get(normal_form(cell), UNKNOWN)


def distinct_values(column: Column) -> set[str]:
    """The distinct values of a column that has few, without the missing ones. Otherwise nothing."""
    if len(set(column.sample)) > _MOST_VALUES // 4 or len(column.levels[0]) > _MOST_VALUES:
        return set()
    return {normal_form(cell) for cell in column.levels[0]} - {"", "?"}


def holds_status_words(column: Column) -> bool:
    """Whether the cells alone show a column to be a status. Left and right may be sides, and F and C grades."""
    keys = distinct_values(column)
    named = [key for key in map(normal_form, column.sample) if key in _KINDS]
    if not keys or 4 * len(named) < 3 * len(column.sample) or keys <= {"left", "right", "l", "i", "c", "s"}:
        return False
    return any(len(key) > 2 for key in named) or (len(keys) > 1 and "f" in keys and keys <= _KINDS.keys())


def holds_codes(column: Column) -> bool:
    """Whether a column is 0/1, 1/2 or yes/no, but for a slip or two."""
    keys = [normal_form(cell) for cell in column.sample]
    codes = (known.YES | known.NO, {"1", "2"}, {"1", "0", "-1"})
    numbers = {key for key in keys if is_number(key)}
    return bool(keys) and any(
        numbers <= allowed and 4 * sum(key in allowed for key in keys) >= 3 * len(keys) for allowed in codes
    )


def statuses_in(column: Column, failed: Any, notes: list[str]) -> np.ndarray:
    if column.holds_dates and failed is None:
        notes.append(f"Column '{column.name}': a date read as failed; no date as still running.")
        return np.select([column.where(is_date), column.where(is_missing)], [FAILED, SURVIVED], UNKNOWN)
    cells, codes = column.levels
    any_entry = failed in (ANY_ENTRY, [ANY_ENTRY]) and ANY_ENTRY not in cells
    if any_entry or (failed in ("", [""]) and (column.holds_dates or not distinct_values(column))):
        entry, blank = (FAILED, SURVIVED) if any_entry else (SURVIVED, FAILED)
        notes.append(f"Column '{column.name}': an entry read as {_KIND_NAMES[entry]}; a blank as {_KIND_NAMES[blank]}.")
        return np.where(column.where(lambda cell: normal_form(cell) == ""), blank, entry)
    if len(cells) > _MOST_VALUES:
        choices: dict[str, dict[str, Any]] = {"Leave it out": {"ignore": [column.name]}}
        if column.has_gaps:
            choices["An entry means failed, and a blank still running"] = {"status": column.name, "failed": ANY_ENTRY}
        raise Question(f"Column '{column.name}' has too many different values to be a status.", "status", choices)
    keys = [normal_form(cell) for cell in cells]
    spellings: dict[str, str] = {}
    rows: dict[str, int] = {}
    for key, cell, count in zip(keys, cells, np.bincount(codes).tolist(), strict=True):
        spellings.setdefault(key, cell)
        rows[key] = rows.get(key, 0) + count
    meanings = _by_header(column, rows) if failed is None else _as_told(column, spellings, failed)
    if meanings is None:
        raise status_question(column)
    readings = [
        f"{listed(values[:_MOST_OFFERED] + ['others'] * (len(values) > _MOST_OFFERED))} read as {name}"
        for kind, name in _KIND_NAMES.items()
        if (values := [spellings[key] or "a blank" for key in spellings if meanings.get(key) == kind])
    ]
    notes.append(f"Column '{column.name}': {'; '.join(readings)}.")
    return np.array([meanings.get(key, UNKNOWN) for key in keys], dtype=np.int8)[codes]


def _as_told(column: Column, spellings: dict[str, str], failed: Any) -> dict[str, int]:
    told = {normal_form(cell_text(value)) for value in (failed if isinstance(failed, list) else [failed])}
    for same in ({"1", "true"}, {"0", "false"}):
        told |= same if told & same else set()
    values = set(spellings) - {""}
    if told and len(values) > 1 and not told & set(spellings):
        found = listed(f"'{cell}'" for cell in list(spellings.values())[:_MOST_OFFERED])
        raise DataError(f"failed={failed!r} is not among the values of column '{column.name}', which has {found}.")
    others = values - told - {"?"}
    if sum(map(is_number, values)) > 1:
        others = {key for key in others if is_number(key) or key in _KINDS}
    if len(values) <= 1 or column.meaning.role not in ("status", "censor") and not holds_codes(column):
        others.add("")
    meanings = {key: _KINDS[key] if _KINDS.get(key) in (LEFT, INTERVAL) else SURVIVED for key in others}
    # SurPyval and MATLAB: 0 is a failure, 1 a survivor and -1 a failure before then. SurPyval's 2 is an interval.
    if "-1" in others and (values >= {"0", "1"} or column.name == "c"):
        meanings["-1"] = LEFT
    if "2" in others and told >= {"0"} and (meanings.get("-1") == LEFT or column.name == "c"):
        meanings["2"] = INTERVAL
    return meanings | dict.fromkeys(told, FAILED)


def _by_header(column: Column, rows: dict[str, int]) -> dict[str, int] | None:
    """What each value means, or None if that is in doubt. A rare value left out here becomes a bad row."""
    values = set(rows) - {""}
    if not values or (len(values) == 1 and "" in rows and (rows[""] > 1 or _KINDS.get(min(values)) != FAILED)):
        return None
    if modes := _modes_among(column, values):
        return dict.fromkeys(values, SURVIVED) | dict.fromkeys(modes, FAILED)
    values -= {"?"}
    yes_or_no = values <= known.YES | known.NO and not values <= _KINDS.keys()
    meanings = {} if yes_or_no else {key: _KINDS[key] for key in values & _KINDS.keys()}
    if "r" in values and {LEFT, INTERVAL} & {*meanings.values()}:
        meanings["r"] = SURVIVED
    if 2 * sum(rows[key] for key in meanings) < sum(rows[key] for key in values):
        meanings = _legend(column.heading, values) or (meanings | _codes(column, values - meanings.keys()))
    strange = [rows[key] for key in values - meanings.keys()]
    if not meanings or (sum(strange) > 1 and 4 * sum(strange) > sum(rows.values())):
        return None
    return meanings


def _modes_among(column: Column, values: set[str]) -> set[str]:
    """In a column such as "seal, shaft, censored", the values that are failures."""
    survivors = {key for key in values if _KINDS.get(key) == SURVIVED}
    rest = values - survivors
    unknown = rest - _KINDS.keys()
    if column.meaning.role not in ("mode", "status", "censor") or max(map(len, survivors), default=0) < 2:
        return set()
    # Beside "failed", or under a header of statuses, another word may be a way to leave the test unfailed.
    if not unknown or (rest - unknown and column.meaning.role != "mode") or rest & (known.YES | known.NO):
        return set()
    if any(_KINDS.get(key) in (LEFT, INTERVAL) and len(key) > 1 for key in rest):
        return set()
    cells = [cell for cell in column.levels[0] if normal_form(cell) in unknown]
    mistyped = any(get_close_matches(key, survivors, cutoff=0.75) for key in unknown)
    doubtful = mistyped or any(speaks_of_survival(cell) or cell.startswith("#") for cell in cells)
    return set() if doubtful or unknown <= known.UNKNOWN_MODE_CELLS else rest


def speaks_of_survival(cell: str) -> bool:
    said = words_in(cell)
    denied = bool({"no", "not", "never", "without"} & {*said} and known.FAILED & {*said})
    return denied or bool((known.SURVIVED | known.STOPPED) & {*said}) or (len(cell) > 1 and status_of(cell) == SURVIVED)


def _legend(header: str, values: set[str]) -> dict[str, int]:
    """The meanings that a header such as "status (0 = failed)" spells out."""
    pairs = re.findall(r"\b(\d) ?(?:=|:|-|if|for) ?([^\W\d][^\d,;/()\[\]]*)", header)
    pairs += [(code, word) for word, code in re.findall(r"([^\W\d]+) ?= ?(\d)\b", header) if not pairs]
    meanings = {code: kind for code, word in pairs if (kind := status_of(word.strip()))}
    rest = {key for key in values if key.isdecimal()} - meanings.keys()
    if len(meanings) == 1 == len(rest):
        meanings[rest.pop()] = SURVIVED if FAILED in meanings.values() else FAILED
    return meanings


def _codes(column: Column, values: set[str]) -> dict[str, int]:
    meaning = column.meaning
    numbers = {key for key in values if is_number(key)}
    # A header that explains its codes, in words not understood here, may mean them either way round.
    explained = re.findall(r"\b([012]) ?[=:] ?(\w+)", column.heading)
    as_usual = all(word.lower() in (known.NO if code == "0" else known.YES) for code, word in explained)
    if meaning.role not in ("status", "count") or not as_usual:
        return {}
    if meaning.side:
        marked = FAILED if meaning.side == "failed" else SURVIVED
    elif "status" in meaning.words and not meaning.words & (known.FAILED | known.SURVIVED):
        marked = FAILED
        if numbers == {"1", "2"}:
            return {"1": SURVIVED, "2": FAILED}
    else:
        return {}
    if not numbers <= {"0", "1"}:
        return {}
    unmarked = FAILED + SURVIVED - marked
    return dict.fromkeys(values & known.YES, marked) | dict.fromkeys(values & known.NO, unmarked)


def status_question(column: Column, other_roles: dict[str, dict[str, Any]] | None = None) -> Question:
    """Which values are failures. A column not known to be a status may also have `other_roles`, or none."""
    spellings = {normal_form(cell): cell for cell in reversed(column.levels[0][:_MOST_VALUES])}
    values = sorted(cell for key, cell in spellings.items() if key)
    answers: dict[str, Any] = {}
    remarks = "" in spellings and column.meaning.role not in ("status", "censor")
    stopped = [value for value in values if status_of(value) == SURVIVED or speaks_of_survival(value)]
    if 1 < len(stopped) < len(values):
        answers[f"Everything but {listed(stopped[:_MOST_OFFERED])} means failed"] = sorted({*values} - {*stopped})
    if len(values) > 2 or (remarks and len(values) == 2):
        for survivor in sorted(values, key=lambda cell: status_of(cell) != SURVIVED)[:_MOST_OFFERED]:
            others = [value for value in values if value != survivor] + [""] * remarks
            answers[f"Everything but {survivor} means failed"] = others
    if len(values) > 1 and remarks:
        answers["Any entry means failed, and a blank still running"] = values
    answers |= {f"{value} means failed": value for value in values[:_MOST_OFFERED]}
    if len(values) == 1:
        answers[f"{values[0]} means still running"] = "" if "" in spellings else []
    choices: dict[str, dict[str, Any]] = {
        label: {"status": column.name, "failed": failed} for label, failed in answers.items()
    }
    if len(values) > 2 and all(value.isdecimal() for value in values) and not other_roles:
        choices["It counts the units removed at each failure"] = {"removals": column.name}
    if column.meaning.side == "failed" and values and all(value.isdecimal() for value in values):
        choices["It counts the failures, and every unit failed"] = {"status": False, "count": column.name}
    if column.holds_numbers and column.meaning.side == "survived" and "0" not in spellings:
        choices["It lists the survivors' times"] = {"layout": "lists", "status": False}
    if column.meaning.role == "mode":
        choices["It names the failure modes, and every unit failed"] = {"status": False, "mode": column.name}
    choices |= other_roles or {}
    choices["It is not a status: leave it out"] = {"ignore": [column.name]}
    held = listed(values[:_MOST_OFFERED] + ["blanks"] * ("" in spellings))
    return Question(
        f"Column '{column.name}' holds {held}, which can be read in more than one way. Which rows are failures?",
        "failed" if values else "status",
        choices,
    )
