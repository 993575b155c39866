"""Which tabs are open, and giving back the memory of those that have gone.

Streamlit drops an expired session only when another one ends, and even then leaves it to the garbage collector.
"""

from __future__ import annotations

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from streamlit.runtime import Runtime
from streamlit.runtime.app_session import AppSession
from streamlit.runtime.scriptrunner import get_script_run_ctx

from lifetest_ui.visitor import memory
from lifetest_ui.visitor.cache import weight

# After this a tab loses its results, and if it is heavy the rest too: when it returns, the store has its analysis.
GRACE_SECONDS = 5.0
# Until this a tab keeps what the store lacks, such as a half-filled form. Less than server.disconnectedSessionTTL.
LONGEST_SECONDS = 1800.0
_HEAVY_BYTES = 500_000
_MOST_AWAY = 20  # each session also holds open files, of which macOS allows 256
_SWEEP_SECONDS = 1.0


@dataclass(eq=False)
class _Tab:
    session: AppSession
    browser: str
    is_kept: Callable[[], bool]
    seen: float
    is_away: bool = False

    @property
    def is_heavy(self) -> bool:
        return weight(self.session.session_state.filtered_state) > _HEAVY_BYTES


_tabs: dict[str, _Tab] = {}
_sweeps: list[asyncio.TimerHandle] = []


def is_served() -> bool:
    """False where a test or a script runs the pages, with a stand-in for the server."""
    return Runtime.exists() and type(Runtime.instance()) is Runtime


def arrive(browser: str, is_kept: Callable[[], bool]) -> None:
    """Watch the present tab. `is_kept` says whether its analysis could be had again from the store."""
    context = get_script_run_ctx()
    if context and is_served() and (session := Runtime.instance().get_app_session(context.session_id)):
        memory.use_one_heap()  # for `streamlit run`; the command has done it sooner
        _tabs[session.id] = _Tab(session, browser, is_kept, time.monotonic())
        stopped = Runtime.instance().stopped
        if isinstance(stopped, asyncio.Future):  # sessions may be closed only in the server's own loop
            stopped.get_loop().call_soon_threadsafe(_sweep_soon)


def is_here(browser: str) -> bool:
    """Whether it has a tab open, or had a moment ago."""
    if not is_served():
        return True
    lately, own = time.monotonic() - GRACE_SECONDS, [tab for tab in list(_tabs.values()) if tab.browser == browser]
    return any(tab.seen > lately or Runtime.instance().is_active_session(tab.session.id) for tab in own)


def _sweep_soon() -> None:
    if not _sweeps:
        _sweeps.append(asyncio.get_running_loop().call_later(_SWEEP_SECONDS, _sweep))


def _sweep() -> None:
    _sweeps.clear()
    if _tabs:
        _sweep_soon()
    now, tabs = time.monotonic(), list(_tabs.values())
    for tab in tabs:
        if Runtime.instance().is_active_session(tab.session.id):
            tab.seen, tab.is_away = now, False
    leaving = [tab for tab in tabs if not tab.is_away and now - tab.seen > GRACE_SECONDS]
    for tab in leaving:
        tab.is_away = True
        with suppress(KeyError):
            del tab.session.session_state["cache"]
    closing = [tab for tab in leaving if tab.is_kept() and tab.is_heavy]
    # Those whose analysis is nowhere else are the last to go.
    away = sorted(
        (tab for tab in tabs if tab.is_away and tab not in closing), key=lambda tab: (tab.is_kept(), -tab.seen)
    )
    closing += [tab for place, tab in enumerate(away) if place >= _MOST_AWAY or now - tab.seen > LONGEST_SECONDS]
    for tab in closing:
        del _tabs[tab.session.id]
        Runtime.instance().close_session(tab.session.id)
    if leaving or closing:
        # A moment later, when a run that was cut short has ended too.
        asyncio.get_running_loop().call_later(_SWEEP_SECONDS, memory.give_back)
