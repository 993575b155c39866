"""Effective posterior draws per second. The times include finding the mode, tuning and burn-in."""

from collections.abc import Callable

import emcee
import numpy as np

import lifetest_core as lt
from benchmarks import _measuring as measuring
from benchmarks._measuring import check_agreement, timed
from lifetest_core.bayes.posterior import chains_of
from lifetest_core.bayes.samplers.convergence import of_chains
from lifetest_core.examples import load

WALKERS, STEPS, BURN_IN = 32, 5_000, 300


def posterior_of(example: str, method: str = "mcmc") -> measuring.Timed:
    analysis = load(example)
    data = analysis.data
    return timed(lambda: lt.posterior(data, analysis.model, analysis.priors, method), 9)


def system_e_density() -> Callable[[np.ndarray], np.ndarray]:
    """Of the logarithms of both alphas and of beta, for all walkers at once."""
    analysis = load("system_e")
    data, priors = analysis.data, analysis.priors.values()
    shapes, rates = (np.array([getattr(prior, name) for prior in priors]) for name in ("shape", "rate"))
    failed, left = data.exact, data.survived
    s, group = np.log(data.lower), np.asarray(data.group)

    def log_density(logs: np.ndarray) -> np.ndarray:
        z = logs[:, 2:] - np.exp(logs[:, group]) * s
        u = np.exp(z)
        failures = (logs[:, group] + z - u - s)[:, failed] @ data.count[failed]
        return failures + np.log(-np.expm1(-u[:, left])) @ data.count[left] + logs @ shapes - np.exp(logs) @ rates

    return log_density


def against_emcee() -> None:
    seconds, post = posterior_of("system_e")
    ours, density = chains_of(post), system_e_density()
    start = np.log(ours.mean(axis=(1, 2))) + 0.1 * np.random.default_rng(0).standard_normal((WALKERS, 3))

    def by_emcee() -> np.ndarray:
        sampler = emcee.EnsembleSampler(WALKERS, 3, density, vectorize=True)
        sampler.run_mcmc(start, STEPS)
        return np.exp(sampler.get_chain(discard=BURN_IN)).T

    their_seconds, theirs = timed(by_emcee, 3)
    check_agreement("emcee", ours.mean(axis=(1, 2)), theirs.mean(axis=(1, 2)), 0.03)
    rate, their_rate = of_chains(ours)["ess"].min() / seconds, of_chains(theirs)["ess"].min() / their_seconds
    print(
        f"Effective draws per second, system E: {rate:,.0f} against {their_rate:,.0f} for emcee, "
        f"{rate / their_rate:.0f} times as many; target 100 times {measuring.verdict(rate >= 100 * their_rate)}"
    )


def large_posterior(rows: int) -> float:
    """Each run has fresh data, so it makes its own nodes."""
    sample, model = measuring.weibull_sample(rows), lt.Model("weibull")
    seconds, post = timed(lambda data: lt.posterior(data, model), 7, lambda: measuring.life_data(*sample))
    check_agreement("The fit", post.estimate("shape"), lt.fit(post.data, model).estimates["shape"], 1e-3)
    return seconds


def large_data() -> None:
    fewer, more = large_posterior(10_000), large_posterior(100_000)
    measuring.print_time("A posterior of 100,000 distinct rows", more, 1.5)
    print(f"  {more / fewer:.1f} times that of 10,000; target 2.5 times {measuring.verdict(more <= 2.5 * fewer)}")


def main() -> None:
    against_emcee()
    large_data()
    for system in "abcde":
        (seconds, post), gibbs = (posterior_of(f"system_{system}", method) for method in ("mcmc", "gibbs"))
        check_agreement("Gibbs", chains_of(post).mean(axis=(1, 2)), chains_of(gibbs.answer).mean(axis=(1, 2)), 0.1)
        effective = post.diagnostics["ess"].min()
        print(
            f"System {system.upper()}: {effective:,.0f} effective draws in {measuring.duration(seconds)}; target 4,000 "
            f"in 0.5 s {measuring.verdict(effective >= 4000 and seconds < 0.5)}. "
            f"Gibbs, 11,000 iterations: {measuring.duration(gibbs.seconds)}"
        )
