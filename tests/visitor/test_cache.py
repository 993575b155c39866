"""A visitor's cache is bounded, and counts what its entries share only once."""

import numpy as np

from lifetest_ui.visitor import cache


def large():
    return np.empty(int(0.3 * cache.MOST_BYTES), dtype=np.uint8)


def test_the_entry_used_longest_ago_makes_room():
    store = cache.Cache()
    for key in "abc":
        store.put(key, large(), [])
    store.get("a")
    store.put("d", large(), [])
    assert list(store.entries) == ["c", "a", "d"]


def test_data_that_every_entry_holds_counts_once():
    store, data = cache.Cache(), large()
    for key in "abcdef":
        store.put(key, key, [data])
    assert list(store.entries) == list("abcdef")


def test_small_entries_are_bounded_in_number():
    store = cache.Cache()
    for index in range(cache.MOST_ENTRIES + 5):
        store.put(str(index), index, [])
    assert len(store.entries) == cache.MOST_ENTRIES
