"""A few hundred weighted nodes that stand for any number of rows in a sum of a smooth function of ln t.

Rows that differ only in their time are cut into narrow bins. Each bin becomes the Gauss rule of its own rows: four
nodes with positive weights, which sum every polynomial up to degree 7 exactly as the rows do.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from lifetest_core.data.batch import Block, Points, blocks_of_columns
from lifetest_core.data.lifedata import LifeData
from lifetest_core.progress import pulse

FEWEST_ROWS = 2_000  # fewer are quick enough as they are
_ORDER = 4
_RANK_STEP = 0.7  # in the log-odds of a rank: bins halve toward both ends, so the most extreme rows stay as they are
_EVEN_CUTS = 16
_AFTER_CHANGE = np.append(1, 1 + 0.5 ** np.arange(12))  # a strong step bends the life most just after it
_SMALLEST_STRATUM = 300


class Nodes(NamedTuple):
    """`entries` give back the hazard before late entry, as survivors with negative counts."""

    blocks: list[Block]
    entries: list[Block]


def nodes_of(data: LifeData, changes: Sequence[float], stresses: Sequence[str]) -> Nodes | None:
    """For a model with these times of stress change and these stresses. None unless it halves the rows.

    Only times are binned. Rows that differ in a stress, in the end of an interval or in a truncation limit stay apart.
    """
    rows = len(data)
    capped = np.zeros(rows, dtype=bool) if data.truncated_above is None else data.truncated_above < np.inf
    entry = np.zeros(rows) if data.entry is None else data.entry
    # A row is (time, count, upper, mode, entry, limit, group, stresses), with an upper of 0 for an exact failure.
    table = [
        data.lower,
        data.count,
        np.where(data.exact, 0, data.upper),
        np.broadcast_to(-1, rows) if data.mode is None else data.mode,
        entry * capped,
        np.broadcast_to(np.inf, rows) if data.truncated_above is None else data.truncated_above,
        np.broadcast_to(0, rows) if data.group is None else data.group,
        *(data.stresses[name] for name in stresses),
    ]
    pieces, entries = [], []
    strata, scattered = _strata(table[4:], np.arange(rows))
    if 2 * len(scattered) > rows:
        return None
    inspected, exact = data.inspected, data.exact
    for own in strata:
        pulse()
        timed = own[~inspected[own] & (data.lower[own] > 0)]
        edges = _edges(data.lower[timed], data.lower[timed[exact[timed]]], changes)
        series, few = _strata(table[2:4], timed)
        pieces += [_at_nodes(table, one, data.lower, edges) for one in series]
        pieces += [np.array([column[few] for column in table]), _distinct(table, own[inspected[own]])]
        if len(late := own[(entry[own] > 0) & ~capped[own]]):
            entries.append(_at_nodes(table, late, entry, np.union1d(edges, _edges(entry[late], entry[:0], ()))))
    pieces.append(np.array([column[scattered] for column in table]))
    late = scattered[(entry[scattered] > 0) & ~capped[scattered]]
    entries.append(np.array([column[late] for column in (entry, *table[1:])]))
    if 2 * sum(piece.shape[1] for piece in pieces) > rows:
        return None
    before = np.hstack(entries)
    before[2], before[3] = np.inf, -1
    negated = [
        replace(block, rows=Points(block.rows[0], block.failed, -block.rows.count))
        for block in _blocks(data, before, stresses)
    ]
    return Nodes(_blocks(data, np.hstack(pieces), stresses), negated)


def _blocks(data: LifeData, table: np.ndarray, stresses: Sequence[str]) -> list[Block]:
    time, count, upper, mode, entry, limit, group, *levels = table
    optional = {} if data.mode is None else {"mode": mode.astype(np.int64)}
    if (limit < np.inf).any():
        optional |= {"entry": entry, "truncated_above": limit}
    groups = {name: np.flatnonzero(group == index) for index, name in enumerate(data.groups or [None])}
    upper, named = time * (upper == 0) + upper, dict(zip(stresses, levels, strict=True))
    return blocks_of_columns(time, upper, count, groups, named, data.modes, optional)


def _strata(columns: Sequence[np.ndarray], rows: np.ndarray) -> tuple[list[np.ndarray], np.ndarray]:
    """The large sets of `rows` that agree in all the columns, and the rows that are left."""
    order, starts = _runs([column[rows] for column in columns], len(rows))
    sizes = np.diff(starts, append=len(rows))
    large, rows = sizes >= _SMALLEST_STRATUM, rows[order]
    sets = [rows[start : start + size] for start, size in zip(starts[large], sizes[large], strict=True)]
    return sets, rows[np.repeat(~large, sizes)]


def _runs(columns: Sequence[np.ndarray], rows: int) -> tuple[np.ndarray, np.ndarray]:
    """An order that brings equal rows together, and where each run of them starts."""
    varying = [column for column in columns if (column != column[:1]).any()]
    order, first = np.lexsort(varying) if varying else np.arange(rows), np.arange(rows) == 0
    for column in varying:
        first[1:] |= column[order[1:]] != column[order[:-1]]
    return order, np.flatnonzero(first)


def _distinct(table: Sequence[np.ndarray], rows: np.ndarray) -> np.ndarray:
    """Equal rows as one."""
    order, starts = _runs([table[index][rows] for index in (0, 2, 3)], len(rows))
    distinct = np.array([column[rows[order[starts]]] for column in table])
    distinct[1] = np.add.reduceat(table[1][rows[order]], starts)
    return distinct


def _by_rank(times: np.ndarray) -> np.ndarray:
    reach = np.log(len(times) + 1)
    return np.sort(times)[(len(times) * special.expit(np.arange(-reach, reach, _RANK_STEP))).astype(int)]


def _edges(times: np.ndarray, failures: np.ndarray, changes: Sequence[float]) -> np.ndarray:
    """The upper ends of bins: fine wherever the failures, which show the scale of the model, begin and end."""
    if not len(times):
        return times
    ranked = _by_rank(times)
    edges = [ranked[len(ranked) // 2 :], np.geomspace(times.min(), times.max(), _EVEN_CUTS)]
    if len(failures):
        ranked = _by_rank(failures)
        edges += [ranked, ranked[0] ** 2 / ranked[: len(ranked) // 2]]  # a threshold may lie just before the first
    return np.unique(np.concatenate([*edges, np.outer(changes, _AFTER_CHANGE).ravel()]))


def _at_nodes(table: Sequence[np.ndarray], rows: np.ndarray, times: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Rows that agree in all but their times and counts, as nodes."""
    rows = rows[np.argsort(times[rows])]
    nodes, weights = _gauss_rules(times[rows], table[1][rows], edges)
    return np.array([nodes, weights, *(np.full(len(nodes), column[rows[0]]) for column in table[2:])])


def _gauss_rules(times: np.ndarray, counts: np.ndarray, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of sorted times, bin by bin: Stieltjes's recurrence gives a matrix whose eigenvalues are the nodes."""
    starts = np.unique(np.append(0, np.searchsorted(times, edges, side="right")))
    starts = starts[starts < len(times)]
    sizes, totals = np.diff(starts, append=len(times)), np.add.reduceat(counts, starts)
    first, last = times[starts], times[starts + sizes - 1]
    widths = np.log(last / first)
    x = np.log(times / np.repeat(first, sizes)) / np.repeat(np.where(widths > 0, widths, 1), sizes)
    matrix = np.zeros((len(starts), _ORDER, _ORDER))
    earlier, polynomial = np.zeros(len(x)), np.sqrt(counts / np.repeat(totals, sizes))
    for k in range(_ORDER):
        following = x * polynomial - earlier
        matrix[:, k, k] = np.add.reduceat(following * polynomial, starts)
        if k + 1 < _ORDER:
            following -= np.repeat(matrix[:, k, k], sizes) * polynomial
            norm = np.sqrt(np.add.reduceat(following * following, starts))
            matrix[:, k + 1, k] = norm = np.where(norm > 1e-7, norm, 0)  # 0 once the bin's distinct times are used up
            earlier = np.repeat(norm, sizes) * polynomial
            polynomial = following / np.repeat(np.where(norm > 0, norm, np.inf), sizes)
    roots, vectors = np.linalg.eigh(matrix)
    nodes = np.clip(first[:, None] * np.exp(roots * widths[:, None]), first[:, None], last[:, None])
    weights = totals[:, None] * vectors[:, 0] ** 2
    return nodes[weights > 1e-12], weights[weights > 1e-12]
