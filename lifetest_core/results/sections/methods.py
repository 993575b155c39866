"""A paragraph on how the numbers of a report were made."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from lifetest_core.bayes.credible_intervals import KINDS
from lifetest_core.bayes.samplers.registry import SAMPLERS
from lifetest_core.formatting import percent
from lifetest_core.inference.fit import method_used
from lifetest_core.inference.intervals.methods import METHODS
from lifetest_core.models.populations import Defective, Mixture, Modes, Threshold
from lifetest_core.results.sections.intervals import reported_methods, usual_methods
from lifetest_core.results.shared_results import Work
from lifetest_core.version import __version__

_POPULATIONS: dict[type, str] = {
    Modes: "A unit fails by the first of its modes, which are taken to act independently.",
    Mixture: "Each unit belongs to one part of the mixture, and the data does not say which.",
    Defective: "Only a share of the units can fail. Lives and reliabilities are those of all units together.",
    Threshold: "No unit can fail before the threshold.",
}


def sentences(work: Work, included: Collection[str]) -> Iterator[str]:
    settings = work.settings
    method = settings.method if work.no_estimate else method_used(work.fit, settings.method)
    methods = {method, *(reported_methods(work) if "Intervals" in included else ())}
    methods |= {*usual_methods(work), *KINDS} if "Every method" in included else set()
    yield (
        f"The model is {work.model.describe()}. An exact failure enters the likelihood by its density, a survivor by "
        f"its reliability, and a failure found at an inspection by the chance of its interval. Units are taken to "
        f"fail independently, and censoring to say nothing about their remaining life."
    )
    if population := _POPULATIONS.get(type(work.model.family)):
        yield population
    if work.data.entry is not None:
        yield "A unit that entered late counts only from its entry, given that it had survived until then."
    if work.data.truncated_above is not None:
        yield "A unit that is known only because it failed counts given that it failed in time to be seen."
    if not work.no_estimate:
        ends = "two-sided intervals" if settings.side == "both" else f"one-sided {settings.side} bounds"
        if settings.side == "cautious":
            ends = "cautious bounds (lower for a life or a reliability, upper for a hazard, two-sided for a parameter)"
        yield (
            f"Estimates maximise the likelihood, and standard errors come from the observed information. Unless a "
            f"table names another method, limits are {percent(settings.level)} {ends} of this kind: "
            f"{METHODS[method].title}."
        )
        if "Compare" in included or any(METHODS[name].needs for name in methods & set(METHODS)):
            yield f"Calibrated limits and other bootstrap results use {settings.replicates:,} resamples."
    if {"Bayes", "Predict"} & set(included) or methods - set(METHODS):
        stated = "; ".join(f"{name} {prior.describe()}" for name, prior in work.analysis.priors.items())
        defaults = set(work.space.free) - set(work.space.by_name(work.analysis.priors, "priors"))
        priors = ", and ".join(
            [stated] * bool(stated) + [f"weak defaults{' for the rest' * bool(stated)}"] * bool(defaults)
        )
        yield f"Bayesian results use {settings.draws:,} draws by {SAMPLERS[settings.sampler].title}. Priors: {priors}."
    yield f"The random seed is {settings.seed}. Made with Lifetest {__version__}."
