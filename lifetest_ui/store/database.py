"""The SQLite file: its tables, its format, and its faults in plain words."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager

from lifetest_ui.store.options import Options

FILE = "analyses.sqlite"
# Of the tables; each analysis also carries the format of its own JSON. Every format ever written must go on opening.
FORMAT = 1
PATIENCE_SECONDS = 3.0
_TABLES = (
    "CREATE TABLE data (digest TEXT PRIMARY KEY, content BLOB NOT NULL)",
    """CREATE TABLE analyses (
        key TEXT PRIMARY KEY,
        browser TEXT NOT NULL,
        revision INTEGER NOT NULL,
        used REAL NOT NULL,
        name TEXT NOT NULL,
        summary TEXT NOT NULL,
        example TEXT NOT NULL,
        data TEXT NOT NULL REFERENCES data,
        choices TEXT NOT NULL,
        checksum TEXT NOT NULL
    )""",
    "CREATE INDEX by_browser ON analyses (browser, used)",
    "CREATE INDEX by_data ON analyses (data)",
)


class StoreError(Exception):
    """The store cannot be used just now. The message says why, and what would help."""


@contextmanager
def transaction(options: Options, writing: bool = False) -> Iterator[sqlite3.Connection]:
    """All of it happens or none. Raises StoreError for any fault of the file.

    Each has a connection of its own, so a store that is mended or moved away works again without a restart.
    """
    try:
        options.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with closing(sqlite3.connect(options.folder / FILE, PATIENCE_SECONDS, isolation_level=None)) as database:
            _prepare(database, options)
            database.execute("BEGIN IMMEDIATE" if writing else "BEGIN")
            yield database
            database.commit()
    except (sqlite3.Error, OSError, UnicodeDecodeError) as error:  # SQLite's message may quote damaged bytes
        raise StoreError(_in_words(error, options)) from error


def _prepare(database: sqlite3.Connection, options: Options) -> None:
    def pragma(name: str) -> int:
        return database.execute(f"PRAGMA {name}").fetchone()[0]

    if (written := pragma("user_version")) > FORMAT:
        raise StoreError(
            f"{options.folder / FILE} was made by a newer Lifetest, in format {written}; this one opens formats up to "
            f"{FORMAT}. Upgrade Lifetest, or start it with another --store."
        )
    # Unlike a write-ahead log, a journal works on a network drive, and lets a read-only store be read.
    pragma("journal_mode = TRUNCATE")
    pragma("secure_delete = ON")
    pragma(f"max_page_count = {options.analysis_bytes // pragma('page_size')}")
    if written == 0:
        database.execute("PRAGMA auto_vacuum = INCREMENTAL")
        database.execute("BEGIN IMMEDIATE")
        if pragma("user_version") == 0:  # unless another visitor got there first
            for statement in (*_TABLES, f"PRAGMA user_version = {FORMAT}"):
                database.execute(statement)
        database.commit()


def _in_words(error: Exception, options: Options) -> str:
    file, elsewhere = options.folder / FILE, "start Lifetest with another --store"
    if isinstance(error, OSError):
        return f"The folder {options.folder} cannot be made: {error.strerror}. Mend that, or {elsewhere}."
    match getattr(error, "sqlite_errorcode", 0) & 0xFF:
        case sqlite3.SQLITE_FULL:
            return (
                f"{file} has no room: its disk is full, or the store would pass its limit of {options.megabytes:,} MB. "
                "Delete analyses on the Recent page, or start Lifetest with a larger --keep-megabytes."
            )
        case sqlite3.SQLITE_READONLY | sqlite3.SQLITE_CANTOPEN | sqlite3.SQLITE_PERM:
            return f"{file} is read-only or out of reach. Mend its permissions, or {elsewhere}."
        case sqlite3.SQLITE_BUSY | sqlite3.SQLITE_LOCKED:
            return f"{file} is busy, or locked by another program. Lifetest will try again."
        case sqlite3.SQLITE_IOERR:
            return f"{file} cannot be read or written: its disk is full, faulty or gone."
        case _:
            return f"{file} is damaged. Move it out of that folder, and a new one is begun."
