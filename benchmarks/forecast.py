"""How often the bounds of a forecast from a fit hold, and how often a sound shipment is marked as a bad batch.

Lives are drawn with NumPy alone. Run it as `python -m benchmarks.forecast [fleets] [first]`.
"""

from __future__ import annotations

import io
import sys
import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

import lifetest_core as lt
from lifetest_core.caution_checks.shipments import by_shipment

Lives = Callable[[np.random.Generator, int], np.ndarray]


class Fleet(NamedTuple):
    """`shipped` units in each of `months`, followed by `ahead` more months. `sales` go on in each of those."""

    model: lt.Model
    lives: Lives
    months: int
    shipped: int
    ahead: int
    limit: float | None = None
    sales: int = 0


def _defective(share: float, shape: float, scale: float) -> Lives:
    return lambda rng, units: np.where(rng.random(units) < share, scale * rng.weibull(shape, units), np.inf)


DEFECTIVE = lt.Model(lt.Defective("weibull"))
WEIBULL = lt.Model("weibull")
FLEETS = {
    "Weibull, very few returns": Fleet(WEIBULL, lambda rng, n: 75 * rng.weibull(2, n), 8, 150, 12),
    "Weibull, early failures, sales": Fleet(WEIBULL, lambda rng, n: 4e3 * rng.weibull(0.7, n), 6, 500, 12, 12, 500),
    "Weibull, far ahead": Fleet(WEIBULL, lambda rng, n: 28 * rng.weibull(3, n), 12, 100, 24),
    "Lognormal, limit": Fleet(lt.Model("lognormal"), lambda rng, n: rng.lognormal(4.5, 1.2, n), 18, 1_000, 12, 24),
    "Gamma": Fleet(lt.Model("gamma"), lambda rng, n: rng.gamma(2, 20, n), 10, 200, 6),
    "Defective share, sales": Fleet(DEFECTIVE, _defective(0.04, 1.5, 5), 12, 300, 12, None, 300),
    "Defective share, larger": Fleet(DEFECTIVE, _defective(0.15, 2.5, 7), 14, 100, 6),
}


def one_fleet(fleet: Fleet, rng: np.random.Generator) -> tuple[lt.LifeData, int]:
    """The table so far, and the returns that then follow."""
    lines, coming = ["Month,Shipped," + ",".join(f"Month {m + 2}" for m in range(fleet.months))], 0
    for month in range(fleet.months + 1 + fleet.ahead):
        past = month < fleet.months
        lives = fleet.lives(rng, fleet.shipped if past else fleet.sales * (month > fleet.months))
        back = month + np.ceil(lives)
        coming += (
            (back > fleet.months) & (back <= fleet.months + fleet.ahead) & (lives <= (fleet.limit or np.inf))
        ).sum()
        cells = [str((back == m).sum()) if m > month else "" for m in range(1, fleet.months + 1)]
        lines += [",".join([f"Month {month + 1}", str(fleet.shipped), *cells])] * past
    table = io.StringIO("\n".join(lines))
    return lt.read(table, limit=False, cumulative=False, as_of=f"Month {fleet.months + 1}"), int(coming)


def main(fleets: int = 500, first: int = 0) -> None:
    """`first` is the number of lines to skip."""
    print("| Fleet | Returns so far | Fleets with a fit | Below | Within | Above | False alarms |\n" + "|---" * 7 + "|")
    for seed, (name, fleet) in list(enumerate(FLEETS.items()))[first:]:
        rng, outcomes = np.random.default_rng(seed), []
        steps = (fleet.ahead, 1) if fleet.sales else (1, fleet.ahead)  # the same total, sooner
        for index in range(fleets if isinstance(fleet.model.family, str) else fleets // 4):  # a far slower fit
            data, coming = one_fleet(fleet, rng)
            try:
                fit = lt.fit(data, fleet.model)
            except lt.NoEstimateError:
                continue
            with warnings.catch_warnings(action="ignore"):
                total = lt.forecast(fit, *steps, fleet.limit, fleet.sales, seed=index).iloc[-1]
            below, above = coming < total["total_lower"], coming > total["total_upper"]
            outcomes.append((data.failures, below, not (below or above), above, by_shipment(fit)["high"].any()))
        returns, *shares = np.mean(outcomes, axis=0)
        cells = [name, f"{returns:.0f}", str(len(outcomes)), *(f"{100 * share:.1f}%" for share in shares)]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
