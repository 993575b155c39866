"""Every kind of caution, and the call that looks for them all."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from typing import NamedTuple

from lifetest_core.autodiff import quiet
from lifetest_core.bayes.posterior import Posterior
from lifetest_core.caution_checks import (
    extrapolation,
    poor_fit,
    populations,
    prior_conflict,
    quick_checks,
    rival_models,
)
from lifetest_core.caution_checks.caution import Case, Caution, Doubt
from lifetest_core.errors import DataError, NoEstimateError
from lifetest_core.inference.fit import REPLICATES, Fit, fit
from lifetest_core.inference.intervals.methods import METHODS
from lifetest_core.input_limits import one_of, valid_seed
from lifetest_core.models.target_formulas import quantity_of
from lifetest_core.models.targets import Target
from lifetest_core.progress import Pending

# In the order in which they are shown. The slow ones come last, so that they fill in below the others.
CHECKS: dict[str, Callable[[Case], Iterable[Doubt]]] = {
    "not_converged": quick_checks.not_converged,
    "prior_conflict": prior_conflict.check,
    "default_prior": quick_checks.default_prior,
    "pooled": quick_checks.pooled,
    "extrapolation": extrapolation.check,
    "few_failures": quick_checks.few_failures,
    "no_failures": quick_checks.no_failures,
    "acceleration": quick_checks.acceleration,
    "boundary": quick_checks.boundary,
    "second_peak": quick_checks.second_peak,
    "unit": quick_checks.unit,
    "negative_life": quick_checks.negative_life,
    "levels_off": populations.levels_off,
    "modes_pooled": populations.modes_pooled,
    "poor_fit": poor_fit.poor_fit,
    "stress_model": poor_fit.stress_model,
    "relation": rival_models.relation,
    "model_doubt": rival_models.model_doubt,
}


class Checked(NamedTuple):
    """`pending` says that some checks have been put off."""

    cautions: tuple[Caution, ...]
    pending: bool


@quiet
def checked(case: Case, kinds: Collection[str] = CHECKS) -> Checked:
    found, pending = [], False
    for kind in (kind for kind in CHECKS if kind in kinds):
        try:
            found += [Caution(kind, doubt.text, doubt.remedy) for doubt in CHECKS[kind](case)]
        except Pending:
            pending = True
    return Checked(tuple(found), pending)


def cautions(
    result: Fit | Posterior,
    target: Target | None = None,
    *,
    method: str = "auto",
    replicates: int = REPLICATES,
    seed: int = 0,
) -> tuple[Caution, ...]:
    """Reasons not to rely on a fit or a posterior, each with a `kind` and a `text`.

    Give the `target` that you will quote, since several checks are about it. The rest is as for `Fit.interval`.
    """
    if not isinstance(result, Fit | Posterior):
        raise DataError("Give a fit or a posterior, as made by `fit` or `posterior`.")
    fitted = result if isinstance(result, Fit) else None
    if fitted is None:
        with suppress(NoEstimateError):
            fitted = fit(result.data, result.model)
    case = Case(result, fitted, target, one_of("method", method, METHODS), replicates, valid_seed(seed))
    if target is not None:
        quantity_of(case.space, target)  # refuses one that the model does not have
    return checked(case).cautions
