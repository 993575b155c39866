"""Everything that a study's table depends on, checked before any work starts."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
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
from lifetest_core.inference import spacings
from lifetest_core.inference.intervals.methods import FEWEST_RESAMPLES, METHODS
from lifetest_core.inference.maximising.likelihood import Likelihood
from lifetest_core.input_limits import MAX_CELLS, MAX_REPLICATES, number, one_of, valid_seed, whole
from lifetest_core.models.target_formulas import Quantity, quantity_of
from lifetest_core.models.targets import Target
from lifetest_core.schemes.simulation import check_recordable, recordable
from lifetest_core.studies.cells import Cell, as_list
from lifetest_core.studies.predictions import Prediction

TITLES = {name: method.title for name, method in METHODS.items()} | {"spacings": spacings.TITLE, "lindley": "Lindley"}
TITLES |= {name: sampler.title for name, sampler in SAMPLERS.items()}
DRAWS = 4_000
MOST_DRAWS = MOST_RESAMPLES = 100_000
_MOST_ROWS = 200_000
# The size of a chunk decides which random numbers a replicate gets, so a change here changes every table.
_CHUNK_REPLICATES, _CHUNK_UNITS = 50, 200_000


class Row(NamedTuple):
    """A line of a cell's table. Only a Bayesian method has a `prior` and a `loss`, and only a sampler a `kind`.

    `target` counts on from the study's targets into its predictions, which have no loss.
    """

    method: str
    target: int
    level: float | None = None
    prior: str = ""
    loss: Loss | None = None
    kind: str = ""


class Truth(NamedTuple):
    """What a row is about. The `value` of a failure to be predicted is its true median."""

    label: str
    value: float
    valid: tuple[float, float]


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
    predictions: Sequence[Prediction] | None = None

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
            "predictions": tuple(map(Prediction.checked, _some("prediction", self.predictions)))
            if self.predictions
            else None,
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if strange := [loss for loss in self.losses if not isinstance(loss, Loss)]:
            raise DataError(f"A loss must come from `losses`, as GeneralEntropy(-2) does, not be {strange[0]!r}.")
        if self.predictions and not self.samplers:
            raise DataError(f"A prediction interval needs a posterior. Add one of the methods {', '.join(SAMPLERS)}.")
        if len({whole("A cell's number", n, 1, MAX_CELLS) for n in self.numbers}) < len(self.cells):
            raise DataError("Each cell needs a number of its own.")

    @property
    def numbers(self) -> list[int]:
        """Of the cells. A cell's random numbers follow from its number."""
        return [place if cell.number is None else cell.number for place, cell in enumerate(self.cells, 1)]

    def only(self, numbers: Collection[int]) -> Spec:
        """Some of the cells, which give the same figures as in the whole study."""
        if unknown := sorted(set(numbers) - set(self.numbers)):
            raise DataError(f"The study has no cell {unknown[0]:,}. Its last is {max(self.numbers):,}.")
        cells = [replace(cell, number=n) for n, cell in zip(self.numbers, self.cells, strict=True) if n in numbers]
        return self if len(cells) == len(self.cells) else replace(self, cells=cells)

    def priors_of(self, cell: Cell) -> dict[str, Priors]:
        return {name: (cell.priors or {}).get(name, priors) for name, priors in self.priors.items()}

    @property
    def is_bayesian(self) -> bool:
        return "lindley" in self.methods or bool(self.samplers)

    @property
    def resamples(self) -> bool:
        return any(METHODS[method].needs for method in self.methods if method in METHODS)

    @property
    def samplers(self) -> list[str]:
        return [method for method in self.methods if method in SAMPLERS]

    def quantities(self, cell: Cell) -> list[Quantity]:
        space = cell.experiment.space
        return [quantity_of(space, target) for target in self.targets or space.free]

    @quiet
    def truths(self, cell: Cell) -> list[Truth]:
        space, working = cell.experiment.space, cell.experiment.working
        found = [Truth(q.label, float(q.values(working)), q.link.valid) for q in self.quantities(cell)]
        return found + [Truth(p.label(space), p.median(space, working), (0, np.inf)) for p in self.predictions or ()]

    def rows(self, cell: Cell) -> Iterator[Row]:
        targets = range(len(self.targets or cell.experiment.space.free))
        for method in self.methods:
            if method in METHODS:
                yield from (Row(method, target, level) for level, target in product(self.levels, targets))
                continue
            if method == "spacings":
                yield from (Row(method, target) for target in targets)
                continue
            intervals: list[Any] = list(product(self.credible, self.levels)) if method in SAMPLERS else [("", None)]
            for prior, loss, (kind, level), target in product(self.priors, self.losses, intervals, targets):
                yield Row(method, target, level, prior, loss, kind)
            predicted = range(len(self.predictions or ()) if method in SAMPLERS else 0)
            for prior, level, index in product(self.priors, self.levels, predicted):
                yield Row(method, len(targets) + index, level, prior, None, "prediction")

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
    for place, cell in zip(spec.numbers, spec.cells, strict=True):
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
        if entropy and quantity.link.valid[0] < 0:
            raise DataError(f"An entropy loss needs a positive target, and {quantity.label} can be negative.")
    for truth in spec.truths(cell):
        if not np.isfinite(truth.value):
            raise DataError(f"{truth.label} is infinite at the true values, so it has no error to measure.")
    if spec.predictions and experiment.space.family.negative_lives:
        raise DataError("Prediction intervals in a study need a family whose lives cannot be negative.")
    if "spacings" in spec.methods:
        spacings.check_spaced(Likelihood(experiment.space, blocks))
    if spec.is_bayesian:
        coordinates = Likelihood(experiment.space, blocks).coordinates
        for priors in spec.priors_of(cell).values():
            JointPrior(coordinates, priors)
