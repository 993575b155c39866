"""Python, Arrow and the C library each hold on to what has been freed, for their own later use."""

import ctypes
import gc
import sys
from contextlib import suppress
from functools import cache

_M_ARENA_MAX = -8


@cache
def use_one_heap() -> None:
    """Each run of a page is a new thread. The GNU library gives threads heaps of their own, which it cannot trim.

    Call it early, since heaps that exist already stay in use.
    """
    _call_gnu_library("mallopt", _M_ARENA_MAX, 1)


def give_back() -> None:
    gc.collect()
    if arrow := sys.modules.get("pyarrow"):
        arrow.default_memory_pool().release_unused()
    _call_gnu_library("malloc_trim", 0)


def _call_gnu_library(function: str, *arguments: int) -> None:
    if sys.platform == "linux":
        with suppress(AttributeError):  # another C library
            getattr(ctypes.CDLL(None), function)(*arguments)
