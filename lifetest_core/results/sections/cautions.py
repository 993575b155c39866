"""The cautions that stand under a headline."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from lifetest_core.bayes.posterior import Posterior
from lifetest_core.caution_checks.caution import Case, Caution
from lifetest_core.caution_checks.registry import CHECKS, checked
from lifetest_core.inference.fit import Fit
from lifetest_core.inference.fit_notes import use_level_notes
from lifetest_core.models.targets import Target
from lifetest_core.results.blocks import Block, Cautions, Notes
from lifetest_core.results.shared_results import Work


def case_of(work: Work, result: Fit | Posterior, target: Target | None = None) -> Case:
    settings, fitted = work.settings, None if work.no_estimate else work.fit
    return Case(result, fitted, target, settings.method, settings.replicates, settings.seed, work.run, work.later)


def about(work: Work, target: Target | None, *results: Fit | Posterior, without: Collection[str] = ()) -> Cautions:
    """Where a fit and a posterior share a kind of caution, the first says it."""
    kinds, pending = [kind for kind in CHECKS if kind not in without], False
    found: list[Caution] = []
    for result in results:
        cautions, unfinished = checked(case_of(work, result, target), kinds)
        kinds = [kind for kind in kinds if kind not in {caution.kind for caution in cautions}]
        found, pending = [*found, *cautions], pending or unfinished
    return Cautions(tuple(found), "" if target is None else work.title(target), pending)


def beyond(block: Cautions, said: Sequence[Caution]) -> Cautions:
    """Without the words and the remedies that stand higher on the page."""
    texts, offered = {one.text for one in said}, {one.remedy.label for one in said if one.remedy}
    new = (one for one in block.found if one.text not in texts)
    found = [replace(one, remedy=None) if one.remedy and one.remedy.label in offered else one for one in new]
    return replace(block, found=found)


def of_fit(work: Work) -> Iterator[Block]:
    yield about(work, work.b_life, work.fit)


def of_posterior(work: Work) -> Iterator[Block]:
    yield about(work, work.b_life, work.posterior())


def use_level(work: Work) -> Iterator[Block]:
    yield Notes(list(use_level_notes(work.data, work.space)))
