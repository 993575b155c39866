"""Runs a study chunk by chunk, and adds up the sums in one fixed order, whoever worked them out."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import NamedTuple

import numpy as np

from lifetest_core.progress import report
from lifetest_core.studies.cells import Cell
from lifetest_core.studies.chunks import Task, alone
from lifetest_core.studies.outcomes import merged
from lifetest_core.studies.spec import Spec, check
from lifetest_core.studies.workers import cluster, in_order, in_this_process, processes, worker_count

# Effort is counted in fits of one unit, of which a core does a few million a second.
_EFFORT_OF_A_TASK = 500_000
_EFFORT_WORTH_A_POOL = 5_000_000
# Beyond this length the linear algebra library splits a sum among its threads, which changes the last digits.
_LONGEST_UNTHREADED = 10_000


class Entry(NamedTuple):
    """The sums of a cell's first `chunks` chunks."""

    chunks: int
    sums: np.ndarray


class Ledger:
    """How far each cell has come. An entry is replaced whole, so another thread may read at any time."""

    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        self.entries: dict[int, Entry] = {}

    def chunks_done(self, place: int) -> int:
        return self.entries[place].chunks if place in self.entries else 0

    def add(self, place: int, sums: np.ndarray) -> None:
        earlier = self.entries.get(place)
        self.entries[place] = Entry(earlier.chunks + 1, merged(earlier.sums, sums)) if earlier else Entry(1, sums)

    @property
    def finished(self) -> list[int]:
        return [i for i, cell in enumerate(self.spec.cells) if self.chunks_done(i) == self.spec.chunks(cell)]

    @property
    def is_complete(self) -> bool:
        return len(self.finished) == len(self.spec.cells)

    @property
    def replicates_done(self) -> int:
        spec = self.spec
        return sum(min(self.chunks_done(i) * spec.chunk_size(c), spec.replicates) for i, c in enumerate(spec.cells))

    @property
    def share_done(self) -> float:
        """By effort, since a large test takes longer than a small one."""
        efforts = [effort(self.spec, cell) for cell in self.spec.cells]
        done = [self.chunks_done(i) / self.spec.chunks(cell) for i, cell in enumerate(self.spec.cells)]
        return float(np.average(done, weights=efforts))


def effort(spec: Spec, cell: Cell) -> float:
    """Of one replicate, roughly: enough to share out work, and no more."""
    fits = (
        10
        + 30 * ("profile" in spec.methods)
        + spec.bootstrap * (spec.resamples + 5 * bool({"auto", "calibrated"} & {*spec.methods}))
    )
    return (cell.experiment.units + 30) * (fits + len(spec.samplers) * len(spec.priors) * (spec.draws + 4_000) / 10)


def useful_workers(spec: Spec, workers: int | None = None) -> int:
    """As asked, or by default all cores, unless the study would be over before they had started."""
    if workers is None and spec.replicates * sum(effort(spec, cell) for cell in spec.cells) < _EFFORT_WORTH_A_POOL:
        return 1
    return min(worker_count(workers), sum(map(spec.chunks, spec.cells)))


def _tasks(ledger: Ledger) -> Iterator[Task]:
    spec = ledger.spec
    for place, cell in enumerate(spec.cells):
        left, own = range(ledger.chunks_done(place), spec.chunks(cell)), alone(spec, place)
        step = max(1, int(_EFFORT_OF_A_TASK / (effort(spec, cell) * spec.chunk_size(cell))))
        yield from (Task(own, place, left[first : first + step]) for first in range(0, len(left), step))


def run(
    ledger: Ledger, workers: int | None = None, scheduler: str | None = None, then: Callable[[], object] = lambda: None
) -> None:
    """Do what the ledger lacks, calling `then` after each task. A progress watcher stops it by raising."""
    spec = ledger.spec
    check(spec)
    count = useful_workers(spec, workers)
    if ledger.is_complete:
        return
    longest = max(spec.draws * bool(spec.samplers), *(cell.experiment.units + 1 for cell in spec.cells))
    with ExitStack() as stack:
        if scheduler is not None:
            results = in_order(stack.enter_context(cluster(scheduler)), _tasks(ledger))
        elif count > 1 or longest > _LONGEST_UNTHREADED:
            results = in_order(stack.enter_context(processes(count)), _tasks(ledger))
        else:
            results = in_this_process(_tasks(ledger))
        for task, tallies in results:
            for sums in tallies:
                ledger.add(task.place, sums)
            then()
            report(ledger.share_done)
