"""The arguments of `read` as command-line options."""

from __future__ import annotations

import argparse
import re
import sys
from dataclasses import fields
from typing import Any

from lifetest_core.data.lifedata import LifeData
from lifetest_core.errors import DataError
from lifetest_core.reading import LAYOUTS, BadRows, Question
from lifetest_core.reading.options import RETURNED, RUNOUTS, Options
from lifetest_core.reading.reader import read_with_doubts

_COLUMNS = {
    "time": "the times; repeat it in a layout with several",
    "status": "whether each unit failed",
    "count": "the units in each row; repeat it in a layout with several",
    "group": "the groups",
    "lower": "the lower bounds",
    "upper": "the upper bounds",
    "removals": "the progressive removals",
    "stresses": "a stress; repeat it for a second",
    "start": "the dates in service",
    "end": "the dates of failure",
    "mode": "the failure modes",
    "entry": "the ages at which the units were first seen",
    "truncated_above": "the ages by which the units had to fail to be known",
    "ignore": "a column that does not matter; repeat it for another",
}
_REPEATED = ("time", "count", "stresses", "ignore")
_MOST_CHOICES = 5


def _column(name: str) -> str | bool:
    return False if name == "none" else name


def _limit(text: str) -> int | bool:
    return False if text == "none" else int(text)


def add_to(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading", "An ordinary file needs none of these. A COLUMN may be 'none'.")
    for name, help in _COLUMNS.items():
        action = "append" if name in _REPEATED else "store"
        group.add_argument(_flag(name), type=_column, action=action, metavar="COLUMN", help=help)
    group.add_argument("--failed", action="append", metavar="VALUE", help="a status that means failure")
    help = f"which times are survivors, with no status column: {', '.join(RUNOUTS)} or none"
    group.add_argument("--runouts", type=_column, choices=(*RUNOUTS, False), metavar="WHICH", help=help)
    group.add_argument("--as-of", metavar="DATE", help="when the survivors were last seen, or a column of such dates")
    help = f"how a table of returns gives ages: {', '.join(RETURNED)} (default: within)"
    group.add_argument("--returned", choices=RETURNED, metavar="WHEN", help=help)
    help = "for how many periods after shipping returns are recorded, or none"
    group.add_argument("--limit", type=_limit, metavar="PERIODS", help=help)
    help = "whether a table of returns or of readouts holds running totals"
    group.add_argument("--cumulative", action=argparse.BooleanOptionalAction, help=help)
    group.add_argument("--layout", choices=LAYOUTS, metavar="LAYOUT", help=", ".join(LAYOUTS))
    group.add_argument("--sheet", help="the name of a workbook's sheet")
    group.add_argument("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: a point or a comma")
    group.add_argument("--dayfirst", action=argparse.BooleanOptionalAction, help="whether dates give the day first")
    group.add_argument("--encoding", help="such as cp1252")
    group.add_argument("--skip-bad-rows", action="store_true", help="leave out the rows that cannot be used")
    group.add_argument("--unit", help="the time unit, such as hours")


def data_of(args: argparse.Namespace) -> LifeData:
    """Refusals and doubts name the command's options, and not the library's arguments."""
    options: dict[str, Any] = {field.name: getattr(args, field.name, None) for field in fields(Options)}
    options |= {name: options[name][0] for name in _REPEATED if options[name] and len(options[name]) == 1}
    try:
        data, doubts = read_with_doubts(sys.stdin.buffer if args.file == "-" else args.file, Options(**options))
    except Question as question:
        raise DataError(_asked(question)) from None
    except BadRows as bad:
        raise DataError(str(bad).replace("skip_bad_rows=True", "--skip-bad-rows")) from None
    for doubt in doubts:
        print(f"lifetest: warning: {_asked(doubt)}", file=sys.stderr)
    return data


def _asked(question: Question) -> str:
    answers = [f"{_flags(answer)} ({label})" for label, answer in question.choices.items()][:_MOST_CHOICES]
    typed = [_flag(question.argument)] if question.argument == "as_of" or not answers else []
    return f"{question.prompt} Settle it with {' or '.join(typed + answers)}."


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _flags(answer: dict[str, Any]) -> str:
    words = []
    for name, given in answer.items():
        if name in ("dayfirst", "cumulative"):
            words.append(f"--{name}" if given else f"--no-{name}")
            continue
        if given is None:
            words.append(f"no {_flag(name)}")
            continue
        for value in given if isinstance(given, list | tuple) else [given]:
            text = "none" if value is False else str(value)
            words.append(f"{_flag(name)} {text if re.fullmatch(r'[A-Za-z0-9_.,]+', text) else repr(text)}")
    return " ".join(words)
