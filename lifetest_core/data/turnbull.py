"""The masses of Turnbull's estimate, by turns of EM and of the iterative convex minorant algorithm.

EM alone creeps where intervals overlap, and the convex minorant step alone creeps where times are exact.
"""

from __future__ import annotations

import numpy as np

TOLERANCE = 1e-7  # on the log-likelihood still to be gained, per unit
MOST_TURNS = 5_000
MOST_ROW_VISITS = 100_000_000
HALVINGS = 12
LEAST_WINDOW = 1e-9  # a window with less probability is on its way to none: the likelihood has no maximum


def most_likely_masses(
    first: np.ndarray, stop: np.ndarray, count: np.ndarray, windows: tuple[np.ndarray, np.ndarray] | None = None
) -> tuple[np.ndarray, bool]:
    """The probability of each cell, where `count` units failed in cells `first` to `stop` - 1, and if it converged.

    `windows` has the first and stop of the cells outside which each row would not have been seen.
    """
    cells = int(stop.max())
    rows = _Spans(first, stop, count, cells)
    seen = None if windows is None else _Spans(*windows, count, cells)
    mass = np.full(cells, 1 / cells)
    for _ in range(min(MOST_TURNS, MOST_ROW_VISITS // len(rows.share))):
        if seen and seen.chances(mass).min() < LEAST_WINDOW:
            break
        # At the maximum the gain is 1 where there is mass, and less elsewhere.
        gain = rows.slope(mass) / seen.slope(mass) if seen else rows.slope(mass)
        if gain.max() < 1 + TOLERANCE and gain[mass > 0].min() > 1 - TOLERANCE:
            return mass, True
        mass = mass * gain
        mass = _minorant_step(rows, seen, mass / mass.sum())
    return mass, False


class _Spans:
    """Runs of cells, each with its share of the units. The log-likelihood is that of the rows less the windows'."""

    def __init__(self, first: np.ndarray, stop: np.ndarray, count: np.ndarray, cells: int) -> None:
        pairs, index = np.unique(first * (cells + 1) + stop, return_inverse=True)
        self.first, self.stop = np.divmod(pairs, cells + 1)
        self.share, self.cells = np.bincount(index, count) / count.sum(), cells

    def chances(self, mass: np.ndarray) -> np.ndarray:
        cdf = np.append(0.0, np.cumsum(mass))
        return cdf[self.stop] - cdf[self.first]

    def at_edges(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Sums over the spans that begin, and that end, at each edge between cells."""
        return np.bincount(self.first, values, self.cells + 1), np.bincount(self.stop, values, self.cells + 1)

    def slope(self, mass: np.ndarray) -> np.ndarray:
        """Of the log-likelihood, in each cell's mass."""
        begun, ended = self.at_edges(self.share / self.chances(mass))
        return np.cumsum(begun - ended)[:-1]

    def edge_derivatives(self, chances: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The slope and the curvature of the log-likelihood, in the distribution function at each inner edge."""
        begun, ended = self.at_edges(self.share / chances)
        return (ended - begun)[1:-1], np.add(*self.at_edges(self.share / chances**2))[1:-1]

    def rise(self, chances: np.ndarray, trial: np.ndarray) -> float:
        """Of the log-likelihood, from these chances to those of a trial. NaN if the trial leaves a span empty."""
        ratio = self.chances(trial) / chances
        return float(self.share @ np.log(ratio)) if ratio.min() > 0 else np.nan


def _minorant_step(rows: _Spans, seen: _Spans | None, mass: np.ndarray) -> np.ndarray:
    """A diagonal Newton step for the distribution function, kept monotone, and halved until it helps."""
    from scipy.optimize import isotonic_regression

    chances = rows.chances(mass)
    slope, curvature = rows.edge_derivatives(chances)
    if seen:
        window_chances = seen.chances(mass)
        window_slope, window_curvature = seen.edge_derivatives(window_chances)
        # The windows curve the other way. Adding their curvature keeps it positive, and only shortens the step.
        slope, curvature = slope - window_slope, curvature + window_curvature
    aim = np.cumsum(mass)[:-1] + slope / curvature
    trial = np.diff(isotonic_regression(aim, weights=curvature).x.clip(0, 1), prepend=0.0, append=1.0)
    for _ in range(HALVINGS):
        if rows.rise(chances, trial) >= (seen.rise(window_chances, trial) if seen else 0):
            return trial
        trial = (trial + mass) / 2
    return mass
