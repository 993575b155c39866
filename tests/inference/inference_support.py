"""Small data sets, and likelihoods and profiles worked out with scipy alone."""

import numpy as np
from scipy import optimize, stats

import lifetest_core as lt
from lifetest_core.families import FAMILIES
from lifetest_core.families.family import WeibullLine

FAILURES, SURVIVORS = [12.0, 31.0, 44.0, 58.0, 71.0, 83.0, 102.0, 120.0], [40.0, 90.0, 130.0, 130.0]


def sample(failures=FAILURES, survivors=SURVIVORS, count=None, **details):
    lower = np.array([*failures, *survivors], dtype=float)
    upper = np.array([*failures, *[np.inf] * len(survivors)], dtype=float)
    return lt.LifeData(lower, upper, np.ones(len(lower)) if count is None else count, **details)


def ends(interval):
    return [interval.lower, interval.upper]


def typical_truth(family, slope=2.0, s=0.0):
    """Parameters for lives of about e^s that rise like a Weibull of shape `slope`, whatever the family."""
    if FAMILIES[family].negative_lives:  # narrow, so that no life is negative, and across the tests' stress changes
        slope, s = 18.0, s - 0.2
    start = FAMILIES[family].starts(WeibullLine(s, -0.3, slope, s - 2 / slope))[0]
    pairs = zip(FAMILIES[family].parameters, start, strict=True)
    return {p.name: float(np.exp(value) if p.domain == "positive" else value) for p, value in pairs}


def weibull_loglik(data, shape, scale):
    """Of exact failures and survivors."""
    hazard = (data.lower / scale) ** shape
    return data.count @ (data.exact * np.log(shape * hazard / data.lower) - hazard)


def highest(function, low, high):
    """The maximum of a function of one number: a scan, and then a polish."""
    grid = np.linspace(low, high, 41)
    best = int(np.clip(np.nanargmax([function(x) for x in grid]), 1, 39))
    bounds = grid[best - 1], grid[best + 1]
    return -optimize.minimize_scalar(lambda x: -function(x), bounds=bounds, options={"xatol": 1e-9}).fun


def crossing(profile, fit, inside, outside, chance=0.975):
    """Where a profile log-likelihood falls to the cut whose signed root has this chance below it."""
    cut = fit.loglik - stats.norm.ppf(chance) ** 2 / 2
    return optimize.brentq(lambda x: profile(x) - cut, inside, outside, xtol=1e-300, rtol=1e-10)
