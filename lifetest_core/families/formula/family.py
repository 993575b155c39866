"""The family that a formula defines."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from lifetest_core.autodiff import IMPOSSIBLE, Value, quiet, value_of
from lifetest_core.errors import DataError
from lifetest_core.families.family import Family, Parameter, WeibullLine
from lifetest_core.families.formula import checks, inversion
from lifetest_core.families.formula.curve import CERTAIN, Curve
from lifetest_core.families.formula.evaluation import replaced
from lifetest_core.families.formula.grammar import parameter_names, parsed
from lifetest_core.families.formula.starts import StartFinder, trial_values
from lifetest_core.families.formula.time_units import with_units
from lifetest_core.families.formula.typeset import latex
from lifetest_core.formatting import listed, plain
from lifetest_core.input_limits import number

if TYPE_CHECKING:
    from lifetest_core.families.formula.spec import Formula

_LETTERS = {"reliability": "R", "cdf": "F", "cumulative_hazard": "H"}
_FAR_TAIL = (200.0, 300.0)  # cumulative hazards


class FormulaFamily(Family):
    """It is `conditional` if it is a distribution only for some values of its parameters. The others are impossible."""

    name = "formula"

    @quiet
    def __init__(self, spec: Formula) -> None:
        tree = parsed(spec.text)
        names = parameter_names(tree)
        self._spec, self.formula = spec, f"{_LETTERS[spec.kind]}(t) = {latex(tree)}"
        self.title = spec.title or f"{_LETTERS[spec.kind]}(t) = {' '.join(spec.text.split())}"
        for what, given in (("real", spec.real), ("start", spec.start or ())):
            if unknown := [name for name in given if name not in names]:
                raise DataError(f"{what} names {listed(map(repr, unknown))}; the parameters are {listed(names)}.")
        self.parameters = tuple(
            Parameter(name, "A parameter of the formula", "real" if name in spec.real else "positive") for name in names
        )
        self._given = self._working(spec.start or {})
        trials = np.vstack([trial_values(len(names), 48, 0.6), trial_values(len(names), 48, 1.5)[1:]])
        trials[1:8, list(self._given)] = list(self._given.values())
        self.curve = Curve(spec.kind, tree, names, spec.real, trials[:48])
        natural = np.where([parameter.logged for parameter in self.parameters], np.exp(trials), trials)
        sound = checks.sound_trials(self.curve, spec.kind, names, trials, natural)[:32]
        slopes = checks.sensitivities(self.curve, sound)
        checks.check_identifiable(names, slopes)
        unit_free = with_units(self.parameters, sound, slopes)
        self.parameters = unit_free or self.parameters
        self.conditional = bool(checks.is_broken(self.curve, list(trial_values(len(names), 400, 2.0).T), 0.0).any())
        self.end_parameters = tuple(names[index] for index in sorted(set().union(*self.curve.support.movers)))
        self.can_spike = bool(self.end_parameters)
        self._finder = StartFinder(self.curve, self.parameters, sound, bool(unit_free), self.conditional)
        self.unit_note, self.limit_note = self._notes(spec.title or "This formula", bool(unit_free), sound[0])

    def _working(self, start: Mapping[str, float]) -> dict[int, float]:
        return {
            index: np.log(number(f"The start of {p.name}", start[p.name], above=0)) if p.logged else start[p.name]
            for index, p in enumerate(self.parameters)
            if p.name in start
        }

    def _notes(self, subject: str, unit_free: bool, working: np.ndarray) -> tuple[str, str]:
        support = self.curve.support
        ends = zip(("above", "below"), support.ends(list(working)), support.movers, strict=True)
        limits = listed(f"{side} {plain(np.exp(end))}" for side, end, moves in ends if end is not None and not moves)
        unit_note = "" if unit_free else f"{subject} has no scale parameter, so this fit changes with the time unit."
        reasons = []
        if limits:
            unit_note = f"{subject} allows only lives {limits}, so this fit changes with the time unit."
            reasons.append(f"This formula allows only lives {limits}: check that the times are, in their unit.")
        elif not unit_free:
            reasons.append("This formula has no scale parameter, so it may suit the times only in another unit.")
        if self.end_parameters:
            reasons.append(
                f"The range of lives depends on {listed(self.end_parameters)}, and the likelihood may keep rising until "
                "that range just holds the data. Fix its ends a little beyond the data, or use a Bayesian analysis."
            )
        if self.conditional:
            reasons.append(
                "This formula is a distribution only for some values of its parameters, and the best fit may lie at "
                "their edge."
            )
        advice = "Fix a parameter, give starting values, or use a formula with fewer parameters."
        return unit_note, " ".join(["No peak of the likelihood was found.", *reasons, advice]) if reasons else ""

    @property
    def spec(self) -> Formula:
        return self._spec

    def __reduce__(self) -> tuple[Any, ...]:
        return getattr, (self._spec, "family")  # a worker builds its own from the text, once

    def _is_broken(self, working: tuple[Value, ...], s: Value) -> np.ndarray:
        finite = np.asarray(s)[np.isfinite(s)]
        return checks.is_broken(self.curve, [value_of(x) for x in working], np.median(finite) if finite.size else 0.0)

    def hazards(self, s: Value, *working: Value) -> tuple[Value, Value]:
        log_rate, hazard = self.curve.hazards(s, working)
        if not self.conditional:
            return log_rate, hazard
        broken = self._is_broken(working, value_of(s))
        return replaced(broken, IMPOSSIBLE, log_rate), replaced(broken, CERTAIN, hazard)

    def log_time(self, hazard: Any, *working: Any) -> np.ndarray:
        s = inversion.log_time(self.curve, hazard, working)
        return np.where(self._is_broken(working, s), np.nan, s) if self.conditional else s

    @quiet
    def allows(self, *working: float) -> bool:
        return not (self.conditional and np.isnan(self.log_time(np.log(2), *working)))

    def starts(self, line: WeibullLine) -> list[tuple[float, ...]]:
        found = self._finder.starts(line)
        given = tuple(self._given.get(index, value) for index, value in enumerate(found[0]))
        return [given, *found] if self._given else found

    def tail_index(self, *working: Any) -> np.ndarray:
        near, far = (inversion.log_time(self.curve, hazard, working) for hazard in _FAR_TAIL)
        # It is shaved, so that rounding cannot give a tail of exactly 1 a finite mean.
        return np.where(far < np.inf, (_FAR_TAIL[1] - _FAR_TAIL[0]) / np.abs(far - near) * (1 - 1e-9), 0.0)
