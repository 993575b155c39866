"""Work that is done once where there is no page: in a command, or while a download is made."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from lifetest_core.errors import DataError, NoEstimateError
from lifetest_ui.visitor.cache import Cache, key_of


def remembering(known: Cache | None = None) -> Callable[..., Any]:
    """A `run` for `Work`. It takes what it can from `known`, but only reads it, since a page may be using it."""
    own = Cache()

    def run(label: str, work: Callable[..., Any], /, *args: Any, **options: Any) -> Any:
        key, held = key_of((work, args, sorted(options.items())))
        entry = (known and known.entries.get(key)) or own.get(key) or own.put(key, work(*args, **options), held)
        if isinstance(entry.outcome, DataError | NoEstimateError):
            raise entry.outcome.with_traceback(None)
        return entry.outcome

    return run
