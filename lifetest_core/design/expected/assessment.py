"""All that a design is expected to give, as one result."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import TYPE_CHECKING

import numpy as np

from lifetest_core.autodiff import quiet
from lifetest_core.data.lifedata import Arm
from lifetest_core.design.expected.at_risk import BY_SIMULATION
from lifetest_core.design.expected.duration import Duration
from lifetest_core.design.expected.expectations import Expectations, expectations
from lifetest_core.design.expected.precision_criteria import UNSETTLED, check_interior, precision_factor
from lifetest_core.design.expected.simulated_tests import SimulatedTests, simulate_tests
from lifetest_core.design.planned_test import PlannedTest
from lifetest_core.errors import NoEstimateError
from lifetest_core.formatting import counted, figure
from lifetest_core.models.model import Model
from lifetest_core.models.targets import Target
from lifetest_core.printing import Printed
from lifetest_core.schemes.plans import Plan

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Assessment(Printed):
    """Made by `assess`. Only `no_estimate` and `simulated` rest on simulation, unless the `notes` say otherwise."""

    _expectations: Expectations
    _simulated_tests: SimulatedTests

    @property
    def duration(self) -> Duration:
        """Its `mean` and `median`, and `shortest` and `longest`, between which nine tests in ten lie."""
        return self._expectations.duration

    @property
    def failures(self) -> Mapping[str, float]:
        """Expected in each group, at each level or in each step."""
        return MappingProxyType(self._expectations.failures_by_name)

    @property
    def cases(self) -> Mapping[Arm, Mapping[int, float]]:
        """The chance of each case, for each group under unified hybrid censoring. A lone group is None."""
        return MappingProxyType({arm: MappingProxyType(own) for arm, own in self._expectations.cases.items()})

    @property
    def standard_errors(self) -> Mapping[str, float]:
        """Of the free parameters, from the expected information."""
        free = self._expectations.experiment.space.free
        return MappingProxyType({name: float(self._expectations.point(name).error) for name in free})

    @property
    def no_estimate(self) -> float:
        """The share of simulated tests whose likelihood has no finite maximum."""
        return self._simulated_tests.without_estimate / self._simulated_tests.tests

    @property
    def notes(self) -> tuple[str, ...]:
        drawn = any(isinstance(station.scheme, BY_SIMULATION) for station in self._expectations.experiment.stations)
        note = "Under this scheme the expected figures are means of simulated tests, good to about 1%."
        return (*self._expectations.cautions, *[note] * drawn)

    @quiet
    def precision(self, target: Target, level: float = 0.95) -> float:
        """The factor by which the interval is expected to reach above and below the estimate."""
        if (error := self._expectations.error(target)) == np.inf:
            raise NoEstimateError(UNSETTLED)
        return float(precision_factor(error, level))

    def simulated(self, target: Target) -> np.ndarray:
        """The estimate from each simulated test that has one."""
        return self._simulated_tests.estimates(target)

    def _heading(self) -> str:
        expectations, simulated_tests = self._expectations, self._simulated_tests
        return (
            f"{expectations.trial.model.describe()}. {counted(expectations.experiment.units, 'unit')}: "
            f"{figure(expectations.total_failures)} failures expected, mean duration {figure(self.duration.mean)}. "
            f"{simulated_tests.without_estimate:,} of {simulated_tests.tests:,} simulated tests have no estimate."
        )

    def _table(self) -> pd.DataFrame:
        import pandas as pd

        experiment = self._expectations.experiment
        settled = self._expectations.error("D") < np.inf
        return pd.DataFrame(
            {
                "parameter": experiment.space.free,
                "planning value": experiment.space.natural(experiment.working),
                "expected standard error": list(self.standard_errors.values()) if settled else np.inf,
            }
        )


def assess(model: Model, truth: Mapping[str, float], plan: Plan, tests: int = 1000, seed: int = 0) -> Assessment:
    """What the test `plan` would give if the parameters were `truth`. `tests` of it are simulated and fitted."""
    trial = PlannedTest(model, truth, plan)
    expected = expectations(trial)
    check_interior(expected.experiment)
    return Assessment(expected, simulate_tests(trial, tests, seed))
