"""Predictions of failures still to come, averaged over the posterior."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from lifetest_core.autodiff import quiet
from lifetest_core.bayes.credible_intervals import thinned
from lifetest_core.bayes.posterior import Posterior, density_of, warn_if_unconverged, weights_of, working_draws
from lifetest_core.inference.intervals.interval import Interval, side_for, tails
from lifetest_core.input_limits import MAX_UNITS, number, whole
from lifetest_core.models.stress_models import Condition
from lifetest_core.models.target_formulas import condition_label
from lifetest_core.models.targets import Quantile
from lifetest_core.progress import pulse

_MOST_DRAWS = 10_000
_LOG_TIMES = (-700.0, 700.0)


@dataclass(frozen=True)
class Forecast:
    """The predictive distribution of a waiting time. `typical` is a log time to search from."""

    label: str
    cdf: Callable[[float], float]
    typical: float
    notes: tuple[str, ...] = ()

    @quiet
    def quantile(self, chance: float) -> float:
        from scipy.optimize import brentq

        def excess(s: float) -> float:
            pulse()
            return self.cdf(np.exp(s)) - chance

        if chance in (0, 1):
            return 0.0 if chance == 0 else np.inf
        near = float(np.clip(np.nan_to_num(self.typical), *_LOG_TIMES))
        side = 1 if excess(near) < 0 else -1
        for step in 0.5 * 3.0 ** np.arange(9):
            far = float(np.clip(near + side * step, *_LOG_TIMES))
            if side * excess(far) >= 0:
                return float(np.exp(brentq(excess, near, far, xtol=1e-7)))
            near = far
        return np.inf if side > 0 else 0.0

    def interval(self, level: float = 0.95, side: str = "both") -> Interval:
        """Equal in its tails, with the predictive median as its estimate. An early failure is the worse one."""
        side = side_for(side, "lower")
        lower, upper = (self.quantile(chance) for chance in tails(level, side))
        return Interval(lower, upper, self.quantile(0.5), self.label, "prediction", level, side, self.notes)

    @quiet
    def density(self, edges: np.ndarray) -> np.ndarray:
        """The mean density between each pair of times."""
        return np.diff([self.cdf(time) for time in edges]) / np.diff(edges)


def even_draws(post: Posterior, most: int) -> np.ndarray:
    return working_draws(post)[thinned(weights_of(post), most)]


@quiet
def new_units(post: Posterior, rank: int = 1, of: int = 1, at: Condition = None, most: int = _MOST_DRAWS) -> Forecast:
    of = whole("The number of new units", of, 1, MAX_UNITS)
    rank = whole("rank", rank, 1, of)
    space, draws = density_of(post).space, working_draws(post)
    typical = space.life(space.named(draws), *space.locate(at)).log_time(-np.log1p(-rank / (of + 1)))
    order = np.argsort(typical)  # thinned in this order, a few draws tell nearly as much as all
    life = space.life(space.named(draws[order[thinned(weights_of(post)[order], most)]]), *space.locate(at))

    def cdf(time: float) -> float:
        hazard = life.cumulative(time)
        if rank == 1:
            return float(np.nanmean(-np.expm1(-of * hazard)))
        return float(np.nanmean(special.betainc(rank, of - rank + 1, -np.expm1(-hazard))))

    label = "Life of a new unit" if of == 1 else f"Failure {rank:,} of {of:,} new units"
    label += "" if at is None else f" [{condition_label(space, at)}]"
    return Forecast(label, cdf, np.median(typical), warn_if_unconverged(post))


def predict(
    post: Posterior, rank: int = 1, of: int = 1, at: Condition = None, level: float = 0.95, side: str = "both"
) -> Interval:
    """Equal-tail bounds on the time of failure number `rank` among `of` new units."""
    return new_units(post, rank, of, at).interval(level, side)


def warranty(post: Posterior, returns: float, at: Condition = None, certainty: float | None = None) -> float:
    """The longest warranty whose expected share of returns is `returns`, such as 0.01.

    With `certainty`, such as 0.95, the longest for which the share stays below `returns` with that chance.
    """
    returns = number("The share of returns", returns, above=0, below=1)
    if certainty is None:
        return new_units(post, at=at).quantile(returns)
    density_of(post)  # refuses a fit, whose `interval` would take these arguments to mean other things
    return post.interval(Quantile(returns, at), "equal", certainty, "lower").lower
