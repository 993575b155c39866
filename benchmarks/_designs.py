"""The designs of the coverage map. Each takes the number of failures to expect."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

import lifetest_core as lt
from lifetest_core import schemes
from lifetest_core.data.batch import Block
from lifetest_core.models.targets import Target
from lifetest_core.schemes.simulation import Experiment
from lifetest_core.schemes.undeclared_plan import FollowUp

WEIBULL, WEAR_OUT = lt.Model("weibull"), {"shape": 2.0, "scale": 1.0}


@dataclass(frozen=True)
class Design:
    """The analysis is told the `plan` only if it `is_declared`. A `follow_up` takes the plan's place."""

    model: lt.Model
    truth: dict[str, float]
    plan: Any
    parameter: str
    time: float
    at: str | None = None
    is_declared: bool = True
    follow_up: FollowUp | None = None

    @cached_property
    def experiment(self) -> Experiment:
        return Experiment.of(self.model, self.truth, self.plan)

    @property
    def declared(self) -> Any:
        return self.plan if self.is_declared and not self.follow_up else None

    @property
    def targets(self) -> dict[str, Target]:
        life = {"B10": lt.Quantile(0.1, self.at), "R(t)": lt.Reliability(self.time, self.at)}
        return {**life, self.parameter: self.parameter}

    def run(self, tests: int, rng: np.random.Generator) -> list[Block]:
        if self.follow_up is None:
            return self.experiment.run(tests, rng)
        return self.follow_up.simulate(self.experiment.life(None), tests, rng)


def _wear_out_time(share: float) -> float:
    return float(np.sqrt(-np.log1p(-share)))


def type_i(failures: int) -> Design:
    units = max(30, 2 * failures)
    end = _wear_out_time(failures / units)
    return Design(WEIBULL, WEAR_OUT, schemes.TypeI(units, end), "shape", end / 2)


def type_ii(failures: int) -> Design:
    return Design(WEIBULL, WEAR_OUT, schemes.TypeII(max(20, 2 * failures), failures), "shape", 0.2, is_declared=False)


def _fleet(ages: np.ndarray, failures: int, inspected: bool) -> Design:
    units = round(failures / np.mean(-np.expm1(-(ages**2))))
    inspections = ages if inspected else np.empty(0)
    follow_up = FollowUp(ages, np.ones(len(ages)), units, inspections, np.ones(len(inspections)))
    return Design(WEIBULL, WEAR_OUT, schemes.Complete(units), "shape", float(ages[-1]), follow_up=follow_up)


def field(failures: int) -> Design:
    return _fleet(np.linspace(0.01, 0.2, 20), failures, inspected=False)


def inspected(failures: int) -> Design:
    return _fleet(np.linspace(0.1, 0.6, 6), failures, inspected=True)


def arrhenius(failures: int) -> Design:
    """Lognormal lives, of which about 10%, 30% and 60% fail at the three temperatures."""
    model = lt.Model("lognormal", lt.LifeStress({"celsius": "arrhenius"}, {"celsius": 50}))
    plan = dict.fromkeys((85.0, 105.0, 125.0), schemes.TypeI(failures, 1000))
    truth = {"mu": 9.5, "sigma": 1.0, "slope[celsius]": 0.42}
    return Design(model, truth, plan, "slope[celsius]", 5000, is_declared=False)


def _halves(failures: int) -> list[int]:
    return [failures // 2, failures - failures // 2]


def system_a(failures: int) -> Design:
    """Stops at about the median life, in a case that is left to chance."""
    plan = {
        group: schemes.UnifiedHybrid(2 * seen + 1, max(1, seen // 2), seen + 1, t1, t2)
        for group, seen, t1, t2 in zip(("use", "accelerated"), _halves(failures), (0.8, 0.5), (1, 0.65), strict=True)
    }
    truth = {"alpha": 2.57433, "beta": 0.99038, "factor": 1.55}
    return Design(lt.Model("burr12", lt.ConstantStress()), truth, plan, "factor", 0.5)


def system_b(failures: int) -> Design:
    plan = schemes.ProgressiveHybrid(schemes.removal_pattern(failures * 3 // 2, failures, "even"), 5)
    return Design(
        lt.Model("burr12", lt.StepStress(0.6)), {"alpha": 1.4, "beta": 0.9, "factor": 1.6}, plan, "factor", 0.3
    )


def _linear_exponential(failures: int, truth: dict[str, float], pattern: str, parameter: str) -> Design:
    plan = {
        group: schemes.Progressive(schemes.removal_pattern(5 * seen // 2, seen, pattern))
        for group, seen in zip(("use", "accelerated"), _halves(failures), strict=True)
    }
    return Design(lt.Model("linear_exponential", lt.ConstantStress(effect="hazard")), truth, plan, parameter, 0.3)


def system_e(failures: int) -> Design:
    size = -(-failures * 5 // 6)
    plan, truth = (
        schemes.JointTypeII({"A": size, "B": size}, failures),
        {"alpha[A]": 1.35, "alpha[B]": 1.24, "beta": 0.9},
    )
    return Design(lt.Model("gumbel2", lt.Groups(["beta"])), truth, plan, "alpha[A]", 0.5, at="A")


DESIGNS: dict[str, Callable[[int], Design]] = {
    "Stopped at a time": type_i,
    "Stopped at a failure": type_ii,
    "Field, staggered": field,
    "Inspected": inspected,
    "Arrhenius, at use": arrhenius,
    "System A": system_a,
    "System B": system_b,
    "System C": lambda failures: _linear_exponential(failures, {"a": 0.3, "b": 1.3, "factor": 1.1}, "first", "a"),
    "System D": lambda failures: _linear_exponential(failures, {"a": 0.5, "b": 1.5, "factor": 1.2}, "last", "b"),
    "System E": system_e,
}


def _composite(family: Any, truth: dict[str, float], parameter: str, end: float) -> Callable[[int], Design]:
    model = lt.Model(family)
    share = float(-np.expm1(-Experiment.of(model, truth, schemes.TypeI(1, end)).life(None).cumulative(end)))
    return lambda failures: Design(model, truth, schemes.TypeI(round(failures / share), end), parameter, end / 2)


_EARLY_AND_LATE = {"shape[1]": 0.8, "scale[1]": 4.0, "shape[2]": 5.0, "scale[2]": 1.0}
_WEAK_AND_SOUND = {"shape[1]": 2.0, "scale[1]": 0.15, "shape[2]": 4.0, "scale[2]": 1.0, "share[1]": 0.3}
COMPOSITE_DESIGNS = {
    "Recorded modes": _composite(lt.Modes("weibull"), _EARLY_AND_LATE, "shape[1]", 1.0),
    "Defective share": _composite(lt.Defective("weibull"), {"shape": 1.5, "scale": 0.4, "share": 0.25}, "share", 1.0),
    "Threshold": _composite(lt.Threshold("weibull"), {"shape": 2.5, "scale": 0.6, "threshold": 0.3}, "threshold", 1.0),
    "Mixture": _composite(lt.Mixture(["weibull", "weibull"]), _WEAK_AND_SOUND, "share[1]", 1.2),
    "Unrecorded modes": _composite(lt.Modes(["weibull", "weibull"]), _EARLY_AND_LATE, "shape[2]", 1.2),
}
