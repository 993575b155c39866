"""Many data sets of one layout, side by side along a leading axis and padded with zero counts."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from lifetest_core.data.lifedata import LifeData

CHUNK_CELLS = 16_000  # arrays of this many numbers stay in the processor's cache
BLOCK_ROWS = 10_000  # OpenBLAS gives a longer dot product to threads, which on a busy machine is many times slower

_OPTIONAL_COLUMNS = {"mode": -1, "entry": 0.0, "truncated_above": np.inf}  # each with the value that says nothing

# glibc hands freed memory back to the system after every chunk, and faulting it in again takes nearly half of a
# batch's time. Once it has seen one large block freed, it keeps twice that size (see M_MMAP_THRESHOLD in mallopt(3)).
np.empty(2_000_000)


class Points(NamedTuple):
    """At `time`, `count` units leave the test, of which `failed` fail."""

    time: np.ndarray
    failed: np.ndarray
    count: np.ndarray  # type: ignore[assignment]


class Intervals(NamedTuple):
    """`count` units fail within (`lower`, `upper`]."""

    lower: np.ndarray
    upper: np.ndarray
    count: np.ndarray  # type: ignore[assignment]


RowsT = TypeVar("RowsT", bound=Points | Intervals)


@dataclass(frozen=True, slots=True)
class Block:
    """Rows of one group. An array has the shape (members, rows), or (rows,) if every member shares it.

    A stress is one level for the block, or one for each row. The rest is as in `LifeData`.
    """

    rows: Points | Intervals
    group: str | None = None
    stresses: Mapping[str, Any] = field(default_factory=dict)
    mode: np.ndarray | None = None
    modes: tuple[str, ...] = ()
    entry: np.ndarray | None = None
    truncated_above: np.ndarray | None = None

    @property
    def width(self) -> int:
        return self.rows.count.shape[-1]

    @property
    def failed(self) -> np.ndarray:
        return self.rows.failed if isinstance(self.rows, Points) else self.rows.count

    def take(self, members: int | np.ndarray) -> Block:
        return replace(self, rows=rows_of(self.rows, members), **_optional_columns(self, of_members, members))

    def packed(self) -> Block:
        """A batch whose members have rows of their own, with those that count moved to the front and the rest cut."""
        used = self.rows.count > 0
        if self.rows[0].ndim < 2 or (width := max(1, used.sum(axis=1).max())) > 0.9 * self.width:
            return self
        order = np.argsort(~used, axis=1, kind="stable")[:, :width]

        def pick(column: np.ndarray, order: np.ndarray) -> np.ndarray:
            return np.take_along_axis(np.broadcast_to(column, used.shape), order, axis=1)

        rows = type(self.rows)(*(pick(column, order) for column in self.rows))
        return replace(self, rows=rows, **_optional_columns(self, pick, order))

    def with_entries_as_rows(self) -> Block:
        """For sums over one data set: a unit's late entry is a survivor at that age with a negative count."""
        rows, entry = self.rows, self.entry
        if entry is None or self.truncated_above is not None or not isinstance(rows, Points) or rows.count.ndim > 1:
            return self
        late = np.flatnonzero(entry)
        more = entry[late], np.zeros(len(late)), -rows.count[late]
        stresses = {name: np.append(x, x[late]) if np.ndim(x) else x for name, x in self.stresses.items()}
        mode = None if self.mode is None else np.append(self.mode, np.full(len(late), -1))
        rows = Points(*map(np.concatenate, zip(rows, more, strict=True)))
        return replace(self, rows=rows, stresses=stresses, mode=mode, entry=None)


def _optional_columns(source: Block, pick: Callable[..., np.ndarray], which: object) -> dict[str, Any]:
    columns = {name: getattr(source, name) for name in _OPTIONAL_COLUMNS}
    return {name: pick(column, which) for name, column in columns.items() if column is not None}


def of_members(column: np.ndarray, members: int | np.ndarray) -> np.ndarray:
    """The shape of `members` takes the place of the batch axis, if the column has one."""
    return column[members] if column.ndim > 1 else column


def rows_of(rows: RowsT, members: int | np.ndarray) -> RowsT:
    return type(rows)(*(of_members(column, members) for column in rows))


def blocks_of(data: LifeData) -> list[Block]:
    """One data set as a batch of one. Units last seen at time 0 say nothing, and are left out."""
    optional = {name: column for name in _OPTIONAL_COLUMNS if (column := getattr(data, name)) is not None}
    columns = data.lower, data.upper, data.count
    return blocks_of_columns(*columns, data.rows_by_group(), data.stresses, data.modes, optional)


def blocks_of_columns(
    lower: np.ndarray,
    upper: np.ndarray,
    count: np.ndarray,
    rows_by_group: Mapping[str | None, np.ndarray],
    stresses: Mapping[str, np.ndarray],
    modes: tuple[str, ...],
    optional: Mapping[str, np.ndarray],
) -> list[Block]:
    """The same from columns as `LifeData` has them, but whose counts need not be whole."""
    exact = lower == upper
    inspected = ~exact & (upper < np.inf)
    timed = ~inspected & (lower > 0)
    blocks = []

    def block(rows: Points | Intervals, group: str | None, part: np.ndarray) -> Block:
        own: dict[str, Any] = {name: column[part] for name, column in optional.items()}
        return Block(rows, group, {name: levels[part] for name, levels in stresses.items()}, modes=modes, **own)

    for group, rows in rows_by_group.items():
        for part in _parts(rows[timed[rows]]):
            units = count[part]
            blocks.append(block(Points(lower[part], units * exact[part], units), group, part))
        for part in _parts(rows[inspected[rows]]):
            blocks.append(block(Intervals(lower[part], upper[part], count[part]), group, part))
    return blocks


def joined(blocks: Sequence[Block]) -> list[Block]:
    """Plain blocks of one group as one, with a stress for each row. In a small batch, the cost is by the block."""
    kept: list[Block] = []
    alike: dict[tuple[str | None, type], list[Block]] = {}
    for block in blocks:
        plain = all(getattr(block, name) is None for name in _OPTIONAL_COLUMNS)
        (alike.setdefault((block.group, type(block.rows)), []) if plain else kept).append(block)

    def side_by_side(own: list[Block], columns: Sequence[Any]) -> np.ndarray:
        members = max(np.shape(column)[:-1] for column in columns)
        return np.hstack([np.broadcast_to(c, (*members, one.width)) for one, c in zip(own, columns, strict=True)])

    for (group, kind), own in alike.items():
        rows = kind(*(side_by_side(own, columns) for columns in zip(*(one.rows for one in own), strict=True)))
        stresses = {name: side_by_side(own, [one.stresses[name] for one in own]) for name in own[0].stresses}
        kept.append(Block(rows, group, stresses))
    return kept


def _parts(rows: np.ndarray) -> Iterator[np.ndarray]:
    return (rows[start : start + BLOCK_ROWS] for start in range(0, len(rows), BLOCK_ROWS))


def data_of(blocks: list[Block], **details: Any) -> LifeData:
    """The inverse of `blocks_of`, for blocks that hold one member."""
    groups = tuple(dict.fromkeys(block.group for block in blocks if block.group is not None))
    pieces = []
    for block in blocks:
        rows = block.rows
        kinds: list[tuple[Any, ...]]
        if isinstance(rows, Points):
            kinds = [(rows.time, rows.time, rows.failed), (rows.time, np.inf, rows.count - rows.failed)]
        else:
            kinds = [tuple(rows)]
        code = groups.index(block.group) if block.group is not None else 0
        optional = (_OPTIONAL_COLUMNS | _optional_columns(block, of_members, 0)).values()
        piece = np.hstack([np.broadcast_arrays(*kind, code, *optional, *block.stresses.values()) for kind in kinds])
        piece = piece[:, piece[2] > 0]
        pieces.append(piece[:, np.argsort(piece[0], kind="stable")])
    lower, upper, count, group, mode, entry, limit, *levels = np.hstack(pieces)
    stresses = dict(zip(blocks[0].stresses, levels, strict=True))
    details = {"modes": next((block.modes for block in blocks if block.modes), ())} | details
    details |= {"mode": np.where(upper == np.inf, -1, mode), "entry": entry, "truncated_above": limit}
    return LifeData(lower, upper, count, group if groups else None, groups, stresses, **details)


def chunk_sizes(members: int, width: int, cells: int = CHUNK_CELLS) -> list[int]:
    """`members` split into chunks that hold about `cells` numbers each."""
    size = max(1, cells // max(width, 1))
    return [min(size, members - start) for start in range(0, members, size)]
