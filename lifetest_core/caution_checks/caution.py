"""What a check is given, and what it gives back."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lifetest_core.bayes.posterior import Posterior, density_of, median_working
from lifetest_core.data.lifedata import LifeData
from lifetest_core.inference.fit import REPLICATES, Fit, maxima_of, space_of
from lifetest_core.models.parameter_space import ParameterSpace
from lifetest_core.models.targets import Target
from lifetest_core.progress import directly


class Remedy(NamedTuple):
    """`changes` are to the analysis or its settings, such as {"model": ...} or {"share": 0.01}."""

    label: str
    changes: Mapping[str, Any]


class Doubt(NamedTuple):
    """What a check has found."""

    text: str
    remedy: Remedy | None = None


@dataclass(frozen=True)
class Caution:
    """A reason not to rely on a result. `text` gives the evidence and says what to do."""

    kind: str
    text: str
    remedy: Remedy | None = None


@dataclass(frozen=True)
class Case:
    """A result under scrutiny. `fit` is the result itself, or the fit behind a posterior if the data has one.

    A check does slow work by `slowly(label, function, *arguments)`, so that the dashboard can cache it and put it off.
    What goes through `run` is cached too, but done at once.
    """

    result: Fit | Posterior
    fit: Fit | None
    target: Target | None = None
    method: str = "auto"
    replicates: int = REPLICATES
    seed: int = 0
    run: Callable[..., Any] = directly
    slowly: Callable[..., Any] = directly

    @property
    def data(self) -> LifeData:
        return self.result.data

    @property
    def space(self) -> ParameterSpace:
        return space_of(self.result) if isinstance(self.result, Fit) else density_of(self.result).space

    @property
    def working(self) -> np.ndarray:
        """The estimates, or the posterior medians."""
        return maxima_of(self.result).working[0] if isinstance(self.result, Fit) else median_working(self.result)
