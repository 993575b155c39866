"""How to share the units between groups or stress levels."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from lifetest_core.design.expected.information import by_time, information_by_arm
from lifetest_core.design.expected.precision_criteria import Judge
from lifetest_core.design.optimisers.search import DesignVariable, SearchResult, exchanged
from lifetest_core.design.planned_test import (
    PlannedTest,
    apportioned,
    arm_name,
    experiment_of,
    fewest_per_arm,
    sizes_of,
    units_of,
    with_sizes,
)
from lifetest_core.formatting import listed
from lifetest_core.schemes import JointTypeII
from lifetest_core.schemes.joint import Joint
from lifetest_core.schemes.simulation import Experiment

Score = Callable[[np.ndarray], np.ndarray]
MOST_ARMS = 12
_CURVE_POINTS = 21


def shared_as(trial: PlannedTest, sizes: Sequence[int] | np.ndarray) -> PlannedTest:
    return with_sizes(trial, dict(zip(sizes_of(trial), map(int, sizes), strict=True)))


def scorer(trial: PlannedTest, judge: Judge) -> Score:
    """The criterion for each row of sizes, quickly.

    Each arm is taken to keep its information per unit. That is exact if it stops at a set time, and otherwise
    keeps the rounding of its failure counts from deciding the optimum.
    """
    experiment, sizes = experiment_of(trial), sizes_of(trial)
    if isinstance(trial.plan, JointTypeII):
        return _joint_scorer(experiment, trial.plan.r, judge)
    per_unit = np.array(
        [own.information / sizes[arm] for arm, own in information_by_arm(experiment, judge.known).items()]
    )
    return lambda rows: judge.of_information(np.tensordot(rows, per_unit, 1))


def _joint_scorer(experiment: Experiment, r: int, judge: Judge) -> Score:
    """A joint test is taken to stop at the time by which r failures are expected."""
    lives = [experiment.life(arm, derivatives=True) for arm in experiment.places]
    tables = [by_time(life, len(experiment.working)) for life in lives]
    s = np.unique([own for own, _ in tables])
    s = s[np.isfinite(s)]
    failed = -np.expm1(-np.array([life.without_derivatives().cumulative(np.exp(s)) for life in lives]))

    def score(rows: np.ndarray) -> np.ndarray:
        stops, total = [np.interp(r, expected, s) for expected in rows @ failed], 0.0
        for sizes, (own, table) in zip(rows.T, tables, strict=True):
            place = np.interp(stops, own, np.arange(len(own)))
            below = np.minimum(place.astype(int), len(own) - 2)
            between = table[below] + (place - below)[:, None, None] * (table[below + 1] - table[below])
            total = total + sizes[:, None, None] * between
        return judge.of_information(np.asarray(total))

    return score


def _in_full(trial: PlannedTest, judge: Judge) -> Score:
    return lambda rows: np.array([judge(shared_as(trial, row)) for row in rows])


def allocation_words(trial: PlannedTest) -> str:
    sizes = sizes_of(trial).items()
    return listed(
        f"{size:,} {'in group' if isinstance(arm, str) else 'at'} {arm_name(trial.model, arm)}" for arm, size in sizes
    )


@dataclass(frozen=True)
class Allocation(DesignVariable):
    """The axis is the share of the last arm; along it the others keep the proportions of the best design."""

    def title(self, trial: PlannedTest) -> str:
        return "Allocation of the units"

    def axis(self, trial: PlannedTest) -> str:
        return f"Share of the units: {arm_name(trial.model, list(sizes_of(trial))[-1])} (%)"

    def position(self, trial: PlannedTest) -> float:
        return 100 * list(sizes_of(trial).values())[-1] / units_of(trial)

    def words(self, trial: PlannedTest, unit: str = "") -> str:
        return allocation_words(trial)

    def search(self, trial: PlannedTest, judge: Judge, thorough: bool = True) -> SearchResult:
        score, sizes, least = scorer(trial, judge), list(sizes_of(trial).values()), fewest_per_arm(trial)
        total, others = sum(sizes), len(sizes) - 1
        found = exchanged(score, sizes, range(len(sizes)), least, total // 4 if thorough else 1)
        if isinstance(trial.plan, Joint) and len(sizes) == 2:  # few enough moves to try each in full
            score = _in_full(trial, judge)
            found = exchanged(score, found.tolist(), (0, 1), least, 1)
        best = min(trial, shared_as(trial, found), key=judge)
        if not thorough:
            return SearchResult(best, np.zeros(0), np.zeros(0))
        *rest, last = sizes_of(best).values()
        tried = np.union1d(np.rint(np.linspace(least, total - least * others, _CURVE_POINTS)), [last]).astype(int)
        rows = np.array([[*apportioned(total - size, rest, least), size] for size in tried])
        return SearchResult(best, 100 * tried / total, score(rows))
