"""A random share of the units, for tests that simulate every failure."""

from dataclasses import replace

import numpy as np

from lifetest_core.data.lifedata import LifeData

_OWN_STREAM = 7919  # or data simulated from the same seed would be sampled by its own random numbers


def sampled(data: LifeData, failures: int, seed: int) -> LifeData:
    """The data, or if it has more than this many failures a random share of its units with about as many."""
    if data.failures <= failures:
        return data
    rng = np.random.default_rng([seed, _OWN_STREAM])
    count = rng.binomial(data.count.astype(np.int64), failures / data.failures)
    return replace(data.select(np.flatnonzero(count)), count=count[count > 0])
