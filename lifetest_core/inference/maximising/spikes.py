"""Telling a regular peak from a spike, where one part of a mixture or one unrecorded mode fits a few failures alone."""

from __future__ import annotations

import numpy as np
from scipy import special

from lifetest_core.data.batch import Points, of_members
from lifetest_core.families.composite.parts import FamilyOfParts
from lifetest_core.inference.maximising.likelihood import Likelihood
from lifetest_core.models.accelerated_life import AcceleratedLife
from lifetest_core.models.competing_lives import CompetingLives

FEWEST_FAILURES = 2.5  # that a part accounts for
ENOUGH_FAILURES, NARROWEST = 10, 0.1  # with fewer than enough, a part needs this share of the widest one's spread


def is_regular(likelihood: Likelihood, working: np.ndarray, members: np.ndarray) -> np.ndarray:
    """For each row of working values: whether its parts are in order, and none is a spike or has faded away."""
    space, family = likelihood.space, likelihood.space.family
    if not (family.can_spike and isinstance(family, FamilyOfParts)):
        return np.ones(len(working), dtype=bool)
    named, owned = space.named(working, trailing=1), dict.fromkeys(space.names_for, 0.0)
    for block in likelihood.blocks:
        life = space.life(named, block.group, space.stress.spans(block.group, block.stresses))
        rows = block.rows
        times = of_members(rows.time if isinstance(rows, Points) else (rows.lower + rows.upper) / 2, members)
        if isinstance(life, CompetingLives):
            densities = list(life.mode_hazards(times)[0])
        else:
            assert isinstance(life, AcceleratedLife)
            densities = family.part_log_densities(life.log_age(times), *life.working)
        shares = special.softmax(np.array(np.broadcast_arrays(*densities, times)[:-1]), axis=0)
        owned[block.group if space.separate else None] += np.vecdot(
            np.nan_to_num(shares), of_members(block.failed, members)
        )
    regular = np.broadcast_to(space.in_order(space.named(working)), len(working))
    for group, failures in owned.items():
        parts = family.split([named[name] for name in space.names_for[group]])
        quartiles = [part.log_time(-np.log([0.75, 0.25]), *own) for part, own in parts]
        spreads = np.array([np.broadcast_to(np.diff(ends)[..., 0], len(working)) for ends in quartiles])
        wide = spreads >= NARROWEST * spreads.max(axis=0)
        regular = regular & (failures >= np.where(wide, FEWEST_FAILURES, ENOUGH_FAILURES)).all(axis=0)
    return regular
