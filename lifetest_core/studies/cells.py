"""The cells of a study: each is one model, one truth and one plan."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from lifetest_core.errors import DataError
from lifetest_core.formatting import listed, plain
from lifetest_core.input_limits import MAX_CELLS, MAX_PLANNED_UNITS, whole
from lifetest_core.models.model import Model
from lifetest_core.schemes.plans import Plan
from lifetest_core.schemes.progressive import Removing
from lifetest_core.schemes.removals import parse, shorthand
from lifetest_core.schemes.scheme import Scheme
from lifetest_core.schemes.simulation import Experiment
from lifetest_core.studies.sizes import pattern_of, resized

_REMOVED = {"first": "removals first", "middle": "removals midway", "last": "removals last", "even": "even removals"}


@dataclass(frozen=True)
class Cell:
    """Cells with the same `scenario` and `design` differ only in size, and share a line in a chart."""

    model: Model
    truth: Mapping[str, float]
    plan: Plan
    scenario: str = ""
    design: str = ""

    @cached_property
    def experiment(self) -> Experiment:
        return Experiment.of(self.model, self.truth, self.plan)


def as_list(value: Any) -> list[Any]:
    value = value.tolist() if isinstance(value, np.ndarray) else value
    return list(value) if isinstance(value, Sequence) and not isinstance(value, str) else [value]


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
        scenario = ", ".join(f"{name} = {plain(value)}" for name, value in truth.items())
        scenario = f"{model.describe()}: {scenario}" if len(models) > 1 else scenario
        design = listed(dict.fromkeys(_kind(station.scheme) for station in given.stations))
        by_units = dict.fromkeys(
            given.units if size is None else whole("A sample size", size, 1, MAX_PLANNED_UNITS) for size in sizes
        )
        sized = [plan if units == given.units else resized(given, units) for units in by_units]
        # Plans of one kind and size differ in some other setting, so they get a line of their own.
        seen.update(keys := [(scenario, design, units) for units in by_units])
        rank = max(seen[key] for key in keys)
        cells += [Cell(model, dict(truth), own, scenario, design + f" ({rank})" * (rank > 1)) for own in sized]
    return tuple(cells)


def _kind(scheme: Scheme) -> str:
    if isinstance(scheme, Removing) and any(removals := parse(scheme.removals)):
        pattern = pattern_of(scheme)
        return f"{scheme.title}, {_REMOVED[pattern] if pattern else f'removals like {shorthand(removals)[:40]}'}"
    case = getattr(scheme, "case", None)
    return scheme.title + (f", case {case}" if case else "")
