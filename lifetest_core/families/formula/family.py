"""The family that a formula defines."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from lifetest_core.autodiff import IMPOSSIBLE, Jet, Value, quiet, value_of
from lifetest_core.errors import DataError
from lifetest_core.families.family import Family, Parameter, WeibullLine
from lifetest_core.families.formula import checks, inversion, mean
from lifetest_core.families.formula.curve import CERTAIN, Curve
from lifetest_core.families.formula.evaluation import replaced
from lifetest_core.families.formula.grammar import Syntax, parameter_names, parsed
from lifetest_core.families.formula.starts import StartFinder, trial_values
from lifetest_core.families.formula.time_units import with_units
from lifetest_core.families.formula.typeset import LETTERS, equation
from lifetest_core.families.formula.valid_values import ValidValues
from lifetest_core.formatting import listed, plain
from lifetest_core.input_limits import number

if TYPE_CHECKING:
    from lifetest_core.families.formula.spec import Formula

MAX_TITLE = 80
_NEAR = 48  # trials with values near 1, after which come as many wider ones
_FAR_TAIL = (200.0, 300.0)  # cumulative hazards


def _shortened(title: str) -> str:
    return title if len(title) <= MAX_TITLE else title[: MAX_TITLE - 1] + "…"


class FormulaFamily(Family):
    """It is `conditional` if it is a distribution only for some values of its parameters. The others are impossible."""

    name = "formula"

    @quiet
    def __init__(self, spec: Formula) -> None:
        tree = parsed(spec.text)
        names = parameter_names(tree)
        self._spec, self.formula = spec, equation(spec.kind, tree)
        self.title = spec.title or _shortened(f"{LETTERS[spec.kind]}(t) = {' '.join(spec.text.split())}")
        for what, given in (("real", spec.real), ("start", spec.start or ())):
            if unknown := [name for name in given if name not in names]:
                raise DataError(f"{what} names {listed(map(repr, unknown))}; the parameters are {listed(names)}.")
        self.parameters = tuple(
            Parameter(name, "A parameter of the formula", "real" if name in spec.real else "positive") for name in names
        )
        self._given = self._working(spec.start or {})
        trials = np.vstack([trial_values(len(names), _NEAR, 0.6), trial_values(len(names), _NEAR, 1.5)[1:]])
        try:
            self.curve, sound = self._sound(tree, trials)
        except DataError:
            if not self._given:
                raise
            trials[:, list(self._given)] = list(self._given.values()) + 1e-3 * trials[:, list(self._given)]
            self.curve, sound = self._sound(tree, trials)
        columns = list(sound.T[..., None])
        early, late = (inversion.log_time(self.curve, levels, columns) for levels in ([1e-12, 1e-30], [28, 70]))
        self.curve.integrate_only_if_needed(early, late, columns)
        slopes = checks.sensitivities(self.curve, sound)
        checks.check_identifiable(names, slopes)
        unit_free = with_units(self.parameters, sound, slopes)
        self.parameters = unit_free or self.parameters
        wide = trial_values(len(names), 400, 2.0)
        self.conditional = bool(checks.is_broken(self.curve, list(wide.T), 0.0).any())
        if self.conditional:
            self._valid = ValidValues(self.curve, self.parameters, sound, wide)
            self.parameters = self._valid.parameters
        self.end_parameters = tuple(names[index] for index in sorted(set().union(*self.curve.support.movers)))
        self.can_spike = bool(self.end_parameters)
        self._finder = StartFinder(self.curve, self.parameters, sound, bool(unit_free), self.conditional)
        self._write_notes(spec.title or "This formula", bool(unit_free), sound[0])

    def _sound(self, tree: Syntax, trials: np.ndarray) -> tuple[Curve, np.ndarray]:
        """The curve, and some of the trials at which it is a distribution."""
        kind, names = self._spec.kind, [parameter.name for parameter in self.parameters]
        curve = Curve(kind, tree, names, self._spec.real, trials[:_NEAR])
        natural = np.where([parameter.logged for parameter in self.parameters], np.exp(trials), trials)
        return curve, checks.sound_trials(curve, kind, names, trials, natural)[:32]

    def _working(self, start: Mapping[str, float]) -> dict[int, float]:
        return {
            index: np.log(number(f"The start of {p.name}", start[p.name], above=0)) if p.logged else start[p.name]
            for index, p in enumerate(self.parameters)
            if p.name in start
        }

    def _write_notes(self, subject: str, unit_free: bool, working: np.ndarray) -> None:
        support, reasons = self.curve.support, []
        ends = zip(("above", "below"), support.ends(list(working)), support.movers, strict=True)
        if limits := listed(f"{side} {plain(np.exp(end))}" for side, end, by in ends if end is not None and not by):
            self.unit_note = f"{subject} allows only lives {limits}, so this fit changes with the time unit."
            reasons.append(f"{subject} allows only lives {limits}: check that all times are, with any acceleration.")
        elif not unit_free:
            self.unit_note = f"{subject} has no scale parameter, so this fit changes with the time unit."
            reasons.append(f"{subject} has no scale parameter, so it may suit the times only in another unit.")
        if self.end_parameters:
            reasons.append(
                f"The range of lives depends on {listed(self.end_parameters)}, and the best fit may be the range that "
                "just holds the data. Fix its ends beyond the data, or give a prior that keeps them there."
            )
        if self.conditional:
            reasons.append(
                f"{subject} is a distribution only for some values of its parameters, and the best fit may lie at "
                "their edge. Fix a parameter there, or give a prior that keeps within them."
            )
        self.range_note = " ".join(reasons)
        cause = self.range_note or "It levels off or keeps rising as a parameter runs to 0 or infinity."
        self.limit_note = (
            f"The likelihood has no peak. {cause} It may help to fix a parameter, to leave one out, or to let one be "
            "negative."
        )

    @property
    def spec(self) -> Formula:
        return self._spec

    def __reduce__(self) -> tuple[Any, ...]:
        return getattr, (self._spec, "family")  # a worker builds its own from the text, once

    def hazards(self, s: Value, *working: Value) -> tuple[Value, Value]:
        log_rate, hazard = self.curve.hazards(s, working)
        if not self.conditional:
            return log_rate, hazard
        broken = self._valid.broken(working, value_of(s))
        return replaced(broken, IMPOSSIBLE, log_rate), replaced(broken, CERTAIN, hazard)

    def log_time(self, hazard: Any, *working: Any) -> np.ndarray:
        s = inversion.log_time(self.curve, hazard, working)
        return np.where(self._valid.broken(working, s), np.nan, s) if self.conditional else s

    @quiet
    def allows(self, *working: float) -> bool:
        return not (self.conditional and np.isnan(self.log_time(np.log(2), *working)))

    def starts(self, line: WeibullLine) -> list[tuple[float, ...]]:
        found = self._finder.starts(line)
        given = tuple(self._given.get(index, value) for index, value in enumerate(found[0]))
        return [given, *found] if self._given else found

    def scattered_starts(self, line: WeibullLine) -> list[tuple[float, ...]]:
        return self._finder.scattered(line)

    def log_mean(self, *working: Value) -> Value | None:
        if self.end_parameters and any(type(x) is Jet for x in working):
            return None  # the derivatives of the reliability have no integral at an end that moves
        return mean.log_mean(self.curve, working)

    def tail_index(self, *working: Any) -> Any:
        if self.curve.support.ends(working).last is not None:
            return np.inf
        near, far = np.moveaxis(
            inversion.log_time(self.curve, _FAR_TAIL, [np.asarray(x)[..., None] for x in working]), -1, 0
        )
        # It is shaved, so that rounding cannot give a tail of exactly 1 a finite mean.
        return np.where(far < np.inf, (_FAR_TAIL[1] - _FAR_TAIL[0]) / np.abs(far - near) * (1 - 1e-9), 0.0)
