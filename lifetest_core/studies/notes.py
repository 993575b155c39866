"""What a reader of a study's table must know before trusting it."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING

from lifetest_core.bayes.samplers.convergence import FEWEST_EFFECTIVE
from lifetest_core.formatting import counted, figure, listed
from lifetest_core.studies.spec import Spec
from lifetest_core.studies.table import OLDER

if TYPE_CHECKING:
    import pandas as pd

_UNSTEADY = 0.3  # the relative Monte Carlo error of an MSE that one or two replicates make
_MIXING_BADLY = 0.05  # of a cell's posteriors, short of effective draws
_MOST_CELLS_NAMED = 8
OLDER_CALIBRATION = (
    "The calibrated intervals are those of an earlier Lifetest, whose method was unsound for tests that stop at a "
    "fixed time. Run the study afresh to measure today's."
)


def cells_named(rows: pd.DataFrame) -> str:
    numbers = rows["cell"].unique().tolist()
    more = [f"{len(numbers) - _MOST_CELLS_NAMED:,} more"] * (len(numbers) > _MOST_CELLS_NAMED)
    return f"cell{'s' * (len(numbers) > 1)} {listed(numbers[:_MOST_CELLS_NAMED] + more)}"


def gibbs_mixes_badly(table: pd.DataFrame) -> bool:
    return bool(((table["method"] == "gibbs") & (table["doubtful"] > _MIXING_BADLY * table["replicates"])).any())


def _made_by_a_few(table: pd.DataFrame) -> Iterator[str]:
    for what, mean, median, who in (
        ("estimate", "mean", "median", "estimator"),
        ("length", "length", "median_length", "interval"),
    ):
        if len(rows := table[table[f"unsteady_{mean}"]]):
            row = rows.loc[(rows[mean] / rows[median]).abs().fillna(0).idxmax()]
            yield (
                f"In {cells_named(rows)}, a few extreme replicates make a mean {what}, so go by the median. For "
                f"{row['target']} ({row[who]}, cell {row['cell']}) the median is {figure(row[median])} and the mean "
                f"{figure(row[mean])}."
            )


def _begun_earlier(table: pd.DataFrame, numbers: Collection[int]) -> Iterator[str]:
    if table["interval"].str.endswith(OLDER).any():
        yield OLDER_CALIBRATION
    if len(rows := table[table["cell"].isin(numbers)]):
        yield (
            f"There are no medians or mean limits for {cells_named(rows)}, as an earlier Lifetest kept none. Run the "
            f"study afresh to have them."
        )


def study_notes(spec: Spec, table: pd.DataFrame, begun_earlier: Collection[int]) -> Iterator[str]:
    def worst(rows: pd.DataFrame, column: str, who: str) -> str:
        if not rows[column].any():
            return ""
        row = rows.loc[rows[column].idxmax()]
        cell = f", cell {row['cell']}" * (len(spec.cells) > 1)
        return f"Up to {row[column]:,} of {spec.replicates:,} simulated tests ({row[who]}{cell})"

    if (done := table["cell"].nunique()) < len(spec.cells):
        yield f"The study is not finished: this is {done:,} of its {counted(len(spec.cells), 'cell')}."
    yield from _begun_earlier(table, begun_earlier)
    yield from _made_by_a_few(table)
    approximated, gibbs = table["method"] == "lindley", (table["method"] == "gibbs") & gibbs_mixes_badly(table)
    if some := worst(table, "failed", "estimator"):
        yield f"{some} have no estimate. Every figure is over the others, which may flatter the method."
    if some := worst(table, "no_interval", "interval"):
        yield f"{some} have an estimate but no interval. Coverage and length are over the others."
    if some := worst(table, "unbounded", "interval"):
        yield f"{some} have an interval without end. They count in the coverage, but not in the mean length."
    if some := worst(table[approximated], "doubtful", "estimator"):
        yield f"{some} have an estimate outside the valid range. They count as they are."
    if some := worst(table[gibbs], "doubtful", "estimator"):
        yield (
            f"Gibbs mixes badly here. {some} have fewer than {FEWEST_EFFECTIVE} effective draws. They count as they "
            f"are; take more draws, or use MCMC, the default sampler, which moves all parameters together."
        )
    if some := worst(table[~approximated & ~gibbs], "doubtful", "estimator"):
        yield f"{some} have fewer than {FEWEST_EFFECTIVE} effective draws. They count as they are; take more draws."
    if (lost := (table["lost_resamples"] / (spec.bootstrap * (spec.replicates - table["failed"]))).max()) > 0:
        share = "Under 0.1%" if lost < 0.001 else f"Up to {lost:.1%}"
        yield f"{share} of a cell's bootstrap resamples have no estimate, and are left out of their intervals."
    judged = table[(table["failed"] <= spec.replicates - 200) & ~table["unsteady_mean"]]
    if len(wild := judged[~(judged["mse_se"] <= _UNSTEADY * judged["mse"])]):
        row = wild.iloc[0]
        yield (
            f"A few extreme estimates make most of some mean squared errors, such as that of {row['target']} "
            f"({row['estimator']}, cell {row['cell']}). Such a figure and its Monte Carlo error are unsteady."
        )
    if any(getattr(s.scheme, "case", None) for cell in spec.cells for s in cell.experiment.stations):
        yield "Only tests of the chosen unified hybrid case are kept, so the figures hold for that case alone."
