"""Whether a sample can be trusted."""

from __future__ import annotations

from typing import Any

import numpy as np

from lifetest_core.formatting import listed

HIGHEST_RHAT, FEWEST_EFFECTIVE, HIGHEST_PARETO_K = 1.01, 400, 0.7


def _statistics() -> Any:
    from arviz_stats.base import array_stats  # takes most of a second

    return array_stats


def of_chains(draws: np.ndarray) -> dict[str, np.ndarray]:
    """From draws of the shape (parameters, chains, length). A lone chain is compared with itself, in parts."""
    stats = _statistics()
    if draws.shape[1] == 1:
        draws = draws[..., : draws.shape[2] // 2 * 2].reshape(len(draws), 2, -1)
    stuck, size = ~(np.ptp(draws, axis=(1, 2)) > 0), np.abs(draws).max(axis=(1, 2))
    # ArviZ takes a tiny range for a constant, so the draws are scaled. Centring would round the smallest ones together.
    draws = draws / np.where(stuck, 1, size)[:, None, None]
    return {
        "rhat": np.where(stuck, np.inf, stats.rhat(draws)),
        "ess": np.where(stuck, 1, stats.ess(draws)),
        "ess_tail": np.where(stuck, 1, stats.ess(draws, method="tail", prob=(0.05, 0.95))),
        "mcse": stats.mcse(draws) * size,
    }


def of_weights(draws: np.ndarray, weights: np.ndarray) -> dict[str, np.ndarray]:
    """From draws of the shape (parameters, length)."""
    deviations = (draws - (draws @ weights)[:, None]) * weights
    pareto_k = _statistics().psislw(-np.log(weights + 1e-300))[1]  # it takes the negative of the log weights
    return {
        "ess": np.full(len(draws), 1 / (weights @ weights)),
        "pareto_k": np.full(len(draws), float(pareto_k)),
        "mcse": np.sqrt(np.vecdot(deviations, deviations)),
    }


def autocorrelation(chains: np.ndarray, lags: int) -> np.ndarray:
    return _statistics().autocorr(chains / np.abs(chains).max())[..., : lags + 1]


def trouble(names: list[str], found: dict[str, np.ndarray]) -> str:
    """A plain warning, or nothing."""
    effective = np.minimum(found["ess"], found.get("ess_tail", np.inf))
    faults = {
        f"R-hat is above {HIGHEST_RHAT}": ~(found.get("rhat", np.ones(len(names))) <= HIGHEST_RHAT),
        f"there are fewer than {FEWEST_EFFECTIVE} effective draws": ~(effective >= FEWEST_EFFECTIVE),
    }
    reasons = [f"{fault} for {listed(np.array(names)[bad])}" for fault, bad in faults.items() if bad.any()]
    if "pareto_k" in found and found["pareto_k"][0] > HIGHEST_PARETO_K:
        reasons.append(f"a few draws carry too much weight (Pareto k is {found['pareto_k'][0]:.2f})")
    if not reasons:
        return ""
    verdict = "The chains have not converged" if "rhat" in found else "The importance sample is unreliable"
    return f"{verdict}: {'; '.join(reasons)}. Do not rely on these results. Take more draws, or use firmer priors."
