"""Every family, or every life-stress relation, fitted to the same data."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice, product
from typing import TYPE_CHECKING

from lifetest_core.autodiff import quiet
from lifetest_core.data.lifedata import LifeData
from lifetest_core.errors import DataError, NoEstimateError
from lifetest_core.families import FAMILIES, family_name
from lifetest_core.formatting import listed
from lifetest_core.inference.fit import Fit, fit, likelihood_of, space_of
from lifetest_core.inference.fit_notes import unit_notes
from lifetest_core.inference.maximising.why_no_estimate import check_temperature_scale
from lifetest_core.inference.model_checks.goodness_of_fit import ks_distance
from lifetest_core.models.life_stress_relations import RELATIONS, LifeStress, header_scale
from lifetest_core.models.model import Model, family_of
from lifetest_core.models.populations import Population
from lifetest_core.models.related_models import parts_of, with_family
from lifetest_core.progress import part

if TYPE_CHECKING:
    import pandas as pd

CLOSE = 2.0  # a smaller gap in AIC, AICc or BIC is no evidence
_MOST_RELATIONS = 16
_COLUMNS = ["family", "parameters", "loglik", "aic", "aicc", "bic", "note", "ks"]


def variants_of(model: Model, families: Sequence[str] | None = None) -> dict[str, Model]:
    """The model in each family, by the family's name. By default it is among them, if need be under its title.

    The parts of a composite life are tried in the usual families only, since the rest have too many peaks.
    """
    if families is not None:
        names = map(family_name, [families] if isinstance(families, str) else families)
        return {name: with_family(model, name) for name in names}
    usual = [name for name, family in FAMILIES.items() if family.location_scale or name in parts_of(model)]
    variants = variants_of(model, usual if isinstance(model.family, Population) else list(FAMILIES))
    return variants if model in variants.values() else {family_of(model).title: model} | variants


def fit_families(data: LifeData, model: Model, families: Sequence[str] | None = None) -> dict[str, Fit | str]:
    """The fit of each of `variants_of`, or the reason why it has none."""
    likelihood_of(data, model)  # a model that does not suit the data is the caller's mistake, in any family
    check_temperature_scale(model)
    variants = variants_of(model, families)
    found: dict[str, Fit | str] = {}
    for index, (name, variant) in enumerate(variants.items()):
        with part(index, len(variants)):
            try:
                found[name] = fit(data, variant)
            except (NoEstimateError, DataError) as error:
                found[name] = str(error)
    return found


def can_be_proposed(fitted: Fit) -> bool:
    """Not if the fit changes with the time unit: then its rank is an accident of hours against minutes."""
    return not any(unit_notes(space_of(fitted)))


def fit_relations(data: LifeData, model: Model) -> list[Fit]:
    """The model under each choice of relations that suits its stresses and has an estimate. Its own comes first."""
    stress = model.stress
    if not isinstance(stress, LifeStress):
        return []
    fixed, choices = likelihood_of(data, model).space.fixed, []
    for name, own in stress.relations.items():
        tested = [at[name] for _, at in stress.steps] if stress.steps else [data.stresses[name].min()]
        held = f"slope[{name}]" in fixed  # its value has no meaning in another relation
        choices.append([own] if held else stress.suitable_relations(name, min(stress.use[name], *tested)))
    scale = stress.temperature if stress.thermal else header_scale(stress.relations) or stress.temperature
    combinations, fits = list(islice(product(*choices), _MOST_RELATIONS)), []
    for index, kinds in enumerate(combinations):
        with part(index, len(combinations)), suppress(NoEstimateError, DataError):
            other = replace(stress, relations=dict(zip(stress.relations, kinds, strict=True)), temperature=scale)
            fits.append(fit(data, replace(model, stress=other) if index else model))
    return fits


def relations_title(model: Model) -> str:
    """Such as "Arrhenius relation", or "Arrhenius relation in heat and inverse power relation in volts"."""
    relations = model.stress.relations if isinstance(model.stress, LifeStress) else {}
    several = len(relations) > 1
    return listed(f"{RELATIONS[kind].title} relation" + f" in {name}" * several for name, kind in relations.items())


def _note(fitted: Fit) -> str:
    edge = ["The maximum lies on the edge of the valid range."] * (fitted.status == "boundary")
    return " ".join([*edge, *unit_notes(space_of(fitted))])


@quiet
def ranking(fits: dict[str, Fit | str]) -> pd.DataFrame:
    import pandas as pd

    rows = [
        {"family": name, "note": one}
        if isinstance(one, str)
        else {
            "family": name,
            "parameters": len(space_of(one).free),
            **{measure: getattr(one, measure) for measure in ("loglik", "aic", "aicc", "bic")},
            "note": _note(one),
            "ks": ks_distance(one),
        }
        for name, one in fits.items()
    ]
    table = pd.DataFrame(rows, columns=_COLUMNS).astype({"parameters": "Int64"})
    return table.sort_values("aic", kind="stable", ignore_index=True)


def compare(data: LifeData, model: Model | None = None, families: Sequence[str] | None = None) -> pd.DataFrame:
    """A row for each family, best AIC first: family, parameters, loglik, aic, aicc, bic, note and ks, the KS distance.

    `model` gives the stress model. A family without an estimate comes last, with NaN and the reason in its note.
    """
    return ranking(fit_families(data, Model("weibull") if model is None else model, families))
