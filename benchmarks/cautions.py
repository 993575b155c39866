"""How often a sound analysis gets a caution: the model is the true one, and the target lies inside the data."""

import sys
import time
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import lifetest_core as lt
from lifetest_core.schemes import Complete, Progressive, TypeI, TypeII

TESTS = 100
WEIBULL: dict[str, float] = {"shape": 2, "scale": 900}
HEAT = lt.LifeStress({"°C": "arrhenius"}, {"°C": 80})
VOLTS = lt.LifeStress({"volts": "inverse_power"}, {"volts": 10})


class Design(NamedTuple):
    model: lt.Model
    sample: Callable[[int], lt.LifeData]
    target: Any = lt.Quantile(0.1)


def planned(family: str, truth: dict[str, float], plan: Any, stress: Any = None, **options: Any) -> Design:
    model = lt.Model(family, stress)
    return Design(model, lambda seed: lt.simulate(model, truth, plan, seed), **options)


def field(seed: int, units: int = 300) -> lt.LifeData:
    rng = np.random.default_rng(seed)
    lives, ages = 900 * rng.weibull(1.5, units), rng.uniform(20, 300, units)
    return lt.LifeData(np.minimum(lives, ages), np.where(lives < ages, lives, np.inf), np.ones(units))


def inspected(seed: int) -> lt.LifeData:
    lives = 900 * np.random.default_rng(seed).weibull(2, 100)
    lower = np.minimum(lives // 150 * 150, 900)
    return lt.LifeData(lower, np.where(lives < 900, lower + 150, np.inf), np.ones(100))


DESIGNS = {
    "Weibull, 10 units, complete": planned("weibull", WEIBULL, Complete(10)),
    "Weibull, 80 units, Type-I": planned("weibull", WEIBULL, TypeI(80, 900)),
    "Weibull, 30 units, Type-I, 8 failures": planned("weibull", WEIBULL, TypeI(30, 500)),
    "Weibull, 300 in the field, 24 failures": Design(lt.Model("weibull"), field),
    "Weibull, 100 units, inspected": Design(lt.Model("weibull"), inspected),
    "Exponential, 40 units, Type-II, R(100)": planned(
        "exponential", {"scale": 900}, TypeII(40, 15), target=lt.Reliability(100)
    ),
    "Weibull, two groups sharing a shape": planned(
        "weibull",
        {"shape": 2, "scale[A]": 900, "scale[B]": 500},
        TypeI(30, 800),
        lt.Groups("shape"),
        target=lt.Quantile(0.1, "A"),
    ),
    "Lognormal, 500 units, Type-II": planned("lognormal", {"mu": 6, "sigma": 1}, TypeII(500, 250)),
    "Loglogistic, 40 units, progressive": planned("loglogistic", WEIBULL, Progressive("1*20")),
    "Gamma, 30 units, complete, B50": planned("gamma", WEIBULL, Complete(30), target=lt.Quantile(0.5)),
    "Weibull, constant stress": planned("weibull", WEIBULL | {"factor": 3}, TypeII(30, 18), lt.ConstantStress()),
    "Weibull, step stress": planned("weibull", WEIBULL | {"factor": 4}, TypeI(80, 800), lt.StepStress(550)),
    "Lognormal, Arrhenius": planned(
        "lognormal",
        {"mu": 10, "sigma": 0.7, "slope[°C]": 0.7},
        dict.fromkeys((100, 125, 150), TypeII(20, 14)),
        HEAT,
    ),
    "Weibull, inverse power, use at 10 of 12 to 20": planned(
        "weibull", WEIBULL | {"slope[volts]": 3}, dict.fromkeys((12, 16, 20), TypeII(20, 14)), VOLTS
    ),
}


def with_a_true_prior(seed: int) -> tuple[Any, ...]:
    """The shape is drawn from its prior, so that any conflict is chance."""
    prior = lt.priors.Between(1.5, 3)
    shape = np.exp(np.random.default_rng(seed).normal(np.log(4.5) / 2, np.log(2) / 3.92))
    data = lt.simulate(lt.Model("weibull"), {"shape": shape, "scale": 900}, TypeII(30, 20), seed)
    return lt.cautions(lt.posterior(data, lt.Model("weibull"), {"shape": prior}, seed=seed), lt.Quantile(0.1))


def cautions_of(design: Design) -> Callable[[int], tuple[Any, ...]]:
    return lambda seed: lt.cautions(lt.fit(design.sample(seed), design.model), design.target)


def main(tests: int = TESTS) -> None:
    finders = {name: cautions_of(design) for name, design in DESIGNS.items()}
    finders["Weibull posterior, shape from its prior"] = with_a_true_prior
    finders["Weibull, 20,000 in the field"] = cautions_of(Design(lt.Model("weibull"), lambda seed: field(seed, 20_000)))
    print(f"| Design, {tests} tests each | With a caution | Kinds | Time for one |\n|---|---|---|---|")
    cautioned = 0
    for number, (name, find) in enumerate(finders.items()):
        started = time.process_time()
        found = [
            {caution.kind for caution in find(seed)} for seed in range(1000 * (number + 1), 1000 * (number + 1) + tests)
        ]
        kinds = ", ".join(f"{kind} {n}" for kind, n in Counter(k for one in found for k in one).most_common())
        count, seconds = sum(map(bool, found)), (time.process_time() - started) / tests
        cautioned += count
        print(f"| {name} | {count} | {kinds} | {seconds:.2f} s |", flush=True)
    print(f"\nIn all, {cautioned} of {tests * len(finders):,}: {cautioned / tests / len(finders):.1%}; target 10%.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
