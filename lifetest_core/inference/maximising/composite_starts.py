"""Where searches start for lives made of parts: from Weibull lines through parts of the data."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from lifetest_core.data.batch import Block, Points
from lifetest_core.families.composite.competing import Competing
from lifetest_core.families.composite.defective import WithDefectiveShare
from lifetest_core.families.composite.mixture import Mixed
from lifetest_core.families.composite.threshold import WithThreshold
from lifetest_core.families.family import Family, WeibullLine
from lifetest_core.inference.maximising.starting_values import weibull_line_of
from lifetest_core.models.parameter_space import ParameterSpace

Start = tuple[float, ...]
# A part starts on the failures between two ranks, given as shares of them all. One more part has the rest.
_CUTS = (0.06, 0.15, 0.3, 0.5, 0.7, 0.85)
_WINDOWS = (*((0, cut) for cut in _CUTS), (0.1, 0.4), (0.35, 0.65), (0.6, 0.9), (0.5, 1), (0.8, 1), (0.15, 0.85))


class Ages(NamedTuple):
    """Rows as `Points` has them, in ages at use conditions, with the index of each row's mode or -1."""

    age: np.ndarray
    failed: np.ndarray
    count: np.ndarray  # type: ignore[assignment]
    mode: np.ndarray

    def line(self, failed: np.ndarray | None = None, count: np.ndarray | None = None, less: float = 0.0) -> WeibullLine:
        failed, count = self.failed if failed is None else failed, self.count if count is None else count
        kept = (count > 0) & (self.age > less)
        return weibull_line_of([Block(Points(self.age[kept] - less, failed[kept], count[kept]))])


def ages_of(block: Block, modes: Sequence[str]) -> Ages:
    """An inspected failure stands at the middle of its interval."""
    rows = block.rows
    columns = rows if isinstance(rows, Points) else ((rows.lower + rows.upper) / 2, rows.count, rows.count)
    codes = np.array([*(modes.index(name) for name in block.modes if modes), -1])
    return Ages(*np.broadcast_arrays(*columns, codes[block.mode if modes and block.mode is not None else -1]))


def starts_by_group(
    space: ParameterSpace, groups: Sequence[str | None], ages: Sequence[Ages], of_stress: Mapping[str, float]
) -> np.ndarray:
    """Working values, one start to a row. `groups` and `ages` have an entry for each block."""
    pooled = _pooled(ages)
    if not pooled.failed.any():  # there is still a posterior to start
        pooled = pooled._replace(failed=pooled.count)
    everyone = _starts(space.family, pooled)
    choices = [[everyone] * len(space.names_for)]
    if space.separate:
        own = [[part for part, its in zip(ages, groups, strict=True) if its == group] for group in space.names_for]
        choices.append(
            [_starts(space.family, _pooled(parts)) if any(p.failed.any() for p in parts) else everyone for parts in own]
        )
    found = []
    for by_group in choices:
        for turn in range(max(map(len, by_group))):
            start = dict(of_stress)
            for names, starts in zip(space.names_for.values(), by_group, strict=True):
                start |= zip(names, starts[turn % len(starts)], strict=True)
            found.append([start.get(name, 0.0) for name in space.free])
    return np.array(found)


def _pooled(ages: Sequence[Ages]) -> Ages:
    return ages[0] if len(ages) == 1 else Ages(*map(np.concatenate, zip(*ages, strict=True)))


def _starts(family: Family, ages: Ages) -> list[Start]:
    if isinstance(family, Competing) and family.recorded:
        return _recorded_modes(family, ages)
    if isinstance(family, Competing | Mixed):
        return list(_hidden_parts(family, ages))
    if isinstance(family, WithDefectiveShare):
        seen = ages.failed.sum() / ages.count.sum()
        levelled = [(*start, np.log(0.98 * seen)) for start in family.inner.starts(ages.line(count=ages.failed))]
        return levelled + [(*start, 0.0) for start in family.inner.starts(ages.line())]
    assert isinstance(family, WithThreshold)
    thresholds = ages.age[ages.failed > 0].min() * np.array([0, 0.6, 0.93])
    return [(*start, less) for less in thresholds for start in family.inner.starts(ages.line(less=less))]


def _joined(parts: Sequence[Family], lines: Sequence[WeibullLine], every: bool) -> list[Start]:
    own = [part.starts(line) for part, line in zip(parts, lines, strict=True)]
    turns = range(max(map(len, own)) if every else 1)
    return [tuple(value for starts in own for value in starts[turn % len(starts)]) for turn in turns]


def _recorded_modes(family: Competing, ages: Ages) -> list[Start]:
    masked = ages.failed * (ages.mode < 0) / len(family.parts)
    lines = [ages.line(ages.failed * (ages.mode == index) + masked) for index in range(len(family.parts))]
    return _joined(family.parts, lines, every=True)


def _hidden_parts(family: Competing | Mixed, ages: Ages) -> Iterator[Start]:
    ages = Ages(*(column[np.argsort(ages.age, kind="stable")] for column in ages))
    total, through = ages.failed.sum(), np.cumsum(ages.failed)
    at_risk = np.maximum(np.cumsum(ages.count[::-1])[::-1], 1e-300)
    drops = -np.diff(np.cumprod(1 - ages.failed / at_risk), prepend=1) / np.maximum(ages.failed, 1e-300)
    for windows in combinations(sorted(_WINDOWS), len(family.parts) - 1):
        if any(first[1] > second[0] for first, second in zip(windows, windows[1:], strict=False)):
            continue
        own = [np.diff(np.clip(through, low * total, high * total), prepend=low * total) for low, high in windows]
        rest = np.maximum(ages.failed - sum(own), 0)
        if rest.sum() < 0.05 * total:
            continue
        if isinstance(family, Competing):
            lines, shares = [ages.line(failed) for failed in (*own, rest)], []
        else:
            lines = [
                *(ages.line(failed, failed) for failed in own),
                ages.line(rest, np.maximum(ages.count - sum(own), 0)),
            ]
            shares = [float(failed @ drops) for failed in own]
            shares = np.log([*shares, max(1 - sum(shares), 0.01)]).tolist()
        for order in permutations(range(len(lines))):
            (start,) = _joined(family.parts, [lines[index] for index in order], every=False)
            start = (*start, *(shares[index] for index in order[:-1] if shares))
            if family.in_order(*start):
                yield start
