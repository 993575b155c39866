"""A test to simulate that is like the one being analysed."""

from __future__ import annotations

from lifetest_core.analysis.analysis import Analysis
from lifetest_core.data.lifedata import LifeData
from lifetest_core.inference.fit import fit
from lifetest_core.models.life_stress_relations import LifeStress
from lifetest_core.models.model import Model
from lifetest_core.models.stress_models import ConstantStress, Groups
from lifetest_core.schemes import TypeI, TypeII
from lifetest_core.schemes.plans import Plan
from lifetest_core.schemes.scheme import Scheme
from lifetest_ui.editors import PlannedTest, arms_of, typical_life, widgets
from lifetest_ui.visitor import compute


def trial_like(analysis: Analysis) -> tuple[float, PlannedTest]:
    """With its typical life. Raises NoEstimateError if the data has no fit."""
    estimates = compute.cached(fit, analysis.data, analysis.model).estimates
    truth = {name: widgets.rounded(estimates[name], 4) for name in analysis.space.free}
    trial = PlannedTest(analysis.model, truth, _plan(analysis.data, analysis.model))
    return widgets.rounded(typical_life(trial.model, truth, arms_of(trial))), trial


def _plan(data: LifeData, model: Model) -> Plan:
    """The declared plan if it suits the model's arms; otherwise the same units and failures in each arm."""
    stress = model.stress
    if isinstance(stress, LifeStress) and not stress.steps:
        levels, index = data.levels(tuple(stress.relations))
        arms = [tuple(level) if len(level) > 1 else level[0] for level in levels.tolist()]
        return {arm: _alike(data.select((index == i).nonzero()[0])) for i, arm in enumerate(arms)}
    if isinstance(stress, ConstantStress | Groups):
        if data.plan is not None and not data.stresses:
            return _named(data.plan, data)
        return {group: _alike(data.select(rows)) for group, rows in data.rows_by_group().items()}
    return data.plan if isinstance(data.plan, Scheme) and not data.groups and not data.stresses else _alike(data)


def _named(plan: Plan, data: LifeData) -> Plan:
    return dict.fromkeys(data.groups, plan) if isinstance(plan, Scheme) and len(plan.sizes) == 1 else plan


def _alike(data: LifeData) -> Scheme:
    return TypeII(data.units, data.failures) if data.failures else TypeI(data.units, float(data.last_seen.max()))
