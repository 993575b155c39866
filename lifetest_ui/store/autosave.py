"""Follows one analysis in one tab, and keeps each change without ever overwriting another tab's."""

from __future__ import annotations

import logging
import threading
import time
from dataclasses import dataclass, field

from lifetest_core.analysis.analysis import Analysis
from lifetest_ui.store.analyses import Analyses, new_key
from lifetest_ui.store.database import StoreError

CHANGED_ELSEWHERE = (
    "This analysis has been changed in another tab. Reload the page to see that version. "
    "If you go on here, your changes are kept as a copy."
)
DELETED_ELSEWHERE = "This analysis has been deleted. If you change it here, it is kept again."
ANOTHER_BROWSERS = "This analysis was made in another browser. Your changes will be kept as a copy of your own."
COPIED = "The analysis was changed in another tab, so this tab goes on with a copy. Both are on the Recent page."
# A save that failed is tried again only so often that it takes this share of the time.
_RETRYING_SHARE = 1 / 20
_log = logging.getLogger("lifetest")


@dataclass(eq=False)
class Autosave:
    """`kept` is what the tab's address leads to: `revision` of `key`, or with no key, `example` as bundled.

    `trouble` says why the latest change is not kept. `copied` is set once another tab has made this one take a new key.
    """

    store: Analyses | None
    kept: Analysis | None = None
    example: str = ""
    key: str = ""
    revision: int = 0
    trouble: str = ""
    copied: bool = False
    retry_at: float = 0.0
    _latest: Analysis | None = None
    _lock: threading.Lock = field(default_factory=threading.Lock)

    @property
    def is_kept(self) -> bool:
        return self._latest is None or self._latest is self.kept

    def note(self, analysis: Analysis) -> None:
        """Take this as the tab's analysis, for the next `save`."""
        self._latest = analysis
        if not self.is_kept:
            # Even what cannot be kept has a key, so that a reload says it is gone rather than show something else.
            self.key = self.key or new_key()

    def pass_over(self, analysis: Analysis) -> None:
        """Take this as the tab's analysis, and as no different from the one that is kept."""
        self.kept = self._latest = analysis

    def keep(self, analysis: Analysis) -> None:
        self.note(analysis)
        self.save()

    def keep_soon(self, analysis: Analysis) -> None:
        """In the background, so that a slider does not wait for the disk."""
        self.note(analysis)
        threading.Thread(target=self.save, name="lifetest autosave", daemon=False).start()

    def save(self) -> None:
        """Never raises: the work goes on whatever the store does."""
        with self._lock:
            analysis, start = self._latest, time.monotonic()
            if self.store is None or analysis is None or analysis is self.kept or start < self.retry_at:
                return
            try:
                self._write(self.store, analysis)
                return
            except StoreError as error:
                self.trouble = str(error)
            except Exception:
                _log.exception("An analysis could not be kept")
                self.trouble = "Lifetest went wrong, and the server's log has the details."
            self.retry_at = start + (time.monotonic() - start) / _RETRYING_SHARE

    def _write(self, store: Analyses, analysis: Analysis) -> None:
        while not store.save(self.key, self.revision, analysis, self.example):
            standing = store.standing(self.key)
            self.copied = standing is not None and standing.is_own
            self.key, self.revision = new_key(), 0
        self.kept, self.revision, self.trouble = analysis, self.revision + 1, ""

    def news(self) -> str:
        """What has become of the kept analysis since this tab last wrote or read it."""
        with self._lock:
            if self.store is None or not self.revision or self.trouble:
                return ""
            try:
                standing = self.store.standing(self.key)
            except StoreError as error:
                return str(error)
            if standing is None:
                return DELETED_ELSEWHERE
            if not standing.is_own:
                return ANOTHER_BROWSERS
            return CHANGED_ELSEWHERE if standing.revision != self.revision else ""
