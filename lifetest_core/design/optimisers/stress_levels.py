"""At which levels of one stress to test."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from lifetest_core.design.expected.precision_criteria import Judge
from lifetest_core.design.optimisers.allocation import allocation_words, scorer, shared_as
from lifetest_core.design.optimisers.search import DesignVariable, SearchResult, curve, exchanged, lowest
from lifetest_core.design.planned_test import (
    PlannedTest,
    fewest_per_arm,
    regrouped,
    resized,
    schemes_of,
    sizes_of,
    units_of,
)
from lifetest_core.errors import DataError
from lifetest_core.models.life_stress_relations import LifeStress
from lifetest_core.schemes.joint import Joint

MIDDLE_SHARE = 0.2


def has_levels(trial: PlannedTest) -> bool:
    stress = trial.model.stress
    return isinstance(stress, LifeStress) and not stress.steps and len(stress.relations) == 1


def _levels(trial: PlannedTest) -> tuple[LifeStress, str, list[Any]]:
    """The stress, its name, and the levels from the nearest to use conditions to the furthest."""
    stress = trial.model.stress
    if not isinstance(stress, LifeStress) or not has_levels(trial):
        raise DataError(
            "Stress levels are chosen for a life-stress model with one stress at constant levels. With two "
            "stresses, set the levels yourself and find the best allocation."
        )
    (name,) = stress.relations
    return stress, name, sorted(sizes_of(trial), key=lambda arm: abs(stress.arm(arm)[1][name] - stress.use[name]))


@dataclass(frozen=True)
class Levels(DesignVariable):
    """The highest level stays, since only the engineer knows where other ways of failing set in.

    The lowest level and its share of the units are chosen. Three levels make a compromise plan, which can check
    the relation: a fifth of the units run halfway between the others, on the scale on which the relation is straight.
    """

    count: int = 2

    def title(self, trial: PlannedTest) -> str:
        return "Stress levels: best two" if self.count == 2 else "Stress levels: compromise with three"

    def axis(self, trial: PlannedTest) -> str:
        stress, name, _ = _levels(trial)
        return f"Lowest level of {name}" + (f" ({stress.symbol(name)})" if stress.symbol(name) else "")

    def position(self, trial: PlannedTest) -> float:
        return float(np.ravel(_levels(trial)[2][0])[0])

    def words(self, trial: PlannedTest, unit: str = "") -> str:
        return allocation_words(trial)

    def search(self, trial: PlannedTest, judge: Judge, thorough: bool = True) -> SearchResult:
        stress, name, arms = _levels(trial)
        use, highest, total = stress.use[name], stress.arm(arms[-1])[1][name], units_of(trial)
        least, schemes = fewest_per_arm(trial), schemes_of(trial)
        if highest == use:
            raise DataError("Every level is the use level. Raise one to the highest stress that the units can bear.")
        if total < self.count * least:
            raise DataError(f"{self.count} levels need at least {self.count * least} units.")
        middle = [max(least, round(MIDDLE_SHARE * total))] * (self.count == 3)
        sizes = [(total - sum(middle) + 1) // 2, *middle, (total - sum(middle)) // 2]
        if not thorough and len(arms) == self.count:
            sizes = [sizes_of(trial)[arm] for arm in arms]
        digits = 2 - math.floor(math.log10(abs(highest - use)))
        ladder = np.linspace(min(use, highest), max(use, highest), 400)
        straight = stress.transformed(name, ladder)

        def designed(low: float) -> tuple[float, PlannedTest, np.ndarray]:
            halfway = np.interp(stress.transformed(name, np.array([low, highest])).mean(), straight, ladder)
            levels = [low, *[round(float(halfway), digits + 1)] * len(middle), highest]
            if isinstance(trial.plan, Joint):
                plan: Any = regrouped(trial.plan, dict(zip(levels, sizes, strict=True)))
            else:
                like = [schemes[arm] for arm in (arms[0], *[arms[len(arms) // 2]] * len(middle), arms[-1])]
                plan = {level: resized(own, size) for level, own, size in zip(levels, like, sizes, strict=True)}
            score = scorer(candidate := trial._replace(plan=plan), judge)
            # Neighbouring levels want nearly the same shares, so each search starts where the last one ended.
            shares[:] = exchanged(score, shares, (0, self.count - 1), least, 1)
            return float(score(np.array([shares]))[0]), candidate, np.array(shares)

        shares = list(sizes)
        here = (self.position(trial) - use) / (highest - use)
        grid = np.linspace(0, 0.9, 19) if thorough else np.clip(here + np.array([-0.4, -0.08, 0, 0.08, 0.4]), 0, 0.9)
        best, seen = lowest(lambda part: designed(use + part * (highest - use))[0], grid.tolist(), 2e-3, dips=1)
        _, candidate, found = designed(round(use + best * (highest - use), digits) if best else use)
        parts, errors = curve(seen)
        return SearchResult(shared_as(candidate, found), use + parts * (highest - use), errors)
