"""A study that runs in the background from a folder. It belongs to the browser, so any of its tabs finds it again."""

from __future__ import annotations

import logging
import threading
import time
from collections.abc import Callable
from copy import copy

from lifetest_core import progress
from lifetest_core.errors import DataError, NoEstimateError
from lifetest_core.studies.result import Study, study_of
from lifetest_core.studies.resumable_folder import StudyFolder
from lifetest_core.studies.running import Ledger, run
from lifetest_core.studies.saved_study import digest
from lifetest_core.studies.spec import Spec
from lifetest_ui.drawing.frame import APOLOGY
from lifetest_ui.visitor import browser, presence

# With no tab of its browser open, a study goes on for this long, or until another is waiting.
UNATTENDED_SECONDS = 3600.0
# A study takes every core, so the server runs one at a time however many visitors it has.
_TURN = threading.Semaphore()
_PATIENCE_SECONDS = 0.1
_log = logging.getLogger("lifetest")


class _Stopped(Exception):
    pass


class Job:
    """Does what `ledger` lacks, once it is started. It draws nothing; the page only reads it.

    `unkept` says why the study is in memory alone, if it should have been on disk.
    """

    def __init__(self, owner: str, title: str, ledger: Ledger, folder: StudyFolder | None, unkept: str = "") -> None:
        self.owner, self.title, self.ledger, self.folder, self.unkept = owner, title, ledger, folder, unkept
        self.error, self.started, self.attended = "", 0.0, time.monotonic()
        self._stopping = threading.Event()
        self._expected, self._first_share, self._latest = 0.0, 0.0, (0.0, 0.0)
        self._study: tuple[tuple[int, bool], Study] | None = None
        self._thread: threading.Thread | None = None

    def start(self, expected_seconds: float) -> None:
        self.error, self.started, self.attended = "", 0.0, time.monotonic()
        self._expected, self._first_share = expected_seconds, 1 - self.ledger.share_left
        self._latest = (0.0, self._first_share)
        self._stopping.clear()
        self._thread = threading.Thread(target=self._work, name="lifetest study", daemon=True)
        self._thread.start()

    def _watch(self, share_done: float = 0.0) -> None:
        if presence.is_here(self.owner):
            self.attended = time.monotonic()
        elif self.is_forsaken or _is_anyone_waiting():
            raise _Stopped
        if self._stopping.is_set():
            raise _Stopped
        if self.started and share_done > self._latest[1]:
            self._latest = (time.monotonic() - self.started, share_done)

    def _work(self) -> None:
        try:
            while not _TURN.acquire(timeout=_PATIENCE_SECONDS):
                self._watch()
            try:
                self.started = time.monotonic()
                with progress.watching(self._watch):
                    run(self.ledger, then=lambda: self._save(StudyFolder.save_progress_if_due))
            finally:
                _TURN.release()
                self.unkept = "" if self.folder else self.unkept
                self._save(StudyFolder.save_all)
        except _Stopped:
            pass
        except (DataError, NoEstimateError, OSError) as error:
            self.error = str(error)
        except Exception:
            _log.exception("A study failed")
            self.error = APOLOGY

    def _save(self, save: Callable[[StudyFolder], None]) -> None:
        """A fault of the disk does not end the study."""
        try:
            if self.folder:
                save(self.folder)
        except OSError as error:
            self.unkept = str(error)

    @property
    def is_running(self) -> bool:
        return self._thread is not None and self._thread.is_alive()

    @property
    def is_forsaken(self) -> bool:
        return not presence.is_here(self.owner) and time.monotonic() - self.attended > UNATTENDED_SECONDS

    def wait(self, seconds: float) -> None:
        if self._thread:
            self._thread.join(seconds)

    def stop(self) -> None:
        self._stopping.set()
        self.wait(5)

    @property
    def seconds_left(self) -> float:
        """From the rehearsal at first, and from the pace so far once there is one."""
        spent, share = self._latest
        gained = share - self._first_share
        whole = spent / gained if gained > 0.03 else self._expected
        return max(whole * (1 - self._first_share) - (time.monotonic() - self.started), whole * (1 - share) / 2)

    @property
    def study(self) -> Study | None:
        """Of the cells that are finished."""
        ledger = copy(self.ledger)  # the study's thread may empty it meanwhile, to start afresh
        state = len(ledger.finished), ledger.has_older_calibration
        if self._study is None or self._study[0] != state:
            self._study = (state, study_of(ledger)) if state[0] else None
        return self._study[1] if self._study else None


_jobs: dict[str, Job] = {}
_jobs_lock = threading.Lock()


def _is_anyone_waiting() -> bool:
    return any(job.is_running and not job.started and presence.is_here(job.owner) for job in list(_jobs.values()))


def current() -> Job | None:
    """This browser's study. Raises DataError if it has a folder that cannot be read."""
    owner, studies = browser.identity(), browser.studies()
    with _jobs_lock:
        for job in list(_jobs.values()):
            is_on_disk = job.folder and not job.unkept
            if not job.is_running and (job.is_forsaken or (is_on_disk and not presence.is_here(job.owner))):
                del _jobs[job.owner]
        try:
            if owner not in _jobs and studies and (kept := studies.latest()):
                _jobs[owner] = Job(owner, kept.title, kept.folder.ledger, kept.folder)
        except (DataError, OSError) as error:
            raise DataError(f"Your last study cannot be opened, and running another replaces it. {error}") from None
        if owner in _jobs:
            _jobs[owner].attended = time.monotonic()
        return _jobs.get(owner)


def start(spec: Spec, title: str, expected_seconds: float) -> None:
    """Continue this browser's study if it is `spec`, and otherwise replace it. One that is running is left to run."""
    owner, studies = browser.identity(), browser.studies()
    with _jobs_lock:
        job = _jobs.get(owner)
        if job and job.is_running:  # another tab started it
            return
        if job is None or digest(job.ledger.spec) != digest(spec):
            folder, unkept = None, ""
            try:
                folder = studies.begin(spec, title) if studies else None
            except (DataError, OSError) as error:
                unkept = str(error)
            job = _jobs[owner] = Job(owner, title, folder.ledger if folder else Ledger(spec), folder, unkept)
        job.start(expected_seconds)
    job.wait(0.3)  # a small study is then shown at once, with no bar that flashes by


def discard() -> None:
    """Remove this browser's study, unless it is running."""
    owner, studies = browser.identity(), browser.studies()
    with _jobs_lock:
        if (job := _jobs.get(owner)) is None or job.is_running:
            return
        try:
            if studies:
                studies.delete()
            del _jobs[owner]
        except OSError as error:
            job.error = f"The study could not be deleted: {error}"
