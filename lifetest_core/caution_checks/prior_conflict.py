"""Whether the stated priors and the data disagree.

At the posterior's peak, the likelihood and each prior lie some way below their own peaks. Twice the sum of those
drops is about chi-squared, with a degree of freedom for each prior, if the parameters came from the priors. For one
normal mean it is exactly (estimate - prior mean)^2 / (prior variance + squared standard error).
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import special

from lifetest_core.autodiff import quiet
from lifetest_core.bayes.joint_prior import JointPrior
from lifetest_core.bayes.posterior import Posterior, density_of, median_working, mode_of
from lifetest_core.bayes.posterior_density import Density
from lifetest_core.bayes.priors import Priors, Reciprocal
from lifetest_core.caution_checks.caution import Case, Doubt, Remedy
from lifetest_core.caution_checks.poor_fit import REJECTED
from lifetest_core.errors import DataError, NoEstimateError
from lifetest_core.formatting import figure, listed, p_equals
from lifetest_core.inference.fit import Fit
from lifetest_core.inference.maximising.maxima import search

_OFFSETS = np.r_[0, np.outer([-1, 1], np.geomspace(1e-5, 1e4, 600)).ravel()]


def _prior_drop(prior: JointPrior, name: str, working: np.ndarray) -> float:
    """On the natural or the log scale, whichever is less: a vague prior is flat on one of them."""
    named, domain = prior.space.named(working), prior.space.parameters[name].domain
    values = named[name] * np.exp(_OFFSETS) if domain == "non_negative" else named[name] + _OFFSETS
    natural = np.exp(values) if prior.space.parameters[name].logged else values
    heights = prior.term(name, named | {name: values}) + np.zeros(len(values))
    low, high = prior.support(name)
    allowed = (natural > low) & (natural < high) & np.isfinite(heights)
    scales = [heights] if domain == "real" else [heights, heights + np.log(natural)]
    return min(float(scale[allowed].max(initial=scale[0]) - scale[0]) for scale in scales)


def _discord(density: Density, failures: int, highest: float) -> float:
    working = density.working(mode_of(density, failures).x)
    data_drop = highest - float(density.likelihood.values(working[None])[0, 0])
    return 2 * (data_drop + sum(_prior_drop(density.prior, name, working[0]) for name in density.prior.given))


def _without(priors: Priors, stem: str) -> Priors:
    return {name: prior for name, prior in priors.items() if name.partition("[")[0] != stem}


@quiet
def _conflict(post: Posterior, fitted: Fit | None) -> Doubt | None:
    density, failures = density_of(post), post.data.failures
    stated = density.prior.stated
    informative = [name for name, prior in stated.items() if prior != Reciprocal()]
    if not informative:
        return None
    highest = fitted.loglik if fitted else float(search(density.likelihood).loglik[0]) if failures else 0.0
    chance = special.chdtrc(len(informative), max(_discord(density, failures, highest), 0))
    if not chance <= REJECTED:
        return None

    def left_without(stem: str) -> float:
        try:
            return _discord(Density(density.likelihood, _without(stated, stem)), failures, highest)
        except (DataError, NoEstimateError):
            return np.inf

    stem = min(dict.fromkeys(name.partition("[")[0] for name in informative), key=left_without)
    names = [name for name in stated if name not in _without(stated, stem)]
    evidence = ""
    if fitted:
        medians = dict(zip(density.space.free, density.space.natural(median_working(post)), strict=True))
        name = max(names, key=lambda name: abs(medians[name] - fitted.estimates[name]))
        evidence = (
            f" The data alone puts {name} at {figure(fitted.estimates[name])}; with the prior, "
            f"{density.prior.describe(name)}, it is {figure(medians[name])}."
        )
    return Doubt(
        f"The prior of {listed(names)} and the data disagree ({p_equals(chance)}).{evidence} The posterior is a "
        f"compromise that may suit neither: check the prior and its unit, or widen it.",
        Remedy(f"Use the weak default for {stem}", {"priors": _without(stated, stem)}),
    )


def check(case: Case) -> Iterator[Doubt]:
    if isinstance(case.result, Posterior) and density_of(case.result).prior.stated:
        doubt = case.run("Checking the priors", _conflict, case.result, case.fit)
        yield from [doubt] if doubt else []
