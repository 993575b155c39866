"""How long a study will take, from a short rehearsal on this machine."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lifetest_core.autodiff import quiet
from lifetest_core.bayes.samplers.registry import run_of
from lifetest_core.inference.intervals.methods import METHODS
from lifetest_core.studies.bayesian import posterior_modes, samples
from lifetest_core.studies.cells import Cell
from lifetest_core.studies.chunks import outcomes, simulated
from lifetest_core.studies.running import useful_workers
from lifetest_core.studies.spec import Spec, check

_START_SECONDS = 1.0  # for worker processes to import what they need
_RESAMPLED_UNITS, _GIBBS_ITERATIONS, _DRAWS = 100_000, 200, 4_000


def _timed(work: Callable[[], object]) -> float:
    start = time.thread_time()
    work()
    return time.thread_time() - start


def _rehearsed(spec: Spec, cell: Cell, tests: int) -> float:
    return _timed(lambda: list(outcomes(spec, cell, tests, np.random.SeedSequence(0)))) / tests


def _seconds_per_replicate(spec: Spec, cell: Cell) -> float:
    size, total = min(spec.chunk_size(cell), spec.replicates), 0.0
    resampled = [method for method in spec.methods if method in METHODS and METHODS[method].needs]
    if direct := [method for method in spec.methods if method not in (*resampled, *spec.samplers)]:
        total += _rehearsed(replace(spec, methods=direct, predictions=None), cell, size)
    if resampled:
        fewer = min(spec.bootstrap, 999, max(19, _RESAMPLED_UNITS // cell.experiment.units))
        total += (
            _rehearsed(replace(spec, methods=resampled, bootstrap=fewer, predictions=None), cell, min(size, 2))
            * spec.bootstrap
            / fewer
        )
    first = dict([next(iter(spec.priors.items()))])
    for method in spec.samplers:
        if method == "gibbs":
            total += len(spec.priors) * _gibbs_seconds(replace(spec, priors=first), cell, size)
            if spec.predictions:  # they cost the same after any sampler
                quickest = replace(spec, methods=["importance"], priors=first, draws=500)
                total += len(spec.priors) * _rehearsed(quickest, cell, min(size, 6))
        else:
            fewer = min(spec.draws, _DRAWS, max(100, 10 * _RESAMPLED_UNITS // cell.experiment.units))
            shorter = replace(spec, methods=[method], priors=first, draws=fewer)
            total += len(spec.priors) * _rehearsed(shorter, cell, min(size, 6)) * spec.draws / fewer
    return total


def _gibbs_seconds(spec: Spec, cell: Cell, size: int) -> float:
    """Its cost lies in the number of iterations, and falls with the batch, so it runs a whole chunk briefly."""
    (priors,), full, rng = spec.priors_of(cell).values(), run_of("gibbs", spec.draws), np.random.default_rng(0)
    if (likelihood := simulated(cell, size, np.random.SeedSequence(0))) is None:
        return 0.0
    modes = posterior_modes(likelihood, priors, cell.experiment.working)
    brief = full._replace(length=_GIBBS_ITERATIONS, burn_in=0)
    seconds = _timed(lambda: list(samples(likelihood, priors, modes, "gibbs", brief, rng)))
    return seconds * full.iterations / _GIBBS_ITERATIONS / size


@quiet
def core_seconds(spec: Spec) -> float:
    """For one replicate of every cell, on one core. Only the smallest and the largest cell are rehearsed."""
    check(spec)
    by_units = {cell.experiment.units: cell for cell in reversed(spec.cells)}
    ends = sorted({min(by_units), max(by_units)})
    seconds = [_seconds_per_replicate(spec, by_units[units]) for units in ends]
    return float(np.interp([cell.experiment.units for cell in spec.cells], ends, seconds).sum())


def expected_seconds(spec: Spec, per_replicate: float, workers: int | None = None) -> float:
    """On an otherwise idle machine. `per_replicate` is from `core_seconds`."""
    count = useful_workers(spec, workers)
    return per_replicate * spec.replicates / count + _START_SECONDS * (count > 1)


def duration(seconds: float) -> str:
    """A rough time in words, such as "about 40 seconds"."""
    if seconds < 3:
        return "a moment"
    scales = (("seconds", 1, 90), ("minutes", 60, 5_400), ("hours", 3_600, 172_800), ("days", 86_400, np.inf))
    name, size = next((name, size) for name, size, end in scales if seconds < end)
    count = seconds / size
    return f"about {round(count) if count < 15 else round(count / 5) * 5:,} {name}"
