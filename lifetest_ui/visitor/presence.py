"""Which tabs are open, and giving back the memory of those that have gone.

Streamlit drops an expired session only when another one ends, and even then leaves it to the garbage collector.
"""

from __future__ import annotations

import asyncio
import ctypes
import gc
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from streamlit.runtime import Runtime
from streamlit.runtime.app_session import AppSession
from streamlit.runtime.scriptrunner import get_script_run_ctx

from lifetest_ui.cache import weight

# After this a tab loses its results, and if it is heavy the rest too: when it returns, the store has its analysis.
GRACE_SECONDS = 5.0
# Until this a tab keeps what the store lacks, such as a half-filled form. Less than server.disconnectedSessionTTL.
LONGEST_SECONDS = 1800.0
_HEAVY_BYTES = 500_000
_SWEEP_SECONDS = 1.0


@dataclass
class _Tab:
    session: AppSession
    browser: str
    is_kept: Callable[[], bool]
    seen: float
    lightened: bool = False


_tabs: dict[str, _Tab] = {}
_sweeps: list[asyncio.TimerHandle] = []


def is_served() -> bool:
    """False where a test or a script runs the pages, with a stand-in for the server."""
    return Runtime.exists() and type(Runtime.instance()) is Runtime


def arrive(browser: str, is_kept: Callable[[], bool]) -> None:
    """Watch the present tab. `is_kept` says whether its analysis could be had again from the store."""
    context = get_script_run_ctx()
    if context and is_served() and (session := Runtime.instance().get_app_session(context.session_id)):
        _tabs[session.id] = _Tab(session, browser, is_kept, time.monotonic())
        stopped = Runtime.instance().stopped
        if isinstance(stopped, asyncio.Future):  # sessions may be closed only in the server's own loop
            stopped.get_loop().call_soon_threadsafe(_sweep_soon)


def is_here(browser: str) -> bool:
    """Whether it has a tab open, or had a moment ago."""
    lately = time.monotonic() - GRACE_SECONDS
    return not is_served() or any(tab.browser == browser and tab.seen > lately for tab in list(_tabs.values()))


def _sweep_soon() -> None:
    if not _sweeps:
        _sweeps.append(asyncio.get_running_loop().call_later(_SWEEP_SECONDS, _sweep))


def _sweep() -> None:
    _sweeps.clear()
    if _tabs:
        _sweep_soon()
    if sum(map(_release, list(_tabs))):
        # A moment later, when a run that was cut short has ended too.
        asyncio.get_running_loop().call_later(_SWEEP_SECONDS, _give_memory_back)


def _release(session_id: str) -> bool:
    """Whether anything was let go."""
    runtime, tab, now = Runtime.instance(), _tabs[session_id], time.monotonic()
    if runtime.is_active_session(session_id):
        tab.seen, tab.lightened = now, False
    if now - tab.seen < (LONGEST_SECONDS if tab.lightened else GRACE_SECONDS):
        return False
    held, expired = tab.session.session_state, tab.lightened
    if "cache" in held:
        del held["cache"]
    tab.lightened = True
    if expired or (tab.is_kept() and weight(held.filtered_state) > _HEAVY_BYTES):
        del _tabs[session_id]
        runtime.close_session(session_id)
    return True


def _give_memory_back() -> None:
    """Python, Arrow and the C library each hold on to what has been freed, for their own later use."""
    gc.collect()
    if arrow := sys.modules.get("pyarrow"):
        arrow.default_memory_pool().release_unused()
    if sys.platform == "linux":
        with suppress(AttributeError):  # only the GNU library has it
            ctypes.CDLL(None).malloc_trim(0)
