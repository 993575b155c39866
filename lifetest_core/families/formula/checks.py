"""Whether a formula is a distribution, and whether data could tell its parameters apart."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lifetest_core.autodiff import Value, dense, log, variable
from lifetest_core.errors import DataError
from lifetest_core.families.formula.curve import Curve
from lifetest_core.families.formula.evaluation import ROUNDING
from lifetest_core.families.formula.inversion import log_time
from lifetest_core.formatting import figure, listed

_FINE = np.sinh(np.linspace(-4.5, 4.5, 240))
_COARSE = np.sinh(np.linspace(-4.4, 4.4, 64))
_FAR = np.geomspace(60, 1e8, 16)
_REACHED = 1e-5
_LEVELS = np.exp(np.linspace(-5, 2, 24))
_WORDS = {  # its name, where it starts and ends, and what it must never do
    "reliability": ("reliability", "1", "fall to 0", "rises"),
    "cdf": ("CDF", "0", "rise to 1", "falls"),
    "cumulative_hazard": ("cumulative hazard", "0", "rise without limit", "falls"),
}


class _Scan(NamedTuple):
    """The reliability as typed, along a last axis of times."""

    s: np.ndarray
    reliability: np.ndarray
    rises: np.ndarray

    @classmethod
    def of(cls, curve: Curve, working: Sequence[Value], x: np.ndarray) -> _Scan:
        columns = [np.asarray(value)[..., None] for value in working]
        s = curve.support.ends(columns).log_time(x)[0]
        s, reliability, log_density = np.broadcast_arrays(s, *curve.as_typed(s, columns), *columns)[:3]
        # A density below 0 has no logarithm.
        rises = np.isnan(log_density) & (reliability > 0) & (reliability < 1)
        rises[..., 1:] |= np.diff(reliability) > ROUNDING
        return cls(s, reliability, rises)

    @property
    def outside(self) -> np.ndarray:
        return np.abs(self.reliability - 0.5) > 0.5 + ROUNDING

    @property
    def broken(self) -> np.ndarray:
        return (self.rises | self.outside).any(axis=-1) | np.isnan(self.reliability[..., 0])


def is_broken(curve: Curve, working: Sequence[Value], log_time: float) -> np.ndarray:
    """Where the parameters make the reliability rise, or leave the range from 0 to 1, around this time."""
    return _Scan.of(curve, working, _COARSE + (0 if curve.support.bounded else log_time)).broken


def sound_trials(curve: Curve, kind: str, names: Sequence[str], trials: np.ndarray, natural: np.ndarray) -> np.ndarray:
    """The rows of `trials` that give a distribution. If none does, the first one's fault is the refusal."""
    scan = _Scan.of(curve, list(trials.T), _FINE)
    early, late = (_Scan.of(curve, list(trials.T), np.r_[side * 40, side * _FAR]).reliability for side in (-1, 1))
    starts, ends = (np.abs(early - 1) < _REACHED).any(axis=1), (np.abs(late) < _REACHED).any(axis=1)
    if (sound := ~scan.broken & starts & ends).any():
        return trials[sound]
    name, start, end, wrong_way = _WORDS[kind]

    def shown(reliability: float) -> str:
        return figure({"reliability": reliability, "cdf": 1 - reliability}.get(kind, -np.log(reliability)))

    def near(cells: np.ndarray) -> str:
        return figure(np.exp(min(scan.s[0, cells], key=abs)))

    advice = ""
    if (rises := np.r_[False, np.diff(scan.reliability[0]) > ROUNDING]).any():
        fault = f"it {wrong_way} near t = {near(rises)}"
        advice = " Check the signs, and whether it is a reliability, a CDF or a cumulative hazard."
    elif (missing := np.isnan(scan.reliability[0])).any():
        fault = f"it has no value near t = {near(missing)}"
    elif not starts[0]:
        fault = f"it starts at {shown(early[0, 1])}"
    elif scan.broken[0]:
        fault = f"it leaves that course near t = {near(scan.outside[0] | scan.rises[0])}"
    else:
        fault = f"it levels off at {shown(late[0, 1])}"
        advice = " If only a share of the units ever fail, give the formula for those, and add a defective share."
    values = listed(f"{name} = {figure(value)}" for name, value in zip(names, natural[0], strict=True))
    raise DataError(
        f"This formula is no {name}, which must start at {start} and {end}. With {values}, {fault}, and no other "
        f"values that were tried do better.{advice}"
    )


def sensitivities(curve: Curve, trials: np.ndarray) -> np.ndarray:
    """The slopes of ln H at many ages: (trials, ages, parameters and then s). Trials without them are all 0."""
    columns = list(trials.T[..., None])
    s = log_time(curve, _LEVELS, columns)
    working = [variable(column, index) for index, column in enumerate(columns)]
    log_hazard = log(curve.hazards(variable(s, len(working)), working)[1])
    slopes = dense(log_hazard, s.shape, len(working) + 1).gradient
    usable = np.isfinite(slopes).all(axis=-1) & (np.abs(slopes[..., -1]) < 1e5)
    return np.where(usable[..., None], slopes, 0.0) / (1 + np.abs(np.where(usable, slopes[..., -1], 0)))[..., None]


def check_identifiable(names: Sequence[str], slopes: np.ndarray) -> None:
    """Refuses parameters of which some change leaves the curve as it is, at every trial."""
    _, sizes, directions = np.linalg.svd(slopes[..., :-1], full_matrices=False)
    ranks = (sizes > 1e-10 * np.abs(slopes).max(axis=(1, 2))[:, None]).sum(axis=1)
    if (rank := ranks.max()) == len(names):
        return
    idle = np.abs(directions[ranks.argmax(), rank:]).max(axis=0) > 1e-5
    tied = [name for name, involved in zip(names, idle, strict=True) if involved]
    if len(tied) == len(names) - rank:
        raise DataError(
            f"The formula does not change with {listed(tied)}, so no data could give a value. Leave it out."
        )
    raise DataError(
        f"The parameters {listed(tied)} cannot be told apart: different values give the very same distribution. "
        "Join them into one, or put a number in place of one."
    )
