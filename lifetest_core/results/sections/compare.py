"""Which family fits best, whether the chosen one fits at all, and tests of the stress model."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from lifetest_core.formatting import chance, listed, percent
from lifetest_core.inference.fit import Fit
from lifetest_core.inference.intervals.confidence_bands import band_method
from lifetest_core.inference.model_checks import model_ranking
from lifetest_core.inference.model_checks.goodness_of_fit import goodness_of_fit
from lifetest_core.inference.model_checks.model_ranking import CLOSE, can_be_proposed, relations_title
from lifetest_core.inference.model_checks.ratio_tests import likelihood_ratio_tests
from lifetest_core.models.model import family_of
from lifetest_core.plots.probability import probability
from lifetest_core.results.blocks import (
    Answer,
    Block,
    Caption,
    Charts,
    Heading,
    Notes,
    Table,
    frame_of,
    p_value,
    two_decimals,
)
from lifetest_core.results.interval_tables import attempted
from lifetest_core.results.sections import cautions, populations
from lifetest_core.results.sections.fit import drawn_conditions
from lifetest_core.results.shared_results import Choices, Work
from lifetest_core.saving.model_encoding import python_source

SIGNIFICANT = 0.05
CRITERIA = {"aic": "AIC", "aicc": "AICc", "bic": "BIC"}


@dataclass(frozen=True)
class CompareChoices(Choices):
    page = "Compare"
    criterion: str = "aic"


def criterion_of(work: Work) -> str:
    criterion = work.choices(CompareChoices).criterion
    return criterion if criterion in CRITERIA else "aic"


def _all_fits(work: Work) -> dict[str, Fit | str]:
    return work.run("Fitting every family", model_ranking.fit_families, work.data, work.model)


def ranked_fits(work: Work) -> list[Fit]:
    """Best first. A family whose fit changes with the time unit is left out, unless it is the analysis's own."""
    fits = [one for one in _all_fits(work).values() if isinstance(one, Fit)]
    fits = [one for one in fits if can_be_proposed(one) or one.model.family == work.model.family]
    return sorted(fits, key=lambda one: getattr(one, criterion_of(work)))


def _spread(work: Work, fits: Sequence[Fit]) -> str:
    lives = [life for one in fits if not math.isnan(life := attempted(one.estimate, work.b_life)[0])]
    if not lives or math.isinf(min(lives)):
        return ""
    return f" Among them, the {work.b_life.symbol} runs from {chance(min(lives))} to {work.time(max(lives))}."


def _verdict(work: Work, fits: Sequence[Fit], titles: Sequence[str]) -> str:
    """Of fits that are sorted, best first."""
    criterion = criterion_of(work)
    close = sum(getattr(one, criterion) - getattr(fits[0], criterion) < CLOSE - 1e-6 for one in fits)
    if close > 1:
        return f"The data cannot tell these apart: {listed(titles[:close])}.{_spread(work, fits[:close])}"
    return f"{titles[0][0].upper()}{titles[0][1:]} ranks first by {CRITERIA[criterion]}."


def answer(work: Work) -> Iterator[Block]:
    criterion, fits = criterion_of(work), [one for one in ranked_fits(work) if can_be_proposed(one)]
    if not fits:
        yield Notes([f"No family that is free of the time unit has an estimate. {work.no_estimate}"], serious=True)
        return
    best, own = getattr(fits[0], criterion), family_of(work.model).title
    if math.isinf(best):
        yield Notes([f"There are too few units for {CRITERIA[criterion]}."], serious=True)
        return
    yield Answer(_verdict(work, fits, [family_of(one.model).title for one in fits]))
    if work.no_estimate:
        yield Caption(f"Your model, {own}, has no estimate.")
    elif fits[0].model.family == work.model.family:
        yield Caption(f"Your model, {own}, has the lowest {CRITERIA[criterion]}.")
    else:
        gap = getattr(work.fit, criterion) - best
        yield Caption(
            f"Your model, {own}, is {abs(gap):,.2f} {'behind' if gap >= 0 else 'ahead'} by {CRITERIA[criterion]}"
            + (": too close to call" if abs(gap) < CLOSE else "")
            + ("." if can_be_proposed(work.fit) else ", in this time unit.")
        )


def checks(work: Work) -> Iterator[Block]:
    """Without those on intervals, which this page has none of, and on rivals, which it shows in full."""
    if not work.no_estimate:
        yield cautions.about(work, work.b_life, work.fit, without=("few_failures", "model_doubt", "relation"))


def ranked_relations(work: Work) -> list[Fit]:
    fits = work.run("Fitting every relation", model_ranking.fit_relations, work.data, work.model)
    return sorted(fits, key=lambda one: getattr(one, criterion_of(work)))


def relations(work: Work) -> Iterator[Block]:
    criterion, fits = criterion_of(work), ranked_relations(work)
    if len(fits) < 2 or math.isinf(getattr(fits[0], criterion)):
        return
    titles, behind = [relations_title(one.model) for one in fits], f"Behind, by {CRITERIA[criterion]}"
    rows = (
        {
            "Relation": title[0].upper() + title[1:] + " (yours)" * (one.model == work.model),
            "Log-likelihood": one.loglik,
            CRITERIA[criterion]: getattr(one, criterion),
            behind: getattr(one, criterion) - getattr(fits[0], criterion),
            work.title(work.b_life): attempted(one.estimate, work.b_life)[0],
        }
        for title, one in zip(titles, fits, strict=True)
    )
    yield Heading("Life-stress relations")
    yield Answer(_verdict(work, fits, [f"the {title}" for title in titles]))
    yield Table(
        "Relations", frame_of(rows), dict.fromkeys(["Log-likelihood", CRITERIA[criterion], behind], two_decimals)
    )
    yield Caption(
        f"Each with the {family_of(work.model).title} family. Only relations that suit the stress's unit are "
        f"tried. Where the data cannot choose, the physics of failure must."
    )


def ranking(work: Work) -> Iterator[Block]:
    criterion, fits = criterion_of(work), _all_fits(work)
    table = work.run("Ranking", model_ranking.ranking, fits).sort_values(criterion, kind="stable")
    models = model_ranking.variants_of(work.model)
    titles = {name: family_of(model).title + " (yours)" * (model == work.model) for name, model in models.items()}
    failed, table = table[table["aic"].isna()], table.dropna(subset="aic")
    if len(table):
        behind = f"Behind, by {CRITERIA[criterion]}"
        found = {name: one for name, one in fits.items() if isinstance(one, Fit)}
        ranked = table["family"].map(lambda name: can_be_proposed(found[name]))
        table[behind] = (table[criterion] - table[criterion][ranked].min()).where(ranked)
        table[work.title(work.b_life)] = [attempted(found[name].estimate, work.b_life)[0] for name in table["family"]]
        table["family"] = table["family"].map(titles)
        unranked, table = (
            list(table["family"][~ranked]),
            table.loc[ranked.sort_values(ascending=False, kind="stable").index],
        )
        names = {
            "family": "Family",
            "parameters": "Parameters",
            "loglik": "Log-likelihood",
            "ks": "KS distance",
        } | CRITERIA
        formats = dict.fromkeys(["Log-likelihood", *CRITERIA.values(), behind], two_decimals)
        yield Table("Families", table.drop(columns="note").rename(columns=names), formats)
        yield Caption(
            "Lower is better. Each criterion charges for parameters: AICc more in small samples, BIC most."
            + f" Not ranked, since the fit changes with the time unit: {listed(unranked)}." * bool(unranked)
        )
    reasons = failed.groupby("note", sort=False)["family"] if len(table) else ()
    yield Notes([f"{listed(titles[name] for name in names)}: no estimate. {why}" for why, names in reasons])


def papers(work: Work, fits: Sequence[Fit], name: str = "paper") -> Iterator[Block]:
    figures, level = {}, work.settings.level
    for one in fits:
        title = family_of(one.model).title
        options = {"method": band_method(one, work.settings.method), "conditions": drawn_conditions(work)}
        figures[f"{title} {name}"] = work.run("Drawing", probability, one, level, **options)
    yield Charts(figures)
    yield Caption(
        f"Points that bend away from the line speak against the model. "
        f"Shaded: pointwise {percent(level)} confidence bands for the line, not for the points."
    )


def leading_papers(work: Work) -> Iterator[Block]:
    """The analysis's own family, beside the best other one."""
    fits = sorted(ranked_fits(work), key=lambda one: one.model.family != work.model.family)
    yield from papers(work, fits[:2]) if fits else ()


def goodness(work: Work) -> Iterator[Block]:
    table = work.later("Testing the fit", goodness_of_fit, work.fit, work.settings.replicates, work.settings.seed)
    lowest, title = table["p_value"][:2].min(), family_of(work.model).title
    yield Heading(f"Does {title} fit?")
    names = {"test": "Test", "statistic": "Statistic", "p_value": "p-value", "note": "Note"}
    yield Table("Goodness of fit", table.rename(columns=names), {"p-value": p_value})
    yield Caption(
        f"A p-value below {SIGNIFICANT} speaks against the model{', as here' * bool(lowest < SIGNIFICANT)}. A high one "
        f"does not prove it: with few failures, almost any model passes."
    )


def ratio_tests(work: Work) -> Iterator[Block]:
    table = work.run("Testing assumptions", likelihood_ratio_tests, work.fit)
    if not len(table):
        yield Caption("Likelihood-ratio tests are for acceleration and shared parameters, and this model has neither.")
        return
    yield Heading("Likelihood-ratio tests")
    verdicts = ["" if math.isnan(p) else "Rejected." if p < SIGNIFICANT else "Not rejected." for p in table["p_value"]]
    table = table.assign(
        note=[f"{verdict} {note}".strip() for verdict, note in zip(verdicts, table["note"], strict=True)]
    )
    names = {"hypothesis": "Hypothesis", "statistic": "Statistic", "df": "Degrees of freedom", "p_value": "p-value"}
    yield Table(
        "Likelihood-ratio tests", table.rename(columns=names | {"note": "At the 5% level"}), {"p-value": p_value}
    )
    yield Caption("The p-values use the chi-squared approximation, which rejects too readily if failures are few.")


PARTS = (answer, checks, ranking, relations, populations.tests, leading_papers, goodness, ratio_tests)


def script(work: Work) -> list[str]:
    tests = [
        "fit = lt.fit(data, model)",
        f"print(lt.goodness_of_fit(fit, replicates={work.settings.replicates}, seed={work.settings.seed}).to_string())",
        "print(lt.likelihood_ratio_tests(fit).to_string())",
        f"print(lt.population_tests(fit, {populations.replicates_of(work)}, seed={work.settings.seed}).to_string())",
    ]
    others = [f"print(lt.fit(data, {python_source(one.model)}))" for one in ranked_relations(work)]
    return ["print(lt.compare(data, model).to_string())", *others, *([] if work.no_estimate else tests)]
