"""Confidence and credible intervals side by side, and the estimates of every method."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass

from lifetest_core.autodiff import quiet
from lifetest_core.bayes.credible_intervals import KINDS, READINGS
from lifetest_core.bayes.lindley import doubts, interior_expansion
from lifetest_core.bayes.posterior import Posterior, convergence_notes
from lifetest_core.bayes.samplers.registry import SAMPLERS
from lifetest_core.errors import DataError, NoEstimateError
from lifetest_core.formatting import listed, percent
from lifetest_core.inference.fit import Fit, method_used, resamples_of
from lifetest_core.inference.intervals.interval import side_for
from lifetest_core.inference.intervals.methods import METHODS
from lifetest_core.models.target_formulas import quantity_of
from lifetest_core.models.targets import Target
from lifetest_core.plots import intervals as plots
from lifetest_core.plots.intervals import METHOD_TITLES
from lifetest_core.progress import Pending
from lifetest_core.results import interval_tables
from lifetest_core.results.blocks import TO_COME, Answer, Block, Caption, Charts, Heading, Notes, Table, frame_of
from lifetest_core.results.interval_tables import Finding
from lifetest_core.results.sections import bayes, cautions, fit
from lifetest_core.results.shared_results import Choices, Work
from lifetest_core.saving.model_encoding import python_source

MOST_TARGETS = 8
_MOST_UNITS_RESAMPLED = 2_000


@dataclass(frozen=True)
class IntervalChoices(Choices):
    """Targets are named by `Work.role_of`. `focus` is the one that is shown in detail. Empty choices take defaults."""

    page = "Intervals"
    methods: tuple[str, ...] = ()
    targets: tuple[str, ...] = ()
    focus: str = ""


OFFERED = {name: title for name, title in METHOD_TITLES.items() if name != "auto"}  # it is one of the others


def _own_method(work: Work) -> str:
    return work.settings.method if work.no_estimate else method_used(work.fit, work.settings.method)


def usual_methods(work: Work) -> list[str]:
    """All of them, except those that would be slow for this data and are not the analysis's own."""
    data, own = work.data, _own_method(work)
    small = data.units <= _MOST_UNITS_RESAMPLED
    methods = [name for name in METHODS if name in OFFERED and (small or name == own or not METHODS[name].needs)]
    return methods + list(KINDS)


def _picked_methods(work: Work) -> list[str]:
    return [name for name in OFFERED if name in work.choices(IntervalChoices).methods]


def chosen_methods(work: Work) -> list[str]:
    return _picked_methods(work) or usual_methods(work)


def reported_methods(work: Work) -> list[str]:
    """A report shows no method that nobody chose."""
    return _picked_methods(work) or _leading_methods(work)


def _leading_target(work: Work) -> Target:
    """The B-life, or the defective share if that life is never reached."""
    share = bayes.defective_share(work)
    never = share and not work.no_estimate and math.isinf(interval_tables.attempted(work.fit.estimate, work.b_life)[0])
    return share if never else work.b_life


def chosen_targets(work: Work) -> dict[str, Target]:
    roles = work.choices(IntervalChoices).targets
    chosen = {title: one for title, one in work.targets.items() if work.role_of(title) in roles}
    usual: list[Target] = [*work.space.free[: MOST_TARGETS - 1], _leading_target(work)]
    return dict(list(chosen.items())[:MOST_TARGETS]) or {work.title(target): target for target in usual}


def focus(work: Work) -> str:
    role = work.choices(IntervalChoices).focus
    return next((title for title in work.targets if work.role_of(title) == role), work.title(_leading_target(work)))


def _confidence(work: Work, targets: list[Target], methods: list[str]) -> list[Finding]:
    """A page does not wait for the bootstrap."""
    resampled = [method for method in methods if METHODS[method].needs and method != "calibrated"]
    found = (
        interval_tables.confidence(work, targets, others)
        if (others := [m for m in methods if m not in resampled])
        else []
    )
    if resampled:
        found = found + _bootstrapped(work, targets, resampled)
    titles = [work.title(target) for target in targets]
    return sorted(found, key=lambda one: (titles.index(one.title), methods.index(one.method)))


def _bootstrapped(work: Work, targets: list[Target], methods: list[str]) -> list[Finding]:
    fitted, putting_off = work.fit, copy.copy(work)
    putting_off.run = work.later
    try:
        return interval_tables.confidence(putting_off, targets, methods)
    except Pending:
        awaited = []
        for target in targets:
            estimate, side = interval_tables.attempted(fitted.estimate, target)[0], _side(work, target)
            awaited += [Finding(work.title(target), method, estimate, None, (), side) for method in methods]
        return awaited


def _side(work: Work, target: Target) -> str:
    return side_for(work.settings.side, quantity_of(work.space, target).cautious_side)


def _gathered(work: Work, targets: list[Target], methods: list[str]) -> tuple[list[Finding], list[str]]:
    """The intervals, and the warnings about either kind as a whole."""
    titles, plotted = {work.title(target) for target in targets}, chosen_targets(work)
    if titles <= plotted.keys() and methods == chosen_methods(work):  # these are worked out anyway
        targets = list(plotted.values())
    found, warnings = [], []
    if confidence := [method for method in methods if method in METHODS]:
        if work.no_estimate:
            warnings.append(f"There are no confidence intervals. {work.no_estimate}")
        else:
            found += _confidence(work, targets, confidence)
    if credible := [method for method in methods if method in KINDS]:
        try:
            found += interval_tables.credible(work, targets, credible)
        except (DataError, NoEstimateError) as error:
            warnings.append(f"There are no credible intervals. {error}")
    return [one for one in found if one.title in titles], warnings


def _leading_methods(work: Work) -> list[str]:
    """One of each kind: the analysis's own method if it is among those chosen, and the equal-tail interval."""
    methods = chosen_methods(work)
    confidence = sorted((name for name in methods if name in METHODS), key=lambda name: name != _own_method(work))
    return confidence[:1] + [name for name in methods if name in KINDS][:1]


def _described(one: Finding) -> str:
    kind = "credible" if one.method in KINDS else "confidence"
    if one.interval and one.interval.lower == math.inf:
        return f"never reached, by the {percent(one.interval.level)} {kind} interval"
    return one.described().replace("% ", f"% {kind} ", 1)


def answer(work: Work) -> Iterator[Block]:
    found, _ = _gathered(work, [work.targets[focus(work)]], _leading_methods(work))
    said = [_described(one) for one in found if one.interval or one.awaited]
    if said:
        at_use = work.model.stress and work.role_of(focus(work)) not in work.space.free and work.condition.at is None
        yield Answer(f"{focus(work)}{' at use conditions' if at_use else ''}: {interval_tables.sentence(*said)}")


def checks(work: Work) -> Iterator[Block]:
    results: list[Fit | Posterior] = [] if work.no_estimate else [work.fit]
    if set(chosen_methods(work)) & set(KINDS):
        with suppress(DataError, NoEstimateError):  # the chart says why there is none
            results.append(work.posterior())
    yield cautions.about(work, work.targets[focus(work)], *results)


def forest(work: Work, methods_of: Callable[[Work], list[str]] = chosen_methods) -> Iterator[Block]:
    found, warnings = _gathered(work, list(chosen_targets(work).values()), methods_of(work))
    yield Notes(warnings, serious=True)
    if titles := {one.interval.target: one.title for one in found if one.interval}:
        intervals = [one.interval for one in found if one.interval]
        rows = [name for name in OFFERED if any(one.method == name and (one.interval or one.awaited) for one in found)]
        yield Charts({"forest plot": work.run("Drawing", plots.forest, intervals, titles, methods=rows)})
        yield Caption(
            f"A confidence interval (●, at the maximum-likelihood estimate) comes from a rule that captures the true "
            f"value in about {percent(work.settings.level)} of tests. A credible interval (◆, at the posterior median) "
            f"holds the true value with that chance, given the model and your priors. An arrow marks an open end."
        )
    yield Notes(interval_tables.remarks(found))


def side_by_side(work: Work) -> Iterator[Block]:
    targets, methods = chosen_targets(work), _leading_methods(work)
    rows: dict[str, dict[str, object]] = {title: {"Quantity": title} for title in targets}
    halves: dict[str, list[str]] = {}
    for one in _gathered(work, list(targets.values()), methods)[0]:
        centre, kind = ("Posterior median", "Credible") if one.method in KINDS else ("ML estimate", "Confidence")
        own = {
            centre: one.estimate,
            **interval_tables.limit_columns(work, one, kind),
            **fit.truth_of(work, targets[one.title]),
        }
        rows[one.title] |= {name: value for name, value in own.items() if name != "Truth"}
        halves[kind] = ["Quantity", *own]
    yield Heading("Confidence beside credible")
    frame = frame_of(rows[title] | fit.truth_of(work, target) for title, target in targets.items())
    yield Table("Confidence and credible", frame, halves=list(halves.values()) if len(halves) == 2 else ())
    yield Caption(
        f"{percent(work.settings.level)} limits: {listed(METHOD_TITLES[name] for name in methods)}."
        + interval_tables.sides_remark(work)
    )


def _method_rows(work: Work, found: list[Finding]) -> list[dict[str, object]]:
    rows: list[dict[str, object]] = []
    for one in found:
        size = TO_COME if one.awaited else one.interval.length if one.interval else math.nan
        length = {"Length": size} if work.settings.side == "both" else {}
        rows.append({"Method": METHOD_TITLES[one.method], **interval_tables.limit_columns(work, one), **length})
    return rows


def every_method(work: Work) -> Iterator[Block]:
    found, _ = _gathered(work, [work.targets[focus(work)]], chosen_methods(work))
    readings = {name: method.reading for name, method in METHODS.items()} | READINGS
    rows = [
        row | {"How to read it": readings[one.method]}
        for row, one in zip(_method_rows(work, found), found, strict=True)
    ]
    if rows:
        yield Heading(f"{focus(work)}, by every method")
        yield Table("Every method", frame_of(rows))
    if focus(work) not in chosen_targets(work):
        yield Notes(interval_tables.remarks(found))


def interval_table(work: Work, methods: list[str], title: str, with_notes: bool = False) -> Iterator[Block]:
    found, _ = _gathered(work, list(chosen_targets(work).values()), methods)
    if found := [one for one in found if not one.awaited]:
        found = sorted(found, key=lambda one: list(chosen_targets(work)).index(one.title))
        rows = zip(found, _method_rows(work, found), strict=True)
        yield Heading(title)
        yield Table(title, frame_of({"Quantity": one.title, "Estimate": one.estimate} | row for one, row in rows))
        yield Notes(interval_tables.remarks(found) if with_notes else [])


def every_interval(work: Work) -> Iterator[Block]:
    return interval_table(work, chosen_methods(work), "Every interval")


def bootstrap(work: Work) -> Iterator[Block]:
    size, seed = work.settings.replicates, work.settings.seed
    figure = work.later("Resampling", plots.bootstrap, work.fit, work.targets[focus(work)], size, seed)
    resamples = resamples_of(work.fit, size, seed)
    yield Heading(f"{focus(work)} in {size:,} resamples")
    yield Charts({"bootstrap": figure})
    yield Caption(
        f"{resamples.resampler.description} {resamples.failed:,} of {size:,} have no estimate. The dashed line is at "
        f"this data's own estimate."
    )


def profile(work: Work) -> Iterator[Block]:
    target, settings = work.targets[focus(work)], work.settings
    side = _side(work, target)
    yield Heading(f"Profile likelihood of {focus(work)}")
    yield Charts({"profile": work.run("Profiling", plots.profile, work.fit, target, settings.level, side)})
    yield Caption("The profile interval holds every value at which the curve lies above the dashed line.")


@quiet
def _lindley(work: Work, targets: dict[str, Target]) -> tuple[dict[str, float], list[str]]:
    expansion, values, notes = interior_expansion(work.fit, work.analysis.priors), {}, []
    for title, target in targets.items():
        quantity = quantity_of(work.space, target)
        value = float(expansion.estimates(quantity, work.settings.loss)[0])
        notes += [f"Lindley's approximation has no value for {title}."] * math.isnan(value)
        notes += [] if math.isnan(value) else doubts(expansion, quantity, value)
        values[title] = value if quantity.link.valid[0] <= value <= quantity.link.valid[1] else math.nan
    return values, notes


def estimates(work: Work) -> Iterator[Block]:
    targets, loss = work.targets, work.settings.loss
    columns: dict[str, dict[str, float]] = {}
    notes = [work.no_estimate] if work.no_estimate else []
    if not work.no_estimate:
        columns["Maximum likelihood"] = {
            t: interval_tables.attempted(work.fit.estimate, targets[t])[0] for t in targets
        }
        try:
            columns["Lindley"], doubted = _lindley(work, targets)
            notes += doubted
        except NoEstimateError as error:
            notes.append(str(error))
    for name, sampler in SAMPLERS.items():
        post = work.posterior(name)
        decided, doubted = work.run("Averaging", bayes.decisions, post, targets, loss)
        columns[sampler.title + " (not converged)" * (not post.converged)] = {
            title: estimate for title, (estimate, _) in decided.items()
        }
        notes += doubted + ([] if post.converged else [f"{sampler.title}: {convergence_notes(post)[0]}"])
    rows = ({"Quantity": t, **{name: column[t] for name, column in columns.items()}} for t in targets)
    yield Heading("Estimates by every method")
    yield Table(
        "Estimates by method", frame_of(row | fit.truth_of(work, targets[str(row["Quantity"])]) for row in rows)
    )
    yield Caption(f"The Bayes estimates take their priors and their loss ({loss.describe()}) from the Bayes page.")
    yield Notes(notes)


def _other_chosen_intervals(work: Work) -> Iterator[Block]:
    if reported_methods(work) != _leading_methods(work):
        yield from interval_table(work, reported_methods(work), "Chosen intervals")


PARTS = (answer, checks, lambda work: forest(work, reported_methods), side_by_side, _other_chosen_intervals)


def script(work: Work, methods: list[str] | None = None) -> list[str]:
    methods, settings = methods or chosen_methods(work), work.settings
    confidence = [] if work.no_estimate else [method for method in methods if method in METHODS]
    credible = [method for method in methods if method in KINDS]
    targets = list((chosen_targets(work) | {focus(work): work.targets[focus(work)]}).values())
    lines = ["fit = lt.fit(data, model)"] * bool(confidence) + [bayes.posterior_line(work)] * bool(credible)
    loops = []
    if confidence:
        loops += [f"    for method in {confidence!r}:", f"        {fit.interval_call(work, 'method')}"]
    if credible:
        call = f"show(post.interval, target, kind, level={settings.level!r}, side={settings.side!r})"
        loops += [f"    for kind in {credible!r}:", f"        {call}"]
    return [*lines, f"for target in {python_source(targets)}:", *loops] if loops else []
