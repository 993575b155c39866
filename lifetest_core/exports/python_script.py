"""A short Python script that reproduces the numbers of an analysis with the public library."""

from __future__ import annotations

import textwrap
from collections.abc import Collection

import numpy as np

from lifetest_core.data.lifedata import LifeData
from lifetest_core.exports.report_contents import SECTIONS
from lifetest_core.results.shared_results import Work
from lifetest_core.saving.model_encoding import python_source
from lifetest_core.version import __version__

MOST_ROWS_WRITTEN_OUT = 500
DATA_FILE = "data.csv"
_SHOW = '''

def show(find, *arguments, **options):
    """Print a result, or the reason why there is none."""
    try:
        print(find(*arguments, **options))
    except (lt.DataError, lt.NoEstimateError) as reason:
        print(reason)

'''


def _numbers(values: np.ndarray) -> str:
    text = ", ".join(repr(value).removesuffix(".0") for value in values.tolist())
    lines = textwrap.wrap(text, 100, break_long_words=False, break_on_hyphens=False)
    return f"[{text}]" if len(lines) == 1 else "[\n        " + "\n        ".join(lines) + "\n    ]"


def _data_lines(data: LifeData) -> list[str]:
    if len(data) > MOST_ROWS_WRITTEN_OUT:
        read = f"lt.read({DATA_FILE!r})"
        return [f"data = {read}" if data.plan is None else f"data = replace({read}, plan={python_source(data.plan)})"]
    parts = {name: _numbers(getattr(data, name)) for name in ("lower", "upper", "count")}
    if data.group is not None:
        parts |= {"group": _numbers(data.group), "groups": python_source(data.groups)}
    if data.mode is not None:
        parts |= {"mode": _numbers(data.mode), "modes": python_source(data.modes)}
    parts |= {name: _numbers(x) for name in ("entry", "truncated_above") if (x := getattr(data, name)) is not None}
    if data.stresses:
        parts["stresses"] = "{" + ", ".join(f"{name!r}: {_numbers(x)}" for name, x in data.stresses.items()) + "}"
    parts |= {name: python_source(getattr(data, name)) for name in ("plan", "unit") if getattr(data, name)}
    comment = "# Each row is `count` units that failed between `lower` and `upper`. A survivor's upper end is inf."
    return [comment, "data = lt.LifeData(", *(f"    {name}={source}," for name, source in parts.items()), ")"]


def script_of(work: Work, sections: Collection[str]) -> str:
    """Large data is read from `DATA_FILE`, which must be saved beside the script."""
    data, body = work.data, []
    for name in sections:
        # A fit or a posterior that an earlier section made is not made again.
        own = [
            line for line in SECTIONS[name].script(work) if line not in body or not line.startswith(("fit ", "post "))
        ]
        body += ["", f"# {name}", *own]
    large = len(data) > MOST_ROWS_WRITTEN_OUT
    imports = ["from dataclasses import replace", ""] * (large and data.plan is not None)
    imports += ["from math import inf", ""] * (not large and (bool(data.survived.any()) or data.truncated))
    lines = [f"# Made by Lifetest {__version__}.", *imports, "import lifetest_core as lt"]
    lines += [_SHOW if any("show(" in line for line in body) else "", *_data_lines(data)]
    return "\n".join([*lines, f"model = {python_source(work.model)}", *body, ""])
