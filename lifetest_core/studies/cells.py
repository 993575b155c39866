"""The cells of a study: each is one model, one truth and one plan."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from lifetest_core.bayes.priors import Priors
from lifetest_core.design.planned_test import PlannedTest, fewest_per_arm, with_units
from lifetest_core.errors import DataError
from lifetest_core.formatting import listed, plain
from lifetest_core.input_limits import MAX_CELLS, MAX_PLANNED_UNITS, whole
from lifetest_core.models.model import Model
from lifetest_core.schemes.plans import Plan
from lifetest_core.schemes.removals import parse, pattern_of, shorthand
from lifetest_core.schemes.scheme import Scheme
from lifetest_core.schemes.simulation import Experiment

_REMOVED = {"first": "removals first", "middle": "removals midway", "last": "removals last", "even": "even removals"}
_SETTINGS = {"case": "case {}", "size": "sets of {}", "p": "p = {}"}


@dataclass(frozen=True)
class Cell:
    """Cells with the same `scenario` and `design` differ only in size, and share a line in a chart.

    A `design` may end in brackets, which tell apart plans that aim for other numbers of failures. `priors` takes the
    place of the study's sets of the same names. A cell chosen from a larger grid keeps its `number` there.
    """

    model: Model
    truth: Mapping[str, float]
    plan: Plan
    scenario: str = ""
    design: str = ""
    priors: Mapping[str, Priors] | None = None
    number: int | None = None

    @cached_property
    def experiment(self) -> Experiment:
        return Experiment.of(self.model, self.truth, self.plan)

    @property
    def title(self) -> str:
        return "; ".join(filter(None, [f"{self.experiment.units:,} units", self.design, self.scenario]))

    @property
    def planned_failures(self) -> float:
        """r or m, of all groups together. NaN if a group is stopped by the clock alone."""
        return sum(station.scheme.planned_failures or np.nan for station in self.experiment.stations)


def as_list(value: Any) -> list[Any]:
    value = value.tolist() if isinstance(value, np.ndarray) else value
    return list(value) if isinstance(value, Sequence) and not isinstance(value, str) else [value]


def scenario_of(truth: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {plain(value)}" for name, value in truth.items())


def grid(models: Any, truths: Any, plans: Any, sizes: Any = None) -> tuple[Cell, ...]:
    """Every combination, with sizes changing fastest. Each argument is one value or a list of them.

    A size is the number of units in all; None stands for the plan as it is.
    """
    models, truths, plans, sizes = map(as_list, (models, truths, plans, sizes))
    if not 0 < (count := len(models) * len(truths) * len(plans) * len(sizes)) <= MAX_CELLS:
        raise DataError(f"A study has from 1 to {MAX_CELLS:,} cells, but this grid has {count:,}.")
    cells, seen = [], Counter[tuple[str, str, int]]()
    for model, truth, plan in product(models, truths, plans):
        given = Experiment.of(model, truth, plan)
        scenario = f"{model.describe()}: " * (len(models) > 1) + scenario_of(truth)
        design = listed(dict.fromkeys(_kind(station.scheme) for station in given.stations))
        by_units = dict.fromkeys(
            given.units if size is None else whole("A sample size", size, 1, MAX_PLANNED_UNITS) for size in sizes
        )
        sized = [
            plan if units == given.units else _resized(PlannedTest(model, truth, plan), units, len(given.places))
            for units in by_units
        ]
        by_size = {Experiment.of(model, truth, own).units: own for own in sized}  # whole sets can make two sizes one
        # Plans of one kind and size differ in some other setting, so they get a line of their own.
        seen.update(keys := [(scenario, design, units) for units in by_size])
        rank = max(seen[key] for key in keys)
        cells += [
            Cell(model, dict(truth), own, scenario, design + f" ({rank})" * (rank > 1)) for own in by_size.values()
        ]
    return tuple(cells)


def _resized(trial: PlannedTest, units: int, arms: int) -> Plan:
    return with_units(trial, whole("A sample size", units, arms * fewest_per_arm(trial), MAX_PLANNED_UNITS)).plan


def _kind(scheme: Scheme) -> str:
    held, words = vars(scheme), [scheme.title]
    if "removals" in held and any(removals := parse(held["removals"])):
        pattern, runs = pattern_of(removals), re.sub(r"(\d+)\*(\d+)", r"\2 times \1", shorthand(removals))
        words.append(_REMOVED[pattern] if pattern else f"removals like {runs[:50]}")
    return ", ".join(words + [said.format(plain(held[name])) for name, said in _SETTINGS.items() if held.get(name)])
