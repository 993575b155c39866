"""A formula as command-line options."""

from __future__ import annotations

import argparse
from typing import Any

from lifetest_core.errors import DataError
from lifetest_core.families.formula.ready import READY
from lifetest_core.families.formula.spec import Formula

# --reliability already asks for the reliability at a time.
_KINDS = {"R": "reliability", "F": "cdf", "H": "cumulative_hazard"}


def add_to(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("formula", "A distribution of your own, in place of --family.").add_argument
    add(
        "--formula",
        metavar="TEXT",
        help='a reliability, CDF or cumulative hazard in the time t, as "R = exp(-a*t - b*t^2)", "F = ..." or '
        f'"H = ..."; or a ready one: {", ".join(READY)}',
    )
    add("--real", action="append", default=[], metavar="PARAMETER", help="one that can be negative; may be repeated")
    add(
        "--search-from",
        action="append",
        default=[],
        metavar="PARAMETER=VALUE",
        help="search from here too; may be repeated",
    )


def formula_of(args: argparse.Namespace) -> Formula | None:
    """None without --formula."""
    if args.formula is None:
        if args.real or args.search_from:
            raise DataError("--real and --search-from are for the parameters of a --formula, and none is given.")
        return None
    left, equals, right = args.formula.partition("=")
    letter = "".join(left.split()).removesuffix("(t)")
    given: dict[str, Any]
    if equals and letter in _KINDS:
        given = {_KINDS[letter]: right.strip()}
    elif args.formula in READY:
        given = READY[args.formula]
    else:
        raise DataError(
            f'--formula must begin with "R =", "F =" or "H =", for a reliability, a CDF or a cumulative hazard, or be '
            f"one of {', '.join(READY)}."
        )
    real = [name.strip() for names in args.real for name in names.split(",")]
    return Formula(**given, real=real, start=dict(map(_start, args.search_from)))


def _start(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    try:
        return name.strip(), float(value)
    except ValueError:
        raise DataError(f"--search-from needs a parameter and a number, as in a=2, not {text!r}.") from None
