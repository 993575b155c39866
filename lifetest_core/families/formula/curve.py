"""The hazard and the cumulative hazard that a formula defines, at any time and any parameters."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from lifetest_core import autodiff
from lifetest_core.autodiff import IMPOSSIBLE, Value, value_of
from lifetest_core.families.formula.algebra import ONE, Node, S, exp, log, sign, within
from lifetest_core.families.formula.calculus import expression, slope
from lifetest_core.families.formula.evaluation import ROUNDING, Evaluator, replaced
from lifetest_core.families.formula.grammar import TIME, Syntax, leaves
from lifetest_core.families.formula.support import Support
from lifetest_core.families.formula.tails import log_tail

CERTAIN = -IMPOSSIBLE  # the cumulative hazard of a time that no unit reaches
_TAIL = 1e-6  # a difference from 1 that is smaller has lost six digits
_NOISE = 1e-11


class Curve:
    """`kind` says what the `tree` gives. `trials` are working values, one set to a row, for finding the support."""

    def __init__(
        self, kind: str, tree: Syntax, names: Sequence[str], real: Collection[str], trials: np.ndarray
    ) -> None:
        working = {name: Node("parameter", constant=index) for index, name in enumerate(names)}
        values = {name: node if name in real else exp(node) for name, node in working.items()}
        typed = expression(tree, values | {TIME: exp(S)})
        reliability = typed if kind == "reliability" else ONE - typed if kind == "cdf" else exp(-typed)
        hazard, size = -log(reliability), len(names)
        exact = sign(hazard) > 0 and not any(node.kind in ("log", "log1p", "log1mexp") for node in within(hazard))
        # A reliability that is a difference has a density that is none, so the hazard is taken from that.
        subtracted = reliability.kind == "sum" and not exact
        log_density = log(-slope(reliability)) if subtracted else log(slope(hazard)) - hazard
        log_rate = (log_density + hazard if subtracted else log(slope(hazard))) - S
        self._hazards, self._log_density = Evaluator(size, log_rate, hazard), Evaluator(size, log_density)
        self.as_typed = Evaluator(size, reliability, log_density)
        numbers = [float(leaf.text) for leaf in leaves(tree, "number")]
        positive = [node for name, node in working.items() if name not in real]
        self.support = Support(reliability, hazard, numbers, positive, trials)
        self._integrate_early = not exact and not self.support.movers[0]
        self._integrate_late = subtracted and reliability.constant > 0 and not self.support.movers[1]

    def integrate_only_if_needed(self, early: np.ndarray, late: np.ndarray, working: Sequence[Value]) -> None:
        """It is slow, so a tail does without if the formula alone has all its digits at these far values of s."""

        def cancels(s: np.ndarray) -> bool:
            direct, mended = self._hazards(s, working)[1], self.hazards(s, working)[1]
            return not np.allclose(direct, mended, rtol=1e-8, atol=0)

        self._integrate_early = self._integrate_early and cancels(early)
        self._integrate_late = self._integrate_late and cancels(late)

    def log_density(self, s: Value, working: Sequence[Value]) -> Value:
        """Of ln T."""
        return self._log_density(s, working)[0]

    def hazards(self, s: Value, working: Sequence[Value]) -> tuple[Value, Value]:
        """ln h and H. Both are finite everywhere, so that a row with a count of zero adds nothing."""
        log_rate, hazard = self._hazards(s, working)
        first, last = self.support.ends(working)
        early = np.False_ if first is None else np.less_equal(value_of(s), first)
        late = np.False_ if last is None else np.greater_equal(value_of(s), last)
        if self._integrate_early and (cells := (np.abs(value_of(hazard)) < _TAIL) & ~early & ~late).any():
            failed = autodiff.exp(log_tail(self.log_density, s, working, cells, -1, _constant(first)))
            mended = -autodiff.log1p(-failed)
            hazard = replaced(cells & (np.abs(value_of(mended) - value_of(hazard)) < _NOISE), mended, hazard)
        if self._integrate_late and (cells := (value_of(hazard) > -np.log(_TAIL)) & ~early & ~late).any():
            mended = -log_tail(self.log_density, s, working, cells, 1, _constant(last))
            cells = cells & (np.abs(np.exp(-value_of(mended)) - np.exp(-value_of(hazard))) < _NOISE)
            log_rate = replaced(cells, self.log_density(s, working) + mended - s, log_rate)
            hazard = replaced(cells, mended, hazard)
        rate, reached = value_of(log_rate), value_of(hazard)
        if self.support.bounded or not (np.isfinite(rate + reached).all() and np.min(reached, initial=0) >= 0):
            late = late | ~((reached > -ROUNDING) & (reached < np.inf))
            log_rate = replaced(early | late | ~np.isfinite(rate), IMPOSSIBLE, log_rate)
            hazard = replaced(early | (~late & (reached < 0)), 0.0, replaced(late, CERTAIN, hazard))
        return log_rate, hazard


def _constant(end: np.ndarray | None) -> float | None:
    return None if end is None else float(np.ravel(end)[0])
