"""The log-likelihood of a batch of data sets, for every family, stress model and kind of row."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lifetest_core.autodiff import (
    IMPOSSIBLE,
    LARGEST_EXPONENT,
    Derivatives,
    Value,
    exp,
    lifted,
    log1mexp,
    logsumexp,
    where,
)
from lifetest_core.data.batch import CHUNK_CELLS, Block, Intervals, Points, blocks_of, joined, of_members
from lifetest_core.data.lifedata import LifeData
from lifetest_core.data.nodes import FEWEST_ROWS, nodes_of
from lifetest_core.errors import NoEstimateError
from lifetest_core.inference.maximising.coordinates import Coordinates
from lifetest_core.inference.maximising.starting_values import weibull_line_of
from lifetest_core.models.competing_lives import QUADRATURE_NODES, CompetingLives
from lifetest_core.models.life import Life
from lifetest_core.models.life_stress_relations import LifeStress
from lifetest_core.models.parameter_space import ParameterSpace
from lifetest_core.progress import pulse, report

_NARROW = 1e-5  # across an interval of this relative width, the midpoint rule beats the rounded difference of H
NODE_ERROR = 1e-3  # of a log-likelihood, at the points that an interval or a posterior rests on


Members = int | np.ndarray  # one data set of a batch, or one for each point


class _Weights(NamedTuple):
    """Of the shape (members, rows), or (rows,) if every member shares them, with their sum kept as a last axis of 1."""

    by_row: np.ndarray
    summed: np.ndarray

    @classmethod
    def of(cls, by_row: np.ndarray) -> _Weights:
        return cls(by_row, by_row.sum(axis=-1, keepdims=True))

    def take(self, members: Members) -> _Weights:
        return _Weights(self.by_row[members], self.summed[members]) if self.by_row.ndim > 1 else self

    def total(self, term: np.ndarray | float) -> np.ndarray:
        """Sums the rows away. A term that is the same in every row needs only the sum."""
        if type(term) is np.ndarray and term.ndim:
            return np.vecdot(term, self.by_row) if term.shape[-1] > 1 else term[..., 0] * self.summed[..., 0]
        return term * self.summed[..., 0]


def _by_mode(block: Block, modes: Sequence[str]) -> list[_Weights]:
    """The failures of each of the model's modes, and last those whose mode is not known."""
    if not modes:
        return []
    # A block without modes has -1, which picks the last entry.
    index = np.array([*map(modes.index, block.modes), len(modes)])[-1 if block.mode is None else block.mode]
    return [_Weights.of(block.failed * (index == place)) for place in range(len(modes) + 1)]


class _TimedRows:
    """A failure adds ln h - H, and a survivor -H. A failure of a known mode has that mode's h."""

    def __init__(self, rows: Points, by_mode: list[_Weights]) -> None:
        self.time, self.log_time = rows.time, np.log(rows.time)
        self.failed, self.leaving, self.by_mode = _Weights.of(rows.failed), _Weights.of(-rows.count), by_mode
        self.any_failed = bool(self.failed.summed.max())
        self.masked = bool(by_mode) and by_mode[-1].summed.any()

    def terms(self, life: Life, members: Members) -> Iterator[tuple[Value, _Weights]]:
        times = of_members(self.time, members) if life.needs_time else None, of_members(self.log_time, members)
        if self.by_mode and isinstance(life, CompetingLives):
            log_rates, hazard = life.mode_hazards(*times)
            for log_rate, failed in zip(
                [*log_rates, *([logsumexp(log_rates)] if self.masked else ())], self.by_mode, strict=False
            ):
                yield log_rate, failed.take(members)
        else:
            log_rate, hazard = life.hazards(*times)
            if self.any_failed:
                yield log_rate, self.failed.take(members)
        yield hazard, self.leaving.take(members)


class _InspectedRows:
    """A failure within (lower, upper] adds ln(S(lower) - S(upper)), and one of a known mode that mode's part of it."""

    def __init__(self, rows: Intervals, by_mode: list[_Weights]) -> None:
        self.rows, self.failed, self.by_mode = rows, _Weights.of(rows.count), by_mode

    def terms(self, life: Life, members: Members) -> Iterator[tuple[Value, _Weights]]:
        lower, upper, count = (of_members(column, members) for column in self.rows)
        before = _hazard_by(life, lower, upper)
        gap = life.hazards(upper)[1] - before
        if (narrow := (upper - lower < _NARROW * upper) & (lower > 0)).any():
            gap = where(narrow, exp(life.hazards((lower + upper) / 2)[0]) * (upper - lower), gap)
        # An empty row may be an impossible one, so it is given a gap.
        yield log1mexp(gap + (count == 0)) - before, self.failed.take(members)
        if self.by_mode and isinstance(life, CompetingLives):
            for log_share, failed in zip(life.log_shares_within(lower, upper), self.by_mode, strict=False):
                yield log_share, failed.take(members)


class _Truncation:
    """Divides each row by the chance that its unit was seen at all: S(entry) - S(truncated_above)."""

    def __init__(self, block: Block) -> None:
        self.entry = np.zeros(block.width) if block.entry is None else block.entry
        self.limit, count = block.truncated_above, block.rows.count
        if self.limit is None and self.entry.ndim > 1 and not any(map(np.ndim, block.stresses.values())):
            ages, index = np.unique(self.entry, return_inverse=True)
            if len(ages) < block.width:  # resamples share a few entry ages
                cells = np.arange(len(count))[:, None] * len(ages) + index.reshape(count.shape)
                count = np.bincount(cells.ravel(), count.ravel(), len(count) * len(ages)).reshape(len(count), -1)
                self.entry = ages
        self.units = _Weights.of(count)

    def terms(self, life: Life, members: Members) -> Iterator[tuple[Value, _Weights]]:
        entry = of_members(self.entry, members)
        term = _hazard_by(life, entry, entry.max() or 1.0) if entry.any() else 0.0
        if self.limit is not None:
            limit = of_members(self.limit, members)
            gap = _hazard_by(life, np.where(limit < np.inf, limit, 0), 1.0) - term
            term = term - where(limit < np.inf, log1mexp(gap), 0.0)
        yield term, self.units.take(members)


def _hazard_by(life: Life, time: np.ndarray, stand_in: np.ndarray | float) -> Value:
    """H, which is 0 at time 0. It is worked out at the stand-in there, whose logarithm is finite."""
    return life.hazards(np.where(time > 0, time, stand_in))[1] * (1.0 * (time > 0))


def _rows_of(block: Block, modes: Sequence[str]) -> list[_TimedRows | _InspectedRows | _Truncation]:
    rows, by_mode = block.rows, _by_mode(block, modes)
    seen = _TimedRows(rows, by_mode) if isinstance(rows, Points) else _InspectedRows(rows, by_mode)
    return [seen] if block.entry is None and block.truncated_above is None else [seen, _Truncation(block)]


def outermost(working: np.ndarray) -> np.ndarray:
    """The rows with the lowest and the highest value of each parameter."""
    return working[np.union1d(working.argmin(axis=0), working.argmax(axis=0))]


class Likelihood:
    """`members` says which data set each point of a batch belongs to; one data set serves every point."""

    def __init__(
        self,
        space: ParameterSpace,
        blocks: Sequence[Block],
        coordinates: Coordinates | None = None,
        *,
        entries: Sequence[Block] = (),
        large: LifeData | None = None,
    ) -> None:
        """`entries` are those of `Nodes`. `large` is the data of the blocks, if it has enough rows for nodes."""
        if not blocks:
            raise NoEstimateError("Every unit was last seen at time 0, so the data says nothing about life.")
        self.space, self.blocks = space, blocks
        self.size = max(len(block.rows.count) if block.rows.count.ndim > 1 else 1 for block in blocks)
        self.width = sum(block.width for block in blocks)
        unfolded = blocks if large else [block.with_entries_as_rows() for block in blocks]
        self.large, self._entries, summed = large, entries, [*unfolded, *entries]
        if len(summed) > 2 and self.size * self.width <= CHUNK_CELLS:
            summed = joined(summed)

        def rows() -> list[list[_TimedRows | _InspectedRows | _Truncation]]:
            return [_rows_of(block, space.modes) for block in summed]

        self._parts = [
            (block.group, space.stress.spans(block.group, block.stresses), own)
            for block, own in zip(summed, large._derived(("rows", space.modes), rows) if large else rows(), strict=True)
        ]
        nodes = QUADRATURE_NODES if space.modes else 1
        widest = max(block.width * (1 if isinstance(block.rows, Points) else nodes) for block in summed)
        self._per_chunk = max(1, CHUNK_CELLS // max(1, widest))
        if coordinates is None:
            # With its entries, the line is the Weibull fit itself.
            lined = unfolded if space.model.family == "weibull" and all(b.failed.any() for b in blocks) else blocks
            self.line = large._derived("line", lambda: weibull_line_of(blocks)) if large else weibull_line_of(lined)
            coordinates = Coordinates(space, blocks, self.line.s)
        self.coordinates = coordinates

    @classmethod
    def of(cls, space: ParameterSpace, data: LifeData) -> Likelihood:
        if len(data) <= FEWEST_ROWS:
            return cls(space, blocks_of(data))
        return cls(space, data._derived("blocks", lambda: blocks_of(data)), large=data)

    @cached_property
    def on_nodes(self) -> Likelihood | None:
        """A quick stand-in for large data. What is found with it counts only where this one `agrees`."""
        if (data := self.large) is None:
            return None
        changes = tuple(span.start for span in self._parts[0][1][1:])
        stress = self.space.stress
        stresses = tuple(stress.relations) if isinstance(stress, LifeStress) and not stress.steps else ()
        if not (nodes := data._derived(("nodes", changes, stresses), lambda: nodes_of(data, changes, stresses))):
            return None
        quick = Likelihood(self.space, nodes.blocks, self.coordinates, entries=nodes.entries)
        quick.line = self.line
        return quick

    def agrees(self, other: Likelihood, working: np.ndarray) -> bool:
        """At working values of the shape (points, parameters)."""
        return np.allclose(other.values(working[None]), self.values(working[None]), rtol=0, atol=NODE_ERROR)

    def take(self, members: np.ndarray) -> Likelihood:
        blocks = [block.take(members) for block in self.blocks]
        return Likelihood(self.space, blocks, self.coordinates, entries=self._entries)

    def _terms(self, named: Mapping[str, Value], members: Members) -> Iterator[tuple[Value, _Weights]]:
        """The log-likelihood is the weighted sum of these. A term's last axis runs along its block's rows."""
        for group, spans, rows in self._parts:
            life = self.space.life(named, group, spans)
            for kind in rows:
                yield from kind.terms(life, members)

    def _slices(self, length: int, size: int) -> Iterator[slice]:
        for start in range(0, length, size):
            pulse()
            yield slice(start, start + size)

    def values(self, working: np.ndarray, members: np.ndarray | None = None, reporting: bool = False) -> np.ndarray:
        """At working values of the shape (members, points, parameters). An impossible point gives -inf.

        With `reporting`, progress follows the points of a lone data set.
        """
        members = np.arange(len(working)) if members is None else members
        total = np.zeros(working.shape[:2])
        for some in self._slices(len(working), max(1, self._per_chunk // working.shape[1])):
            for points in self._slices(working.shape[1], self._per_chunk):
                if reporting and len(working) == 1:
                    report(points.start / working.shape[1])
                chunk = working[some, points]
                lone = chunk.shape[:2] == (1, 1)  # one point drops both batch axes, since scalars are quicker
                named = self.space.named(chunk[0, 0] if lone else chunk, trailing=1)
                for term, weights in self._terms(named, members[some][0] if lone else members[some, None]):
                    total[some, points] += weights.total(term)
        return np.where((total < np.inf) & (total > IMPOSSIBLE / 2) & ~self._out_of_range(working), total, -np.inf)

    def working_derivatives(self, working: np.ndarray, members: np.ndarray) -> Derivatives:
        """At working values of the shape (points, parameters)."""
        points, size = working.shape
        value, gradient, hessian = np.zeros(points), np.zeros((points, size)), np.zeros((points, size, size))
        for chunk in self._slices(points, self._per_chunk):
            lone = min(chunk.stop, points) - chunk.start == 1  # one point drops the batch axis
            some = chunk.start if lone else chunk
            named = self.space.named(working[some], derivatives=True, trailing=1)
            sums: dict[tuple[int, ...], Value] = {}  # by the parameters that a derivative is in
            for term, weights in self._terms(named, members[some]):
                jet = lifted(term)
                for key, by_row in (((), jet.value), *(((i,), d) for i, d in jet.first.items()), *jet.second.items()):
                    sums[key] = sums[key] + weights.total(by_row) if key in sums else weights.total(by_row)
            for key, total in sums.items():
                (value, gradient, hessian)[len(key)][some, *key] = total
                if len(key) == 2:
                    hessian[some, key[1], key[0]] = total
        if working.max(initial=0) > LARGEST_EXPONENT:
            value[self._out_of_range(working)] = -np.inf
        return Derivatives(value, gradient, hessian)

    def _out_of_range(self, working: np.ndarray) -> np.ndarray:
        """`exp` caps a shape or a factor this large while ln h still counts it in full, which gives a false height."""
        unitless = self.space.logged & [not self.space.parameters[name].time_power for name in self.space.free]
        return working[..., unitless].max(axis=-1, initial=0) > LARGEST_EXPONENT

    def derivatives(self, x: np.ndarray, members: np.ndarray) -> Derivatives:
        """The same in the search's coordinates."""
        place = self.coordinates.at(x)
        return place.in_coordinates(self.working_derivatives(place.working, members))
