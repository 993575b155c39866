"""Quick checks. Most are worded in `inference.fit_notes` and `bayes.posterior`, since results print them as `notes`."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lifetest_core.bayes.posterior import Posterior, convergence_notes, default_prior_notes
from lifetest_core.caution_checks.caution import Case, Doubt, Remedy
from lifetest_core.caution_checks.extrapolation import USUAL_SHARE
from lifetest_core.data.lifedata import LifeData
from lifetest_core.formatting import rough_percent
from lifetest_core.inference import fit_notes
from lifetest_core.inference.fit import Fit, maxima_of, method_used
from lifetest_core.inference.intervals.coverage_shortfall import shortfall
from lifetest_core.models.parameter_space import ParameterSpace
from lifetest_core.models.related_models import with_family
from lifetest_core.models.targets import Quantile

_NOTICEABLE = 0.05  # negative lives, as a share of the failures that the target is about


def few_failures(case: Case) -> Iterator[Doubt]:
    fitted = case.result
    if not isinstance(fitted, Fit):
        return
    method = method_used(fitted, case.method)
    if text := case.run("Checking the data", _shortfall, fitted, method):
        mends = method != "calibrated"
        better = "auto" if method_used(fitted, "auto") == "calibrated" else "calibrated"
        yield Doubt(text, Remedy("Use calibrated intervals", {"method": better}) if mends else None)


def _shortfall(fitted: Fit, method: str) -> str:
    return shortfall(maxima_of(fitted).likelihood, fitted.data.failures, method)


def not_converged(case: Case) -> Iterator[Doubt]:
    if isinstance(case.result, Posterior):
        yield from map(Doubt, convergence_notes(case.result))


def default_prior(case: Case) -> Iterator[Doubt]:
    if isinstance(case.result, Posterior):
        yield from map(Doubt, default_prior_notes(case.result, has_estimate=case.fit is not None))


def boundary(case: Case) -> Iterator[Doubt]:
    if isinstance(case.result, Fit):
        yield from map(Doubt, fit_notes.boundary_notes(maxima_of(case.result)))


def second_peak(case: Case) -> Iterator[Doubt]:
    if isinstance(case.result, Fit):
        yield from map(Doubt, fit_notes.second_peak_notes(maxima_of(case.result)))


def acceleration(case: Case) -> Iterator[Doubt]:
    if isinstance(case.result, Fit) and case.space.stress_names:
        yield from map(Doubt, case.run("Checking the acceleration", _acceleration_notes, case.result))


def _acceleration_notes(fitted: Fit) -> list[str]:
    return list(fit_notes.acceleration_notes(fitted.data, maxima_of(fitted)))


def unit(case: Case) -> Iterator[Doubt]:
    return map(Doubt, fit_notes.unit_notes(case.space))


def negative_life(case: Case) -> Iterator[Doubt]:
    if not case.space.family.negative_lives:
        return
    life = case.space.life(case.space.named(case.working), *case.space.locate(getattr(case.target, "at", None)))
    share = float(-np.expm1(-life.hazards(np.array(1e-300))[1]))
    if share > _NOTICEABLE * (case.target.p if isinstance(case.target, Quantile) else USUAL_SHARE):
        yield Doubt(
            f"This family gives {rough_percent(share)} of the units a negative life, so it overstates early failures. "
            f"Use a family that starts at 0.",
            Remedy("Use the Weibull family", {"model": with_family(case.result.model, "weibull")}),
        )


def pooled(case: Case) -> Iterator[Doubt]:
    return map(Doubt, case.run("Checking the data", _pooling_notes, case.data, case.space))


def _pooling_notes(data: LifeData, space: ParameterSpace) -> list[str]:
    return list(fit_notes.pooling_notes(data, space))


def no_failures(case: Case) -> Iterator[Doubt]:
    return map(Doubt, fit_notes.no_failure_notes(case.data, case.space))
