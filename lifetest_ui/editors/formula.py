"""A distribution typed as a formula, or picked from the ready ones."""

from __future__ import annotations

from typing import Any

import streamlit as st

from lifetest_core.errors import DataError
from lifetest_core.families.formula.family import MAX_TITLE
from lifetest_core.families.formula.grammar import FUNCTIONS, MAX_LENGTH, TypoError, parameter_names, parsed
from lifetest_core.families.formula.ready import READY
from lifetest_core.families.formula.spec import Formula
from lifetest_core.families.formula.typeset import equation
from lifetest_core.formatting import listed
from lifetest_ui.drawing import show
from lifetest_ui.editors import widgets

_OWN = "own"
_KINDS = {"reliability": "Reliability R(t)", "cdf": "CDF F(t)", "cumulative_hazard": "Cumulative hazard H(t)"}
_KIND_HELP = "R is the share of units still working at time t, F = 1 - R the share failed, and H = -ln R."
_TEXT_HELP = (
    f"Write the time as t, a product with * and a power with ^. The functions are {listed(FUNCTIONS)}. "
    "Every other name but pi is a parameter."
)
_AROUND_A_TYPO = 20  # characters on each side


@widgets.editor
def formula_input(key: str, formula: Formula | None) -> Formula | None:
    """None while the box is empty, or holds a mistake, which is shown here."""
    if (picked := widgets.moved(f"{key}.ready")) in READY:
        formula = Formula.ready(picked)
        widgets.forget(f"{key}.typed")
    picker, typed = st.container(), f"{key}.typed"
    kind, text = (formula.kind, formula.text) if formula else ("reliability", "")
    kind = widgets.select("The formula gives", f"{typed}.kind", kind, _KIND_HELP, _KINDS, follow=False)
    example = {"reliability": "exp(-(t/a)^b)", "cdf": "1 - exp(-(t/a)^b)"}.get(kind, "(t/a)^b")
    text = widgets.text_input("Formula", f"{typed}.text", text, _TEXT_HELP, follow=False, placeholder=example)
    ready = next((name for name, arguments in READY.items() if arguments.get(kind) == text), _OWN)
    with picker:
        titles = {_OWN: "None: type your own"} | {name: arguments["title"] for name, arguments in READY.items()}
        help = "A family from the literature. Its formula appears below, where you can change it."
        widgets.select("Ready formula", f"{key}.ready", ready, help, titles)
    if not text.strip():
        show.caption(f"Type a formula in the time t, of up to {MAX_LENGTH} characters, and press Enter.")
        return None
    try:
        return _checked(typed, kind, text, formula, READY.get(ready, {}).get("title"))
    except DataError as error:
        show.error(error)
        if isinstance(error, TypoError):
            st.code(_pointed_at(text, error.position), language=None)
        return None


def _checked(key: str, kind: str, text: str, present: Formula | None, ready_title: str | None) -> Formula:
    tree = parsed(text)
    st.markdown(f"$\\displaystyle {equation(kind, tree)}$")
    names, verdict = parameter_names(tree), st.container()
    help = "All other parameters are positive."
    real = present.real if present else ()
    real = widgets.multiselect("Can be negative", f"{key}.real", real, help, names, follow=False, placeholder="None")
    with st.expander("Title and starting values"):
        title, start = _title_input(key, present, ready_title), _start_input(key, present, names)
    typed: dict[str, Any] = {kind: text}
    formula = Formula(**typed, real=real, start=start, title=title)
    with verdict:
        show.caption(f"{'Parameters' if names[1:] else 'Parameter'}: {listed(names)}. {formula.family.unit_note}")
    return formula


def _title_input(key: str, present: Formula | None, ready_title: str | None) -> str | None:
    """A ready formula's title goes as soon as its text is changed."""
    own = present and present.title not in (arguments["title"] for arguments in READY.values()) and present.title
    options = {"follow": False, "max_chars": MAX_TITLE, "placeholder": ready_title or "The formula itself"}
    help = "What tables and charts call this family."
    return widgets.text_input("Title", f"{key}.title", own or "", help, **options).strip() or ready_title


def _start_input(key: str, present: Formula | None, names: tuple[str, ...]) -> dict[str, float]:
    given, help = (present and present.start) or {}, "The fit also searches from here. It is seldom needed."
    values = {
        name: widgets.optional_number(
            f"Start of {name}", f"{key}.start.{name}", given.get(name), help, follow=False, placeholder="From the data"
        )
        for name in names
    }
    return {name: value for name, value in values.items() if value is not None}


def _pointed_at(text: str, position: int) -> str:
    start = max(position - 1 - _AROUND_A_TYPO, 0)
    before = "…" * (start > 0) + text[start : position - 1]
    after = text[position - 1 : position + _AROUND_A_TYPO] + "…" * (len(text) > position + _AROUND_A_TYPO)
    return f"{before}{after}\n{' ' * len(before)}^"
