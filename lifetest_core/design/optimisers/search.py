"""What a choice that can be optimised must supply, and the two searches that the choices share."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from lifetest_core.design.expected.precision_criteria import UNSETTLED, Judge
from lifetest_core.design.planned_test import PlannedTest
from lifetest_core.errors import NoEstimateError

_GOLDEN = (3 - 5**0.5) / 2
_RIVAL = 1.05


class SearchResult(NamedTuple):
    """The `best` design, and the criterion `y` at each position `x` that was tried."""

    best: PlannedTest
    x: np.ndarray
    y: np.ndarray


class DesignVariable(ABC):
    """A frozen dataclass, so that results can be cached by it. `axis` names the position."""

    is_time = False

    @abstractmethod
    def title(self, trial: PlannedTest) -> str: ...

    @abstractmethod
    def axis(self, trial: PlannedTest) -> str: ...

    @abstractmethod
    def position(self, trial: PlannedTest) -> float | None:
        """Where this design lies on the axis, if it does."""

    @abstractmethod
    def words(self, trial: PlannedTest, unit: str = "") -> str:
        """What this design chooses, to follow "The best choice is"."""

    @abstractmethod
    def search(self, trial: PlannedTest, judge: Judge, thorough: bool = True) -> SearchResult:
        """Unless `thorough`, `trial` is nearly the best already, and no curve is wanted."""


def lowest(
    function: Callable[[float], float], grid: Sequence[float], tolerance: float, dips: int = 3
) -> tuple[float, dict[float, float]]:
    """The least of a function, from each dip on a grid that could hold it, and every value that was met."""
    points = sorted(set(grid))
    seen = {x: function(x) for x in points}
    if not np.isfinite(least := min(seen.values())):
        raise NoEstimateError(UNSETTLED)
    padded = [points[0], *points, points[-1]]
    brackets = zip(padded, points, padded[2:], strict=False)
    rivals = [(a, x, b) for a, x, b in brackets if seen[x] <= min(seen[a], seen[b], _RIVAL * least)]
    for bracket in sorted(rivals, key=lambda bracket: seen[bracket[1]])[:dips]:
        _narrow(function, seen, *bracket, tolerance)
    return min(seen, key=seen.__getitem__), seen


def _narrow(
    function: Callable[[float], float],
    seen: dict[float, float],
    left: float,
    best: float,
    right: float,
    tolerance: float,
) -> None:
    """By parabolas, with a golden section where they do not serve. At an end of the grid, one step inward is tried."""
    for attempt in range(40):
        far = left if best - left > right - best else right
        if abs(far - best) <= 2 * tolerance:
            return
        a, b = (best - left) * (seen[best] - seen[right]), (best - right) * (seen[best] - seen[left])
        move = ((best - right) * b - (best - left) * a) / (2 * (a - b)) if np.isfinite(a - b) and a != b else np.nan
        if best in (left, right):
            move = 0.0
        elif not left < best + move < right or attempt % 4 == 3:
            move = _GOLDEN * (far - best)
        trying = best + (move if abs(move) >= tolerance else math.copysign(tolerance, far - best))
        seen[trying] = function(trying)
        if seen[trying] < seen[best]:
            best, trying = trying, best
        left, right = (trying, right) if trying < best else (left, trying)


def exchanged(
    score: Callable[[np.ndarray], np.ndarray], counts: Sequence[int], among: Sequence[int], least: int, step: int
) -> np.ndarray:
    """Move `step` of the counts between the places `among`: more while that helps, then fewer, down to one."""
    held, growth = np.array(counts), 2
    value, step = score(held[None])[0], max(step, 1)
    while step:
        moves = []
        for giver in (place for place in among if held[place] > least):
            for taker in (place for place in among if place != giver):
                moved, amount = held.copy(), min(step, held[giver] - least)
                moved[giver] -= amount
                moved[taker] += amount
                moves.append(moved)
        values = score(np.array(moves)) if moves else np.array([np.inf])
        if values.min() < value * (1 - 1e-9):
            held, value, step = moves[int(values.argmin())], values.min(), step * growth
        else:
            step, growth = step // 2, 1
    return held


def curve(seen: dict[float, float]) -> tuple[np.ndarray, np.ndarray]:
    x = sorted(seen)
    return np.array(x, dtype=float), np.array([seen[point] for point in x])
