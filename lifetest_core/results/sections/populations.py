"""What is said of failure modes and the parts of a mixture, and the tests that call for them."""

from __future__ import annotations

import math
from collections.abc import Iterator

from lifetest_core.errors import NoEstimateError
from lifetest_core.families.composite.competing import Competing
from lifetest_core.families.composite.mixture import Mixed
from lifetest_core.formatting import listed, percent, rough_percent
from lifetest_core.inference.fit import fit
from lifetest_core.inference.model_checks.population_tests import (
    REPLICATES,
    PopulationTest,
    population_test,
    wider_models,
)
from lifetest_core.models.model import family_of
from lifetest_core.models.related_models import as_one_population
from lifetest_core.models.targets import Quantile, ShareOfFailures, Target
from lifetest_core.results import interval_tables
from lifetest_core.results.blocks import Answer, Block, Caption, Heading, Notes, Table, frame_of, p_value, two_decimals
from lifetest_core.results.interval_tables import attempted
from lifetest_core.results.shared_results import Work

SIGNIFICANT = 0.05
_MOST_MODES = 8
_MOST_OF_THEM = 0.9


def defective_sentence(work: Work) -> str:
    """Such as "About 0.67% are defective (...), and 90% of those fail by 76 hours"."""
    group, _ = work.space.locate(work.condition.at)
    name = work.space.names_for[group][-1]
    (share,) = interval_tables.confidence(work, [name])
    limits = share.described()
    if name in work.space.fixed:
        limits = "fixed by you"
    elif share.interval:
        limits = share.interval.describe(rough_percent)
    life = work.fit.estimate(Quantile(_MOST_OF_THEM * share.estimate, work.condition.at))
    return (
        f"about {rough_percent(share.estimate)} are defective ({limits}), and {percent(_MOST_OF_THEM)} of those fail "
        f"by {work.time(life)}."
    )


def _leading_modes(work: Work, family: Competing) -> dict[str, Target]:
    """Each mode's share of the failures by the mission time, greatest first."""
    shares = {
        mode: ShareOfFailures(work.mission_time or 1e-300, work.condition.at, mode=mode) for mode in family.labels
    }
    order = sorted(shares, key=lambda mode: -attempted(work.fit.estimate, shares[mode])[0])
    return {mode: shares[mode] for mode in order[:_MOST_MODES]}


def designed_out(work: Work) -> dict[str, Target]:
    """The B-life without each mode."""
    family = work.space.family
    if not isinstance(family, Competing) or len(family.labels) < 2:
        return {}
    others = {mode: [other for other in family.labels if other != mode] for mode in _leading_modes(work, family)}
    return {mode: Quantile(work.share, work.condition.at, mode=rest) for mode, rest in others.items()}


def modes(work: Work) -> Iterator[Block]:
    family, lives = work.space.family, designed_out(work)
    if not isinstance(family, Competing) or not lives:
        return
    shares, counts = _leading_modes(work, family), work.data.failures_by_mode()
    found, column = (
        interval_tables.confidence(work, lives.values()),
        f"Share of failures by {work.time(work.mission_time)}",
    )
    rows = [
        {"Mode": mode}
        | ({"Failures": counts.get(mode, 0)} if family.recorded else {})
        | {
            column: attempted(work.fit.estimate, shares[mode])[0],
            f"{work.title(work.b_life)} without it": life.estimate,
        }
        | interval_tables.limit_columns(work, life)
        for mode, life in zip(lives, found, strict=True)
    ]
    yield Heading(work.opening("failure modes"))
    yield Table("Failure modes", frame_of(rows), {column: lambda share: f"{share:.1%}"})
    yield Caption(
        "The life without a mode is what designing it out would give. That holds only if the modes act independently, "
        "which no such data can check."
        + f" These are the {_MOST_MODES} leading modes."
        * (len(family.labels) > _MOST_MODES)
    )
    yield Notes(interval_tables.remarks(found))


def mixture_parts(work: Work) -> Iterator[Block]:
    family, at = work.space.family, work.condition.at
    if not isinstance(family, Mixed):
        return
    names = work.space.names_for[work.space.locate(at)[0]][1 - len(family.parts) :]
    shares = [work.fit.estimates[name] for name in names]
    lives = [Quantile(p, at) for p in dict.fromkeys((work.share, 0.5))]
    rows = (
        {"Part": label, "Family": part.title, "Share of units": share}
        | {work.title(life): attempted(work.fit.estimate, Quantile(life.p, at, mode=label))[0] for life in lives}
        for label, part, share in zip(family.labels, family.parts, [*shares, 1 - sum(shares)], strict=True)
    )
    yield Heading(work.opening("the parts"))
    yield Table("Parts of the mixture", frame_of(rows), {"Share of units": lambda share: f"{share:.1%}"})
    yield Caption("Each life is that of the part by itself. The data cannot say which unit belongs to which part.")


def replicates_of(work: Work) -> int:
    return min(REPLICATES, work.settings.replicates)


def tests_of(work: Work) -> list[PopulationTest]:
    model = as_one_population(work.model)
    try:
        one = work.run("Fitting", fit, work.data, model)
    except NoEstimateError:
        return []
    arguments = replicates_of(work), work.settings.seed
    return [
        work.later("Testing for parts", population_test, one, wider, *arguments)
        for wider in wider_models(work.data, model)
    ]


def tests(work: Work) -> Iterator[Block]:
    if not any(wider_models(work.data, as_one_population(work.model))):
        return
    yield Heading("One population, or more?")
    found = tests_of(work)
    fitted = [(family_of(test.model).title, test, test.fit) for test in found if test.fit]
    if better := [title for title, test, _ in fitted if test.p_value < SIGNIFICANT]:
        yield Answer(f"Better than one population: {listed(better)}.")
    elif found and not any(math.isnan(test.p_value) for _, test, _ in fitted):
        yield Answer("Nothing in the data speaks against one population.")
    rows = [
        {"Model": title + " (yours)" * (test.model == work.model), "Gain in log-likelihood": test.statistic / 2}
        | {
            "p-value": test.p_value,
            work.title(work.b_life): attempted(wider.estimate, work.b_life)[0],
            "Note": test.note,
        }
        for title, test, wider in fitted
    ]
    if rows:
        yield Table("Wider populations", frame_of(rows), {"p-value": p_value, "Gain in log-likelihood": two_decimals})
        yield Caption(
            f"Each is tested against one {family_of(as_one_population(work.model)).title} population. A p-value below "
            f"{SIGNIFICANT} speaks for it, but so would a wrong family: choose from what you know of the product too."
        )
    if without := [family_of(test.model).title for test in found if not test.fit]:
        yield Caption(f"No estimate, since the data shows no sign of it: {'; '.join(without)}.")
