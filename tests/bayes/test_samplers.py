"""One harness holds every sampler to posteriors that are known exactly."""

import numpy as np
import pytest
from scipy import integrate, signal, stats

import lifetest_core as lt
from lifetest_core.bayes.posterior_density import Density
from lifetest_core.bayes.samplers import gibbs
from lifetest_core.bayes.samplers.convergence import of_chains
from lifetest_core.bayes.samplers.proposal import Proposal, normalised
from lifetest_core.bayes.samplers.registry import SAMPLERS, run_of
from lifetest_core.data.batch import data_of
from lifetest_core.examples import load
from lifetest_core.families import FAMILIES
from lifetest_core.inference.maximising.likelihood import Likelihood
from lifetest_core.schemes.simulation import Experiment

Gamma, Reciprocal = lt.priors.Gamma, lt.priors.Reciprocal
CHANCES = np.array([0.025, 0.1, 0.3, 0.5, 0.7, 0.9, 0.975])
TIMES = np.array([0.3, 0.5, 0.9, 1.2, 1.4, 2.0, 2.6, 3.1])
HOT = np.arange(8) < 4
DATA = lt.LifeData(TIMES, TIMES, np.ones(8), group=1 * HOT, groups=("use", "hot"))
LOGS = np.log(TIMES)


def cut(distribution, low):
    return lambda chances: distribution.isf((1 - chances) * distribution.sf(low))


def marginal(axis, density, *grids):
    """The quantile function of one parameter, by quadrature."""
    mass = integrate.cumulative_trapezoid(
        np.trapezoid(density(*np.ix_(*grids)), grids[1 - axis], axis=1 - axis), grids[axis]
    )
    return lambda chances: np.interp(chances, mass / mass[-1], grids[axis][1:])


def dependent(a, b):
    likelihood = np.exp(sum(np.log(a + b * t) - a * t - b * t * t / 2 for t in TIMES))
    return likelihood * stats.gamma.pdf(a, 2) * stats.gamma.pdf(b, 1.5, scale=1 / a)


RATIO = stats.f(8, 8, scale=TIMES[~HOT].sum() / TIMES[HOT].sum())
GRID = np.linspace(1e-6, 4, 1200)
# A model, its priors, and the quantile function of each parameter that is checked.
KNOWN = {
    "one parameter": (lt.Model("exponential"), {"scale": Reciprocal()}, {"scale": stats.invgamma(8, scale=12).ppf}),
    "a real parameter": (
        lt.Model("lognormal"),
        {"mu": lt.priors.Uniform(-50, 50), "sigma": Reciprocal()},
        {
            "mu": stats.t(7, LOGS.mean(), stats.sem(LOGS)).ppf,
            "sigma": lambda chances: np.sqrt(8 * LOGS.var() / stats.chi2.isf(chances, 7)),
        },
    ),
    "a time factor": (
        lt.Model("exponential", lt.ConstantStress()),
        {"scale": Reciprocal(), "factor": Reciprocal()},
        {"factor": RATIO.ppf},
    ),
    "a truncated hazard factor": (
        lt.Model("exponential", lt.ConstantStress(effect="hazard")),
        {"scale": Reciprocal(), "factor": Reciprocal(lower=2)},
        {"factor": cut(RATIO, 2)},
    ),
    "dependent priors at a boundary": (
        lt.Model("linear_exponential"),
        {"a": Gamma(2, 1), "b": Gamma(1.5, "a")},
        {name: marginal(axis, dependent, GRID, GRID) for axis, name in enumerate("ab")},
    ),
}


def worst_error(case, method):
    """The largest miss of a known quantile's chance, in standard errors of 4,000 independent draws."""
    model, priors, exact = KNOWN[case]
    draws = lt.posterior(DATA, model, priors, method, 100_000 if method == "gibbs" else 20_000, seed=1).draws
    below = np.array(
        [draws["weight"].to_numpy() @ (draws[[name]].to_numpy() < q(CHANCES)) for name, q in exact.items()]
    )
    return np.abs((below - CHANCES) / np.sqrt(CHANCES * (1 - CHANCES) / 4000)).max()


@pytest.fixture(params=SAMPLERS)
def method(request):
    return request.param


@pytest.mark.parametrize("case", KNOWN)
def test_a_sampler_finds_the_known_posterior(case, method):
    assert worst_error(case, method) < 3


def test_the_harness_fails_a_sampler_with_a_wrong_jacobian(method, monkeypatch):
    right = Likelihood.values
    monkeypatch.setattr(
        Likelihood, "values", lambda self, w, *more, **named: right(self, w, *more, **named) - w[..., 0]
    )
    assert worst_error("one parameter", method) > 6


@pytest.mark.parametrize("method", ["mcmc", "importance"])
def test_the_harness_fails_a_sampler_that_misweighs_its_proposals(method, monkeypatch):
    right = Proposal.log_density
    monkeypatch.setattr(Proposal, "log_density", lambda self, z: 0.5 * right(self, z))
    assert worst_error("one parameter", method) > 6


def test_the_same_seed_gives_the_same_draws(method):
    first, again, other = (lt.posterior(DATA, lt.Model("weibull"), None, method, 400, seed).draws for seed in (1, 1, 2))
    assert first.equals(again) and not first.equals(other)


def test_a_batch_gives_the_posteriors_of_its_members(method):
    model, priors = (
        lt.Model("weibull", lt.ConstantStress(effect="hazard")),
        dict.fromkeys(["shape", "scale", "factor"], Gamma(3, 2)),
    )
    experiment = Experiment.of(model, {"shape": 2, "scale": 1, "factor": 2}, lt.schemes.TypeI(15, 1.0))
    blocks = experiment.run(3, np.random.default_rng(0))
    with np.errstate(all="ignore"):
        density = Density(Likelihood(experiment.space, blocks), priors)
        modes = density.modes(np.tile(density.coordinates_of(experiment.working), (3, 1)))
        sample = SAMPLERS[method].sample(density, modes, run_of(method, 20_000), np.random.default_rng(0))
    for member, working in enumerate(sample.working):
        weights = None if sample.log_weights is None else normalised(sample.log_weights[member])
        alone = lt.posterior(data_of([block.take(member) for block in blocks]), model, priors).draws[list(priors)]
        means = np.average(np.exp(working).reshape(-1, 3), axis=0, weights=weights)
        assert (np.abs(means - alone.mean()) < 0.1 * alone.std()).all()


@pytest.mark.filterwarnings("ignore:The importance sample is unreliable")  # the agreement is the check here
@pytest.mark.parametrize("family", FAMILIES)
def test_the_samplers_agree_for_every_family(family):
    data, model = load("poison").data, lt.Model(family, lt.StepStress(0.4))
    first, second = (
        lt.posterior(data, model, method=method).interval(lt.Quantile(0.2), "equal")
        for method in ("mcmc", "importance")
    )
    assert [first.lower, first.upper] == pytest.approx([second.lower, second.upper], abs=0.06 * first.length)


@pytest.mark.parametrize("example", ["system_a", "system_c"])
def test_gibbs_in_segments_is_the_serial_chain(example, monkeypatch):
    analysis = load(example)

    def run():
        return lt.posterior(analysis.data, analysis.model, analysis.priors, "gibbs", 300, chains=2, burn_in=130, thin=3)

    side_by_side = run()
    monkeypatch.setattr(gibbs, "_BATCH_CELLS", 1)
    serial = run()
    assert side_by_side.draws.shape == (300, 5)
    np.testing.assert_allclose(side_by_side.draws, serial.draws, rtol=1e-10)
    assert side_by_side.acceptance == serial.acceptance


def test_gibbs_accepts_as_normal_proposals_of_the_ml_variance_do():
    model = lt.Model("lognormal", fixed={"sigma": 1})
    post = lt.posterior(DATA, model, {"mu": lt.priors.Uniform(-50, 50)}, "gibbs", 60_000)
    moves = np.diff(post.draws["mu"]) * np.sqrt(8)
    # For a standard normal target, a move of size d is accepted with the chance 2 Phi(-d / 2).
    square = stats.norm.expect(lambda d: d * d * 2 * stats.norm.cdf(-abs(d) / 2))
    assert post.acceptance["mu"] == pytest.approx(2 / np.pi * np.arctan(2), abs=0.006)
    assert np.mean(moves**2) == pytest.approx(square, rel=0.03)


def test_a_posterior_with_a_thin_arm_still_converges():
    model = lt.Model("linear_exponential", lt.ConstantStress())
    for seed in range(4):
        data = lt.simulate(model, {"a": 0.5, "b": 0.5, "factor": 2}, lt.schemes.TypeII(15, 5), seed)
        assert lt.posterior(data, model).diagnostics["ess"].min() > 2500


def test_an_unconverged_sample_warns_with_every_summary():
    analysis = load("insulating_fluid")
    post = lt.posterior(analysis.data, analysis.model, method="gibbs", draws=500)
    assert not post.converged and "have not converged" in post.notes[0]
    for summary in (post.estimate, post.interval, lambda _: lt.predict(post)):
        with pytest.warns(UserWarning, match="Do not rely"):
            summary("shape")


def test_diagnostics_of_known_chains():
    noise = np.random.default_rng(0).standard_normal((4, 5000))
    correlated = signal.lfilter([1], [1, -0.8], noise)
    found = of_chains(np.array([noise, correlated, noise + np.arange(4)[:, None], np.exp(25 * noise), 1e-30 * noise]))
    assert found["ess"][[0, 1, 3, 4]] == pytest.approx([20_000, 20_000 / 9, 20_000, 20_000], rel=0.15)
    assert found["ess_tail"][3] == pytest.approx(found["ess_tail"][0])
    assert found["mcse"][[0, 4]] == pytest.approx(np.array([1, 1e-30]) / 20_000**0.5, rel=0.1, abs=0)
    assert (found["rhat"] > 1.01).tolist() == [False, False, True, False, False]


@pytest.mark.parametrize(
    "arguments", [{"method": "nuts"}, {"draws": 10}, {"draws": 10**7}, {"chains": 0}, {"thin": 0}, {"burn_in": -1}]
)
def test_a_bad_setting_is_named(arguments):
    with pytest.raises(lt.DataError, match=f"{next(iter(arguments))} must be"):
        lt.posterior(DATA, lt.Model("weibull"), **arguments)
