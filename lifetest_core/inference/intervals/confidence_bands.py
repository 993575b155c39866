"""A fitted quantity along an axis, with a pointwise band."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from lifetest_core.autodiff import Value, quiet
from lifetest_core.errors import NoEstimateError
from lifetest_core.inference.fit import Fit, maxima_of, space_of
from lifetest_core.inference.intervals.methods import METHODS, limits
from lifetest_core.inference.intervals.profile_likelihood import where_root_is
from lifetest_core.input_limits import one_of
from lifetest_core.models.life_stress_relations import LifeStress
from lifetest_core.models.parameter_space import ParameterSpace
from lifetest_core.models.target_formulas import LINKS, Quantity, quantity_of
from lifetest_core.models.targets import Quantile, Target

_MOST_ROWS_PROFILED = 2_000
_WIDEST_ROOT = 3.5


class Curve(NamedTuple):
    value: np.ndarray
    lower: np.ndarray
    upper: np.ndarray


def band_method(fitted: Fit, method: str) -> str:
    """The method that a band uses in place of `method`, which may be too slow for a whole curve."""
    if not METHODS[one_of("method", method, METHODS)].needs and method != "profile":
        return method
    return "profile" if len(fitted.data) <= _MOST_ROWS_PROFILED else "log_wald"


@quiet
def fitted_curve(fitted: Fit, quantity: Quantity, level: float, method: str) -> Curve:
    """`quantity` runs over an array of arguments. The band is NaN where it cannot be found."""
    maxima = maxima_of(fitted)
    lower, upper = limits(maxima, quantity, band_method(fitted, method), level)
    return Curve(quantity.values(maxima.working[0]), lower, upper)


@quiet
def true_values(
    space: ParameterSpace, truth: Mapping[str, float], target: Target, over: np.ndarray | None = None
) -> np.ndarray:
    """The target at known parameters, which need not agree with those that the model fixes."""
    stresses = list(space.stress.relations) if isinstance(space.stress, LifeStress) else []
    free = ParameterSpace(replace(space.model, fixed=None), space.groups, stresses, space.modes)
    quantity = quantity_of(free, target)
    working = free.working(space.fixed | free.by_name(truth, "truth"))
    return (quantity if over is None else quantity.over(over)).values(working)


def along_stress(space: ParameterSpace, share: float, name: str, levels: np.ndarray) -> Quantity:
    """A B-life of a life-stress model, over levels of one stress. Any other stress stays at its use level."""
    constant = replace(cast(LifeStress, space.stress), steps=None)

    def formula(named: Mapping[str, Value], level: np.ndarray) -> Value:
        return Quantile.linked(space.life(named, None, constant.spans(None, {**constant.use, name: level})), share)

    return Quantity(space, Quantile(share).symbol, LINKS["log"], formula).over(levels)


@quiet
def profile_curve(fitted: Fit, target: Target, points: int = 41) -> tuple[np.ndarray, np.ndarray]:
    """Rising values of the target, and the profile likelihood of each as a share of the highest."""
    quantity = quantity_of(space_of(fitted), target)
    roots = np.linspace(-_WIDEST_ROOT, _WIDEST_ROOT, points)
    values = quantity.link.natural(
        where_root_is(maxima_of(fitted), quantity, roots, np.zeros(points, dtype=int)).linked
    )
    # A side that never falls this far ends at the edge of the range, where its height is not known.
    known = (values > quantity.link.valid[0]) & (values < quantity.link.valid[1]) | (roots == 0) & np.isfinite(values)
    if len(np.unique(values[known])) < 3:
        raise NoEstimateError(f"{quantity.label} has no profile likelihood to draw: it is fixed, certain or infinite.")
    order = np.argsort(values[known])
    return values[known][order], np.exp(-(roots[known][order] ** 2) / 2)
