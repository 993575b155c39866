"""A study's settings as a versioned JSON file. Every format that was ever written must go on opening."""

import hashlib
import json
from dataclasses import fields
from typing import Any

from lifetest_core.errors import DataError
from lifetest_core.saving.file_header import heading, opened
from lifetest_core.saving.model_encoding import decoded, encoded
from lifetest_core.studies.cells import Cell
from lifetest_core.studies.spec import Spec, check

# Format 2 adds predictions, and a cell's own priors and number. They are left out while unused, so a file of format 1
# needs no change, and keeps the digest by which its folder knows it.
FORMAT = 2
_OPTIONAL = ("predictions", "priors", "number")


def _parts(whole: Spec | Cell) -> dict[str, Any]:
    parts = {part.name: getattr(whole, part.name) for part in fields(whole) if part.name != "cells"}
    return {name: part for name, part in parts.items() if part is not None or name not in _OPTIONAL}


def _settings(spec: Spec) -> dict[str, Any]:
    return encoded(_parts(spec) | {"cells": list(map(_parts, spec.cells))})


def digest(spec: Spec) -> str:
    """Equal only for studies with the same table. The order of groups and priors counts, as it does there."""
    return hashlib.sha256(json.dumps(_settings(spec)).encode()).hexdigest()


def to_json(spec: Spec) -> str:
    """One line for each setting and each cell, so that the file can be edited by hand."""
    parts: dict[str, Any] = heading("study", FORMAT) | _settings(spec)
    cells = ",\n".join(f"  {json.dumps(cell, allow_nan=False)}" for cell in parts.pop("cells"))
    lines = [f' "{name}": {json.dumps(part, allow_nan=False)}' for name, part in parts.items()]
    return "{\n" + ",\n".join([*lines, f' "cells": [\n{cells}\n ]']) + "\n}\n"


def from_json(text: str | bytes) -> Spec:
    """The study that `to_json` wrote. Anything else raises DataError."""
    return opened(text, "study", FORMAT, _spec)


def _spec(parts: dict[str, Any]) -> Spec:
    settings = decoded(parts)
    spec = Spec([Cell(**cell) for cell in settings.pop("cells")], **settings)
    if not all(isinstance(name, str) for cell in spec.cells for name in (cell.scenario, cell.design)):
        raise DataError("The scenario and the design of a cell must be text.")
    check(spec)
    return spec
