"""What a reader of a study's table must know before trusting it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from lifetest_core.bayes.samplers.convergence import FEWEST_EFFECTIVE
from lifetest_core.formatting import counted
from lifetest_core.studies.spec import Spec

if TYPE_CHECKING:
    import pandas as pd

_UNSTEADY = 0.3  # the relative Monte Carlo error of an MSE that one or two replicates make


def study_notes(spec: Spec, table: pd.DataFrame) -> Iterator[str]:
    def worst(rows: pd.DataFrame, column: str, who: str) -> str:
        if not rows[column].any():
            return ""
        row = rows.loc[rows[column].idxmax()]
        cell = f", cell {row['cell']}" * (len(spec.cells) > 1)
        return f"Up to {row[column]:,} of {spec.replicates:,} simulated tests ({row[who]}{cell})"

    if (done := table["cell"].nunique()) < len(spec.cells):
        yield f"The study is not finished: this is {done:,} of its {counted(len(spec.cells), 'cell')}."
    approximated = table["method"] == "lindley"
    if some := worst(table, "failed", "estimator"):
        yield f"{some} have no estimate. Every figure is over the others, which may flatter the method."
    if some := worst(table, "no_interval", "interval"):
        yield f"{some} have an estimate but no interval. Coverage and length are over the others."
    if some := worst(table, "unbounded", "interval"):
        yield f"{some} have an interval without end. They count in the coverage, but not in the mean length."
    if some := worst(table[approximated], "doubtful", "estimator"):
        yield f"{some} have an estimate outside the valid range. They count as they are."
    if some := worst(table[~approximated], "doubtful", "estimator"):
        yield f"{some} have fewer than {FEWEST_EFFECTIVE} effective draws. They count as they are; take more draws."
    if (lost := (table["lost_resamples"] / (spec.bootstrap * (spec.replicates - table["failed"]))).max()) > 0:
        share = "Under 0.1%" if lost < 0.001 else f"Up to {lost:.1%}"
        yield f"{share} of a cell's bootstrap resamples have no estimate, and are left out of their intervals."
    if len(wild := table[~(table["mse_se"] <= _UNSTEADY * table["mse"]) & (table["failed"] <= spec.replicates - 200)]):
        row = wild.iloc[0]
        yield (
            f"A few extreme estimates make most of some mean squared errors, such as that of {row['target']} "
            f"({row['estimator']}, cell {row['cell']}). Such a figure and its Monte Carlo error are unsteady."
        )
    if any(getattr(s.scheme, "case", None) for cell in spec.cells for s in cell.experiment.stations):
        yield "Only tests of the chosen unified hybrid case are kept, so the figures hold for that case alone."
