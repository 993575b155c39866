"""How stress shortens life: slopes, acceleration factors, and life at any stress."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from numbers import Real

from lifetest_core.formatting import chance, percent
from lifetest_core.inference.fit_notes import use_level_notes
from lifetest_core.inference.intervals.confidence_bands import band_method
from lifetest_core.inference.intervals.methods import METHODS
from lifetest_core.models.life_stress_relations import RELATIONS, LifeStress
from lifetest_core.models.parameter_space import ParameterSpace
from lifetest_core.models.targets import AccelerationFactor, Quantile, Reliability, Target
from lifetest_core.plots import stresses as plots
from lifetest_core.plots.probability import residuals as residual_plot
from lifetest_core.results import interval_tables
from lifetest_core.results.blocks import Answer, Block, Caption, Charts, Notes, Table, frame_of, headed
from lifetest_core.results.sections import cautions, compare, fit
from lifetest_core.results.shared_results import Choices, Work

_SLOPE_NAMES = {"arrhenius": "activation energy", "eyring": "activation energy", "inverse_power": "power exponent"}


@dataclass(frozen=True)
class StressChoices(Choices):
    """Two conditions as levels by name: use conditions, and the highest tested, by default.

    `service` lapses when the model's use level is no longer the `use` that it was chosen under.
    """

    page = "Stress"
    service: dict[str, float] = field(default_factory=dict)
    test: dict[str, float] = field(default_factory=dict)
    use: dict[str, float] = field(default_factory=dict)


def applies(work: Work) -> bool:
    return bool(work.space.stress_names)


def tested_range(work: Work, stress: LifeStress, name: str) -> tuple[float, float]:
    if stress.steps:
        return min(at[name] for _, at in stress.steps), max(at[name] for _, at in stress.steps)
    return float(work.data.stresses[name].min()), float(work.data.stresses[name].max())


def two_conditions(work: Work, stress: LifeStress) -> tuple[dict[str, float], dict[str, float]]:
    """The condition in service, and the one that is compared with it."""
    chosen, highest = work.choices(StressChoices), {name: tested_range(work, stress, name)[1] for name in stress.use}
    in_service = chosen.service if chosen.use in ({}, dict(stress.use)) else {}
    service, test = (
        {name: kept[name] if isinstance(kept.get(name), Real) else level for name, level in default.items()}
        for kept, default in ((in_service, stress.use), (chosen.test, highest))
    )
    return service, test


def _slope_title(stress: LifeStress, name: str) -> tuple[str, str]:
    """What engineers call the slope, and its unit."""
    kind = stress.relations[name]
    return _SLOPE_NAMES.get(kind, "slope") + f" for {name}" * (len(stress.relations) > 1), " eV" * RELATIONS[
        kind
    ].thermal


def _of(mode: str | None) -> str:
    return "" if mode is None else f" for mode {mode}"


def _sentences(work: Work) -> Iterator[str]:
    stress, space = work.space.stress, work.space
    found = dict(zip(space.stress_names, interval_tables.confidence(work, space.stress_names), strict=True))
    for mode, names in space.stress_names_for.items():
        for index, name in enumerate(names):
            value = chance(found[name].estimate)
            if isinstance(stress, LifeStress):
                title, unit = _slope_title(stress, list(stress.relations)[index])
                claim = f"The {title}{_of(mode)} is {value}{unit}"
            elif stress.effect == "time":
                claim = f"The raised stress makes units age {value} times as fast{_of(mode)}"
            else:
                claim = f"The raised stress multiplies the failure rate{_of(mode)} by {value}"
            yield interval_tables.sentence(claim, "fixed by you" if name in space.fixed else found[name].described())


def answer(work: Work) -> Iterator[Block]:
    yield Answer(" ".join(_sentences(work)))


def _quoted(work: Work) -> dict[str, Target]:
    stress, share, time, by_mode = work.space.stress, work.share, work.mission_time, work.space.stress_names_for
    quoted: dict[str, Target] = {}
    others: list[Target] = []
    places = [condition.at for condition in work.conditions.values()]
    if isinstance(stress, LifeStress):
        service, test = places[:] = two_conditions(work, stress)
        for mode, slopes in by_mode.items():
            for name, slope in zip(stress.relations, slopes, strict=True):
                title, unit = _slope_title(stress, name)
                quoted[title[0].upper() + title[1:] + _of(mode) + (f" ({unit.strip()})" if unit else "")] = slope
            others.append(AccelerationFactor(test, service, mode=mode))
    else:
        quoted = {f"Acceleration factor{_of(mode)}": factor for mode, (factor,) in by_mode.items()}
    others += [target for at in places for target in (Quantile(share, at), Reliability(time, at))]
    return quoted | {work.title(target): target for target in others}


def figures(work: Work) -> Iterator[Block]:
    quoted, stress = _quoted(work), work.space.stress
    found = interval_tables.confidence(work, quoted.values())
    rows = (
        {
            "Quantity": title,
            "Estimate": one.estimate,
            **interval_tables.limit_columns(work, one),
            **fit.truth_of(work, target),
        }
        for (title, target), one in zip(quoted.items(), found, strict=True)
    )
    yield Table("Stress and life", frame_of(rows))
    yield Caption(
        f"Intervals: {fit.method_title(work)}." + interval_tables.sides_remark(work) * (work.settings.side != "lower")
    )
    notes = interval_tables.remarks(found)
    if isinstance(stress, LifeStress) and (service := two_conditions(work, stress)[0]) != stress.use:
        moved = ParameterSpace.of(replace(work.model, stress=replace(stress, use=service)), work.data)
        said = set(use_level_notes(work.data, work.space))
        notes += [
            n.replace("use level", "level in service") for n in use_level_notes(work.data, moved) if n not in said
        ]
    yield Notes(notes)


def life_against_stress(work: Work) -> Iterator[Block]:
    stress, settings = work.space.stress, work.settings
    if not isinstance(stress, LifeStress):
        return
    arguments, method = (work.share, settings.level), band_method(work.fit, settings.method)
    yield Charts(
        {
            f"life against {name}": work.run("Drawing", plots.life_stress, work.fit, name, *arguments, method=method)
            for name in stress.relations
        }
    )
    yield Caption(
        f"Shaded: pointwise {percent(settings.level)} confidence bands ({METHODS[method].title}), which widen "
        f"away from the tested levels."
        + " In each chart, times are carried to the use level of the other stress." * (len(stress.relations) > 1)
        + " No unit stayed at one level, so there are no points." * bool(stress.steps)
    )


def paper(work: Work) -> Iterator[Block]:
    yield from compare.papers(work, [work.fit], "by level")


def residuals(work: Work) -> Iterator[Block]:
    yield Charts({"residuals": work.run("Drawing", residual_plot, work.fit, conditions=fit.drawn_conditions(work))})
    yield Caption("If the model holds, the points of every level follow the diagonal. One that strays fits badly.")


def profile(work: Work) -> Iterator[Block]:
    yield Charts({"stress profile": work.run("Drawing", plots.stress_profile, work.fit)})


PARTS = (
    answer,
    cautions.of_fit,
    life_against_stress,
    figures,
    headed("Residuals", residuals),
    headed("Stress profile", profile),
)


def script(work: Work) -> list[str]:
    return [
        "fit = lt.fit(data, model)",
        *fit.estimating(work, list(_quoted(work).values())),
        "print(lt.likelihood_ratio_tests(fit).to_string())",
    ]
