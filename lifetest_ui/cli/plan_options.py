"""A censoring plan as a command-line option, written as in Python. The text is read as data, and never run."""

from __future__ import annotations

import argparse
import ast
from dataclasses import fields
from typing import Any

from lifetest_core.data.lifedata import LifeData
from lifetest_core.errors import DataError
from lifetest_core.formatting import listed
from lifetest_core.input_limits import one_of
from lifetest_core.saving.model_encoding import SCHEMES
from lifetest_core.schemes.plans import Plan, censor, recorded_under
from lifetest_core.schemes.scheme import Scheme

EXAMPLE = "\"FirstFailure('5, 0*8, 5', size=4)\""
_LONGEST = 100_000
_UNREADABLE = f"--plan takes a scheme with plain numbers and quoted text, as in {EXAMPLE}, or {{'group': scheme, ...}}."


def add_to(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("censoring", f"The schemes are {', '.join(SCHEMES)}.")
    group.add_argument("--plan", help=f"the plan under which the data was recorded, as in {EXAMPLE}")
    help = "the data is a complete sample: censor it as the plan would, with removals chosen by --seed"
    group.add_argument("--censor", action="store_true", help=help)


def planned(data: LifeData, args: argparse.Namespace) -> LifeData:
    if args.plan is None:
        if args.censor:
            raise DataError("--censor needs a --plan to censor by.")
        return data
    plan = plan_from(args.plan)
    return censor(data, plan, args.seed) if args.censor else recorded_under(data, plan)


def plan_from(text: str) -> Plan:
    if len(text) > _LONGEST:
        raise DataError(f"--plan is longer than {_LONGEST:,} characters. Write runs of removals as in 0*8.")
    try:
        node = ast.parse(text.strip(), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise DataError(_UNREADABLE) from None
    if not isinstance(node, ast.Dict):
        return _scheme(node)
    arms = _literal(ast.Dict(node.keys, [ast.Constant(0)] * len(node.keys)))
    if len(arms) < len(node.keys):
        raise DataError("--plan names a group twice.")
    return dict(zip(arms, map(_scheme, node.values), strict=True))


def _scheme(node: ast.expr) -> Scheme:
    if not isinstance(node, ast.Call) or not isinstance(node.func, ast.Name):
        raise DataError(_UNREADABLE)
    kind: Any = SCHEMES[one_of("The scheme of --plan", node.func.id, SCHEMES)]
    by_place, by_name = list(map(_literal, node.args)), {str(word.arg): _literal(word.value) for word in node.keywords}
    try:
        return kind(*by_place, **by_name)
    except TypeError:
        raise DataError(f"{kind.__name__} takes {listed(f.name for f in fields(kind) if not f.kw_only)}.") from None


def _literal(node: ast.expr) -> Any:
    try:
        return ast.literal_eval(node)
    except (ValueError, TypeError, RecursionError):
        raise DataError(_UNREADABLE) from None
