"""Giving the failures of a test their modes: by simulation, or from the data that the test was made of."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lifetest_core.data.batch import Block, Intervals, Points
from lifetest_core.data.lifedata import LifeData
from lifetest_core.models.competing_lives import CompetingLives
from lifetest_core.models.life import Life


def masked_share(data: LifeData) -> float:
    """Of the failures, those whose mode is not known."""
    return (
        0.0 if data.mode is None else float(data.count[(data.mode < 0) & ~data.survived].sum() / max(data.failures, 1))
    )


def with_simulated_modes(block: Block, life: Life, masked: float, rng: np.random.Generator) -> Block:
    """A batch of tests, with a cause drawn for each failure. The share `masked` of them goes unrecorded."""
    if not isinstance(life, CompetingLives) or not life.names or not block.failed.any():
        return block
    rows = block.rows
    log_shares = life.log_shares_at(rows.time) if isinstance(rows, Points) else life.log_shares_within(*rows[:2])
    shares = np.nan_to_num(np.exp(np.stack(np.broadcast_arrays(*log_shares, rows[0])[:-1], axis=-1))) * (1 - masked)
    codes = np.append(np.arange(len(life.names)), -1)
    if rows[0].ndim > 1:  # each row is one failure at most
        luck = rng.random(rows.count.shape[::-1]).T * (1 if masked else shares.sum(axis=-1))
        drawn = codes[(luck[..., None] > np.cumsum(shares, axis=-1)).sum(axis=-1)]
        return replace(block, mode=np.where(block.failed > 0, drawn, -1), modes=life.names)
    # The tests share their intervals, so each interval becomes a row for each mode.
    codes = codes if masked else codes[:-1]
    chances = np.pad(shares * (1 - 1e-12), [(0, 0), (0, 1)])[:, : len(codes)]
    counts = rng.multinomial(rows.count.astype(np.int64), chances).reshape(len(rows.count), -1)
    split = Intervals(np.repeat(rows[0], len(codes)), np.repeat(rows[1], len(codes)), 1.0 * counts)
    return replace(block, rows=split, mode=np.tile(codes, block.width), modes=life.names)


def with_recorded_modes(block: Block, data: LifeData, rows: np.ndarray) -> Block:
    """One test, each of whose failures is a unit among these `rows` of the data, with that unit's mode."""
    if data.mode is None or not block.failed.any():
        return block
    failed = rows[~data.survived[rows]]
    failed = failed[np.argsort(data.upper[failed], kind="stable")]
    units = np.repeat(failed, data.count[failed].astype(int))
    places = np.repeat(np.arange(block.width), block.failed.astype(int))
    if isinstance(block.rows, Points):
        times, mode = block.rows.time[places], np.full(block.width, -1)
        among_ties = np.arange(len(times)) - np.searchsorted(times, times)
        mode[places] = data.mode[units[np.searchsorted(data.upper[units], times) + among_ties]]
        return replace(block, mode=mode, modes=data.modes)
    # Inspections find the earliest failures, in order.
    (place, mode), count = np.unique([places, data.mode[units[: len(places)]]], axis=1, return_counts=True)
    split = Intervals(block.rows.lower[place], block.rows.upper[place], 1.0 * count)
    return replace(block, rows=split, mode=mode, modes=data.modes)
