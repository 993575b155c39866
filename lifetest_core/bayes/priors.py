"""Priors. Each is a density on one natural parameter, cut to (`lower`, `upper`) if these are given."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy import special

from lifetest_core import autodiff
from lifetest_core.autodiff import Value
from lifetest_core.errors import DataError
from lifetest_core.formatting import figure, percent, plain
from lifetest_core.input_limits import not_negative, number

__all__ = ["Between", "Gamma", "LogNormal", "Normal", "Reciprocal", "Uniform"]


class Prior(ABC):
    title: ClassVar[str]
    floor: ClassVar[float] = 0.0
    lower: Any
    upper: Any

    def __post_init__(self) -> None:
        for name in ("lower", "upper"):
            if (bound := getattr(self, name)) is not None:
                self._keep(name, (not_negative if self.floor == 0 else number)(f"A prior's {name} bound", bound))
        if self.support[0] >= self.support[1]:
            raise DataError(f"A prior's upper bound must be above {plain(self.support[0])}, not {plain(self.upper)}.")

    def _keep(self, name: str, value: float) -> None:
        object.__setattr__(self, name, value)

    @property
    def support(self) -> tuple[float, float]:
        return self.floor if self.lower is None else self.lower, np.inf if self.upper is None else self.upper

    @property
    def improper_ends(self) -> tuple[bool, bool]:
        """Whether the density has infinite mass toward 0, and toward infinity."""
        return False, False

    @abstractmethod
    def log_density(self, x: Value, log_x: Value, logs: Mapping[str, Value]) -> Value:
        """Up to a constant. `logs` holds the logarithm of each positive parameter."""

    @abstractmethod
    def _name(self) -> str: ...

    def describe(self) -> str:
        above = f", above {plain(self.lower)}" if self.support[0] > self.floor else ""
        return self._name() + above + ("" if self.upper is None else f", below {plain(self.upper)}")


@dataclass(frozen=True)
class Gamma(Prior):
    """Mean shape / rate. `rate` may name another parameter. A shape or a rate of 0 is improper."""

    shape: float
    rate: float | str
    lower: float | None = None
    upper: float | None = None
    title = "Gamma"

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.rate, str):
            self._keep("shape", number("The shape of a gamma prior whose rate is a parameter", self.shape, above=0))
        else:
            self._keep("shape", not_negative("A gamma prior's shape", self.shape))
            self._keep("rate", not_negative("A gamma prior's rate", self.rate))

    @property
    def improper_ends(self) -> tuple[bool, bool]:
        return self.shape == 0 and not self.lower, self.rate == 0 and self.upper is None

    def log_density(self, x: Value, log_x: Value, logs: Mapping[str, Value]) -> Value:
        if not isinstance(self.rate, str):
            return (self.shape - 1) * log_x - self.rate * x
        log_rate = logs[self.rate]
        density = (self.shape - 1) * log_x + self.shape * log_rate - autodiff.exp(log_rate) * x
        cut = self.support != (0, np.inf)
        return density - autodiff.differenced(self._log_mass, log_rate) if cut else density

    def _log_mass(self, log_rate: Any) -> Any:
        low, high = (bound * np.exp(log_rate) for bound in self.support)
        from_below = special.gammainc(self.shape, high) - special.gammainc(self.shape, low)
        from_above = special.gammaincc(self.shape, low) - special.gammaincc(self.shape, high)
        mass = np.where(low > self.shape, from_above, from_below)
        return np.log(np.where(mass > 0, mass, np.nan))

    def _name(self) -> str:
        return (
            f"Gamma(shape {plain(self.shape)}, rate {self.rate if isinstance(self.rate, str) else figure(self.rate)})"
        )


@dataclass(frozen=True)
class Reciprocal(Prior):
    """The density 1/x, which is improper unless it has both bounds."""

    lower: float = 0.0
    upper: float | None = None
    title = "1/x"

    @property
    def improper_ends(self) -> tuple[bool, bool]:
        return not self.lower, self.upper is None

    def log_density(self, x: Value, log_x: Value, logs: Mapping[str, Value]) -> Value:
        return -log_x

    def _name(self) -> str:
        return "1/x"


@dataclass(frozen=True)
class LogNormal(Prior):
    """ln x is normal with mean `mu` and standard deviation `sigma`."""

    mu: float
    sigma: float
    lower: float | None = None
    upper: float | None = None
    title = "Lognormal"

    def __post_init__(self) -> None:
        super().__post_init__()
        self._keep("mu", number("A lognormal prior's mu", self.mu))
        self._keep("sigma", number("A lognormal prior's sigma", self.sigma, above=0))

    def log_density(self, x: Value, log_x: Value, logs: Mapping[str, Value]) -> Value:
        return _bell(log_x, self.mu, self.sigma) - log_x

    def _name(self) -> str:
        return f"Lognormal(mu {figure(self.mu)}, sigma {figure(self.sigma)})"


@dataclass(frozen=True)
class Normal(Prior):
    """On a positive parameter, it is cut at 0."""

    mean: float
    sd: float
    lower: float | None = None
    upper: float | None = None
    title, floor = "Normal", -np.inf

    def __post_init__(self) -> None:
        super().__post_init__()
        self._keep("mean", number("A normal prior's mean", self.mean))
        self._keep("sd", number("A normal prior's sd", self.sd, above=0))

    def log_density(self, x: Value, log_x: Value, logs: Mapping[str, Value]) -> Value:
        return _bell(x, self.mean, self.sd)

    def _name(self) -> str:
        return f"Normal(mean {figure(self.mean)}, sd {figure(self.sd)})"


@dataclass(frozen=True)
class Uniform(Prior):
    lower: float
    upper: float
    title, floor = "Uniform", -np.inf

    def __post_init__(self) -> None:
        if self.lower is None or self.upper is None:
            raise DataError("A uniform prior needs a lower and an upper bound.")
        super().__post_init__()

    def log_density(self, x: Value, log_x: Value, logs: Mapping[str, Value]) -> Value:
        return 0.0

    def _name(self) -> str:
        return "Uniform"


@dataclass(frozen=True)
class Between:
    """95% sure that it lies between `low` and `high`: lognormal, or normal if the parameter can be negative."""

    low: float
    high: float
    certainty: float = 0.95
    title: ClassVar[str] = "Between two values"

    def __post_init__(self) -> None:
        object.__setattr__(self, "low", number("The low value", self.low))
        object.__setattr__(self, "high", number("The high value", self.high, above=self.low))
        object.__setattr__(self, "certainty", number("The certainty", self.certainty, above=0, below=1))

    def density(self, positive: bool) -> Prior:
        width = 2 * float(special.ndtri((1 + self.certainty) / 2))
        if not positive:
            return Normal((self.low + self.high) / 2, (self.high - self.low) / width)
        low, high = np.log([number("The low value for a positive parameter", self.low, above=0), self.high])
        return LogNormal((low + high) / 2, (high - low) / width)

    def describe(self) -> str:
        return f"{percent(self.certainty)} sure between {plain(self.low)} and {plain(self.high)}"


def _bell(x: Value, centre: float, width: float) -> Value:
    z = (x - centre) * (1 / width)
    return -0.5 * (z * z)


Priors = Mapping[str, Prior | Between]
KINDS = {kind.__name__: kind for kind in (Between, Gamma, Reciprocal, LogNormal, Normal, Uniform)}
