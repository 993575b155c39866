"""Everything that an analysis depends on, as one immutable value. It is the dashboard's whole state."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

from lifetest_core import input_limits
from lifetest_core.bayes import losses, priors
from lifetest_core.data.lifedata import LifeData
from lifetest_core.errors import DataError
from lifetest_core.inference.fit import REPLICATES
from lifetest_core.inference.intervals.interval import SIDES
from lifetest_core.inference.intervals.methods import FEWEST_RESAMPLES, METHODS
from lifetest_core.models.model import Model, family_of
from lifetest_core.models.parameter_space import ParameterSpace
from lifetest_core.saving.model_encoding import decoded, encoded
from lifetest_core.schemes.plans import Plan, censor, recorded_under, stations

PLAN_USES = ("none", "recorded", "censor")
SAMPLERS = ("mcmc", "gibbs", "importance")
MOST_PAGE_BYTES = 1_000_000


@dataclass(frozen=True)
class Settings:
    """`share` is that of the B-life; `burn_in` and `mission_time` are chosen automatically if None.

    In `pages` each page keeps its own choices under its name: plain values and specs, with lists as tuples.
    """

    seed: int = 0
    level: float = 0.95
    side: str = "both"
    method: str = "profile"
    replicates: int = REPLICATES
    sampler: str = "mcmc"
    draws: int = 10_000
    chains: int = 4
    burn_in: int | None = None
    thin: int = 1
    loss: Any = field(default_factory=losses.SquaredError)
    share: float = 0.1
    mission_time: float | None = None
    pages: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        checked: dict[str, Any] = {
            "seed": input_limits.valid_seed(self.seed),
            "level": input_limits.number("level", self.level, above=0, below=1),
            "side": input_limits.one_of("side", self.side, SIDES),
            "method": input_limits.one_of("method", self.method, METHODS),
            "replicates": input_limits.whole(
                "replicates", self.replicates, FEWEST_RESAMPLES, input_limits.MAX_REPLICATES
            ),
            "sampler": input_limits.one_of("sampler", self.sampler, SAMPLERS),
            "draws": input_limits.whole("draws", self.draws, 1, input_limits.MAX_DRAWS),
            "chains": input_limits.whole("chains", self.chains, 1, input_limits.MAX_CHAINS),
            "thin": input_limits.whole("thin", self.thin, 1, input_limits.MAX_DRAWS),
            "share": input_limits.number("share", self.share, above=0, below=1),
            "pages": _checked_pages(self.pages),
        }
        if self.burn_in is not None:
            checked["burn_in"] = input_limits.whole("burn_in", self.burn_in, 0, input_limits.MAX_DRAWS)
        if self.mission_time is not None:
            checked["mission_time"] = input_limits.not_negative("mission_time", self.mission_time)
        if type(self.loss) not in losses.KINDS.values():
            raise DataError(f"loss must be one of {', '.join(losses.KINDS)}.")
        for name, value in checked.items():
            object.__setattr__(self, name, value)


def _checked_pages(pages: Any) -> dict[str, Any]:
    """A copy that has been through saving, so that pages see the same values before and after it."""
    if not isinstance(pages, Mapping) or not all(isinstance(name, str) for name in pages):
        raise DataError("pages must map each page's name to its choices.")
    plain = encoded(pages)
    if len(json.dumps(plain)) > MOST_PAGE_BYTES:
        raise DataError(f"The pages' own choices are over the limit of {MOST_PAGE_BYTES // 10**6} MB.")
    return decoded(plain)


@dataclass(frozen=True, eq=False)
class Analysis:
    """`source` is the data as read or simulated, and `data` is what is analysed.

    `plan_use` says how `plan` turns one into the other: "recorded" adds the survivors that it implies, "censor"
    censors a complete sample (`censor_seed` picks any removals), and "none" has no plan to apply. The plan that
    the data follows is always `data.plan`. Simulated data came from `true_model` with the parameters `truth`.
    `priors` holds only those that the user chose.
    """

    source: LifeData
    model: Model = field(default_factory=lambda: Model("weibull"))
    name: str = ""
    credit: str = ""
    plan: Plan | None = None
    plan_use: str = "none"
    censor_seed: int = 0
    true_model: Model | None = None
    truth: Mapping[str, float] | None = None
    priors: Mapping[str, Any] = field(default_factory=dict)
    settings: Settings = field(default_factory=Settings)

    def __post_init__(self) -> None:
        kinds: dict[str, Any] = {"source": LifeData, "model": Model, "name": str, "credit": str, "priors": Mapping}
        kinds |= {"true_model": Model | None, "truth": Mapping | None, "settings": Settings}
        for name, kind in kinds.items():
            if not isinstance(getattr(self, name), kind):
                raise DataError(f"The analysis cannot have a {type(getattr(self, name)).__name__} as its {name}.")
        if (input_limits.one_of("plan_use", self.plan_use, PLAN_USES) == "none") != (self.plan is None):
            raise DataError('Give a plan together with plan_use="recorded" or "censor", or give neither.')
        if self.plan is not None:
            stations(self.plan)
        if (self.truth is None) != (self.true_model is None):
            raise DataError("Give the truth together with the true model, or give neither.")
        if self.truth is not None:
            truth = {name: input_limits.number(f"The true {name}", value) for name, value in self.truth.items()}
            object.__setattr__(self, "truth", truth)
        if not all(isinstance(n, str) and type(prior) in priors.KINDS.values() for n, prior in self.priors.items()):
            raise DataError(f"priors must map each parameter's name to one of {', '.join(priors.KINDS)}.")
        object.__setattr__(self, "priors", dict(self.priors))
        object.__setattr__(self, "censor_seed", input_limits.valid_seed(self.censor_seed))

    @cached_property
    def data(self) -> LifeData:
        """Raises DataError if the source contradicts the plan."""
        if self.plan is None:
            return self.source
        if self.plan_use == "recorded":
            return recorded_under(self.source, self.plan)
        return censor(self.source, self.plan, self.censor_seed)

    @property
    def space(self) -> ParameterSpace:
        """The model's parameters for this data. Raises DataError if the two do not suit each other."""
        return ParameterSpace.of(self.model, self.data)

    @property
    def known_truth(self) -> dict[str, float] | None:
        """The true value of each parameter, if the data was simulated from the family and stress model now chosen."""
        true = self.true_model
        if true is None or (true.family, true.stress) != (self.model.family, self.model.stress):
            return None
        return self.space.by_name({**(self.truth or {}), **(true.fixed or {})}, "The truth")

    def choices(self) -> dict[str, Any]:
        """Everything but the source, as JSON values."""
        parts = {part.name: getattr(self, part.name) for part in fields(self) if part.name != "source"}
        return encoded(parts | {"settings": vars(self.settings)})

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(json.dumps([self.source.digest, self.choices()]).encode()).hexdigest()

    def updated(self, **changes: Any) -> Analysis:
        """A copy with changes to its own fields or to those of its settings.

        A new model keeps only the priors that still mean the same thing.
        """
        settings = {name: changes.pop(name) for name in list(changes) if name in vars(self.settings)}
        if settings:
            changes["settings"] = replace(changes.get("settings", self.settings), **settings)
        changed = replace(self, **changes)
        if changed.model != self.model and "priors" not in changes:
            changed = replace(changed, priors=self._priors_that_suit(changed))
        if "data" in vars(self) and not changes.keys() & {"source", "plan", "plan_use", "censor_seed"}:
            vars(changed)["data"] = self.data
        return changed

    def _priors_that_suit(self, other: Analysis) -> dict[str, Any]:
        if not self.priors or other.model.family != self.model.family:
            return {}
        try:
            free = other.space.free
        except DataError:
            return {}
        names = {*free, *(p.name for p in family_of(other.model).parameters if _has_own(p.name, free))}
        # A prior may depend on another parameter, which it then names.
        return {
            name: prior
            for name, prior in self.priors.items()
            if name in names and all(part in free for part in vars(prior).values() if isinstance(part, str))
        }


def _has_own(name: str, parameters: list[str]) -> bool:
    return any(parameter.startswith(f"{name}[") for parameter in parameters)
