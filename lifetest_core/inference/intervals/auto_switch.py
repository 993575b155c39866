"""When there are enough failures for the profile likelihood to need no calibration."""

from __future__ import annotations

from collections import Counter

import numpy as np

from lifetest_core.data.batch import Points
from lifetest_core.inference.maximising.likelihood import Likelihood
from lifetest_core.models.life_stress_relations import LifeStress

# The bias of the signed root grows as the free parameters over the square root of the failures.
FAILURES_PER_SQUARED_PARAMETER = 40
FAILURES_PER_CONDITION = 40


def profile_suffices(likelihood: Likelihood) -> bool:
    """For one data set. The thresholds come from the coverage map in docs/validation.md."""
    failures = sum(float(block.failed.sum()) for block in likelihood.blocks)
    if failures < FAILURES_PER_SQUARED_PARAMETER * len(likelihood.space.free) ** 2:
        return False
    return scarcest_failures(likelihood) >= FAILURES_PER_CONDITION


def scarcest_failures(likelihood: Likelihood) -> float:
    """Those of the group or step with fewest. For a life-stress relation, those away from the level with most."""
    space, counts = likelihood.space, Counter[tuple[object, ...]]()
    for block in likelihood.blocks:
        spans = space.stress.spans(block.group, block.stresses)
        times = np.ravel(block.rows.time if isinstance(block.rows, Points) else block.rows.upper)
        step = np.searchsorted([span.start for span in spans], times) - 1
        covariates = [np.broadcast_to(x, step.shape) for x in spans[0].covariates] if len(spans) == 1 else []
        conditions, index = np.unique(np.column_stack([step, *covariates]), axis=0, return_inverse=True)
        failed = np.bincount(index, np.broadcast_to(np.ravel(block.failed), step.shape))
        for condition, failures in zip(conditions.tolist(), failed.tolist(), strict=True):
            counts[block.group if space.separate else None, *condition] += failures
    if isinstance(space.stress, LifeStress):
        return counts.total() - max(counts.values())
    return min(counts.values())
