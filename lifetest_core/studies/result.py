"""A study's result, and the one call that runs a study."""

from __future__ import annotations

import csv
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from lifetest_core.bayes.losses import Loss, SquaredError
from lifetest_core.bayes.priors import Priors
from lifetest_core.formatting import counted
from lifetest_core.models.model import Model
from lifetest_core.models.targets import Target
from lifetest_core.printing import Printed
from lifetest_core.reading import spreadsheet_safe
from lifetest_core.schemes.plans import Plan
from lifetest_core.studies.cells import as_list, grid
from lifetest_core.studies.latex import latex
from lifetest_core.studies.notes import study_notes
from lifetest_core.studies.running import Ledger, run
from lifetest_core.studies.spec import DRAWS, Spec
from lifetest_core.studies.table import table_of

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Study(Printed):
    """Made by `study`. Read the `notes`: they count the replicates that a figure leaves out."""

    _spec: Spec
    _rows: pd.DataFrame
    _begun_earlier: tuple[int, ...] = ()

    @property
    def table(self) -> pd.DataFrame:
        """A row for each cell, method and target. A column that ends in _se is a Monte Carlo standard error."""
        return self._rows.copy()

    @cached_property
    def notes(self) -> tuple[str, ...]:
        return tuple(study_notes(self._spec, self._rows, self._begun_earlier))

    def to_csv(self) -> str:
        """The whole table with every digit. No text in it can run as a spreadsheet's formula."""
        safe = self._rows.map(lambda value: spreadsheet_safe(value) if isinstance(value, str) else value)
        return safe.to_csv(index=False, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)

    def to_latex(self) -> str:
        """Tables of the estimates and of the intervals, for the packages booktabs and longtable."""
        return latex(self._rows, self.notes)

    def _heading(self) -> str:
        cells = counted(self._rows["cell"].nunique(), "cell")
        return f"{cells} of {self._spec.replicates:,} simulated tests, seed {self._spec.seed}."

    def _table(self) -> pd.DataFrame:
        rows = self._rows
        names = [name for name in ("cell", "units", "estimator", "interval", "level") if rows[name].nunique() > 1]
        names = names if {"estimator", "interval"} & set(names) else [*names, "method"]
        estimates = ["median"] * bool(rows["unsteady_mean"].any()) + ["mean", "rmse"]
        lengths = ["median_length"] * bool(rows["unsteady_length"].any()) + ["length"]
        return rows[[*names, "target", "truth", *estimates, "coverage", *lengths, "failed"]]


def spec_of(result: Study) -> Spec:
    return result._spec


def study_of(ledger: Ledger) -> Study:
    """Of the cells that are finished, of which there must be one."""
    earlier = tuple(ledger.spec.numbers[place] for place in ledger.finished if ledger.entries[place].begun_earlier)
    return Study(ledger.spec, table_of(ledger), earlier)


def study(
    model: Model | Sequence[Model],
    truth: Mapping[str, float] | Sequence[Mapping[str, float]],
    plan: Plan | Sequence[Plan],
    methods: Sequence[str] = ("wald",),
    targets: Sequence[Target] | None = None,
    replicates: int = 1000,
    bootstrap: int = 999,
    seed: int = 0,
    *,
    sizes: Sequence[int] | None = None,
    level: float | Sequence[float] = 0.95,
    priors: Priors | Mapping[str, Priors] | None = None,
    losses: Sequence[Loss] = (SquaredError(),),
    credible: str | Sequence[str] = "hpd",
    draws: int = DRAWS,
    workers: int | None = None,
    scheduler: str | None = None,
    predictions: Sequence[tuple[Any, ...]] | None = None,
) -> Study:
    """Simulate `replicates` tests, and see how each method's estimates and intervals compare with the truth.

    Lists of models, truths and plans, and `sizes` (units in all, to which each plan is scaled), make a grid.
    `methods` are those of `Fit.interval` and of `posterior`, "spacings" and "lindley". `priors` is one set, or
    several by name. Each of `predictions` is the `rank`, the `of` and any `at` of `predict`.
    The work runs on `workers` processes, by default all cores, or on the Dask cluster at `scheduler`; neither
    changes the result.
    """
    cells, prior_sets = grid(model, truth, plan, sizes), {} if priors is None else priors
    chosen = as_list(level), prior_sets, losses, as_list(credible), draws, predictions
    ledger = Ledger(Spec(cells, methods, targets, replicates, bootstrap, seed, *chosen))  # type: ignore[arg-type]
    run(ledger, workers, scheduler)
    return study_of(ledger)
