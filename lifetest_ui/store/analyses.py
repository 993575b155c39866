"""The kept analyses. Each is reached by its key, and is listed and changed only by the browser that made it."""

from __future__ import annotations

import secrets
import sqlite3
import time
from contextlib import suppress
from typing import NamedTuple
from weakref import WeakKeyDictionary

from lifetest_core.analysis.analysis import Analysis
from lifetest_core.data.lifedata import LifeData
from lifetest_core.errors import DataError
from lifetest_core.formatting import counted
from lifetest_ui.store import packing
from lifetest_ui.store.database import StoreError, transaction
from lifetest_ui.store.options import Options

# Data that has been packed once is known again without being looked at, whatever its size.
_DIGESTS: WeakKeyDictionary[LifeData, str] = WeakKeyDictionary()


def new_key() -> str:
    """128 random bits."""
    return secrets.token_hex(16)


class Listed(NamedTuple):
    """`example` names the bundled example that it began as, if any. `used` is when it was last opened or changed."""

    key: str
    name: str
    summary: str
    example: str
    used: float


class Opened(NamedTuple):
    analysis: Analysis
    example: str
    revision: int


class Standing(NamedTuple):
    revision: int
    is_own: bool


class Analyses:
    """As one browser sees them. Any method may raise StoreError."""

    def __init__(self, options: Options, browser: str) -> None:
        self.options, self.browser = options, browser

    def save(self, key: str, revision: int, analysis: Analysis, example: str = "") -> bool:
        """Write the revision after `revision`, which is 0 for a new key.

        False, with nothing written, if what is kept is not that revision or is not this browser's.
        """
        source, data = analysis.source, None
        if source not in _DIGESTS:  # packed before the lock is taken, for which others would wait
            data = packing.packed_data(source)
            _DIGESTS[source] = packing.digest_of(data)
        digest, choices = _DIGESTS[source], packing.packed_choices(analysis)
        summary = f"{counted(len(source), 'row')}; {analysis.model.describe()}"
        with transaction(self.options, writing=True) as database:
            if self._standing(database, key) != (Standing(revision, True) if revision else None):
                return False
            self._remove(database, key, sparing=digest)
            if not database.execute("SELECT 1 FROM data WHERE digest = ?", [digest]).fetchone():
                database.execute("INSERT INTO data VALUES (?, ?)", [digest, data or packing.packed_data(source)])
            row = [key, self.browser, revision + 1, time.time(), analysis.name, summary, example, digest, choices]
            checksum = packing.checksum(choices, digest)
            database.execute("INSERT INTO analyses VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", [*row, checksum])
        return True

    def open(self, key: str) -> Opened:
        """Raises DataError if there is no such analysis, or it cannot be read as it was written."""
        with transaction(self.options) as database:
            query = "SELECT choices, content, checksum, example, revision FROM analyses LEFT JOIN data ON data = digest"
            row = database.execute(f"{query} WHERE key = ?", [key]).fetchone()
        if row is None:
            raise DataError(
                "It was deleted, was never kept here, or has not been used for "
                f"{counted(self.options.days, 'day')}. Or the address is incomplete."
            )
        choices, data, checksum, example, revision = row
        digest = packing.digest_of(data) if isinstance(data, bytes) else ""
        if packing.checksum(choices, digest) != checksum:
            raise DataError("It is damaged in the store.")
        analysis = packing.unpacked(choices, data)
        if packing.is_in_present_format(choices):  # otherwise the next change must write both halves anew
            _DIGESTS[analysis.source] = digest
        with suppress(StoreError), transaction(self.options, writing=True) as database:  # a read-only store opens too
            database.execute("UPDATE analyses SET used = ? WHERE key = ?", [time.time(), key])
        return Opened(analysis, example, revision)

    def standing(self, key: str) -> Standing | None:
        with transaction(self.options) as database:
            return self._standing(database, key)

    def recent(self) -> list[Listed]:
        with transaction(self.options) as database:
            query = "SELECT key, name, summary, example, used FROM analyses WHERE browser = ? ORDER BY used DESC"
            return [Listed(*row) for row in database.execute(query, [self.browser])]

    def rename(self, key: str, name: str) -> None:
        analysis, example, revision = self.open(key)
        if not self.save(key, revision, analysis.updated(name=name), example):
            raise DataError("It was changed elsewhere at the same moment, so it keeps its name.")

    def duplicate(self, key: str) -> None:
        analysis, example, _ = self.open(key)
        self.save(new_key(), 0, analysis.updated(name=f"{analysis.name} (copy)".strip()), example)

    def delete(self, key: str) -> None:
        with transaction(self.options, writing=True) as database:
            if (standing := self._standing(database, key)) and standing.is_own:
                self._remove(database, key)
                database.executescript("PRAGMA incremental_vacuum")

    def remove_expired(self) -> None:
        """Of every browser."""
        with transaction(self.options, writing=True) as database:
            oldest = time.time() - self.options.seconds
            for (key,) in database.execute("SELECT key FROM analyses WHERE used < ?", [oldest]).fetchall():
                self._remove(database, key)
            database.executescript("PRAGMA incremental_vacuum")

    def _standing(self, database: sqlite3.Connection, key: str) -> Standing | None:
        row = database.execute("SELECT revision, browser FROM analyses WHERE key = ?", [key]).fetchone()
        return Standing(row[0], row[1] == self.browser) if row else None

    @staticmethod
    def _remove(database: sqlite3.Connection, key: str, sparing: str = "") -> None:
        """With its data, unless another analysis has the same."""
        for (digest,) in database.execute("SELECT data FROM analyses WHERE key = ?", [key]).fetchall():
            database.execute("DELETE FROM analyses WHERE key = ?", [key])
            if digest != sparing and not database.execute("SELECT 1 FROM analyses WHERE data = ?", [digest]).fetchone():
                database.execute("DELETE FROM data WHERE digest = ?", [digest])
