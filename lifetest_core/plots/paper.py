"""Probability paper: the scales on which a family is a straight line."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from lifetest_core.families import FAMILIES
from lifetest_core.inference.fit import Fit, maxima_of, space_of
from lifetest_core.models.populations import Population
from lifetest_core.models.related_models import first_part
from lifetest_core.models.stress_models import Condition
from lifetest_core.models.target_formulas import quantity_of
from lifetest_core.models.targets import Quantile
from lifetest_core.plots import style

# In the order in which they earn a place on the axis.
_PERCENTS = (50, 10, 1, 90, 99, 0.1, 0.01, 1e-3, 1e-4, 1e-6, 1e-8, 99.9, 5, 20, 2, 70, 30, 0.5, 0.2, 0.05, 0.02)
_MOST_TICKS = 15


class Paper(NamedTuple):
    """`height` gives the place of a share failed."""

    title: str
    height: Callable[[Any], np.ndarray]
    log_time: bool = True

    def share_axis(self, least: float, most: float) -> dict[str, Any]:
        low, high = self.height(np.array([least, most]))
        ticks: dict[float, float] = {}
        for percent, place in zip(_PERCENTS, self.height(np.array(_PERCENTS) / 100).tolist(), strict=True):
            if low <= place <= high and all(abs(place - other) > (high - low) / _MOST_TICKS for other in ticks):
                ticks[place] = percent
        labels, title = [f"{percent:g}%" for percent in ticks.values()], f"Share failed, on {self.title} paper"
        return {"range": [low, high], "tickvals": list(ticks), "ticktext": labels, "title": style.escaped(title)}

    def time_axis(self, times: np.ndarray, unit: str) -> dict[str, Any]:
        times, title = times[np.isfinite(times)], {"title": style.axis_title("Time", unit)}
        if not self.log_time:
            return title | {"range": [times.min() - 0.06 * np.ptp(times), times.max() + 0.06 * np.ptp(times)]}
        times = np.clip(times, 1e-300, 1e300)
        margin = (times.max() / times.min()) ** 0.06
        return title | style.log_axis(times.min() / margin, times.max() * margin)


def paper_of(fitted: Fit, at: Condition) -> Paper:
    """It is ruled by the fitted life's own quantiles, which for a location-scale family gives the usual paper.

    A composite life is drawn on the paper of its first part, so that its bend shows.
    """
    space = space_of(fitted)
    if isinstance(fitted.model.family, Population):
        part = first_part(fitted.model)
        family = part if part.location_scale else FAMILIES["weibull"]
        standard = np.zeros(len(family.parameters))
        return Paper(family.title, lambda shares: family.log_time(-np.log1p(-np.asarray(shares)), *standard))
    quantile, working = quantity_of(space, Quantile(0.5, at if space.separate else None)), maxima_of(fitted).working[0]
    return Paper(
        space.family.title, lambda shares: quantile.over(shares).linked(working), not space.family.negative_lives
    )
