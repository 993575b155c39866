"""The limits of every kind of confidence interval, for a batch of fits or for one fit along a curve."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from lifetest_core.inference.intervals.auto_switch import profile_suffices
from lifetest_core.inference.intervals.bootstrap import FEWEST_RESAMPLES, Resamples, sample_quantiles
from lifetest_core.inference.intervals.calibration import critical_roots
from lifetest_core.inference.intervals.interval import opened, tails
from lifetest_core.inference.intervals.profile_likelihood import where_root_is
from lifetest_core.inference.maximising.maxima import Maxima
from lifetest_core.models.target_formulas import LINKS, Estimates, Quantity


class _Request(NamedTuple):
    maxima: Maxima
    quantity: Quantity
    point: Estimates
    level: float
    side: str
    resamples: Resamples

    @property
    def chances(self) -> np.ndarray:
        return tails(self.level, self.side)

    @property
    def z(self) -> np.ndarray:
        """For each end, as a column. An open end has 0, so that it costs nothing."""
        return np.nan_to_num(special.ndtri(self.chances), posinf=0, neginf=0)[:, None]

    @property
    def direction(self) -> int:
        return 1 if self.quantity.link.rising else -1


def _wald(asked: _Request) -> np.ndarray:
    return asked.point.value + asked.z * asked.point.error


def _log_wald(asked: _Request) -> np.ndarray:
    return asked.quantity.link.natural(asked.point.linked + asked.direction * asked.z * asked.point.linked_error)


def _bonferroni(asked: _Request) -> np.ndarray:
    return _wald(asked._replace(level=1 - (1 - asked.level) / asked.maxima.x.shape[1]))


def _simultaneous(asked: _Request) -> np.ndarray:
    return _wald(asked._replace(level=(1 + np.sqrt(asked.level)) / 2))


def _at_roots(asked: _Request, roots: np.ndarray) -> np.ndarray:
    size = len(asked.point.value)
    places = np.tile(np.arange(size), 2)
    members = places if len(asked.maxima.x) > 1 else np.zeros_like(places)
    linked = where_root_is(asked.maxima, asked.quantity.take(places), np.repeat(roots, size), members).linked
    return asked.quantity.link.natural(linked).reshape(2, size)


def _profile(asked: _Request) -> np.ndarray:
    return _at_roots(asked, asked.direction * asked.z[:, 0])


def _calibrated(asked: _Request) -> np.ndarray:
    chances = asked.chances if asked.quantity.link.rising else 1 - asked.chances
    return _at_roots(asked, critical_roots(asked.maxima, asked.quantity, chances, asked.resamples))


def _automatic(asked: _Request) -> np.ndarray:
    return _profile(asked) if profile_suffices(asked.maxima.likelihood) else _calibrated(asked)


def _sample_ends(sample: np.ndarray, level: float, side: str, shortest: bool = False) -> np.ndarray:
    """A column of two order statistics."""
    sample = np.sort(sample[~np.isnan(sample)])
    if len(sample) < FEWEST_RESAMPLES:
        return np.full((2, 1), np.nan)
    if shortest and side == "both":
        gap = min(len(sample) - 1, int(np.ceil(level * (len(sample) + 1) - 1e-9)))
        first = int(np.argmin(np.nan_to_num(sample[gap:] - sample[: len(sample) - gap], nan=np.inf, posinf=np.inf)))
        return sample[[first, first + gap], None]
    return sample_quantiles(sample, tails(level, side))[:, None]


def _percentile(asked: _Request, shortest: bool = False) -> np.ndarray:
    return _sample_ends(asked.quantity.values(asked.resamples.working), asked.level, asked.side, shortest)


def studentised(resamples: Resamples, quantity: Quantity) -> np.ndarray:
    again = resamples.points(quantity)
    return (again.value - quantity.values(resamples.truth)) / again.error


def _bootstrap_t(asked: _Request, shortest: bool = False) -> np.ndarray:
    ends = _sample_ends(-studentised(asked.resamples, asked.quantity), asked.level, asked.side, shortest)
    return asked.point.value + np.where(asked.point.error == 0, 0, ends * asked.point.error)


class Method(NamedTuple):
    """`needs` is "resamples" for a method that may simulate the test, and "" for a formula."""

    title: str
    reading: str
    ends: Callable[[_Request], np.ndarray]
    needs: str = ""


METHODS = {
    "auto": Method(
        "Automatic", "Calibrated, unless there are so many failures that it is not needed.", _automatic, "resamples"
    ),
    "profile": Method("Profile likelihood", "All values that the data do not reject. For many failures.", _profile),
    "calibrated": Method(
        "Calibrated",
        "Profile likelihood, corrected by simulation. The best with few failures.",
        _calibrated,
        "resamples",
    ),
    "wald": Method("Wald", "Estimate ± z standard errors. Needs many failures, and can leave the valid range.", _wald),
    "log_wald": Method("Log-Wald", "Wald on a log scale, as most reliability software gives it.", _log_wald),
    "bonferroni": Method("Bonferroni", "Wald, widened so that it holds for all parameters at once.", _bonferroni),
    "simultaneous": Method("Simultaneous", "Wald with z at (3 + √level) / 4, a published rule.", _simultaneous),
    "percentile": Method("Percentile bootstrap", "The middle of the resampled estimates.", _percentile, "resamples"),
    "percentile_shortest": Method(
        "Percentile, shortest",
        "The shortest stretch that holds the resampled estimates.",
        lambda asked: _percentile(asked, shortest=True),
        "resamples",
    ),
    "bootstrap_t": Method("Bootstrap-t", "Wald, with critical values from the resamples.", _bootstrap_t, "resamples"),
    "bootstrap_t_shortest": Method(
        "Bootstrap-t, shortest",
        "Bootstrap-t with the two critical values that lie closest together.",
        lambda asked: _bootstrap_t(asked, shortest=True),
        "resamples",
    ),
}


def limits(
    maxima: Maxima,
    quantity: Quantity,
    method: str,
    level: float,
    side: str = "both",
    resamples: Resamples | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """Lower and upper limits, NaN where there are none. A bootstrap method takes one fit, with its resamples."""
    point = quantity.point(maxima.working, maxima.covariance)
    asked = _Request(maxima, quantity, point, level, side, resamples)  # type: ignore[arg-type]
    known = point.linked_error == 0
    ends = np.where(known, point.value, np.zeros((2, 1)) if known.all() else METHODS[method].ends(asked))
    if quantity.link is LINKS["reliability"]:
        ends = np.clip(ends, 0, 1)
    lower, upper = opened(ends[0], ends[1], side, quantity.link.valid)
    missing = np.isnan(lower) | np.isnan(upper) | ~maxima.found
    return np.where(missing, np.nan, lower), np.where(missing, np.nan, upper)
