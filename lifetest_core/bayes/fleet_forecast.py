"""The failures of a fleet, period by period, with bounds that hold both chance and the doubt about the parameters."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lifetest_core.autodiff import quiet
from lifetest_core.bayes.posterior import Posterior, convergence_notes, density_of, posterior
from lifetest_core.bayes.prediction import even_draws
from lifetest_core.bayes.priors import Reciprocal
from lifetest_core.bayes.survivor_prediction import MOST_COHORTS, POOLED, cohorts_of
from lifetest_core.data.lifedata import LifeData
from lifetest_core.errors import DataError, NoEstimateError
from lifetest_core.formatting import plain
from lifetest_core.inference.fit import Fit, maxima_of, space_of
from lifetest_core.inference.intervals.interval import tails
from lifetest_core.input_limits import MAX_UNITS, number, valid_seed, whole
from lifetest_core.models.parameter_space import ParameterSpace
from lifetest_core.models.populations import Defective
from lifetest_core.models.stress_models import Condition, Span
from lifetest_core.progress import part, report

if TYPE_CHECKING:
    import pandas as pd

MOST_PERIODS = 600
_MOST_DRAWS, _FEWEST_DRAWS = 4_000, 500
_CELLS = 4_000_000  # draws times cohorts times periods
_TRIALS = 12_000
_MANY_ROWS, _MANY_FAILURES = 2_000, 200  # the second for each parameter


class Doubt(NamedTuple):
    """Equally likely working values of the parameters, and what must be said about them."""

    draws: np.ndarray
    notes: tuple[str, ...] = ()


class _Cohorts(NamedTuple):
    """Units under one stress history. Those still to be sold have negative ages."""

    group: str | None
    spans: tuple[Span, ...]
    ages: np.ndarray
    units: np.ndarray


@quiet
def doubt_of(result: Fit | Posterior, seed: int = 0) -> Doubt:
    """A fit's draws follow its likelihood, by way of the weak default priors. With much data that is normal."""
    if isinstance(result, Posterior):
        return Doubt(even_draws(result, _MOST_DRAWS), convergence_notes(result))
    data, maxima, space = result.data, maxima_of(result), space_of(result)
    large = len(data) > _MANY_ROWS and data.failures > _MANY_FAILURES * len(space.free)
    if large and isinstance(result.model.family, str) and result.status == "converged":
        x = np.random.default_rng(seed).multivariate_normal(maxima.x[0], maxima.spread[0], _MOST_DRAWS)
        return Doubt(maxima.likelihood.coordinates.working(x))
    # A defective share may be of any order of size. A uniform prior would all but rule out a small one.
    shares = [name for name in space.free if space.parameters[name].domain == "share"]
    priors = dict.fromkeys(shares, Reciprocal(1 / MAX_UNITS)) if isinstance(result.model.family, Defective) else None
    post = posterior(data, result.model, priors, draws=_MOST_DRAWS, seed=seed)
    if not post.converged:
        post = posterior(data, result.model, priors, draws=5 * _MOST_DRAWS, seed=seed)
    notes: tuple[str, ...] = (
        () if post.converged else ("The data settles this model so poorly that the bounds are only rough.",)
    )
    draws = even_draws(post, _MOST_DRAWS)
    logs = draws[:, [space.free.index(name) for name in priors or ()]]
    if (np.quantile(logs, 0.975, axis=0) - np.median(logs, axis=0) > np.log(2)).any():
        notes += ("The data does not yet settle the defective share, so the bounds may lie too high.",)
    return Doubt(draws, notes)


def _in_service(data: LifeData, space: ParameterSpace, limit: float, notes: list[str]) -> Iterator[_Cohorts]:
    for group, rows in data.rows_by_group().items():
        if len(alive := rows[data.survived[rows] & (data.lower[rows] < limit)]):
            cohorts, units, pooled = cohorts_of(data, alive)
            ages, *levels = cohorts.T
            notes += [POOLED] * (pooled and POOLED not in notes)
            yield _Cohorts(group, space.stress.spans(group, dict(zip(data.stresses, levels, strict=True))), ages, units)


def _sales(sales: float | Sequence[float] | None, periods: int) -> np.ndarray:
    if sales is None or isinstance(sales, str) or not np.iterable(sales):
        return np.full(periods, float(whole("sales", 0 if sales is None else sales, 0, MAX_UNITS // MOST_PERIODS)))
    sold = [whole("Each period's sales", units, 0, MAX_UNITS // MOST_PERIODS) for units in sales]
    return np.array((sold + [0] * periods)[:periods], dtype=float)


def _shares_failed(
    space: ParameterSpace, working: np.ndarray, fleet: list[_Cohorts], ends: np.ndarray, limit: float
) -> Iterator[np.ndarray]:
    """By draw and cohort, for each of `ends`: the chance that a unit that works now has failed by then."""
    named, shape = space.named(working, trailing=1), (len(working), 1)
    lives = [(space.life(named, cohorts.group, cohorts.spans), cohorts.ages) for cohorts in fleet]

    def hazards(later: float) -> np.ndarray:
        return np.hstack([life.cumulative(np.clip(ages + later, 0, limit)) * np.ones(shape) for life, ages in lives])

    so_far = hazards(0.0)
    for end in ends:
        yield -np.expm1(-np.nan_to_num(np.maximum(hazards(end) - so_far, 0), nan=np.inf))


def _bounds(chances: np.ndarray, units: np.ndarray, level: float, rng: np.random.Generator) -> np.ndarray:
    """Given a draw, the count is a sum of binomials. One binomial with its mean and variance stands in for it."""
    mean, squares = chances @ units, chances**2 @ units
    trials = np.clip(np.ceil(np.nan_to_num(mean**2 / squares, posinf=0) * (1 - 1e-12)), 1, units.sum())
    counts = rng.binomial(trials.astype(np.int64), np.minimum(mean / trials, 1), (_TRIALS // len(mean), len(mean)))
    return np.quantile(counts, tails(level, "both"), method="inverted_cdf")


def forecast(
    result: Fit | Posterior,
    periods: int,
    length: float = 1,
    limit: float | None = None,
    sales: float | Sequence[float] | None = None,
    level: float = 0.95,
    *,
    at: Condition = None,
    seed: int = 0,
) -> pd.DataFrame:
    """Failures among the data's survivors in each of the next `periods`, each of this `length`.

    A row has `period`, `expected`, `lower` and `upper`, and the same three for the running total, as `total_expected`
    and so on. Failures past the age `limit` do not count. `sales` are the units that enter service at the end of each
    period, at the condition `at`: one number, or a list. A fit expects what its estimates give, a posterior the mean.
    """
    if not isinstance(result, Fit | Posterior):
        raise DataError("A forecast needs a fit or a posterior, as made by `fit(data, model)`.")
    table = forecast_under(result, None, periods, length, limit, sales, level, at, seed)
    for note in table.attrs["notes"]:
        if note != POOLED:
            warnings.warn(note, stacklevel=2)
    return table


@quiet
def forecast_under(
    result: Fit | Posterior,
    doubt: Doubt | None,
    periods: int,
    length: float,
    limit: float | None,
    sales: float | Sequence[float] | None,
    level: float,
    at: Condition,
    seed: int,
) -> pd.DataFrame:
    """For a caller that keeps the `doubt` from one forecast to the next."""
    import pandas as pd

    periods, length = whole("periods", periods, 1, MOST_PERIODS), number("length", length, above=0, below=1e300)
    limit = np.inf if limit is None else number("limit", limit, above=0)
    tails(level, "both")
    rng, ends, notes = np.random.default_rng(valid_seed(seed)), length * np.arange(1, periods + 1), list[str]()
    space = space_of(result) if isinstance(result, Fit) else density_of(result).space
    if ended := [lot.watched for lot in result.data.shipments if lot.watched < min(lot.lag, limit)]:
        notes.append(
            f"Returns are recorded only up to the age {plain(ended[0])}, so older units are taken to be that young and "
            f"still sound. For returns under warranty, give a limit of {plain(ended[0])}."
        )
    fleet = list(_in_service(result.data, space, limit, notes))
    if (sold := _sales(sales, periods)).any():
        fleet.append(_Cohorts(*space.locate(at), -ends[sold > 0], sold[sold > 0]))
    if not fleet and not result.data.survived.any():
        raise DataError("The data lists no units that are still running, so there is no fleet. Give future sales.")
    # If all are past the limit, one unit at the limit stands for them, and gives rows of zeros.
    fleet = fleet or [_Cohorts(*space.locate(space.groups[0] if space.separate else None), *np.array([[limit], [1.0]]))]
    units = np.concatenate([cohorts.units for cohorts in fleet])
    if len(units) > MOST_COHORTS:
        raise DataError(f"The fleet has more than {MOST_COHORTS:,} different ages and stresses. Round the stresses.")
    with part(0, 2):
        doubt = doubt or doubt_of(result, seed)
    wanted = int(np.clip(_CELLS // (len(units) * periods), _FEWEST_DRAWS, _MOST_DRAWS))
    draws = doubt.draws[np.linspace(0, len(doubt.draws) - 1, min(wanted, len(doubt.draws))).astype(int)]
    fitted = isinstance(result, Fit)
    working = np.vstack([maxima_of(result).working, draws]) if isinstance(result, Fit) else draws
    rows, before = [], np.zeros((len(working), len(units)))
    for period, failed in enumerate(_shares_failed(space, working, fleet, ends, limit), 1):
        report(0.5 + period / periods / 2)
        row: list[float] = [period]
        for chances in (np.maximum(failed - before, 0), failed):
            expected = chances[0] @ units if fitted else (chances @ units).mean()
            row += [float(expected), *_bounds(chances[fitted:], units, level, rng).tolist()]
        rows.append(row if period > 1 else [period, *row[4:], *row[4:]])  # one count must not have two bounds
        before = failed
    columns = ["expected", "lower", "upper"]
    table = pd.DataFrame(rows, columns=["period", *columns, *(f"total_{name}" for name in columns)])
    if not np.isfinite(table.to_numpy()).all():
        raise NoEstimateError("The forecast lies beyond the range of numbers that can be computed.")
    table.attrs["notes"] = (*doubt.notes, *notes)
    return table
