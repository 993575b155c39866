"""An analysis as a versioned JSON file. Every format that was ever written must go on opening."""

import json
import math
from typing import Any

import numpy as np

from lifetest_core.analysis.analysis import Analysis, Settings
from lifetest_core.data.lifedata import LifeData
from lifetest_core.errors import DataError
from lifetest_core.input_limits import MAX_BYTES
from lifetest_core.saving.file_header import LIMIT, heading, opened
from lifetest_core.saving.model_encoding import decoded, encoded
from lifetest_core.schemes.plans import stations

FORMAT = 2  # format 1 had no failure modes, entry ages or truncation, and fewer kinds of model and plan
_NEW_IN_FORMAT_2: dict[str, Any] = {"modes": [], "mode": None, "entry": None, "truncated_above": None}


def to_json(analysis: Analysis) -> str:
    """One line for each part, with the data last. Floats keep every digit, and a survivor's upper bound is null."""
    parts = heading("analysis", FORMAT)
    parts |= analysis.choices() | {"source": _columns(analysis.source)}
    lines = [f' "{name}": {json.dumps(part, allow_nan=False)}' for name, part in parts.items()]
    text = "{\n" + ",\n".join(lines) + "\n}\n"
    if len(text) > MAX_BYTES:
        raise DataError(f"The saved analysis would be over {LIMIT}. Merge equal rows by giving them a count.")
    return text


def from_json(text: str | bytes) -> Analysis:
    """The analysis that `to_json` wrote. Anything else raises DataError."""
    return opened(text, "analysis", FORMAT, _analysis)


def _columns(data: LifeData) -> dict[str, Any]:
    return {
        "unit": data.unit,
        "notes": data.notes,
        **({"shipments": data.shipments} if data.shipments else {}),
        "plan": encoded(data.plan),
        "groups": data.groups,
        "lower": data.lower.tolist(),
        "upper": _with_nulls(data.upper),
        "count": data.count.astype(np.int64).tolist(),
        "group": None if data.group is None else data.group.tolist(),
        "stresses": {name: levels.tolist() for name, levels in data.stresses.items()},
        "modes": data.modes,
        "mode": None if data.mode is None else data.mode.tolist(),
        "entry": None if data.entry is None else data.entry.tolist(),
        "truncated_above": None if data.truncated_above is None else _with_nulls(data.truncated_above),
    }


def _with_nulls(times: np.ndarray) -> list[float | None]:
    return [None if time == math.inf else time for time in times.tolist()]


def _times(values: Any) -> np.ndarray:
    return _numbers([math.inf if time is None else time for time in values])


def _analysis(parts: dict[str, Any]) -> Analysis:
    source = _data(_NEW_IN_FORMAT_2 | parts.pop("source"))
    choices = decoded(parts)
    analysis = Analysis(source, choices.pop("model"), settings=Settings(**choices.pop("settings")), **choices)
    analysis.space.by_name(analysis.priors, "The priors")  # also checks the plan and the model against the data
    return analysis


def _data(columns: dict[str, Any]) -> LifeData:
    unit, groups, notes, group = (columns[name] for name in ("unit", "groups", "notes", "group"))
    modes, mode, entry, limit = (columns[name] for name in _NEW_IN_FORMAT_2)
    if not all(isinstance(names, list) for names in (groups, notes, modes)):
        raise DataError("Its groups, modes and notes must be lists.")
    if not all(isinstance(text, str) for text in [unit, *groups, *notes, *modes]):
        raise DataError("Its unit, groups, modes and notes must be text.")
    if (plan := decoded(columns["plan"])) is not None:
        stations(plan)
    return LifeData(
        _numbers(columns["lower"]),
        _times(columns["upper"]),
        _numbers(columns["count"]),
        None if group is None else _numbers(group, (int,)),
        tuple(groups),
        {name: _numbers(levels) for name, levels in columns["stresses"].items()},
        plan,
        unit,
        tuple(notes),
        None if mode is None else _numbers(mode, (int,)),
        tuple(modes),
        None if entry is None else _numbers(entry),
        None if limit is None else _times(limit),
        shipments=columns.get("shipments", ()),
    )


def _numbers(values: Any, kinds: tuple[type, ...] = (int, float)) -> np.ndarray:
    if not isinstance(values, list) or not set(map(type, values)) <= set(kinds):
        raise DataError("A column of its data holds something other than numbers.")
    return np.array(values, dtype=kinds[-1])
