"""What a design is expected to give, worked out without simulation."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lifetest_core.autodiff import quiet
from lifetest_core.data.lifedata import Arm
from lifetest_core.design.expected.duration import Duration, RunningTime
from lifetest_core.design.expected.information import information_by_arm
from lifetest_core.design.expected.precision_criteria import UNSETTLED, Criterion, Judge, check_interior
from lifetest_core.design.planned_test import PlannedTest, arm_name, experiment_of
from lifetest_core.errors import NoEstimateError
from lifetest_core.inference.maximising.maxima import inverse
from lifetest_core.models.target_formulas import Estimates, quantity_of
from lifetest_core.models.targets import Target
from lifetest_core.schemes import UnifiedHybrid
from lifetest_core.schemes.simulation import Experiment

FEW_FAILURES = 5


@dataclass(frozen=True, eq=False)
class Expectations:
    """`failures` has a number for each step of each arm, and `cases` the chances of each unified hybrid arm."""

    trial: PlannedTest
    experiment: Experiment
    information: np.ndarray
    failures: dict[Arm, tuple[float, ...]]
    duration: Duration
    cases: dict[Arm, dict[int, float]]

    @property
    def total_failures(self) -> float:
        return sum(map(sum, self.failures.values()))

    @property
    def failures_by_name(self) -> dict[str, float]:
        named: dict[str, float] = {}
        for arm, steps in self.failures.items():
            name = arm_name(self.trial.model, arm)
            prefix = "Step" if arm is None else f"{name}, step"
            named |= {name: steps[0]} if len(steps) == 1 else {f"{prefix} {i}": n for i, n in enumerate(steps, 1)}
        return named

    @property
    @quiet
    def covariance(self) -> np.ndarray:
        """Of the working parameters. Raises NoEstimateError if the test cannot settle them all."""
        check_interior(self.experiment)
        covariance = inverse(self.information)
        if not np.isfinite(covariance).all():
            raise NoEstimateError(UNSETTLED)
        return covariance

    @quiet
    def point(self, target: Target) -> Estimates:
        """The target at the planning values, with its expected standard error."""
        return quantity_of(self.experiment.space, target).point(self.experiment.working, self.covariance)

    @quiet
    def error(self, criterion: Criterion) -> float:
        """Infinite if the test cannot settle every parameter."""
        return float(Judge(self.trial, criterion).of_information(self.information))

    @property
    def cautions(self) -> list[str]:
        few = {name: count for name, count in self.failures_by_name.items() if count < FEW_FAILURES}
        if not few:
            return []
        where = "; ".join(f"{name}: {count:.1f}" for name, count in few.items())
        return [
            f"Few failures are expected ({where}). Expected precision is a large-sample figure, and may then "
            f"flatter the test, so go by the simulated tests."
        ]


@quiet
def expectations(trial: PlannedTest) -> Expectations:
    experiment = experiment_of(trial)
    found = information_by_arm(experiment)
    return Expectations(
        trial,
        experiment,
        np.sum([own.information for own in found.values()], axis=0),
        {arm: tuple(own.failures.tolist()) for arm, own in found.items()},
        RunningTime(experiment).duration(),
        {
            arms[0]: scheme.case_chances(experiment.life(arms[0]))
            for scheme, arms in experiment.stations
            if isinstance(scheme, UnifiedHybrid)
        },
    )
