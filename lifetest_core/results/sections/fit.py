"""The fitted model: its parameters, lives and curves."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from lifetest_core.bayes.posterior import Posterior
from lifetest_core.caution_checks.extrapolation import outside
from lifetest_core.formatting import chance, listed, percent, plain
from lifetest_core.inference.fit import Fit, method_used
from lifetest_core.inference.intervals.confidence_bands import band_method
from lifetest_core.inference.intervals.methods import METHODS
from lifetest_core.inference.intervals.weibayes import weibayes
from lifetest_core.models.populations import Defective
from lifetest_core.models.targets import Mean, Quantile, Reliability, Target
from lifetest_core.plots.contours import contours as contour_plot
from lifetest_core.plots.curves import KINDS, MOST_CONDITIONS, curves
from lifetest_core.plots.probability import probability
from lifetest_core.results import interval_tables
from lifetest_core.results.blocks import Answer, Block, Caption, Charts, Heading, Notes, Table, frame_of, two_decimals
from lifetest_core.results.sections import cautions, populations
from lifetest_core.results.shared_results import Choices, Work
from lifetest_core.saving.model_encoding import python_source

TIME_AXES = {"automatic": None, "linear": False, "logarithmic": True}


@dataclass(frozen=True)
class FitChoices(Choices):
    """`curves` holds the labels of the conditions to draw: the first few by default."""

    page = "Fit"
    time_axis: str = "automatic"
    curves: tuple[str, ...] = ()
    assumed_shape: float = 1.0


def drawn_conditions(work: Work) -> list[str]:
    chosen = [label for label in work.conditions if label in work.choices(FitChoices).curves]
    return (chosen or list(work.conditions))[:MOST_CONDITIONS]


def answer(work: Work) -> Iterator[Block]:
    (life,) = interval_tables.confidence(work, [work.b_life])
    if math.isnan(life.estimate):
        yield Notes(life.notes, serious=True)
        return
    claim = f"{percent(work.share)} fail by {work.time(life.estimate)}"
    if isinstance(work.model.family, Defective) and work.fit.status != "boundary":
        yield Answer(work.opening(populations.defective_sentence(work)))
        never = f"The others never fail, so {percent(work.share)} is never reached."
        yield Caption(
            never if math.isinf(life.estimate) else interval_tables.sentence(f"Of all units, {claim}", life.described())
        )
    else:
        yield Answer(work.opening(interval_tables.sentence(claim, life.described())))


def moved_share(work: Work) -> Iterator[Block]:
    if work.share != work.settings.share and not isinstance(work.model.family, Defective):
        usual = Quantile(work.settings.share).symbol
        yield Caption(f"The usual {usual} lies far beyond this data, so results are for the {work.b_life.symbol}.")


def method_title(work: Work) -> str:
    return METHODS[method_used(work.fit, work.settings.method)].title


def _calibration_remark(work: Work) -> str:
    calibrated = method_used(work.fit, work.settings.method) == "calibrated"
    return " Unlike the limits in the text and the tables, they are not calibrated." * calibrated


def paper(work: Work) -> Iterator[Block]:
    level, method = work.settings.level, band_method(work.fit, work.settings.method)
    options = {"method": method, "conditions": drawn_conditions(work), "b_life": work.b_life}
    yield Charts({"probability plot": work.run("Drawing", probability, work.fit, level, **options)})
    yield Caption(
        "Points near the line support the model. The bands are two-sided, and hold for the line at each point."
        + _calibration_remark(work)
        + " The data is truncated, so the model supplies the share that failed unseen." * work.data.truncated
    )


def contours(work: Work) -> Iterator[Block]:
    level = work.settings.level
    yield Charts({"contours": work.run("Drawing", contour_plot, work.fit, level, conditions=drawn_conditions(work))})
    yield Caption(
        f"Each outline holds the pairs of parameters that the data allows at {percent(level)}, by the likelihood ratio."
        + " Each group is fitted by itself, if it has the failures. Outlines that do not meet show a clear difference; "
        "for those that do, see the tests on the Compare page." * bool(work.model.stress)
    )


def curve_charts(work: Work, result: Fit | Posterior, kinds: Sequence[str]) -> Iterator[Block]:
    level, frequentist = work.settings.level, isinstance(result, Fit)
    method = band_method(result, work.settings.method) if isinstance(result, Fit) else "profile"
    options: dict[str, Any] = {
        "until": work.mission_time,
        "beside": None if frequentist or work.no_estimate else work.fit,
        "method": method,
        "conditions": drawn_conditions(work),
        "log_time": TIME_AXES.get(work.choices(FitChoices).time_axis),
        "truth": work.analysis.known_truth,
    }
    name = "fitted" if frequentist else "posterior"
    for start in range(0, len(kinds), 2):  # a row at a time, so that the first shows while the next is worked out
        row = kinds[start : start + 2]
        yield Charts({f"{name} {k}": work.run("Drawing curves", curves, result, k, level, **options) for k in row})
    band = (
        f"confidence bands ({METHODS[method].title})" if frequentist else "credible bands around the posterior median"
    )
    yield Caption(
        f"Shaded: two-sided {percent(level)} {band}. They hold at each time, not for the whole curve at once."
        + (_calibration_remark(work) if frequentist else "")
    )


def all_curves(work: Work) -> Iterator[Block]:
    yield from curve_charts(work, work.fit, list(KINDS))


def lives(work: Work) -> Iterator[Block]:
    found = interval_tables.confidence(work, work.life_targets)
    rows = [
        {
            "Quantity": one.title,
            "Estimate": one.estimate,
            **interval_tables.limit_columns(work, one),
            **truth_of(work, target),
        }
        for one, target in zip(found, work.life_targets, strict=True)
    ]
    case = cautions.case_of(work, work.fit)
    beyond = [work.title(one) for one in outside(case, work.life_targets[1:], work.condition.at)]
    yield Heading(work.opening("life and reliability"))
    yield Table("Life and reliability", frame_of(rows))
    yield Caption(
        f"{work.b_life.symbol} is the time by which {percent(work.share)} fail. R(t) is the chance of "
        f"surviving beyond t, and h(t) the failure rate at t. Intervals: {method_title(work)}."
        + interval_tables.sides_remark(work)
        + f" Outside the data, and resting on the family's shape alone: {listed(beyond)}." * bool(beyond)
    )
    yield Notes(interval_tables.remarks(found))


def truth_of(work: Work, target: Target) -> dict[str, float]:
    """A column for the true value, if the data was simulated."""
    return {} if (value := work.true_value(target)) is None else {"Truth": value}


def parameters(work: Work) -> Iterator[Block]:
    fit, space = work.fit, work.space
    found = dict(zip(space.free, interval_tables.confidence(work, space.free), strict=True))
    rows = []
    for name, parameter in space.parameters.items():
        row = {"Parameter": work.title(name), "Estimate": fit.estimates[name]}
        one = found.get(name) or interval_tables.Finding(name, "", math.nan, None, ())
        row |= {"Standard error": fit.standard_errors[name] or math.nan, **interval_tables.limit_columns(work, one)}
        rows.append(row | truth_of(work, name) | {"Meaning": parameter.meaning if name in found else "Fixed by you"})
    yield Heading("Parameters")
    yield Table("Parameters", frame_of(rows))
    measures = {"Log-likelihood": fit.loglik, "AIC": fit.aic, "BIC": fit.bic}
    scores = ", ".join(f"{name} {two_decimals(value)}" for name, value in measures.items())
    yield Caption(f"{work.model.describe()}, by maximum likelihood. {scores}. Intervals: {method_title(work)}.")
    yield Notes(interval_tables.remarks(list(found.values())))


def has_weibayes(work: Work) -> bool:
    return work.model.stress is None and not work.data.failures and bool(work.data.lower.any())


def _bounded(work: Work) -> list[Target]:
    return [Quantile(work.settings.share), Mean(), Reliability(work.mission_time)]


def lower_bounds(work: Work) -> Iterator[Block]:
    """What can still be said where there is no estimate."""
    shape, level = work.choices(FitChoices).assumed_shape, work.settings.level
    bounds = {work.title(target): weibayes(work.data, shape, target, level).lower for target in _bounded(work)}
    yield Answer(
        f"If the Weibull shape is {plain(shape)}, then with {percent(level)} confidence no more than "
        f"{percent(work.settings.share)} fail by {work.time(next(iter(bounds.values())))}."
    )
    column = f"Lower bound, {percent(level)}"
    yield Table("Weibayes bounds", frame_of({"Quantity": k, column: v} for k, v in bounds.items()), {column: chance})
    yield Caption("Weibayes bounds. They hold only if the assumed shape is right, so try the least favourable one.")


def without_estimate(work: Work) -> Iterator[Block]:
    if work.no_estimate and has_weibayes(work):
        yield from lower_bounds(work)


TABLES = (populations.modes, populations.mixture_parts, parameters, lives)
PARTS = (answer, without_estimate, moved_share, cautions.of_fit, paper, cautions.use_level, *TABLES, all_curves)


def interval_call(work: Work, method: str) -> str:
    """Source that finds the interval of `target`; `method` is source too."""
    settings = work.settings
    resampling = f", replicates={settings.replicates}, seed={settings.seed}"
    return f"show(fit.interval, target, {method}, level={settings.level!r}, side={settings.side!r}{resampling})"


def estimating(work: Work, targets: list[Target]) -> list[str]:
    call = interval_call(work, repr(work.settings.method))
    return [f"for target in {python_source(targets)}:", f"    {call}", "    show(fit.estimate, target)"]


def script(work: Work) -> list[str]:
    if work.no_estimate and has_weibayes(work):
        shape, level = work.choices(FitChoices).assumed_shape, work.settings.level
        call = f"lt.weibayes(data, shape={shape!r}, target=target, level={level!r})"
        return [f"for target in {python_source(_bounded(work))}:", f"    print({call})"]
    if work.no_estimate:
        return ["show(lt.fit, data, model)"]
    return [
        "fit = lt.fit(data, model)",
        "print(fit)",
        *estimating(work, [*work.targets.values(), *populations.designed_out(work).values()]),
    ]
