"""A life-stress relation: its stresses, their use levels, and any steps."""

from __future__ import annotations

import streamlit as st

from lifetest_core.errors import DataError
from lifetest_core.input_limits import MAX_STEPS
from lifetest_core.models.life_stress_relations import RELATIONS, TEMPERATURES, LifeStress, header_scale
from lifetest_ui.editors import widgets
from lifetest_ui.editors.scope import Scope, as_text, numbers_in
from lifetest_ui.first_model import MOST_STRESSES, likely_relation

# For a test without stress columns: each stress's use level.
_USUAL = {"temperature": 40.0, "voltage": 10.0, "humidity": 50.0, "load": 100.0}
_RELATION_HELP = (
    "How life falls as this stress rises. Arrhenius and Eyring are for temperature; inverse power for voltage, load "
    "or humidity; exponential for a stress that may be zero or negative."
)


def life_stress_input(key: str, stress: LifeStress | None, scope: Scope) -> LifeStress:
    stepped = _stepped_input(key, stress, scope)
    names = _names_input(key, stress, scope, stepped)
    relations, use = {}, {}
    for name in names:
        lowest = scope.stresses.get(name, (_USUAL.get(name, 1.0),))[0]
        relation = stress.relations.get(name) if stress else None
        titles = {kind: entry.title[0].upper() + entry.title[1:] for kind, entry in RELATIONS.items()}
        left, right = (st.container(), st.container()) if scope.planned else st.columns(2, vertical_alignment="bottom")
        with left:
            relation = relation or likely_relation(name, lowest)
            relations[name] = widgets.select(
                f"Relation for {name}", f"{key}.relation.{name}", relation, _RELATION_HELP, titles
            )
        with right:
            help = "The level at which the product runs in service. Lives and reliabilities are given for it."
            level = stress.use.get(name, lowest) if stress else lowest
            use[name] = widgets.number_input(f"Use level of {name}", f"{key}.use.{name}", level, help)
    thermal = [name for name, relation in relations.items() if RELATIONS[relation].thermal]
    unit = stress.temperature if stress else "celsius"
    if not stress or thermal != stress.thermal:
        unit = header_scale(thermal) or unit
    if thermal:
        titles = {name: f"{name.title()} ({symbol})" for name, (symbol, _) in TEMPERATURES.items()}
        help = "The unit in which the test levels and the use level are written."
        unit = widgets.select("Temperature unit", f"{key}.temperature", unit, help, titles)
    steps = _steps_input(f"{key}.steps", stress, use, scope) if stepped else None
    return LifeStress(relations, use, steps, unit)


def _stepped_input(key: str, stress: LifeStress | None, scope: Scope) -> bool:
    if not scope.planned and not scope.stresses:
        st.caption("The data has no stress column, so give the steps of stress that all units went through.")
        return True
    help = "Off: each unit stays at one level. On: all units go through the same steps (cumulative exposure)."
    return widgets.toggle("The stress changes in steps", f"{key}.stepped", bool(stress and stress.steps), help)


def _names_input(key: str, stress: LifeStress | None, scope: Scope, stepped: bool) -> list[str]:
    free = scope.planned or stepped
    present = list(stress.relations) if stress else []
    offered = list(dict.fromkeys([*scope.stresses, *([*present, *_USUAL] if free else [])]))
    present = [name for name in present if name in offered] or offered[:1]
    if len(offered) == 1:
        return offered
    help = "One stress, or two that act together, such as temperature and voltage."
    most = max(MOST_STRESSES, len(present))
    names = widgets.multiselect("Stresses", f"{key}.names", present, help, offered, max_selections=most)
    if not names:
        raise DataError("Choose at least one stress.")
    return names


def _steps_input(
    key: str, stress: LifeStress | None, use: dict[str, float], scope: Scope
) -> list[tuple[float, dict[str, float]]]:
    present = stress.steps if stress and stress.steps else ()
    starts = tuple(start for start, _ in present) or (0.0, widgets.rounded(0.7 * scope.time_scale))
    help = f"When each of up to {MAX_STEPS} steps begins, with commas between. The first begins at 0."
    unit = f" ({scope.unit})" if scope.unit else ""
    typed = (
        "" if scope.designing else widgets.text_input(f"Steps begin at{unit}", f"{key}.starts", as_text(starts), help)
    )
    typed_levels = {}
    for name, level in use.items():
        usual = tuple(widgets.rounded(level + (abs(level) or 1) * step / 2, 3) for step in range(1, len(starts) + 1))
        levels = tuple(at[name] for _, at in present if name in at) or usual
        help = "The level during each step, with commas between."
        typed_levels[name] = widgets.text_input(f"Levels of {name}", f"{key}.levels.{name}", as_text(levels), help)
    columns = {name: numbers_in(text, f"the levels of {name}") for name, text in typed_levels.items()}
    if scope.designing:
        starts = tuple(map(float, range(max(map(len, columns.values())))))
    else:
        starts = numbers_in(typed, "the times at which the steps begin")
    for name, levels in columns.items():
        if len(levels) != len(starts):
            raise DataError(f"Give one level of {name} for each step: there are {len(levels)} for {len(starts)}.")
    return [(start, {name: levels[step] for name, levels in columns.items()}) for step, start in enumerate(starts)]
