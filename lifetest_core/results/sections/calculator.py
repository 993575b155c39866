"""Several times and B-lives at once."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from numbers import Real

from lifetest_core.caution_checks.extrapolation import outside
from lifetest_core.formatting import plain
from lifetest_core.models.targets import Hazard, Quantile, Reliability, Target
from lifetest_core.results import interval_tables
from lifetest_core.results.blocks import Block, Caption, Notes, Table, frame_of
from lifetest_core.results.interval_tables import Finding
from lifetest_core.results.sections import cautions, fit
from lifetest_core.results.shared_results import Choices, Work

MOST_VALUES = 12


@dataclass(frozen=True)
class CalculatorChoices(Choices):
    """`shares` are those of the B-lives. With an `age`, each time is also a further mission after it."""

    page = "Calculator"
    times: tuple[float, ...] = ()
    shares: tuple[float, ...] = ()
    age: float = 0.0


def _numbers(kept: tuple[float, ...]) -> list[float]:
    return [value for value in dict.fromkeys(kept) if isinstance(value, Real)][:MOST_VALUES]


def times_of(work: Work) -> list[float]:
    return _numbers(work.choices(CalculatorChoices).times) or [work.mission_time]


def shares_of(work: Work) -> list[float]:
    return _numbers(work.choices(CalculatorChoices).shares) or [work.share]


def targets(work: Work) -> list[Target]:
    at, age = work.condition.at, work.choices(CalculatorChoices).age
    found: list[Target] = [Quantile(share, at) for share in shares_of(work)]
    for time in times_of(work):
        found += [Reliability(time, at), *([Hazard(time, at)] if time else [])]
        found += [Reliability(time, at, age=age)] if age and time else []
    return found


def _share_failed(reliability: Finding, time: float) -> Finding:
    """Its limits are those of the reliability, turned round."""
    other = {"lower": "upper", "upper": "lower"}
    if (found := reliability.interval) is not None:
        found = replace(found, lower=1 - found.upper, upper=1 - found.lower, side=other.get(found.side, found.side))
    awaited = other.get(reliability.awaited, reliability.awaited)
    return Finding(f"Share failed by {plain(time)}", reliability.method, 1 - reliability.estimate, found, (), awaited)


def table(work: Work) -> Iterator[Block]:
    asked = targets(work)
    found, beyond = (
        interval_tables.confidence(work, asked),
        outside(cautions.case_of(work, work.fit), asked, work.condition.at),
    )
    # A share failed has its bound on the other side, so both columns are needed.
    columns = work if work.settings.side == "both" else Work(work.analysis.updated(side="cautious"))
    rows = []
    for target, one in zip(asked, found, strict=True):
        plain_reliability = isinstance(target, Reliability) and target.age is None
        for shown in [_share_failed(one, target.t), one] if plain_reliability else [one]:  # type: ignore[union-attr]
            row = {"Quantity": shown.title, "Estimate": shown.estimate, **interval_tables.limit_columns(columns, shown)}
            rows.append(row | ({"Note": "Outside the data" * (target in beyond)} if beyond else {}))
    yield Table("Calculator", frame_of(rows))
    yield Caption(
        "R(t) is the chance of surviving beyond t, and h(t) the failure rate at t. "
        f"Intervals: {fit.method_title(work)}.{interval_tables.sides_remark(work)}"
        + " Outside the data, a result rests on the family's shape alone."
        * bool(beyond)
    )
    yield Notes(interval_tables.remarks(found))


PARTS = (table,)


def script(work: Work) -> list[str]:
    return ["fit = lt.fit(data, model)", *fit.estimating(work, targets(work))]
