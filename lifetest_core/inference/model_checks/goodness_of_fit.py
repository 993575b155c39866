"""How far the data lies from a fitted model, and how often chance alone would put it that far."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from lifetest_core.autodiff import log1mexp, quiet
from lifetest_core.data.lifedata import LifeData
from lifetest_core.data.subsample import sampled
from lifetest_core.formatting import counted, figure
from lifetest_core.inference.fit import REPLICATES, Fit, maxima_of, resamples_of
from lifetest_core.inference.fit import fit as fitted
from lifetest_core.inference.intervals.methods import FEWEST_RESAMPLES
from lifetest_core.inference.maximising.maxima import Maxima
from lifetest_core.inference.model_checks.residuals import pooled_residuals
from lifetest_core.input_limits import valid_seed
from lifetest_core.models.stress_models import AT_USE
from lifetest_core.progress import part
from lifetest_core.schemes.undeclared_plan import MOST_EXITS

if TYPE_CHECKING:
    import pandas as pd

TESTS = ("Kolmogorov-Smirnov", "Anderson-Darling")
_THIN_TAIL = 0.02
_STRETCH = 64
_MOST_FAILURES, _SAMPLED_FAILURES = 20_000, 2_000  # more would take minutes to resample


def distances(maxima: Maxima) -> np.ndarray:
    """Both statistics, a row each, for a batch of fits.

    They compare the Kaplan-Meier curve of the residuals with the truth as far as any unit was seen, and are the
    classical statistics if the sample is complete.
    """
    likelihood = maxima.likelihood
    hazard, failed, count = pooled_residuals(likelihood.space, list(likelihood.blocks), maxima.working)
    hazard = np.clip(hazard, 1e-300, 1e300)
    hazard = np.where(count > 0, hazard, np.where(count > 0, hazard, 0).max(axis=1, keepdims=True))
    order = np.lexsort((-failed / np.maximum(count, 1e-300), hazard))  # at a tie, failures come first
    hazard, failed, count = (np.take_along_axis(column, order, axis=1) for column in (hazard, failed, count))
    at_risk = np.cumsum(count[:, ::-1], axis=1)[:, ::-1]
    after = 1 - np.cumprod(1 - failed / np.maximum(at_risk, 1e-300), axis=1)
    before = np.hstack([np.zeros((len(after), 1)), after[:, :-1]])
    expected, log_expected = -np.expm1(-hazard), log1mexp(hazard)
    largest = np.maximum(after - expected, expected - before).max(axis=1)
    # The integral of (F - u)^2 / (u (1 - u)), in closed form on each stretch where the estimate F is level.
    weighted = np.vecdot(after[:, :-1] ** 2, np.diff(log_expected))
    weighted += np.vecdot((1 - before) ** 2, np.diff(hazard, prepend=0))
    weighted -= np.where(after[:, -1] == 1, log_expected[:, -1] + 1, expected[:, -1])
    return np.array([largest, count.sum(axis=1) * weighted])


def ks_distance(fit: Fit) -> float:
    """The first of `distances`. Where the residuals are in the order of the times, every model shares one curve."""
    data, maxima = fit.data, maxima_of(fit)
    space = maxima.likelihood.space
    if not maxima.likelihood.large or fit.model.stress or data.truncated or data.inspected.any():
        return float(distances(maxima)[0, 0])
    times, before, after = data._derived("product limit", lambda: _product_limit(data))
    life = space.life(space.named(maxima.working[0]), None, AT_USE)
    # Both curves rise, so the ends of a stretch of rows bound the distance within it, and few need a closer look.
    marks = np.append(np.arange(0, len(times) - 1, _STRETCH), len(times) - 1)
    expected = -np.expm1(-life.cumulative(times[marks]))
    largest = np.maximum(after[marks] - expected, expected - before[marks]).max()
    bounds = np.maximum(after[marks[1:]] - expected[:-1], expected[1:] - before[marks[:-1]])
    rows = np.minimum(marks[:-1][bounds > largest, None] + np.arange(_STRETCH), len(times) - 1).ravel()
    expected = -np.expm1(-life.cumulative(times[rows]))
    return float(np.maximum(after[rows] - expected, expected - before[rows]).max(initial=largest))


def _product_limit(data: LifeData) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The sorted times, and the Kaplan-Meier share that has failed just before and just after each."""
    order = np.lexsort((data.survived, data.lower))
    count = data.count[order]
    after = 1 - np.cumprod(1 - count * data.exact[order] / np.cumsum(count[::-1])[::-1])
    return data.lower[order], np.append(0, after[:-1]), after


def _without_thin_tail(data: LifeData) -> LifeData:
    """A fleet of many ages as it stood before its oldest few units.

    One failure among the handful at risk there makes the curve leap, and would drown what all the others say.
    """
    if data.plan is not None or data.truncated or len(np.unique(data.lower[data.survived])) <= MOST_EXITS:
        return data
    end = np.quantile(data.last_seen, 1 - _THIN_TAIL, weights=data.count, method="inverted_cdf")
    if not (beyond := data.lower > end).any():
        return data
    mode = None if data.mode is None else np.where(beyond, -1, data.mode)
    return replace(data, lower=np.minimum(data.lower, end), upper=np.where(beyond, np.inf, data.upper), mode=mode)


@quiet
def goodness_of_fit(fit: Fit, replicates: int = REPLICATES, seed: int = 0) -> pd.DataFrame:
    """A row for each test: test, statistic, p_value and note. A p-value that cannot be had is NaN.

    The p-values come from a bootstrap that replays the test and fits each resample anew. With over 20,000 failures,
    a random share of the units is tested.
    """
    import pandas as pd

    if fit.data.failures > _MOST_FAILURES:
        some = sampled(fit.data, _SAMPLED_FAILURES, valid_seed(seed))
        table = goodness_of_fit(fitted(some, fit.model), replicates, seed)
        note = f"Of a random {counted(some.units, 'unit')}, so a slight misfit may not show. "
        return table.assign(note=note + table["note"])
    data, trimmed = fit.data, _without_thin_tail(fit.data)
    tested = fit if trimmed is data else fitted(trimmed, fit.model)
    observed = distances(maxima_of(tested))[:, 0]
    chances, note = _bootstrap_chances(tested, observed, replicates, seed)
    note += f" Ages beyond {figure(trimmed.last_seen.max())} are left out: too few units reached them." * (
        tested is not fit
    )
    rows = [(*row, note) for row in zip(TESTS, observed, chances, strict=True)]
    if data.exact.all():
        classical = float(special.kolmogorov(np.sqrt(data.units) * observed[0]))
        note = "Optimistic: this asymptotic p-value ignores that the parameters were fitted to the same data."
        rows.append((f"{TESTS[0]}, classical", observed[0], classical, note))
    return pd.DataFrame(rows, columns=["test", "statistic", "p_value", "note"])


def _bootstrap_chances(fit: Fit, observed: np.ndarray, replicates: int, seed: int) -> tuple[np.ndarray, str]:
    data = fit.data
    with part(0, 2):
        resamples = resamples_of(fit, replicates, seed)
        _ = resamples.failed  # fits them
    with part(1, 2):
        again = np.hstack([distances(batch)[:, batch.found] for batch in resamples.batches()])
    again = again[:, ~np.isnan(again).any(axis=0)]
    if (used := again.shape[1]) < FEWEST_RESAMPLES:
        return np.full(2, np.nan), "Too few resamples have an estimate."
    note = f"From {used:,} resamples" + (f"; {replicates - used:,} more had no estimate." if used < replicates else ".")
    if len(np.unique(data.lower[data.exact])) < 0.8 * data.count[data.exact].sum():
        note += " Many failure times are tied. If they were rounded, that alone lowers the p-value."
    return (1 + (again >= observed[:, None] * (1 - 1e-9)).sum(axis=1)) / (1 + used), note
