"""The folder of a long study: its settings, how far it has come, and at the end its tables."""

from __future__ import annotations

import base64
import json
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from lifetest_core.atomic_files import write_whole
from lifetest_core.errors import DataError
from lifetest_core.saving.file_header import read_saved
from lifetest_core.studies.medians import SUMMARY
from lifetest_core.studies.outcomes import LATER_SUMS, SUMS
from lifetest_core.studies.result import study_of
from lifetest_core.studies.running import Entry, Ledger
from lifetest_core.studies.saved_study import digest, from_json, to_json
from lifetest_core.studies.spec import Spec
from lifetest_core.version import __version__

SPEC, PROGRESS, CSV, LATEX = "study.json", "progress.json", "table.csv", "table.tex"
_PROGRESS_FORMAT = 2
_LEAST_PAUSE_SECONDS = 0.5
_AFRESH = f"Delete {PROGRESS} there to start afresh, or choose another folder."


def read_spec(file: Path) -> Spec:
    return read_saved(file, from_json)


def _packed(entry: Entry) -> list[Any]:
    values = np.concatenate(entry.values, axis=-1).astype("<f8").tobytes() if entry.values else b""
    medians = None if entry.medians is None else entry.medians.tolist()
    return [entry.chunks, entry.sums.tolist(), base64.b64encode(values).decode(), medians, entry.begun_earlier]


def _unpacked(chunks: int, sums: list[Any], values: str, medians: list[Any] | None, begun_earlier: bool) -> Entry:
    kept = (np.frombuffer(base64.b64decode(values), "<f8").reshape(len(sums), 2, -1),) if values else ()
    found = None if medians is None else np.array(medians, dtype=float).reshape(len(sums), 2, len(SUMMARY))
    if bool(kept) + (found is not None) + bool(begun_earlier) != 1:
        raise ValueError("A cell has either its values or their medians.")
    return Entry(chunks, np.array(sums, dtype=float), kept, found, bool(begun_earlier))


def _from_format_1(chunks: int, sums: list[Any]) -> Entry:
    """What it did not add up is unknown, and stays so whatever is added."""
    places = [SUMS.index(LATER_SUMS[0])] * len(LATER_SUMS)
    return Entry(chunks, np.insert(np.array(sums, dtype=float), places, np.nan, axis=1), begun_earlier=True)


class StudyFolder:
    """Opens a folder for `spec`, with what earlier runs finished in `ledger`. Another study's folder is refused."""

    def __init__(self, path: Path, spec: Spec) -> None:
        self.path, self.ledger, self._digest, self._due = path, Ledger(spec), digest(spec), 0.0
        if path.exists() and not path.is_dir():
            raise DataError(f"{path} is a file. Name a folder for the results.")
        if (path / SPEC).exists():
            if digest(read_spec(path / SPEC)) != self._digest:
                raise DataError(
                    f"{path} holds a different study. Choose another folder, or run its own {SPEC} to go on with it."
                )
        elif taken := [name for name in (PROGRESS, CSV, LATEX) if (path / name).exists()]:
            raise DataError(f"{path} has a {taken[0]} but no {SPEC}, so it is not a study's folder. Choose another.")
        else:
            path.mkdir(parents=True, exist_ok=True)
            write_whole(path / SPEC, to_json(spec).encode())
        if (path / PROGRESS).exists():
            self._resume()

    def _resume(self) -> None:
        spec = self.ledger.spec
        try:
            saved = json.loads((self.path / PROGRESS).read_bytes())
            version, study = saved["version"], saved["study"]
            written = saved.get("format", 1)
            entry_of: Any = _from_format_1 if written == 1 else _unpacked
            newer = written > _PROGRESS_FORMAT
            entries = {} if newer else {int(i): entry_of(*parts) for i, parts in saved["cells"].items()}
        except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
            raise DataError(f"The progress in {self.path} is damaged. {_AFRESH}") from None
        if study != self._digest:
            raise DataError(f"The progress in {self.path} is that of a different study. {_AFRESH}")
        # Another version's random numbers or methods may differ. How those of format 1 do is known, and allowed for.
        if newer or (written > 1 and version != __version__):
            raise DataError(f"The study in {self.path} was begun by Lifetest {version}, not {__version__}. {_AFRESH}")
        for place, (done, sums, *_) in entries.items():
            cell = spec.cells[place] if 0 <= place < len(spec.cells) else None
            fits = cell and type(done) is int and sums.shape == (len(list(spec.rows(cell))), len(SUMS))
            if not (cell and fits and 0 < done <= spec.chunks(cell)):
                raise DataError(f"The progress in {self.path} is damaged. {_AFRESH}")
        self.ledger.entries = entries

    def save_progress(self) -> None:
        cells = {place: _packed(entry) for place, entry in self.ledger.entries.items()}
        saved = {"format": _PROGRESS_FORMAT, "version": __version__, "study": self._digest, "cells": cells}
        write_whole(self.path / PROGRESS, json.dumps(saved).encode())

    def save_progress_if_due(self) -> None:
        """Often, but never so that saving takes more than a fiftieth of the time."""
        if (start := time.monotonic()) >= self._due:
            with suppress(PermissionError):  # another program has the file open, and a later save makes up for it
                self.save_progress()
            self._due = start + max(_LEAST_PAUSE_SECONDS, 50 * (time.monotonic() - start))

    def save_all(self) -> None:
        """The progress, and the tables of any finished cells. A file that cannot be written holds up no other."""
        try:
            self.save_progress()
        finally:
            if self.ledger.finished:
                study = study_of(self.ledger)
                try:
                    write_whole(self.path / CSV, study.to_csv().encode("utf-8-sig"))
                finally:
                    write_whole(self.path / LATEX, study.to_latex().encode())
