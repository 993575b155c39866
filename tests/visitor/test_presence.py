"""What a tab that has gone gives back, and when. `benchmarks/memory.py` measures it on a real server."""

import asyncio
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest
from streamlit.runtime.state import SessionState

from lifetest_ui.visitor import presence


@pytest.fixture
def server(monkeypatch):
    closed = []
    runtime = SimpleNamespace(is_active_session=lambda name: name == "open", close_session=closed.append)
    monkeypatch.setattr(presence.Runtime, "instance", lambda: runtime)
    monkeypatch.setattr(presence, "_tabs", {})
    monkeypatch.setattr(presence, "_sweeps", [])

    def add(name, seconds_away, rows=10, is_kept=True):
        held = SessionState()
        held["cache"], held["data"] = np.ones(10**6), np.ones(rows)
        session = SimpleNamespace(id=name, session_state=held)
        presence._tabs[name] = presence._Tab(session, name, lambda: is_kept, time.monotonic() - seconds_away)
        return held

    async def sweep():
        presence._sweep()
        return closed

    with ThreadPoolExecutor(1) as thread:  # a browser test may have left its event loop running in this one
        yield SimpleNamespace(add=add, sweep=lambda: thread.submit(asyncio.run, sweep()).result())


def test_a_tab_is_closed_early_only_if_it_is_heavy_and_the_store_has_its_analysis(server):
    tabs = {
        "open": server.add("open", 10**6, rows=10**6),
        "blinked": server.add("blinked", 0, rows=10**6),
        "light": server.add("light", 60),
        "not kept": server.add("not kept", 60, rows=10**6, is_kept=False),
        "heavy": server.add("heavy", 60, rows=10**6),
        "long gone": server.add("long gone", presence.LONGEST_SECONDS + 1, is_kept=False),
    }
    assert server.sweep() == ["heavy", "long gone"]
    assert [name for name, held in tabs.items() if "cache" in held] == ["open", "blinked"]


def test_few_tabs_are_waited_for(server):
    server.add("not kept", 900, is_kept=False)
    for place in range(21):
        server.add(str(place), 60 + place)
    assert server.sweep() == ["19", "20"]
