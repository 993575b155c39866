"""Where a search for the maximum starts."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lifetest_core.data.batch import Block, Points
from lifetest_core.families.family import WeibullLine
from lifetest_core.models.parameter_space import ParameterSpace

_REFINEMENTS = 4  # each costs a small part of a step of the solver, and saves about one


def _placed(block: Block) -> tuple[np.ndarray, ...]:
    """ln time, failed and count, with an inspected failure at the middle of its interval."""
    rows = block.rows
    columns = rows if isinstance(rows, Points) else ((rows.lower + rows.upper) / 2, rows.count, rows.count)
    time, failed, count = columns if rows.count.ndim == 1 else (c.ravel() for c in np.broadcast_arrays(*columns))
    return np.log(np.abs(time)), failed, count  # a simulated normal life can be negative


def weibull_line_of(blocks: Sequence[Block]) -> WeibullLine:
    """A rough Weibull fit to all the rows together."""
    parts = [_placed(block) for block in blocks]
    if not (failures := sum(failed.sum() for _, failed, _ in parts)):
        parts = [(s, count, count) for s, _, count in parts]
    total = failures or sum(count.sum() for _, _, count in parts)
    centre = sum(s @ failed for s, failed, _ in parts) / total
    parts = [(s - centre, failed, count) for s, failed, count in parts]
    latest = max(s.max(initial=0) for s, _, _ in parts)
    deviation = math.sqrt(sum((s * s) @ failed for s, failed, _ in parts) / total)
    spread = max(deviation / 1.2, latest / (3 + math.log(sum(len(s) for s, _, _ in parts))))
    slope = 1 / spread if spread > 1e-12 else 1.0
    for left in range(_REFINEMENTS if failures and latest > 1e-12 else 0, -1, -1):
        exposure, first, second = sum(_moments(s, count, slope, latest) for s, _, count in parts)  # type: ignore[misc]
        log_hazard, mean = np.log((failures or 0.5) / exposure) - slope * latest, first / exposure
        # Newton's step on the one equation that the Weibull likelihood reduces to.
        step = min(max((1 / slope - mean) / (second / exposure - mean * mean + slope**-2), -slope / 2), slope)
        if not left:
            break
        slope, log_hazard = slope + step, log_hazard - step * mean
        if abs(step) < 1e-4 * slope:
            break
    earliest = min(np.where(failed > 0, s, 0).min(initial=0) for s, failed, _ in parts)
    return WeibullLine(centre, log_hazard, slope, centre + earliest, centre + latest)


def _moments(s: np.ndarray, count: np.ndarray, slope: float, latest: float) -> np.ndarray:
    weights = count * np.exp(slope * (s - latest))
    return np.array([weights.sum(), weights @ s, (weights * s) @ s])


def starts(space: ParameterSpace, blocks: Sequence[Block], line: WeibullLine) -> np.ndarray:
    """Working values, one start to a row."""
    pooled = dict.fromkeys(space.names_for, line)
    choices = [pooled]
    if space.separate:
        own = {group: [block for block in blocks if block.group == group] for group in pooled}
        choices.append({group: weibull_line_of(rows) if rows else line for group, rows in own.items()})
    found = [start for lines in choices for start in _from_lines(space, lines)]
    if "factor" in space.free:  # the likelihood can have a peak on either side of no acceleration
        stepped = len(space.stress.spans(None, {})) > 1
        wide = stepped or space.family.unit_note
        found += [start | {"factor": log_k} for start in found for log_k in ((-2.0, 2.0, 4.5) if wide else ())]
        if stepped:  # a strong step can also stand in for wear-out, with long and widely spread lives before it
            flatter = replace(line, s=line.s + 3, slope=line.slope / 4)
            found += [start | {"factor": 3.5} for start in _from_lines(space, {None: flatter})[:1]]
    return np.array([[start.get(name, 0.0) for name in space.free] for start in found])


def shifted_starts(space: ParameterSpace, line: WeibullLine) -> np.ndarray:
    """The family's scattered starts, the same for every group."""
    found = [
        {name: value for names in space.names_for.values() for name, value in zip(names, start, strict=True)}
        for start in space.family.scattered_starts(line)
    ]
    return np.array([[start.get(name, 0.0) for name in space.free] for start in found])


def _from_lines(space: ParameterSpace, lines: dict[str | None, WeibullLine]) -> list[dict[str, float]]:
    names = [name for own in space.names_for.values() for name in own]
    by_group = zip(*(space.family.starts(line) for line in lines.values()), strict=True)
    return [dict(zip(names, [value for own in start for value in own], strict=True)) for start in by_group]
