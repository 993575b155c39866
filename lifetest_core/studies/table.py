"""A study's sums as figures, each with its Monte Carlo standard error."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from lifetest_core.autodiff import quiet
from lifetest_core.inference.intervals.methods import METHODS
from lifetest_core.studies.medians import SUMMARY, made_by_a_few
from lifetest_core.studies.outcomes import SUMS, unit_of
from lifetest_core.studies.running import Ledger
from lifetest_core.studies.spec import TITLES, Row, Spec

if TYPE_CHECKING:
    import pandas as pd

_CREDIBLE = {"equal": "equal-tail", "hpd": "HPD", "prediction": "prediction"}
_FLAGS = dict.fromkeys(("mean", "bias", "mse", "rmse", "rab", "risk"), "unsteady_mean")
_FLAGS |= dict.fromkeys(("length", "mean_lower", "mean_upper"), "unsteady_length")
OLDER = " (older method)"


def _names(spec: Spec, row: Row, begun_earlier: bool) -> dict[str, Any]:
    """`estimator` and `interval` are in words, and say only what tells the study's methods apart."""
    title, prior = TITLES[row.method], f"priors: {row.prior}" if row.prior else ""
    loss = row.loss.describe() if row.loss else ""
    if row.method in METHODS:
        estimator, interval = "Maximum likelihood", title + OLDER * (begun_earlier and row.method == "calibrated")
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
def figures(
    sums: np.ndarray, medians: np.ndarray, truth: np.ndarray, replicates: int, has_interval: np.ndarray
) -> dict[str, np.ndarray]:
    s, unit = dict(zip(SUMS, sums.T, strict=True)), np.array([unit_of(value) for value in truth])
    bias, bias_se = _mean(s["error"], s["error2"], s["estimates"])
    mse, mse_se = _mean(s["error2"], s["error4"], s["estimates"])
    length, length_se = _mean(s["length"], s["length2"], s["bounded"])
    lower, lower_se = _mean(s["lower"], s["lower2"], s["bounded"])
    upper, upper_se = _mean(s["upper"], s["upper2"], s["bounded"])
    errors, lengths = (dict(zip(SUMMARY, part, strict=True)) for part in medians.transpose(1, 2, 0))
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
    later = {
        "median": (truth + errors["median"] * unit, errors["median_se"] * unit),
        "median_length": (lengths["median"] * unit, lengths["median_se"] * unit),
        "mean_lower": (truth + lower * unit, lower_se * unit),
        "mean_upper": (truth + upper * unit, upper_se * unit),
    }
    counts = {
        "failed": replicates - s["estimates"],
        "no_interval": (s["estimates"] - s["intervals"]) * has_interval,
        "unbounded": s["intervals"] - s["bounded"],
        "doubtful": s["doubtful"],
        "lost_resamples": s["lost_resamples"],
    }
    return {
        **_with_errors(values),
        **{side: s[side] / s["intervals"] for side in ("too_low", "too_high")},
        "least_effective": np.where(np.isinf(s["least_effective"]), np.nan, s["least_effective"]),
        **{name: count.astype(int) for name, count in counts.items()},
        "replicates": np.full(len(sums), replicates),
        **_with_errors(later),
        "unsteady_mean": made_by_a_few(s["error_size"], s["estimates"], errors["trimmed"]),
        "unsteady_length": made_by_a_few(s["length"], s["bounded"], lengths["trimmed"]),
    }


def _with_errors(pairs: dict[str, tuple[np.ndarray, np.ndarray]]) -> dict[str, np.ndarray]:
    return {name + ending: pair[i] for name, pair in pairs.items() for i, ending in enumerate(("", "_se"))}


@quiet
def table_of(ledger: Ledger) -> pd.DataFrame:
    """Of the cells that are finished, of which there must be one."""
    import pandas as pd

    spec, numbers, names, planned, sums, medians = ledger.spec, ledger.spec.numbers, [], [], [], []
    for place in ledger.finished:
        cell, entry = spec.cells[place], ledger.entries[place]
        truths, units = spec.truths(cell), cell.experiment.units
        where = {"cell": numbers[place], "scenario": cell.scenario, "design": cell.design, "units": units}
        for row in spec.rows(cell):
            label, value, _ = truths[row.target]
            about = {"method": row.method, "target": label} | _names(spec, row, entry.begun_earlier)
            names.append(where | about | {"truth": value})
        planned += [float(cell.planned_failures)] * len(entry.sums)
        sums.append(entry.sums)
        medians.append(np.full((len(entry.sums), 2, len(SUMMARY)), np.nan) if entry.medians is None else entry.medians)
    table = pd.DataFrame(names)
    truth, has_interval = table["truth"].to_numpy(), (table["interval"] != "").to_numpy()
    found = figures(np.vstack(sums), np.vstack(medians), truth, spec.replicates, has_interval)
    return table.assign(**found, planned_failures=planned)


def estimators(table: pd.DataFrame) -> pd.DataFrame:
    """One row for each cell, estimator and target."""
    return table.drop_duplicates(["cell", "estimator", "target"])


def intervals(table: pd.DataFrame) -> pd.DataFrame:
    """One row for each cell, interval, level and target."""
    return table[table["interval"] != ""].drop_duplicates(["cell", "interval", "level", "target"])


def is_unsteady(rows: Any, column: str) -> Any:
    """For a row or a table: whether a few extreme replicates make the figure in this column."""
    return rows[_FLAGS[column]] if column in _FLAGS else False
