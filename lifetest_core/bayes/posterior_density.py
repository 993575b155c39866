"""The posterior density of a batch of data sets, in coordinates that have no bounds."""

from __future__ import annotations

import numpy as np

from lifetest_core.autodiff import Value, dense, exp, lifted, softplus
from lifetest_core.bayes.joint_prior import JointPrior
from lifetest_core.bayes.priors import Priors
from lifetest_core.inference.maximising.coordinates import CoordinatePoints
from lifetest_core.inference.maximising.likelihood import Likelihood
from lifetest_core.inference.maximising.maxima import best_of
from lifetest_core.inference.maximising.newton_solver import Evaluation, Solution, maximise
from lifetest_core.inference.maximising.spikes import is_regular

_STAGES = (1, 2, 3, 6, 6, 6)  # a ridge is followed by stages, so that the other parameters can keep up
_DEAD = 100.0  # this far below the peak, in log density, a ridge has no weight that a sampler could find


def _bounded(z: Value, low: float, high: float, scale: float) -> tuple[Value, Value]:
    """A value between the bounds, of which at least one is finite, and ln of its slope up to a constant."""
    if np.isfinite(low) and np.isfinite(high):
        return low + (high - low) * exp(-softplus(-z)), -softplus(z) - softplus(-z)
    return (low + softplus(z) * scale if np.isfinite(low) else high - softplus(z) * scale), -softplus(-z)


def _unbounded(value: np.ndarray, low: float, high: float, scale: float) -> np.ndarray:
    """The inverse, for a start: a value outside the bounds is moved inside."""
    if np.isfinite(low) and np.isfinite(high):
        share = np.clip((value - low) / (high - low), 0.01, 0.99)
        return np.log(share / (1 - share))
    gap = np.maximum((value - low if np.isfinite(low) else high - value) / scale, 0.05)
    return gap + np.log(-np.expm1(-gap))


class Density:
    """A coordinate is a parameter's logarithm, or the parameter if it can be negative, stretched past any bounds."""

    def __init__(self, likelihood: Likelihood, priors: Priors | None) -> None:
        self.likelihood, self.space, self.coordinates = likelihood, likelihood.space, likelihood.coordinates
        self.prior = JointPrior(self.coordinates, priors)
        self.domains = {name: self.space.parameters[name].domain for name in self.space.free}
        self.bounds = {}
        for name, domain in self.domains.items():
            low, high = self.prior.support(name) if domain == "real" else np.log(self.prior.support(name))
            if np.isfinite(low) or np.isfinite(high):
                self.bounds[name] = float(low), float(high), 1 / self.coordinates.spreads.get(name, 1)

    def _named(self, z: np.ndarray, derivatives: bool = False) -> tuple[dict[str, Value], Value]:
        """Working values by name, and ln of the Jacobian from coordinates to natural parameters."""
        named, jacobian = self.space.named(z, derivatives), 0.0
        # Parameters that carry time come last, since their shifts depend on the others.
        for name in sorted(self.domains, key=lambda name: bool(self.space.parameters[name].time_power)):
            if name in self.bounds:
                value, log_slope = _bounded(named[name], *self.bounds[name])
                jacobian = jacobian + log_slope
            else:
                value = named[name] * (1 / self.coordinates.spreads.get(name, 1)) + self.coordinates.shift(name, named)
            if self.domains[name] != "real":
                jacobian = jacobian + value
            named[name] = exp(value) if self.domains[name] == "non_negative" else value
        return named, jacobian

    def _stacked(self, named: dict[str, Value]) -> np.ndarray:
        return np.stack([named[name] for name in self.space.free], axis=-1)

    def working(self, z: np.ndarray) -> np.ndarray:
        return self._stacked(self._named(z)[0])

    def coordinates_of(self, working: np.ndarray) -> np.ndarray:
        named, columns = self.space.named(working), {}
        for name, domain in self.domains.items():
            value = np.log(named[name]) if domain == "non_negative" else named[name]
            if name in self.bounds:
                columns[name] = _unbounded(value, *self.bounds[name])
            else:
                value = (value - self.coordinates.shift(name, named)) * self.coordinates.spreads.get(name, 1)
                columns[name] = np.where(value == -np.inf, -3.0, value)
        return self._stacked(columns)

    def values(self, z: np.ndarray, reporting: bool = False) -> np.ndarray:
        """ln of the density, up to a constant, at coordinates of the shape (members, points, parameters)."""
        named, jacobian = self._named(z)
        total = (
            self.likelihood.values(self._stacked(named), reporting=reporting) + self.prior.log_density(named) + jacobian
        )
        return np.where(total < np.inf, total, -np.inf)

    def modes(self, start: np.ndarray, held: int | None = None, members: np.ndarray | None = None) -> Solution:
        """The peak from each start. The coordinate `held`, if any, stays where it is."""
        owners = np.arange(len(start)) if members is None else members

        def objective(z: np.ndarray, active: np.ndarray) -> Evaluation:
            if held is not None:  # beside a huge curvature, rounding would let it drift
                z = np.where(np.arange(z.shape[1]) == held, start[active], z)
            named, jacobian = self._named(z[0] if len(z) == 1 else z, derivatives=True)
            place = CoordinatePoints(z, [lifted(named[name]) for name in self.space.free])
            from_data = place.in_coordinates(self.likelihood.working_derivatives(place.working, owners[active]))
            from_prior = dense(self.prior.log_density(named) + jacobian, z.shape[:1], z.shape[1])
            value, gradient, hessian = (a + b for a, b in zip(from_data, from_prior, strict=True))
            if held is not None:
                gradient[:, held] = hessian[:, held] = hessian[:, :, held] = 0
                hessian[:, held, held] = -1
            return Evaluation(z, value, gradient, hessian)

        return maximise(objective, start, tolerance=1e-5, steps=60 if self.space.family.can_spike else 200)

    def best_modes(self, starts: np.ndarray) -> Solution:
        """The highest peak of each data set, from working values that serve them all."""
        size = self.likelihood.size
        searches = self.modes(
            np.repeat(self.coordinates_of(starts), size, axis=0), members=np.tile(np.arange(size), len(starts))
        )
        if self.space.family.can_spike:  # a prior keeps a spike finite, so one serves where there is no other peak
            regular = is_regular(self.likelihood, self.working(searches.x), np.arange(len(searches.x)) % size)
            heights = np.where(searches.found, searches.value - 1e6 * ~regular, -np.inf)
            return searches.take(np.argmax(heights.reshape(-1, size), axis=0) * size + np.arange(size))
        return best_of(searches, size)

    def improper(self, mode: np.ndarray) -> list[str]:
        """The parameters with an improper prior along which the density of one data set does not die away."""
        return [name for name, flat in self.levels_off(mode[None]).items() if flat[0]]

    def levels_off(self, modes: np.ndarray) -> dict[str, np.ndarray]:
        """For each parameter with an improper prior, the members whose density does not die away along it."""
        flat: dict[str, np.ndarray] = {}
        for name, prior in self.prior.given.items():
            index = self.space.free.index(name)
            for side in np.array([-1, 1])[list(prior.improper_ends)]:
                points, heights = modes.copy(), np.zeros((len(_STAGES), len(modes)))
                alive, floor = np.arange(len(modes)), self.values(modes[:, None])[:, 0] - _DEAD
                for stage, length in enumerate(_STAGES):
                    points[alive, index] += length * side
                    ridge = self.modes(points[alive], held=index, members=alive)
                    points[alive], heights[stage, alive] = ridge.x, ridge.value
                    if not len(alive := alive[ridge.value > floor[alive]]):
                        break
                slow = heights[-3, alive] - heights[-1, alive] < 0.85  # as 1/z or slower: ln 2 over this stretch
                flat.setdefault(name, np.zeros(len(modes), dtype=bool))[alive[slow]] = True
        return flat
