"""Failures still to come: among new units, among the survivors, and under a warranty."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from lifetest_core.bayes import prediction
from lifetest_core.bayes.posterior import Posterior, convergence_notes
from lifetest_core.bayes.survivor_prediction import Survivors
from lifetest_core.data.lifedata import LifeData
from lifetest_core.formatting import chance, counted, percent, plain, with_unit
from lifetest_core.inference.intervals.interval import Interval
from lifetest_core.models.populations import Defective
from lifetest_core.models.stress_models import Condition
from lifetest_core.models.targets import Quantile, Reliability, Target
from lifetest_core.plots import predictions as plots
from lifetest_core.plots.style import titled
from lifetest_core.progress import part
from lifetest_core.results.blocks import Answer, Block, Caption, Charts, Notes, Table, frame_of, headed
from lifetest_core.results.sections import bayes, cautions
from lifetest_core.results.shared_results import Choices, Work
from lifetest_core.saving.model_encoding import python_source

_DRAWN_DRAWS = 1_500


@dataclass(frozen=True)
class PredictChoices(Choices):
    """A `period` of 0 is chosen from the data. An empty `group` stands for all survivors."""

    page = "Predict"
    rank: int = 1
    of: int = 1
    period: float = 0.0
    group: str = ""
    returns: float = 0.01


def period_of(work: Work) -> float:
    return work.choices(PredictChoices).period or float(f"{work.data.last_seen.max() / 4 or 1:.0e}")


def groups_with_survivors(data: LifeData) -> list[str]:
    return [name for name, rows in data.rows_by_group().items() if name is not None and data.survived[rows].any()]


def _group(work: Work) -> str | None:
    group = work.choices(PredictChoices).group
    return group if group in groups_with_survivors(work.data) else None


def _cautions(work: Work, target: Target | None) -> Block:
    """A remedy that changes the B-life would change nothing here."""
    block = cautions.about(work, target, work.posterior())
    found = [replace(one, remedy=None) if one.kind == "extrapolation" else one for one in block.found]
    return replace(block, found=found)


def _never(work: Work) -> str:
    return " Only defective units fail, so ∞ stands for never." * isinstance(work.model.family, Defective)


def _row(label: str, bounds: Interval) -> dict[str, Any]:
    ends = {"lower": bounds.lower, "upper": bounds.upper}
    limits = {f"{end.title()} {percent(bounds.level)}": x for end, x in ends.items() if bounds.side in ("both", end)}
    return {"Prediction": label, "Median": bounds.estimate} | limits


def _new_units(post: Posterior, rank: int, of: int, at: Condition, level: float, side: str) -> tuple[Interval, Any]:
    bounds = prediction.predict(post, rank, of, at, level, side)
    return bounds, plots.waiting_time(prediction.new_units(post, rank, of, at, _DRAWN_DRAWS), bounds, post.data.unit)


def _typical_failure(work: Work, rank: int, of: int) -> Quantile:
    return Quantile(
        float(f"{rank / (of + 1):.2g}") if rank < 0.99 * of or of == 1 else rank / (of + 1), work.condition.at
    )


def new_units(work: Work) -> Iterator[Block]:
    chosen, settings = work.choices(PredictChoices), work.settings
    arguments = chosen.rank, chosen.of, work.condition.at, settings.level, settings.side
    bounds, figure = work.run("Predicting", _new_units, work.posterior(), *arguments)
    event = "a new unit fails" if chosen.of == 1 else f"failure {chosen.rank:,} among {chosen.of:,} new units comes"
    when = {
        "both": f"between {chance(bounds.lower)} and {work.time(bounds.upper)}",
        "lower": f"after {work.time(bounds.lower)}",
        "upper": f"before {work.time(bounds.upper)}",
    }
    claim = f"{event} {when[bounds.side]}"
    if math.isinf(bounds.lower):
        claim = "a new unit never fails" if chosen.of == 1 else f"{event.removesuffix('comes')}never comes"
    elif math.isinf(bounds.upper):
        claim = f"{event} {when['lower']}" + ", if at all" * isinstance(work.model.family, Defective)
    if bounds.side == "upper" and math.isinf(bounds.upper):
        yield Answer(work.opening(f"there is no time before which, with {percent(settings.level)} chance, {event}."))
    else:
        yield Answer(work.opening(f"with {percent(settings.level)} chance, {claim}."))
    yield _cautions(work, _typical_failure(work, chosen.rank, chosen.of))
    yield Charts({"predictive density": figure})
    yield Table("New units", frame_of([_row(titled(bounds.target, work.data.unit), bounds)]))
    yield Caption(
        "Prediction bounds hold both the scatter between units and the doubt about the parameters, so they are wider "
        "than an interval for a B-life. They use the priors of the Bayes page." + _never(work)
    )


def _waits(post: Posterior, group: str | None, level: float, side: str) -> tuple[Survivors, list[Interval]]:
    survivors, waits = Survivors(post, group), []
    for index, forecast in enumerate([survivors.next_failure(), survivors.last_failure()]):
        with part(index, 2):
            waits.append(forecast.interval(level, side))
    return survivors, waits


def _count(survivors: Survivors, period: float, level: float, seed: int, side: str) -> tuple[Interval, Any]:
    count, simulated = survivors.failures_within(period, level, seed, side)
    return count, plots.failure_counts(simulated, count)


def _wait_chart(survivors: Survivors, bounds: Interval, unit: str) -> Any:
    return plots.waiting_time(survivors.next_failure(), bounds, unit, bounds.target)


def _end_of_period(work: Work, period: float) -> Target | None:
    """The reliability of the oldest survivor then, where all run under one condition."""
    return None if work.model.stress else Reliability(float(work.data.lower[work.data.survived].max()) + period)


def survivors(work: Work) -> Iterator[Block]:
    settings, period, unit = work.settings, period_of(work), work.data.unit
    if not work.data.survived.any():
        yield Notes(["Every unit has failed, so there are no survivors to predict."])
        return
    alive, waits = work.run("Predicting", _waits, work.posterior(), _group(work), settings.level, settings.side)
    count, figure = work.run("Predicting", _count, alive, period, settings.level, settings.seed, settings.side)
    low, high = f"{count.lower:,.0f}", f"{count.upper:,.0f}"
    bounds = {"both": f"bounds {low} to {high}", "lower": f"sure of at least {low}", "upper": f"sure of at most {high}"}
    yield Answer(
        f"Of {counted(alive.units, 'survivor')}, about {count.estimate:,.{1 if count.estimate >= 1 else 3}f} fail in a "
        f"further {with_unit(plain(period), unit)}; {percent(settings.level)} {bounds[count.side]}."
    )
    yield _cautions(work, _end_of_period(work, period))
    yield Charts({"failure counts": figure, "next failure": work.run("Drawing", _wait_chart, alive, waits[0], unit)})
    yield Table("Survivors", frame_of(_row(titled(wait.target, unit), wait) for wait in waits))
    yield Caption(
        "Each survivor, any that was removed early included, runs on from its own age and under its own stress. Times "
        "are further running times. The last failure lies far beyond the data, so it rests on the model's tail."
        + _never(work)
    )
    yield Notes([note for note in alive.notes if note not in convergence_notes(work.posterior())])


def _warranty(post: Posterior, returns: float, at: Condition, level: float) -> tuple[float, float, Any]:
    expected, certain = (prediction.warranty(post, returns, at, certainty) for certainty in (None, level))
    forecast = prediction.new_units(post, at=at, most=2 * _DRAWN_DRAWS)
    if math.isinf(expected) and isinstance(post.model.family, Defective):
        return expected, certain, plots.chance_by_time(forecast, post.data.unit)
    return expected, certain, plots.returns(forecast, expected, returns, post.data.unit)


def warranty(work: Work) -> Iterator[Block]:
    returns, level = work.choices(PredictChoices).returns, work.settings.level
    expected, certain, figure = work.run("Predicting", _warranty, work.posterior(), returns, work.condition.at, level)
    average = f"a warranty of {work.time(expected)} brings {percent(returns)} returns on average"
    if math.isinf(expected):
        average = f"fewer than {percent(returns)} are expected ever to fail"
    offer = "any warranty will do" if math.isinf(certain) else f"offer {work.time(certain)}"
    yield Answer(work.opening(f"{average}. To be {percent(level)} sure of no more, {offer}."))
    yield _cautions(work, Quantile(returns, work.condition.at))
    yield Charts({"warranty": figure})
    rules = {f"Expected returns are {percent(returns)}": expected}
    rules[f"{percent(level)} sure that returns stay below {percent(returns)}"] = certain
    column = titled("Longest warranty", work.data.unit)
    yield Table("Warranty", frame_of({"Rule": rule, column: length} for rule, length in rules.items()))


PARTS = (headed("New units", new_units), headed("Survivors", survivors), headed("Warranty", warranty))


def script(work: Work) -> list[str]:
    chosen, settings, at = work.choices(PredictChoices), work.settings, python_source(work.condition.at)
    level = f"level={settings.level!r}"
    among = f"period={period_of(work)!r}, group={_group(work)!r}, {level}, seed={settings.seed}, side={settings.side!r}"
    return [
        bayes.posterior_line(work),
        f"print(lt.predict(post, rank={chosen.rank}, of={chosen.of}, at={at}, {level}, side={settings.side!r}))",
        *[f"print(lt.predict_survivors(post, {among}))"] * bool(work.data.survived.any()),
        f"for certainty in [None, {settings.level!r}]:",
        f"    print('Warranty', lt.warranty(post, returns={chosen.returns!r}, at={at}, certainty=certainty))",
    ]
