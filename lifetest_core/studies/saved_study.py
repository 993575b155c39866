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

FORMAT = 1


def _settings(spec: Spec) -> dict[str, Any]:
    settings = {part.name: getattr(spec, part.name) for part in fields(spec) if part.name != "cells"}
    cells = [{part.name: getattr(cell, part.name) for part in fields(cell)} for cell in spec.cells]
    return encoded(settings | {"cells": cells})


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
