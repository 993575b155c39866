"""`lifetest fit`: the counts, the estimates and the intervals for one file."""

from __future__ import annotations

import argparse
import json
import math
from collections.abc import Callable
from typing import Any, cast

import lifetest_core as lt
from lifetest_core.caution_checks.caution import Case
from lifetest_core.caution_checks.extrapolation import USUAL_SHARE, leading_share
from lifetest_core.caution_checks.registry import checked
from lifetest_core.formatting import chance, figure, percent, with_unit
from lifetest_core.inference.fit import REPLICATES, method_used
from lifetest_core.inference.fit_notes import use_level_notes
from lifetest_core.inference.intervals.interval import SIDES, tails
from lifetest_core.inference.intervals.methods import METHODS
from lifetest_core.models.model import stress_of
from lifetest_core.models.parameter_space import ParameterSpace
from lifetest_core.models.target_formulas import quantity_of
from lifetest_core.models.targets import Target
from lifetest_core.saving.model_encoding import encoded
from lifetest_ui.cli import model_options, plan_options, read_options
from lifetest_ui.visitor.cache import Cache, key_of


def add_parser(subparsers: Any) -> argparse.ArgumentParser:
    parser = subparsers.add_parser(
        "fit", help="fit a model to a file", description="Fit a model to a file of life data."
    )
    parser.add_argument("file", metavar="FILE", help="a CSV, text or spreadsheet file, or - for standard input")
    parser.add_argument("--json", action="store_true", help='print JSON, with an infinite number as "inf"')
    model_options.add_to(parser)
    results = parser.add_argument_group("results")
    results.add_argument("--level", type=float, default=0.95, help="of the intervals (default: %(default)s)")
    help = "both limits, or one bound; cautious is lower for a life or a reliability (default: both)"
    results.add_argument("--side", choices=SIDES, default="both", help=help)
    help = f"{', '.join(METHODS)} (default: %(default)s)"
    results.add_argument("--method", choices=METHODS, default="profile", metavar="METHOD", help=help)
    results.add_argument("--replicates", type=int, default=REPLICATES, help="of a bootstrap (default: %(default)s)")
    results.add_argument("--seed", type=int, default=0, help="of a bootstrap (default: %(default)s)")
    help = "the life by which this percentage fail; may be repeated (default: 10, and one in the data if that is not)"
    results.add_argument("--b-life", type=float, action="append", metavar="PERCENT", help=help)
    help = "the reliability at this time; may be repeated"
    results.add_argument("--reliability", type=float, action="append", default=[], metavar="TIME", help=help)
    plan_options.add_to(parser)
    read_options.add_to(parser)
    return parser


def run(args: argparse.Namespace) -> None:
    tails(args.level, "both")
    data = plan_options.planned(read_options.data_of(args), args)
    try:
        fit = lt.fit(data, model_options.model_of(args, data))
    except lt.NoEstimateError as error:
        raise lt.NoEstimateError(f"{error}{' `lifetest report` gives that bound.' * (not data.failures)}") from None
    space = ParameterSpace.of(fit.model, data)
    notes = [*data.notes, *use_level_notes(data, space)]
    parameters = {
        name: _result(fit, name, name, args, notes) | {"standard_error": error, "fixed": name in space.fixed}
        for name, error in fit.standard_errors.items()
    }
    labelled = {quantity_of(space, target).label: target for target in _targets(fit, args)}
    cautions = _cautions(fit, list(labelled.values()), args)
    if "pooled" in cautions.values():
        notes.append("To model the stress, give --use and --relation. To fit each group, give --stress groups.")
    targets = {label: _result(fit, label, target, args, notes) for label, target in labelled.items()}
    results = {
        "units": data.units,
        "failures": data.failures,
        "unit": data.unit,
        "model": encoded(fit.model),
        "status": fit.status,
        "loglik": fit.loglik,
        "aic": fit.aic,
        "method": args.method,
        "method_used": method_used(fit, args.method),
        "level": args.level,
        "side": args.side,
        "parameters": parameters,
        "targets": targets,
        "cautions": [{"kind": kind, "text": text} for text, kind in cautions.items()],
        "notes": list(dict.fromkeys([*cautions, *notes])),
    }
    life = cast(lt.Quantile, next(iter(labelled.values())))
    print(json.dumps(_strict(results), indent=2, allow_nan=False) if args.json else _text(fit, life, results))


def _targets(fit: lt.Fit, args: argparse.Namespace) -> list[Target]:
    targets: list[Target] = []
    for at in fit.data.groups if isinstance(stress_of(fit.model), lt.Groups) else [None]:
        shares = [percentage / 100 for percentage in args.b_life or ()] or [leading_share(fit, at), USUAL_SHARE]
        targets += [*(lt.Quantile(p, at) for p in shares), *(lt.Reliability(t, at) for t in args.reliability)]
    return targets


def _cautions(fit: lt.Fit, targets: list[Target], args: argparse.Namespace) -> dict[str, str]:
    """The kind of each text. What the targets share is worked out, and said, once."""
    cache = Cache()
    texts: dict[str, str] = {}

    def once(label: str, work: Callable[..., Any], *arguments: Any) -> Any:
        key, held = key_of((work, arguments))
        return (cache.get(key) or cache.put(key, work(*arguments), held)).outcome

    for target in targets:
        case = Case(fit, fit, target, args.method, args.replicates, args.seed, once, once)
        texts |= {caution.text: caution.kind for caution in checked(case).cautions}
    return texts


def _result(fit: lt.Fit, label: str, target: Target, args: argparse.Namespace, notes: list[str]) -> dict[str, Any]:
    """What cannot be found is NaN, and the reason joins the notes."""
    result = dict.fromkeys(("estimate", "lower", "upper"), math.nan)
    try:
        result["estimate"] = fit.estimate(target)
        found = fit.interval(target, args.method, args.level, args.side, args.replicates, args.seed)
    except lt.NoEstimateError as error:
        notes.append(str(error))
        return result
    notes += [f"{label}: {note}" for note in found.notes]
    return result | {"lower": found.lower, "upper": found.upper, "side": found.side}


def _strict(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _strict(part) for name, part in value.items()}
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value


def _headline(fit: lt.Fit, life: lt.Quantile, results: dict[str, Any]) -> str:
    label, first = next(iter(results["targets"].items()))
    limits = "no interval can be given"
    if "side" in first:
        ends = first["lower"], first["upper"], first["estimate"]
        limits = lt.Interval(*ends, label, results["method_used"], results["level"], first["side"]).describe()
    where = f"In {life.at}, " if life.at else "At use conditions, " if fit.model.stress else ""
    return f"{where}{percent(life.p)} fail by {with_unit(chance(first['estimate']), fit.data.unit)}; {limits}."


def _text(fit: lt.Fit, life: lt.Quantile, results: dict[str, Any]) -> str:
    stress, unit = fit.model.stress, f" Times are in {fit.data.unit}." if fit.data.unit else ""
    use = f" Use conditions: {stress.label(stress.use)}." if isinstance(stress, lt.LifeStress) else ""
    rows = [["", "estimate", "std. error", "lower", "upper"]]
    for label, result in (*results["parameters"].items(), *results["targets"].items()):
        error = figure(result["standard_error"]) if "standard_error" in result else ""
        rows.append([label, chance(result["estimate"]), error, chance(result["lower"]), chance(result["upper"])])
    first, *others = (max(map(len, column)) for column in zip(*rows, strict=True))
    table = ["  ".join([label.ljust(first), *map(str.rjust, cells, others)]) for label, *cells in rows]
    ends = "intervals" if results["side"] == "both" else f"{results['side']} bounds"
    cautions = [caution["text"] for caution in results["cautions"]]
    lines = [
        _headline(fit, life, results),
        *(f"Caution: {text}" for text in cautions),
        "",
        f"{fit.data.summary()}.{unit}",
        f"{fit.model.describe()}.{use} Log-likelihood {fit.loglik:,.4f}, AIC {fit.aic:,.2f}.",
        f"{percent(results['level'])} {ends}: {METHODS[results['method_used']].title}.",
        "",
        *table,
        "",
        *(f"Note: {note}" for note in results["notes"] if note not in cautions),
    ]
    return "\n".join(lines).rstrip()
