"""Why a data set has no estimate, and what would help."""

from dataclasses import replace
from typing import cast

import numpy as np

from lifetest_core.data.lifedata import LifeData
from lifetest_core.errors import DataError, NoEstimateError
from lifetest_core.families.composite.competing import Competing
from lifetest_core.formatting import listed, plain
from lifetest_core.inference.maximising.coordinates import tested_covariates
from lifetest_core.inference.maximising.likelihood import Likelihood
from lifetest_core.inference.maximising.maxima import search
from lifetest_core.models.life_stress_relations import LifeStress
from lifetest_core.models.model import Model
from lifetest_core.models.parameter_space import ParameterSpace, stands_for
from lifetest_core.models.stress_models import ConstantStress, Groups, StepStress

_PRIOR = "or use a Bayesian analysis with an informative prior"


def check_temperature_scale(model: Model) -> None:
    """Not part of making a model, so that a saved analysis with the wrong scale still opens and can be mended."""
    if isinstance(model.stress, LifeStress) and (conflict := model.stress.scale_conflict()):
        raise DataError(conflict)


def check_estimable(data: LifeData, likelihood: Likelihood) -> None:
    """Refuse what no search could mend."""
    check_temperature_scale(likelihood.space.model)
    if not data.failures:
        raise NoEstimateError(
            f"No unit has failed, so the data sets no upper limit on life. Take the Weibayes lower bound for an "
            f"assumed Weibull shape, {_PRIOR}."
        )
    space = likelihood.space
    seen = (
        {data.modes[index] for index in np.unique(data.mode) if index >= 0}
        if space.modes and data.mode is not None
        else set()
    )
    if idle := [mode for mode in space.modes if mode not in seen]:
        raise NoEstimateError(
            f"No unit is known to have failed by {listed(idle)}, so that mode's life has no upper limit. Leave it out "
            f"of the model, {_PRIOR}."
        )
    if not isinstance(space.stress, LifeStress):
        return
    tested = tested_covariates(space, likelihood.blocks)
    if space.stress.steps:
        tested = tested[:, [start < data.last_seen.max() for start, _ in space.stress.steps] * len(likelihood.blocks)]
    free = {
        name: x
        for name, x in zip(space.stress.relations, tested, strict=True)
        if any(stands_for(f"slope[{name}]", slope) for slope in space.free)
    }
    for name, levels in free.items():
        if levels.min() == levels.max():
            raise NoEstimateError(
                f"Every unit ran at one level of {name}, so its effect on life cannot be estimated. Test at two "
                f"levels or more, fix slope[{name}], {_PRIOR}."
            )
    if len(free) > 1 and np.linalg.eigvalsh(np.corrcoef(list(free.values())))[0] < 1e-9:
        raise NoEstimateError(
            f"The stresses {listed(free)} move together, so their effects cannot be told apart. Add a level that "
            f"changes one of them alone, or fix one slope."
        )


def groups_without_failures(data: LifeData) -> list[str]:
    return [str(name) for name, rows in data.rows_by_group().items() if data.survived[rows].all()]


def steps_without_failures(data: LifeData, stress: StepStress) -> str:
    failed = ~data.survived
    if not (data.upper[failed] > stress.change).any():
        return "after"
    return "" if (data.lower[failed] <= stress.change).any() else "before"


def _mode_without_estimate(data: LifeData, space: ParameterSpace) -> str:
    """Each mode is judged alone, with the failures of the others as survivors."""
    for mode, part in zip(space.modes, cast(Competing, space.family).parts, strict=True):
        own = data.mode == data.modes.index(mode)
        alone = replace(data, upper=np.where(own, data.upper, np.inf), mode=None, modes=(), truncated_above=None)
        model = Model(part.spec, space.model.stress if not space.separate else Groups())
        likelihood = Likelihood.of(ParameterSpace.of(model, alone), alone)
        if not search(likelihood).found[0]:
            return f"The failure mode {mode} has no estimate. {why_no_estimate(alone, likelihood.space)}"
    return ""


def why_no_estimate(data: LifeData, space: ParameterSpace) -> str:
    stress, failed = space.stress, ~data.survived
    if space.modes and (reason := _mode_without_estimate(data, space)):
        return reason
    if (space.separate or isinstance(stress, ConstantStress)) and (idle := groups_without_failures(data)):
        remedy = "Share parameters between the groups" if space.separate else "Fix the factor"
        return f"No unit of {listed(idle)} has failed, so its life has no upper limit. {remedy}, {_PRIOR}."
    if (
        isinstance(stress, StepStress)
        and "factor" in space.free
        and (idle_step := steps_without_failures(data, stress))
    ):
        return (
            f"No unit failed {idle_step} the stress change at {plain(stress.change)}, so the factor cannot be "
            f"estimated. Check the change time, fix the factor, {_PRIOR}."
        )
    if isinstance(stress, LifeStress) and not stress.steps:
        for name in stress.relations:
            if np.ptp(data.stresses[name][failed]) == 0 and f"slope[{name}]" in space.free:
                return (
                    f"Units failed at only one level of {name}, so its effect on life has no limit. Run the other "
                    f"levels longer, fix slope[{name}], {_PRIOR}."
                )
    shape = next((p.name for p in space.family.parameters if not p.time_power), None)
    remedy = f"Fix {shape} at a value known from experience" if shape else "Choose the exponential family"
    own_rows = data.rows_by_group() if space.separate else {None: np.arange(len(data))}
    for group, rows in own_rows.items():
        if data.lower[rows].max() <= data.upper[rows].min():
            whose = "" if group is None else f" of {group}"
            if data.lower[rows].max() == 0:
                return f"Every unit{whose} failed before it was seen: life has no lower limit. Look sooner, {_PRIOR}."
            return (
                f"The data{whose} fits units that all fail at the same moment, since none is known to have outlived "
                f"a failure. So the spread of lives cannot be estimated. {remedy}, {_PRIOR}."
            )
    if data.truncated_above is not None:
        return (
            f"The failures do not thin out before the age at which they stop being recorded, so they fit any life that "
            f"is long enough. Add the number of units that did not fail, {_PRIOR}."
        )
    return space.family.limit_note or (
        f"The likelihood has no peak: it levels off or keeps rising as a parameter runs to 0 or infinity, so this "
        f"data cannot settle every parameter of the model. {remedy}, choose a simpler model, {_PRIOR}."
    )
