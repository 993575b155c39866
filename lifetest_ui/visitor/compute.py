"""Work that is done once, shows its progress if it is slow, and can be stopped.

    fit = compute.run("Fitting", lt.fit, analysis.data, analysis.model)
    interval = compute.run("Finding the interval", fit.interval, lt.Quantile(0.1), level=0.9)

The result is remembered under the function and all its arguments, so the function must depend on nothing else.
Each visitor has a cache of their own, which all pages share. A page does not wait for what goes through `later`.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple, ParamSpec, TypeVar

import streamlit as st

from lifetest_core import progress
from lifetest_core.errors import DataError, NoEstimateError
from lifetest_ui.drawing.show import escaped
from lifetest_ui.visitor.cache import Cache, key_of

T = TypeVar("T")
P = ParamSpec("P")

PATIENCE_SECONDS = 0.5
_REDRAW_SECONDS = 0.1
_FILL_SECONDS = 0.3  # of work that was put off, before the page is drawn again
_MOST_FILLS = 60
_HALTED, _PUT_OFF, _FILLS = "work halted", "work put off", "fills"


class Stopped(Exception):
    """The visitor stopped this work. `frame.page` and `frame.section` answer it with `offer_restart`."""

    def __init__(self, label: str) -> None:
        super().__init__(label)
        self.label = label

    def offer_restart(self) -> None:
        """Once for a page. From here on the page gives up any other slow work too, which is often the same work."""
        if st.session_state.get(_HALTED):
            return
        st.session_state[_HALTED] = True
        st.info(f"{escaped(self.label)} was stopped. Change a setting, or run it again.", icon=":material/pause:")
        st.button("Run again", _new_key(), "Start the work anew.", _stopped().clear)


def start_page() -> None:
    st.session_state[_HALTED], st.session_state[_PUT_OFF] = False, None


def cached(work: Callable[P, T], *args: P.args, **options: P.kwargs) -> T:
    """The result of quick work. A DataError or NoEstimateError is remembered too, and raised again."""
    key, held = key_of((work, args, sorted(options.items())))
    return _remembered(key, held, lambda: work(*args, **options))


def run(label: str, work: Callable[P, T], /, *args: P.args, **options: P.kwargs) -> T:
    """As `cached`, with a progress bar and a Stop button once the work proves slow. `label` is such as "Sampling"."""
    key, held = key_of((work, args, sorted(options.items())))
    # The place is taken even for a remembered result, so that what follows it on the page does not shift.
    watcher = _Watcher(label, key, st.empty())

    def watched() -> T:
        if key in _stopped():
            raise Stopped(label)
        with progress.watching(watcher):
            return work(*args, **options)

    try:
        return _remembered(key, held, watched)
    finally:
        watcher.clear()


class _Job(NamedTuple):
    label: str
    work: Callable[..., Any]
    args: tuple[Any, ...]


class _PutOff(NamedTuple):
    """`fills` counts how often this page has drawn itself again."""

    jobs: dict[str, _Job]
    fills: int


def start_putting_off() -> None:
    """From here on `later` puts work off, and the page must end with `fill_in`."""
    st.session_state[_PUT_OFF] = _PutOff({}, st.session_state.pop(_FILLS, 0))


def later(label: str, work: Callable[..., T], /, *args: Any) -> T:
    """The result if it is remembered. Otherwise raises Pending, and `fill_in` does the work."""
    put_off: _PutOff | None = st.session_state.get(_PUT_OFF)
    if put_off is None or put_off.fills > _MOST_FILLS:  # a cache too small for the page would never let it finish
        return run(label, work, *args)
    key, _ = key_of((work, args, []))
    if own_cache().get(key) is None:
        put_off.jobs.setdefault(key, _Job(label, work, args))
        raise progress.Pending
    return cached(work, *args)


def fill_in() -> None:
    """Do a little of what was put off, in the order it was asked for, and draw the page again with it."""
    put_off, started = st.session_state[_PUT_OFF], time.monotonic()
    if not put_off.jobs:
        return
    for label, work, args in put_off.jobs.values():
        with suppress(DataError, NoEstimateError):  # remembered, for the part that asked
            run(label, work, *args)
        if time.monotonic() - started > _FILL_SECONDS:
            break
    st.session_state[_FILLS] = put_off.fills + 1
    st.rerun()


def own_cache() -> Cache:
    return st.session_state.setdefault("cache", Cache())


def _remembered(key: str, held: list[Any], work: Callable[[], T]) -> T:
    cache = own_cache()
    if (entry := cache.get(key)) is None:
        try:
            entry = cache.put(key, work(), held)
        except (DataError, NoEstimateError) as refusal:
            refusal.__cause__ = refusal.__context__ = None  # their frames would keep large arrays alive
            entry = cache.put(key, refusal.with_traceback(None), held)
    if isinstance(entry.outcome, DataError | NoEstimateError):
        raise entry.outcome.with_traceback(None)
    return entry.outcome


def _stopped() -> set[str]:
    return st.session_state.setdefault("stopped work", set())


def _new_key() -> str:
    st.session_state["work buttons"] = number = st.session_state.get("work buttons", 0) + 1
    return f"work.{number}"


class _Watcher:
    """Streamlit ends a run only when the run next draws, so each redraw is also the chance to stop."""

    def __init__(self, label: str, key: str, place: Any) -> None:
        self.label, self.key, self.place = label, key, place
        self.bar: Any = None
        self.done, self.started, self.drawn = 0.0, time.monotonic(), time.monotonic()

    def __call__(self, share_done: float) -> None:
        self.done, now = min(max(self.done, share_done), 1.0), time.monotonic()
        if now - self.drawn < _REDRAW_SECONDS:
            return
        self.drawn = now
        if now - self.started < PATIENCE_SECONDS:
            self.place.empty()
            return
        if st.session_state.get(_HALTED):
            raise Stopped(self.label)
        if self.bar is None:
            with self.place.container(horizontal=True, vertical_alignment="bottom"):
                self.bar = st.empty()
                st.button("Stop", _new_key(), "Give up this work.", _stopped().add, (self.key,))
        self.bar.progress(float(self.done), f"{escaped(self.label)}…")

    def clear(self) -> None:
        if self.bar is not None:
            self.place.empty()
