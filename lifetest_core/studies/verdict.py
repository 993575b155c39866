"""What a study found about one target, in sentences that claim no more than its Monte Carlo error allows."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from lifetest_core.bayes.samplers.registry import SAMPLERS
from lifetest_core.formatting import figure, percent
from lifetest_core.studies.table import estimators, intervals

if TYPE_CHECKING:
    import pandas as pd

_MOST_NAMED = 4


def headline(table: pd.DataFrame, target: str, level: float) -> str:
    rows = _covered(table, target, level)
    if len(rows):
        span = " to ".join(dict.fromkeys(f"{share:.1%}" for share in (rows["coverage"].min(), rows["coverage"].max())))
        if (rows["loss"] == "").all() and (rows["method"].isin(SAMPLERS)).all():
            return f"{target}: the {percent(level)} prediction intervals hold it in {span} of tests."
        return f"The {percent(level)} intervals for {target} hold the true value in {span} of tests."
    rows = table[table["target"] == target]
    if rows["unsteady_mean"].any():
        ends = " to ".join(dict.fromkeys(map(figure, (rows["median"].min(), rows["median"].max()))))
        return f"The median estimate of {target} is {ends}. A few estimates are extreme, so the means mislead."
    errors = rows["rmse"].dropna()
    if errors.empty:
        return f"No simulated test gave an estimate of {target}."
    ends = " to ".join(dict.fromkeys(map(figure, (errors.min(), errors.max()))))
    return f"Estimates of {target} are typically off by {ends} (root mean squared error)."


def _covered(table: pd.DataFrame, target: str, level: float) -> pd.DataFrame:
    rows = intervals(table)
    return rows[(rows["target"] == target) & (rows["level"] == level) & rows["coverage"].notna()]


def on_coverage(table: pd.DataFrame, target: str, level: float) -> str:
    if (rows := _covered(table, target, level)).empty:
        return ""
    counts = (rows["replicates"] - rows["failed"] - rows["no_interval"]).to_numpy(int)
    chance = special.bdtr(np.round(rows["coverage"].to_numpy() * counts), counts, level)
    # Among many cells and methods some fall short by luck, so the 5% of false alarms is shared among them all.
    short = rows[chance < 0.05 / len(rows)].groupby("interval")["coverage"].min().sort_values()
    if short.empty:
        unseen = 100 * -special.ndtri(0.05 / len(rows)) * np.sqrt(level * (1 - level) / counts.min())
        return (
            f"In no cell does an interval fall short of {percent(level)} by more than luck explains, though with this "
            f"many tests a shortfall of about {min(unseen, 100 * level):.2g} points could go unnoticed."
        )
    named = [f"{name} (down to {coverage:.1%})" for name, coverage in short.items()]
    more = [f"{len(named) - _MOST_NAMED} more"] * (len(named) > _MOST_NAMED)
    return f"Over all cells, these fall short by more than luck: {'; '.join(named[:_MOST_NAMED] + more)}."


def on_error(table: pd.DataFrame, target: str) -> str:
    rows = estimators(table[table["target"] == target])
    rows = rows[~rows.groupby("cell")["unsteady_mean"].transform("any")]  # their errors are luck, and rank nothing
    errors, doubts = (rows.pivot(index="cell", columns="estimator", values=name) for name in ("rmse", "rmse_se"))
    errors = errors.where(np.isfinite(errors) & (errors > 0)).dropna(axis=1, how="all").dropna()
    if errors.empty or errors.shape[1] < 2:
        return ""
    ranked = np.log(errors).mean().sort_values()
    best, worst = ranked.index[[0, -1]]
    # As if the estimators were independent, which overstates the doubt: they see the same tests.
    spread = ((doubts / errors) ** 2).mean() / len(errors)
    if not ranked[worst] - ranked[best] > 2 * np.sqrt(spread[best] + spread[worst]):
        return "The errors of the estimators are too alike for this many tests to rank them."
    ties = [name for name in ranked.index[1:] if ranked[name] - ranked[best] < 2 * np.sqrt(spread[best] + spread[name])]
    close = f" {len(ties)} of the others cannot be told from it." if ties else ""
    gain = -np.expm1(ranked[best] - ranked[worst])
    return f"The least error (RMSE) is that of “{best}”, on average {gain:.0%} below that of “{worst}”.{close}"
