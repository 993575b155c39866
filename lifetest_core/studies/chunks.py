"""The unit of work: simulate one chunk of a cell's replicates, apply every method, and keep only sums."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lifetest_core.autodiff import quiet
from lifetest_core.inference.maximising.likelihood import Likelihood
from lifetest_core.schemes.simulation import recordable
from lifetest_core.studies.bayesian import approximated, sampled
from lifetest_core.studies.cells import Cell
from lifetest_core.studies.frequentist import best_maxima, by_spacings, frequentist
from lifetest_core.studies.outcomes import Outcome, each_replicate, summed
from lifetest_core.studies.spec import Row, Spec


class Task(NamedTuple):
    """A run of chunks of the cell at `place`. Its `spec` holds that cell alone, so that it is small to send."""

    spec: Spec
    place: int
    chunks: range


class Tally(NamedTuple):
    """Of one chunk, for each row of the table: its sums, and the error and the length in each replicate."""

    sums: np.ndarray
    values: np.ndarray


def alone(spec: Spec, place: int) -> Spec:
    return replace(spec, cells=[replace(spec.cells[place], number=spec.numbers[place])])


def simulated(cell: Cell, tests: int, seed: np.random.SeedSequence) -> Likelihood | None:
    """Less any test with a time that data cannot hold, which then counts as having no estimate."""
    blocks = cell.experiment.run(tests, np.random.default_rng(seed))
    usable = np.broadcast_to(recordable(blocks), tests)
    return Likelihood(cell.experiment.space, [block.take(usable) for block in blocks]) if usable.any() else None


def outcomes(spec: Spec, cell: Cell, tests: int, seed: np.random.SeedSequence) -> Iterator[tuple[Row, Outcome]]:
    for_tests, for_resamples, for_draws = seed.spawn(3)
    if (likelihood := simulated(cell, tests, for_tests)) is None:
        yield from ((row, Outcome(np.empty(0))) for row in spec.rows(cell))
        return
    if "spacings" in spec.methods:
        yield from by_spacings(spec, cell, likelihood)
    if {*spec.methods} - {"spacings", *spec.samplers}:
        maxima = best_maxima(likelihood, cell.experiment.working)
        yield from frequentist(spec, cell, maxima, for_resamples)
        if "lindley" in spec.methods:
            yield from approximated(spec, cell, maxima)
    if spec.samplers:
        yield from sampled(spec, cell, likelihood, for_draws)


@quiet
def tally(task: Task) -> list[Tally]:
    """One for each chunk. They depend on nothing but the task."""
    spec, (cell,) = task.spec, task.spec.cells
    size, rows, tallies = spec.chunk_size(cell), list(spec.rows(cell)), []
    truths = spec.truths(cell)
    for chunk in task.chunks:
        seed = np.random.SeedSequence(spec.seed, spawn_key=(spec.numbers[0] - 1, chunk))
        tests = min(size, spec.replicates - chunk * size)
        found = dict(outcomes(spec, cell, tests, seed))
        sums = [summed(found[row], truths[row.target].value, truths[row.target].valid) for row in rows]
        values = [each_replicate(found[row], truths[row.target].value, tests) for row in rows]
        tallies.append(Tally(np.array(sums, dtype=float), np.array(values)))
    return tallies
