"""Composite lives under each stress model, with their likelihoods written out from scipy's distributions."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy import integrate, stats

import lifetest_core as lt
from lifetest_core import schemes

B10, END, CHANGE = lt.Quantile(0.1), 2.5, 0.9
STRESSES = {
    "none": (None, {}, [None]),
    "constant": (lt.ConstantStress(), {"factor": 1.8}, ["use", "hot"]),
    "step time": (lt.StepStress(CHANGE), {"factor": 1.8}, [None]),
    "step hazard": (lt.StepStress(CHANGE, "hazard"), {"factor": 1.8}, [None]),
    "groups": (lt.Groups(), {}, ["use", "hot"]),
    "power": (lt.LifeStress({"v": "inverse_power"}, {"v": 1}), {"slope[v]": 0.6}, [1.0, 3.0]),
}
POPULATIONS = {
    "modes": (
        lt.Modes({"seal": "weibull", "shaft": "lognormal"}),
        {"shape[seal]": 0.9, "scale[seal]": 4, "mu[shaft]": 0.5, "sigma[shaft]": 0.4},
    ),
    "unrecorded": (lt.Modes(["weibull", "weibull"]), {"shape[1]": 0.6, "scale[1]": 8, "shape[2]": 6, "scale[2]": 1.3}),
    "mixture": (
        lt.Mixture(["weibull", "lognormal"]),
        {"shape[1]": 1.5, "scale[1]": 0.25, "mu[2]": 0.4, "sigma[2]": 0.3, "share[1]": 0.3},
    ),
    "defective": (lt.Defective("weibull"), {"shape": 1.6, "scale": 0.9, "share": 0.45}),
    "threshold": (lt.Threshold("weibull"), {"shape": 2.5, "scale": 0.9, "threshold": 0.5}),
}


def causes(kind, p):
    """For each cause of failure at use conditions: its suffix, reliability and density."""

    def weibull(suffix="", loc=0):
        return stats.weibull_min(p["shape" + suffix], loc, p["scale" + suffix])

    def lognormal(suffix):
        return stats.lognorm(p["sigma" + suffix], scale=np.exp(p["mu" + suffix]))

    if kind == "modes":
        return [
            (s, life.sf, life.pdf) for s, life in (("[seal]", weibull("[seal]")), ("[shaft]", lognormal("[shaft]")))
        ]
    if kind == "unrecorded":
        return [(s, weibull(s).sf, weibull(s).pdf) for s in ("[1]", "[2]")]
    if kind == "mixture":
        early, late, w = weibull("[1]"), lognormal("[2]"), p["share[1]"]
        return [
            ("", lambda t: w * early.sf(t) + (1 - w) * late.sf(t), lambda t: w * early.pdf(t) + (1 - w) * late.pdf(t))
        ]
    life, share = weibull(loc=p.get("threshold", 0)), p.get("share", 1)
    return [("", lambda t: 1 - share * life.cdf(t), lambda t: share * life.pdf(t))]


def curves(kind, stress, p, arm, t):
    """The reliability of the whole, and the hazard of each cause."""
    if stress == "groups":
        p = {name.removesuffix(f"[{arm}]"): value for name, value in p.items()}
    whole, hazards = 1.0, []
    for suffix, sf, pdf in causes(kind, p):
        k = arm ** p["slope[v]" + suffix] if stress == "power" else p.get("factor" + suffix, 1) if arm != "use" else 1
        now = np.where(t > CHANGE, k, 1) if "step" in stress else k
        if stress == "step hazard":
            age, whole = t, whole * np.where(t > CHANGE, sf(CHANGE) * (sf(t) / sf(CHANGE)) ** k, sf(t))
        else:
            age = np.minimum(t, CHANGE) + k * np.maximum(t - CHANGE, 0) if stress == "step time" else k * t
            whole = whole * sf(age)
        hazards.append(now * pdf(age) / sf(age))
    return whole, np.array(hazards)


def loglik(kind, stress, p, data):
    total = 0.0
    arms = (
        data.stresses["v"]
        if data.stresses
        else np.array(data.groups or [None])[data.group if data.groups else [0] * len(data)]
    )
    mode = np.full(len(data), -1) if data.mode is None else data.mode
    for arm in set(arms):
        own = arms == arm
        at_lower, hazards = curves(kind, stress, p, arm, data.lower[own])
        rates = np.where(mode[own] < 0, hazards.sum(axis=0), hazards[mode[own], np.arange(own.sum())])
        chances = np.where(data.exact[own], rates * at_lower, at_lower)
        for row in np.flatnonzero(data.inspected[own]):
            cause, edges = mode[own][row], np.array([data.lower[own][row], data.upper[own][row]])
            chances[row] = -np.diff(curves(kind, stress, p, arm, edges)[0])[0]
            if cause >= 0:
                cuts = np.unique(np.clip([*edges, CHANGE], *edges))
                chances[row] = sum(
                    share_of(kind, stress, p, arm, cause, a, b) for a, b in zip(cuts, cuts[1:], strict=False)
                )
        if data.entry is not None:
            chances /= curves(kind, stress, p, arm, data.entry[own])[0]
        total += data.count[own] @ np.log(chances)
    return total


def share_of(kind, stress, p, arm, cause, lower, upper):
    def density(t):
        whole, hazards = curves(kind, stress, p, arm, np.maximum(t, 1e-300))
        return whole * hazards[cause]

    return integrate.tanhsinh(density, lower, upper).integral


def design(kind, stress, scheme):
    (family, truth), (model, of_stress, arms) = POPULATIONS[kind], STRESSES[stress]
    return lt.Model(family, model), truth | of_stress, scheme if arms == [None] else dict.fromkeys(arms, scheme)


@cache
def fitted(kind, stress):
    """A test with exact failures, late entry, failures known only by interval, and modes that are not known."""
    model, truth, plan = design(kind, stress, schemes.TypeI(400, END))
    timed = lt.simulate(model, truth, plan, seed=1)
    row = np.arange(len(timed))
    blurred, late = timed.exact & (row % 80 == 7), (row % 3 == 0) & (timed.lower > 1.5)
    data = replace(
        timed,
        lower=np.where(blurred, np.floor(2 * timed.lower) / 2, timed.lower),
        upper=np.where(blurred, np.ceil(2 * timed.lower) / 2, timed.upper),
        entry=0.1 * late,
        mode=None if timed.mode is None else np.where(row % 11 == 0, -1, timed.mode),
        plan=None,
    )
    return lt.fit(data, model)


def ends(interval):
    return [interval.lower, interval.upper]


each_population = pytest.mark.parametrize("kind", POPULATIONS)
each_stress = pytest.mark.parametrize("stress", STRESSES)
