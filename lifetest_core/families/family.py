"""What a distribution must supply.

Formulas take s = ln t and *working* parameters: the logarithm of a positive parameter or a share, and the value itself
otherwise. `hazards` and `log_mean` use the functions of `autodiff`, which supply every derivative.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from lifetest_core.autodiff import Value, log1mexp


@dataclass(frozen=True)
class Parameter:
    """`time_power` is the power of the time unit that the parameter carries, or the parameter that gives it.

    Such a parameter gives `power_factor` times its value. A real parameter is shifted by its `time_power`, as a mean of
    ln T is, and multiplied by its `size_power`, as a rate is.
    """

    name: str
    meaning: str
    domain: Literal["positive", "non_negative", "real", "share"] = "positive"
    time_power: float | str = 0
    power_factor: float = 1
    size_power: float = 0
    valid_range: tuple[float, float] | None = None  # where a formula is surely a distribution, if that is a plain range

    @property
    def logged(self) -> bool:
        """Whether its working value is its logarithm."""
        return self.domain in ("positive", "share")

    @property
    def boundary_sign(self) -> int:
        """A working value of 0 can be the estimate, with all others on this side of it. 0 if there is no boundary."""
        return {"non_negative": 1, "share": -1}.get(self.domain, 0)


@dataclass(frozen=True)
class WeibullLine:
    """The data as a line on Weibull paper: through (`s`, `log_hazard`) with `slope`. Fits start from it."""

    s: float
    log_hazard: float
    slope: float
    earliest: float  # ln of the first failure
    latest: float = -np.inf  # ln of the last time at which a unit was seen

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
    explicit_inverse: bool = (
        False  # whether `log_time` uses `autodiff` too, which is quicker than differentiating its root
    )
    negative_lives: bool = False
    can_spike: bool = False  # whether the likelihood can rise without end, so that only a regular peak counts
    end_parameters: tuple[str, ...] = ()  # those of a formula that set where lives begin or end
    unit_note: str = ""  # set where the fit depends on the time unit
    range_note: str = ""  # which times or values a formula rules out
    limit_note: str = ""  # what it means when the fit runs away

    @property
    def spec(self) -> Any:
        """What a `Model` is given to ask for this family."""
        return self.name

    @abstractmethod
    def hazards(self, s: Value, *working: Any, **_: Any) -> tuple[Value, Value]:
        """ln h and H at time e^s."""

    @abstractmethod
    def log_time(self, hazard: Any, *working: Any, **_: Any) -> Any:
        """The s at which H reaches `hazard`."""

    def starts(self, line: WeibullLine) -> Sequence[tuple[float, ...]]:
        """Working parameters to search from: several if the likelihood can have several peaks."""
        raise NotImplementedError  # a composite family needs more of the data than its line

    def scattered_starts(self, line: WeibullLine) -> Sequence[tuple[float, ...]]:
        """Over a wide range of times and slopes, for when fixed parameters put the usual starts far off."""
        near = np.array([0, 0.1, 0.3, 1, 3]) / line.slope
        shifts = np.concatenate([near, -near[1:], np.arange(-20.0, 21, 2)])
        moved = [replace(line, s=line.s + d, slope=line.slope * k) for d in shifts for k in (0.2, 1, 5)]
        return [start for one in moved for start in self.starts(one)]

    def in_order(self, *working: Any, **_: Any) -> np.ndarray | bool:
        """Whether parts that could swap places are in the order that names them."""
        return True

    def allows(self, *working: Any, **_: Any) -> bool:
        """Whether these values, each within its own domain, together give a distribution."""
        return True

    def log_mean(self, *working: Any, **_: Any) -> Value | None:
        """ln of the mean life where it is finite. None has it integrated numerically."""
        return None

    def tail_index(self, *working: Any, **_: Any) -> Any:
        """The a of a tail S ~ t^-a. The mean is finite only above 1."""
        return np.inf


def log_expm1(x: Value) -> Value:
    """ln(e^x - 1), without overflow."""
    return x + log1mexp(x)


def solved_log_time(
    hazards: Callable[[np.ndarray], tuple[Value, Value]], hazard: Value, low: Value, high: Value, start: Value = None
) -> np.ndarray:
    """The s between `low` and `high` at which H reaches `hazard`: by Newton's steps on ln H, or else by halving."""
    s, stride = high if start is None else start, np.inf
    for _ in range(80):
        log_rate, reached = hazards(s)
        miss = np.log(reached / hazard)
        low, high = np.where(miss < 0, s, low), np.where(miss < 0, high, s)
        newton = s - miss * reached * np.exp(-log_rate - s)
        useful = (newton >= low) & (newton <= high) & ((np.abs(newton - s) < 0.7 * stride) | (np.abs(miss) < 1e-6))
        following = np.where(useful, newton, (low + high) / 2)
        s, stride = following, np.abs(following - s)
        if not (stride > 1e-11 * (1 + np.abs(s))).any():
            break
    return s
