"""Runs a study chunk by chunk, and adds up the sums in one fixed order, whoever worked them out."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import NamedTuple

import numpy as np

from lifetest_core.progress import report
from lifetest_core.studies.cells import Cell
from lifetest_core.studies.chunks import Tally, Task, alone
from lifetest_core.studies.medians import replicates_kept, summary
from lifetest_core.studies.outcomes import merged
from lifetest_core.studies.spec import Spec, check
from lifetest_core.studies.workers import cluster, in_order, in_this_process, processes, worker_count

# Effort is counted in fits of one unit, of which a core does a few million a second.
_EFFORT_OF_A_TASK = 500_000
_EFFORT_WORTH_A_POOL = 5_000_000
# Beyond this length the linear algebra library splits a sum among its threads, which changes the last digits.
_LONGEST_UNTHREADED = 10_000

AFRESH = (
    "This study was begun by an earlier Lifetest, whose calibrated intervals were unsound for tests that stop at a "
    "fixed time. So that the two methods are not mixed, it starts again from its first cell, on the same seed."
)


class Entry(NamedTuple):
    """The sums of a cell's first `chunks` chunks, and their `values` until there are enough for the `medians`.

    A cell that was `begun_earlier`, in a folder of format 1, has no medians.
    """

    chunks: int
    sums: np.ndarray
    values: tuple[np.ndarray, ...] = ()
    medians: np.ndarray | None = None
    begun_earlier: bool = False


class Ledger:
    """How far each cell has come. An entry is replaced whole, so another thread may read at any time."""

    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        self.entries: dict[int, Entry] = {}

    def chunks_done(self, place: int) -> int:
        return self.entries[place].chunks if place in self.entries else 0

    def add(self, place: int, tally: Tally) -> None:
        earlier = self.entries.get(place)
        entry = Entry(1, tally.sums)
        if earlier:
            entry = earlier._replace(chunks=earlier.chunks + 1, sums=merged(earlier.sums, tally.sums))
        if entry.medians is None and not entry.begun_earlier:
            entry = entry._replace(values=(*entry.values, tally.values))
            wanted = replicates_kept(self.spec.replicates, len(tally.sums))
            if entry.chunks * self.spec.chunk_size(self.spec.cells[place]) >= wanted:
                entry = entry._replace(values=(), medians=summary(np.concatenate(entry.values, axis=-1)))
        self.entries[place] = entry

    @property
    def has_older_calibration(self) -> bool:
        return "calibrated" in self.spec.methods and any(entry.begun_earlier for entry in list(self.entries.values()))

    @property
    def must_start_afresh(self) -> bool:
        """A finished study stays as it is, with its older intervals marked."""
        return self.has_older_calibration and not self.is_complete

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

    @property
    def share_left(self) -> float:
        return 1.0 if self.must_start_afresh else 1 - self.share_done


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
    if ledger.must_start_afresh:
        ledger.entries = {}
    longest = max(spec.draws * bool(spec.samplers), *(cell.experiment.units + 1 for cell in spec.cells))
    with ExitStack() as stack:
        if scheduler is not None:
            results = in_order(stack.enter_context(cluster(scheduler)), _tasks(ledger))
        elif count > 1 or longest > _LONGEST_UNTHREADED:
            results = in_order(stack.enter_context(processes(count)), _tasks(ledger))
        else:
            results = in_this_process(_tasks(ledger))
        for task, tallies in results:
            for tally in tallies:
                ledger.add(task.place, tally)
            then()
            report(ledger.share_done)
