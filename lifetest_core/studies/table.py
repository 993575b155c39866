"""A study's sums as figures, each with its Monte Carlo standard error."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from lifetest_core.autodiff import quiet
from lifetest_core.inference.intervals.methods import METHODS
from lifetest_core.studies.outcomes import SUMS, unit_of
from lifetest_core.studies.running import Ledger
from lifetest_core.studies.spec import TITLES, Row, Spec

if TYPE_CHECKING:
    import pandas as pd

_CREDIBLE = {"equal": "equal-tail", "hpd": "HPD"}


def _names(spec: Spec, row: Row) -> dict[str, Any]:
    """`estimator` and `interval` are in words, and say only what tells the study's methods apart."""
    title, prior = TITLES[row.method], f"priors: {row.prior}" if row.prior else ""
    loss = row.loss.describe() if row.loss else ""
    if row.method in METHODS:
        estimator, interval = "Maximum likelihood", title
    else:
        usual = len(spec.losses) == 1 and loss == "Squared error"
        estimator = ", ".join(filter(None, [title, prior, "" if usual else loss]))
        interval = ", ".join(filter(None, [f"{title} {_CREDIBLE[row.kind]}", prior])) if row.kind else ""
    level = np.nan if row.level is None else row.level
    return {"prior": row.prior, "loss": loss, "estimator": estimator, "interval": interval, "level": level}


def _mean(total: np.ndarray, squares: np.ndarray, count: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    mean = total / count
    variance = np.where(np.isinf(squares), np.inf, np.maximum(squares - count * mean**2, 0)) / (count - 1)
    return mean, np.where(count > 1, np.sqrt(variance / count), np.nan)


@quiet
def figures(sums: np.ndarray, truth: np.ndarray, replicates: int, has_interval: np.ndarray) -> dict[str, np.ndarray]:
    s, unit = dict(zip(SUMS, sums.T, strict=True)), np.array([unit_of(value) for value in truth])
    bias, bias_se = _mean(s["error"], s["error2"], s["estimates"])
    mse, mse_se = _mean(s["error2"], s["error4"], s["estimates"])
    length, length_se = _mean(s["length"], s["length2"], s["bounded"])
    risk, risk_se = _mean(s["risk"], s["risk2"], s["risks"])
    coverage = (s["intervals"] - s["too_low"] - s["too_high"]) / s["intervals"]
    # Half a hit and half a miss are added, so that a run without a miss does not claim certainty.
    eased = (coverage * s["intervals"] + 0.5) / (s["intervals"] + 1)
    relative = np.where(truth == 0, np.nan, 1.0)
    values = {
        "mean": (truth + bias * unit, bias_se * unit),
        "bias": (bias * unit, bias_se * unit),
        "mse": (mse * unit**2, mse_se * unit**2),
        "rmse": (np.sqrt(mse) * unit, np.where(mse == 0, 0, mse_se / (2 * np.sqrt(mse))) * unit),
        "rab": (np.abs(bias) * relative, bias_se * relative),
        "coverage": (coverage, np.sqrt(eased * (1 - eased) / s["intervals"])),
        "length": (length * unit, length_se * unit),
        "risk": (risk, risk_se),
    }
    counts = {
        "failed": replicates - s["estimates"],
        "no_interval": (s["estimates"] - s["intervals"]) * has_interval,
        "unbounded": s["intervals"] - s["bounded"],
        "doubtful": s["doubtful"],
        "lost_resamples": s["lost_resamples"],
    }
    return {
        **{name + ending: pair[i] for name, pair in values.items() for i, ending in enumerate(("", "_se"))},
        **{side: s[side] / s["intervals"] for side in ("too_low", "too_high")},
        "least_effective": np.where(np.isinf(s["least_effective"]), np.nan, s["least_effective"]),
        **{name: count.astype(int) for name, count in counts.items()},
    }


@quiet
def table_of(ledger: Ledger) -> pd.DataFrame:
    """Of the cells that are finished, of which there must be one."""
    import pandas as pd

    spec, names, finished = ledger.spec, [], ledger.finished
    for place in finished:
        cell = spec.cells[place]
        targets = [(q.label, float(q.values(cell.experiment.working))) for q in spec.quantities(cell)]
        where = {"cell": place + 1, "scenario": cell.scenario, "design": cell.design, "units": cell.experiment.units}
        for row in spec.rows(cell):
            label, truth = targets[row.target]
            names.append(where | {"method": row.method, "target": label} | _names(spec, row) | {"truth": truth})
    table = pd.DataFrame(names)
    sums = np.vstack([ledger.entries[place].sums for place in finished])
    found = figures(sums, table["truth"].to_numpy(), spec.replicates, (table["interval"] != "").to_numpy())
    return table.assign(**found, replicates=spec.replicates)


def estimators(table: pd.DataFrame) -> pd.DataFrame:
    """One row for each cell, estimator and target."""
    return table.drop_duplicates(["cell", "estimator", "target"])


def intervals(table: pd.DataFrame) -> pd.DataFrame:
    """One row for each cell, interval, level and target."""
    return table[table["interval"] != ""].drop_duplicates(["cell", "interval", "level", "target"])
