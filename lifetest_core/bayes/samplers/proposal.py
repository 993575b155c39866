"""Heavy-tailed proposals fitted to a batch of posteriors: mixtures of Student's t."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifetest_core.bayes.posterior_density import Density
from lifetest_core.inference.maximising.newton_solver import Solution
from lifetest_core.progress import part

FITTING_SHARE = 0.2  # of a sampler's progress
_COMPONENTS = 4
_ROUNDS = 7
_GOOD_EFFICIENCY = 0.7
_DEFENCE = 0.04  # the share kept for one wide component, which bounds the weights where the others are thin


@dataclass(frozen=True)
class Proposal:
    """Arrays lead with (members, components). `roots` are Cholesky factors of the scale matrices."""

    shares: np.ndarray
    centres: np.ndarray
    roots: np.ndarray

    @property
    def freedom(self) -> int:
        """A t spreads more of its mass in more dimensions, so its tails are eased there."""
        return 4 + self.centres.shape[-1]

    @cached_property
    def _whitening(self) -> tuple[np.ndarray, np.ndarray]:
        log_volume = np.log(np.diagonal(self.roots, axis1=-2, axis2=-1)).sum(axis=-1)
        return np.linalg.inv(self.roots), np.log(self.shares) - log_volume

    def draw(self, points: int, rng: np.random.Generator) -> np.ndarray:
        members, components, size = self.centres.shape
        noise = rng.standard_normal((members, size, points))
        noise *= np.sqrt(self.freedom / 2 / rng.standard_gamma(self.freedom / 2, (members, 1, points)))
        drawn = self.centres[:, 0, :, None] + self.roots[:, 0] @ noise
        if components > 1:
            choice, edges = rng.random((members, 1, points)), np.cumsum(self.shares, axis=1)
            for k in range(1, components):
                own = self.centres[:, k, :, None] + self.roots[:, k] @ noise
                drawn = np.where(choice > edges[:, k - 1, None, None], own, drawn)
        return drawn.mT

    def _by_component(self, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each component's log density at each point, and the weight that a t gives the point."""
        inverse, log_scale = self._whitening
        white = inverse @ (z.mT[:, None] - self.centres[..., None])
        size, stretch = z.shape[-1], 1 + (white * white).sum(axis=2) / self.freedom
        return log_scale[..., None] - (self.freedom + size) / 2 * np.log(stretch), (1 + size / self.freedom) / stretch

    def log_density(self, z: np.ndarray) -> np.ndarray:
        logs = self._by_component(z)[0]
        if logs.shape[1] == 1:
            return logs[:, 0]
        peak = logs.max(axis=1)
        return peak + np.log(np.exp(logs - peak[:, None]).sum(axis=1))

    def refitted(self, z: np.ndarray, weights: np.ndarray) -> Proposal:
        """One step of weighted EM. The present fit counts as a few points, which keeps every scale full."""
        logs, pull = self._by_component(z)
        owned = np.exp(logs - logs.max(axis=1, keepdims=True))
        owned *= (weights / owned.sum(axis=1))[:, None]
        kept = ((1 + z.shape[-1]) * np.vecdot(weights, weights))[:, None]
        mass, pull = owned.sum(axis=2) + kept, pull * owned
        centres = (pull @ z + kept[..., None] * self.centres) / (pull.sum(axis=2) + kept)[..., None]
        offsets = z.mT[:, None] - centres[..., None]
        scatter = (offsets * pull[:, :, None]) @ offsets.mT + kept[..., None, None] * (self.roots @ self.roots.mT)
        return Proposal(mass / mass.sum(axis=1, keepdims=True), centres, _root(scatter / mass[..., None, None]))

    def split(self, z: np.ndarray, weights: np.ndarray, parts: int, rng: np.random.Generator) -> Proposal:
        """One component as several, centred on points picked by weight."""
        picks = (np.cumsum(weights, axis=1)[:, None] < rng.random((len(z), parts, 1))).sum(axis=2)
        centres = np.take_along_axis(z, np.minimum(picks, z.shape[1] - 1)[..., None], axis=1)
        return Proposal(np.full(picks.shape, 1 / parts), centres, np.repeat(self.roots, parts, axis=1))

    def overall(self) -> tuple[np.ndarray, np.ndarray]:
        """The centre of the whole mixture, and the Cholesky factor of its scale."""
        centre = (self.shares[:, None] @ self.centres)[:, 0]
        offsets = (self.centres - centre[:, None])[..., None]
        scatter = self.roots @ self.roots.mT + offsets @ offsets.mT
        return centre, _root((self.shares[..., None, None] * scatter).sum(axis=1))

    def defended(self) -> Proposal:
        centre, root = self.overall()
        return Proposal(
            np.column_stack([self.shares * (1 - _DEFENCE), np.full(len(centre), _DEFENCE)]),
            np.concatenate([self.centres, centre[:, None]], axis=1),
            np.concatenate([self.roots, 2.5 * root[:, None]], axis=1),
        )


def _root(scale: np.ndarray) -> np.ndarray:
    return np.linalg.cholesky(scale * (1 + 1e-10 * np.eye(scale.shape[-1])))


def normalised(log_weights: np.ndarray) -> np.ndarray:
    weights = np.exp(np.maximum(log_weights, -1e300) - np.maximum(log_weights.max(axis=-1, keepdims=True), -1e300))
    return weights / weights.sum(axis=-1, keepdims=True)


def fitted_proposal(
    density: Density, modes: Solution, rng: np.random.Generator, thorough: bool = False
) -> tuple[Proposal, float]:
    """Starts at the mode, and improves by rounds of importance sampling. Also gives the efficiency reached.

    A `thorough` fit takes every round, with enough points to find a thin arm of the posterior.
    """
    members, size = modes.x.shape
    points, good = min(400 + 100 * size, 4_000) * (4 if thorough else 1), 1.0 if thorough else _GOOD_EFFICIENCY
    fitted = proposal = Proposal(np.ones((members, 1)), modes.x[:, None], _root(modes.covariance)[:, None])
    for done in range(_ROUNDS + 1):
        z = proposal.draw(points * (1 if done < 2 else 2), rng)
        with part(done, _ROUNDS + 1):
            weights = normalised(density.values(z, reporting=True) - proposal.log_density(z))
        efficiency = float(np.median(1 / np.vecdot(weights, weights))) / z.shape[1]
        if done == _ROUNDS or (efficiency > good and done > 1):
            break
        weights = np.minimum(weights, z.shape[1] ** -0.5)  # a few huge weights would shrink the fit onto them
        weights /= weights.sum(axis=1, keepdims=True)
        if done == 1 and size <= 12:
            fitted = fitted.split(z, weights, _COMPONENTS * (2 if thorough else 1), rng)
        for _ in range(2 if done == 0 else 5):
            fitted = fitted.refitted(z, weights)
        proposal = fitted.defended()
        if efficiency > good:
            break
    return proposal, efficiency
