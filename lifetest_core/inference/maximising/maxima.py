"""Maximum-likelihood estimates of a batch of data sets."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import cycle

import numpy as np

from lifetest_core.autodiff import IMPOSSIBLE
from lifetest_core.families.composite.defective import WithDefectiveShare
from lifetest_core.families.composite.threshold import WithThreshold
from lifetest_core.inference.maximising.composite_starts import ages_of, starts_by_group
from lifetest_core.inference.maximising.likelihood import NODE_ERROR, Likelihood
from lifetest_core.inference.maximising.newton_solver import Evaluation, Objective, Solution, maximise
from lifetest_core.inference.maximising.spikes import is_regular
from lifetest_core.inference.maximising.starting_values import shifted_starts, starts
from lifetest_core.models.model import Model
from lifetest_core.models.parameter_space import ParameterSpace
from lifetest_core.models.populations import Population
from lifetest_core.models.stress_models import AT_USE

_SAME_HEIGHT, _HOPELESS = 1e-3, 30.0  # differences of log-likelihood
_QUICK_STEPS = 6
_EXACT = 1e-6  # nodes this close to the full sum give its maximum to the solver's own tolerance


@dataclass(frozen=True)
class Maxima:
    """`x` and `spread`, its covariance, are in the search's coordinates. Only members that are `found` count.

    `searches` holds where every start ended, if this is one data set searched from several.
    """

    likelihood: Likelihood
    x: np.ndarray
    loglik: np.ndarray
    spread: np.ndarray
    found: np.ndarray
    searches: Solution | None = None

    @classmethod
    def of(cls, likelihood: Likelihood, solution: Solution, searches: Solution | None = None) -> Maxima:
        x, spread, squared = solution.x, solution.covariance, likelihood.coordinates.squared
        if squared.any():  # a search may end on either square root: take the positive one, and its covariances
            at_zero = squared & (x * x < 1e-8 * np.diagonal(spread, axis1=1, axis2=2))
            sign = np.where(squared & (x < 0), -1.0, 1.0)
            x, spread = np.where(at_zero, 0.0, x * sign), spread * sign[:, None] * sign[:, :, None]
        return cls(likelihood, x, solution.value, spread, solution.found, searches)

    def take(self, members: np.ndarray) -> Maxima:
        return Maxima(
            self.likelihood.take(members), *(a[members] for a in (self.x, self.loglik, self.spread, self.found))
        )

    def rivals(self, drop: float) -> list[Maxima]:
        """Other peaks, and ridges (which are not `found`), less than `drop` below this maximum. Highest first."""
        if self.searches is None:
            return []
        order = np.argsort(-self.searches.value)
        heights = self.searches.value[order]
        distinct = (np.diff(heights, prepend=np.inf) < -_SAME_HEIGHT) & (heights > self.loglik[0] - drop)
        distinct &= np.abs(heights - self.loglik[0]) > _SAME_HEIGHT
        return [Maxima.of(self.likelihood, self.searches.take(np.array([index]))) for index in order[distinct]]

    @cached_property
    def working(self) -> np.ndarray:
        return self.likelihood.coordinates.working(self.x)

    @property
    def on_boundary(self) -> np.ndarray:
        return ((self.x == 0) & self.likelihood.coordinates.squared).any(axis=1)

    @cached_property
    def covariance(self) -> np.ndarray:
        """The inverse observed information of the working values. On a boundary it may not exist, and is NaN."""
        coordinates = self.likelihood.coordinates
        covariance = coordinates.at(self.x).working_covariance(self.spread)
        if coordinates.squared.any() and len(edge := np.flatnonzero(self.on_boundary & self.found)):
            covariance[edge] = inverse(-self.likelihood.working_derivatives(self.working[edge], edge)[2])
        return covariance


def inverse(information: np.ndarray) -> np.ndarray:
    """Of each matrix that is positive definite, whatever the scales of its rows; NaN for the others."""
    scale = np.diagonal(information, axis1=-2, axis2=-1) ** -0.5
    scale = scale[..., None] * scale[..., None, :]
    bends, axes = np.linalg.eigh(np.nan_to_num(information * scale, posinf=0, neginf=0))
    return (axes / np.where(bends > 1e-12, bends, np.nan)[..., None, :]) @ axes.mT * scale


def objective_of(likelihood: Likelihood) -> Objective:
    """Searches from several starts run start by start, each through all the data sets."""
    return lambda x, places: Evaluation(x, *likelihood.derivatives(x, places % likelihood.size))


def maxima_from(likelihood: Likelihood, working: np.ndarray, tolerance: float = 1e-7, steps: int = 100) -> Maxima:
    """Fit each data set of a batch from working values near its maximum, such as those it was simulated with.

    One without an estimate has the height that its search reached, or the supremum 0 if it has no failures.
    """
    start = np.broadcast_to(likelihood.coordinates.of(working), (likelihood.size, working.shape[-1]))
    idle = np.broadcast_to(sum(block.failed.sum(axis=-1) for block in likelihood.blocks) == 0, likelihood.size)
    solution = maximise(objective_of(likelihood), np.where(idle[:, None], np.nan, start), tolerance, steps)
    solution.value[idle] = 0
    return Maxima.of(likelihood, solution)


def starting_points(likelihood: Likelihood) -> np.ndarray:
    """Working values to search one data set from."""
    space = likelihood.space
    if isinstance(space.model.family, Population):
        return _composite_starting_points(
            likelihood if likelihood.size == 1 else likelihood.take(np.zeros(1, dtype=int))
        )
    found = starts(space, likelihood.blocks, likelihood.line)
    if not space.fixed:
        return found
    others = shifted_starts(space, likelihood.line)
    return np.vstack([found, others[np.argsort(-likelihood.values(others[None])[0])[:2]]])


def _composite_starting_points(likelihood: Likelihood) -> np.ndarray:
    """Under stress, a plain Weibull fit comes first. It carries the times to use conditions, where the parts show."""
    space, blocks = likelihood.space, [block.take(0) for block in likelihood.blocks]
    of_stress: dict[str, float] = {}
    ages = [ages_of(block, space.modes) for block in blocks]
    if space.stress_names:
        plain = ParameterSpace(Model("weibull", space.model.stress), space.groups, list(blocks[0].stresses))
        pilot = search(Likelihood(plain, blocks))
        if pilot.found[0]:
            named = plain.named(pilot.working[0])
            of_stress = dict(zip(space.stress_names, cycle(named[name] for name in plain.stress_names)))
            for index, block in enumerate(blocks):
                ran = plain.life(named, block.group, plain.stress.spans(block.group, block.stresses))
                at_use = plain.life(named, None, AT_USE).time_at(ran.cumulative(ages[index].age))
                ages[index] = ages[index]._replace(age=np.clip(at_use, 1e-300, 1e300))
    return starts_by_group(space, [block.group for block in blocks], ages, of_stress)


def regular_only(likelihood: Likelihood, searches: Solution) -> Solution:
    """Where the likelihood can rise without end, a search that ended on a spike counts for nothing."""
    if not likelihood.space.family.can_spike:
        return searches
    kept = np.flatnonzero(searches.settled & (searches.value > IMPOSSIBLE / 2))
    usable = np.zeros(len(searches.x), dtype=bool)
    usable[kept] = is_regular(likelihood, likelihood.coordinates.working(searches.x[kept]), kept % likelihood.size)
    return searches._replace(value=np.where(usable, searches.value, -np.inf), found=searches.found & usable)


def best_peaks(likelihood: Likelihood, searches: Solution) -> Solution:
    """Of each data set. A ridge that is higher leaves it without an estimate, unless ridges and spikes abound."""
    if likelihood.space.family.can_spike:
        searches = searches._replace(value=np.where(searches.found, searches.value, -np.inf))
    return best_of(searches, likelihood.size)


def best_of(searches: Solution, size: int = 1) -> Solution:
    """The highest search of each of `size` data sets. A peak wins a tie with a ridge."""
    best = np.argmax((searches.value + 1e-6 * searches.found).reshape(-1, size), axis=0)
    return searches.take(best * size + np.arange(size))


def search(likelihood: Likelihood) -> Maxima:
    """Fit one data set, from starts of its own. Large data is searched on its nodes, and judged on all its rows."""
    space = likelihood.space
    starts_at_peak = space.model.family in ("weibull", "exponential") and not space.model.stress
    if starts_at_peak or (quick := likelihood.on_nodes) is None:  # a step or two cost less than making nodes
        return _search_from(likelihood, starting_points(likelihood))
    rough = _search_from(quick, starting_points(quick))
    height = likelihood.values(rough.working[None])[0] if rough.loglik[0] > -np.inf else rough.loglik
    if np.isclose(height[0], rough.loglik[0], rtol=0, atol=_EXACT if rough.found[0] else NODE_ERROR):
        return replace(rough, likelihood=likelihood, loglik=height)
    near = rough.found[0] and abs(height[0] - rough.loglik[0]) < NODE_ERROR
    if near and (exact := _search_from(likelihood, rough.working)).found[0]:
        return replace(exact, searches=rough.searches)
    return _search_from(likelihood, starting_points(likelihood))


def _search_from(likelihood: Likelihood, working: np.ndarray) -> Maxima:
    start = likelihood.coordinates.of(working)
    searches = _first_steps(likelihood, start)
    if not searches.found.all():  # a slow search goes on, unless it is far below a peak that another has found
        hopeful = ~searches.found & (searches.value > searches.value[searches.found].max(initial=-np.inf) - _HOPELESS)
        if likelihood.space.family.can_spike and regular_only(likelihood, searches).found.any():
            hopeful[:] = False  # of its many starts, those that are slow are climbing a spike
        _go_on(likelihood, searches, hopeful, steps=260)
    searches = regular_only(likelihood, searches)
    if len(start) == 1:
        return Maxima.of(likelihood, searches)
    return Maxima.of(likelihood, best_peaks(likelihood, searches), searches)


def _first_steps(likelihood: Likelihood, start: np.ndarray) -> Solution:
    """A start at a threshold of 0 or a share of 1 is for a peak on that edge. Off it, it crawls after the others."""
    edge = isinstance(likelihood.space.family, WithThreshold | WithDefectiveShare) and not likelihood.space.model.stress
    searches = maximise(objective_of(likelihood), start, tolerance=1e-11, steps=_QUICK_STEPS if edge else 40)
    if edge:
        squared = likelihood.coordinates.squared
        left_edge = ((start[:, squared] == 0) & (searches.x[:, squared] != 0)).any(axis=1)
        beaten = left_edge & (searches.value < searches.value[searches.found].max(initial=-np.inf))
        _go_on(likelihood, searches, ~searches.found & ~beaten, steps=40 - _QUICK_STEPS)
        searches.value[beaten & ~searches.found] = -np.inf  # or it would pass for a ridge
    return searches


def _go_on(likelihood: Likelihood, searches: Solution, some: np.ndarray, steps: int) -> None:
    if some.any():
        further = maximise(objective_of(likelihood), searches.x[some], tolerance=1e-11, steps=steps)
        for column, new in zip(searches, further, strict=True):
            column[some] = new
