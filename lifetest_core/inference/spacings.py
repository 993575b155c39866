"""The maximum product of spacings. A spacing is the chance of an interval, so it is a row of the one likelihood."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from lifetest_core.autodiff import quiet
from lifetest_core.data.batch import Block, Intervals, Points
from lifetest_core.data.lifedata import LifeData
from lifetest_core.errors import DataError, NoEstimateError
from lifetest_core.formatting import counted
from lifetest_core.inference.fit import Fit, likelihood_of
from lifetest_core.inference.maximising.likelihood import Likelihood
from lifetest_core.inference.maximising.maxima import search
from lifetest_core.inference.maximising.why_no_estimate import check_estimable, why_no_estimate
from lifetest_core.input_limits import MAX_GROUPS
from lifetest_core.models.life_stress_relations import LifeStress
from lifetest_core.models.model import Model
from lifetest_core.models.parameter_space import ParameterSpace
from lifetest_core.models.targets import Target
from lifetest_core.printing import Printed

if TYPE_CHECKING:
    import pandas as pd

TITLE = "Maximum product of spacings"
_LARGEST_LOG = 700


@dataclass(frozen=True, eq=False, repr=False)
class SpacingsFit(Printed):
    """Made by `spacings`. It has estimates alone, since the height of the product is no likelihood."""

    _fit: Fit

    @property
    def estimates(self) -> Mapping[str, float]:
        """Of every parameter, fixed ones included."""
        return self._fit.estimates

    def estimate(self, target: Target) -> float:
        return self._fit.estimate(target)

    def _heading(self) -> str:
        return f"{self._fit.model.describe()}. {self._fit.data.summary()}. {TITLE}."

    def _table(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame({"parameter": list(self.estimates), "estimate": list(self.estimates.values())})


def check_spaced(likelihood: Likelihood) -> None:
    """Refuse what has no spacings."""
    if any(isinstance(block.rows, Intervals) for block in likelihood.blocks):
        raise DataError("Spacings need the time of each failure, but some are known only by interval.")
    if any(block.entry is not None or block.truncated_above is not None for block in likelihood.blocks):
        raise DataError("Spacings need every unit to be watched from new, with no late entry or truncation.")
    if likelihood.space.modes:
        raise DataError("Spacings take no account of which mode failed, so they cannot tell recorded modes apart.")


def spaced(block: Block) -> list[Block]:
    """The rows whose likelihood is the product of spacings, from the timed rows of one arm, or a batch of such."""
    order = np.argsort(block.rows[0], axis=-1, kind="stable")
    time, failed, count = (np.take_along_axis(column, order, axis=-1) for column in block.rows)
    latest = np.maximum.accumulate(np.where(failed > 0, time, 0), axis=-1)
    before = np.concatenate([np.zeros_like(latest[..., :1]), latest[..., :-1]], axis=-1)
    ends_a_spacing = 1.0 * ((failed > 0) & (time > before))  # any other failure is a tie, and keeps its density
    # The last spacing reaches up to 1, so it is a survivor at the last failure.
    left = count - ends_a_spacing * (time < latest[..., -1:])
    rows = Intervals(before * ends_a_spacing, time, ends_a_spacing), Points(time, failed - ends_a_spacing, left)
    return [replace(block, rows=own, mode=None, modes=()) for own in rows]


def _arms(data: LifeData, space: ParameterSpace) -> Iterator[Block]:
    """Failures are put in order within each group and stress level, whose units have one distribution."""
    stress = space.stress
    names = tuple(stress.relations) if isinstance(stress, LifeStress) and not stress.steps else ()
    levels, index = data.levels(names) if names else (np.zeros((1, 0)), np.zeros(len(data)))
    if len(levels) > MAX_GROUPS:
        raise DataError(
            f"Spacings lie between failures at one stress, but the data has {counted(len(levels), 'stress level')}; "
            f"the limit is {MAX_GROUPS}."
        )
    for group, rows in data.rows_by_group().items():
        for place, level in enumerate(levels.tolist()):
            if len(own := rows[(index[rows] == place) & (data.lower[rows] > 0)]):
                points = Points(data.lower[own], data.count[own] * data.exact[own], data.count[own])
                yield Block(points, group, dict(zip(names, level, strict=True)))


@quiet
def spacings(data: LifeData, model: Model) -> SpacingsFit:
    """Estimates by the maximum product of spacings, which stays finite where a likelihood can rise without end."""
    likelihood = likelihood_of(data, model)
    check_spaced(likelihood)
    check_estimable(data, likelihood)
    space = likelihood.space
    maxima = search(Likelihood(space, [block for arm in _arms(data, space) for block in spaced(arm)]))
    if not maxima.found[0] or np.abs(maxima.working[0, space.logged]).max(initial=0) > _LARGEST_LOG:
        raise NoEstimateError(f"The product of spacings has no maximum. {why_no_estimate(data, space)}")
    return SpacingsFit(Fit(data, model, maxima))
