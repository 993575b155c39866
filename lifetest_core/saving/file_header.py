"""What every saved file begins with: its content and its format. Opening one checks both."""

from __future__ import annotations

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from lifetest_core.errors import DataError
from lifetest_core.input_limits import MAX_BYTES
from lifetest_core.version import __version__

T = TypeVar("T")
LIMIT = f"the limit of {MAX_BYTES // 10**6} MB"


def heading(kind: str, newest: int) -> dict[str, Any]:
    return {"content": f"Lifetest {kind}", "format": newest, "version": __version__}


def read_saved(path: Path, from_json: Callable[[bytes], T]) -> T:
    """What `from_json` makes of a file. Errors name the file."""
    try:
        with path.open("rb") as file:
            return from_json(file.read(MAX_BYTES + 1))
    except OSError as error:
        raise type(error)(f"Cannot read {path}: {error.strerror or error}.") from error
    except DataError as error:
        raise DataError(f"{path}: {error}") from None


def _parsed(text: str | bytes, kind: str) -> Any:
    if len(text) > MAX_BYTES:
        raise DataError(f"The file is over {LIMIT}, so it is not a saved {kind}.")
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        raise DataError(f"The file is damaged, or is not a saved {kind}: it is not valid JSON.") from None


def opened(saved: str | bytes | dict[str, Any], kind: str, newest: int, build: Callable[[dict[str, Any]], T]) -> T:
    """What `build` makes of the parts after the heading, given as JSON or parsed. Any fault raises DataError."""
    parts = dict(saved) if isinstance(saved, dict) else _parsed(saved, kind)
    if not isinstance(parts, dict) or parts.pop("content", None) != heading(kind, newest)["content"]:
        raise DataError(f"The file is not a saved Lifetest {kind}.")
    written, _ = parts.pop("format", None), parts.pop("version", None)
    if type(written) is not int or written < 1:
        raise DataError(f"The saved {kind} is damaged: it does not say which format it has.")
    if written > newest:
        raise DataError(
            f"The {kind} was saved by a newer Lifetest, in format {written}; this one opens formats up to "
            f"{newest}. Upgrade Lifetest to open it."
        )
    try:
        return build(parts)
    except DataError as error:
        raise DataError(f"The saved {kind} is damaged. {error}") from error
    except (TypeError, ValueError, LookupError, AttributeError, ArithmeticError) as error:
        raise DataError(f"The saved {kind} is damaged: a part of it is missing or of the wrong type.") from error
