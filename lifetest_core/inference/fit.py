"""A model fitted to one data set by maximum likelihood."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING

import numpy as np

from lifetest_core.autodiff import quiet
from lifetest_core.data.lifedata import LifeData
from lifetest_core.errors import DataError, NoEstimateError
from lifetest_core.formatting import figure, plain
from lifetest_core.inference.fit_notes import fit_notes
from lifetest_core.inference.intervals.auto_switch import profile_suffices
from lifetest_core.inference.intervals.bootstrap import FEWEST_RESAMPLES, Resamples
from lifetest_core.inference.intervals.interval import Interval, side_for, tails
from lifetest_core.inference.intervals.methods import METHODS, limits
from lifetest_core.inference.intervals.resampling import resampler_for
from lifetest_core.inference.maximising.likelihood import Likelihood
from lifetest_core.inference.maximising.maxima import Maxima, search
from lifetest_core.inference.maximising.why_no_estimate import check_estimable, why_no_estimate
from lifetest_core.input_limits import MAX_REPLICATES, one_of, valid_seed, whole
from lifetest_core.models.model import Model
from lifetest_core.models.parameter_space import ParameterSpace
from lifetest_core.models.populations import Defective, Threshold
from lifetest_core.models.target_formulas import LINKS, Quantity, quantity_of
from lifetest_core.models.targets import Target
from lifetest_core.printing import Printed

if TYPE_CHECKING:
    import pandas as pd

REPLICATES = 1999


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Printed):
    """Made by `fit`. `status` is "converged", or "boundary" if a parameter is exactly 0 or a share exactly 1."""

    data: LifeData
    model: Model
    _maxima: Maxima
    _resamples: dict[tuple[int, int], Resamples] = field(default_factory=dict)

    @cached_property
    @quiet
    def estimates(self) -> Mapping[str, float]:
        """Of every parameter, fixed ones included."""
        space = space_of(self)
        values = dict(zip(space.free, space.natural(self._maxima.working[0]).tolist(), strict=True)) | space.fixed
        return MappingProxyType({name: values[name] for name in space.parameters})

    @cached_property
    @quiet
    def standard_errors(self) -> Mapping[str, float]:
        """From the observed information. 0 for a fixed parameter; NaN on a boundary where there is none."""
        space = space_of(self)
        errors = np.sqrt(np.diag(self._maxima.covariance[0])) * np.where(
            space.logged, np.exp(self._maxima.working[0]), 1
        )
        free = dict(zip(space.free, errors.tolist(), strict=True))
        return MappingProxyType({name: free.get(name, 0.0) for name in space.parameters})

    @property
    @quiet
    def covariance(self) -> pd.DataFrame:
        """Of the free parameters as they are printed: the inverse of the observed information."""
        import pandas as pd

        space = space_of(self)
        slope = np.where(space.logged, np.exp(self._maxima.working[0]), 1)
        return pd.DataFrame(self._maxima.covariance[0] * np.outer(slope, slope), space.free, space.free)

    @property
    def loglik(self) -> float:
        return float(self._maxima.loglik[0])

    @property
    def aic(self) -> float:
        return 2 * len(space_of(self).free) - 2 * self.loglik

    @property
    def aicc(self) -> float:
        """Infinite unless the units outnumber the free parameters by 2."""
        k = len(space_of(self).free)
        return self.aic + (2 * k * (k + 1) / (self.data.units - k - 1) if self.data.units > k + 1 else np.inf)

    @property
    def bic(self) -> float:
        return len(space_of(self).free) * float(np.log(self.data.units)) - 2 * self.loglik

    @property
    def status(self) -> str:
        return "boundary" if self._maxima.on_boundary[0] else "converged"

    @cached_property
    @quiet
    def notes(self) -> tuple[str, ...]:
        return tuple(fit_notes(self.data, self._maxima))

    @quiet
    def estimate(self, target: Target) -> float:
        quantity = quantity_of(space_of(self), target)
        value = float(quantity.values(self._maxima.working[0]))
        if np.isnan(value):
            raise NoEstimateError(f"{quantity.label} lies beyond the range of numbers that can be computed.")
        return value

    @quiet
    def interval(
        self,
        target: Target,
        method: str = "profile",
        level: float = 0.95,
        side: str = "both",
        replicates: int = REPLICATES,
        seed: int = 0,
    ) -> Interval:
        """A confidence interval. `side` is "both", "lower", "upper" or "cautious". Simulation uses the last two."""
        quantity, estimate = quantity_of(space_of(self), target), self.estimate(target)
        side, method = side_for(side, quantity.cautious_side), method_used(self, method)
        tails(level, side)
        resamples = resamples_of(self, replicates, seed) if METHODS[method].needs else None
        if quantity.parameter in space_of(self).fixed:
            return Interval(estimate, estimate, estimate, quantity.label, method, level, side, ("It is fixed.",))
        lower, upper = (float(end[0]) for end in limits(self._maxima, quantity, method, level, side, resamples))
        if np.isnan(lower):
            raise NoEstimateError(_why_no_interval(self, quantity, estimate, method))
        found = Interval(lower, upper, estimate, quantity.label, method, level, side)
        notes = tuple(_interval_notes(found, quantity, resamples))
        return Interval(lower, upper, estimate, quantity.label, method, level, side, notes)

    @cached_property
    def _automatic_method(self) -> str:
        return "profile" if profile_suffices(self._maxima.likelihood) else "calibrated"

    def _heading(self) -> str:
        return f"{self.model.describe()}. {self.data.summary()}. Log-likelihood {figure(self.loglik)}."

    def _table(self) -> pd.DataFrame:
        import pandas as pd

        columns = {"parameter": self.estimates, "estimate": self.estimates.values()}
        columns["standard error"] = self.standard_errors.values()
        return pd.DataFrame({name: list(values) for name, values in columns.items()})


def space_of(fitted: Fit) -> ParameterSpace:
    return fitted._maxima.likelihood.space


def maxima_of(fitted: Fit) -> Maxima:
    return fitted._maxima


def method_used(fitted: Fit, method: str) -> str:
    """`method`, or what "auto" stands for with this data."""
    return fitted._automatic_method if one_of("method", method, METHODS) == "auto" else method


def likelihood_of(data: LifeData, model: Model) -> Likelihood:
    if not isinstance(data, LifeData) or not isinstance(model, Model):
        raise DataError('Give the data from `read` or `simulate`, then a model such as Model("weibull").')
    return Likelihood.of(ParameterSpace.of(model, data), data)


@quiet
def fit(data: LifeData, model: Model) -> Fit:
    """Raises NoEstimateError, with the reason, if the likelihood has no finite maximum."""
    likelihood = likelihood_of(data, model)
    check_estimable(data, likelihood)
    maxima = search(likelihood)
    if not maxima.found[0]:
        raise NoEstimateError(why_no_estimate(data, likelihood.space))
    if np.abs(maxima.working[0, likelihood.space.logged]).max(initial=0) > 700:
        raise NoEstimateError(
            "An estimate is too large or too small to be written as a number. Give the times in a unit that makes "
            "them about 1, or choose a family with a scale parameter."
        )
    return Fit(data, model, maxima)


@quiet
def resamples_of(fitted: Fit, replicates: int, seed: int) -> Resamples:
    """Kept for the last size and seed, so that every method and target uses the same ones."""
    key = whole("replicates", replicates, FEWEST_RESAMPLES, MAX_REPLICATES), valid_seed(seed)
    kept = fitted._resamples.get(key)
    if kept is None:
        resampler = resampler_for(fitted.data, space_of(fitted), fitted._maxima.working[0])
        kept = Resamples(fitted._maxima, resampler, key[0], np.random.SeedSequence(key[1]))
        fitted._resamples.clear()
        fitted._resamples[key] = kept
    return kept


def _why_no_interval(fitted: Fit, quantity: Quantity, estimate: float, method: str) -> str:
    start = f"{quantity.label} has no {METHODS[method].title} interval"
    if np.isinf(estimate):
        defective = isinstance(fitted.model.family, Defective)
        advice = "Ask for the share, or for a B-life below it." if defective else "Use the median life, B50, instead."
        return f"{start}: it is infinite at the fitted parameters. {advice}"
    if estimate in (0, 1) and isinstance(fitted.model.family, Threshold) and not quantity.parameter:
        return f"{start}: the time lies before the fitted threshold. Use the profile interval of the reliability."
    if fitted.status == "boundary" and method not in ("profile", "calibrated"):
        return f"{start}: the maximum lies on the edge of the valid range. Use the profile interval."
    if METHODS[method].needs and method != "calibrated":
        return f"{start}: too few resamples have an estimate. Use more resamples, or the profile interval."
    return f"{start}: the likelihood cannot be followed far enough. Use a percentile or a credible interval."


def _interval_notes(found: Interval, quantity: Quantity, resamples: Resamples | None) -> Iterator[str]:
    if found.lower == np.inf:
        yield "The data shows that fewer than this share ever fail, so that life is never reached."
    ends = zip(("lower", "upper"), (found.lower, found.upper), quantity.link.valid, strict=True)
    for name, end, edge in ends:
        if found.side not in ("both", name) or end == found.estimate:
            continue
        outside = end < edge if name == "lower" else end > edge
        if outside:
            yield f"The {name} limit lies outside the valid range, so this method does not suit this data."
        elif end == edge and found.method in ("profile", "calibrated") and quantity.link is not LINKS["reliability"]:
            yield (
                f"The data sets no {name} limit at this level: as far as the likelihood can be followed on that side, "
                f"it never falls far enough."
            )
        elif end == edge and found.method not in ("profile", "calibrated", "log_wald"):
            yield f"The {name} limit reaches {plain(edge)}, the edge of the valid range, and stops there."
    if resamples is None:
        return
    left_out = 0 if found.method == "calibrated" else resamples.failed
    if left_out:
        yield f"{left_out:,} of {resamples.replicates:,} resamples have no estimate and are left out."
    if (1 - found.level) / (2 if found.side == "both" else 1) * (resamples.replicates - left_out + 1) < 5 - 1e-9:
        yield "Fewer than 5 resamples lie beyond a limit, so it is rough and may be too tight. Use more resamples."
