"""The figures that the papers print for the cells of their studies, beside those of a study that has the same cells.

printed/system_a_tables.csv is Tables 3 and 4 of Abd-Elrahman, Ahmad and Younis (2019), as printed.
"""

from __future__ import annotations

import csv
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lifetest_core.bayes.losses import SquaredError
from lifetest_core.bayes.samplers.registry import SAMPLERS
from lifetest_core.examples.study_presets import PAPERS, STUDY_PRESETS
from lifetest_core.inference.intervals.methods import METHODS
from lifetest_core.studies.cells import Cell
from lifetest_core.studies.result import Study, spec_of
from lifetest_core.studies.spec import Spec

if TYPE_CHECKING:
    import pandas as pd

FIGURES = {"mean": "mean", "mse": "MSE", "rmse": "RMSE", "length": "Wald length"}
_COLUMNS = ["cell", "estimator", "target", "figure", "printed", "ours", "error", "agrees", "remark"]
_PRINTED_REPLICATES, _ERRORS_APART = 1_000, 3


class _Printed(NamedTuple):
    """`values` has a figure for each parameter. `column` is that of a study's table."""

    cell: Cell
    column: str
    values: Sequence[float]
    is_bayes: bool = False
    remark: str = ""


def _of_system_a() -> Iterator[_Printed]:
    with (Path(__file__).with_name("printed") / "system_a_tables.csv").open(encoding="utf-8") as file:
        lines = list(csv.DictReader(file))
    for cell in STUDY_PRESETS["system_a"].spec().cells:
        use = vars(cell.experiment.stations[0].scheme)
        key = [cell.truth["alpha"], use["t1"], use["case"], use["n"]]
        own = [line for line in lines if [float(line[name]) for name in ("alpha", "T11", "case", "n1")] == key]
        for method in ("ml", "bayes"):
            for column in ("mean", "mse"):
                yield _Printed(cell, column, [float(line[f"{method}_{column}"]) for line in own], method == "bayes")


def _removals_first(system: str, n: int, m: int) -> Cell:
    """Of the first truth, with equal groups."""
    cells = STUDY_PRESETS[system].spec().cells
    removals = (n - m, *[0] * (m - 1))
    return next(c for c in cells if all(vars(s.scheme).get("removals") == removals for s in c.experiment.stations))


@cache
def _printed() -> list[_Printed]:
    large, small = _removals_first("system_d", 70, 49), _removals_first("system_d", 20, 8)
    return [
        *_of_system_a(),
        _Printed(_removals_first("system_c", 100, 60), "mse", (0.197, 0.560, 0.291), remark="Does not reproduce."),
        _Printed(large, "mean", (0.485, 1.584, 1.228)),
        _Printed(large, "rmse", (0.172, 0.393, 0.257), remark="Printed as the MSE."),
        _Printed(large, "length", (0.677, 1.482, 0.979)),
        _Printed(small, "mean", (0.491, 1.113, 1.474), remark="The paper evidently ran this row at b = 0.8."),
    ]


def _is_its_method(spec: Spec, cell: Cell, printed: _Printed, row: dict[Any, Any]) -> bool:
    if printed.column == "length":
        return (row["method"], row["level"]) == ("wald", 0.95)
    if not printed.is_bayes:
        return row["method"] in METHODS
    same_priors = spec.priors_of(cell).get(row["prior"]) == (printed.cell.priors or {})[PAPERS]
    return row["method"] in SAMPLERS and row["loss"] == SquaredError().describe() and same_priors


def beside_printed(study: Study) -> pd.DataFrame:
    """A row for each figure that a paper prints, if any. `error` is the Monte Carlo error of the difference."""
    import pandas as pd

    spec, lines = spec_of(study), []
    cells = dict(zip(spec.numbers, spec.cells, strict=True))
    for number, rows in study.table.groupby("cell"):
        cell = cells[number]
        own = [
            p for p in _printed() if (p.cell.truth, p.cell.model, p.cell.plan) == (cell.truth, cell.model, cell.plan)
        ]
        for printed in own:
            values = dict(zip(printed.cell.truth, printed.values, strict=True))
            for row in rows.to_dict("records"):
                if row["target"] in values and _is_its_method(spec, cell, printed, row):
                    theirs, ours = values[row["target"]], row[printed.column]
                    error = row[f"{printed.column}_se"] * np.sqrt(1 + spec.replicates / _PRINTED_REPLICATES)
                    agrees = bool(abs(ours - theirs) <= _ERRORS_APART * error)
                    about = number, row["estimator"], row["target"], FIGURES[printed.column]
                    lines.append((*about, theirs, ours, error, agrees, printed.remark))
    return pd.DataFrame(lines, columns=_COLUMNS).drop_duplicates(_COLUMNS[:4], ignore_index=True)


def agreement(beside: pd.DataFrame) -> list[str]:
    """A sentence for each estimator and kind of figure."""
    return [
        f"{estimator}, {figure}: {own['agrees'].sum():,} of {len(own):,} printed figures lie within three Monte Carlo "
        f"errors of ours."
        for (estimator, figure), own in beside.groupby(["estimator", "figure"], sort=False)
    ]
