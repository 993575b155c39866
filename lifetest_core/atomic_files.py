"""Writes a file whole or not at all."""

import errno
import os
import secrets
import shutil
import time
from contextlib import suppress
from pathlib import Path

# Windows refuses a rename while a virus scanner, a search index or Excel has either file open.
PATIENCE_SECONDS = 5.0
_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 0.01, 0.5


def write_whole(path: Path, content: bytes) -> None:
    """A kill, a power cut or a full disk leaves the old file or the new one. An OSError names `path`."""
    try:
        if path.exists() and not path.is_file():  # a pipe or a device, such as /dev/stdout, cannot be replaced
            path.write_bytes(content)
        else:
            _replace(Path(os.path.realpath(path)), content)
    except OSError as error:
        advice = " If another program has it open, close it there." * isinstance(error, PermissionError)
        raise type(error)(f"Cannot write {path}: {error.strerror or error}.{advice}") from error


def _replace(path: Path, content: bytes) -> None:
    if path.exists() and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, "It is read-only")
    draft = path.with_name(f".lifetest-{secrets.token_hex(4)}.tmp")
    try:
        with draft.open("xb") as file:
            with suppress(OSError):  # there may be no earlier file, and some file systems have no modes
                shutil.copymode(path, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        _rename(draft, path)
    finally:
        with suppress(OSError):
            draft.unlink()


def _rename(draft: Path, path: Path) -> None:
    deadline, pause = time.monotonic() + PATIENCE_SECONDS, _FIRST_PAUSE_SECONDS
    while True:
        try:
            os.replace(draft, path)
            return
        except PermissionError:
            if time.monotonic() >= deadline:
                raise
        time.sleep(pause)
        pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)
