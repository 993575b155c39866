"""Finding the columns that hold the times of each layout."""

import re
from typing import Any

from lifetest_core.errors import DataError
from lifetest_core.reading.files.table import Column
from lifetest_core.reading.layouts.service_dates import (
    date_columns,
    end_columns,
    failure_lists,
    survivor_lists,
    upper_columns,
)
from lifetest_core.reading.questions import Question
from lifetest_core.reading.roles.assignment import Roles, counts_off, holds_whole_numbers, sampled_values
from lifetest_core.reading.values.statuses import holds_codes, holds_status_words, keys_in


def find_times(roles: Roles) -> None:
    finders = {"bounds": _bounds, "dates": _dates, "lists": _lists, "columns": _columns}
    finders.get(roles.layout or "", _time)(roles)
    if roles.layout in (None, "tallies", "bounds"):
        _tallies(roles)


def _bounds(roles: Roles) -> None:
    if roles.options.lower is not False:
        roles.require("lower", "the lower bounds", end_columns(roles, "lower") or end_columns(roles, "start"))
    roles.require("upper", "the upper bounds", upper_columns(roles) or roles.numeric("time"))


def _dates(roles: Roles) -> None:
    if roles.is_open("as_of") and (
        latest := [c for c in date_columns(roles) if c.meaning.role == "as_of"]
        or [c for c in date_columns(roles) if c.meaning.side == "survived" or c.meaning.role == "censor"]
        or [c for c in roles.free("as_of") if not c.sample]
    ):
        roles.require("as_of", "the dates when the survivors were last seen", latest)
    starts = [column for column in date_columns(roles) if column.meaning.role == "start"] or end_columns(roles, "start")
    roles.require("start", "the dates in service", starts or date_columns(roles))
    ends = [column for column in date_columns(roles) if column.meaning.side == "failed"]
    ends = ends or [column for column in date_columns(roles) if column.meaning.role == "end"]
    roles.require("end", "the dates of failure", ends or date_columns(roles) or end_columns(roles, "end"))


def _lists(roles: Roles) -> None:
    if not roles.every("time"):
        lists = [failure_lists(roles), survivor_lists(roles)]
        if not all(lists) and len(pair := roles.numeric("", "time", "status")) == 2:
            lists = [[column] for column in sorted(pair, key=lambda column: column.meaning.side == "survived")]
        if not any(lists) or max(map(len, lists)) > 1:
            pairs = [[first.name, second.name] for first in lists[0] for second in lists[1]][:12]
            choices = {" and ".join(pair): {"layout": "lists", "time": pair} for pair in pairs}
            raise Question("Which two columns list the failures and the survivors?", "time", choices, "[name, name]")
        roles.assign("time", *(found[0] if found else None for found in lists))
    elif len(roles.columns["time"]) == 1 and len(survivors := survivor_lists(roles)) == 1:
        roles.columns["time"].append(survivors[0])
    if len(roles.columns["time"]) > 2:
        raise DataError("With two lists, time must name two columns: the failures, then the survivors.")
    if roles.is_open("count"):
        counts: list[Column | None] = [None, None]
        for column in roles.numeric("count"):
            before = roles.table.columns[: roles.table.columns.index(column)]
            nearest = [roles.columns["time"].index(other) for other in before if other in roles.columns["time"]]
            place = {"failed": 0, "survived": 1}.get(column.meaning.side, nearest[-1] if nearest else 0)
            counts[place] = counts[place] or column
        times = roles.every("time")
        if len(times) == 2 and not all(counts) and not (times[0].filled & times[1].filled).any():
            # With one time to a row, a count that is filled for both lists serves both.
            counts = [c if c else next((o for o in counts if o and o.filled.all()), None) for c in counts]
        roles.assign("count", *counts)


def _columns(roles: Roles) -> None:
    if not roles.every("time"):
        columns = roles.numeric("time") or [c for c in roles.numeric() if c.meaning.role not in ("id", "other")]
        columns = [c for c in columns if not (c is roles.table.columns[0] and counts_off(c))] or columns
        if not columns:
            raise roles.which("time", "the times", [])
        roles.assign("time", *columns)


def _time(roles: Roles) -> None:
    if len(roles.every("time")) > 1 and roles.layout != "times":
        raise DataError(f"The layout '{roles.layout}' takes one column as time.")
    if roles.every("time"):
        return
    if roles.layout == "times" and not roles.table.has_header and roles.numeric():
        roles.assign("time", *roles.numeric())
        return
    named = [column for column in roles.numeric("time") if "date" not in column.meaning.words]
    named = named or [column for column in roles.free("time") if column.sample and not column.holds_dates]
    plain = [column for column in named if re.fullmatch(r"time( ?[(\[].*)?", column.name, re.IGNORECASE)]
    if any(c.meaning.side or re.search(r"\d$", c.name) for c in named):
        plain = []
    numeric = [column for column in roles.numeric() if column.meaning.role != "id"]
    varied = [column for column in numeric if not holds_codes(column)] or numeric
    unnamed = [c for c in varied if c.meaning.role in ("", "status", "end", "as_of") and not counts_off(c)]
    unnamed = [column for column in unnamed if not (column.meaning.side and len(column.name) == 1)]
    alone = numeric if len(roles.table.columns) == 1 or (len(numeric) == 1 and not numeric[0].named) else []
    candidates = plain or [column for column in named if not column.meaning.vague] or named or unnamed or alone
    if len(candidates) > 1:
        raise roles.which("time", "the times", candidates, **_ways_to_use_all(candidates))
    if not candidates:
        raise roles.which("time", "the times", roles.numeric())
    roles.require("time", "the times", candidates)


def _ways_to_use_all(columns: list[Column]) -> dict[str, dict[str, Any]]:
    names = [column.name for column in columns]
    ways: dict[str, dict[str, Any]] = {"Each of them is a group": {"layout": "columns", "time": names}}
    if len(names) == 2:
        ways["They list the failures and the survivors"] = {"layout": "lists", "time": names}
        ways["They are lower and upper bounds"] = {"lower": names[0], "upper": names[1]}
    return ways


def _tallies(roles: Roles) -> None:
    """Columns that count the failures and the survivors at each time, in place of a status."""
    if not roles.is_open("count") or roles.every("status") or roles.options.failed is not None:
        if roles.layout == "tallies" and not roles.every("count"):
            raise DataError("The layout 'tallies' needs count=[failures' column, survivors' column].")
        return
    sides = [[c for c in roles.free("count", "status") if c.meaning.side == side] for side in ("failed", "survived")]
    failed, survived = (next((c for c in side if holds_whole_numbers(c)), None) for side in sides)
    survived = survived or next((c for c in roles.free("removals") if holds_whole_numbers(c)), None)
    if not failed:
        if roles.layout == "tallies":
            raise roles.which("count", "the numbers failed", roles.numeric())
        return
    sizes = [column for column in roles.numeric("count") if not column.meaning.side]
    # A status of 0, 1 and 2 is as likely as such counts, so only a larger number or the header settles it.
    counting = failed.meaning.role == "count" or (max(sampled_values(failed)) > 2 and len({*failed.sample}) > 2)
    flags = holds_codes(failed) and survived and holds_codes(survived)
    if roles.layout != "tallies" and (not (counting or survived) or (flags and sizes)):
        return
    if roles.layout is None and not survived and keys_in(failed) == {"0", "1"}:  # "no failure" may be a status
        return
    if any(map(holds_status_words, roles.free())) or (not survived and roles.options.status is False):
        return
    exposed = sizes + [c for c in roles.numeric("", "other") if not c.meaning.role or "risk" in c.meaning.words]
    if exposed and not survived and roles.layout != "tallies":
        raise Question(
            f"Column '{failed.name}' seems to count failures, and '{exposed[0].name}' may count the units tested, "
            "which does not tell when the others were last seen. If some survived, add a column of the numbers "
            "censored. Did every unit fail?",
            "count",
            {"Every unit failed": {"count": failed.name, "status": False}},
        )
    roles.assign("count", failed, survived)
    roles.layout = roles.layout or "tallies"
