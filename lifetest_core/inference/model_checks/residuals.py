"""Cox-Snell residuals: each time replaced by the fitted cumulative hazard that the unit had built up by then.

If the model holds they are one censored sample of standard exponentials, whatever the groups and stresses. Under
truncation, the hazard is that of a unit which is known to have been seen.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from lifetest_core.autodiff import quiet
from lifetest_core.data.batch import Block, Points
from lifetest_core.data.lifedata import LifeData
from lifetest_core.inference.fit import Fit, maxima_of, space_of
from lifetest_core.models.life import Life
from lifetest_core.models.parameter_space import ParameterSpace

_MOST_PIECES, _PIECES_IN_ALL = 32, 20_000
_TINY, _HUGE = 1e-300, 1e300


def _hazard_if_seen(life: Life, t: np.ndarray, entry: np.ndarray | None, limit: np.ndarray | None) -> np.ndarray:
    at_entry = 0.0 if entry is None else life.cumulative(entry)
    hazard = life.cumulative(t) - at_entry
    if limit is None:
        return hazard
    share = np.minimum(np.expm1(-hazard) / np.expm1(at_entry - life.cumulative(limit)), 1 - 1e-12)
    return np.where(limit < np.inf, -np.log1p(-share), hazard)


@quiet
def residuals(fitted: Fit) -> LifeData:
    """The fit's data, row for row, on the scale of the residuals."""
    data, space = fitted.data, space_of(fitted)
    named, lower, upper = space.named(maxima_of(fitted).working[0]), np.empty(len(data)), np.empty(len(data))
    for group, rows in data.rows_by_group().items():
        spans = space.stress.spans(group, {name: levels[rows] for name, levels in data.stresses.items()})
        life = space.life(named, group, spans)
        window = [None if ages is None else ages[rows] for ages in (data.entry, data.truncated_above)]
        lower[rows], upper[rows] = (_hazard_if_seen(life, t[rows], *window) for t in (data.lower, data.upper))
    lower = np.where((lower > 0) | (data.exact), np.clip(lower, _TINY, _HUGE), 0)
    upper = np.where(data.survived, np.inf, np.clip(upper, np.maximum(lower, _TINY), _HUGE))
    return LifeData(lower, upper, data.count, data.group, data.groups, data.stresses)


def pooled_residuals(space: ParameterSpace, blocks: list[Block], working: np.ndarray) -> Points:
    """For a batch of fits, a row of residuals each. The model spreads the failures of an interval across it."""
    named, parts = space.named(working, trailing=1), []
    for block in blocks:
        life = space.life(named, block.group, space.stress.spans(block.group, block.stresses))
        rows, shape = block.rows, (len(working), block.width)
        hazard = partial(_hazard_if_seen, life, entry=block.entry, limit=block.truncated_above)
        if isinstance(rows, Points):
            parts.append([np.broadcast_to(column, shape) for column in (hazard(rows.time), *rows[1:])])
            continue
        pieces = int(np.clip(_PIECES_IN_ALL // block.width, 2, _MOST_PIECES))
        lower, upper = hazard(rows.lower), hazard(rows.upper)
        count = np.broadcast_to(rows.count / pieces, shape)
        for share in (np.arange(pieces) + 0.5) / pieces:
            parts.append([np.broadcast_to(lower - np.log1p(share * np.expm1(lower - upper)), shape), count, count])
    return Points(*(np.hstack(columns) for columns in zip(*parts, strict=True)))
