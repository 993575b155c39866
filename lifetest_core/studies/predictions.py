"""Bayes prediction intervals for a batch of posteriors, and the later failures that they are judged by."""

from __future__ import annotations

import zlib
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from lifetest_core.bayes.credible_intervals import thinned
from lifetest_core.errors import DataError
from lifetest_core.input_limits import MAX_UNITS, whole
from lifetest_core.models.life import Life
from lifetest_core.models.parameter_space import ParameterSpace
from lifetest_core.models.stress_models import Condition
from lifetest_core.models.target_formulas import condition_label
from lifetest_core.progress import pulse

_MOST_DRAWS = 500
_LARGEST_LOG, _MOST_STEPS = 700.0, 60
_CLOSE = 1e-4  # in the normal quantile of the chance


class Prediction(NamedTuple):
    """Failure number `rank` among `of` new units, as for `predict`."""

    rank: int
    of: int
    at: Condition = None

    @classmethod
    def checked(cls, given: Any) -> Prediction:
        if isinstance(given, str) or not isinstance(given, Sequence) or len(given) not in (2, 3):
            raise DataError(f"Each prediction is a rank and a number of new units, as in [(1, 10)], not {given!r}.")
        of = whole("The number of new units", given[1], 1, MAX_UNITS)
        return cls(whole("The rank of a predicted failure", given[0], 1, of), of, *given[2:])

    def label(self, space: ParameterSpace) -> str:
        label = "Life of a new unit" if self.of == 1 else f"Failure {self.rank:,} of {self.of:,} new units"
        return label + ("" if self.at is None else f" [{condition_label(space, self.at)}]")

    def _life(self, space: ParameterSpace, working: np.ndarray) -> Life:
        return space.life(space.named(working), *space.locate(self.at))

    def _hazard(self, chance: np.ndarray | float) -> np.ndarray:
        """H at the time by which the failure has come with this chance."""
        return -np.log1p(-special.betaincinv(self.rank, self.of - self.rank + 1, chance))

    def median(self, space: ParameterSpace, truth: np.ndarray) -> float:
        return float(self._life(space, truth).time_at(self._hazard(0.5)))

    def drawn(self, space: ParameterSpace, truth: np.ndarray, tests: int, seed: np.random.SeedSequence) -> np.ndarray:
        """The failure itself, after each test. Every method is judged by the same ones."""
        key = (*seed.spawn_key, zlib.crc32(self.label(space).encode()))
        rng = np.random.default_rng(np.random.SeedSequence(seed.entropy, spawn_key=key))
        return self._life(space, truth).time_at(self._hazard(rng.random(tests)))

    def quantiles(
        self, space: ParameterSpace, draws: np.ndarray, weights: np.ndarray, chances: np.ndarray
    ) -> np.ndarray:
        """Of the predictive distribution, as (chances, tests), from working draws as (tests, draws, parameters)."""
        weights, found = np.broadcast_to(weights, draws.shape[:2]), []
        central = self._life(space, (draws * weights[..., None]).sum(axis=1))
        for chance in chances:
            start = np.broadcast_to(central.log_time(self._hazard(chance)), len(draws))
            start, kept = np.clip(np.nan_to_num(start), -_LARGEST_LOG, _LARGEST_LOG), []
            for own, own_weights, time in zip(draws, weights, np.exp(start), strict=True):
                # Thinned in this order, a few draws tell nearly as much as all.
                order = np.argsort(self._life(space, own).cumulative(time))
                kept.append(own[order[thinned(own_weights[order], _MOST_DRAWS)]])
            found.append(self._solved(space, np.array(kept), start, chance))
        return np.array(found)

    def _solved(self, space: ParameterSpace, draws: np.ndarray, start: np.ndarray, chance: float) -> np.ndarray:
        """By secant steps in ln time on the normal quantile of the chance, which is nearly a straight line."""
        s, goal = start.copy(), special.ndtri(chance)
        low, high, last_s, last_miss = (np.full(len(s), value) for value in (-np.inf, np.inf, np.nan, np.nan))
        todo = np.arange(len(s))
        for step in range(_MOST_STEPS):
            pulse()
            failed = -np.expm1(-self._life(space, draws[todo]).cumulative(np.exp(s[todo, None])))
            reached = np.nanmean(special.betainc(self.rank, self.of - self.rank + 1, failed), axis=1)
            here, miss = s[todo], special.ndtri(reached) - goal
            low[todo], high[todo] = np.where(miss < 0, here, low[todo]), np.where(miss < 0, high[todo], here)
            secant = here - miss * (here - last_s[todo]) / (miss - last_miss[todo])
            last_s[todo], last_miss[todo] = here, miss
            below, above = np.maximum(low[todo], here - 2.0**step), np.minimum(high[todo], here + 2.0**step)
            trusted = (below < secant) & (secant < above) & (step < _MOST_STEPS // 3)
            onward = np.clip(np.where(trusted, secant, (below + above) / 2), -_LARGEST_LOG, _LARGEST_LOG)
            going = (np.abs(miss) > _CLOSE) & (np.abs(onward - here) > 1e-9)
            s[todo] = np.where(np.isnan(miss), np.nan, np.where(going, onward, here))
            if not len(todo := todo[going]):
                break
        return np.exp(np.where(np.abs(s) >= _LARGEST_LOG, s * np.inf, s))
