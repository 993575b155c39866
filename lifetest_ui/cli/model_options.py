"""A model as command-line options."""

from __future__ import annotations

import argparse
from typing import Any

from lifetest_core.data.lifedata import LifeData
from lifetest_core.errors import DataError
from lifetest_core.families import FAMILIES
from lifetest_core.formatting import listed
from lifetest_core.models.life_stress_relations import RELATIONS, TEMPERATURES, LifeStress, header_scale
from lifetest_core.models.model import Model
from lifetest_core.models.populations import Defective, Mixture, Modes, Threshold
from lifetest_core.models.stress_models import EFFECTS, ConstantStress, Groups, StepStress, Stress
from lifetest_ui.cli import formula_options

# Each stress model's options. Giving one that no other has chooses that model.
_OPTIONS = {
    "none": (),
    "groups": ("shared",),
    "constant": ("use_group", "effect"),
    "step": ("change", "effect"),
    "life": ("relation", "use", "step", "temperature"),
}
_POPULATIONS: dict[str, Any] = {"modes": Modes, "mixture": Mixture, "defective": Defective, "threshold": Threshold}


def add_to(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("model", "NAME= may be left out where the file has one stress column.").add_argument
    help = f"{', '.join(FAMILIES)} (default: weibull). For a mixture or modes, a list such as weibull,lognormal"
    add("--family", metavar="FAMILY", help=help)
    help = "how the units are made up (default: all alike). With modes, --family may be seal=weibull,shaft=lognormal"
    add("--population", choices=_POPULATIONS, help=help)
    add("--fix", action="append", default=[], metavar="PARAMETER=VALUE", help="hold a parameter; may be repeated")
    add("--stress", choices=_OPTIONS, help="the stress model (default: the one that the options below belong to)")
    add("--shared", action="append", metavar="PARAMETER", help="groups: one that all groups share; may be repeated")
    add("--use-group", metavar="GROUP", help="constant: the group at use conditions (default: use)")
    add("--change", type=float, metavar="TIME", help="step: when the stress was raised")
    add("--effect", choices=EFFECTS, help="constant or step: what the stress multiplies (default: time)")
    add(
        "--relation",
        action="append",
        metavar="NAME=RELATION",
        help=f"life: {', '.join(RELATIONS)}; one for each stress (default: arrhenius, for one temperature)",
    )
    add("--use", action="append", metavar="NAME=LEVEL", help="life: the use level; one for each stress")
    add("--step", action="append", metavar="START:LEVEL[,LEVEL]", help="life: one step of a profile, from time 0 on")
    add(
        "--temperature", choices=TEMPERATURES, help="life: the unit of temperatures (default: the header's, or celsius)"
    )
    formula_options.add_to(parser)


def are_given(args: argparse.Namespace) -> bool:
    add_to(parser := argparse.ArgumentParser())
    return any(getattr(args, name) != usual for name, usual in vars(parser.parse_args([])).items())


def model_of(args: argparse.Namespace, data: LifeData) -> Model:
    given = [name for name in dict.fromkeys(sum(_OPTIONS.values(), ())) if getattr(args, name) is not None]
    kind = args.stress or next((kind for kind, own in _OPTIONS.items() if set(own) & set(given) - {"effect"}), "none")
    if stray := [f"--{name.replace('_', '-')}" for name in given if name not in _OPTIONS[kind]]:
        raise DataError(f"The stress model '{kind}' has no use for {listed(stray)}. Choose another with --stress.")
    fixed = {name: _number("--fix", value) for name, value in _pairs("--fix", args.fix, None).items()}
    if (formula := formula_options.formula_of(args)) and args.family:
        raise DataError("Give --family or --formula, not both.")
    return Model(_family(formula or args.family or "weibull", args.population, data), _stress(kind, args, data), fixed)


def _family(text: Any, population: str | None, data: LifeData) -> Any:
    if population not in ("modes", "mixture"):
        return _POPULATIONS[population](text) if population else text
    names = [name.strip() for name in text.split(",")] if isinstance(text, str) else [text]
    if population == "modes" and isinstance(text, str) and "=" in text:
        return Modes(_pairs("--family", names, None))
    if population == "modes" and data.modes and len(names) == 1:
        return Modes(text)
    return _POPULATIONS[population](names * 2 if len(names) == 1 else names)


def _stress(kind: str, args: argparse.Namespace, data: LifeData) -> Stress | None:
    if kind == "groups":
        return Groups([name.strip() for names in args.shared or () for name in names.split(",")])
    if kind == "constant":
        return ConstantStress(args.use_group or "use", args.effect or "time")
    if kind == "step":
        if args.change is None:
            raise DataError("A step-stress model needs --change, the time at which the stress was raised.")
        return StepStress(args.change, args.effect or "time")
    return _life_stress(args, data) if kind == "life" else None


def _life_stress(args: argparse.Namespace, data: LifeData) -> LifeStress:
    told = [f"{name}=arrhenius" for name in data.stresses if len(data.stresses) == 1 and header_scale([name])]
    if not (args.relation or told) or not args.use:
        raise DataError("A life-stress model needs --relation and --use, as in --relation arrhenius --use 40.")
    column = None if len(data.stresses) > 1 else next(iter(data.stresses), "stress")
    relations = _pairs("--relation", args.relation or told, column)
    only = next(iter(relations)) if len(relations) == 1 else None
    use = {name: _number("--use", level) for name, level in _pairs("--use", args.use, only).items()}
    steps = [_step(text, list(relations)) for text in args.step] if args.step else None
    thermal = [name for name, kind in relations.items() if kind in RELATIONS and RELATIONS[kind].thermal]
    return LifeStress(relations, use, steps, args.temperature or header_scale(thermal) or "celsius")


def _step(text: str, names: list[str]) -> tuple[float, dict[str, float]]:
    start, colon, rest = text.partition(":")
    if not colon or len(levels := rest.split(",")) != len(names):
        raise DataError(f"--step needs a start and a level of {listed(names)}, as in 500:80, not {text!r}.")
    return _number("--step", start), {n: _number("--step", level) for n, level in zip(names, levels, strict=True)}


def _pairs(option: str, texts: list[str], only_name: str | None) -> dict[str, str]:
    pairs = {}
    for text in texts:
        given, _, value = text.rpartition("=")
        if not (name := given or only_name):
            raise DataError(f"{option} needs a name and a value, as in name={text}.")
        if name in pairs:
            raise DataError(f"{option} is given twice for {name}.")
        pairs[name] = value
    return pairs


def _number(option: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise DataError(f"{option} needs a number, not {text!r}.") from None
