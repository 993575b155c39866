"""Signs that the units are not the one population that the model takes them for."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from lifetest_core.caution_checks.caution import Case, Doubt, Remedy
from lifetest_core.caution_checks.large_data import merged
from lifetest_core.data.lifedata import LifeData
from lifetest_core.errors import DataError, NoEstimateError
from lifetest_core.formatting import listed, p_equals, rough_percent
from lifetest_core.inference.fit import Fit, fit
from lifetest_core.inference.model_checks.population_tests import modes_differ, wider_models
from lifetest_core.models.model import Model
from lifetest_core.models.parameter_space import stands_for
from lifetest_core.models.populations import Defective, Modes, Population
from lifetest_core.models.related_models import as_one_population, parts_of

# Twice the gain in log-likelihood. One population gives as much in about 1% of tests.
_CLEARLY_BETTER = 5.41
_MODES_DIFFER = 0.025


def _better_if_defective(data: LifeData, model: Model) -> tuple[Fit, float] | None:
    data, one = merged(data), as_one_population(model)
    for wider in (wider for wider in wider_models(data, one) if isinstance(wider.family, Defective)):
        try:
            defective = fit(data, wider)
            gain = defective.loglik - max(fit(data, own).loglik for own in ([model] if model == one else [model, one]))
        except (DataError, NoEstimateError):
            return None
        return (defective, gain) if 2 * gain > _CLEARLY_BETTER else None
    return None


def levels_off(case: Case) -> Iterator[Doubt]:
    if case.fit is None or isinstance(case.fit.model.family, Population):
        return
    if better := case.slowly("Fitting a defective share", _better_if_defective, case.data, case.fit.model):
        defective, gain = better
        shares = listed(rough_percent(x) for name, x in defective.estimates.items() if stands_for("share", name))
        yield Doubt(
            f"The failures level off, as if only about {shares} of the units can fail in this way. A model with such a "
            f"defective share fits clearly better (log-likelihood {gain:,.1f} higher), and this one, in which every "
            f"unit fails in time, overstates later failures. If some units do wear out later, try a mixture.",
            Remedy("Fit a defective share", {"model": defective.model}),
        )


def _chance_of_like_modes(data: LifeData, model: Model) -> float:
    try:
        return modes_differ(merged(data), model).p_value
    except (DataError, NoEstimateError):
        return 1.0


def modes_pooled(case: Case) -> Iterator[Doubt]:
    model = case.result.model
    if len(case.data.modes) < 2 or isinstance(model.family, Population):
        return
    if (chance := case.slowly("Comparing the modes", _chance_of_like_modes, case.data, model)) < _MODES_DIFFER:
        one = as_one_population(model)
        yield Doubt(
            f"The model pools {len(case.data.modes)} failure modes that behave differently ({p_equals(chance)}), so "
            f"no one curve describes early and late failures alike. Give each mode its own.",
            Remedy("Fit each failure mode", {"model": replace(one, family=Modes(parts_of(one)[0]))}),
        )
