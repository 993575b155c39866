"""Lets a caller watch long work, stop it by raising from the watcher, or put it off."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

T = TypeVar("T")

_watcher: ContextVar[Callable[[float], None] | None] = ContextVar("watcher", default=None)


class Pending(Exception):
    """Raised in place of a result that has been put off until a page is drawn."""


def directly(label: str, work: Callable[..., T], /, *args: Any, **options: Any) -> T:
    """The library's way to do labelled work, which the dashboard replaces by its own."""
    return work(*args, **options)


@contextmanager
def watching(watcher: Callable[[float], None] | None) -> Iterator[None]:
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def report(share_done: float) -> None:
    if watcher := _watcher.get():
        watcher(share_done)


@contextmanager
def stretch(start: float, end: float) -> Iterator[None]:
    """Count what is reported inside as this stretch of the whole."""
    report(start)
    outer = _watcher.get()
    with watching(None if outer is None else lambda share: outer(start + share * (end - start))):
        yield


def part(index: int, parts: int) -> AbstractContextManager[None]:
    """Count what is reported inside as one of `parts` equal stages."""
    return stretch(index / parts, (index + 1) / parts)


def pulse() -> None:
    """A chance to stop, from a loop that cannot tell how far it is. Watchers never move a bar backwards."""
    report(0.0)
