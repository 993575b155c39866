"""The posterior of a model's parameters, given one data set."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING

import numpy as np

from lifetest_core.autodiff import quiet
from lifetest_core.bayes.credible_intervals import KINDS, credible_limits, quantiles
from lifetest_core.bayes.losses import GeneralEntropy, Loss, SquaredError
from lifetest_core.bayes.posterior_density import Density
from lifetest_core.bayes.priors import Priors
from lifetest_core.bayes.samplers import convergence
from lifetest_core.bayes.samplers.proposal import normalised
from lifetest_core.bayes.samplers.registry import SAMPLERS, run_of
from lifetest_core.bayes.samplers.sample import Sample
from lifetest_core.data.lifedata import LifeData
from lifetest_core.errors import DataError, NoEstimateError
from lifetest_core.formatting import listed
from lifetest_core.inference.fit import likelihood_of
from lifetest_core.inference.fit_notes import model_notes
from lifetest_core.inference.intervals.interval import Interval, side_for
from lifetest_core.inference.maximising.likelihood import outermost
from lifetest_core.inference.maximising.maxima import best_of, search, starting_points
from lifetest_core.inference.maximising.newton_solver import Solution
from lifetest_core.inference.maximising.why_no_estimate import check_temperature_scale
from lifetest_core.input_limits import one_of, valid_seed
from lifetest_core.models.model import Model
from lifetest_core.models.target_formulas import Quantity, quantity_of
from lifetest_core.models.targets import Mean, Target
from lifetest_core.printing import Printed
from lifetest_core.progress import pulse

if TYPE_CHECKING:
    import pandas as pd

_MOST_NUMBERS = 20_000_000  # draws times parameters


@dataclass(frozen=True, eq=False, repr=False)
class Posterior(Printed):
    """Made by `posterior`. If the sample has not `converged`, every summary of it comes with a warning."""

    data: LifeData
    model: Model
    method: str
    _density: Density
    _sample: Sample

    @cached_property
    def priors(self) -> Mapping[str, str]:
        """The prior of each free parameter in words, defaults included."""
        return MappingProxyType({name: self._density.prior.describe(name) for name in self._density.space.free})

    @property
    def acceptance(self) -> Mapping[str, float]:
        """The share of proposals accepted: by kind of move for "mcmc", and by parameter for "gibbs"."""
        return MappingProxyType({name: float(rate[0]) for name, rate in self._sample.acceptance.items()})

    @property
    def draws(self) -> pd.DataFrame:
        """A row for each draw: its chain, the free parameters, and its weight. The weights add up to 1."""
        import pandas as pd

        by_parameter = chains_of(self)
        chain = np.repeat(np.arange(by_parameter.shape[1]) + 1, by_parameter.shape[2])
        columns = {name: draws.ravel() for name, draws in zip(self._density.space.free, by_parameter, strict=True)}
        return pd.DataFrame({"chain": chain, **columns, "weight": self._weights})

    @cached_property
    @quiet
    def _weights(self) -> np.ndarray:
        size, logs = len(working_draws(self)), self._sample.log_weights
        return np.full(size, 1 / size) if logs is None else normalised(logs[0])

    @cached_property
    @quiet
    def _checks(self) -> dict[str, np.ndarray]:
        if self._sample.log_weights is None:
            return convergence.of_chains(chains_of(self))
        return convergence.of_weights(chains_of(self)[:, 0], self._weights)

    @cached_property
    def _means(self) -> dict[str, np.ndarray]:
        """The draws of each mean life that was asked for, since they may take an integral each."""
        return {}

    @cached_property
    def _medians(self) -> np.ndarray:
        return quantiles(working_draws(self).T, self._weights, np.array([0.5]))[0]

    @cached_property
    def _trouble(self) -> str:
        return convergence.trouble(self._density.space.free, self._checks)

    @property
    def diagnostics(self) -> pd.DataFrame:
        """By parameter: rhat, ess, ess_tail and mcse; or ess, pareto_k and mcse for importance sampling."""
        import pandas as pd

        return pd.DataFrame({"parameter": self._density.space.free, **self._checks})

    @property
    def converged(self) -> bool:
        return not self._trouble

    @cached_property
    @quiet
    def notes(self) -> tuple[str, ...]:
        return tuple(_notes(self))

    @quiet
    def _decision(self, target: Target, loss: Loss | None, of_risk: bool) -> float:
        quantity, draws = values_of(self, target)
        if not isinstance(loss, Loss | None):
            raise DataError(f"loss must come from `losses`, as GeneralEntropy(-2) does, not be {loss!r}.")
        warn_if_unconverged(self)
        if draws.min() == draws.max():
            return 0.0 if of_risk else float(draws[0])
        if isinstance(loss, GeneralEntropy) and draws.min() < 0:
            raise DataError(f"An entropy loss needs a positive target, and {quantity.label} can be negative.")
        loss = loss or SquaredError()
        if not _shared_widely(draws, self._weights, loss, of_risk):
            warnings.warn(
                f"The {'posterior risk' if of_risk else 'Bayes estimate'} of {quantity.label} rests on a few extreme "
                f"draws: the average that it needs may not exist. Use the posterior median, or firmer priors.",
                stacklevel=4,
            )
        estimate, risk = loss.decide(draws, self._weights)
        return (np.inf if np.isnan(risk) else max(float(risk), 0.0)) if of_risk else float(estimate)

    def estimate(self, target: Target, loss: Loss | None = None) -> float:
        """The Bayes estimate under a loss: the posterior mean by default. Warns if it may not exist."""
        return self._decision(target, loss, of_risk=False)

    def risk(self, target: Target, loss: Loss | None = None) -> float:
        """The posterior risk of that estimate: the posterior variance by default."""
        return self._decision(target, loss, of_risk=True)

    @quiet
    def interval(self, target: Target, kind: str = "hpd", level: float = 0.95, side: str = "both") -> Interval:
        """A credible interval, "hpd" or "equal" in its tails. Its `estimate` is the posterior median."""
        quantity, draws = values_of(self, target)
        side = side_for(side, quantity.cautious_side)
        ends = credible_limits(draws, self._weights, one_of("kind", kind, KINDS), level, side, quantity.link.valid)
        (median,) = quantiles(draws, self._weights, np.array([0.5]))
        notes = warn_if_unconverged(self)
        return Interval(float(ends[0]), float(ends[1]), float(median), quantity.label, kind, level, side, notes)

    def _heading(self) -> str:
        sample = f"{len(self._weights):,} draws by {SAMPLERS[self.method].title}"
        return f"{self.model.describe()}. {self.data.summary()}. {sample}."

    @quiet
    def _table(self) -> pd.DataFrame:
        table, draws = self.diagnostics, chains_of(self).reshape(len(self.priors), -1)
        mean, variance = SquaredError().decide(draws, self._weights)
        lower, upper = quantiles(draws, self._weights, np.array([0.025, 0.975]))
        summary = table[["parameter"]].assign(mean=mean, sd=np.sqrt(variance), **{"2.5%": lower, "97.5%": upper})
        return summary.join(table.drop(columns="parameter")).assign(prior=list(self.priors.values()))


def density_of(post: Posterior) -> Density:
    if not isinstance(post, Posterior):
        raise DataError("This needs a posterior, as made by `posterior(data, model)`.")
    return post._density


def working_draws(post: Posterior) -> np.ndarray:
    return post._sample.working.reshape(-1, post._sample.working.shape[-1])


def weights_of(post: Posterior) -> np.ndarray:
    return post._weights


@quiet
def chains_of(post: Posterior) -> np.ndarray:
    """Natural values, of the shape (parameters, chains, length)."""
    return np.moveaxis(post._density.space.natural(post._sample.working[0]), -1, 0)


@quiet
def values_of(post: Posterior, target: Target) -> tuple[Quantity, np.ndarray]:
    quantity, working = quantity_of(post._density.space, target), working_draws(post)
    if repr(target) in post._means:
        return quantity, post._means[repr(target)]
    parts = []
    for part in np.array_split(working, 1 + len(working) // 500):  # a mean life takes thousands of numbers a draw
        pulse()
        parts.append(quantity.values(part))
    draws = np.concatenate(parts)
    if np.isnan(draws).any():
        raise NoEstimateError(f"{quantity.label} cannot be computed for the most extreme draws. Use firmer priors.")
    if isinstance(target, Mean):
        post._means[repr(target)] = draws
    return quantity, draws


@quiet
def is_steady(post: Posterior, target: Target, loss: Loss | None = None, of_risk: bool = False) -> bool:
    """Whether many draws share in a Bayes estimate, or in its risk. If a handful make it, it may not even exist."""
    draws = values_of(post, target)[1]
    return bool(draws.min() == draws.max()) or _shared_widely(draws, post._weights, loss or SquaredError(), of_risk)


def _shared_widely(draws: np.ndarray, weights: np.ndarray, loss: Loss, of_risk: bool) -> bool:
    logs = loss.log_terms(draws) * (loss.risk_power if of_risk else 1) + np.log(weights)
    shares, largest = normalised(logs), np.sort(logs)[-int(np.sqrt(len(logs))) :]
    heaviness = np.mean(largest - largest[0])  # Hill's estimate; from 1 upward there is no average
    return bool(1 / (shares @ shares) > min(100, len(weights) / 10) and heaviness < 0.75)


def warn_if_unconverged(post: Posterior) -> tuple[str, ...]:
    if post._trouble:
        warnings.warn(post._trouble, stacklevel=4)
    return convergence_notes(post)


def median_working(post: Posterior) -> np.ndarray:
    return post._medians


def convergence_notes(post: Posterior) -> tuple[str, ...]:
    return (post._trouble,) if post._trouble else ()


def default_prior_notes(post: Posterior, has_estimate: bool) -> Iterator[str]:
    prior = post._density.prior
    if prior.defaults and not has_estimate:
        yield (
            f"The data alone cannot settle this model, so the results rest on the priors, and those of "
            f"{listed(prior.defaults)} are only weak defaults. State what you know."
        )
    elif far := prior.far_out(post._medians):
        yield f"The data pulls {listed(far)} far into the tail of the default prior, which pulls back. State your own."


def _notes(post: Posterior) -> Iterator[str]:
    density = post._density
    yield from convergence_notes(post)
    if density.prior.defaults:
        yield from default_prior_notes(post, bool(post.data.failures and search(density.likelihood).found[0]))
    yield from model_notes(post.data, density.space)


def mode_of(density: Density, failures: int) -> Solution:
    """The peak of one data set's posterior. Refuses priors that make it improper."""
    mode = density.best_modes(starting_points(density.likelihood))
    if not mode.found[0]:  # the data can say next to nothing, on a scale far from that of the priors
        ones = np.where(density.space.logged, 0.0, 1.0)
        mode = best_of(density.modes(np.vstack([mode.x, density.coordinates_of(ones)])))
    vague = [name for name, prior in density.prior.given.items() if any(prior.improper_ends)]
    if flat := density.improper(mode.x[0]) if mode.found[0] else vague:
        cause = "the data does not bound it" if failures else "there are no failures to inform it"
        raise DataError(
            f"The prior of {listed(flat)} is improper and {cause}, so the posterior is improper too. Give a proper "
            f"prior, such as a gamma with a shape and a rate above 0, or a range that you are 95% sure of."
        )
    if not mode.found[0]:
        raise NoEstimateError(
            "The posterior has no peak that can be found. Give firmer priors, and check that they suit the time unit "
            f"of the data. {density.space.family.range_note}".rstrip()
        )
    return mode


@quiet
def posterior(
    data: LifeData,
    model: Model,
    priors: Priors | None = None,
    method: str = "mcmc",
    draws: int = 10_000,
    seed: int = 0,
    *,
    chains: int | None = None,
    burn_in: int | None = None,
    thin: int = 1,
) -> Posterior:
    """Sample by "mcmc", "gibbs" or "importance". A parameter without a prior gets a weak default.

    `draws` counts those kept, of all chains. `chains` and `burn_in` default to 4 and 100, or 1 and 1,000 for Gibbs.
    """
    run, rng = run_of(method, draws, chains, burn_in, thin), np.random.default_rng(valid_seed(seed))
    density = Density(likelihood_of(data, model), priors)
    check_temperature_scale(model)
    if draws * len(density.space.free) > _MOST_NUMBERS:
        raise DataError(f"With this many parameters, the limit is {_MOST_NUMBERS // len(density.space.free):,} draws.")
    likelihood, sampler = density.likelihood, SAMPLERS[method].sample
    if quick := likelihood.on_nodes:
        on_nodes = Density(quick, priors)
        sample = sampler(on_nodes, mode_of(on_nodes, data.failures), run, rng)
        if likelihood.agrees(quick, outermost(_weighty(sample))):
            return Posterior(data, model, method, density, sample)
    return Posterior(data, model, method, density, sampler(density, mode_of(density, data.failures), run, rng))


def _weighty(sample: Sample) -> np.ndarray:
    """The working values of the draws, less those whose weight is too small to count."""
    working = sample.working.reshape(-1, sample.working.shape[-1])
    return working if sample.log_weights is None else working[sample.log_weights[0] > sample.log_weights.max() - 10]
