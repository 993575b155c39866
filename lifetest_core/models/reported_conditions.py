"""The conditions that results are given for, each with the rows of data that ran at it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lifetest_core.data.lifedata import LifeData
from lifetest_core.input_limits import MAX_GROUPS
from lifetest_core.models.life_stress_relations import LifeStress
from lifetest_core.models.model import Model, stress_of
from lifetest_core.models.stress_models import Condition, ConstantStress, Groups

_NO_ROWS = np.arange(0)


class Reported(NamedTuple):
    """`lane` is the condition's place in the data's own order, which gives it one colour in every chart."""

    label: str
    at: Condition
    rows: np.ndarray
    lane: int


def reported_conditions(data: LifeData, model: Model) -> list[Reported]:
    """Use conditions come first. A condition at which nothing ran has no rows."""
    stress, everything = stress_of(model), np.arange(len(data))
    named = stress.conditions(data.groups)
    if isinstance(stress, ConstantStress | Groups):
        rows = data.rows_by_group()
        return [Reported(label, at, rows[label], data.groups.index(label)) for label, at in named.items()]
    if isinstance(stress, LifeStress) and not stress.steps:
        tested = tested_levels(data, stress)
        tested = tested if len(tested) <= MAX_GROUPS else []
        at_use = next((level for level in tested if level.at == stress.use), Reported("", None, _NO_ROWS, len(tested)))
        others = [level for level in tested if level is not at_use]
        return [at_use._replace(label=next(iter(named)), at=None), *others]
    ran_at = "test" if "test" in named.values() else None
    untested = [at for at in named.values() if at != ran_at]
    return [
        Reported(label, at, everything, 0) if at == ran_at else Reported(label, at, _NO_ROWS, 1 + untested.index(at))
        for label, at in named.items()
    ]


def tested_levels(data: LifeData, stress: LifeStress) -> list[Reported]:
    """Each distinct combination of the constant stresses that the model uses."""
    levels, index = data.levels(tuple(stress.relations))
    rows = np.split(np.argsort(index, kind="stable"), np.cumsum(np.bincount(index))[:-1])
    conditions = [dict(zip(stress.relations, level, strict=True)) for level in levels.tolist()]
    return [Reported(stress.label(at), at, rows[lane], lane) for lane, at in enumerate(conditions)]
