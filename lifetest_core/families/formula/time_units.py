"""How a formula's parameters change with the unit of time, found from its slopes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lifetest_core.families.family import Parameter


def with_units(parameters: Sequence[Parameter], trials: np.ndarray, slopes: np.ndarray) -> tuple[Parameter, ...] | None:
    """None if no change of the parameters makes up for a change of unit. `slopes` are `checks.sensitivities`."""
    of_parameters, of_time = slopes[..., :-1], slopes[..., -1:]
    sizes = np.linalg.svd(of_parameters, compute_uv=False)
    clear = sizes[:, -1] >= 0.999 * np.quantile(sizes[:, -1], 0.6)  # the others are nearly not identifiable
    moves = -np.linalg.pinv(of_parameters[clear]) @ of_time[clear]
    if np.median(np.abs(of_parameters[clear] @ moves + of_time[clear]).max(axis=1)) > 1e-9:
        return None
    return tuple(
        _with_unit(parameter, move, working, dict(zip(parameters, trials[clear].T, strict=True)))
        for parameter, move, working in zip(parameters, moves[..., 0].T, trials[clear].T, strict=True)
    )


def _steady(values: np.ndarray) -> float | None:
    middle = float(np.median(values))
    return round(middle, 5) + 0.0 if np.abs(values - middle).max() < 1e-5 else None


def _with_unit(
    parameter: Parameter, move: np.ndarray, working: np.ndarray, others: dict[Parameter, np.ndarray]
) -> Parameter:
    """`move` is how fast its `working` value changes with the logarithm of the times, at each trial."""
    if (power := _steady(move)) is not None:
        return replace(parameter, time_power=power)
    if not parameter.logged and (power := _steady(move / working)) is not None:
        return replace(parameter, size_power=power)
    for other, own in others.items():
        if other.logged and other != parameter and (factor := _steady(move / np.exp(own))):
            return replace(parameter, time_power=other.name, power_factor=factor)
    return replace(parameter, time_power=round(float(np.median(move)), 1) or 0.1)  # near enough to centre a search
