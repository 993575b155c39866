"""The folder of a long study: its settings, how far it has come, and at the end its tables."""

from __future__ import annotations

import json
import time
from contextlib import suppress
from pathlib import Path

import numpy as np

from lifetest_core.atomic_files import write_whole
from lifetest_core.errors import DataError
from lifetest_core.saving.file_header import read_saved
from lifetest_core.studies.outcomes import SUMS
from lifetest_core.studies.result import study_of
from lifetest_core.studies.running import Entry, Ledger
from lifetest_core.studies.saved_study import digest, from_json, to_json
from lifetest_core.studies.spec import Spec
from lifetest_core.version import __version__

SPEC, PROGRESS, CSV, LATEX = "study.json", "progress.json", "table.csv", "table.tex"
_LEAST_PAUSE_SECONDS = 0.5
_AFRESH = f"Delete {PROGRESS} there to start afresh, or choose another folder."


def read_spec(file: Path) -> Spec:
    return read_saved(file, from_json)


class StudyFolder:
    """Opens a folder for `spec`, with what earlier runs finished in `ledger`. Another study's folder is refused."""

    def __init__(self, path: Path, spec: Spec) -> None:
        self.path, self.ledger, self._digest, self._due = path, Ledger(spec), digest(spec), 0.0
        if path.exists() and not path.is_dir():
            raise DataError(f"{path} is a file. Name a folder for the results.")
        if (path / SPEC).exists():
            if digest(read_spec(path / SPEC)) != self._digest:
                raise DataError(f"{path} holds a different study. Choose another folder.")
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
            entries = {int(i): Entry(done, np.array(sums, dtype=float)) for i, (done, sums) in saved["cells"].items()}
        except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
            raise DataError(f"The progress in {self.path} is damaged. {_AFRESH}") from None
        if study != self._digest:
            raise DataError(f"The progress in {self.path} is that of a different study. {_AFRESH}")
        if version != __version__:  # its random numbers or its methods may differ
            raise DataError(f"The study in {self.path} was begun by Lifetest {version}, not {__version__}. {_AFRESH}")
        for place, (done, sums) in entries.items():
            cell = spec.cells[place] if 0 <= place < len(spec.cells) else None
            fits = cell and type(done) is int and sums.shape == (len(list(spec.rows(cell))), len(SUMS))
            if not (cell and fits and 0 < done <= spec.chunks(cell)):
                raise DataError(f"The progress in {self.path} is damaged. {_AFRESH}")
        self.ledger.entries = entries

    def save_progress(self) -> None:
        cells = {place: [entry.chunks, entry.sums.tolist()] for place, entry in self.ledger.entries.items()}
        saved = {"version": __version__, "study": self._digest, "cells": cells}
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
