"""Other families and relations that fit about as well, and give another answer."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

from lifetest_core.caution_checks.caution import Case, Doubt, Remedy
from lifetest_core.caution_checks.large_data import MOST_ROWS, merged
from lifetest_core.errors import NoEstimateError
from lifetest_core.formatting import chance, with_unit
from lifetest_core.inference.fit import Fit, method_used, space_of
from lifetest_core.inference.intervals.interval import Interval
from lifetest_core.inference.model_checks.model_ranking import (
    CLOSE,
    can_be_proposed,
    fit_families,
    fit_relations,
    relations_title,
)
from lifetest_core.models.life_stress_relations import LifeStress
from lifetest_core.models.model import family_of
from lifetest_core.models.target_formulas import quantity_of
from lifetest_core.models.targets import AccelerationFactor, LifeTarget

_LEVEL = 0.95


class _Rival(NamedTuple):
    """`behind` is its AIC less that of the model in use."""

    fit: Fit
    behind: float


def _close_to(own: Fit, fits: list[Fit]) -> list[_Rival]:
    """Those that no fit beats clearly. One with more parameters must itself beat the model in use clearly.

    That is because a model with one idle parameter more is always within 2 of it.
    """
    level, size = next((one.aic for one in fits if one.model == own.model), own.aic), len(space_of(own).free)
    best = min([level, *(one.aic for one in fits)])
    close = [_Rival(one, one.aic - level) for one in fits if one.model != own.model and one.aic < best + CLOSE]
    return [rival for rival in close if len(space_of(rival.fit).free) <= size or rival.behind <= -CLOSE]


def _close_families(fitted: Fit) -> list[_Rival]:
    fits = [one for one in fit_families(merged(fitted.data), fitted.model).values() if isinstance(one, Fit)]
    fits = [one for one in fits if one.model == fitted.model or not family_of(one.model).negative_lives]
    return _close_to(fitted, [one for one in fits if can_be_proposed(one) or one.model == fitted.model])


def _close_relations(fitted: Fit) -> list[_Rival]:
    return _close_to(fitted, fit_relations(merged(fitted.data), fitted.model))


def _interval(case: Case, fitted: Fit, method: str) -> Interval:
    options = method, _LEVEL, "both", case.replicates, case.seed
    quick = method == "profile" and len(fitted.data) <= MOST_ROWS
    return (case.run if quick else case.slowly)("Finding intervals", fitted.interval, case.target, *options)


def _doubt(case: Case, fitted: Fit, rivals: list[_Rival], name: Callable[[Fit], str], advice: str) -> Iterator[Doubt]:
    """Of the best-fitting rival whose answer lies outside the interval."""
    assert case.target is not None
    answers = []
    for rival in sorted(rivals, key=lambda rival: rival.behind):
        with suppress(NoEstimateError):
            answers.append((rival, rival.fit.estimate(case.target)))
    # The profile interval clears most rivals, at a small part of the cost of a calibrated one.
    for method in dict.fromkeys(["profile", method_used(fitted, case.method)]):
        if not answers:
            return
        try:
            own = _interval(case, fitted, method)
        except NoEstimateError:
            return
        answers = [(rival, value) for rival, value in answers if not own.lower <= value <= own.upper]
    for rival, value in answers[:1]:
        unit = case.data.unit if getattr(case.target, "time_power", 0) == 1 else ""
        how = "better" if rival.behind <= -CLOSE else "about as well"
        gap = f"AIC {abs(rival.behind):,.1f} {'lower' if rival.behind < 0 else 'higher'}"
        title = name(rival.fit)
        yield Doubt(
            f"{title[0].upper()}{title[1:]} fits {how} ({gap}), and puts {quantity_of(case.space, case.target).label} "
            f"at {with_unit(chance(value), unit)}, outside the 95% confidence interval around this model's "
            f"{chance(own.estimate)}. {advice}",
            Remedy(f"Use {title}", {"model": rival.fit.model}),
        )


def model_doubt(case: Case) -> Iterator[Doubt]:
    if case.fit is not None and isinstance(case.target, LifeTarget):
        rivals = case.slowly("Fitting other families", _close_families, case.fit)
        advice = "Choose the family from how units fail, or quote the less favourable answer."
        yield from _doubt(case, case.fit, rivals, lambda one: f"the {family_of(one.model).title} family", advice)


def relation(case: Case) -> Iterator[Doubt]:
    comparable = isinstance(case.target, LifeTarget | AccelerationFactor)
    if case.fit is not None and comparable and isinstance(case.space.stress, LifeStress):
        rivals = case.slowly("Fitting other relations", _close_relations, case.fit)
        advice = "Choose the relation from the physics of failure, or test nearer to use conditions."
        yield from _doubt(case, case.fit, rivals, lambda one: f"the {relations_title(one.model)}", advice)
