"""A design tried on simulated tests. A seed gives the same units to every design, so figures move smoothly."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lifetest_core.autodiff import quiet
from lifetest_core.data.batch import Points, chunk_sizes
from lifetest_core.design.planned_test import PlannedTest, experiment_of, units_of
from lifetest_core.inference.maximising.coordinates import Coordinates
from lifetest_core.inference.maximising.likelihood import Likelihood
from lifetest_core.inference.maximising.maxima import maxima_from
from lifetest_core.inference.maximising.spikes import is_regular
from lifetest_core.input_limits import MAX_REPLICATES, valid_seed, whole
from lifetest_core.models.parameter_space import ParameterSpace
from lifetest_core.models.target_formulas import quantity_of
from lifetest_core.models.targets import Target
from lifetest_core.progress import report
from lifetest_core.schemes.simulation import check_recordable

_BATCH = 400
_BATCH_CELLS = 400_000
_QUICK_COUNTS = (400, 200, 100, 50)
_QUICK_CELLS = 60_000
_SLOWER = {"gamma": 8, "generalized_gamma": 30, "inverse_gaussian": 6, "burr12_scaled": 4, "generalized_exponential": 2}


@dataclass(frozen=True, eq=False)
class SimulatedTests:
    """`working` holds the estimates of those of the `tests` that have one."""

    space: ParameterSpace
    tests: int
    working: np.ndarray

    @property
    def without_estimate(self) -> int:
        return self.tests - len(self.working)

    @quiet
    def estimates(self, target: Target) -> np.ndarray:
        return np.array(quantity_of(self.space, target).values(self.working))

    def spread(self, target: Target, level: float) -> tuple[float, float]:
        """The range of the middle `level` of the estimates; NaN if too few lie beyond it to place its ends."""
        values = self.estimates(target)
        if len(values) * (1 - level) / 2 < 1 - 1e-9:
            return np.nan, np.nan
        low, high = np.quantile(values, [(1 - level) / 2, (1 + level) / 2], method="inverted_cdf")
        return float(low), float(high)


def quick_count(trial: PlannedTest) -> int:
    """As many tests as can be fitted while a slider moves. It has few values, since a change of it redraws all."""
    cost = units_of(trial) * (_SLOWER.get(family, 1) if isinstance(family := trial.model.family, str) else 6)
    return next((count for count in _QUICK_COUNTS if count * cost <= _QUICK_CELLS), _QUICK_COUNTS[-1])


@quiet
def simulate_tests(trial: PlannedTest, tests: int, seed: int) -> SimulatedTests:
    experiment, found = experiment_of(trial), []
    width = experiment.units
    sizes = chunk_sizes(whole("tests", tests, 1, MAX_REPLICATES), width, min(_BATCH * width, _BATCH_CELLS))
    for index, size in enumerate(sizes):
        report(index / len(sizes))
        blocks = experiment.run(size, np.random.default_rng([valid_seed(seed), index]))
        times = [block.rows.time for block in blocks if isinstance(block.rows, Points)]
        if not experiment.space.family.negative_lives:
            check_recordable(blocks, experiment.space)
        # A test without failures has no estimate, and the solver would spend all its steps finding that out.
        failing = np.flatnonzero(sum(np.broadcast_to(b.failed, b.rows.count.shape).sum(axis=-1) for b in blocks))
        if len(failing):
            coordinates = Coordinates(experiment.space, blocks, float(np.log(np.abs(times[0])).mean()))
            likelihood = Likelihood(experiment.space, [block.take(failing) for block in blocks], coordinates)
            maxima = maxima_from(likelihood, experiment.working)
            regular = is_regular(likelihood, maxima.working, np.arange(len(failing)))
            found.append(maxima.working[maxima.found & regular])
    return SimulatedTests(experiment.space, tests, np.vstack([np.zeros((0, len(experiment.working))), *found]))
