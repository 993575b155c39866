"""What a distribution must supply.

Formulas take s = ln t and *working* parameters: the logarithm of a positive parameter, and the value itself
otherwise. `hazards` and `log_mean` use the functions of `jets`, which supply every derivative.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from lifetest_core.autodiff import Value, log1mexp


@dataclass(frozen=True)
class Parameter:
    """`time_power` is the power of the time unit that the parameter carries, or the parameter that gives it."""

    name: str
    meaning: str
    domain: Literal["positive", "non_negative", "real"] = "positive"
    time_power: float | str = 0


@dataclass(frozen=True)
class WeibullLine:
    """The data as a line on Weibull paper: through (`s`, `log_hazard`) with `slope`. Fits start from it."""

    s: float
    log_hazard: float
    slope: float
    earliest: float

    def location_and_spread(self, standard_time: Callable[[np.ndarray], np.ndarray]) -> tuple[float, float]:
        """Of ln T, for a family whose standardised ln T has this value at each cumulative hazard."""
        low, high = standard_time(np.exp(self.log_hazard + np.array([-1.0, 1.0])))
        spread = 2 / self.slope / (high - low)
        return self.s - spread * (low + high) / 2, spread


class Family(ABC):
    name: str
    title: str
    formula: str  # LaTeX
    parameters: tuple[Parameter, ...]
    location_scale: bool = False  # whether ln T has a location and at most a scale, which makes some tests pivotal
    explicit_inverse: bool = False  # whether `log_time` uses `jets` too, which is quicker than differentiating its root
    unit_note: str = ""  # set where the fit depends on the time unit
    limit_note: str = ""  # what it means when the fit runs away

    @abstractmethod
    def hazards(self, s: Value, *working: Any, **_: Any) -> tuple[Value, Value]:
        """ln h and H at time e^s."""

    @abstractmethod
    def log_time(self, hazard: Any, *working: Any, **_: Any) -> Any:
        """The s at which H reaches `hazard`."""

    @abstractmethod
    def starts(self, line: WeibullLine) -> Sequence[tuple[float, ...]]:
        """Working parameters to search from: several if the likelihood can have several peaks."""

    def log_mean(self, *working: Any, **_: Any) -> Value | None:
        """ln of the mean life where it is finite. None has it integrated numerically."""
        return None

    def tail_index(self, *working: Any, **_: Any) -> Any:
        """The a of a tail S ~ t^-a. The mean is finite only above 1."""
        return np.inf


def log_expm1(x: Value) -> Value:
    """ln(e^x - 1), without overflow."""
    return x + log1mexp(x)
