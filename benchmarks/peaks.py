"""Random data sets: does a separately written search from many starts find a higher regular peak than `lt.fit`?"""

import sys
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, special

import lifetest_core as lt

DATA_SETS, STARTS = 60, 25
Terms = tuple[np.ndarray, np.ndarray]  # the density through each part, and the reliability of the whole


def _weibull(t: np.ndarray, log_shape: float, log_scale: float) -> Terms:
    hazard = (np.maximum(t, 0) / np.exp(log_scale)) ** np.exp(log_shape)
    return np.where(t > 0, np.exp(log_shape) * hazard / t, 0) * np.exp(-hazard), np.exp(-hazard)


def mixture(x: np.ndarray, t: np.ndarray) -> Terms:
    (f1, r1), (f2, r2), share = _weibull(t, x[0], x[1]), _weibull(t, x[2], x[3]), special.expit(x[4])
    return np.array([share * f1, (1 - share) * f2]), share * r1 + (1 - share) * r2


def modes(x: np.ndarray, t: np.ndarray) -> Terms:
    (f1, r1), (f2, r2) = _weibull(t, x[0], x[1]), _weibull(t, x[2], x[3])
    return np.array([f1 * r2, f2 * r1]), r1 * r2


def defective(x: np.ndarray, t: np.ndarray) -> Terms:
    (f, r), share = _weibull(t, x[0], x[1]), special.expit(x[2])
    return share * f[None], 1 - share + share * r


def threshold(x: np.ndarray, t: np.ndarray) -> Terms:
    f, r = _weibull(t - t.min() * special.expit(x[2]), x[0], x[1])
    return f[None], r


class Kind(NamedTuple):
    family: Any
    terms: Callable[[np.ndarray, np.ndarray], Terms]
    size: int
    lives: Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]  # from early lives, late ones, and which is weak


KINDS = {
    "Mixture": Kind(lt.Mixture(["weibull"] * 2), mixture, 5, lambda early, late, weak: np.where(weak, early, late)),
    "Unrecorded modes": Kind(lt.Modes(["weibull"] * 2), modes, 4, lambda early, late, _: np.minimum(8 * early, late)),
    "Defective": Kind(lt.Defective("weibull"), defective, 3, lambda early, _, weak: np.where(weak, early, np.inf)),
    "Threshold": Kind(lt.Threshold("weibull"), threshold, 3, lambda _, late, weak: late + weak.mean()),
}


def is_regular(kind: Kind, x: np.ndarray, failures: np.ndarray) -> bool:
    """By the rule in docs/populations.md."""
    if np.abs(x).max() > 9 or (kind.terms is modes and abs(x[0] - x[2]) < 0.01):  # modes of one shape are a ridge
        return False
    densities, _ = kind.terms(x, failures)
    owned, shapes = (densities / densities.sum(axis=0)).sum(axis=1), np.exp(x[[0, 2]])
    return len(owned) == 1 or bool((owned >= np.where(shapes > 10 * shapes.min(), 10, 2.5)).all())


def highest_peak(kind: Kind, times: np.ndarray, failed: np.ndarray, rng: np.random.Generator) -> float:
    def cost(x: np.ndarray) -> float:
        densities, reliability = kind.terms(x, times)
        value = -np.log(np.where(failed, densities.sum(axis=0), reliability)).sum()
        return float(value) if np.isfinite(value) else 1e9

    best = -np.inf
    for _ in range(STARTS):
        start = rng.normal(0.5, 1, kind.size)
        start[1:4:2] = np.log(rng.choice(times[failed], len(start[1:4:2])))
        found = optimize.minimize(cost, start, method="BFGS", options={"maxiter": 120})
        level = found.fun < 1e8 and np.abs(found.jac).max() < 1e-3 and np.linalg.eigvalsh(found.hess_inv).max() < 300
        if level and is_regular(kind, found.x, times[failed]):
            best = max(best, -found.fun)
    return best


def outcome(kind: Kind, seed: int) -> str:
    rng = np.random.default_rng(seed)
    units = int(rng.choice([25, 50, 120]))
    early, late = (
        rng.uniform(0.05, 0.6) * rng.weibull(rng.uniform(0.7, 3), units),
        rng.weibull(rng.uniform(1.5, 6), units),
    )
    lives, end = kind.lives(early, late, rng.random(units) < rng.uniform(0.2, 0.6)), rng.uniform(1.3, 2.2)
    times, failed = np.minimum(lives, end), lives < end
    other = highest_peak(kind, times, failed, rng)
    try:
        ours = lt.fit(lt.LifeData(times, np.where(failed, times, np.inf), np.ones(units)), lt.Model(kind.family)).loglik
    except lt.NoEstimateError:
        return "neither" if other == -np.inf else "missed"
    return "lower" if other > ours + 1e-3 else "as high"


def main(data_sets: int = DATA_SETS) -> None:
    print("| Model | As high or higher | Lower | Neither has a peak | Only the other has |\n|---|---|---|---|---|")
    for title, kind in KINDS.items():
        with np.errstate(all="ignore"):
            counts = Counter(outcome(kind, seed) for seed in range(data_sets))
        print(f"| {title} |", *(f"{counts[name]} |" for name in ("as high", "lower", "neither", "missed")), flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
