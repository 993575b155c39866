"""Resamples of a fitted test, and their estimates. One set serves every bootstrap method and every target."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lifetest_core.data.batch import chunk_sizes
from lifetest_core.inference.intervals.resampling import Resampler
from lifetest_core.inference.maximising.likelihood import Likelihood
from lifetest_core.inference.maximising.maxima import Maxima, maxima_from
from lifetest_core.models.target_formulas import Estimates, Quantity
from lifetest_core.progress import report

FEWEST_RESAMPLES = 19
_BATCH_CELLS = 100_000  # resamples are made, fitted and dropped in batches of this size, so memory stays flat


class _Solved(NamedTuple):
    """A batch's `Maxima` without its data, and the covariance of those that were found."""

    x: np.ndarray
    loglik: np.ndarray
    spread: np.ndarray
    found: np.ndarray
    covariance: np.ndarray


class Resamples:
    """Nothing is drawn until it is asked for. Estimates are kept, and the data is made again from its seeds."""

    def __init__(self, fitted: Maxima, resampler: Resampler, replicates: int, seed: np.random.SeedSequence) -> None:
        self.resampler, self.replicates, self.truth = resampler, replicates, fitted.working[0]
        self._coordinates, self._seed = fitted.likelihood.coordinates, seed
        self.pivot_roots: dict[str, np.ndarray] = {}

    def drawn_at(self, working: np.ndarray, cells: int = _BATCH_CELLS) -> Iterator[Likelihood]:
        """Batches of tests at any parameters, always from the same random numbers."""
        sizes = chunk_sizes(self.replicates, self.resampler.width, cells)
        for index, size in enumerate(sizes):
            report(index / len(sizes))
            seed = np.random.SeedSequence(self._seed.entropy, spawn_key=(*self._seed.spawn_key, index))
            blocks = self.resampler.draw(working, size, np.random.default_rng(seed))
            yield Likelihood(self._coordinates.space, blocks, self._coordinates)

    @cached_property
    def _solved(self) -> list[_Solved]:
        batches = (maxima_from(likelihood, self.truth) for likelihood in self.drawn_at(self.truth))
        return [_Solved(one.x, one.loglik, one.spread, one.found, one.covariance[one.found]) for one in batches]

    @property
    def working(self) -> np.ndarray:
        """The estimates of the resamples that have one."""
        return self._coordinates.working(np.concatenate([batch.x[batch.found] for batch in self._solved]))

    @property
    def failed(self) -> int:
        return sum(int((~batch.found).sum()) for batch in self._solved)

    def batches(self) -> Iterator[Maxima]:
        for solved, likelihood in zip(self._solved, self.drawn_at(self.truth), strict=True):
            yield Maxima(likelihood, solved.x, solved.loglik, solved.spread, solved.found)

    def points(self, quantity: Quantity) -> Estimates:
        return quantity.point(self.working, np.concatenate([batch.covariance for batch in self._solved]))


def sample_quantiles(sample: np.ndarray, chances: np.ndarray) -> np.ndarray:
    """Of a sorted sample of B values. The chance p stands at rank p (B + 1), which is exact for a pivot."""
    rank = np.clip(np.round(chances * (len(sample) + 1) - 1, 9), 0, len(sample) - 1)
    below, above = sample[np.floor(rank).astype(int)], sample[np.ceil(rank).astype(int)]
    between = np.where(np.isinf(below), below, below + (rank % 1) * (above - below))
    return np.where(below == above, below, between)
