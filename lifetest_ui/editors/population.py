"""The life distribution: one family, or a population made of parts."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import streamlit as st

from lifetest_core.families import FAMILIES
from lifetest_core.families.formula.spec import Formula
from lifetest_core.models.model import Model, family_of
from lifetest_core.models.populations import Defective, Mixture, Modes, Population, Threshold
from lifetest_core.models.related_models import parts_of
from lifetest_ui.drawing import show
from lifetest_ui.editors import widgets
from lifetest_ui.editors.formula import formula_input
from lifetest_ui.editors.scope import Scope

_KINDS = {
    "one": "All alike",
    "modes": "Several failure modes, each recorded",
    "defective": "Only a defective share can fail",
    "mixture": "A mixture of subpopulations",
    "threshold": "No failures before a threshold",
    "unrecorded": "Several failure modes, not recorded",
}
_KINDS_HELP = (
    "Failure modes compete within every unit, and the first to strike ends its life. In a mixture, each unit belongs "
    "to one subpopulation, such as a weak batch. With a defective share, the other units never fail. The Compare page "
    "tests whether the data calls for any of these."
)
_FAMILY_HELP = "The distribution of life at use conditions. Weibull is the usual first choice."
_OTHER_TITLES = {"gumbel2": " (Fréchet, inverse Weibull)"}
_PLANNED_MODES = ("A", "B")
_MOST_FAMILY_BOXES = 6


def _kind_of(family: Any) -> str:
    if isinstance(family, Modes):
        return "unrecorded" if isinstance(family.families, tuple) else "modes"
    return type(family).__name__.lower() if isinstance(family, Population) else "one"


def population_input(key: str, model: Model, scope: Scope) -> Any:
    """What `Model` takes as its family."""
    present, parts = _kind_of(model.family), parts_of(model)
    named = getattr(model.family, "families", None)
    named = named if isinstance(named, Mapping) else {}
    modes = scope.modes or tuple(named) or _PLANNED_MODES * scope.planned
    offered = {kind: title for kind, title in _KINDS.items() if kind != "modes" or modes or kind == present}
    family_place = st.container()
    kind = widgets.select("The units", f"{key}.kind", present, _KINDS_HELP, offered)
    family: Any
    if kind in ("mixture", "unrecorded"):
        noun = "Part" if kind == "mixture" else "Mode"
        count = widgets.select(
            f"{noun}s", f"{key}.count", max(2, min(len(parts), 3)), "Each needs many failures.", (2, 3)
        )
        parts = [_family_input(f"{noun} {n + 1}", f"{key}.{n}", parts[n % len(parts)], True) for n in range(count)]
        family = Mixture(parts) if kind == "mixture" else Modes(parts)
    elif kind == "modes" and 0 < len(modes) <= _MOST_FAMILY_BOXES:
        own = {
            mode: _family_input(f"Mode {mode}", f"{key}.mode.{mode}", named.get(mode, parts[0]), True) for mode in modes
        }
        alike = len(set(own.values())) == 1 and not named and not scope.planned
        family = Modes(own[modes[0]] if alike else own)
    else:
        with family_place:
            family = _family_input("Life distribution", key, parts[0], kind != "one")
        if kind != "one":
            family = {"modes": Modes, "defective": Defective, "threshold": Threshold}[kind](family)
    chosen = family_of(Model(family))
    if isinstance(family, Formula):  # its editor shows it
        return family
    with family_place if kind == "one" else st.container():
        st.markdown(f"$\\displaystyle {chosen.formula}$")
        if chosen.unit_note:
            show.caption(chosen.unit_note)
    return family


def _family_input(label: str, key: str, family: Any, is_part: bool) -> Any:
    titles = {
        name: entry.title + _OTHER_TITLES.get(name, "")
        for name, entry in FAMILIES.items()
        if not (is_part and entry.negative_lives)
    }
    typed = family if isinstance(family, Formula) else None
    titles["formula"] = "A formula: ready, or your own"
    name = widgets.select(label, f"{key}.name", "formula" if typed else family, _FAMILY_HELP, titles)
    if name != "formula":
        return name
    if formula := formula_input(f"{key}.formula", typed):
        return formula
    show.warnings([f"Until the formula is complete, results are for {family_of(Model(family)).title}."])
    return family
