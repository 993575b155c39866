"""The folder of each browser's latest study. It is the same kind of folder that `lifetest study` runs from."""

from __future__ import annotations

import hashlib
import re
import shutil
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from lifetest_core.atomic_files import write_whole
from lifetest_core.studies.resumable_folder import SPEC, StudyFolder, read_spec
from lifetest_core.studies.saved_study import digest
from lifetest_core.studies.spec import Spec
from lifetest_ui.store.options import Options

_TITLE = "title.txt"
# The browser, then the study. Nothing else is ever removed, since the store may be given a folder that has other uses.
_NAME = re.compile(r"[0-9a-f]{24}-[0-9a-f]{12}")


class KeptStudy(NamedTuple):
    folder: StudyFolder
    title: str


class Studies:
    """As one browser sees them. Methods raise OSError for a fault of the disk, and DataError for one of a folder."""

    def __init__(self, options: Options, browser: str) -> None:
        self.options, self.root = options, options.folder / "studies"
        self._prefix = hashlib.sha256(browser.encode()).hexdigest()[:24]

    def latest(self) -> KeptStudy | None:
        begun = [path for path in self._folders(self._prefix) if (path / SPEC).exists()]
        if not begun:
            return None
        path = max(begun, key=lambda path: path.stat().st_mtime)
        with suppress(OSError):
            path.touch()
        title = (path / _TITLE).read_text("utf-8", "replace") if (path / _TITLE).exists() else "Your study"
        return KeptStudy(StudyFolder(path, read_spec(path / SPEC)), title)

    def begin(self, spec: Spec, title: str) -> StudyFolder:
        """An empty folder, in place of this browser's earlier one."""
        self.delete()
        if sum(map(_size, self._folders())) >= self.options.study_bytes:
            raise OSError(f"{self.root} is full. Start Lifetest with a larger --keep-megabytes.")
        self.options.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        folder = StudyFolder(self.root / f"{self._prefix}-{digest(spec)[:12]}", spec)
        write_whole(folder.path / _TITLE, title.encode(errors="replace"))
        return folder

    def delete(self) -> None:
        for path in self._folders(self._prefix):
            shutil.rmtree(path)

    def remove_expired(self) -> None:
        """Of every browser."""
        for path in self._folders():
            if path.stat().st_mtime < time.time() - self.options.seconds:
                shutil.rmtree(path)

    def _folders(self, prefix: str = "") -> list[Path]:
        return [path for path in self.root.glob(f"{prefix}*") if _NAME.fullmatch(path.name)]


def _size(folder: Path) -> int:
    total = 0
    for file in folder.glob("*"):
        with suppress(FileNotFoundError):  # the draft of a study that is running
            total += file.stat().st_size
    return total
