"""An interval of any kind, and the levels and sides that all kinds share."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from lifetest_core.formatting import chance, percent
from lifetest_core.input_limits import number, one_of

ENDS = ("both", "lower", "upper")
SIDES = (*ENDS, "cautious")


@dataclass(frozen=True, repr=False)
class Interval:
    """A one-sided interval ends, on its other side, where the target's range does. Read the `notes`."""

    lower: float
    upper: float
    estimate: float
    target: str
    method: str
    level: float
    side: str = "both"
    notes: tuple[str, ...] = ()

    @property
    def length(self) -> float:
        return self.upper - self.lower if self.upper > self.lower else 0.0

    def describe(self, write: Callable[[float], str] = chance) -> str:
        low, high = write(self.lower), write(self.upper)
        ends = {"both": f"interval {low} to {high}", "lower": f"lower bound {low}", "upper": f"upper bound {high}"}
        return f"{percent(self.level)} {ends[self.side]}"

    def __repr__(self) -> str:
        return "\n".join([f"{self.target}: {self.describe()} ({self.method})", *self.notes])


def tails(level: float, side: str) -> np.ndarray:
    """The chances below the lower and below the upper end. An open end has 0 or 1."""
    miss = 1 - number("level", level, above=0, below=1)
    chances = {"both": (miss / 2, 1 - miss / 2), "lower": (miss, 1), "upper": (0, 1 - miss)}
    return np.array(chances[one_of("side", side, ENDS)], dtype=float)


def side_for(side: str, cautious: str) -> str:
    """`side`, or if that is "cautious" the side that guards against the worse outcome for this target."""
    return cautious if one_of("side", side, SIDES) == "cautious" else side


def opened(lower: Any, upper: Any, side: str, valid: tuple[float, float]) -> tuple[np.ndarray, np.ndarray]:
    return np.where(side == "upper", valid[0], lower), np.where(side == "lower", valid[1], upper)
