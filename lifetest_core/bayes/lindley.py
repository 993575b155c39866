"""Lindley's approximation to posterior expectations, on the natural scale."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping, Sequence
from types import MappingProxyType

import numpy as np

from lifetest_core.autodiff import dense, quiet
from lifetest_core.bayes.joint_prior import JointPrior
from lifetest_core.bayes.losses import Loss, SquaredError
from lifetest_core.bayes.priors import Priors
from lifetest_core.errors import DataError, NoEstimateError
from lifetest_core.formatting import figure
from lifetest_core.inference.fit import Fit, maxima_of
from lifetest_core.inference.maximising.maxima import Maxima
from lifetest_core.models.target_formulas import Quantity, quantity_of
from lifetest_core.models.targets import Target


class Expansion:
    """For a batch of fits. A positive parameter is measured in units of its estimate, which changes no result."""

    def __init__(self, maxima: Maxima, priors: Priors | None) -> None:
        self.maxima, self.space = maxima, maxima.likelihood.space
        self.prior = JointPrior(maxima.likelihood.coordinates, priors)
        members, size = maxima.x.shape
        self.covariance = np.where((maxima.found & ~maxima.on_boundary)[:, None, None], maxima.covariance, np.nan)
        pull = dense(self.prior.log_density(self.space.named(maxima.working, derivatives=True)), (members,), size)[1]
        steps = 1e-4 * np.abs(np.diagonal(self._hessian(np.zeros((members, size))), axis1=1, axis2=2)) ** -0.5
        for i in range(size):  # the third derivatives, by differences of exact second ones
            step = np.eye(size)[i] * steps
            change = (self._hessian(step) - self._hessian(-step)) / (2 * steps[:, i, None, None])
            pull[:, i] += (change * self.covariance).sum(axis=(1, 2)) / 2
        self.shift = np.vecdot(self.covariance, pull[:, None])

    def _natural(self, gradient: np.ndarray, hessian: np.ndarray) -> np.ndarray:
        return hessian - np.eye(gradient.shape[1]) * (gradient * self.space.logged)[:, None]

    def _hessian(self, step: np.ndarray) -> np.ndarray:
        working = self.maxima.working + np.where(self.space.logged, np.log1p(step), step)
        _, gradient, hessian = self.maxima.likelihood.working_derivatives(working, np.arange(len(working)))
        size = np.where(self.space.logged, 1 + step, 1)
        return self._natural(gradient, hessian) / (size[:, None] * size[:, :, None])

    def estimates(self, quantity: Quantity, loss: Loss) -> np.ndarray:
        """NaN for a member without an interior maximum, or where the loss has no approximate minimum."""
        linked, gradient, hessian = quantity.derivatives(self.maxima.working)
        link, sign = quantity.link, 1 if quantity.link.rising else -1
        slope, bend = sign * link.slope(linked), sign * (link.slope(linked + 1e-5) - link.slope(linked - 1e-5)) / 2e-5
        variance = np.vecdot(gradient, np.vecdot(self.covariance, gradient[:, None]))
        curved = (self._natural(gradient, hessian) * self.covariance).sum(axis=(1, 2))
        shift = slope * (np.vecdot(gradient, self.shift) + curved / 2) + bend * variance / 2
        value = quantity.values(self.maxima.working)
        return np.where(variance == 0, value, loss.approximate(value, shift, slope * slope * variance))


def interior_expansion(fitted: Fit, priors: Priors | None) -> Expansion:
    if not isinstance(fitted, Fit):
        raise DataError("Lindley's approximation needs a fit, as made by `fit(data, model)`.")
    if fitted.status == "boundary":
        raise NoEstimateError(
            "Lindley's approximation needs a maximum inside the valid range, and this one lies on its edge. "
            "Use a sampler."
        )
    return Expansion(maxima_of(fitted), priors)


def doubts(expansion: Expansion, quantity: Quantity, value: float) -> Iterator[str]:
    if not quantity.link.valid[0] <= value <= quantity.link.valid[1]:
        yield (
            f"Lindley's approximation to {quantity.label} is {figure(value)}, outside the valid range: the sample is "
            f"too small for it, or the prior too firm. Use a sampler."
        )
    if quantity.parameter in expansion.prior.given:
        low, high = expansion.prior.support(quantity.parameter)
        if (low, high) != quantity.link.valid:
            yield f"Lindley's approximation ignores the bounds on the prior of {quantity.label}."


@quiet
def lindley(
    fit: Fit, priors: Priors | None = None, targets: Sequence[Target] | None = None, loss: Loss | None = None
) -> Mapping[str, float]:
    """Approximate Bayes estimates by name: the posterior mean of each parameter, by default.

    Warns of a result outside the valid range, and of prior bounds, which the approximation cannot see.
    """
    expansion, found = interior_expansion(fit, priors), {}
    for target in expansion.space.parameters if targets is None else targets:
        quantity = quantity_of(expansion.space, target)
        found[quantity.label] = value = float(expansion.estimates(quantity, loss or SquaredError())[0])
        if np.isnan(value):
            raise NoEstimateError(f"Lindley's approximation gives no value for {quantity.label} here. Use a sampler.")
        for doubt in doubts(expansion, quantity, value):
            warnings.warn(doubt, stacklevel=3)
    return MappingProxyType(found)
