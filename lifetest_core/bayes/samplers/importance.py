"""Self-normalised importance sampling, from a proposal fitted to the posterior."""

import numpy as np

from lifetest_core.bayes.posterior_density import Density
from lifetest_core.bayes.samplers.proposal import FITTING_SHARE, fitted_proposal
from lifetest_core.bayes.samplers.sample import Run, Sample
from lifetest_core.data.batch import chunk_sizes
from lifetest_core.inference.maximising.newton_solver import Solution
from lifetest_core.progress import stretch


def importance(density: Density, modes: Solution, run: Run, rng: np.random.Generator) -> Sample:
    with stretch(0, FITTING_SHARE):
        proposal, _ = fitted_proposal(density, modes, rng)
    sizes, working, log_weights = chunk_sizes(run.chains * run.length, len(modes.x)), [], []
    marks = np.linspace(FITTING_SHARE, 1, len(sizes) + 1)
    for done, size in enumerate(sizes):
        z = proposal.draw(size, rng)
        with stretch(marks[done], marks[done + 1]):
            log_weights.append(density.values(z, reporting=True) - proposal.log_density(z))
        # A draw of no weight may be too extreme to compute with, so the mode stands in for it.
        working.append(
            density.working(np.where((log_weights[-1] > modes.value[:, None] - 500)[..., None], z, modes.x[:, None]))
        )
    return Sample(np.concatenate(working, axis=1)[:, None], {}, np.concatenate(log_weights, axis=1))
