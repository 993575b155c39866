"""The results that all parts of an analysis share, each worked out only when it is first asked for."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, ClassVar, TypeVar

import numpy as np

from lifetest_core.analysis.analysis import Analysis
from lifetest_core.bayes.posterior import Posterior, posterior
from lifetest_core.caution_checks.extrapolation import USUAL_SHARE, leading_share
from lifetest_core.errors import DataError, NoEstimateError
from lifetest_core.formatting import chance, listed, with_unit
from lifetest_core.inference.fit import Fit, fit
from lifetest_core.inference.intervals.confidence_bands import true_values
from lifetest_core.models.life_stress_relations import LifeStress
from lifetest_core.models.reported_conditions import Reported, reported_conditions
from lifetest_core.models.stress_models import Condition
from lifetest_core.models.targets import Hazard, Mean, Quantile, Reliability, Target
from lifetest_core.plots.intervals import target_title
from lifetest_core.progress import directly

C = TypeVar("C", bound="Choices")


@dataclass(frozen=True)
class Choices:
    """One page's own choices, as the analysis keeps them under the name `page`."""

    page: ClassVar[str]


@dataclass(frozen=True)
class SharedChoices(Choices):
    """`condition` is the label of the condition that results are for: use conditions by default.

    With `follows_data`, the default B-life and mission time stay inside the data; the B-life only until it is chosen.
    `unexplained` names the stress columns whose headers do not say what they are.
    """

    page = "Results"
    condition: str = ""
    follows_data: bool = False
    share_chosen: bool = False
    unexplained: tuple[str, ...] = ()


def choices_of(analysis: Analysis, kind: type[C]) -> C:
    """A kept choice counts only if it is of the same type as its default, since a saved file may hold anything."""
    kept, defaults = analysis.settings.pages.get(kind.page), kind()
    kept = kept if isinstance(kept, dict) else {}
    names = (field.name for field in fields(kind))
    return kind(**{name: kept[name] for name in names if type(kept.get(name)) is type(getattr(defaults, name))})


def open_stresses(analysis: Analysis) -> list[str]:
    """Those that the visitor has still to explain."""
    unexplained = () if analysis.model.stress else choices_of(analysis, SharedChoices).unexplained
    return [name for name in analysis.source.stresses if name in unexplained]


def _sampled(*args: Any, **options: Any) -> Posterior:
    found = posterior(*args, **options)
    _ = found.converged  # this takes time, which belongs under the same progress bar
    return found


class Work:
    """Slow steps go through `run(label, function, *arguments)`, so that the dashboard can cache and stop them.

    Those that a page must not wait for go through `later`, which may raise Pending until the page has been drawn.
    """

    def __init__(
        self, analysis: Analysis, run: Callable[..., Any] = directly, later: Callable[..., Any] | None = None
    ) -> None:
        self.analysis, self.settings, self.model = analysis, analysis.settings, analysis.model
        self.run, self.later = run, later or run
        self.data, self.space = analysis.data, analysis.space
        self._posteriors: dict[str, Posterior] = {}

    def choices(self, kind: type[C]) -> C:
        return choices_of(self.analysis, kind)

    @property
    def unsettled(self) -> str:
        """What the visitor must settle before any result is given, or nothing."""
        if names := open_stresses(self.analysis):
            return f"There are no results until you say on the Data page what {listed(map(repr, names))} is."
        return self.model.stress.scale_conflict() if isinstance(self.model.stress, LifeStress) else ""

    @cached_property
    def fit(self) -> Fit:
        if self.unsettled:
            raise DataError(self.unsettled)
        return self.run("Fitting", fit, self.data, self.model)

    @cached_property
    def no_estimate(self) -> str:
        """Why there is no fit, or nothing if there is one."""
        try:
            _ = self.fit
        except NoEstimateError as error:
            return str(error)
        return ""

    def sampling(self, sampler: str | None = None) -> dict[str, Any]:
        """The arguments of `posterior` after the data and the model. Only the chosen sampler takes the tuning."""
        settings, method = self.settings, sampler or self.settings.sampler
        options = {"priors": self.analysis.priors, "method": method, "draws": settings.draws, "seed": settings.seed}
        if method == settings.sampler != "importance":
            options |= {"chains": settings.chains, "burn_in": settings.burn_in, "thin": settings.thin}
        return options

    def posterior(self, sampler: str | None = None) -> Posterior:
        method = sampler or self.settings.sampler
        if method not in self._posteriors:
            options = self.sampling(method)
            self._posteriors[method] = self.run("Sampling the posterior", _sampled, self.data, self.model, **options)
        return self._posteriors[method]

    @cached_property
    def conditions(self) -> dict[str, Reported]:
        found = self.run("Sorting the data", reported_conditions, self.data, self.model)
        return {condition.label: condition for condition in found}

    @property
    def condition(self) -> Reported:
        return self.conditions.get(self.choices(SharedChoices).condition) or next(iter(self.conditions.values()))

    def _usual_share(self, at: Condition) -> float:
        if not self.choices(SharedChoices).follows_data or self.no_estimate:
            return USUAL_SHARE
        return self.run("Checking the data", leading_share, self.fit, at)

    @cached_property
    def share(self) -> float:
        """That of the B-life which results lead with."""
        chosen = self.settings.share != USUAL_SHARE or self.choices(SharedChoices).share_chosen
        return self.settings.share if chosen else self._usual_share(self.condition.at)

    @cached_property
    def mission_time(self) -> float:
        """The time of R(t) and h(t). Unless chosen, a round number near the first condition's usual B-life."""
        if self.settings.mission_time is not None:
            return self.settings.mission_time
        at = next(iter(self.conditions.values())).at
        time = np.nan if self.no_estimate else self.fit.estimate(Quantile(self._usual_share(at), at))
        return float(f"{time if 1e-290 < time < 1e290 else np.median(self.data.last_seen) or 1:.0e}")

    @property
    def b_life(self) -> Quantile:
        return Quantile(self.share, self.condition.at)

    @property
    def life_targets(self) -> list[Target]:
        at, time = self.condition.at, self.mission_time
        median = [] if self.share == 0.5 else [Quantile(0.5, at)]
        return [self.b_life, *median, Mean(at), Reliability(time, at), *([Hazard(time, at)] if time else [])]

    @cached_property
    def targets(self) -> dict[str, Target]:
        """The free parameters and the life targets, by title."""
        return {self.title(target): target for target in (*self.space.free, *self.life_targets)}

    def role_of(self, title: str) -> str:
        """A name for one of `targets` that stays the same when its share, time or condition changes."""
        target = self.targets[title]
        if isinstance(target, str):
            return target
        return "Median" if isinstance(target, Quantile) and target != self.b_life else type(target).__name__

    def true_value(self, target: Target) -> float | None:
        """Known only if the data was simulated from this family and stress model."""
        if (truth := self.analysis.known_truth) is None:
            return None
        return float(true_values(self.space, truth, target))

    def title(self, target: Target) -> str:
        return target_title(self.space, self.data.unit, target)

    def time(self, value: float) -> str:
        return with_unit(chance(value), self.data.unit)

    def opening(self, sentence: str) -> str:
        """The sentence, led by the condition that it is about if the model has several."""
        if self.model.stress is None:
            return sentence[0].upper() + sentence[1:]
        label, at = self.condition.label, self.condition.at
        if at is None:  # such as "Use (130 °C)", "use", or the name of the group that ran at use conditions
            detail = label[len("Use (") : -1] if isinstance(self.model.stress, LifeStress) else label
            label = "At use conditions" + ("" if detail.lower() == "use" else f" ({detail})")
        return f"{label}: {sentence}"
