"""Returns and their cost, period by period, and the shipments that have had too many."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from lifetest_core.bayes.fleet_forecast import Doubt, doubt_of, forecast_under
from lifetest_core.bayes.posterior import Posterior
from lifetest_core.caution_checks.shipments import FALSE_ALARMS, USUAL, by_shipment
from lifetest_core.errors import DataError
from lifetest_core.formatting import counted, listed, percent, plain, with_unit
from lifetest_core.inference.fit import Fit
from lifetest_core.models.targets import Reliability
from lifetest_core.plots import warranty as plots
from lifetest_core.plots.style import titled
from lifetest_core.reading.options import states_a_convention
from lifetest_core.reading.values.periods import period_in
from lifetest_core.results.blocks import Answer, Block, Caption, Charts, Notes, Table, headed, p_value
from lifetest_core.results.sections import bayes, cautions
from lifetest_core.results.shared_results import Choices, Work
from lifetest_core.saving.model_encoding import python_source

_MOST_NAMED = 4


@dataclass(frozen=True)
class WarrantyChoices(Choices):
    """A `length` of 0 and a `limit` below 0 are chosen from the data. A `limit` or a `cost` of 0 is none."""

    page = "Warranty"
    periods: int = 12
    length: float = 0.0
    limit: float = -1.0
    sales: tuple[int, ...] = ()
    cost: float = 0.0
    with_priors: bool = False


def worked_on(work: Work) -> bool:
    return bool(work.data.shipments) or work.choices(WarrantyChoices) != WarrantyChoices()


def applies(work: Work) -> bool:
    return bool(work.data.survived.any() or work.choices(WarrantyChoices).sales)


def length_of(work: Work) -> float:
    """A returns table goes on in its own periods. Other data is carried about half as far again."""
    usual = 1.0 if work.data.shipments else float(f"{work.data.last_seen.max() / 24 or 1:.0e}")
    return work.choices(WarrantyChoices).length or usual


def limit_of(work: Work) -> float | None:
    """Unless chosen, the age at which a returns table stops recording."""
    if (chosen := work.choices(WarrantyChoices).limit) >= 0:
        return chosen or None
    return next((lot.watched for lot in work.data.shipments if lot.watched < lot.lag), None)


def sales_in(text: str) -> tuple[int, ...]:
    """As typed: "500", "500 600 0" or "500, 600, 0". A bare comma may set off thousands, as in "1,200"."""
    words = text.replace(";", " ").replace(", ", " ").split()
    if unread := [word for word in words if not re.fullmatch(r"[0-9]{1,9}|[1-9][0-9]{0,2}(,[0-9]{3}){1,2}", word)]:
        raise DataError(f"Cannot read '{unread[0]}' in the future sales. Write whole numbers with spaces between.")
    return tuple(int(word.replace(",", "")) for word in words)


def _arguments(work: Work) -> dict[str, Any]:
    """Those of `forecast`. The last of the sales goes on for the periods after it."""
    chosen, settings = work.choices(WarrantyChoices), work.settings
    sales = chosen.sales + chosen.sales[-1:] * (min(chosen.periods, 10_000) - len(chosen.sales))
    arguments = {"periods": chosen.periods, "length": length_of(work), "limit": limit_of(work), "sales": sales or None}
    return arguments | {"level": settings.level, "at": work.condition.at if sales else None, "seed": settings.seed}


def _result(work: Work) -> Fit | Posterior:
    return work.posterior() if work.choices(WarrantyChoices).with_priors else work.fit


def _forecast(result: Fit | Posterior, doubt: Doubt, arguments: dict[str, Any]) -> pd.DataFrame:
    return forecast_under(result, doubt, **arguments)


def _period_names(work: Work, periods: int) -> tuple[str, list[str]]:
    """The periods' own names if the data has a calendar, and else how far on each one ends."""
    length, unit = length_of(work), work.data.unit
    first = work.data.shipments[0] if work.data.shipments else None
    if first and length == 1 and (start := period_in(first.period)):
        now = start.later(first.lag)
        return f"{start.unit[:-1].title()} of return", [str(now.later(step + 1)) for step in range(periods)]
    return titled("Further time", unit), [plain(length * (step + 1)) for step in range(periods)]


def _amount(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 or value % 1 == 0 else f"{value:.1f}" if value >= 1 else f"{value:.2g}"


def _money(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 or value == 0 else f"{value:,.2f}"


def _convention(work: Work) -> str:
    return " ".join(filter(states_a_convention, work.data.notes))


def _cautions(work: Work, result: Fit | Posterior, horizon: float) -> Block:
    """About the oldest age that the forecast counts. A remedy that changes the B-life would change nothing here."""
    ages, target = work.data.lower[work.data.survived], None
    if work.model.stress is None:
        target = Reliability(min(float(ages.max(initial=0)) + horizon, limit_of(work) or math.inf))
    block = cautions.about(work, target, result, without=("few_failures",))
    return replace(block, found=[replace(c, remedy=None) if c.kind == "extrapolation" else c for c in block.found])


def returns(work: Work) -> Iterator[Block]:
    if not applies(work):
        raise DataError("The data lists no units that are still running. Enter future sales to forecast theirs.")
    chosen, arguments, result = work.choices(WarrantyChoices), _arguments(work), _result(work)
    doubt = work.run("Weighing the doubt", doubt_of, result, work.settings.seed)
    table = work.run("Forecasting", _forecast, result, doubt, arguments)
    noun, level, total = "returns" if work.data.shipments else "failures", percent(work.settings.level), table.iloc[-1]
    horizon, ends = len(table) * arguments["length"], total[["total_expected", "total_lower", "total_upper"]]
    span = with_unit(plain(horizon), work.data.unit.removesuffix("s" * (horizon == 1)))
    answer = "Expect about {} {noun} in the next {span}; {level} bounds {} to {}."
    answer = answer.format(
        *map(_amount, ends), noun=noun, span=span if work.data.unit else f"{span} time units", level=level
    )
    if chosen.cost:
        answer += " They cost about {} ({} to {}).".format(*(_money(float(f"{end * chosen.cost:.3g}")) for end in ends))
    yield Answer(answer)
    yield _cautions(work, result, horizon)
    yield Notes([*table.attrs["notes"], *_batch_warning(work)], serious=True)
    title, names = _period_names(work, len(table))
    yield Charts({"returns forecast": plots.forecast(table, names, title, f"{level} prediction bounds", noun.title())})
    columns = {"expected": "Expected", "lower": f"Lower {level}", "upper": f"Upper {level}"}
    columns |= {"total_expected": "Total so far", "total_lower": "Total, lower", "total_upper": "Total, upper"}
    shown = table[list(columns)].rename(columns=columns)
    costs = {"Cost": "expected", "Cost, lower": "lower", "Cost, upper": "upper"} if chosen.cost else {}
    shown = shown.assign(**{name: table[source] * chosen.cost for name, source in costs.items()})
    shown.insert(0, title, names)
    yield Table("Forecast", shown, dict.fromkeys(columns.values(), _amount) | dict.fromkeys(costs, _money))
    yield Caption(_assumptions(work))


def _assumptions(work: Work) -> str:
    chosen, limit = work.choices(WarrantyChoices), limit_of(work)
    sold = sum((_arguments(work)["sales"] or ())[: chosen.periods])
    sentences = [
        "The bounds hold both chance and the doubt about the parameters"
        + (", under the priors of the Bayes page." if chosen.with_priors else "."),
        "Every survivor stays in service, and a failed unit is not replaced.",
        f"Failures count up to the age of {with_unit(plain(limit), work.data.unit)}." if limit else "",
        f"{counted(sold, 'more unit')} are sold, and enter service at the end of their period." * bool(sold),
        _convention(work),
    ]
    return " ".join(filter(None, sentences))


def _shipments(work: Work) -> pd.DataFrame:
    table = work.run("Comparing the shipments", by_shipment, work.fit)
    return table.assign(name=(table["group"] + " " + table["period"]).str.strip())


def _high_ones(table: pd.DataFrame) -> str:
    names = table.loc[table["high"]].sort_values("chance")["name"].tolist()
    return listed(names[:_MOST_NAMED] + [f"{len(names) - _MOST_NAMED} more"] * (len(names) > _MOST_NAMED))


def _batch_warning(work: Work) -> list[str]:
    if not work.data.shipments or work.no_estimate or not (names := _high_ones(_shipments(work))):
        return []
    return [f"Too many units shipped in {names} have come back, but the forecast takes all shipments to be alike."]


def shipments(work: Work) -> Iterator[Block]:
    if not work.data.shipments:
        return
    table = _shipments(work)
    high, period = table.loc[table["high"]], period_in(table["period"][0])
    if len(high):
        counts = f"{counted(high['returned'].sum(), 'return')} where {_amount(high['expected'].sum())} were expected"
        yield Answer(f"Units shipped in {_high_ones(table)} stand out, with {counts}.")
    else:
        yield Answer("No shipment has had more returns than chance explains.")
    title = f"{period.unit[:-1].title() if period else 'Period'} of shipping"
    yield Charts(
        {
            "returns by shipment": plots.shipments(
                table, table["name"].tolist(), title, f"Usual range ({percent(USUAL)})"
            )
        }
    )
    columns = {"name": title, "shipped": "Shipped", "returned": "Returned", "expected": "Expected"}
    columns |= {"chance": "Chance of as many", "high": "Stands out"}
    shown = table[list(columns)].rename(columns=columns).astype({"Stands out": object})
    yield Table("Shipments", shown, {"Expected": _amount, "Chance of as many": p_value})
    yield Caption(
        "Older shipments have had longer to fail, and the expected returns allow for that. Where all are alike, the "
        f"chance that any stands out is at most {percent(FALSE_ALARMS)}. {_convention(work)}"
    )


def _shipments_part(work: Work) -> list[Block]:
    return headed("Returns by shipment", shipments)(work) if work.data.shipments else []


PARTS = (headed("Forecast", returns), _shipments_part)


def script(work: Work) -> list[str]:
    if not applies(work):
        return []
    given = ", ".join(f"{name}={python_source(value)}" for name, value in _arguments(work).items() if value is not None)
    if work.choices(WarrantyChoices).with_priors:
        return [bayes.posterior_line(work), f"print(lt.forecast(post, {given}))"]
    return ["fit = lt.fit(data, model)", f"print(lt.forecast(fit, {given}))"]
