"""What makes one design better than another. Every criterion is a relative standard error: less is better."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import special

from lifetest_core.design.expected.information import ArmInformation, information_by_arm
from lifetest_core.design.planned_test import PlannedTest, experiment_of
from lifetest_core.errors import DataError
from lifetest_core.inference.maximising.maxima import inverse
from lifetest_core.input_limits import number
from lifetest_core.models.target_formulas import LINKS, quantity_of
from lifetest_core.models.targets import Target
from lifetest_core.progress import pulse
from lifetest_core.schemes.simulation import Experiment

# "D", "A", or a target whose variance is to be least.
Criterion = Target

UNSETTLED = (
    "This test cannot settle every parameter, however it turns out. It needs failures in each group and step, more "
    "stress levels than stresses, and at least as many inspections as the family has parameters."
)


def precision_factor(error: float | np.ndarray, level: float) -> np.ndarray:
    """The interval is expected to run from the estimate divided by this, to the estimate times it."""
    return np.exp(special.ndtri((1 + number("level", level, above=0, below=1)) / 2) * np.asarray(error))


def check_interior(experiment: Experiment) -> None:
    space = experiment.space
    for name, value in zip(space.free, experiment.working, strict=True):
        if space.parameters[name].domain == "non_negative" and value == 0:
            raise DataError(
                f"The planning value of {name} is 0, the edge of its range, where expected precision has no "
                f"meaning. Give it a small positive value, or fix it at 0."
            )


def _relative(experiment: Experiment, name: str, needs_size: bool = True) -> np.ndarray:
    """The gradient of a parameter's relative change. A location of ln T is on that scale already."""
    space, index = experiment.space, experiment.space.free.index(name)
    row, parameter, value = np.eye(len(space.free))[index], space.parameters[name], experiment.working[index]
    if parameter.domain == "non_negative" or (parameter.domain == "real" and name in space.stress_names):
        if value == 0 and needs_size:
            raise DataError(f"The planning value of {name} is 0, so it has no relative error. Give it another value.")
        return row / (abs(value) or 1.0)
    return row


def _unit_free(experiment: Experiment, name: str, needs_size: bool) -> np.ndarray:
    """A parameter that is a power of the scale, as beta of Gumbel type-II is, gives way to that scale."""
    space, row = experiment.space, _relative(experiment, name, needs_size)
    givers = space.power_givers(name)
    if len(givers) != 1:
        return row
    named, giver = space.named(experiment.working), givers.pop()
    return (row - (named[name] * _relative(experiment, giver) if giver in space.free else 0)) * np.exp(-named[giver])


class Judge:
    """Scores designs that share the family and the planning values of `trial`.

    D is the geometric mean of the errors along the axes of the confidence ellipsoid, and A the root mean square of
    the parameters' errors. The error of a reliability is that of its cumulative hazard.
    """

    def __init__(self, trial: PlannedTest, criterion: Criterion) -> None:
        experiment = experiment_of(trial)
        check_interior(experiment)
        self.criterion, space = criterion, experiment.space
        self.known: dict[Any, list[ArmInformation]] = {}
        if criterion in ("D", "A"):
            self.rows = np.array([_unit_free(experiment, name, criterion == "A") for name in space.free])
        elif isinstance(criterion, str):
            if criterion not in space.free:
                raise DataError(
                    f'The criterion must be "D", "A", a target such as Quantile(0.1), or a free parameter '
                    f"({', '.join(space.free)}), not {criterion!r}."
                )
            self.rows = _relative(experiment, criterion)[None]
        else:
            quantity = quantity_of(space, criterion)
            value, gradient, _ = quantity.derivatives(experiment.working)
            if not np.isfinite(value + gradient.sum()) or not gradient.any():
                raise DataError(f"{quantity.label} is infinite or certain at these planning values. Choose another.")
            self.rows = gradient[None] / (abs(value) if quantity.link is LINKS["identity"] else 1)

    def of_information(self, matrices: np.ndarray) -> np.ndarray:
        """Infinite for a matrix that does not settle every parameter."""
        covariance = self.rows @ inverse(matrices) @ self.rows.T
        if self.criterion == "D":
            errors = np.exp(np.linalg.slogdet(covariance)[1] / (2 * len(self.rows)))
        else:
            errors = np.sqrt(np.trace(covariance, axis1=-2, axis2=-1) / len(self.rows))
        return np.where(errors > 0, errors, np.inf)

    def __call__(self, trial: PlannedTest) -> float:
        pulse()
        follows_the_steps = getattr(self.criterion, "at", None) == "test"
        judge = Judge(trial, self.criterion) if follows_the_steps else self
        found = information_by_arm(experiment_of(trial), self.known).values()
        return float(judge.of_information(np.sum([own.information for own in found], axis=0)))
