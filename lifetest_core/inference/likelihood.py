"""The log-likelihood of a batch of data sets, for every family, stress model and kind of row."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from lifetest_core.data.batch import CHUNK_CELLS, Block, Points
from lifetest_core.errors import NoEstimateError
from lifetest_core.inference.anchor import anchor_of
from lifetest_core.inference.chart import Chart, Derivatives
from lifetest_core.jets import LARGEST_EXPONENT, Value, exp, lifted, log1mexp, where
from lifetest_core.models.space import Space
from lifetest_core.progress import pulse

_NARROW = 1e-5  # across an interval of this relative width, the midpoint rule beats the rounded difference of H


class _Part:
    """A block, with what need not be worked out again at each step."""

    def __init__(self, space: Space, block: Block) -> None:
        self.group, self.spans = block.group, space.stress.spans(block.group, block.stresses)
        self.timed = isinstance(block.rows, Points)
        first, second, count = block.rows
        self.columns: tuple[np.ndarray, ...]
        if self.timed:
            time = first if len(self.spans) > 1 else np.empty(0)  # only steps need the time itself
            self.columns = time, np.log(first), second, -count, _summed(second), -_summed(count)
        else:
            later = first > 0
            self.columns = np.where(later, first, second), second, later * 1.0, count, _summed(count)

    def terms(self, space: Space, named: Mapping[str, Value], members: Any) -> list[tuple[Value, Any, Any]]:
        """Terms by row, each with its weights and the sum of those."""
        life = space.life(named, self.group, self.spans)
        columns = [column[members] if column.ndim > 1 else column for column in self.columns]
        if self.timed:
            time, s, failed, count, failures, units = columns
            log_rate, hazard = life.hazards(time, s)
            return [(log_rate, failed, failures), (hazard, count, units)]
        lower, upper, later, count, units = columns
        before = life.hazards(lower)[1] * later
        gap = life.hazards(upper)[1] - before
        if (narrow := (upper - lower < _NARROW * upper) & (later > 0)).any():
            gap = where(narrow, exp(life.hazards((lower + upper) / 2)[0]) * (upper - lower), gap)
        # An empty row may be an impossible one, so it is given a gap.
        return [(log1mexp(gap + (count == 0)) - before, count, units)]


def _summed(weights: np.ndarray) -> np.ndarray:
    return weights.sum(axis=-1, keepdims=True)


def _total(term: Any, weights: np.ndarray, summed: np.ndarray) -> Any:
    if type(term) is np.ndarray and term.ndim:
        return np.vecdot(term, weights if term.shape[-1] > 1 else summed)
    return term * summed[..., 0]


class Likelihood:
    """`members` says which data set each point of a batch belongs to; one data set serves every point."""

    def __init__(self, space: Space, blocks: Sequence[Block], chart: Chart | None = None) -> None:
        if not blocks:
            raise NoEstimateError("Every unit was last seen at time 0, so the data says nothing about life.")
        self.space, self.blocks = space, blocks
        self.size = max(len(block.rows.count) if block.rows.count.ndim > 1 else 1 for block in blocks)
        self.width = sum(block.width for block in blocks)
        self._parts = [_Part(space, block) for block in blocks]
        self._per_chunk = max(1, CHUNK_CELLS // max(1, *(block.width for block in blocks)))
        if chart is None:
            self.anchor = anchor_of(blocks)
            chart = Chart(space, blocks, self.anchor.s)
        self.chart = chart

    def take(self, members: Any) -> Likelihood:
        return Likelihood(self.space, [block.take(members) for block in self.blocks], self.chart)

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
                lone = chunk.shape[:2] == (1, 1)
                named = self.space.named(chunk[0, 0] if lone else chunk, trailing=1)
                for part in self._parts:
                    for term in part.terms(self.space, named, members[some][0] if lone else members[some, None]):
                        total[some, points] += _total(*term)
        return np.where((total < np.inf) & ~self._out_of_range(working), total, -np.inf)

    def working_derivatives(self, working: np.ndarray, members: np.ndarray) -> Derivatives:
        """The value, gradient and Hessian at each row of working values."""
        points, size = working.shape
        value, gradient, hessian = np.zeros(points), np.zeros((points, size)), np.zeros((points, size, size))
        for chunk in self._slices(points, self._per_chunk):
            some = chunk.start if min(chunk.stop, points) - chunk.start == 1 else chunk
            named = self.space.named(working[some], derivatives=True, trailing=1)
            for part in self._parts:
                for term, weights, summed in part.terms(self.space, named, members[some]):
                    jet = lifted(term)
                    value[some] += _total(jet.value, weights, summed)
                    for i, by_row in jet.first.items():
                        gradient[some, i] += _total(by_row, weights, summed)
                    for (i, j), by_row in jet.second.items():
                        hessian[some, i, j] += _total(by_row, weights, summed)
                        hessian[some, j, i] = hessian[some, i, j]
        if working.max(initial=0) > LARGEST_EXPONENT:
            value[self._out_of_range(working)] = -np.inf
        return value, gradient, hessian

    def _out_of_range(self, working: np.ndarray) -> np.ndarray:
        """`exp` caps a shape or a factor this large while ln h still counts it in full, which gives a false height."""
        unitless = self.space.logged & [not self.space.parameters[name].time_power for name in self.space.free]
        return working[..., unitless].max(axis=-1, initial=0) > LARGEST_EXPONENT

    def derivatives(self, x: np.ndarray, members: np.ndarray) -> Derivatives:
        """The same in the chart's coordinates."""
        place = self.chart.at(x)
        return place.pulled(*self.working_derivatives(place.working, members))
