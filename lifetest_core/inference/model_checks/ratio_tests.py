"""Likelihood-ratio tests of what a stress model assumes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import special

from lifetest_core.data.lifedata import LifeData
from lifetest_core.errors import DataError, NoEstimateError
from lifetest_core.formatting import listed
from lifetest_core.inference.fit import Fit, fit, space_of
from lifetest_core.input_limits import MAX_GROUPS
from lifetest_core.models.life_stress_relations import LifeStress
from lifetest_core.models.model import Model, family_of
from lifetest_core.models.parameter_space import stands_for
from lifetest_core.models.populations import Population
from lifetest_core.models.reported_conditions import Reported, reported_conditions, tested_levels
from lifetest_core.models.stress_models import ConstantStress, Groups
from lifetest_core.progress import part

if TYPE_CHECKING:
    import pandas as pd

RELATION_FITS = "The life-stress relation holds at every level"
COMMON_SHAPE = "The shape is the same at every level"


class _Gain(NamedTuple):
    """What the wider model adds to the log-likelihood, and to the number of parameters."""

    loglik: float
    parameters: int
    note: str = ""


def _gain(narrow: Fit, *wide: Fit) -> _Gain:
    sizes = [len(space_of(one).free) for one in (narrow, *wide)]
    return _Gain(sum(one.loglik for one in wide) - narrow.loglik, sum(sizes[1:]) - sizes[0])


def _holding(fitted: Fit, values: dict[str, float]) -> _Gain:
    if set(values) == set(space_of(fitted).free):
        raise DataError("It needs one free parameter besides those that it tests.")
    model = fitted.model
    return _gain(fit(fitted.data, replace(model, fixed={**(model.fixed or {}), **values})), fitted)


def _sharing(fitted: Fit, narrow: list[str], wide: list[str]) -> _Gain:
    return _gain(*(fit(fitted.data, replace(fitted.model, stress=Groups(shared))) for shared in (narrow, wide)))


def _departures(stress: LifeStress, levels: list[dict[str, float]], free: list[str]) -> list[int]:
    """The levels that need a shift of their own before every level can have any life."""
    columns = [np.ones(len(levels))]
    for name in (name for name in stress.relations if any(stands_for(f"slope[{name}]", n) for n in free)):
        x = np.array([stress.transformed(name, level[name]) for level in levels])
        columns.append((x - x.mean()) / (np.ptp(x) or 1))
    chosen, rank = [], np.linalg.matrix_rank(np.array(columns), 1e-9)
    for index, indicator in enumerate(np.eye(len(levels))):
        if np.linalg.matrix_rank(np.array([*columns, indicator]), 1e-9) > rank:
            columns, rank = [*columns, indicator], rank + 1
            chosen.append(index)
    return chosen


def _with_free_levels(fitted: Fit, stress: LifeStress, data: LifeData) -> Fit:
    """The same model with an indicator for each level as one more stress, which frees it from the relation."""
    if stress.steps:
        reached = [levels for start, levels in stress.steps if start < data.last_seen.max()]
        levels = [dict(level) for i, level in enumerate(reached) if level not in reached[:i]]
    else:
        levels = [dict(level.at) for level in tested_levels(data, stress)]  # type: ignore[arg-type]
    prefix = "_" * (1 + max(map(len, [*data.stresses, *stress.relations])))  # so that no name of the user's clashes
    shifted = {f"{prefix}{i}": levels[i] for i in _departures(stress, levels, space_of(fitted).free)}
    wider = replace(
        stress,
        relations={**stress.relations, **dict.fromkeys(shifted, "exponential")},
        use={**stress.use, **dict.fromkeys(shifted, 0.0)},
        steps=stress.steps
        and [(t, {**at, **{name: float(at == level) for name, level in shifted.items()}}) for t, at in stress.steps],
    )
    if not stress.steps:
        indicators = {
            name: np.all([data.stresses[key] == value for key, value in level.items()], axis=0)
            for name, level in shifted.items()
        }
        data = replace(data, stresses={**data.stresses, **indicators})
    try:
        return fit(data, replace(fitted.model, stress=wider))
    except NoEstimateError:
        raise NoEstimateError("Too few levels have failures to estimate each level's life on its own.") from None


def _levels_of(fitted: Fit) -> list[Reported]:
    levels = [level for level in reported_conditions(fitted.data, fitted.model) if len(level.rows)]
    if not levels:
        raise DataError(f"The data has more than {MAX_GROUPS} stress levels, which is too many to fit one by one.")
    return levels


def _rows_at(data: LifeData, levels: list[Reported]) -> LifeData:
    return data.select(np.concatenate([level.rows for level in levels]))


def _lack_of_fit(fitted: Fit, stress: LifeStress) -> _Gain:
    data, idle = fitted.data, 0
    if not stress.steps:
        # With a life of its own, a level without failures has a likelihood of 1: it counts, but needs no fitting.
        levels = _levels_of(fitted)
        failing = [level for level in levels if not data.survived[level.rows].all()]
        data, idle = _rows_at(data, failing), len(levels) - len(failing)
    gain = _gain(fitted, _with_free_levels(fitted, stress, data))
    if not gain.parameters + idle:
        raise DataError("With so few levels the relation fits exactly, so it cannot be checked. Test at one more.")
    return gain._replace(parameters=gain.parameters + idle)


def _common_shape(fitted: Fit) -> _Gain:
    data, model, family = fitted.data, fitted.model, family_of(fitted.model)
    if family.unit_note:
        raise DataError(f"{family.title} has no scale, so its shape cannot be told from the effect of the stress.")
    if model.fixed:
        raise DataError("It needs every parameter free.")
    own, left_out = [], []
    for level in _levels_of(fitted):
        try:
            own.append((level, fit(data.select(level.rows), Model(model.family))))
        except NoEstimateError:
            left_out.append(level.label)
    if len(own) < 2:
        raise NoEstimateError("Fewer than two levels have enough failures for a shape of their own.")
    if isinstance(model.stress, LifeStress):
        fitted = _with_free_levels(fitted, model.stress, _rows_at(data, [level for level, _ in own]))
    note = f"Left out, having no estimate of their own: {listed(left_out)}." if left_out else ""
    return _gain(fitted, *(one for _, one in own))._replace(note=note)


def _hypotheses(fitted: Fit) -> Iterator[tuple[str, Callable[[], _Gain]]]:
    space = space_of(fitted)
    stress, names = space.stress, [parameter.name for parameter in space.family.parameters]
    slopes = [name for name in space.stress_names if name in space.free]
    if isinstance(stress, Groups) and len(space.groups) > 1:
        shared = [name for name in names if any(stands_for(general, name) for general in stress.shared)]
        for name in (name for name in names if name not in (fitted.model.fixed or {})):
            others = [other for other in shared if other != name]
            yield f"The groups share {name}", partial(_sharing, fitted, [*others, name], others)
        if len(names) - len(set(shared)) > 1:
            yield "The groups share every parameter", partial(_sharing, fitted, names, shared)
    elif isinstance(stress, LifeStress):
        if slopes:
            yield "No acceleration", partial(_holding, fitted, dict.fromkeys(slopes, 0.0))
        for name in stress.relations if len(stress.relations) > 1 else ():
            if own := [slope for slope in slopes if stands_for(f"slope[{name}]", slope)]:
                yield f"No acceleration by {name}", partial(_holding, fitted, dict.fromkeys(own, 0.0))
        yield RELATION_FITS, partial(_lack_of_fit, fitted, stress)
    elif slopes:
        yield "No acceleration", partial(_holding, fitted, dict.fromkeys(slopes, 1.0))
    constant = isinstance(stress, ConstantStress) or (isinstance(stress, LifeStress) and not stress.steps)
    if constant and stress.effect == "time" and len(names) > 1 and not isinstance(fitted.model.family, Population):
        yield COMMON_SHAPE, partial(_common_shape, fitted)


def likelihood_ratio_tests(fit: Fit) -> pd.DataFrame:
    """A row for each hypothesis that the stress model raises: hypothesis, statistic, df, p_value and note.

    The p-value is from the chi-squared approximation. A test that cannot be made has NaN, and a note that says why.
    """
    import pandas as pd

    rows: list[tuple[object, ...]] = []
    hypotheses = list(_hypotheses(fit))
    for index, (hypothesis, test) in enumerate(hypotheses):
        try:
            with part(index, len(hypotheses)):
                gain = test()
            if gain.loglik < -1e-5 or gain.parameters < 1:
                raise NoEstimateError("The wider model could not be fitted.")
            statistic = max(0.0, 2 * gain.loglik)
            rows.append((hypothesis, statistic, gain.parameters, special.chdtrc(gain.parameters, statistic), gain.note))
        except (NoEstimateError, DataError) as error:
            rows.append((hypothesis, np.nan, None, np.nan, f"Not tested. {error}"))
    return pd.DataFrame(rows, columns=["hypothesis", "statistic", "df", "p_value", "note"]).astype({"df": "Int64"})
