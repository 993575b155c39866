"""Whole tests, simulated from a model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from lifetest_core.autodiff import quiet
from lifetest_core.data.batch import Block, Points, data_of
from lifetest_core.data.lifedata import Arm, LifeData
from lifetest_core.errors import DataError
from lifetest_core.input_limits import valid_seed
from lifetest_core.models.life import Life
from lifetest_core.models.model import Model, default_arms, modes_named_by, stress_of
from lifetest_core.models.parameter_space import ParameterSpace
from lifetest_core.models.populations import Defective
from lifetest_core.schemes.failure_modes import with_simulated_modes
from lifetest_core.schemes.plans import Plan, Station, stations
from lifetest_core.schemes.scheme import NEVER

EXTREME = "These parameters give lifetimes of 0 or infinity. Choose less extreme values."


@dataclass(frozen=True)
class Experiment:
    """A plan with the parameters to run it at. `places` gives each arm's group and stress levels.

    The share `masked` of the failures has no recorded mode.
    """

    space: ParameterSpace
    working: np.ndarray
    stations: list[Station]
    places: Mapping[Arm, tuple[str | None, dict[str, float]]]
    masked: float = 0.0

    @classmethod
    def of(cls, model: Model, truth: Mapping[str, float], plan: Plan) -> Experiment:
        if not isinstance(model, Model) or not isinstance(truth, Mapping):
            raise DataError(
                'Give a Model, and the truth as a value for each parameter, as in {"shape": 2, "scale": 1}.'
            )
        stress = stress_of(model)
        planned = stations(plan, default_arms(model, truth))
        places = {arm: stress.arm(arm) for station in planned for arm in station.arms}
        groups = tuple(group for group, _ in places.values() if group is not None)
        space = ParameterSpace(
            model, groups, list(next(iter(places.values()))[1]), modes_named_by(model, truth) or None
        )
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
                if self.space.modes:
                    life, for_modes = self.life(arm), own_rng.spawn(1)[0]
                    blocks[arm] = [with_simulated_modes(block, life, self.masked, for_modes) for block in blocks[arm]]
        return blocks

    def run(self, tests: int, rng: np.random.Generator) -> list[Block]:
        return [block for blocks in self.run_by_arm(tests, rng).values() for block in blocks]


def simulate(model: Model, truth: Mapping[str, float], plan: Plan, seed: int = 0) -> LifeData:
    """One test under `plan`, of units whose parameters are `truth`."""
    experiment = Experiment.of(model, truth, plan)
    blocks = [block.take(0) for block in experiment.run(1, np.random.default_rng(valid_seed(seed)))]
    check_recordable(blocks, experiment.space)
    return data_of(blocks, plan=plan, modes=experiment.space.modes)


def recordable(blocks: Sequence[Block]) -> np.ndarray:
    """Which of a batch of simulated tests have only times that data can hold."""
    times = [block.rows.time for block in blocks if isinstance(block.rows, Points)]
    return np.all(
        np.broadcast_arrays(*(((own > 0) & (own < np.inf) & (own != NEVER)).all(axis=-1) for own in times)), axis=0
    )


def check_recordable(blocks: Sequence[Block], space: ParameterSpace) -> None:
    if recordable(blocks).all():
        return
    if space.family.negative_lives:
        raise DataError("These parameters give negative lives. Choose a larger mu or a smaller sigma.")
    if isinstance(space.model.family, Defective):
        raise DataError("Too few units are defective for this plan to reach its last failure. Give it a time limit.")
    raise DataError(EXTREME)
