"""Observed against expected returns for each period of shipping, so that a bad batch stands out."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from lifetest_core.autodiff import quiet
from lifetest_core.errors import DataError
from lifetest_core.inference.fit import Fit, maxima_of, space_of

if TYPE_CHECKING:
    import pandas as pd

USUAL = 0.95
FALSE_ALARMS = 0.05  # the chance that any of a table's sound shipments is marked, at most


@quiet
def by_shipment(fitted: Fit) -> pd.DataFrame:
    """`lower` and `upper` hold the returns of a sound shipment with the chance `USUAL`.

    `chance` is that of as many returns or more. It marks a shipment as `high` by Bonferroni's rule.
    """
    import pandas as pd
    from scipy.stats import binom

    if not fitted.data.shipments:
        raise DataError("This data does not say when its units were shipped. Load a table of shipments and returns.")
    table, space = pd.DataFrame(list(fitted.data.shipments)), space_of(fitted)
    named, shares = space.named(maxima_of(fitted).working[0]), np.zeros(len(table))
    for name, rows in table.groupby("group").indices.items():
        life = space.life(named, name or None, space.stress.spans(name or None, {}))
        shares[rows] = -np.expm1(-life.cumulative(table["watched"].to_numpy()[rows]))
    returns = binom(table["shipped"].to_numpy(), shares)
    lower, upper = returns.interval(USUAL)
    chance = returns.sf(table["returned"].to_numpy() - 1)
    high = chance * (table["watched"] > 0).sum() < FALSE_ALARMS
    return table.assign(expected=returns.mean(), lower=lower, upper=upper, chance=chance, high=high)
