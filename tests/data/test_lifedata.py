"""LifeData, its batches, and the checks and wording that every module shares."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest

from lifetest_core import formatting, input_limits
from lifetest_core.data.batch import BLOCK_ROWS, blocks_of, chunk_sizes, data_of
from lifetest_core.data.lifedata import LifeData
from lifetest_core.errors import DataError

INF = math.inf
MIXED = LifeData(
    [5, 7, 0, 2], [5, INF, 3, 4], [1, 10, 2, 3], [0, 1, 1, 0], ("a", "<b>"), {"c": [80, 90, 90, 80], "v": [1, 1, 2, 1]}
)


def rows(data):
    return sorted(data.to_frame().itertuples(index=False))


def test_kinds_of_row_and_their_counts():
    kinds = [np.flatnonzero(kind).tolist() for kind in (MIXED.exact, MIXED.survived, MIXED.inspected)]
    assert kinds == [[0], [1], [2, 3]]
    assert MIXED.last_seen.tolist() == [5, 7, 3, 4]
    assert MIXED.summary() == "16 units: 6 failed (5 found at inspections), 10 still running"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"lower": [5, -1, 0, 2]}, "Row 2 has a time that is negative"),
        ({"lower": [5, 7, math.nan, 2]}, "Row 3 has a time that is negative or not a number"),
        ({"upper": [4, INF, 3, 4]}, "Row 1 has a lower bound above"),
        ({"upper": [5, INF, 0, 4]}, "Row 3 has a failure at time 0"),
        ({"count": [1, 1, 1, 1.5]}, "Row 4 has a count"),
        ({"count": [1, 0, 1, 1]}, "Row 2 has a count"),
        ({"count": [1, INF, 1, 1]}, "limit"),
        ({"count": [1, 1]}, "one value for each row"),
        ({"stresses": {"c": [1, 2, math.nan, 4]}}, "Row 3 has no number for c"),
        ({"groups": ("a", "a")}, "a name of its own"),
        ({"group": [0, 0, 0, 0]}, "at least one row"),
        ({"groups": tuple(map(str, range(51)))}, "the limit is 50"),
    ],
)
def test_rows_that_cannot_be_used(change, message):
    with pytest.raises(DataError, match=message):
        replace(MIXED, **change)


def test_it_keeps_its_own_frozen_copy():
    times = np.array([1.0, 2.0])
    data = LifeData(times, times, [1, 1])
    times[0] = 9
    assert data.lower[0] == 1
    with pytest.raises(ValueError, match="read-only"):
        data.lower[0] = 9


def test_the_digest_follows_what_results_depend_on():
    changes = [{}, {"count": [1, 10, 2, 4]}, {"groups": ("b", "a")}, {"unit": "h"}, {"plan": 1}, {"stresses": {}}]
    assert len({replace(MIXED, **change).digest for change in changes}) == len(changes)
    assert pickle.loads(pickle.dumps(replace(MIXED, notes=["read"]))).digest == MIXED.digest


def test_selecting_rows_drops_empty_groups_and_the_plan():
    chosen = replace(MIXED, plan=1).select(MIXED.group == 1)
    assert (chosen.groups, chosen.units, chosen.plan, chosen.stresses["v"].tolist()) == (("<b>",), 12, None, [1, 2])


def test_levels_are_the_distinct_combinations():
    levels, index = MIXED.levels(("c", "v"))
    assert (levels.tolist(), index.tolist()) == ([[80, 1], [90, 1], [90, 2]], [0, 1, 2, 0])


def test_tables_suit_the_data_and_escape_names():
    assert list(MIXED.to_frame()) == ["lower", "upper", "count", "group", "c", "v"]
    assert rows(LifeData([5, 7], [5, INF], [1, 2])) == [(5, "failed", 1), (7, "censored", 2)]
    assert "&lt;b&gt;" in MIXED._repr_html_()


def test_a_stress_does_not_take_the_place_of_another_column():
    frame = LifeData([5], [5], [2], stresses={"count": [80]}).to_frame()
    assert frame.to_dict("list") == {"time": [5], "status": ["failed"], "count": [2], "stress: count": [80]}


def test_blocks_hold_the_same_rows():
    assert rows(data_of(blocks_of(MIXED))) == rows(MIXED)


def test_blocks_are_cache_sized_and_skip_units_never_seen_running():
    times = np.arange(BLOCK_ROWS + 6.0)
    blocks = blocks_of(LifeData(times, np.full(len(times), INF), np.ones(len(times))))
    assert [block.width for block in blocks] == [BLOCK_ROWS, 5]
    assert (chunk_sizes(7, 30, cells=100), chunk_sizes(2, 500, cells=100)) == ([3, 3, 1], [1, 1])


@pytest.mark.parametrize(
    ("value", "shown"),
    [(3141.6, "3,142"), (314160, "314,200"), (9.9996, "10.00"), (-0.012346, "-0.01235"), (2e-5, "2.000e-05")]
    + [(1e9, "1.000e+09"), (0, "0"), (-INF, "-∞"), (math.nan, "n/a")],
)
def test_figures_have_four_significant_digits(value, shown):
    assert formatting.figure(value) == shown


def test_wording():
    assert [formatting.chance(p) for p in (0.5, 0.999973, 1)] == ["0.5000", "0.999973", "1.000"]
    assert float(formatting.chance(1 - 2**-53)) < 1
    assert [formatting.listed("abc"[:size]) for size in range(4)] == ["", "a", "a and b", "a, b and c"]
    assert (formatting.counted(1, "unit"), formatting.counted(1200, "unit")) == ("1 unit", "1,200 units")
    assert [formatting.with_unit("5", unit) for unit in ("", "h", "10 h")] == ["5", "5 h", "5 (× 10 h)"]


@pytest.mark.parametrize("value", [True, "3", None, math.nan, INF, -1, 10**400], ids=lambda value: str(value)[:5])
def test_typed_sizes_and_numbers_are_checked(value):
    for check in (lambda: input_limits.whole("n", value, 0, 9), lambda: input_limits.not_negative("n", value)):
        with pytest.raises(DataError, match="^n "):
            check()


def test_numpy_numbers_become_plain_ones():
    assert repr((input_limits.whole("n", np.float64(3), 0, 9), input_limits.number("t", np.int64(3)))) == "(3, 3.0)"


LATE = replace(
    MIXED, mode=[1, -1, -1, 0], modes=("seal", "shaft"), entry=[0, 7, 1, 2], truncated_above=[9, INF, INF, 4]
)


def test_a_lower_bound_of_zero_is_the_entry_age():
    assert LATE.lower.tolist() == [5, 7, 1, 2] and LATE.truncated


def test_columns_that_say_nothing_are_dropped_and_leave_the_digest_alone():
    same = replace(MIXED, mode=[-1] * 4, entry=[0] * 4, truncated_above=[INF] * 4)
    assert (same.mode, same.entry, same.truncated_above, same.truncated) == (None, None, None, False)
    assert same.digest == MIXED.digest
    assert (
        LifeData([5, 7], [5, INF], [1, 2]).digest == "cc41fd1a014bad510efc5e91552b3ec6da8c1f7ac3851dc68de6a5d079fee315"
    )


def test_modes_and_truncation_are_carried_everywhere():
    changes = [{}, {"modes": ("a", "b")}, {"mode": [0, -1, -1, 0]}, {"entry": None}, {"truncated_above": None}]
    assert len({replace(LATE, **change).digest for change in changes}) == len(changes)
    assert pickle.loads(pickle.dumps(LATE)).digest == LATE.digest
    first = LATE.select(np.array([0]))
    assert (first.mode.tolist(), first.modes, first.entry, first.truncated_above.tolist()) == (
        [1],
        LATE.modes,
        None,
        [9],
    )
    assert LATE.to_frame()["mode"].tolist() == ["shaft", "", "unknown", "seal"]
    assert LATE.summary().split("; ")[1:] == [
        "2 failure modes, with 2 failures of unknown mode",
        "15 entered late",
        "4 known only because they failed",
    ]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"mode": [2, -1, -1, 0]}, "Row 1 has a mode that is neither"),
        ({"mode": [0, 0, 0, 0]}, "Row 2 has a failure mode, but did not fail"),
        ({"mode": None}, "needs the mode of each row"),
        ({"modes": ("a", "a")}, "name of its own"),
        ({"entry": [0, 0]}, "one value for each row"),
        ({"entry": [0, math.nan, 0, 0]}, "Row 2 has an entry age that is negative or not a number"),
        ({"entry": [5, 0, 0, 0]}, "Row 1 has a failure at or before its entry age"),
        ({"entry": [0, 8, 0, 0]}, "Row 2 has a time before its entry age"),
        ({"truncated_above": [9, 9, 9, 9]}, "Row 2 has a survivor"),
        ({"truncated_above": [4, INF, 9, 9]}, "Row 1 has a failure later than"),
    ],
)
def test_impossible_modes_and_truncation_are_refused(change, message):
    with pytest.raises(DataError, match=message):
        replace(LATE, **change)
