"""Least squares on probability paper, as most commercial tools fit by default."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import special

from lifetest_core.autodiff import quiet
from lifetest_core.data.lifedata import LifeData
from lifetest_core.errors import DataError, NoEstimateError
from lifetest_core.formatting import figure
from lifetest_core.inference.fit import fit, maxima_of, space_of
from lifetest_core.input_limits import MAX_ROWS, one_of
from lifetest_core.models.life_stress_relations import LifeStress
from lifetest_core.models.model import Model
from lifetest_core.models.parameter_space import ParameterSpace
from lifetest_core.models.reported_conditions import reported_conditions
from lifetest_core.models.stress_models import StepStress
from lifetest_core.models.target_formulas import quantity_of
from lifetest_core.models.targets import Quantile, Target
from lifetest_core.printing import Printed

if TYPE_CHECKING:
    import pandas as pd

DIRECTIONS = {"x_on_y": "time on probability", "y_on_x": "probability on time"}
RANKS = {"benard": "Benard's median ranks", "median": "exact median ranks"}


@dataclass(frozen=True, eq=False, repr=False)
class RankRegression(Printed):
    """`r_squared` is the squared correlation of the points with the line."""

    data: LifeData
    model: Model
    direction: str
    ranks: str
    r_squared: float
    _space: ParameterSpace
    _working: np.ndarray

    @property
    @quiet
    def estimates(self) -> Mapping[str, float]:
        return MappingProxyType({name: self.estimate(name) for name in self._space.parameters})

    @quiet
    def estimate(self, target: Target) -> float:
        return float(quantity_of(self._space, target).values(self._working))

    def _heading(self) -> str:
        how = f"rank regression of {DIRECTIONS[self.direction]}, with {RANKS[self.ranks]}"
        return f"{self.model.describe()}, by {how}. R squared {figure(self.r_squared)}."

    def _table(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame({"parameter": list(self.estimates), "estimate": list(self.estimates.values())})


def adjusted_ranks(data: LifeData) -> tuple[np.ndarray, np.ndarray]:
    """The time and Johnson's rank of each failure. At a tie, failures come before suspensions."""
    order = np.lexsort((data.survived, data.lower))
    count, failed = data.count[order], data.exact[order]
    at_risk = np.cumsum(count[::-1])[::-1][failed]
    row = np.repeat(np.arange(failed.sum()), count[failed].astype(np.int64))
    at_risk = at_risk[row] - (np.arange(len(row)) - np.searchsorted(row, row))
    return data.lower[order][failed][row], -(data.units + 1) * np.expm1(np.cumsum(-np.log1p(1 / at_risk)))


def _median_ranks(data: LifeData, ranks: str) -> tuple[np.ndarray, np.ndarray]:
    times, rank = adjusted_ranks(data)
    if ranks == "benard":
        return times, (rank - 0.3) / (data.units + 0.4)
    return times, special.betaincinv(rank, data.units - rank + 1, 0.5)


def why_no_ranks(data: LifeData, space: ParameterSpace) -> str:
    """Nothing if rank regression suits this data and model."""
    stress = space.stress
    if not (space.family.location_scale or space.family.negative_lives):
        return f"{space.family.title} has no standard probability paper, which rank regression needs."
    if data.inspected.any() or data.truncated:
        return "Rank regression needs exact failure times, without late entry or truncation."
    if stress.effect != "time" or isinstance(stress, StepStress) or (isinstance(stress, LifeStress) and stress.steps):
        return "Rank regression needs each unit at one stress, which acts on time."
    return f"Rank regression takes up to {MAX_ROWS:,} failures." if data.failures > MAX_ROWS else ""


@quiet
def rank_regression(data: LifeData, model: Model, direction: str = "x_on_y", ranks: str = "benard") -> RankRegression:
    """Each group or stress level is ranked by itself. It gives estimates, but no intervals."""
    from scipy import optimize

    direction, ranks = one_of("direction", direction, DIRECTIONS), one_of("ranks", ranks, RANKS)
    fitted = fit(data, model)
    space, start = space_of(fitted), maxima_of(fitted).working[0]
    if reason := why_no_ranks(data, space):
        raise DataError(reason)
    ran = [condition for condition in reported_conditions(data, model) if len(condition.rows)]
    points = [(condition.at, *_median_ranks(data.select(condition.rows), ranks)) for condition in ran]
    points = [(at, times, shares) for at, times, shares in points if len(times)]
    if sum(len(np.unique(times)) for _, times, _ in points) < len(space.free):
        raise NoEstimateError("Rank regression needs at least as many distinct failure times as free parameters.")
    paper = quantity_of(space, Quantile(0.5, points[0][0]))

    def seen_and_line(working: np.ndarray) -> list[np.ndarray]:
        """On the axis along which the distances are measured."""
        pairs: list[tuple[Any, Any]] = []
        for at, times, shares in points:
            ends = quantity_of(space, Quantile(0.5, at)).over([0.1, 0.9]).linked(working)
            (low, high), height = paper.over([0.1, 0.9]).linked(start), paper.over(shares).linked(start)
            x, slope = times if space.family.negative_lives else np.log(times), (ends[1] - ends[0]) / (high - low)
            on_time = x, ends[0] + slope * (height - low)
            pairs.append(on_time if direction == "x_on_y" else (height, low + (x - ends[0]) / slope))
        return [np.concatenate(column) for column in zip(*pairs, strict=True)]

    spread = np.ptp(paper.over([0.1, 0.9]).linked(start))
    found = optimize.least_squares(
        lambda working: np.subtract(*seen_and_line(working)) / spread,
        start,
        "3-point",
        ftol=1e-14,
        xtol=1e-14,
        gtol=1e-14,
    )
    if found.status < 1 or np.linalg.matrix_rank(found.jac, 1e-7 * np.abs(found.jac).max()) < len(start):
        raise NoEstimateError("The failures are too few, or too much alike, to fix a line through them.")
    r_squared = np.corrcoef(np.array(seen_and_line(found.x)))[0, 1] ** 2 if data.failures > 1 else np.nan
    return RankRegression(data, model, direction, ranks, float(r_squared), space, found.x)
