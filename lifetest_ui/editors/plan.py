"""A censoring plan: one scheme for all arms, one for each, or a joint one."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence

import streamlit as st

from lifetest_core.data.lifedata import Arm
from lifetest_core.design.planned_test import least_units, resized
from lifetest_core.errors import DataError
from lifetest_core.saving.model_encoding import SCHEMES
from lifetest_core.schemes import JointProgressive, JointTypeII
from lifetest_core.schemes.joint import Joint
from lifetest_core.schemes.plans import Plan, arm_label, stations
from lifetest_core.schemes.removals import parse
from lifetest_core.schemes.scheme import Scheme
from lifetest_ui.drawing import show
from lifetest_ui.editors import widgets
from lifetest_ui.editors.scheme import removals_input, scheme_input
from lifetest_ui.editors.scope import Scope, Start

_JOINT, _MIXED = [name for name, kind in SCHEMES.items() if issubclass(kind, Joint)], "mixed"
_USUAL_UNITS = 30
_SCHEME_HELP = "The rule by which units leave the test, and by which it stops."
_SYMBOLS = {name: name for name in ("k", "r", "m", "t1", "t2", "p")} | {"count": "at set times", "size": "units"}


@widgets.editor
def plan_input(key: str, plan: Plan | None, arms: Sequence[Arm] | Mapping[Arm, Start], scope: Scope) -> Plan:
    """`arms` are the groups or stress levels, or (None,); `starts_for(data, ...)` gives them with first settings.

    The result is a scheme if the one arm has no name, a joint scheme, or else {arm: scheme}.
    """
    usual = Start(_USUAL_UNITS, math.ceil(0.8 * _USUAL_UNITS), widgets.rounded(1.5 * scope.time_scale))
    starts = dict(arms) if isinstance(arms, Mapping) else dict.fromkeys(arms, usual)
    present = _schemes_by_arm(plan, list(starts))
    noun = "group" if isinstance(next(iter(starts)), str) else "level"
    kind = _kind_input(key, present, noun, len(starts) > 1, "TypeI" if scope.planned else "TypeII")
    if kind in _JOINT:
        return _joint_input(f"{key}.joint", SCHEMES[kind], present, starts, scope)
    present = {arm: _own(scheme, arm) for arm, scheme in present.items()}
    if len(starts) == 1 or (kind != _MIXED and _alike_input(key, present, starts, noun, scope)):
        first = next(iter(starts))
        scheme = scheme_input(f"{key}.all", SCHEMES[kind], present[first], starts[first], scope)()
        if not scope.designing or len(starts) == 1:
            return scheme if first is None else dict.fromkeys(starts, scheme)
        if len({start.n for start in starts.values()}) > 1 and {"r", "m", "removals"} & set(vars(scheme)):
            show.caption(f"These counts are for the first {noun}. The others follow in proportion.")
        return {arm: scheme if arm == first else _like(scheme, start.n) for arm, start in starts.items()}
    makers = {}
    for index, (arm, tab) in enumerate(zip(starts, st.tabs([show.escaped(arm_label(a)) for a in starts]), strict=True)):
        with tab:
            own = kind if kind != _MIXED else _kind_input(f"{key}.{index}", {arm: present[arm]}, noun, False, "TypeI")
            makers[arm] = scheme_input(f"{key}.{index}", SCHEMES[own], present[arm], starts[arm], scope)
    return {arm: _made(arm, maker) for arm, maker in makers.items()}


def _schemes_by_arm(plan: Plan | None, arms: list[Arm]) -> dict[Arm, Scheme | None]:
    """An arm that the plan does not name, such as a stress level just moved, takes the scheme in its place."""
    if plan is None:
        return dict.fromkeys(arms)
    known = {arm: station.scheme for station in stations(plan, arms) for arm in station.arms}
    in_order = list(known.values())
    return {arm: known.get(arm, in_order[min(index, len(known) - 1)]) for index, arm in enumerate(arms)}


def _own(scheme: Scheme | None, arm: Arm) -> Scheme | None:
    """An arm that leaves a joint scheme keeps its units, and its share of the failures."""
    if not isinstance(scheme, Joint):
        return scheme
    return resized(scheme.pooled, scheme.n[arm]) if arm in scheme.n else None


def _kind_input(key: str, present: Mapping[Arm, Scheme | None], noun: str, several: bool, usual: str) -> str:
    titles = {name: kind.title for name, kind in SCHEMES.items() if several or name not in _JOINT}
    if several:
        titles[_MIXED] = f"A different scheme for each {noun}"
    kinds = {type(scheme).__name__ for scheme in present.values() if scheme}
    shown = _MIXED if len(kinds) > 1 else next(iter(kinds & set(titles)), usual)
    kind = widgets.select("Censoring scheme", f"{key}.kind", shown, _SCHEME_HELP, titles, follow=False)
    if kind != _MIXED:
        rule = SCHEMES[kind].rule.replace(" until time {end}", "").replace("time {end}", "the time limit")
        rule = rule.replace("time {after}", "a set time").format_map(_SYMBOLS)
        show.caption(f"{rule[0].upper()}{rule[1:]}.")
    return kind


def _like(scheme: Scheme, units: int) -> Scheme:
    return resized(scheme, max(units, least_units(scheme)))


def _alike_input(
    key: str, present: Mapping[Arm, Scheme | None], starts: Mapping[Arm, Start], noun: str, scope: Scope
) -> bool:
    first, *others = present.values() if any(present.values()) else starts.values()
    help = f"Off: give each {noun} its own {'' if scope.designing else 'size and '}stopping rule."
    alike = all(other == first for other in others)
    if scope.designing and not alike:  # the sizes may differ, and the counts with them
        alike = not isinstance(first, Scheme) or all(
            isinstance(other, Scheme) and other == _like(first, other.sizes[0]) for other in others
        )
    return widgets.toggle(f"Same settings for every {noun}", f"{key}.alike", alike, help, follow=False)


def _joint_input(
    key: str, kind: type[Scheme], present: Mapping[Arm, Scheme | None], starts: Mapping[Arm, Start], scope: Scope
) -> Joint:
    sizes = {}
    for index, (arm, scheme) in enumerate(present.items()):
        held = scheme.n.get(arm) if isinstance(scheme, Joint) else scheme.sizes[0] if scheme else None
        sizes[arm] = scope.units_input(f"Units of {arm_label(arm)}", f"{key}.{index}", held or starts[arm].n)
    first = next(iter(present.values()))
    r = first.planned_failures if isinstance(first, Joint) else sum(start.r for start in starts.values())
    if kind is JointProgressive:
        pooled = Start(sum(sizes.values()), r, 0.0)
        removals = parse(first.removals) if isinstance(first, JointProgressive) else None
        return JointProgressive(sizes, removals_input(key, removals, pooled, scope, count_input=lambda: pooled.n))
    help = "The test stops at this failure, counting those of all groups together."
    return JointTypeII(sizes, scope.count_input("Failures wanted, r", f"{key}.r", r, help, 1, sum(sizes.values())))


def _made(arm: Arm, maker: Callable[[], Scheme]) -> Scheme:
    try:
        return maker()
    except DataError as error:
        raise DataError(f"{arm_label(arm)}: {error}") from None
