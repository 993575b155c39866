"""Where a formula's lives begin and end, if not at 0 and infinity."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from lifetest_core.autodiff import Value, softplus, value_of
from lifetest_core.families.formula.algebra import ZERO, Node, S, log, number, sign, within
from lifetest_core.families.formula.calculus import slope
from lifetest_core.families.formula.evaluation import Evaluator

_NEAR, _NEARER = 1e-4, 1e-12
_ENOUGH = 0.25  # of the trial values: others may put the ends in the wrong order


class Ends(NamedTuple):
    """ln of the first and the last time at which a unit can fail. None stands for 0, or for infinity."""

    first: np.ndarray | None = None
    last: np.ndarray | None = None

    def log_time(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray | float]:
        """The s strictly between the ends for any real x, and its slope in x."""
        first, last = self
        if first is None and last is None:
            return x, 1.0
        rising, falling = np.exp(-softplus(-x)), np.exp(-softplus(x))
        if last is None:
            return np.maximum(first + softplus(x), _inside(first, 1)), rising
        if first is None:
            return np.minimum(last - softplus(-x), _inside(last, -1)), falling
        width = np.where(last > first, last - first, np.nan)
        s = np.where(x < 0, first + width * rising, last - width * falling)
        return np.clip(s, _inside(first, 1), _inside(last, -1)), width * rising * falling


def _inside(end: Value, direction: int) -> np.ndarray:
    return end + direction * (1e-15 * np.abs(end) + 1e-100)


def _candidates(expressions: Sequence[Node], numbers: Sequence[float], positive: Sequence[Node]) -> Iterator[Node]:
    """ln of the times that could be an end, at s = 0: those in the text, and where a difference of powers is 0."""
    yield from (ZERO, *positive, *(-parameter for parameter in positive))
    yield from (number(side * math.log(value)) for value in numbers if value > 0 for side in (1, -1))
    for node in within(*expressions):
        terms = [part * weight for part, weight in node.pairs] if node.kind == "sum" and node.timed else []
        terms += [number(node.constant)] * bool(terms and node.constant)
        vanishing = node.parts[0] if node.kind in ("log", "log1mexp") else ZERO
        if len(terms) == 2 and sign(terms[0]) * sign(terms[1]) < 0:
            vanishing = log(-terms[0] / terms[1])
        if vanishing.timed and not slope(vanishing).timed:
            yield S - vanishing / slope(vanishing)


class Support:
    """An end is a time at which H falls to 0 or rises without limit. `trials` has a column for each parameter."""

    def __init__(
        self, reliability: Node, hazard: Node, numbers: Sequence[float], positive: Sequence[Node], trials: np.ndarray
    ) -> None:
        size, working = trials.shape[1], list(trials.T[..., None])
        cumulative = Evaluator(size, hazard)
        found: tuple[list[Node], list[Node]] = [], []
        seen: list[np.ndarray] = []
        for node in dict.fromkeys(_candidates([reliability, hazard], numbers, positive)):
            at = Evaluator(size, node)(np.float64(0), working)[0] + np.zeros((len(trials), 1))
            if any(np.allclose(at, other, rtol=0, atol=1e-13) for other in seen):
                continue
            seen.append(at)
            s = at + np.array([-_NEAR, -_NEARER, _NEARER, _NEAR])
            before, just_before, just_after, after = np.broadcast_to(cumulative(s, working)[0], s.shape).T
            begins = ((just_after >= 0) & (just_after < 0.8 * after)) | ((after == 0) & (before != 0))
            ends = ((before > 0) & (just_before > 1.2 * before)) | ((before > 1e50) & ~(after >= before))
            for own, passed in zip(found, (begins, ends), strict=True):
                own += [node] * bool(passed.mean() >= _ENOUGH)
        self._evaluators = [Evaluator(size, *own) if own else None for own in found]
        self.bounded = any(found)
        self.movers = [_movers(evaluator, trials[0]) if evaluator else [] for evaluator in self._evaluators]

    def ends(self, working: Sequence[Value]) -> Ends:
        if not self.bounded:
            return Ends()
        plain = [value_of(x) for x in working]
        sides = zip(self._evaluators, (np.maximum, np.minimum), strict=True)
        return Ends(*(own and reduce(inner, own(np.float64(0), plain)) for own, inner in sides))  # type: ignore[arg-type]


def _movers(ends: Evaluator, working: np.ndarray) -> list[int]:
    """The indices of the parameters that move any of these ends."""
    nudged = working + 0.1 * np.eye(len(working))
    before = np.array(ends(np.float64(0), list(working)))
    return [index for index, row in enumerate(nudged) if np.abs(ends(np.float64(0), list(row)) - before).max() > 1e-9]
