"""Many intervals at once, where one that cannot be had leaves a reason and does not stop the rest."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import product
from typing import NamedTuple

from lifetest_core.bayes.posterior import Posterior, convergence_notes
from lifetest_core.errors import DataError, NoEstimateError
from lifetest_core.formatting import listed, percent
from lifetest_core.inference.fit import Fit, method_used
from lifetest_core.inference.intervals.interval import Interval, side_for
from lifetest_core.models.target_formulas import quantity_of
from lifetest_core.models.targets import Target
from lifetest_core.plots.intervals import METHOD_TITLES
from lifetest_core.progress import Pending, part
from lifetest_core.results.blocks import TO_COME
from lifetest_core.results.shared_results import Work


class Finding(NamedTuple):
    """What cannot be had is NaN, and `notes` says why. Limits that are still to come have their side in `awaited`."""

    title: str
    method: str
    estimate: float
    interval: Interval | None
    notes: tuple[str, ...]
    awaited: str = ""

    @property
    def ends(self) -> tuple[float, float]:
        return (self.interval.lower, self.interval.upper) if self.interval else (math.nan, math.nan)

    def described(self) -> str:
        if self.awaited:
            return f"working out its {'interval' if self.awaited == 'both' else f'{self.awaited} bound'}{TO_COME}"
        return self.interval.describe() if self.interval else "no interval can be given"


def _findings(targets: dict[str, Target], methods: Sequence[str], find: Callable[..., Interval]) -> list[Finding]:
    found, pairs = [], list(product(targets.items(), methods))
    for index, ((title, target), method) in enumerate(pairs):
        try:
            with part(index, len(pairs)):
                interval = find(target, method)
            found.append(Finding(title, method, interval.estimate, interval, interval.notes))
        except (DataError, NoEstimateError) as error:
            found.append(Finding(title, method, math.nan, None, (str(error),)))
    return found


def _confidence(fit: Fit, targets: dict[str, Target], methods: Sequence[str], *options: object) -> list[Finding]:
    found = _findings(targets, methods, lambda target, method: fit.interval(target, method, *options))  # type: ignore[arg-type]
    return [one._replace(estimate=attempted(fit.estimate, targets[one.title])[0]) for one in found]


def _credible(
    post: Posterior, targets: dict[str, Target], kinds: Sequence[str], level: float, side: str
) -> list[Finding]:
    found = _findings(targets, kinds, lambda target, kind: post.interval(target, kind, level, side))
    return [
        one._replace(notes=tuple(note for note in one.notes if note not in convergence_notes(post))) for one in found
    ]


def attempted(find: Callable[..., float], *args: object) -> tuple[float, str]:
    """A number, or NaN and the reason."""
    try:
        return find(*args), ""
    except (DataError, NoEstimateError) as error:
        return math.nan, str(error)


def confidence(work: Work, targets: Iterable[Target], methods: Sequence[str] | None = None) -> list[Finding]:
    """By the analysis's own method, unless `methods` are given."""
    settings, titled = work.settings, {work.title(target): target for target in targets}
    options = settings.level, settings.side, settings.replicates, settings.seed
    methods = list(dict.fromkeys(method_used(work.fit, method) for method in methods or [settings.method]))
    at_once = [method for method in methods if method != "calibrated"]
    found = work.run("Finding intervals", _confidence, work.fit, titled, at_once, *options)
    if at_once != methods:
        found = [*found, *(_calibrated(work, title, target, *options) for title, target in titled.items())]
    return sorted(found, key=lambda one: (list(titled).index(one.title), methods.index(one.method)))


def _calibrated(work: Work, title: str, target: Target, *options: object) -> Finding:
    """Each takes a simulation of its own, so a page does not wait for it."""
    found = Finding(title, "calibrated", attempted(work.fit.estimate, target)[0], None, ())
    try:
        interval = work.later("Finding intervals", work.fit.interval, target, "calibrated", *options)
    except Pending:
        return found._replace(awaited=side_for(work.settings.side, quantity_of(work.space, target).cautious_side))
    except (DataError, NoEstimateError) as error:
        return found._replace(notes=(str(error),))
    return found._replace(interval=interval, notes=interval.notes)


def credible(work: Work, targets: Iterable[Target], kinds: Sequence[str]) -> list[Finding]:
    """The estimate is the posterior median. The posterior's own notes are left to the caller."""
    settings, titled = work.settings, {work.title(target): target for target in targets}
    return work.run("Finding intervals", _credible, work.posterior(), titled, kinds, settings.level, settings.side)


def limit_columns(work: Work, one: Finding, kind: str = "") -> dict[str, float | str]:
    """Such as {"Lower 95%": ..., "Upper 95%": ...}. One side has one column; the cautious side leaves one empty."""
    asked, given = work.settings.side, one.interval.side if one.interval else one.awaited
    columns: dict[str, float | str] = {}
    for end, value, other in zip(("lower", "upper"), one.ends, ("upper", "lower"), strict=True):
        if asked != other:
            name = f"{kind}, {end}" if kind else f"{end.title()} {percent(work.settings.level)}"
            columns[name] = math.nan if given == other else TO_COME if one.awaited else value
    return columns


def sentence(*parts: str) -> str:
    """The parts with semicolons between them, and a full stop unless the last trails off."""
    text = "; ".join(parts)
    return text if text.endswith(TO_COME) else f"{text}."


def sides_remark(work: Work) -> str:
    """To end the caption of a table of limits."""
    return {
        "lower": " The lower bound of a hazard is the optimistic one: the cautious side gives its upper bound.",
        "upper": " The upper bound of a life or a reliability is the optimistic one.",
        "cautious": " Each bound is one-sided, on the cautious side; a parameter has none, and keeps its interval.",
    }.get(work.settings.side, "")


def remarks(found: Sequence[Finding]) -> list[str]:
    """Each note once, with the targets and methods that it is about unless that is all of them."""
    about: dict[tuple[str, tuple[str, ...]], list[str]] = {}
    titles, methods = {one.title for one in found}, list(dict.fromkeys(one.method for one in found))
    for note in dict.fromkeys(note for one in found for note in one.notes):
        for method in methods:
            if own := tuple(one.title for one in found if one.method == method and note in one.notes):
                about.setdefault((note, own), []).append(METHOD_TITLES[method])
    lines = []
    for (note, own), names in about.items():
        named = all(title.partition(" (")[0] in note for title in own)
        subject = ["" if named or len(own) == len(titles) > 1 else listed(own), listed(names) * (len(methods) > 1)]
        lines.append(f"{', by '.join(filter(None, subject))}: {note}" if any(subject) else note)
    return lines
