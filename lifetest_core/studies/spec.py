"""Everything that a study's table depends on, checked before any work starts."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from lifetest_core.autodiff import quiet
from lifetest_core.bayes.credible_intervals import KINDS
from lifetest_core.bayes.joint_prior import JointPrior
from lifetest_core.bayes.losses import GeneralEntropy, Loss, SquaredError
from lifetest_core.bayes.priors import Priors
from lifetest_core.bayes.samplers.registry import FEWEST_DRAWS, SAMPLERS
from lifetest_core.errors import DataError
from lifetest_core.inference.intervals.methods import FEWEST_RESAMPLES, METHODS
from lifetest_core.inference.maximising.likelihood import Likelihood
from lifetest_core.input_limits import MAX_CELLS, MAX_REPLICATES, number, one_of, valid_seed, whole
from lifetest_core.models.target_formulas import Quantity, quantity_of
from lifetest_core.models.targets import Target
from lifetest_core.schemes.simulation import check_recordable, recordable
from lifetest_core.studies.cells import Cell, as_list

TITLES = {name: method.title for name, method in METHODS.items()} | {"lindley": "Lindley"}
TITLES |= {name: sampler.title for name, sampler in SAMPLERS.items()}
DRAWS = 4_000
MOST_DRAWS = MOST_RESAMPLES = 100_000
_MOST_ROWS = 200_000
# The size of a chunk decides which random numbers a replicate gets, so a change here changes every table.
_CHUNK_REPLICATES, _CHUNK_UNITS = 50, 200_000


class Row(NamedTuple):
    """A line of a cell's table. Only a Bayesian method has a `prior` and a `loss`, and only a sampler a `kind`."""

    method: str
    target: int
    level: float | None = None
    prior: str = ""
    loss: Loss | None = None
    kind: str = ""


@dataclass(frozen=True)
class Spec:
    """`priors` holds sets of priors by name. Without `targets`, each cell reports its free parameters."""

    cells: Sequence[Cell]
    methods: Sequence[str] = ("wald",)
    targets: Sequence[Target] | None = None
    replicates: int = 1000
    bootstrap: int = 999
    seed: int = 0
    levels: Sequence[float] = (0.95,)
    priors: Mapping[str, Priors] = field(default_factory=lambda: {"": {}})
    losses: Sequence[Loss] = (SquaredError(),)
    credible: Sequence[str] = ("hpd",)
    draws: int = DRAWS

    def __post_init__(self) -> None:
        if not 0 < len(self.cells) <= MAX_CELLS:
            raise DataError(f"A study has from 1 to {MAX_CELLS:,} cells, not {len(self.cells):,}.")
        checked = {
            "cells": tuple(self.cells),
            "methods": tuple(one_of("A method", name, TITLES) for name in _some("method", self.methods)),
            "targets": None if self.targets is None else _some("target", self.targets),
            "replicates": whole("replicates", self.replicates, 2, MAX_REPLICATES),
            "bootstrap": whole("bootstrap", self.bootstrap, FEWEST_RESAMPLES, MOST_RESAMPLES),
            "seed": valid_seed(self.seed),
            "levels": tuple(number("A level", level, above=0, below=1) for level in _some("level", self.levels)),
            "priors": _prior_sets(self.priors),
            "losses": _some("loss", self.losses),
            "credible": tuple(one_of("credible", kind, KINDS) for kind in _some("credible interval", self.credible)),
            "draws": whole("draws", self.draws, FEWEST_DRAWS, MOST_DRAWS),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if strange := [loss for loss in self.losses if not isinstance(loss, Loss)]:
            raise DataError(f"A loss must come from `losses`, as GeneralEntropy(-2) does, not be {strange[0]!r}.")

    @property
    def is_bayesian(self) -> bool:
        return any(method not in METHODS for method in self.methods)

    @property
    def resamples(self) -> bool:
        return any(METHODS[method].needs for method in self.methods if method in METHODS)

    @property
    def samplers(self) -> list[str]:
        return [method for method in self.methods if method in SAMPLERS]

    def quantities(self, cell: Cell) -> list[Quantity]:
        space = cell.experiment.space
        return [quantity_of(space, target) for target in self.targets or space.free]

    def rows(self, cell: Cell) -> Iterator[Row]:
        targets = range(len(self.targets or cell.experiment.space.free))
        for method in self.methods:
            if method in METHODS:
                yield from (Row(method, target, level) for level, target in product(self.levels, targets))
                continue
            intervals: list[Any] = list(product(self.credible, self.levels)) if method in SAMPLERS else [("", None)]
            for prior, loss, (kind, level), target in product(self.priors, self.losses, intervals, targets):
                yield Row(method, target, level, prior, loss, kind)

    def chunk_size(self, cell: Cell) -> int:
        """The same whatever the methods, so that adding one leaves the simulated tests as they were."""
        return max(1, min(_CHUNK_REPLICATES, _CHUNK_UNITS // cell.experiment.units))

    def chunks(self, cell: Cell) -> int:
        return -(-self.replicates // self.chunk_size(cell))


def _some(what: str, given: Any) -> tuple[Any, ...]:
    values = as_list(given)
    if not values:
        raise DataError(f"Choose at least one {what}.")
    return tuple(value for place, value in enumerate(values) if value not in values[:place])


def _prior_sets(priors: Any) -> dict[str, Priors]:
    if isinstance(priors, Mapping | None):
        sets = [isinstance(part, Mapping) for part in (priors or {}).values()]
        if not any(sets):
            return {"": dict(priors or {})}
        if priors and all(sets):
            return {str(name): dict(part) for name, part in priors.items()}
    raise DataError('priors must map parameters to priors, or name several such sets, as in {"firm": {...}}.')


def check(spec: Spec) -> None:
    """Refuse now what would otherwise stop the study halfway."""
    rows = 0
    for place, cell in enumerate(spec.cells, 1):
        try:
            _check_cell(spec, cell)
        except DataError as error:
            if len(spec.cells) == 1:
                raise
            raise DataError(f"Cell {place}: {error}") from None
        if (rows := rows + sum(1 for _ in spec.rows(cell))) > _MOST_ROWS:
            raise DataError(f"The table would have over {_MOST_ROWS:,} rows. Choose fewer cells, methods or targets.")


@quiet
def _check_cell(spec: Spec, cell: Cell) -> None:
    experiment = cell.experiment
    blocks = experiment.run(1, np.random.default_rng(0))
    if not recordable(experiment.run(20, np.random.default_rng(0))).any():
        check_recordable(blocks, experiment.space)
    entropy = spec.is_bayesian and any(isinstance(loss, GeneralEntropy) for loss in spec.losses)
    for quantity in spec.quantities(cell):
        if quantity.parameter in experiment.space.fixed:
            raise DataError(f"{quantity.label} is fixed, so it is not estimated. Leave it out of the targets.")
        if not np.isfinite(quantity.values(experiment.working)):
            raise DataError(f"{quantity.label} is infinite at the true values, so it has no error to measure.")
        if entropy and quantity.link.valid[0] < 0:
            raise DataError(f"An entropy loss needs a positive target, and {quantity.label} can be negative.")
    if spec.is_bayesian:
        coordinates = Likelihood(experiment.space, blocks).coordinates
        for priors in spec.priors.values():
            JointPrior(coordinates, priors)
