"""Maximum likelihood with its intervals, and the maximum product of spacings, for a batch of simulated tests."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from lifetest_core.inference.intervals.bootstrap import Resamples
from lifetest_core.inference.intervals.methods import METHODS, limits
from lifetest_core.inference.intervals.resampling import replaying
from lifetest_core.inference.maximising.likelihood import Likelihood
from lifetest_core.inference.maximising.maxima import (
    Maxima,
    best_peaks,
    objective_of,
    regular_only,
    starting_points,
)
from lifetest_core.inference.maximising.newton_solver import maximise
from lifetest_core.inference.spacings import spaced
from lifetest_core.studies.cells import Cell
from lifetest_core.studies.outcomes import Outcome
from lifetest_core.studies.spec import Row, Spec

# Those of `fit`. With a looser tolerance, a likelihood that levels off would pass for one with a peak.
_TOLERANCE, _STEPS, _LARGEST_LOG = 1e-11, 300, 700


def starts_of(likelihood: Likelihood, truth: np.ndarray) -> np.ndarray:
    """The truth alone would favour the peak nearest to it, which nobody with real data can do."""
    return np.vstack([truth, starting_points(likelihood)])


def best_maxima(likelihood: Likelihood, truth: np.ndarray) -> Maxima:
    """The highest peak of each test. `found` marks the tests for which `fit` has an estimate."""
    starts, size = starts_of(likelihood, truth), likelihood.size
    x = np.repeat(likelihood.coordinates.of(starts), size, axis=0)
    searches = regular_only(likelihood, maximise(objective_of(likelihood), x, _TOLERANCE, _STEPS))
    maxima = Maxima.of(likelihood, best_peaks(likelihood, searches))
    failures = sum(block.failed.sum(axis=-1) for block in likelihood.blocks)
    writable = np.abs(maxima.working[:, likelihood.space.logged]).max(axis=1, initial=0) <= _LARGEST_LOG
    return replace(maxima, found=maxima.found & (failures > 0) & writable)


def by_spacings(spec: Spec, cell: Cell, likelihood: Likelihood) -> Iterator[tuple[Row, Outcome]]:
    blocks = [own for block in likelihood.blocks for own in spaced(block)]
    maxima = best_maxima(Likelihood(likelihood.space, blocks), cell.experiment.working)
    for target, quantity in enumerate(spec.quantities(cell)):
        yield Row("spacings", target), Outcome(np.where(maxima.found, quantity.values(maxima.working), np.nan))


def frequentist(spec: Spec, cell: Cell, maxima: Maxima, seed: np.random.SeedSequence) -> Iterator[tuple[Row, Outcome]]:
    quantities, size = spec.quantities(cell), len(maxima.x)
    estimates = [np.where(maxima.found, quantity.values(maxima.working), np.nan) for quantity in quantities]
    methods = [method for method in spec.methods if method in METHODS]
    resampled = {}
    for method, (target, quantity), level in product(methods, enumerate(quantities), spec.levels):
        row = Row(method, target, level)
        if METHODS[method].needs:
            resampled[row] = np.full((2, size), np.nan)
        else:
            yield row, Outcome(estimates[target], *limits(maxima, quantity, method, level))
    if not resampled:
        return
    lost, leave_out = 0, {row.method for row in resampled} - {"auto", "calibrated"}
    for member, own_seed in enumerate(seed.spawn(size)):
        if not maxima.found[member]:
            continue
        fitted = maxima.take(np.array([member]))
        failures = int(sum(block.failed.sum() for block in fitted.likelihood.blocks))
        resamples = Resamples(fitted, replaying(cell.experiment, failures), spec.bootstrap, own_seed)
        lost += resamples.failed if leave_out else 0
        for row, ends in resampled.items():
            found = limits(fitted, quantities[row.target], row.method, float(row.level or 0), resamples=resamples)
            ends[:, member] = np.concatenate(found)
    for row, (lower, upper) in resampled.items():
        yield row, Outcome(estimates[row.target], lower, upper, lost_resamples=lost * (row.method in leave_out))
