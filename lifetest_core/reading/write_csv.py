"""LifeData to CSV that reads back the same."""

import csv
import io
import re

import numpy as np

from lifetest_core.data.lifedata import STRESS_PREFIX, UNKNOWN_MODE, LifeData
from lifetest_core.reading.roles.header_meanings import meaning_of
from lifetest_core.reading.values.cell_patterns import spreadsheet_safe

_LIKE_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}\.[0-9]{3}")


def to_csv(data: LifeData) -> str:
    """The rows with all their columns, and the unit, at full precision. The plan is not written."""
    unit = f" ({data.unit})" if data.unit else ""
    if data.inspected.any():
        columns = {f"lower{unit}": _exact(data.lower), f"upper{unit}": _exact(data.upper)}
    else:
        columns = {f"time{unit}": _exact(data.lower), "status": np.where(data.exact, "failed", "censored").tolist()}
    columns["count"] = _exact(data.count)
    if data.group is not None:
        columns["group"] = np.array([spreadsheet_safe(name) for name in data.groups], object)[data.group].tolist()
    if data.mode is not None:
        names = np.array([*map(spreadsheet_safe, data.modes), UNKNOWN_MODE], object)
        columns["mode"] = np.where(data.survived, "", names[data.mode]).tolist()
    for name, ages in (("entry", data.entry), ("truncated_above", data.truncated_above)):
        if ages is not None:
            columns[name] = _exact(ages)
    for name, values in data.stresses.items():
        meaning = meaning_of(name)
        plain = meaning.role == "stress" and not meaning.stress_name
        columns[spreadsheet_safe(name) if plain else STRESS_PREFIX + name] = _exact(values)
    # Where lists are separated by semicolons or tabs, a spreadsheet would start a new cell at a bare one.
    risky = any(re.search("[;\t|]", name) for name in (*data.groups, *data.modes, *columns))
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_ALL if risky else csv.QUOTE_MINIMAL)
    writer.writerow(columns)
    writer.writerows(zip(*columns.values(), strict=True))
    return text.getvalue()


def _exact(values: np.ndarray) -> list[str]:
    texts = ("" if value == np.inf else repr(value).removesuffix(".0") for value in values.tolist())
    return [f"{text}0" if _LIKE_THOUSANDS.fullmatch(text) else text for text in texts]
