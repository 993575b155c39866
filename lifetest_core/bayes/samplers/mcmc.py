"""The default sampler: runs of independence proposals, evaluated in one batch, between random-walk moves."""

import numpy as np

from lifetest_core.bayes.posterior_density import Density
from lifetest_core.bayes.samplers.proposal import FITTING_SHARE, Proposal, fitted_proposal
from lifetest_core.bayes.samplers.sample import Run, Sample
from lifetest_core.inference.maximising.newton_solver import Solution
from lifetest_core.progress import stretch

_BATCH_POINTS = 20_000
_LONGEST_STAY = 0.002  # the share of all draws that one point may take
_EFFORT = 5
_QUICK_SHARE = 0.8  # of the progress: the rest is kept for a second run, which is seldom needed


def _held(start: np.ndarray, weights: np.ndarray, bars: np.ndarray) -> np.ndarray:
    """Which proposal each chain holds after each step, counting from 1, with 0 for its start.

    A proposal is accepted if its bar is above the log weight of the point held. That depends on earlier
    decisions, so guess that all are accepted and repeat until nothing changes: a pass for each rejection in a row.
    """
    chains, steps = weights.shape
    everyone = np.column_stack([start, weights])
    held, unsettled = np.tile(np.arange(steps + 1), (chains, 1)), np.arange(chains)
    while len(unsettled):
        accepted = bars[unsettled] > everyone[unsettled[:, None], held[unsettled, :-1]]
        again = np.maximum.accumulate(accepted * np.arange(1, steps + 1), axis=1)
        changed = (again != held[unsettled, 1:]).any(axis=1)
        held[unsettled, 1:], unsettled = again, unsettled[changed]
    return held[:, 1:]


class _Chains:
    def __init__(self, density: Density, proposal: Proposal, chains: int, rng: np.random.Generator) -> None:
        self.density, self.proposal, self.rng = density, proposal, rng
        centre, root = proposal.overall()
        self.stride = root.mT * 2.38 / np.sqrt(centre.shape[1])
        self.z = 2 * proposal.draw(chains, rng) - centre[:, None]  # spread twice as wide as the posterior
        self.height = density.values(self.z)
        self.moves = {"independence": np.zeros((2, len(centre))), "random walk": np.zeros((2, len(centre)))}

    def _count(self, kind: str, accepted: np.ndarray) -> None:
        by_member = accepted.reshape(len(self.z), -1)
        self.moves[kind] += [by_member.sum(axis=1), np.full(len(by_member), by_member.shape[1])]

    def walk(self) -> None:
        trial = self.z + self.rng.standard_normal(self.z.shape) @ self.stride
        height = self.density.values(trial)
        accepted = height + self.rng.standard_exponential(height.shape) > self.height
        self.z, self.height = np.where(accepted[..., None], trial, self.z), np.where(accepted, height, self.height)
        self._count("random walk", accepted)

    def advance(self, steps: int, between_walks: int) -> np.ndarray:
        members, chains, size = self.z.shape
        z = self.proposal.draw(chains * steps, self.rng)
        heights = self.density.values(z, reporting=True)
        weights = (heights - self.proposal.log_density(z)).reshape(-1, steps)
        z, heights = z.reshape(-1, steps, size), heights.reshape(-1, steps)
        bars, rows = weights + self.rng.standard_exponential(weights.shape), np.arange(len(z))[:, None]
        path = np.empty(z.shape)
        for first in range(0, steps, between_walks):
            self.walk()
            some, start = slice(first, first + between_walks), self.height - self.proposal.log_density(self.z)
            held = _held(start.ravel(), weights[:, some], bars[:, some])
            path[:, some] = np.concatenate([self.z.reshape(-1, 1, size), z[:, some]], axis=1)[rows, held]
            height = np.column_stack([self.height.ravel(), heights[:, some]])[rows, held[:, -1:]]
            self.z, self.height = path[:, some][:, -1].reshape(self.z.shape), height.reshape(members, chains)
            self._count("independence", held == np.arange(1, held.shape[1] + 1))
        return path.reshape(members, chains, steps, size)


def _sampled(density: Density, modes: Solution, run: Run, rng: np.random.Generator, thorough: bool = False) -> Sample:
    with stretch(0, FITTING_SHARE):
        proposal, efficiency = fitted_proposal(density, modes, rng, thorough)
    with stretch(FITTING_SHARE, 1):
        return _run(density, proposal, efficiency, run, rng)


def _run(density: Density, proposal: Proposal, efficiency: float, run: Run, rng: np.random.Generator) -> Sample:
    # A random-walk move cannot be batched, so it is frequent only where the proposal fits badly.
    between_walks = 400 if efficiency > 0.6 else 40 if efficiency > 0.25 else 8
    chains, kept = _Chains(density, proposal, run.chains, rng), []
    steps = max(100, _BATCH_POINTS // (len(proposal.centres) * run.chains))
    steps = min(steps, 100 * between_walks)
    for done in range(0, run.iterations, steps):
        with stretch(done / run.iterations, min(1, (done + steps) / run.iterations)):
            path = chains.advance(min(steps, run.iterations - done), between_walks)
        since = done + np.arange(path.shape[2]) - run.burn_in
        kept.append(density.working(path[:, :, (since >= 0) & (since % run.thin == 0)]))
    return Sample(np.concatenate(kept, axis=2), {kind: yes / tried for kind, (yes, tried) in chains.moves.items()})


def _sticks(sample: Sample) -> bool:
    """Whether the chains of most members stay long at some point: one where the proposal is too thin."""
    draws = sample.working[..., 0].reshape(len(sample.working), -1)
    stay = max(20, int(_LONGEST_STAY * draws.shape[1]))
    return bool((draws[:, stay:] == draws[:, :-stay]).any(axis=1).mean() > 0.5)


def mcmc(density: Density, modes: Solution, run: Run, rng: np.random.Generator) -> Sample:
    """A quick run suits most posteriors. If it sticks, it is replaced by one with a better proposal and more steps."""
    with stretch(0, _QUICK_SHARE):
        sample = _sampled(density, modes, run, rng)
    if not _sticks(sample):
        return sample
    longer = run._replace(burn_in=run.burn_in * _EFFORT, thin=run.thin * _EFFORT)
    with stretch(_QUICK_SHARE, 1):
        return _sampled(density, modes, longer, rng, thorough=True)
