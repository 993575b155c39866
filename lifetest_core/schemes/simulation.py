"""Whole tests, simulated from a model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from lifetest_core.autodiff import quiet
from lifetest_core.data.batch import Block, Points, data_of
from lifetest_core.data.lifedata import Arm, LifeData
from lifetest_core.errors import DataError
from lifetest_core.input_limits import valid_seed
from lifetest_core.models.accelerated_life import Life
from lifetest_core.models.model import Model, stress_of
from lifetest_core.models.parameter_space import ParameterSpace
from lifetest_core.schemes.plans import Plan, Station, stations


@dataclass(frozen=True)
class Experiment:
    """A plan with the parameters to run it at. `places` gives each arm's group and stress levels."""

    space: ParameterSpace
    working: np.ndarray
    stations: list[Station]
    places: Mapping[Arm, tuple[str | None, dict[str, float]]]

    @classmethod
    def of(cls, model: Model, truth: Mapping[str, float], plan: Plan) -> Experiment:
        if not isinstance(model, Model) or not isinstance(truth, Mapping):
            raise DataError(
                'Give a Model, and the truth as a value for each parameter, as in {"shape": 2, "scale": 1}.'
            )
        stress = stress_of(model)
        planned = stations(plan, stress.default_arms(list(truth)))
        places = {arm: stress.arm(arm) for station in planned for arm in station.arms}
        groups = tuple(group for group, _ in places.values() if group is not None)
        space = ParameterSpace(model, groups, list(next(iter(places.values()))[1]))
        return cls(space, space.working(truth), planned, places)

    @property
    def units(self) -> int:
        return sum(sum(station.scheme.sizes) for station in self.stations)

    def life(self, arm: Arm, derivatives: bool = False) -> Life:
        group, levels = self.places[arm]
        return self.space.life(
            self.space.named(self.working, derivatives), group, self.space.stress.spans(group, levels)
        )

    @quiet
    def run_by_arm(self, tests: int, rng: np.random.Generator) -> dict[Arm, list[Block]]:
        blocks = {}
        for (scheme, arms), own_rng in zip(self.stations, rng.spawn(len(self.stations)), strict=True):
            records = scheme.simulate([self.life(arm) for arm in arms], tests, own_rng)
            for arm, record in zip(arms, records, strict=True):
                blocks[arm] = [Block(rows, *self.places[arm]) for rows in record]
        return blocks

    def run(self, tests: int, rng: np.random.Generator) -> list[Block]:
        return [block for blocks in self.run_by_arm(tests, rng).values() for block in blocks]


def simulate(model: Model, truth: Mapping[str, float], plan: Plan, seed: int = 0) -> LifeData:
    """One test under `plan`, of units whose parameters are `truth`."""
    batch = Experiment.of(model, truth, plan).run(1, np.random.default_rng(valid_seed(seed)))
    blocks = [block.take(0) for block in batch]
    times = np.concatenate([block.rows.time for block in blocks if isinstance(block.rows, Points)])
    if not ((times > 0) & (times < np.inf)).all():
        raise DataError("These parameters give lifetimes of 0 or infinity. Choose less extreme values.")
    return data_of(blocks, plan=plan)
