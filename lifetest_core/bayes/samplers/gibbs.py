"""Metropolis within Gibbs as the literature runs it: one natural parameter at a time, with normal proposals.

A chain is serial, but its random numbers can be drawn first, in a form under which two chains that use the same
ones soon meet and then stay together. So all segments of a chain run at once from guessed starts, and each runs
again from where the one before it ended, until it meets its own earlier path. The result is the serial chain.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import special

from lifetest_core.bayes.posterior_density import Density
from lifetest_core.bayes.priors import Gamma, Reciprocal
from lifetest_core.bayes.samplers.sample import Run, Sample
from lifetest_core.data.batch import Points
from lifetest_core.inference.maximising.maxima import maxima_from
from lifetest_core.inference.maximising.newton_solver import Solution
from lifetest_core.models.stress_models import ConstantStress
from lifetest_core.progress import report

_SEGMENT = 100  # iterations: longer than most chains take to meet
_BATCH_CELLS = 12_000  # segments times rows: more would cost too much where chains fail to meet


def _steps(density: Density, modes: Solution) -> np.ndarray:
    """The ML standard errors of the natural parameters: the posterior's where ML has none."""
    space, start = density.space, density.working(modes.x)
    nudges = np.linalg.cholesky(modes.covariance).mT * 1e-4
    moved = density.working(modes.x[:, None] + nudges) - start[:, None]
    own = np.sqrt((moved * moved).sum(axis=1)) * 1e4 * np.where(space.logged, np.exp(start), 1)
    maxima = maxima_from(density.likelihood, start)
    errors = np.sqrt(np.diagonal(maxima.covariance, axis1=1, axis2=2)) * np.where(
        space.logged, np.exp(maxima.working), 1
    )
    return np.where(maxima.found[:, None] & (errors < 20 * own), errors, own)


def _conjugate_factor(density: Density) -> tuple[np.ndarray, float] | None:
    """The failures of the accelerated group and the prior's rate, if the factor has a gamma conditional."""
    stress, prior = density.space.stress, density.prior.given.get("factor")
    if not (isinstance(stress, ConstantStress) and stress.effect == "hazard" and isinstance(prior, Gamma | Reciprocal)):
        return None
    shape, rate = (prior.shape, prior.rate) if isinstance(prior, Gamma) else (0.0, 0.0)
    blocks = [block for block in density.likelihood.blocks if block.group != stress.use]
    timed = all(isinstance(block.rows, Points) for block in blocks)
    if not timed or isinstance(rate, str) or "factor" in density.prior.rate_givers:
        return None
    failures = np.broadcast_to(sum(block.failed.sum(axis=-1) for block in blocks), density.likelihood.size)
    return (failures, rate) if (failures + shape > 0).all() else None


class _Luck(NamedTuple):
    """The random numbers of each update, in arrays that end with (lanes, parameters).

    A proposal is the nearest point of a grid with a random `spacing` and `offset`. From any start, the move is then
    exactly normal (Wilson's layered multishift coupler), and near starts get the very same proposal.
    """

    offset: np.ndarray
    spacing: np.ndarray
    bar: np.ndarray

    @classmethod
    def drawn(cls, segments: int, chains: int, size: int, rng: np.random.Generator) -> _Luck:
        # In the order of the iterations, so that the number of segments does not change the chain.
        normal = rng.standard_normal((segments, _SEGMENT, chains, size, 4)).transpose(4, 1, 0, 2, 3)
        normal = normal.reshape(4, _SEGMENT, segments * chains, size)
        # Given the length of a normal vector in three dimensions, one of its coordinates is uniform.
        return cls(normal[0], 2 * np.sqrt((normal[:3] ** 2).sum(axis=0)), -special.log_ndtr(normal[3]))


class _Lanes:
    """Chains that are updated side by side, each of the data set that `members` gives."""

    def __init__(self, density: Density, working: np.ndarray, members: np.ndarray) -> None:
        self.density, self.space, self.working, self.members = density, density.space, working.copy(), members
        self.supports = [density.prior.support(name) for name in self.space.free]
        self.height = self._height(self.working)

    def keep(self, lanes: np.ndarray) -> None:
        self.working, self.members, self.height = self.working[lanes], self.members[lanes], self.height[lanes]

    def _log_prior(self, working: np.ndarray) -> np.ndarray:
        return self.density.prior.log_density(self.space.named(working[0] if len(working) == 1 else working))

    def _height(self, working: np.ndarray) -> np.ndarray:
        return self.density.likelihood.values(working[:, None], self.members)[:, 0] + self._log_prior(working)

    def metropolis(self, index: int, steps: np.ndarray, luck: _Luck) -> np.ndarray:
        logged, (low, high), trial = self.space.logged[index], self.supports[index], self.working.copy()
        now, step = np.exp(trial[:, index]) if logged else trial[:, index], steps[self.members, index]
        value = step * (luck.offset + luck.spacing * np.rint((now / step - luck.offset) / luck.spacing))
        trial[:, index] = np.log(value) if logged else value
        height = self._height(trial)
        accepted = (value > low) & (value < high) & (height + luck.bar > self.height)
        self.working = np.where(accepted[:, None], trial, self.working)
        self.height = np.where(accepted, height, self.height)
        return accepted

    def exact_factor(self, index: int, failures: np.ndarray, prior_rate: float, luck: _Luck) -> bool:
        # The log-likelihood is failures x ln k - k x exposure + rest, so two values of k give both unknowns.
        probes, failures = np.stack([self.working, self.working], axis=1), failures[self.members]
        probes[..., index] = 0, np.log(2)
        at_one, at_two = self.density.likelihood.values(probes, self.members).T
        exposure = at_one - at_two + failures * np.log(2)
        shape, rate = failures + getattr(self.density.prior.given["factor"], "shape", 0.0), exposure + prior_rate
        above_low, above_high = (special.gammaincc(shape, bound * rate) for bound in self.supports[index])
        factor = special.gammainccinv(shape, above_high + (above_low - above_high) * np.exp(-luck.bar)) / rate
        usable = (factor > self.supports[index][0]) & (factor < self.supports[index][1])
        log_k = self.working[:, index] = np.where(usable, np.log(factor), self.working[:, index])
        self.height = at_one + failures * log_k - np.expm1(log_k) * exposure + self._log_prior(self.working)
        return True


def _advance(
    density: Density, start: np.ndarray, members: np.ndarray, steps: np.ndarray, luck: _Luck
) -> tuple[np.ndarray, np.ndarray]:
    """The paths of chains from `start`, and which updates were accepted, as (chains, iterations, parameters)."""
    (chains, size), conjugate = start.shape, _conjugate_factor(density)
    path, accepted = np.full_like(luck.bar, np.nan), np.zeros_like(luck.bar, dtype=bool)
    stale = np.arange(path.shape[1])
    starts = start[stale % chains]
    while len(stale):
        lanes, going = _Lanes(density, starts[stale], members[stale % chains]), stale
        for iteration in range(_SEGMENT):
            drawn = [column[iteration, going] for column in luck]
            for index, name in enumerate(density.space.free):
                own = _Luck(*(column[:, index] for column in drawn))
                if conjugate and name == "factor":
                    accepted[iteration, going, index] = lanes.exact_factor(index, *conjugate, own)
                else:
                    accepted[iteration, going, index] = lanes.metropolis(index, steps, own)
            apart = ~_met(lanes.working, path[iteration, going])
            path[iteration, going] = lanes.working
            if not apart.any():
                break
            going = going[apart]
            lanes.keep(apart)
        stale = chains + np.flatnonzero(~_met(starts[chains:], path[-1, :-chains]))
        starts[chains:] = path[-1, :-chains]

    def by_chain(array: np.ndarray) -> np.ndarray:
        return array.reshape(_SEGMENT, -1, chains, size).transpose(2, 1, 0, 3).reshape(chains, -1, size)

    return by_chain(path), by_chain(accepted)


def _met(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Equal but for rounding, in which an exact draw can differ from one batch to another."""
    return (np.abs(a - b) <= 1e-12 * np.abs(a)).all(axis=1)


def gibbs(density: Density, modes: Solution, run: Run, rng: np.random.Generator) -> Sample:
    members, size = modes.x.shape
    steps = _steps(density, modes)
    spread = rng.standard_normal((members, run.chains, size)) @ np.linalg.cholesky(modes.covariance).mT
    state = density.working(modes.x[:, None] + 2 * spread * (run.chains > 1)).reshape(-1, size)
    owners = np.repeat(np.arange(members), run.chains)
    window = _SEGMENT * max(1, _BATCH_CELLS // (len(state) * (density.likelihood.width + 20)))
    kept, accepted = [], np.zeros(state.shape)
    for done in range(0, run.iterations, window):
        report(done / run.iterations)
        length = min(window, run.iterations - done)
        luck = _Luck.drawn(-(-length // _SEGMENT), len(state), size, rng)
        path, moved = (array[:, :length] for array in _advance(density, state, owners, steps, luck))
        state, since = path[:, -1], done + np.arange(length) - run.burn_in
        kept.append(path[:, (since >= 0) & (since % run.thin == 0)])
        accepted += moved.sum(axis=1)
    rates = accepted.reshape(members, run.chains, size).mean(axis=1).T / run.iterations
    draws = np.concatenate(kept, axis=1).reshape(members, run.chains, run.length, size)
    return Sample(draws, dict(zip(density.space.free, rates, strict=True)))
