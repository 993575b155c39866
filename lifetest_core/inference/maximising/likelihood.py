"""The log-likelihood of a batch of data sets, for every family, stress model and kind of row."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from lifetest_core.autodiff import LARGEST_EXPONENT, Derivatives, Value, exp, lifted, log1mexp, where
from lifetest_core.data.batch import CHUNK_CELLS, Block, Intervals, Points, of_members
from lifetest_core.errors import NoEstimateError
from lifetest_core.inference.maximising.coordinates import Coordinates
from lifetest_core.inference.maximising.starting_values import weibull_line_of
from lifetest_core.models.accelerated_life import Life
from lifetest_core.models.parameter_space import ParameterSpace
from lifetest_core.progress import pulse

_NARROW = 1e-5  # across an interval of this relative width, the midpoint rule beats the rounded difference of H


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
            return np.vecdot(term, self.by_row if term.shape[-1] > 1 else self.summed)
        return term * self.summed[..., 0]


class _TimedRows:
    """A failure adds ln h - H, and a survivor -H."""

    def __init__(self, rows: Points) -> None:
        self.time, self.log_time = rows.time, np.log(rows.time)
        self.failed, self.leaving = _Weights.of(rows.failed), _Weights.of(-rows.count)

    def terms(self, life: Life, members: Members) -> Iterator[tuple[Value, _Weights]]:
        time = of_members(self.time, members) if len(life.starts) > 1 else None  # only steps need the time itself
        log_rate, hazard = life.hazards(time, of_members(self.log_time, members))
        yield log_rate, self.failed.take(members)
        yield hazard, self.leaving.take(members)


class _InspectedRows:
    """A failure within (lower, upper] adds ln(S(lower) - S(upper))."""

    def __init__(self, rows: Intervals) -> None:
        self.rows, self.failed = rows, _Weights.of(rows.count)

    def terms(self, life: Life, members: Members) -> Iterator[tuple[Value, _Weights]]:
        lower, upper, count = (of_members(column, members) for column in self.rows)
        seen_before = lower > 0
        before = life.hazards(np.where(seen_before, lower, upper))[1] * (1.0 * seen_before)
        gap = life.hazards(upper)[1] - before
        if (narrow := (upper - lower < _NARROW * upper) & seen_before).any():
            gap = where(narrow, exp(life.hazards((lower + upper) / 2)[0]) * (upper - lower), gap)
        # An empty row may be an impossible one, so it is given a gap.
        yield log1mexp(gap + (count == 0)) - before, self.failed.take(members)


class Likelihood:
    """`members` says which data set each point of a batch belongs to; one data set serves every point."""

    def __init__(self, space: ParameterSpace, blocks: Sequence[Block], coordinates: Coordinates | None = None) -> None:
        if not blocks:
            raise NoEstimateError("Every unit was last seen at time 0, so the data says nothing about life.")
        self.space, self.blocks = space, blocks
        self.size = max(len(block.rows.count) if block.rows.count.ndim > 1 else 1 for block in blocks)
        self.width = sum(block.width for block in blocks)
        self._spans = [space.stress.spans(block.group, block.stresses) for block in blocks]
        self._rows = [_TimedRows(b.rows) if isinstance(b.rows, Points) else _InspectedRows(b.rows) for b in blocks]
        self._per_chunk = max(1, CHUNK_CELLS // max(1, *(block.width for block in blocks)))
        if coordinates is None:
            self.line = weibull_line_of(blocks)
            coordinates = Coordinates(space, blocks, self.line.s)
        self.coordinates = coordinates

    def take(self, members: np.ndarray) -> Likelihood:
        return Likelihood(self.space, [block.take(members) for block in self.blocks], self.coordinates)

    def _terms(self, named: Mapping[str, Value], members: Members) -> Iterator[tuple[Value, _Weights]]:
        """The log-likelihood is the weighted sum of these. A term's last axis runs along its block's rows."""
        for block, spans, rows in zip(self.blocks, self._spans, self._rows, strict=True):
            yield from rows.terms(self.space.life(named, block.group, spans), members)

    def _slices(self, length: int, size: int) -> Iterator[slice]:
        for start in range(0, length, size):
            pulse()
            yield slice(start, start + size)

    def values(self, working: np.ndarray, members: np.ndarray | None = None) -> np.ndarray:
        """At working values of the shape (members, points, parameters). An impossible point gives -inf."""
        members = np.arange(len(working)) if members is None else members
        total = np.zeros(working.shape[:2])
        for some in self._slices(len(working), max(1, self._per_chunk // working.shape[1])):
            for points in self._slices(working.shape[1], self._per_chunk):
                chunk = working[some, points]
                lone = chunk.shape[:2] == (1, 1)  # one point drops both batch axes, since scalars are quicker
                named = self.space.named(chunk[0, 0] if lone else chunk, trailing=1)
                for term, weights in self._terms(named, members[some][0] if lone else members[some, None]):
                    total[some, points] += weights.total(term)
        return np.where((total < np.inf) & ~self._out_of_range(working), total, -np.inf)

    def working_derivatives(self, working: np.ndarray, members: np.ndarray) -> Derivatives:
        """At working values of the shape (points, parameters)."""
        points, size = working.shape
        value, gradient, hessian = np.zeros(points), np.zeros((points, size)), np.zeros((points, size, size))
        for chunk in self._slices(points, self._per_chunk):
            lone = min(chunk.stop, points) - chunk.start == 1  # one point drops the batch axis
            some = chunk.start if lone else chunk
            named = self.space.named(working[some], derivatives=True, trailing=1)
            for term, weights in self._terms(named, members[some]):
                jet = lifted(term)
                value[some] += weights.total(jet.value)
                for i, by_row in jet.first.items():
                    gradient[some, i] += weights.total(by_row)
                for (i, j), by_row in jet.second.items():
                    hessian[some, i, j] += weights.total(by_row)
                    hessian[some, j, i] = hessian[some, i, j]
        if working.max(initial=0) > LARGEST_EXPONENT:
            value[self._out_of_range(working)] = -np.inf
        return Derivatives(value, gradient, hessian)

    def _out_of_range(self, working: np.ndarray) -> np.ndarray:
        """`exp` caps a shape or a factor this large while ln h still counts it in full, which gives a false height."""
        unitless = self.space.logged & [not self.space.parameters[name].time_power for name in self.space.free]
        return working[..., unitless].max(axis=-1, initial=0) > LARGEST_EXPONENT

    def derivatives(self, x: np.ndarray, members: np.ndarray) -> Derivatives:
        """The same in the chart's coordinates."""
        place = self.coordinates.at(x)
        return place.in_coordinates(self.working_derivatives(place.working, members))
