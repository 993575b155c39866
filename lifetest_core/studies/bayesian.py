"""Lindley's approximation and the samplers, for a batch of simulated tests."""

from __future__ import annotations

import zlib
from collections import defaultdict
from collections.abc import Iterator
from itertools import product

import numpy as np

from lifetest_core.bayes.credible_intervals import credible_limits
from lifetest_core.bayes.lindley import Expansion
from lifetest_core.bayes.posterior_density import Density
from lifetest_core.bayes.priors import Priors
from lifetest_core.bayes.samplers.proposal import normalised
from lifetest_core.bayes.samplers.registry import SAMPLERS, run_of
from lifetest_core.bayes.samplers.sample import Run, Sample
from lifetest_core.inference.intervals.interval import tails
from lifetest_core.inference.maximising.likelihood import Likelihood
from lifetest_core.inference.maximising.maxima import Maxima
from lifetest_core.inference.maximising.newton_solver import Solution
from lifetest_core.models.target_formulas import Quantity
from lifetest_core.studies.cells import Cell
from lifetest_core.studies.effective_draws import effective_draws
from lifetest_core.studies.frequentist import starts_of
from lifetest_core.studies.outcomes import Outcome
from lifetest_core.studies.spec import Row, Spec

_MOST_NUMBERS = 1_500_000  # tests times draws times parameters, held at once
_DRAWS_AT_ONCE = 2_000  # a mean life may be an integral for each draw
_STAGES, _DEAD = (1.5, 1.5, 3, 6, 6, 6), 100  # steps along a ridge, and the fall in ln density that ends it


def approximated(spec: Spec, cell: Cell, maxima: Maxima) -> Iterator[tuple[Row, Outcome]]:
    for name, priors in spec.priors_of(cell).items():
        expansion = Expansion(maxima, priors)
        for (target, quantity), loss in product(enumerate(spec.quantities(cell)), spec.losses):
            yield Row("lindley", target, None, name, loss), Outcome(expansion.estimates(quantity, loss))


def sampled(
    spec: Spec, cell: Cell, likelihood: Likelihood, seed: np.random.SeedSequence
) -> Iterator[tuple[Row, Outcome]]:
    quantities, space = spec.quantities(cell), cell.experiment.space
    futures = {
        target: prediction.drawn(space, cell.experiment.working, likelihood.size, seed)
        for target, prediction in enumerate(spec.predictions or (), len(quantities))
    }
    for name, priors in spec.priors_of(cell).items():
        modes = posterior_modes(likelihood, priors, cell.experiment.working)
        for method in spec.samplers:
            # Keyed by name, so that no other choice of method or prior changes these draws.
            key = (*seed.spawn_key, zlib.crc32(f"{method} {name}".encode()))
            rng = np.random.default_rng(np.random.SeedSequence(seed.entropy, spawn_key=key))
            found: dict[Row, np.ndarray] = defaultdict(lambda: np.full((5, likelihood.size), np.nan))
            for members, sample in samples(likelihood, priors, modes, method, run_of(method, spec.draws), rng):
                for row, columns in _summaries(spec, quantities, sample, Row(method, 0, prior=name)):
                    found[row][:, members] = columns
            for row in spec.rows(cell):
                if (row.method, row.prior) == (method, name):
                    yield row, Outcome(*found[row])._replace(future=futures.get(row.target))


def posterior_modes(likelihood: Likelihood, priors: Priors, truth: np.ndarray) -> Solution:
    """The highest peak of each test's posterior. `found` marks those that have one, and are proper."""
    density = Density(likelihood, priors)
    modes = density.best_modes(starts_of(likelihood, truth))
    flat = density.levels_off(modes.x)
    return modes._replace(found=modes.found & ~np.any(list(flat.values()), axis=0))


def samples(
    likelihood: Likelihood, priors: Priors, modes: Solution, method: str, run: Run, rng: np.random.Generator
) -> Iterator[tuple[np.ndarray, Sample]]:
    """Of the tests that have a posterior, as many at a time as memory allows."""
    usable = np.flatnonzero(modes.found)
    most = max(1, _MOST_NUMBERS // (run.chains * run.length * modes.x.shape[1]))
    waiting = [usable[first : first + most] for first in range(0, len(usable), most)]
    while waiting:
        members = waiting.pop()
        density, own = Density(likelihood.take(members), priors), modes.take(members)
        try:
            sample = SAMPLERS[method].sample(density, own, run, rng)
        except np.linalg.LinAlgError:  # one degenerate posterior must not take the rest of its batch with it
            waiting += np.array_split(members, 2) if len(members) > 1 else []
        else:
            yield members, sample


def _summaries(spec: Spec, quantities: list[Quantity], sample: Sample, row: Row) -> Iterator[tuple[Row, np.ndarray]]:
    """For each row, the first five parts of its Outcome."""
    members, chains, length, size = sample.working.shape
    if sample.log_weights is None:
        weights = np.full(chains * length, 1 / (chains * length))
        effective = np.min([effective_draws(sample.working[..., index]) for index in range(size)], axis=0)
    else:
        weights = normalised(sample.log_weights)
        effective = 1 / (weights * weights).sum(axis=1)
    working = sample.working.reshape(-1, size)
    for target, quantity in enumerate(quantities):
        parts = np.array_split(working, 1 + len(working) // _DRAWS_AT_ONCE)
        draws = np.concatenate([quantity.values(part) for part in parts]).reshape(members, -1)
        decided = {loss: loss.decide(draws, weights) for loss in spec.losses}
        for kind, level in product(spec.credible, spec.levels):
            ends = credible_limits(draws, weights, kind, level, "both", quantity.link.valid)
            for loss, (estimate, risk) in decided.items():
                columns = np.array([estimate, *ends, risk, effective])
                yield row._replace(target=target, level=level, loss=loss, kind=kind), columns
    chances = np.concatenate([[0.5], *(tails(level, "both") for level in spec.levels)])
    for target, prediction in enumerate(spec.predictions or (), len(quantities)):
        median, *limits = prediction.quantiles(
            quantities[0].space, working.reshape(members, -1, size), weights, chances
        )
        for level, lower, upper in zip(spec.levels, limits[::2], limits[1::2], strict=True):
            columns = np.array([median, lower, upper, np.full(members, np.nan), effective])
            yield row._replace(target=target, level=level, kind="prediction"), columns
