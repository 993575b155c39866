"""The registry of samplers."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lifetest_core.bayes.posterior_density import Density
from lifetest_core.bayes.samplers.gibbs import gibbs
from lifetest_core.bayes.samplers.importance import importance
from lifetest_core.bayes.samplers.mcmc import mcmc
from lifetest_core.bayes.samplers.sample import Run, Sample
from lifetest_core.inference.maximising.newton_solver import Solution
from lifetest_core.input_limits import MAX_CHAINS, MAX_DRAWS, one_of, whole

FEWEST_DRAWS = 100


class Sampler(NamedTuple):
    """`sample` takes a batch of posteriors whose modes have all been found."""

    title: str
    reading: str
    sample: Callable[[Density, Solution, Run, np.random.Generator], Sample]
    chains: int
    burn_in: int


SAMPLERS = {
    "mcmc": Sampler("MCMC", "Several chains, with proposals fitted to the posterior. Fast; the default.", mcmc, 4, 100),
    "gibbs": Sampler("Gibbs", "Metropolis within Gibbs as published: one parameter at a time.", gibbs, 1, 1_000),
    "importance": Sampler("Importance sampling", "Independent draws with weights; no chains.", importance, 1, 0),
}


def run_of(method: str, draws: int, chains: int | None = None, burn_in: int | None = None, thin: int = 1) -> Run:
    """`draws` counts all chains, and is rounded up to a multiple of them."""
    sampler = SAMPLERS[one_of("method", method, SAMPLERS)]
    chains = sampler.chains if chains is None else whole("chains", chains, 1, MAX_CHAINS)
    burn_in = sampler.burn_in if burn_in is None else whole("burn_in", burn_in, 0, MAX_DRAWS)
    draws = whole("draws", draws, max(FEWEST_DRAWS, 10 * chains), MAX_DRAWS)
    return Run(chains, -(-draws // chains), burn_in, whole("thin", thin, 1, min(1_000, 10 * MAX_DRAWS // draws)))
