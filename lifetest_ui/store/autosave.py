"""Follows one analysis in one tab, and keeps each change without ever overwriting another tab's."""

from __future__ import annotations

import logging
import threading
import time
from dataclasses import dataclass, field

from lifetest_core.report.analysis import Analysis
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
    # A run of the page that is being ended may overlap the next.
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def keep(self, analysis: Analysis) -> None:
        """Never raises: the work goes on whatever the store does."""
        with self._lock:
            if analysis is self.kept:
                return
            # Even what is not kept has a key, so that a reload says it is gone rather than show something else.
            self.key = self.key or new_key()
            if self.store is None or (start := time.monotonic()) < self.retry_at:
                return
            try:
                self._save(self.store, analysis)
                return
            except StoreError as error:
                self.trouble = str(error)
            except Exception:
                _log.exception("An analysis could not be kept")
                self.trouble = "Lifetest went wrong, and the server's log has the details."
            self.retry_at = start + (time.monotonic() - start) / _RETRYING_SHARE

    def _save(self, store: Analyses, analysis: Analysis) -> None:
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
