"""The saved format of an analysis, cut in two: the data, which is large and seldom changes, and the choices."""

from __future__ import annotations

import hashlib
import json
from typing import Any

import msgspec

from lifetest_core.analysis import saved_analysis
from lifetest_core.analysis.analysis import Analysis
from lifetest_core.data.lifedata import LifeData
from lifetest_core.errors import DataError
from lifetest_core.saving.file_header import heading


def packed_choices(analysis: Analysis) -> str:
    return json.dumps(heading("analysis", saved_analysis.FORMAT) | analysis.choices(), allow_nan=False)


def packed_data(source: LifeData) -> bytes:
    # The standard library takes ten times as long over a million rows, and holds up every visitor meanwhile.
    return msgspec.json.encode(saved_analysis._columns(source), enc_hook=lambda numpy_scalar: numpy_scalar.item())


def digest_of(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def checksum(choices: str, digest: str) -> str:
    """SQLite would not notice a digit that a faulty disk has changed."""
    return digest_of(f"{digest}{choices}".encode())


def unpacked(choices: str, data: bytes) -> Analysis:
    """Through the saved format's own reader, and so through its checks and migrations. Raises only DataError."""
    try:
        parts: Any = json.loads(choices) | {"source": msgspec.json.decode(data)}
    except (ValueError, TypeError, msgspec.DecodeError):
        raise DataError("The saved analysis is damaged: it is not valid JSON.") from None
    return saved_analysis.from_json(parts)


def is_in_present_format(choices: str) -> bool:
    return json.loads(choices)["format"] == saved_analysis.FORMAT
