"""The first page of a report, which is complete by itself."""

from __future__ import annotations

import math
from collections.abc import Iterator

from lifetest_core.caution_checks.extrapolation import outside
from lifetest_core.families.composite.competing import Competing
from lifetest_core.formatting import figure
from lifetest_core.models.life_stress_relations import LifeStress
from lifetest_core.models.targets import Quantile, Target
from lifetest_core.results import interval_tables
from lifetest_core.results.blocks import Block, Caption, Cautions, Charts, Facts, Notes, Table, frame_of
from lifetest_core.results.sections import cautions, data, fit, warranty
from lifetest_core.results.shared_results import Work

_MOST_ESTIMATES = 8


def _model(work: Work) -> str:
    stress, text = work.model.stress, work.model.describe()
    if isinstance(stress, LifeStress):
        text += f"; use at {stress.label(stress.use)}"
    if work.unsettled or work.no_estimate:
        return f"{text}."
    values = [f"{work.title(name)} = {figure(work.fit.estimates[name])}" for name in work.space.free]
    estimates = f": {', '.join(values)}" if 0 < len(values) <= _MOST_ESTIMATES else ""
    return f"{text}. By maximum likelihood{estimates}. Limits: {fit.method_title(work)}."


def facts(work: Work) -> Iterator[Block]:
    source = {"Source": work.analysis.credit} if work.analysis.credit else {}
    yield Facts({"Data": data.in_brief(work.data), **source, "Model": _model(work)})


def unsettled(work: Work) -> Iterator[Block]:
    yield Notes([work.unsettled], serious=True)
    yield from facts(work)


def _modes_alone(work: Work) -> dict[str, Target]:
    family = work.space.family
    if not isinstance(family, Competing) or len(family.labels) < 2 or work.no_estimate:
        return {}
    return {mode: Quantile(work.share, work.condition.at, mode=mode) for mode in family.labels}


def each_mode(work: Work) -> Iterator[Block]:
    if not (lives := _modes_alone(work)):
        return
    found, counts = interval_tables.confidence(work, lives.values()), work.data.failures_by_mode()
    beyond = outside(cautions.case_of(work, work.fit), list(lives.values()), work.condition.at)
    rows = (
        {"Mode": mode}
        | ({"Failures": counts[mode]} if mode in counts else {})
        | {work.title(work.b_life): life.estimate, **interval_tables.limit_columns(work, life)}
        | ({"Note": "Outside the data" * (target in beyond)} if beyond else {})
        for (mode, target), life in zip(lives.items(), found, strict=True)
    )
    yield Table("Each mode alone", frame_of(rows))
    yield Caption("Each life is that of a unit which can fail by this mode alone. Modes are taken to be independent.")
    yield Notes(interval_tables.remarks(found))


def answer_notes(work: Work) -> Iterator[Block]:
    """What qualifies the limits of the headline."""
    (life,) = interval_tables.confidence(work, [work.b_life])
    if math.isfinite(life.estimate):  # otherwise the answer has said why not
        yield Notes(interval_tables.remarks([life]))


def forecast(work: Work) -> Iterator[Block]:
    """In words, where returns are what the analysis is about."""
    if not warranty.applies(work) or not warranty.worked_on(work) or work.no_estimate:
        return
    said = cautions.about(work, work.b_life, work.fit).found
    for block in warranty.returns(work):
        if isinstance(block, Cautions):
            yield cautions.beyond(block, said)
        elif not isinstance(block, Charts | Table):
            yield block


HEADLINE = (fit.answer, fit.without_estimate, fit.moved_share, cautions.of_fit, forecast)
PARTS = (*HEADLINE, answer_notes, cautions.use_level, facts, each_mode, fit.paper)


def script(work: Work) -> list[str]:
    if work.no_estimate:
        return fit.script(work)
    return ["fit = lt.fit(data, model)", *fit.estimating(work, [work.b_life, *_modes_alone(work).values()])]
