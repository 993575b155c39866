"""What becomes of the units that had not failed, if each runs on from its own age under its own stress."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lifetest_core.autodiff import log1mexp, quiet
from lifetest_core.bayes.posterior import Posterior, density_of, warn_if_unconverged
from lifetest_core.bayes.prediction import Forecast, even_draws
from lifetest_core.data.lifedata import LifeData
from lifetest_core.errors import DataError
from lifetest_core.formatting import plain
from lifetest_core.inference.intervals.interval import Interval, side_for, tails
from lifetest_core.input_limits import number, one_of, valid_seed

_MOST_DRAWS, _FEWEST_DRAWS = 4_000, 500
_CELLS = 60_000  # draws times cohorts
_MOST_AGES, MOST_COHORTS = 200, 5_000
_TRIALS = 20_000
POOLED = f"Survivors of nearly the same age are pooled into {_MOST_AGES} bands."


@dataclass(frozen=True)
class SurvivorPrediction:
    """`next_failure` and `last_failure` are further running times. `count` is of failures in the period."""

    units: int
    next_failure: Interval
    last_failure: Interval
    count: Interval


def cohorts_of(data: LifeData, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray, bool]:
    """Rows of age and stresses, the units in each, and whether near ages were pooled to keep these few."""
    ages, count = data.lower[rows], data.count[rows]
    distinct, index = np.unique(ages, return_inverse=True)
    if pooled := len(distinct) > _MOST_AGES:
        band = index * _MOST_AGES // len(distinct)
        ages = (np.bincount(band, ages * count) / np.bincount(band, count))[band]
    columns = np.column_stack([ages, *(levels[rows] for levels in data.stresses.values())])
    cohorts, index = np.unique(columns, axis=0, return_inverse=True)
    return cohorts, np.bincount(index.ravel(), count), pooled


class Survivors:
    @quiet
    def __init__(self, post: Posterior, group: str | None = None) -> None:
        data, space = post.data, density_of(post).space
        wanted = data.rows_by_group()
        if group is not None:
            wanted = {group: wanted[one_of("group", group, data.groups)]}
        found = {name: cohorts_of(data, alive) for name, r in wanted.items() if len(alive := r[data.survived[r]])}
        if not found:
            raise DataError("Every unit has failed, so there are no survivors to predict.")
        self.count = np.concatenate([count for _, count, _ in found.values()])
        if len(self.count) > MOST_COHORTS:
            raise DataError(f"The survivors have more than {MOST_COHORTS:,} different ages and stresses.")
        self.units, self.notes = int(self.count.sum()), warn_if_unconverged(post)
        if any(pooled for _, _, pooled in found.values()):
            self.notes += (POOLED,)
        draws = even_draws(post, int(np.clip(_CELLS // len(self.count), _FEWEST_DRAWS, _MOST_DRAWS)))
        self._shape, named, self._parts = (len(draws), 1), space.named(draws, trailing=1), []
        for name, (cohorts, _, _) in found.items():
            ages, *levels = cohorts.T
            life = space.life(named, name, space.stress.spans(name, dict(zip(data.stresses, levels, strict=True))))
            self._parts.append((life, ages, life.cumulative(ages)))
        self._typical = float(np.log(data.last_seen.max()))

    def _added_hazard(self, period: float) -> np.ndarray:
        """By draw and cohort."""
        added = [(life.cumulative(ages + period) - so_far) * np.ones(self._shape) for life, ages, so_far in self._parts]
        return np.nan_to_num(np.maximum(np.hstack(added), 0), nan=1e300, posinf=1e300)

    def next_failure(self) -> Forecast:
        def cdf(period: float) -> float:
            return float(-np.expm1(-self._added_hazard(period) @ self.count).mean())

        return Forecast("Time to the next failure", cdf, self._typical - 2, self.notes)

    def last_failure(self) -> Forecast:
        def cdf(period: float) -> float:
            return float(np.exp(log1mexp(self._added_hazard(period)) @ self.count).mean())

        return Forecast("Time to the last failure", cdf, self._typical, self.notes)

    @quiet
    def failures_within(
        self, period: float, level: float, seed: int, side: str = "both"
    ) -> tuple[Interval, np.ndarray]:
        """Bounds on the count, with its mean as the estimate, and the simulated counts that they come from."""
        chances = -np.expm1(-self._added_hazard(number("The period", period, above=0)))
        rng, repeats = np.random.default_rng(valid_seed(seed)), _TRIALS // len(chances)
        repeats = max(1, min(repeats, 20 * _CELLS // chances.size))
        counts = np.concatenate(
            [rng.binomial(self.count.astype(np.int64), chances).sum(axis=1) for _ in range(repeats)]
        )
        side = side_for(side, "upper")
        lower, upper = np.quantile(counts, tails(level, side), method="inverted_cdf").tolist()
        lower, upper = 0 if side == "upper" else lower, self.units if side == "lower" else upper
        mean, label = float((chances @ self.count).mean()), f"Failures within {plain(period)}"
        return Interval(lower, upper, mean, label, "prediction", level, side, self.notes), counts


def predict_survivors(
    post: Posterior, period: float, group: str | None = None, level: float = 0.95, seed: int = 0, *, side: str = "both"
) -> SurvivorPrediction:
    """The next and the last failure among the test's survivors, and how many of them fail in a further `period`.

    The "cautious" `side` is the lower one for the times, and the upper one for the count.
    """
    survivors = Survivors(post, group)
    waits = (forecast.interval(level, side) for forecast in (survivors.next_failure(), survivors.last_failure()))
    return SurvivorPrediction(
        survivors.units, next(waits), next(waits), survivors.failures_within(period, level, seed, side)[0]
    )
